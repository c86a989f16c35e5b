predicate chr_circuit(array[int] of var int: xs, int: first);

% MiniZinc has no circuit of one.
predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) < 2 then length(xs) = 0 else chr_circuit(xs, min(index_set(xs))) endif;
