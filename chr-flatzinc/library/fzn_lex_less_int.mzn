include "chr_lex.mzn";

predicate fzn_lex_less_int(array[int] of var int: low, array[int] of var int: high) = chr_lex(low, high, true);
