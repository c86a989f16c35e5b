use std::collections::BTreeMap;
use std::ops::{Add, Sub};

use super::Rational;

/// What a row must be. Of the two inequalities, the stricter is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Zero,
    NotNegative,
    Positive,
}

impl Sign {
    pub(super) fn fits(self, value: &Rational) -> bool {
        let order = value.cmp(&0.into());
        match self {
            Self::Zero => order.is_eq(),
            Self::NotNegative => order.is_ge(),
            Self::Positive => order.is_gt(),
        }
    }
}

/// A linear expression over numbered columns. No coefficient is zero.
#[derive(Clone, Debug, Default)]
pub struct Row {
    coefficients: BTreeMap<usize, Rational>,
    offset: Rational,
}

impl Row {
    pub(super) fn constant(offset: Rational) -> Self {
        Self { offset, ..Self::default() }
    }

    pub(super) fn column(column: usize) -> Self {
        Self { coefficients: [(column, 1.into())].into(), ..Self::default() }
    }

    pub(super) fn offset(&self) -> &Rational {
        &self.offset
    }

    pub(super) fn has(&self, column: usize) -> bool {
        self.coefficients.contains_key(&column)
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.coefficients.keys().copied()
    }

    pub(super) fn last_column(&self) -> Option<usize> {
        self.coefficients.keys().next_back().copied()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.coefficients.is_empty() && Sign::Zero.fits(&self.offset)
    }

    pub(super) fn is_parallel(&self, other: &Self) -> bool {
        self.coefficients == other.coefficients
    }

    pub(super) fn rises_with(&self, column: usize) -> bool {
        Sign::Positive.fits(&self.coefficients[&column])
    }

    pub(super) fn scaled(&self, scale: &Rational) -> Self {
        let scaled = self.coefficients.iter().map(|(column, coefficient)| (*column, coefficient * scale));
        Self {
            coefficients: scaled.filter(|(_, it)| !Sign::Zero.fits(it)).collect(),
            offset: &self.offset * scale,
        }
    }

    /// With the same sign, and 1 or -1 for the column.
    pub(super) fn normalised(&self, column: usize) -> Self {
        let unit = Rational::from(if self.rises_with(column) { 1 } else { -1 });
        self.scaled(&(&unit / &self.coefficients[&column]))
    }

    /// What the column is if the row is zero.
    pub(super) fn solved_for(&self, column: usize) -> Self {
        Self::column(column) - self.scaled(&(&Rational::from(1) / &self.coefficients[&column]))
    }

    pub(super) fn substituted<'a>(&self, value: impl Fn(usize) -> Option<&'a Self>) -> Self {
        let terms = self
            .coefficients
            .iter()
            .map(|(&column, scale)| value(column).unwrap_or(&Self::column(column)).scaled(scale));
        terms.fold(Self::constant(self.offset.clone()), Self::add)
    }
}

impl Add for Row {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        for (column, more) in other.coefficients {
            let total = self.coefficients.remove(&column).unwrap_or_default() + more;
            if !Sign::Zero.fits(&total) {
                self.coefficients.insert(column, total);
            }
        }
        Self { offset: self.offset + other.offset, ..self }
    }
}

impl Sub for Row {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other.scaled(&(-1).into()))
    }
}
