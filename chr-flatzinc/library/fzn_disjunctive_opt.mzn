predicate chr_alternatives(array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource);

% An absent task has a resource to itself.
predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  chr_alternatives([deopt(s) | s in start], duration, [i * absent(array1d(start)[i]) | i in 1..length(start)]);
