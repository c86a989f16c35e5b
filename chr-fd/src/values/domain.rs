//! Sets of integers.

use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

/// The values that a variable can still have: any set of `i64`.
///
/// One that spans at most 128 values is a bit set, a wider one is an interval, and a wider one
/// with holes is a list of intervals. Only the last allocates.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Domain {
    min: i64,
    max: i64,
    /// For a narrow domain, bit `i` stands for `min + i`. Two words, since `u128` would pad.
    bits: [u64; 2],
    runs: Runs,
}

/// For a wide domain with holes, its intervals in order.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Runs(Option<Arc<Vec<Run>>>);

// `Arc` would pass on the address of the domain, which then could not live in registers.
impl Drop for Runs {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        #[inline(never)]
        fn release(_: Arc<Vec<Run>>) {}

        if let Some(runs) = self.0.take() {
            release(runs);
        }
    }
}

type Run = (i64, i64);

/// Among at most this many values, marking some in a bit set costs less than sorting them.
const MOST_MARKED: u64 = 2048;

#[inline]
fn ones(count: u64) -> u128 {
    u128::MAX >> (128 - count)
}

/// The intervals of the values `base + i` for each bit `i`.
#[inline]
fn runs_of_bits(base: i64, mut bits: u128) -> impl Iterator<Item = Run> {
    std::iter::from_fn(move || {
        let start = (bits != 0).then(|| bits.trailing_zeros())?;
        let length = (bits >> start).trailing_ones();
        bits &= !ones((start + length).into());
        Some((base + i64::from(start), base + i64::from(start + length - 1)))
    })
}

fn covers(runs: &[Run], value: i64) -> bool {
    runs.get(runs.partition_point(|run| run.1 < value)).is_some_and(|run| run.0 <= value)
}

impl Domain {
    /// No value.
    pub const EMPTY: Self = Self { min: i64::MAX, max: i64::MIN, bits: [0; 2], runs: Runs(None) };
    /// Every `i64`.
    pub const ALL: Self = Self { min: i64::MIN, max: i64::MAX, bits: [0; 2], runs: Runs(None) };

    #[inline(always)]
    pub(crate) fn between(min: i64, max: i64) -> Self {
        match max.abs_diff(min) {
            _ if min > max => Self::EMPTY,
            span @ ..128 => Self::narrow(min, max, ones(span + 1)),
            _ => Self { min, max, bits: [0; 2], runs: Runs(None) },
        }
    }

    #[inline(always)]
    fn narrow(min: i64, max: i64, bits: u128) -> Self {
        Self { min, max, bits: [bits as u64, (bits >> 64) as u64], runs: Runs(None) }
    }

    /// The same domain. If a rare path hands its result over whole, then the common paths beside it
    /// must build theirs in memory too.
    #[inline(always)]
    fn by_parts(mut self) -> Self {
        Self {
            min: self.min,
            max: self.max,
            bits: [self.bits[0], self.bits[1]],
            runs: Runs(self.runs.0.take()),
        }
    }

    /// The values `base + i` for each bit `i`.
    #[inline(always)]
    pub(crate) fn from_bits(base: i64, bits: u128) -> Self {
        if let Ok(word) = u64::try_from(bits) {
            return Self::from_word(base, word);
        }
        let first = bits.trailing_zeros();
        Self::narrow(base + i64::from(first), base + i64::from(bits.ilog2()), bits >> first)
    }

    #[inline(always)]
    fn from_word(base: i64, word: u64) -> Self {
        if word == 0 {
            return Self::EMPTY;
        }
        let first = word.trailing_zeros();
        Self::narrow(base + i64::from(first), base + i64::from(word.ilog2()), (word >> first).into())
    }

    /// From intervals in order of their starts, which may touch or overlap.
    fn from_runs(mut runs: Vec<Run>) -> Self {
        runs.dedup_by(|next, last| {
            let touches = next.0 <= last.1.saturating_add(1);
            last.1 = if touches { last.1.max(next.1) } else { last.1 };
            touches
        });
        match runs[..] {
            [] => Self::EMPTY,
            [(min, max)] => Self::between(min, max),
            [(min, _), .., (_, max)] if max.abs_diff(min) < 128 => Self::narrow(
                min,
                max,
                runs.iter().fold(0, |bits, &(low, high)| bits | ones(high.abs_diff(low) + 1) << (low - min)),
            ),
            [(min, _), .., (_, max)] => Self { min, max, bits: [0; 2], runs: Runs(Some(Arc::new(runs))) },
        }
    }

    #[inline]
    fn is_narrow(&self) -> bool {
        self.bits[0] != 0
    }

    #[inline]
    fn bits(&self) -> u128 {
        u128::from(self.bits[0]) | u128::from(self.bits[1]) << 64
    }

