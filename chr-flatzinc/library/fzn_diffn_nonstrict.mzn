include "chr_no_overlap.mzn";

predicate fzn_diffn_nonstrict(array[int] of var int: x, array[int] of var int: y, array[int] of var int: width, array[int] of var int: height) =
  chr_diffn(x, y, width, height, false);
