//! A sum of floats that is rounded only when it is read. So it does not depend on the order of its terms,
//! and a term that is taken out leaves no trace.

use crate::stores::Change;

/// The finite floats span 2,098 bits. The rest are for carries and the sign.
const WORDS: usize = 34;
const FRACTION_BITS: u32 = 52;

/// The power of two that the lowest bit stands for.
const LEAST_EXPONENT: i32 = -1074;

#[derive(Clone)]
pub struct ExactSum {
    /// The finite terms, as one integer in two's complement. The lowest word is first.
    words: [u64; WORDS],
    infinities: i64,
    negative_infinities: i64,
    nans: i64,
}

impl Default for ExactSum {
    fn default() -> Self {
        Self { words: [0; WORDS], infinities: 0, negative_infinities: 0, nans: 0 }
    }
}

impl ExactSum {
    pub fn apply(&mut self, change: Change, term: f64) {
        let step = if change == Change::Added { 1 } else { -1 };
        match term {
            f64::INFINITY => self.infinities += step,
            f64::NEG_INFINITY => self.negative_infinities += step,
            _ if term.is_nan() => self.nans += step,
            _ => self.add_finite(term * step as f64),
        }
    }

    fn add_finite(&mut self, term: f64) {
        let bits = term.abs().to_bits();
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        let (significand, shift) = match bits >> FRACTION_BITS {
            0 => (fraction, 0),
            exponent => (fraction | 1 << FRACTION_BITS, exponent as usize - 1),
        };
        let magnitude = i128::from(significand) << (shift % 64);
        let mut carry = if term < 0.0 { -magnitude } else { magnitude };
        for word in &mut self.words[shift / 64..] {
            carry += i128::from(*word);
            *word = carry as u64;
            carry >>= 64;
        }
    }

    /// The float that is nearest to the sum.
    pub fn rounded(&self) -> f64 {
        match (self.infinities > 0, self.negative_infinities > 0) {
            _ if self.nans > 0 => f64::NAN,
            (true, true) => f64::NAN,
            (true, false) => f64::INFINITY,
            (false, true) => f64::NEG_INFINITY,
            (false, false) if self.words[WORDS - 1].cast_signed() < 0 => -round(&negated(self.words)),
            (false, false) => round(&self.words),
        }
    }
}

fn negated(mut words: [u64; WORDS]) -> [u64; WORDS] {
    let mut carry = true;
    for word in &mut words {
        (*word, carry) = (!*word).overflowing_add(carry.into());
    }
    words
}

fn round(words: &[u64; WORDS]) -> f64 {
    let low = words.iter().rposition(|&word| word != 0).unwrap_or(0).saturating_sub(1);
    let leading = u128::from(words[low + 1]) << 64 | u128::from(words[low]);
    // The words below can only break a tie.
    let has_more = words[..low].iter().any(|&word| word != 0);
    (leading | u128::from(has_more)) as f64 * power_of_two(64 * low as i32 + LEAST_EXPONENT)
}

fn power_of_two(exponent: i32) -> f64 {
    match u64::try_from(exponent + f64::MAX_EXP - 1) {
        Ok(biased @ 1..) => f64::from_bits(biased << FRACTION_BITS),
        _ => f64::from_bits(1 << (exponent - LEAST_EXPONENT)),
    }
}

#[cfg(test)]
mod tests {
    use super::{Change, ExactSum};

    /// The processor rounds the sum of two floats correctly.
    #[test]
    fn two_terms_have_the_sum_that_the_processor_gives_whatever_has_come_and_gone() {
        let mut random = fastrand::Rng::with_seed(0);
        let special = [0.0, f64::MAX, f64::MIN, 5e-324, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, 0.1];
        for _ in 0..20_000 {
            let first = f64::from_bits(random.u64(..) >> random.u32(..3).pow(4));
            let near = first * random.f64() * 2f64.powi(random.i32(-70..70));
            let [a, b, other] =
                [first, near, f64::from_bits(random.u64(..))].map(|term| match random.u8(..8) {
                    0 => special[random.usize(..special.len())],
                    1..4 => -term,
                    _ => term,
                });
            let mut sum = ExactSum::default();
            [a, other, b].into_iter().for_each(|term| sum.apply(Change::Added, term));
            sum.apply(Change::Removed, other);
            assert!(super::super::are_equal(&sum.rounded(), &(a + b)), "{a:e} + {b:e}");
        }
    }
}
