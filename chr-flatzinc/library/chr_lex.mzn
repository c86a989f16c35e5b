predicate chr_lexicographic(array[int] of var int: low, array[int] of var int: high, bool: strict);

% If the common part is a tie, the shorter list comes first.
predicate chr_lex(array[int] of var int: low, array[int] of var int: high, bool: strict) =
  let { int: common = min(length(low), length(high)) } in
  chr_lexicographic([array1d(low)[i] | i in 1..common], [array1d(high)[i] | i in 1..common],
                    if length(low) = length(high) then strict else length(low) > length(high) endif);
