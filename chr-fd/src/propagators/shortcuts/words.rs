//! Two long words are put in order by a few of their letters.

use std::ops::Range;

use crate::values::Span;

/// The positions that matter for now. `letters` gives those of the lower and of the higher word.
///
/// They start after the letters that are fixed and equal. At the first place where the lower word can
/// be less, it is narrowed; the second place where they need not tie says by how much.
#[inline(always)]
pub(crate) fn contested(length: usize, letters: impl Fn(usize) -> (Span, Span)) -> Range<usize> {
    let mut start = 0;
    let mut untied = 0;
    for position in 0..length {
        let (low, high) = letters(position);
        if low.min != high.max {
            untied += 1;
            if untied == 2 {
                return start..position + 1;
            }
        } else if start == position && low == high {
            start += 1;
        }
    }
    start..length
}
