include "fzn_table_int.mzn";

predicate fzn_table_bool(array[int] of var bool: xs, array[int, int] of bool: tuples) =
  chr_table([bool2int(item) | item in xs], [bool2int(cell) | cell in tuples]);
