predicate chr_table(array[int] of var int: xs, array[int] of int: tuples);

predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: tuples) = chr_table(xs, array1d(tuples));
