use chr_fd::{Domain, Fact, Fd, Int, Model, Relation, Strength, propagations};
use chr_runtime::{Handler, Var};
use fastrand::Rng;

use crate::harness::{Claim, FLAG, SIGNED, SMALL, Vars, check, nothing};

fn offset(random: &mut Rng) -> i64 {
    [-2, -1, 0, 0, 1, 2, i64::MIN, i64::MAX][random.usize(..8)]
}

fn difference(x: &[i64]) -> i128 {
    i128::from(x[0]) - i128::from(x[1])
}

#[test]
fn one_value() {
    check(Claim::Domain, &[SIGNED], offset, |h, x, &c| h.assign(x[0], c), |x, &c| x[0] == c);
    check(Claim::Domain, &[SIGNED], offset, |h, x, &c| h.exclude(x[0], c), |x, &c| x[0] != c);
}

#[test]
fn comparisons() {
    let two = &[SIGNED; 2];
    check(Claim::Domain, two, offset, |h, x, &c| h.le(x[0], x[1], c), |x, &c| difference(x) <= c.into());
    check(Claim::Domain, two, offset, |h, x, &c| h.lt(x[0], x[1], c), |x, &c| difference(x) < c.into());
    check(Claim::Domain, two, offset, |h, x, &c| h.ne(x[0], x[1], c), |x, &c| difference(x) != c.into());
    check(Claim::Domain, two, offset, |h, x, &c| h.eq(x[0], x[1], c), |x, &c| difference(x) == c.into());
    let offsets = |random: &mut Rng| [offset(random), offset(random)];
    check(
        Claim::Sound,
        two,
        offsets,
        |h, x, c| h.le(x[0], x[1], c[0]).and(h.le(x[1], x[0], c[1])),
        |x, c| difference(x) <= c[0].into() && -difference(x) <= c[1].into(),
    );
}

#[test]
fn clauses_of_facts() {
    let fact = |random: &mut Rng| {
        [Fact::Is, Fact::IsNot, Fact::AtLeast, Fact::AtMost][random.usize(..4)](offset(random))
    };
    let facts = |random: &mut Rng| Vec::from_iter((0..random.usize(..4)).map(|_| fact(random)));
    check(
        Claim::Domain,
        &[SMALL; 3],
        facts,
        |h, x, facts| h.any_fact(x.iter().copied().zip(facts.iter().copied())),
        |x, facts| x.iter().zip(facts).any(|(&value, fact)| fact.holds_for(value)),
    );

    // Several clauses, in which a variable may come more than once.
    let clause = |random: &mut Rng| [(); 3].map(|()| (random.usize(..3), fact(random)));
    check(
        Claim::Sound,
        &[SIGNED; 3],
        |random| [(); 6].map(|()| clause(random)),
        |h, x, clauses| {
            h.batch(|h| {
                clauses.iter().try_for_each(|clause| h.any_fact(clause.map(|(at, fact)| (x[at], fact))))
            })
        },
        |x, clauses| clauses.iter().all(|clause| clause.iter().any(|&(at, fact)| fact.holds_for(x[at]))),
    );
}

type Sum = (Vec<i64>, Relation, i64);

const RELATIONS: [Relation; 6] =
    [Relation::Eq, Relation::Ne, Relation::Le, Relation::Lt, Relation::Ge, Relation::Gt];

fn sum(length: usize, relations: &[Relation]) -> impl Fn(&mut Rng) -> Sum {
    move |random| {
        let factors = (0..length)
            .map(|_| {
                [-3, -2, -1, -1, 0, 1, 1, 1, 2, 1 << 58][random.usize(..if length > 4 { 9 } else { 10 })]
            })
            .collect();
        (factors, relations[random.usize(..relations.len())], offset(random))
    }
}

fn terms(x: Vars<'_>, sum: &Sum) -> Vec<(i64, Var<i64>)> {
    sum.0.iter().copied().zip(x.iter().copied()).collect()
}

fn adds_up(x: &[i64], (factors, relation, total): &Sum) -> bool {
    let order = factors
        .iter()
        .zip(x)
        .map(|(&a, &x)| i128::from(a) * i128::from(x))
        .sum::<i128>()
        .cmp(&(*total).into());
    [order.is_eq(), order.is_ne(), order.is_le(), order.is_lt(), order.is_ge(), order.is_gt()]
        [*relation as usize]
}

