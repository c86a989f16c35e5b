//! An adder built from gates. Constraints run in every direction, so it subtracts too.

use chr::prelude::*;

chr! {
    handler circuit extends chr::solvers::boolean {
        /// `a + b + carry = sum`, each with its lowest bit first.
        constraint adder(a: Vec<Var<bool>>, b: Vec<Var<bool>>, carry: Var<bool>, sum: Vec<Var<bool>>);

        rules {
            variable Var<bool> Half, Both, Ripple, Out;

            { adder([], [], Carry, []) } <=> { Carry = false } no_overflow;

            { adder([A, As @ ..], [B, Bs @ ..], In, [Sum, Sums @ ..]) } <=> {
                xor(A, B, Half) && xor(Half, In, Sum)
                && and(A, B, Both) && and(Half, In, Ripple) && or(Both, Ripple, Out)
                && adder(As, Bs, Out, Sums)
            } full_adder;
        }
    }
}

/// Fills in the number that is missing from `a + b = sum`.
fn solve(known: [Option<u8>; 3]) -> Result<String, chr::Error> {
    let mut circuit = Circuit::new();
    let words = [(); 3].map(|()| Vec::from_iter((0..8).map(|_| circuit.var())));
    let [a, b, sum] = words.clone();
    circuit.adder(a, b, false, sum)?;
    for (word, number) in words.iter().zip(known) {
        let Some(number) = number else { continue };
        word.iter().zip(0..).try_for_each(|(&bit, place)| circuit.unify(bit, number >> place & 1 == 1))?;
    }
    let read = |word: Vec<Var<bool>>| {
        word.iter().rev().fold(0, |high, &bit| 2 * high + u8::from(circuit.value(bit) == Some(true)))
    };
    let [a, b, sum] = words.map(read);
    Ok(format!("{a} + {b} = {sum}"))
}

fn main() {
    for known in [[Some(100), Some(55), None], [Some(19), None, Some(42)], [Some(200), Some(100), None]] {
        println!("{}", solve(known).unwrap_or_else(|_| "the sum does not fit in 8 bits".to_owned()));
    }
}

#[test]
fn it_adds_subtracts_and_notices_overflow() {
    assert_eq!(solve([Some(100), Some(55), None]).unwrap(), "100 + 55 = 155");
    assert_eq!(solve([Some(19), None, Some(42)]).unwrap(), "19 + 23 = 42");
    assert!(solve([Some(200), Some(100), None]).unwrap_err().is_failure());
}
