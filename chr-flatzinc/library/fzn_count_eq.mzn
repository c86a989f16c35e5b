predicate chr_count(array[int] of var int: items, int: value, var int: times);

predicate fzn_count_eq(array[int] of var int: items, var int: value, var int: times) =
  if is_fixed(value) then chr_count(items, fix(value), times) else times = sum(item in items)(item = value) endif;
