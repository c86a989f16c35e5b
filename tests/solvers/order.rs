//! What the solvers conclude does not depend on the order of posts, partners or wake-ups.

use chr::prelude::*;
use chr::solvers::linear::{Linear, Sum};
use chr::solvers::{Boolean, Interval};

#[test]
fn boolean() {
    let mut h = Boolean::new();
    let vars = ["A", "B", "C", "D", "E"].map(|name| h.named_var(name));
    let check = chr::check(&h).rounds(300).orders(8).random_calls(5, |h, random| {
        let [a, b, c] = [(); 3].map(|()| random.pick(&vars));
        match random.int(0..=7) {
            0 => h.not(a, b),
            1 => h.and(a, b, c),
            2 => h.or(a, b, c),
            3 => h.xor(a, b, c),
            4 => h.implies(a, b),
            5 => h.unify(a, b),
            6 => h.unify(a, random.bool()),
            _ => h.clause(vec![(a, random.bool()), (b, random.bool()), (c, random.bool())]),
        }
    });
    check.answer(|h| vars.map(|var| h.value(var))).run().unwrap();
}

#[test]
fn two_gates_on_the_same_inputs_agree_though_one_has_been_simplified() {
    type Gate = fn(&mut Boolean, [Var<bool>; 3]) -> Result<(), chr::Error>;
    let gates: [Gate; 3] =
        [|h, [a, b, c]| h.and(a, b, c), |h, [a, b, c]| h.or(a, b, c), |h, [a, b, c]| h.xor(a, b, c)];
    let mut h = Boolean::new();
    let [a, b, c, d, yes] = ["A", "B", "C", "D", "Yes"].map(|name| h.named_var(name));
    h.unify(yes, true).unwrap();
    for gate in gates {
        for (second, output) in [([a, b, d], a), ([b, a, d], a), ([a, b, d], yes), ([b, a, d], yes)] {
            let check = chr::check(&h).calls([[a, b, c], second], move |h, &wires| gate(h, wires));
            check.call(|h| h.unify(c, output)).answer(|h| h.equal(c, d)).run().unwrap();
        }
    }
}

#[test]
fn linear() {
    let mut h = Linear::new();
    let vars = ["X", "Y", "Z"].map(|name| h.named_var(name));
    let check = chr::check(&h).rounds(100).orders(8).random_calls(5, |h, random| {
        let sum: Sum = vars.iter().map(|&var| Sum::from(var) * random.int(-1..=2)).sum();
        let total = random.int(-1..=1).into();
        match random.int(0..=4) {
            0 => h.equation(sum, total),
            1 => h.less_than(sum, total),
            2 => h.unify(random.pick(&vars), random.pick(&vars)),
            _ => h.at_most(sum, total),
        }
    });
    check.answer(|h| vars.map(|var| h.value(var))).run().unwrap();
}

#[test]
fn interval() {
    let mut h = Interval::new();
    let vars = ["W", "X", "Y", "Z"].map(|name| h.named_var(name));
    vars.iter().try_for_each(|&var| h.within(var, -20.0, 20.0)).unwrap();
    let check = chr::check(&h).rounds(100).orders(8).random_calls(4, |h, random| {
        let [x, y, z] = [(); 3].map(|()| random.pick(&vars));
        match random.int(0..=3) {
            0 => h.add(x, y, z),
            1 => h.less_or_equal(x, y),
            2 => h.equals(x, y),
            _ => h.within(x, random.int(-9..=3) as f64, random.int(3..=9) as f64),
        }
    });
    // Narrowing stops short of its limit by a little, which does depend on the order.
    let ends = |h: &Interval, var| match h.lookup().range(var).next() {
        Some((_, range)) => [range.low(), range.high()],
        None => [h.value(var).unwrap(); 2],
    };
    check.answer(|h| vars.map(|var| ends(h, var).map(|end| (end * 100.0).round() as i64))).run().unwrap();
}

#[test]
fn finite_domains() {
    use chr::fd::{Fd, Model, Strength, vars};

    let mut h = Fd::default();
    let ints = h.ints("x", 5, 0..=6).unwrap();
    let check = chr::check(&h).rounds(100).orders(8).random_calls(5, |h, random| {
        let [x, y, z] = [(); 3].map(|()| random.pick(&ints));
        match random.int(0..=5) {
            0 => h.require((x + y).le(z + random.int(0..=4))),
            1 => h.require(x.ne(y + random.int(-1..=1))),
            2 => h.require(x.lt(y) | z.eq(random.int(0..=6))),
            3 => h.require(x.ge(random.int(0..=3))),
            4 => h.all_different(vars(&ints[..3]), Strength::Domain),
            _ => h.require((x * 2 + y * 3).ge(random.int(0..=20))),
        }
    });
    check.answer(|h| Vec::from_iter(ints.iter().map(|&int| h.domain(int)))).run().unwrap();
}
