predicate chr_alternatives(array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource);

% An absent task has a resource to itself. What `deopt` gives for its start may be undefined.
predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  chr_alternatives([s default 0 | s in start], duration, [i * absent(array1d(start)[i]) | i in 1..length(start)]);
