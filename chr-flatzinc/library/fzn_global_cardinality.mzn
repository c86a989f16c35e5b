predicate chr_cardinality(array[int] of var int: items, array[int] of int: values, array[int] of var int: times);

% MiniZinc bounds the sum even where a value is listed twice.
predicate fzn_global_cardinality(array[int] of var int: items, array[int] of int: values, array[int] of var int: times) =
  chr_cardinality(items, values, times) /\
  (card(array2set(values)) < length(values) -> sum(times) <= length(items));
