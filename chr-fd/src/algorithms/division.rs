//! Bounds for division that rounds toward zero, and for its remainder.

use super::cases::{Bounds, Case, SIGNS, common, is_possible, signed, sizes};

pub fn quotient(bounds: Case) -> Vec<Case> {
    by_signs(bounds, |dividend, divisor| dividend * divisor, quotient_of_sizes)
}

pub fn remainder(bounds: Case) -> Vec<Case> {
    by_signs(bounds, |dividend, _| dividend, remainder_of_sizes)
}

/// A case for each pair of signs. `narrow` sees no negative number, and no divisor of zero.
fn by_signs([x, y, z]: Case, sign_of_result: fn(i128, i128) -> i128, narrow: fn(Case) -> Case) -> Vec<Case> {
    let mut cases = Vec::new();
    for (x_sign, y_sign) in SIGNS.into_iter().flat_map(|x_sign| SIGNS.map(|y_sign| (x_sign, y_sign))) {
        let z_sign = sign_of_result(x_sign, y_sign);
        let case = [sizes(x, x_sign, 0), sizes(y, y_sign, 1), sizes(z, z_sign, 0)];
        if is_possible(&case) {
            let [x, y, z] = narrow(case);
            cases.push([signed(x, x_sign), signed(y, y_sign), signed(z, z_sign)]);
        }
    }
    cases
}

/// From z·y ≤ x < (z + 1)·y.
pub fn quotient_of_sizes([x, y, z]: Case) -> Case {
    let greatest_divisor = if z.0 > 0 { x.1 / z.0 } else { y.1 };
    [
        common(x, (z.0 * y.0, (z.1 + 1) * y.1 - 1)),
        common(y, (x.0 / (z.1 + 1) + 1, greatest_divisor)),
        common(z, (x.0 / y.1, x.1 / y.0)),
    ]
}

/// From x = q·y + z and z < y, for the quotient q.
fn remainder_of_sizes([x, y, z]: Case) -> Case {
    let z = common(z, (0, x.1.min(y.1 - 1)));
    let quotient = (x.0 / y.1, x.1 / y.0);
    // Where x is not its own remainder, y goes into it at least once.
    let least_quotient = quotient.0.max((x.0 > z.1).into());
    let greatest_divisor = if least_quotient > 0 { (x.1 - z.0) / least_quotient } else { y.1 };
    let least_divisor = if quotient.1 > 0 { (x.0 - z.1) / quotient.1 } else { 0 };
    let multiples = (least_quotient * y.0, (quotient.1 * y.1).min(x.1));
    let mut dividend = common(x, (multiples.0 + z.0, multiples.1 + z.1));
    if y.0 == y.1 {
        dividend = common(dividend, nearest_with_remainder(x, y.0, z));
    }
    [
        dividend,
        common(y, (least_divisor.max(z.0 + 1), greatest_divisor)),
        common(z, (x.0 - multiples.1, x.1 - multiples.0)),
    ]
}

/// Moves each bound inward to the first value that leaves one of these remainders.
fn nearest_with_remainder((low, high): Bounds, divisor: i128, (least, greatest): Bounds) -> Bounds {
    let first = match low % divisor {
        remainder if remainder > greatest => low - remainder + divisor + least,
        remainder => low - remainder + remainder.max(least),
    };
    let last = match high % divisor {
        remainder if remainder < least => high - remainder - divisor + greatest,
        remainder => high - remainder + remainder.min(greatest),
    };
    (first, last)
}
