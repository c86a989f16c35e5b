//! An equation over integers in a guard is a key for each of its variables.

use std::ops::Add;

use chr::prelude::*;
use fastrand::Rng;

use crate::growth::{assert_linear, steps_of, tried};

type Position = i32;

const GAP: i64 = 3;

/// The rules must fire for just those pairs `a(X)`, `b(Y)` that pass the test in plain Rust. It gives for how
/// many of the two heads the partner is scanned for.
macro_rules! agrees_with_rust {
    ($type:ty, $values:expr, |$x:ident, $y:ident| $($test:tt)*) => {{
        chr! {
            handler pairs {
                context found: Vec<($type, $type)>;
                constraint a($type);
                constraint b($type);
                rules { if tried(&$x, &$y) && $($test)* { a($x) && b($y) } ==> { found.push(($x, $y)) }; }
            }
        }
        let mut random = Rng::with_seed(1);
        let mut posts: Vec<(bool, $type)> = $values.flat_map(|value| [(true, value), (false, value)]).collect();
        random.shuffle(&mut posts);
        let mut h = Pairs::new();
        for (is_a, value) in posts {
            if is_a { h.a(value) } else { h.b(value) }.unwrap();
        }
        let all = $values.flat_map(|x| $values.map(move |y| (x, y)));
        let expected: Vec<($type, $type)> = all.filter(|&($x, $y)| $($test)*).collect();
        let mut found = h.context().clone();
        found.sort();
        assert!(!expected.is_empty());
        assert_eq!(found, expected);

        let scans = |a_is_last: bool| {
            let mut h = Pairs::new();
            let mut post_all = |is_a| $values.try_for_each(|value| if is_a { h.a(value) } else { h.b(value) });
            post_all(!a_is_last).unwrap();
            steps_of(|| post_all(a_is_last).unwrap()) >= $values.count().pow(2)
        };
        [true, false].into_iter().filter(|&a_is_last| scans(a_is_last)).count()
    }};
}

#[test]
fn sums_and_differences_are_solved_for_either_variable() {
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| y == x + 1), 0);
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| x - GAP == y), 0);
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| x + y == 4), 0);
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| 2 - (x - 1) == -y + 2 * GAP), 0);
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| x != 2 && y > x && y - x == 2), 0);
    assert_eq!(agrees_with_rust!(Position, -9..9, |x, y| y == x + 1), 0);
}

#[test]
fn a_solution_outside_the_type_finds_nothing() {
    assert_eq!(agrees_with_rust!(u8, 0..9, |x, y| y == x + 5), 0);
    assert_eq!(agrees_with_rust!(i8, -128..-120, |x, y| y == x + 5), 0);
    assert_eq!(agrees_with_rust!(u128, u128::MAX - 9..u128::MAX, |x, y| y == x - 5), 0);
}

#[test]
fn a_variable_that_cannot_be_isolated_is_scanned_for() {
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| y == 2 * x + 1), 1);
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| y == x + x), 1);
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| y + x == y - x), 2);
    assert_eq!(agrees_with_rust!(i64, -9..9, |x, y| y == x / 2), 2);
}

/// Its `+` cannot be undone by `-`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Term)]
struct Hour(i64);

impl Add<i64> for Hour {
    type Output = Self;

    fn add(self, hours: i64) -> Self {
        Self((self.0 + hours) % 12)
    }
}

/// Adding it to a number rounds that up to a multiple.
#[derive(Clone, Copy)]
struct Alignment(i64);

impl Add<Alignment> for i64 {
    type Output = Self;

    fn add(self, Alignment(size): Alignment) -> Self {
        (self + size - 1) / size * size
    }
}

#[test]
fn the_operators_of_other_types_are_not_undone() {
    const WORD: Alignment = Alignment(4);
    agrees_with_rust!(Hour, (0..24).map(Hour), |x, y| y == x + 5);
    agrees_with_rust!(i64, 0..20, |x, y| y == x + WORD);
}

#[test]
fn a_name_that_a_let_hides_is_not_solved_for() {
    chr! {
        handler hiding {
            constraint a(i64);
            constraint b(i64);
            rules { if let x = x * 2 && y == x + 1 { a(x) && b(y) } <=> { true }; }
        }
    }
    let mut h = Hiding::new();
    h.a(3).and(h.b(7)).unwrap();
    assert_eq!(h.to_string(), "true");
}

#[test]
fn a_variable_counts_once_it_has_a_value_and_absent_heads_are_solved_for_too() {
    chr! {
        handler runs {
            constraint taken(i64);
            constraint starts_a_run(i64);
            constraint after(Var<i64>);

            rules {
                { taken(N) && !(taken(M) if N == M + 1) } ==> { starts_a_run(N) };
                if value(V) == N + 1 { taken(N) &/& after(V) } <=> { true };
            }
        }
    }
    let mut h = Runs::new();
    [1, 2, 3, 7, 8].into_iter().try_for_each(|number| h.taken(number)).unwrap();
    let mut starts: Vec<i64> = h.store().starts_a_run().copied().collect();
    starts.sort();
    assert_eq!(starts, [1, 7]);

    let later = h.var();
    h.after(later).unwrap();
    assert_eq!(h.store().after().count(), 1);
    h.unify(later, 9).unwrap();
    assert_eq!(h.store().after().count(), 0);
}

#[test]
fn neighbours_are_found_at_once_from_either_side() {
    chr! {
        handler readings {
            constraint reading(Position, i64);
            constraint rise(Position);

            rules {
                if tried(&Old, &New) && Old < New && Now == Then + 1
                { reading(Then, Old) && reading(Now, New) } ==> { rise(Now) };
            }
        }
    }
    assert_linear(|size| {
        let mut h = Readings::new();
        (0..size).try_for_each(|time| h.reading(time as Position, time.into()))?;
        assert_eq!(h.store().rise().count(), size as usize - 1);
        Ok(())
    });
}
