include "chr_lex.mzn";

predicate fzn_lex_lesseq_int(array[int] of var int: xs, array[int] of var int: ys) = chr_lex(xs, ys, false);
