//! What one of this crate's algorithms tells the rules about itself, so that they can run it faster.

#[derive(Debug)]
pub enum Shape<'a> {
    Any,
    Sum(Sum<'a>),
    Function(Function),
    /// The first variable is the second plus this. Bounds tell all while neither has a hole.
    Offset(i64),
    /// Its last two variables are an index and a result. It is given just the items that the index can
    /// still select, and then those two.
    Selection,
    /// Its variables are two words in dictionary order. It is given just the part of each that matters.
    Words,
}

/// A weighted sum between two limits. Its variables are those of the terms, and then a flag if it is reified.
#[derive(Clone, Copy, Debug)]
pub struct Sum<'a> {
    pub factors: &'a [i64],
    pub low: Option<i128>,
    pub high: Option<i128>,
    /// The sum is not the one number that both limits are.
    pub is_outside: bool,
    pub flag: Flag,
}

/// What a flag has to do with a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    /// There is none, and the constraint holds.
    None,
    /// It is 1 just if the constraint holds.
    Equivalent,
    /// If it is 1, the constraint holds.
    Sufficient,
}

impl Sum<'_> {
    /// With fewer terms, adding up afresh costs less than keeping count.
    const LONG: usize = 12;
    /// Factors that add up to less than this leave room in an `i128` for a stand-in for no limit.
    const HEAVY: u128 = 1 << 58;

    /// Whether it waits for no variable, since the layer of the sums keeps count for it.
    pub fn is_long(&self) -> bool {
        let weight: u128 = self.factors.iter().map(|factor| u128::from(factor.unsigned_abs())).sum();
        let has_limit = self.low.is_some() || self.high.is_some();
        self.factors.len() >= Self::LONG
            && weight < Self::HEAVY
            && has_limit
            && !self.is_outside
            && self.flag == Flag::None
    }
}

/// A function whose result is its last variable.
#[derive(Clone, Copy, Debug)]
pub enum Function {
    Absolute,
    Least,
    Greatest,
    Product,
    /// Of the first variable, as a power whose exponent is 2.
    Square,
}
