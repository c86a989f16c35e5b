use std::fmt;

/// A closed interval of real numbers, which is never empty. Its ends may be infinite.
#[derive(Clone, Copy, PartialEq)]
pub struct Bounds {
    low: f64,
    high: f64,
}

const PRECISION: f64 = 1e-9;
const LEAST_SHARE: f64 = 1e-6;

/// Below this size the error of a product or quotient can underflow, and so is not known.
const TINY: f64 = 1e-290;

impl Bounds {
    pub(super) const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    const NOT_NEGATIVE: Self = Self { low: 0.0, high: f64::INFINITY };

    pub(super) fn new(low: f64, high: f64) -> Option<Self> {
        (low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY)
            .then_some(Self { low: low + 0.0, high: high + 0.0 })
    }

    pub(super) fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// The lower end.
    pub fn low(self) -> f64 {
        self.low
    }

    /// The upper end.
    pub fn high(self) -> f64 {
        self.high
    }

    /// Whether a number is in the interval.
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub(super) fn intersection(self, other: Self) -> Option<Self> {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Whether narrowing to this is worth another round.
    pub(super) fn improves_on(self, old: Self) -> bool {
        let width = old.high - old.low;
        let moves = |gain: f64, end: f64| {
            gain > PRECISION * end.abs().max(1.0)
                && gain > LEAST_SHARE * if width.is_finite() { width } else { end.abs() }
        };
        self.low == self.high || moves(self.low - old.low, self.low) || moves(old.high - self.high, self.high)
    }

    /// The floats around a true value, from the nearest one and the sign of what that misses.
    /// NaN stands for a sign that is not known.
    fn around(nearest: f64, error: f64) -> Self {
        Self {
            low: if error >= 0.0 { nearest } else { nearest.next_down() },
            high: if error <= 0.0 { nearest } else { nearest.next_up() },
        }
    }

    pub(super) fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let sum = |a: f64, b: f64| {
            let (sum, share) = (a + b, (a + b) - a);
            Self::around(sum, (a - (sum - share)) + (b - share))
        };
        Self { low: sum(self.low, other.low).low, high: sum(self.high, other.high).high }
    }

    fn corners(self, other: Self, combine: impl Fn(f64, f64) -> Self) -> Self {
        let with = |a| combine(a, other.low).hull(combine(a, other.high));
        with(self.low).hull(with(self.high))
    }

    pub(super) fn times(self, other: Self) -> Self {
        self.corners(other, |a, b| match a * b {
            _ if a == 0.0 || b == 0.0 => Self::point(0.0),
            product => Self::around(
                product,
                if product.abs() < TINY || product.is_infinite() { f64::NAN } else { a.mul_add(b, -product) },
            ),
        })
    }

    /// Divides by the positive numbers of an interval that has no negative ones.
    fn over_positive(self, divisor: Self) -> Option<Self> {
        let quotient = |a: f64, b: f64| match a / b {
            _ if a == 0.0 || b.is_infinite() => Self::point(0.0),
            quotient => Self::around(
                quotient,
                if a.abs() < TINY || !quotient.is_normal() { f64::NAN } else { quotient.mul_add(-b, a) },
            ),
        };
        (divisor.high > 0.0).then(|| self.corners(divisor, quotient))
    }

    /// The part of this interval whose product with `other` can be in `product`.
    pub(super) fn as_factor(self, other: Self, product: Self) -> Option<Self> {
        if other.contains(0.0) && product.contains(0.0) {
            return Some(self);
        }
        let part = |other: Self, product: Self| {
            self.intersection(product.over_positive(other.intersection(Self::NOT_NEGATIVE)?)?)
        };
        part(other, product).into_iter().chain(part(other.negated(), product.negated())).reduce(Self::hull)
    }

    pub(super) fn squared(self) -> Self {
        let (low, high) = (self.low.abs(), self.high.abs());
        let size = Self { low: if self.contains(0.0) { 0.0 } else { low.min(high) }, high: low.max(high) };
        let square = size.times(size);
        Self { low: square.low.max(0.0), ..square }
    }

    /// The part of this interval whose square can be in `square`, which has no negative numbers.
    pub(super) fn as_root(self, square: Self) -> Option<Self> {
        let root = |a: f64| {
            Self::around(
                a.sqrt(),
                if a > 0.0 && a < TINY { f64::NAN } else { a.sqrt().mul_add(-a.sqrt(), a) },
            )
        };
        let roots = Self { low: root(square.low).low, high: root(square.high).high };
        [roots, roots.negated()].into_iter().filter_map(|roots| self.intersection(roots)).reduce(Self::hull)
    }
}

impl fmt::Debug for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}..={:?}", self.low, self.high)
    }
}