#[test]
fn sums() {
    for length in 0..4 {
        let pools = &vec![SIGNED; length];
        check(
            Claim::Sound,
            pools,
            sum(length, &RELATIONS[..1]),
            |h, x, s| h.linear(terms(x, s), s.1, s.2),
            adds_up,
        );
        check(
            Claim::Domain,
            pools,
            sum(length, &RELATIONS[1..]),
            |h, x, s| h.linear(terms(x, s), s.1, s.2),
            adds_up,
        );
        check(
            Claim::Domain,
            pools,
            sum(length, &RELATIONS[..1]),
            |h, x, s| h.linear_domain(terms(x, s), s.2),
            adds_up,
        );
    }
    let ones = |random: &mut Rng| (vec![1, -1, 1], Relation::Eq, random.i64(-2..3));
    check(Claim::Bounds, &[SIGNED; 3], ones, |h, x, s| h.linear(terms(x, s), s.1, s.2), adds_up);
}

#[test]
fn a_long_sum_drops_its_fixed_terms() {
    let long = |random: &mut Rng| {
        (Vec::from_iter((0..20).map(|_| random.i64(-2..3))), RELATIONS[random.usize(..6)], random.i64(-2..3))
    };
    check(Claim::Sound, &[&[0, 1][..]; 20], long, |h, x, s| h.linear(terms(x, s), s.1, s.2), adds_up);
}

#[test]
fn a_short_sum_of_flags_may_be_a_clause() {
    for length in [3, 4] {
        check(
            Claim::Domain,
            &vec![&[0, 1][..]; length],
            sum(length, &RELATIONS[2..]),
            |h, x, s| h.linear(terms(x, s), s.1, s.2),
            adds_up,
        );
    }
}

#[test]
fn a_cycle_through_a_product_is_found_in_a_few_rounds() {
    let mut h = Fd::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| Var::from(h.int(name, 0..=1000).unwrap()));
    let factor = Var::from(h.int("factor", 0..=1).unwrap());
    h.product_bounds(x, factor, y).unwrap();
    h.eq(z, y, 1).unwrap();
    h.le(z, x, 0).unwrap();

    let before = propagations();
    assert!(h.assign(factor, 1).unwrap_err().is_failure());
    assert!(propagations() - before < 50);
    h.assign(factor, 0).unwrap();
}

#[test]
fn reified() {
    for length in 0..4 {
        let pools = &[vec![FLAG], vec![SIGNED; length]].concat();
        check(
            Claim::Sound,
            pools,
            sum(length, &RELATIONS),
            |h, x, s| h.linear_if(x[0], terms(&x[1..], s), s.1, s.2),
            |x, s| x[0] == adds_up(&x[1..], s).into(),
        );
        check(
            Claim::Sound,
            pools,
            sum(length, &RELATIONS),
            |h, x, s| h.linear_when(x[0], terms(&x[1..], s), s.1, s.2),
            |x, s| x[0] == 0 || (x[0] == 1 && adds_up(&x[1..], s)),
        );
    }
    let test = |random: &mut Rng| (offset(random), random.bool());
    check(
        Claim::Domain,
        &[FLAG, SIGNED],
        test,
        |h, x, &(v, holds)| h.is_value(x[0], x[1], v, holds),
        |x, &(v, holds)| x[0] == ((x[1] == v) == holds).into(),
    );
    let set = |random: &mut Rng| Domain::from_iter((0..3).map(|_| offset(random)));
    check(
        Claim::Domain,
        &[FLAG, SIGNED],
        set,
        |h, x, set| h.member_if(x[0], x[1], set.clone()),
        |x, set| x[0] == set.contains(x[1]).into(),
    );
}

#[test]
fn clauses() {
    let any = |x: &[i64], yes: usize| {
        x.iter().all(|x| (0..=1).contains(x)).then(|| x[..yes].contains(&1) || x[yes..].contains(&0))
    };
    for length in 0..4 {
        let yes = move |random: &mut Rng| random.usize(..=length);
        check(
            Claim::Domain,
            &vec![FLAG; length],
            yes,
            |h, x, &n| h.any_of(x[..n].to_vec(), x[n..].to_vec()),
            |x, &n| any(x, n) == Some(true),
        );
        check(
            Claim::Domain,
            &vec![FLAG; length + 1],
            yes,
            |h, x, &n| h.any_if(x[0], x[1..][..n].to_vec(), x[1..][n..].to_vec()),
            |x, &n| any(&x[1..], n).map(i64::from) == Some(x[0]),
        );
    }
}

