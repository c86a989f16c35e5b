//! Bounds for z = xʸ, which for a negative y is 1 / x⁻ʸ, rounded toward zero.

use super::cases::{Bounds, Case, SIGNS, common, is_possible, signed, sizes};

/// Beyond every `i64`.
const HUGE: i128 = 1 << 64;
/// No base of 2 or more has a higher power that is an `i64`.
const HIGHEST_EXPONENT: i128 = 63;

pub fn cases([x, y, z]: Case) -> Vec<Case> {
    let point = |value| (value, value);
    let within = |limits: Case| [common(x, limits[0]), common(y, limits[1]), common(z, limits[2])];
    let mut cases = vec![
        within([x, point(0), point(1)]),
        within([point(0), (1, HUGE), point(0)]),
        within([point(1), y, point(1)]),
        within([(2, HUGE), (-HUGE, -1), point(0)]),
        within([(-HUGE, -2), (-HUGE, -1), point(0)]),
    ];
    for z_sign in SIGNS {
        // A negative base has a negative power just for an odd exponent.
        let exponents = |bounds| with_parity(bounds, (z_sign < 0).into());
        cases.push(within([point(-1), exponents(y), point(z_sign)]));
        let positive = common(y, (1, HIGHEST_EXPONENT));
        let [base, exponent, power] = of_sizes([sizes(x, -1, 2), exponents(positive), sizes(z, z_sign, 2)]);
        cases.push([signed(base, -1), exponents(exponent), signed(power, z_sign)]);
    }
    cases.push(of_sizes([sizes(x, 1, 2), common(y, (1, HIGHEST_EXPONENT)), sizes(z, 1, 2)]));
    cases
}

fn with_parity((low, high): Bounds, parity: i128) -> Bounds {
    (low + ((low ^ parity) & 1), high - ((high ^ parity) & 1))
}

/// For a base of at least 2 and a positive exponent, where the power rises with both.
fn of_sizes(case @ [x, y, z]: Case) -> Case {
    if !is_possible(&case) {
        return case;
    }
    let bases = (first(x, |base| power(base, y.1) >= z.0), first(x, |base| power(base, y.0) > z.1) - 1);
    let exponents = (
        first(y, |exponent| power(x.1, exponent) >= z.0),
        first(y, |exponent| power(x.0, exponent) > z.1) - 1,
    );
    [bases, exponents, common(z, (power(bases.0, exponents.0), power(bases.1, exponents.1)))]
}

fn power(base: i128, exponent: i128) -> i128 {
    base.checked_pow(exponent as u32).unwrap_or(HUGE)
}

/// The first value for which a test has turned true, or one past the last.
fn first((mut low, high): Bounds, has_turned: impl Fn(i128) -> bool) -> i128 {
    let mut end = high + 1;
    while low < end {
        let middle = low.midpoint(end);
        if has_turned(middle) { end = middle } else { low = middle + 1 }
    }
    low
}
