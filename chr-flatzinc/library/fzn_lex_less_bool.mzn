include "chr_lex.mzn";

predicate fzn_lex_less_bool(array[int] of var bool: low, array[int] of var bool: high) = chr_lex(low, high, true);
