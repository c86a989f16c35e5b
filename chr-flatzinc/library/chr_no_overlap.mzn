include "fzn_cumulative.mzn";

predicate chr_no_overlap(array[int] of var int: x, array[int] of var int: y, array[int] of var int: width, array[int] of var int: height);

% The rectangles that cross any one line fit side by side along it.
predicate chr_fit_across(array[int] of var int: start, array[int] of var int: length,
                         array[int] of var int: across, array[int] of var int: breadth) =
  if length(start) > 2 /\ forall(i in index_set(start))(has_bounds(across[i]) /\ has_bounds(breadth[i])) then
    let { int: far_side = max(i in index_set(start))(ub(across[i]) + ub(breadth[i])) } in
    fzn_cumulative(start, length, breadth, far_side - lb_array(across))
  else true endif;

% The filter takes the rectangles that surely have an area. The others are kept apart by clauses.
predicate chr_diffn(array[int] of var int: x, array[int] of var int: y,
                    array[int] of var int: width, array[int] of var int: height, bool: strict) =
  let {
    set of int: solid = {i | i in index_set(x) where lb(width[i]) > 0 /\ lb(height[i]) > 0};
    array[int] of var int: xs = [x[i] | i in solid];
    array[int] of var int: ys = [y[i] | i in solid];
    array[int] of var int: widths = [width[i] | i in solid];
    array[int] of var int: heights = [height[i] | i in solid];
  } in
  chr_no_overlap(xs, ys, widths, heights) /\
  chr_fit_across(xs, widths, ys, heights) /\ chr_fit_across(ys, heights, xs, widths) /\
  forall(i, j in index_set(x) where i < j /\ not ({i, j} subset solid))(
    (not strict /\ exists(k in [i, j])(width[k] = 0 \/ height[k] = 0)) \/
    x[i] + width[i] <= x[j] \/ x[j] + width[j] <= x[i] \/ y[i] + height[i] <= y[j] \/ y[j] + height[j] <= y[i]);
