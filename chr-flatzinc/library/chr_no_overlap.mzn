predicate chr_no_overlap(array[int] of var int: x, array[int] of var int: y, array[int] of var int: width, array[int] of var int: height);

% The filter takes the rectangles that surely have an area. The others are kept apart by clauses.
predicate chr_diffn(array[int] of var int: x, array[int] of var int: y,
                    array[int] of var int: width, array[int] of var int: height, bool: strict) =
  let {
    set of int: solid = {i | i in index_set(x) where lb(width[i]) > 0 /\ lb(height[i]) > 0};
  } in
  chr_no_overlap([x[i] | i in solid], [y[i] | i in solid], [width[i] | i in solid], [height[i] | i in solid]) /\
  forall(i, j in index_set(x) where i < j /\ not ({i, j} subset solid))(
    (not strict /\ exists(k in [i, j])(width[k] = 0 \/ height[k] = 0)) \/
    x[i] + width[i] <= x[j] \/ x[j] + width[j] <= x[i] \/ y[i] + height[i] <= y[j] \/ y[j] + height[j] <= y[i]);
