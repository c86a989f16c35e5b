predicate chr_inverse(array[int] of var int: f, int: first_value, array[int] of var int: invf, int: first_position);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) != length(invf) then false
  elseif length(f) = 0 then true
  else chr_inverse(f, min(index_set(invf)), invf, min(index_set(f)))
  endif;