#[test]
fn functions_by_bounds() {
    let wide = |x: &[i64]| [0, 1, 2].map(|i| i128::from(x[i]));
    for pool in [SIGNED, &[0, 1, 2, 3, 4, 6, 9]] {
        check(
            Claim::Sound,
            &[pool; 3],
            nothing,
            |h, x, ()| h.product_bounds(x[0], x[1], x[2]),
            |x, ()| matches!(wide(x), [a, b, c] if a * b == c),
        );
        check(
            Claim::Sound,
            &[pool; 3],
            nothing,
            |h, x, ()| h.quotient_bounds(x[0], x[1], x[2]),
            |x, ()| matches!(wide(x), [a, b, c] if b != 0 && a / b == c),
        );
        check(
            Claim::Bounds,
            &[pool; 2],
            nothing,
            |h, x, ()| h.absolute_bounds(x[0], x[1]),
            |x, ()| i128::from(x[0]).abs() == x[1].into(),
        );
    }
}

#[test]
fn functions() {
    let three = &[SIGNED; 3];
    let wide = |x: &[i64]| [0, 1, 2].map(|i| i128::from(x[i]));
    check(
        Claim::Domain,
        three,
        nothing,
        |h, x, ()| h.product(x[0], x[1], x[2]),
        |x, ()| matches!(wide(x), [a, b, c] if a * b == c),
    );
    check(
        Claim::Domain,
        three,
        nothing,
        |h, x, ()| h.quotient(x[0], x[1], x[2]),
        |x, ()| matches!(wide(x), [a, b, c] if b != 0 && a / b == c),
    );
    check(
        Claim::Domain,
        three,
        nothing,
        |h, x, ()| h.remainder(x[0], x[1], x[2]),
        |x, ()| matches!(wide(x), [a, b, c] if b != 0 && a % b == c),
    );
    check(
        Claim::Domain,
        three,
        nothing,
        |h, x, ()| h.power(x[0], x[1], x[2]),
        |x, ()| power(x[0], x[1]) == Some(x[2]),
    );
    check(
        Claim::Domain,
        &[SIGNED; 2],
        nothing,
        |h, x, ()| h.absolute(x[0], x[1]),
        |x, ()| i128::from(x[0]).abs() == x[1].into(),
    );
    for length in 1..5 {
        let pools = &vec![SIGNED; length];
        check(
            Claim::Bounds,
            pools,
            nothing,
            |h, x, ()| h.minimum(x[1..].to_vec(), x[0]),
            |x, ()| x[1..].iter().min() == Some(&x[0]),
        );
        check(
            Claim::Bounds,
            pools,
            nothing,
            |h, x, ()| h.maximum(x[1..].to_vec(), x[0]),
            |x, ()| x[1..].iter().max() == Some(&x[0]),
        );
    }
    check(
        Claim::Domain,
        &[SMALL; 5],
        nothing,
        |h, x, ()| h.element(x[0], x[2..].to_vec(), x[1]),
        |x, ()| x[2..].get(x[0] as usize) == Some(&x[1]),
    );
    check(
        Claim::Domain,
        &[SMALL, SMALL, &[0, 1], &[3], &[0]],
        nothing,
        |h, x, ()| h.element(x[0], x[2..].to_vec(), x[1]),
        |x, ()| x[2..].get(x[0] as usize) == Some(&x[1]),
    );
}

fn power(x: i64, y: i64) -> Option<i64> {
    let steps = if y.unsigned_abs() > 70 { 70 + y.unsigned_abs() % 2 } else { y.unsigned_abs() };
    let power = (0..steps).try_fold(1_i64, |power, _| power.checked_mul(x));
    if y >= 0 { power } else { power.map_or(Some(0), |power| 1_i64.checked_div(power)) }
}

/// Domains that are too wide for these constraints to try every pair.
#[test]
fn functions_lose_no_solution_by_bounds() {
    for seed in 0..1500 {
        let (mut random, mut h) = (Rng::with_seed(seed), chr_fd::Fd::default());
        let (x, y) = (random.i64(-40..40), if seed % 5 == 4 { 2 } else { random.i64(-9..9) });
        let Some(z) = [x.checked_mul(y), x.checked_div(y), x.checked_rem(y), power(x, y), power(x, y)]
            [seed as usize % 5]
        else {
            continue;
        };
        let mut around = |name, value: i64| {
            h.int(name, value - random.i64(0..300) / random.i64(1..50)..=value + random.i64(0..300)).unwrap()
        };
        let [a, b, c] = [around("x", x), around("y", y), around("z", z)];
        let posted = match seed % 5 {
            0 => h.product(a, b, c),
            1 => h.quotient(a, b, c),
            2 => h.remainder(a, b, c),
            3 => h.power(a, b, c),
            _ => h.product(a, a, c),
        };
        assert!(
            posted.is_ok()
                && [(a, x), (b, y), (c, z)].iter().all(|&(var, value)| h.domain(var).contains(value)),
            "seed {seed}"
        );
    }
}

