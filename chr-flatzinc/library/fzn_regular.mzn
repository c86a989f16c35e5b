predicate chr_regular(array[int] of var int: items, int: symbols, array[int] of int: next, int: start, set of int: accepting);

predicate fzn_regular(array[int] of var int: items, int: states, int: symbols,
                      array[int, int] of int: next, int: start, set of int: accepting) =
  chr_regular(items, symbols, array1d(next), start, accepting);