    /// Bit `i` says whether `base + i` is in the domain.
    #[inline]
    pub(crate) fn window(&self, base: i64) -> u128 {
        match self.min.abs_diff(base) {
            _ if !self.is_narrow() => self.wide_window(base),
            128.. => 0,
            distance if self.min >= base => self.bits() << distance,
            distance => self.bits() >> distance,
        }
    }

    fn wide_window(&self, base: i64) -> u128 {
        let top = base.saturating_add(127);
        let whole = [(self.min, self.max)];
        let runs = self.runs.0.as_ref().map_or(&whole[..], |runs| runs);
        let near = runs[runs.partition_point(|run| run.1 < base)..].iter().take_while(|run| run.0 <= top);
        let inside = near.map(|run| (run.0.max(base), run.1.min(top))).filter(|(low, high)| low <= high);
        inside.fold(0, |bits, (low, high)| bits | ones(high.abs_diff(low) + 1) << low.abs_diff(base))
    }

    /// The least value, or `i64::MAX` if there is none.
    #[inline]
    pub fn min(&self) -> i64 {
        self.min
    }

    /// The greatest value, or `i64::MIN` if there is none.
    #[inline]
    pub fn max(&self) -> i64 {
        self.max
    }

    /// Whether there is no value.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.min > self.max
    }

    /// The value, if there is just one.
    #[inline]
    pub fn single(&self) -> Option<i64> {
        (self.min == self.max).then_some(self.min)
    }

    /// The number of values. For [`Self::ALL`], which has one more, it is `u64::MAX`.
    #[inline]
    pub fn size(&self) -> u64 {
        match self.is_narrow() {
            true if self.max - self.min < 2 => (self.max - self.min + 1) as u64,
            true if self.bits[1] == 0 => self.bits[0].count_ones().into(),
            true => self.bits().count_ones().into(),
            false if self.runs.0.is_none() && !self.is_empty() => {
                self.max.abs_diff(self.min).saturating_add(1)
            }
            false => self
                .runs()
                .fold(0, |size: u64, (low, high)| size.saturating_add(high.abs_diff(low)).saturating_add(1)),
        }
    }

    /// Whether a value is in the domain.
    #[inline(always)]
    pub fn contains(&self, value: i64) -> bool {
        let offset = value.wrapping_sub(self.min) as u64;
        if self.is_narrow() {
            return value >= self.min
                && offset < 128
                && self.bits[offset as usize / 64] >> (offset % 64) & 1 == 1;
        }
        (self.min..=self.max).contains(&value) && self.runs.0.as_ref().is_none_or(|runs| covers(runs, value))
    }

    fn runs(&self) -> impl Iterator<Item = Run> {
        let narrow = runs_of_bits(self.min, self.bits());
        let whole = (self.is_interval() && !self.is_empty()).then_some((self.min, self.max));
        narrow.chain(whole).chain(self.runs.0.iter().flat_map(|runs| runs.iter().copied()))
    }

    /// The domain as the fewest intervals, in order.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<i64>> {
        self.runs().map(|(low, high)| low..=high)
    }

    /// The values, in order.
    #[inline]
    pub fn values(&self) -> impl Iterator<Item = i64> {
        let (mut bits, mut base) = (self.bits, self.min);
        let mut run = self.is_interval().then_some(self.min..=self.max);
        let mut runs = self.runs.0.as_ref().map_or(&[][..], |runs| runs).iter();
        std::iter::from_fn(move || {
            if bits[0] == 0 && bits[1] != 0 {
                (bits, base) = ([bits[1], 0], base + 64);
            }
            if bits[0] != 0 {
                let offset = bits[0].trailing_zeros();
                bits[0] &= bits[0] - 1;
                return Some(base + i64::from(offset));
            }
            run.as_mut().and_then(Iterator::next).or_else(|| {
                run = runs.next().map(|&(low, high)| low..=high);
                run.as_mut()?.next()
            })
        })
    }

    /// The value that has this many below it.
    pub(crate) fn nth(&self, mut below: u64) -> Option<i64> {
        self.runs().find_map(|(low, high)| {
            let value = low.checked_add_unsigned(below).filter(|&value| value <= high);
            below = below.wrapping_sub(high.abs_diff(low)).wrapping_sub(1);
            value
        })
    }

    /// The values from `low` to `high`.
    #[inline(always)]
    pub(crate) fn clamped(&self, low: i64, high: i64) -> Self {
        let (low, high) = (low.max(self.min), high.min(self.max));
        match &self.runs.0 {
            _ if low > high => Self::EMPTY,
            None if self.is_narrow() && self.bits[1] == 0 => {
                let word = self.bits[0] >> (low - self.min) & u64::MAX >> (63 - (high - low));
                Self::from_word(low, word)
            }
            None if self.is_narrow() => {
                Self::from_bits(low, self.bits() >> (low - self.min) & ones(high.abs_diff(low) + 1))
            }
            None => Self::between(low, high),
            Some(runs) => self.runs_between(runs, low, high).by_parts(),
        }
    }

    fn runs_between(&self, runs: &[Run], low: i64, high: i64) -> Self {
        if (low, high) == (self.min, self.max) {
            return self.clone();
        }
        let first = runs.partition_point(|run| run.1 < low);
        let end = runs.partition_point(|run| run.0 <= high);
        Self::from_runs(runs[first..end].iter().map(|run| (run.0.max(low), run.1.min(high))).collect())
    }

    /// The values that some of the parts have too.
    pub(crate) fn covered_by<'a>(&self, parts: impl Iterator<Item = &'a Self>) -> Self {
        if self.is_narrow() {
            let mut missing = self.bits();
            for part in parts {
                missing &= !part.window(self.min);
                if missing == 0 {
                    break;
                }
            }
            return Self::from_bits(self.min, self.bits() & !missing);
        }
        let mut runs = Vec::new();
        for part in parts {
            if part.is_interval() && part.min <= self.min && self.max <= part.max {
                return self.clone();
            }
            runs.extend(part.runs());
        }
        runs.sort_unstable();
        self.intersection(&Self::from_runs(runs))
    }

    /// Whether it is wide and has no holes.
    #[inline]
    fn is_interval(&self) -> bool {
        !self.is_narrow() && self.runs.0.is_none()
    }

    #[inline]
    pub(crate) fn has_holes(&self) -> bool {
        self.runs.0.is_some() || self.bits() & self.bits().wrapping_add(1) != 0
    }

    /// Some of this domain's values, as a domain.
    #[inline]
    pub(crate) fn subset(&self, values: impl Iterator<Item = i64>) -> Self {
        if self.is_narrow() {
            Self::from_bits(self.min, values.fold(0, |bits, value| bits | 1 << (value - self.min)))
        } else if self.max.abs_diff(self.min) < MOST_MARKED {
            let mut marks = [0; MOST_MARKED as usize / 64];
            for offset in values.map(|value| (value - self.min) as usize) {
                marks[offset / 64] |= 1 << (offset % 64);
            }
            Self::from_marks(self.min, &marks)
        } else {
            values.collect()
        }
    }

    /// The values `base + i` for each bit `i` of the words.
    fn from_marks(base: i64, words: &[u64]) -> Self {
        let mut runs = Vec::new();
        for (place, &word) in words.iter().enumerate().filter(|&(_, &word)| word != 0) {
            runs.extend(runs_of_bits(base + 64 * place as i64, word.into()));
        }
        Self::from_runs(runs)
    }

    /// The domain without one value.
    #[inline(always)]
    pub fn without(&self, value: i64) -> Self {
        match self.contains(value) {
            false => self.clone(),
            true if self.is_narrow() => Self::from_bits(self.min, self.bits() & !(1 << (value - self.min))),
            true => self.wide_without(value).by_parts(),
        }
    }

    fn wide_without(&self, value: i64) -> Self {
        let split = |(low, high): Run| {
            let below = (low < value).then(|| (low, high.min(value - 1)));
            below.into_iter().chain((value < high).then(|| (low.max(value + 1), high)))
        };
        Self::from_runs(self.runs().flat_map(split).collect())
    }

    /// The values that are in both domains.
    #[inline(always)]
    pub fn intersection(&self, other: &Self) -> Self {
        match (self.is_narrow(), other.is_narrow()) {
            (true, _) => Self::from_bits(self.min, self.bits() & other.window(self.min)),
            (_, true) => Self::from_bits(other.min, other.bits() & self.window(other.min)),
            _ => match (&self.runs.0, &other.runs.0) {
                (_, None) => self.clamped(other.min, other.max),
                (None, _) => other.clamped(self.min, self.max),
                (Some(left), Some(right)) => self.common(left, right).by_parts(),
            },
        }
    }

    /// The values in its own intervals and in some others.
    fn common(&self, mut own: &[Run], mut others: &[Run]) -> Self {
        if own == others {
            return self.clone();
        }
        let mut both = Vec::with_capacity(own.len().max(others.len()));
        while let (Some(a), Some(b)) = (own.first(), others.first()) {
            let (low, high) = (a.0.max(b.0), a.1.min(b.1));
            if low <= high {
                both.push((low, high));
            }
            if a.1 < b.1 { own = &own[1..] } else { others = &others[1..] }
        }
        Self::from_runs(both)
    }

    /// The values that the other has not.
    pub(crate) fn difference(&self, other: &Self) -> Self {
        if self.is_narrow() {
            Self::from_bits(self.min, self.bits() & !other.window(self.min))
        } else {
            self.intersection(&other.complement())
        }
    }

    /// Whether it has no values but 0 and 1.
    pub(crate) fn is_flag(&self) -> bool {
        self.min >= 0 && self.max <= 1
    }

    /// The values that are in either domain.
    pub fn union(&self, other: &Self) -> Self {
        self.ranges().chain(other.ranges()).collect()
    }

    /// Every `i64` that is not in the domain.
    pub fn complement(&self) -> Self {
        let starts = std::iter::once(Some(i64::MIN)).chain(self.runs().map(|(_, high)| high.checked_add(1)));
        let ends = self.runs().map(|(low, _)| low.checked_sub(1)).chain([Some(i64::MAX)]);
        Self::from_runs(starts.zip(ends).filter_map(|(start, end)| start.zip(end)).collect())
    }

    /// Each value plus `offset`, as far as that is an `i64`.
    #[inline]
    pub(crate) fn shifted(&self, offset: i128) -> Self {
        let moved = |value: i64| i128::from(value) + offset;
        let bounds = i64::try_from(moved(self.min)).ok().zip(i64::try_from(moved(self.max)).ok());
        let Some((min, max)) = bounds.filter(|_| !self.is_empty()) else { return self.mapped(moved) };
        // All the values are between those two, so none overflows.
        let moved_run = |&(low, high): &Run| (moved(low) as i64, moved(high) as i64);
        let runs = self.runs.0.as_ref().map(|runs| Arc::new(runs.iter().map(moved_run).collect()));
        Self { min, max, bits: self.bits, runs: Runs(runs) }
    }

    /// The image under a function that keeps intervals whole, as far as that is in `i64`.
    pub(crate) fn mapped(&self, map: impl Fn(i64) -> i128) -> Self {
        let image = |(low, high): Run| {
            let (a, b) = (map(low), map(high));
            Some(
                i64::try_from(a.min(b).max(i64::MIN.into())).ok()?
                    ..=i64::try_from(a.max(b).min(i64::MAX.into())).ok()?,
            )
        };
        self.runs().filter_map(image).collect()
    }

    /// Whether they share a value.
    #[inline(always)]
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.min.max(other.min) <= self.max.min(other.max)
            && (other.contains(self.min) || (self.min < self.max && self.meets_further_on(other)))
    }

    fn meets_further_on(&self, other: &Self) -> bool {
        if self.is_narrow() {
            self.bits() & other.window(self.min) != 0
        } else {
            self.contains(other.min) || !self.intersection(other).is_empty()
        }
    }
}

