predicate chr_cardinality(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count);

% MiniZinc bounds the sum even where a value is listed twice.
predicate fzn_global_cardinality(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count) =
  chr_cardinality(xs, cover, count) /\
  (card(array2set(cover)) < length(cover) -> sum(count) <= length(xs));
