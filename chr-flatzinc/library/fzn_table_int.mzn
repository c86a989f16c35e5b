predicate chr_table(array[int] of var int: items, array[int] of int: rows);

predicate fzn_table_int(array[int] of var int: items, array[int, int] of int: rows) = chr_table(items, array1d(rows));