impl From<i64> for Domain {
    #[inline]
    fn from(value: i64) -> Self {
        Self::narrow(value, value, 1)
    }
}

impl From<RangeInclusive<i64>> for Domain {
    #[inline]
    fn from(range: RangeInclusive<i64>) -> Self {
        if range.is_empty() { Self::EMPTY } else { Self::between(*range.start(), *range.end()) }
    }
}

impl From<Range<i64>> for Domain {
    fn from(range: Range<i64>) -> Self {
        if range.is_empty() { Self::EMPTY } else { Self::between(range.start, range.end - 1) }
    }
}

impl<const N: usize> From<[i64; N]> for Domain {
    fn from(values: [i64; N]) -> Self {
        values.into_iter().collect()
    }
}

impl From<Vec<i64>> for Domain {
    fn from(values: Vec<i64>) -> Self {
        values.into_iter().collect()
    }
}

impl FromIterator<i64> for Domain {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        values.into_iter().map(|value| value..=value).collect()
    }
}

impl FromIterator<RangeInclusive<i64>> for Domain {
    fn from_iter<I: IntoIterator<Item = RangeInclusive<i64>>>(ranges: I) -> Self {
        let mut runs: Vec<Run> =
            ranges.into_iter().filter(|range| !range.is_empty()).map(RangeInclusive::into_inner).collect();
        runs.sort_unstable();
        Self::from_runs(runs)
    }
}

/// Like a Rust pattern: `2..=4 | 6`.
impl fmt::Debug for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let run = |run: Run| match run {
            (low, high) if low == high => low.to_string(),
            (i64::MIN, i64::MAX) => "_".to_owned(),
            (i64::MIN, high) => format!("..={high}"),
            (low, i64::MAX) => format!("{low}.."),
            (low, high) => format!("{low}..={high}"),
        };
        f.write_str(&if self.is_empty() {
            "nothing".to_owned()
        } else {
            self.runs().map(run).collect::<Vec<_>>().join(" | ")
        })
    }
}
