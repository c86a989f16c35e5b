include "nosets.mzn";

% Without this, the form in nosets.mzn would make a Boolean for each value between the set's ends.
predicate set_in_imp(var int: x, set of int: s, var bool: b);
