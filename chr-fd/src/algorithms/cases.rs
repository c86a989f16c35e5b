//! Narrowing a function of two variables by cases, in each of which it is monotone.

use crate::propagators::{Domains, Empty};

/// The least and the greatest value. If the first is greater, there is none.
pub type Bounds = (i128, i128);

/// The bounds of two arguments and of their result.
pub type Case = [Bounds; 3];

pub const SIGNS: [i128; 2] = [1, -1];

pub fn common(a: Bounds, b: Bounds) -> Bounds {
    (a.0.max(b.0), a.1.min(b.1))
}

/// The values times a sign.
pub fn signed((low, high): Bounds, sign: i128) -> Bounds {
    if sign < 0 { (-high, -low) } else { (low, high) }
}

/// The sizes, from `least` up, of those values that have this sign.
pub fn sizes(bounds: Bounds, sign: i128, least: i128) -> Bounds {
    common(signed(bounds, sign), (least, i128::MAX))
}

pub fn is_possible(case: &Case) -> bool {
    case.iter().all(|(low, high)| low <= high)
}

/// Keeps what is within the bounds of the cases that are possible.
pub fn narrow_to_cases(domains: &mut Domains, cases: Vec<Case>) -> Result<(), Empty> {
    let hull = |a: Case, b: Case| [0, 1, 2].map(|it| (a[it].0.min(b[it].0), a[it].1.max(b[it].1)));
    let all = cases.into_iter().filter(is_possible).reduce(hull).ok_or(Empty)?;
    narrow_all(domains, all)
}

pub fn narrow_all(domains: &mut Domains, case: Case) -> Result<(), Empty> {
    (0..3).try_for_each(|position| domains.narrow(position, case[position].0, case[position].1))
}
