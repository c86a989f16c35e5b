predicate chr_inverse(array[int] of var int: forward, int: first_value, array[int] of var int: backward, int: first_position);

predicate fzn_inverse(array[int] of var int: forward, array[int] of var int: backward) =
  if length(forward) != length(backward) then false
  elseif length(forward) = 0 then true
  else chr_inverse(forward, min(index_set(backward)), backward, min(index_set(forward)))
  endif;
