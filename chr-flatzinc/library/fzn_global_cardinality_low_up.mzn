include "fzn_global_cardinality.mzn";

predicate fzn_global_cardinality_low_up(array[int] of var int: items, array[int] of int: values,
                                        array[int] of int: least, array[int] of int: most) =
  let {
    array[index_set(values)] of var 0..length(items): times;
    constraint forall(i in index_set(values))(times[i] in least[i]..most[i]);
  } in chr_cardinality(items, values, times);
