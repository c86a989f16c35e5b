predicate chr_circuit(array[int] of var int: next, int: first);

% MiniZinc has no circuit of one.
predicate fzn_circuit(array[int] of var int: next) =
  if length(next) < 2 then length(next) = 0 else chr_circuit(next, min(index_set(next))) endif;