/// Every solution in a box survives, for boxes that have too many pairs to be enumerated.
#[test]
fn division_and_power_keep_every_solution_of_a_box() {
    type Function = fn(i64, i64) -> Option<i64>;
    for seed in 0..3000 {
        let (mut random, mut h) = (Rng::with_seed(seed), chr_fd::Fd::default());
        let mut range = |widths: std::ops::Range<i64>| {
            let start = random.i64(-60..40);
            start..=start + random.i64(widths)
        };
        let ranges = if seed % 4 == 0 {
            [range(260..300), range(0..1), range(0..9)]
        } else {
            [range(17..60), range(17..40), range(0..90)]
        };
        let [a, b, c] = [0, 1, 2].map(|it| h.int(format!("v{it}"), ranges[it].clone()).unwrap());
        let (function, posted): (Function, _) = match seed % 3 {
            0 => (i64::checked_div, h.quotient(a, b, c)),
            1 => (i64::checked_rem, h.remainder(a, b, c)),
            _ => (power, h.power(a, b, c)),
        };
        let [xs, ys, zs] = [a, b, c].map(|var| h.domain(var));
        for (x, y) in ranges[0].clone().flat_map(|x| ranges[1].clone().map(move |y| (x, y))) {
            if let Some(z) = function(x, y).filter(|z| ranges[2].contains(z)) {
                assert!(posted.is_ok() && xs.contains(x) && ys.contains(y) && zs.contains(z), "seed {seed}");
            }
        }
    }
}

#[test]
fn all_different() {
    let distinct = |x: &[i64], (): &()| (0..x.len()).all(|i| !x[..i].contains(&x[i]));
    for pools in [&[][..], &[SMALL], &[SMALL; 3], &[SMALL; 5], &[SIGNED; 6]] {
        for (strength, claim) in [
            (Strength::Value, Claim::Sound),
            (Strength::Bounds, Claim::Bounds),
            (Strength::Domain, Claim::Domain),
        ] {
            check(claim, pools, nothing, |h, x, ()| h.all_different(x.to_vec(), strength), distinct);
        }
    }
    check(
        Claim::Bounds,
        &[SMALL, SMALL, SIGNED, SMALL, SIGNED, &[1000]],
        nothing,
        |h, x, ()| h.all_different(x.to_vec(), Strength::Bounds),
        distinct,
    );
    let (few, many): (&[i64], &[i64]) = (&[0, 100, 200], &[0, 1, 2, 3, 100, 200, 300]);
    check(
        Claim::Domain,
        &[few, few, many, many],
        nothing,
        |h, x, ()| h.all_different(x.to_vec(), Strength::Domain),
        distinct,
    );
}

#[test]
fn expressions_conditions_and_closures() {
    let post = |h: &mut chr_fd::Fd, x: Vars<'_>, &which: &u8| {
        let [a, b, c] = [0, 1, 2].map(|i| Int::from(x[i]));
        x.iter().try_for_each(|&x| h.between(x, -1000, 1000))?;
        match which {
            0 => h.require((a * b - 2 * c + a).ge((b - 1).abs())),
            1 => h.require(a.lt(b).implies(b.eq(c) & c.ne(1)) | a.eq(3)),
            2 => h.require(a.le(0).iff(!(b.gt(1) ^ c.eq(a)))),
            3 => h.require((a.min(b) + a.eq(c) + (-c).max(7 / b) % 3).eq(1)),
            4 => h.require(!(a.lt(b) | b.lt(c)) | (a.eq(0) & b.eq(1)).iff(c.eq(2) | c.eq(0))),
            _ => h.given([a, b, c]).require(|a, b, c| a + b == c),
        }
    };
    let definition = |x: &[i64], &which: &u8| {
        let (a, b, c) = (x[0], x[1], x[2]);
        x.iter().all(|x| (-1000..=1000).contains(x))
            && match which {
                0 => a * b - 2 * c + a >= (b - 1).abs(),
                1 => a >= b || b == c && c != 1 || a == 3,
                2 => (a <= 0) == ((b > 1) == (c == a)),
                3 => b != 0 && a.min(b) + i64::from(a == c) + (-c).max(7 / b) % 3 == 1,
                4 => a >= b && b >= c || (a == 0 && b == 1) == (c == 2 || c == 0),
                _ => a + b == c,
            }
    };
    check(Claim::Sound, &[SIGNED; 3], |random| random.u8(..6), post, definition);
}
