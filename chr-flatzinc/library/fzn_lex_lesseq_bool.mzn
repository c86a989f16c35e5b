include "chr_lex.mzn";

predicate fzn_lex_lesseq_bool(array[int] of var bool: low, array[int] of var bool: high) = chr_lex(low, high, false);
