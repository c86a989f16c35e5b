//! Random constraints of every make, each with its definition.

use std::sync::Arc;

use chr_fd::{Condition, Domains, Empty, Expr, Fd, Int, Model, Propagator, Relation, Status, Strength, vars};
use chr_runtime::{Error, Handler, Var, chr};
use fastrand::Rng;

chr! {
    pub handler mixed extends fd {
        /// |x - y| ≠ gap
        constraint apart(Var<i64>, Var<i64>, gap: i64);
        /// x ≤ y, by their domains.
        constraint below(Var<i64>, Var<i64>);
        /// The same by a look-up.
        constraint under(Var<i64>, Var<i64>);
        /// If the first is positive, the others are one variable.
        constraint same_if(Var<i64>, Var<i64>, Var<i64>);
        /// If the first is odd, the second is less than the third.
        constraint less_if_odd(Var<i64>, Var<i64>, Var<i64>);
        /// x + y = z, by an equation.
        constraint plus(Var<i64>, Var<i64>, Var<i64>);
        /// The two have different remainders, as two constraints that meet find out.
        constraint coloured(Var<i64>, edge: u32);
        constraint colour(edge: u32, i64);
        /// x = 0 or y = 0.
        constraint one_is_zero(Var<i64>, Var<i64>);
        /// x ≠ y + 1, found out by trying.
        constraint not_next(Var<i64>, Var<i64>);
        /// x ≠ 2y, through a new variable.
        constraint not_double(Var<i64>, Var<i64>);
        /// x + y ≠ 3, later.
        #[deferred] constraint not_three(i64, Var<i64>);
        constraint soon_not_three(Var<i64>, Var<i64>);

        rules {
            if bound(X) { apart(X, Y, D) } <=> { exclude(Y, value(X) + D) && exclude(Y, value(X) - D) };
            if bound(Y) { apart(X, Y, D) } <=> { apart(Y, X, D) };

            { below(X, Y) && dom(X, D) }  ==> { between(Y, D.min(), i64::MAX) };
            { below(X, Y) && dom(Y, D) }  ==> { dom(X, (-9..=D.max()).into()) };
            if bound(X) { below(X, Y) }   <=> { between(Y, value(X), i64::MAX) };

            if bound(Y) { under(X, Y) } <=> {
                for (_, d) in lookup().dom(X) { for v in d.values() { if v > value(Y) { exclude(X, v) } } }
                && if bound(X) { value(X) <= value(Y) }
            };

            if bound(C) { same_if(C, X, Y) }     <=> { if value(C) > 0 { X = Y } };
            if bound(C) { less_if_odd(C, X, Y) } <=> { if value(C) % 2 != 0 { lt(X, Y, 0) } };
            if bound(X) && bound(Y) { plus(X, Y, Z) } <=> { Z = value(X) + value(Y) };

            if bound(X) { coloured(X, E) }     <=> { colour(E, value(X).rem_euclid(3)) };
            { colour(E, C) && colour(E, C) }   <=> { false };

            if bound(X) { one_is_zero(X, Y) } <=> { if value(X) != 0 { choose _ in 0..1 { Y = 0 } } };

            if bound(Y) { not_next(X, Y) } <=> {
                try { assign(X, value(Y) + 1) && false } else { exclude(X, value(Y) + 1) }
            };

            if bound(Y) { not_double(X, Y) } <=> {
                let Twice = fresh() && ne(X, Twice, 0) && linear(vec![(2, Y), (-1, Twice)], Relation::Eq, 0)
            };

            if bound(X) { soon_not_three(X, Y) } <=> { not_three(value(X), Y) };
            { not_three(V, Y) }                  <=> { exclude(Y, 3 - V) };
        }
    }
}

/// The sum of its variables is even. It has the default explanation.
#[derive(Debug)]
struct Even;

impl Propagator for Even {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let fixed: i64 = domains.iter().filter_map(|values| values.single()).sum();
        let open: Vec<usize> =
            (0..domains.iter().len()).filter(|&it| domains[it].single().is_none()).collect();
        match open[..] {
            [] if fixed % 2 != 0 => return Err(Empty),
            [last] => domains.retain(last, |value| (fixed + value) % 2 == 0)?,
            _ => {}
        }
        Ok(Status::Active)
    }
}

pub const VARIABLES: usize = 6;
pub const KINDS_OF_FD: u32 = 16;
pub const KINDS: u32 = KINDS_OF_FD + 10;

/// A constraint of some kind, on the variables at some places, with a number.
#[derive(Clone, Copy, Debug)]
pub struct Demand(u32, [usize; 3], i64);

impl Demand {
    pub fn holds(self, row: &[i64]) -> bool {
        let Self(kind, places, k) = self;
        let [a, b, c] = places.map(|place| row[place]);
        match kind {
            0 => a + 2 * b <= c + k + 2,
            1 => a * b != k && (a < c || b == k),
            2 | 3 => a != b && b != c && a != c,
            4 => (a + b + c) % 2 == 0,
            5 => row.iter().chain(row).sum::<i64>() % 2 == 0 && (a + b + c) % 2 == 0,
            6 => a == b || b != c,
            7 => a.max(b) != c.abs(),
            8 => a == b,
            9 => row.iter().filter(|&&value| value >= k).count() != 3,
            10 => row.iter().chain(row).zip(1..).map(|(value, factor)| factor * value).sum::<i64>() <= 30 + k,
            11 => a == k || b < k || c > a || a + b == 1,
            12 => [a, b, c] == [1, 2, 0] || [a, b, c] == [2, 0, 1],
            13 => c >= 0 && (c == 0 || a + c <= b || b < a),
            14 => (0..3).contains(&a) && [b, k, c][a as usize] == b,
            15 => (a >= k) == (b >= k),
            16 => (a - b).abs() != k.abs(),
            17 | 18 => a <= b,
            19 => a <= 0 || b == c,
            20 => a % 2 == 0 || b < c,
            21 => a + b == c,
            22 => a.rem_euclid(3) != b.rem_euclid(3),
            23 => a == 0 || b == 0,
            24 => a != b + 1 && a != 2 * c,
            _ => a + b != 3,
        }
    }

    pub fn post_on_any(self, h: &mut impl Model, x: &[Int]) -> Result<(), Error> {
        let Self(kind, places, k) = self;
        let [a, b, c] = places.map(|place| x[place]);
        let all_different =
            |h: &mut _, strength| chr_fd::ExtendsFd::all_different(h, vars([a, b, c]), strength);
        match kind {
            0 => h.require((a + 2 * b).le(c + k + 2)),
            1 => h.require((a * b).ne(k) & (a.lt(c) | b.eq(k))),
            2 => all_different(h, Strength::Value),
            3 => all_different(h, Strength::Domain),
            4 => h.given([a, b, c]).require(|a, b, c| (a + b + c) % 2 == 0),
            5 => h.propagate(vars(x.iter().chain(x).copied().chain([a, b, c])), Arc::new(Even)),
            6 => h.require(a.eq(b) | b.ne(c)),
            7 => h.require(a.max(b).ne(c.abs())),
            8 => h.unify(a.into(), Var::<i64>::from(b)),
            9 => h.require(x.iter().map(|x| Expr::from(x.ge(k))).sum::<Expr>().ne(3)),
            10 => h.linear(
                x.iter().chain(x).zip(1..).map(|(&x, factor)| (factor, x.into())).collect(),
                Relation::Le,
                30 + k,
            ),
            11 => h.require(Condition::any([a.eq(k), b.lt(k), c.gt(a), (a + b).eq(1)])),
            12 => h.circuit(vars([a, b, c])),
            13 => {
                let tasks = vec![h.task(a, c)?, h.task(b, 1)?];
                h.disjunctive(tasks)
            }
            14 => {
                let constant = h.define(k)?;
                h.element(a, vars([b, constant, c]), b)
            }
            _ => h.require(a.ge(k).iff(b.ge(k))),
        }
    }

    pub fn post(self, h: &mut Mixed, x: &[Int], number: u32) -> Result<(), Error> {
        let Self(kind, places, k) = self;
        let [a, b, c] = places.map(|place| Var::from(x[place]));
        h.batch(|h| match kind {
            ..KINDS_OF_FD => self.post_on_any(h, x),
            16 => h.apart(a, b, k),
            17 => h.below(a, b),
            18 => h.under(a, b),
            19 => h.same_if(a, b, c),
            20 => h.less_if_odd(a, b, c),
            21 => h.plus(a, b, c),
            22 => h.coloured(a, number).and_then(|()| h.coloured(b, number)),
            23 => h.one_is_zero(a, b),
            24 => h.not_next(a, b).and_then(|()| h.not_double(a, c)),
            _ => h.soon_not_three(a, b),
        })
    }
}

pub fn demands(kinds: u32, random: &mut Rng) -> Vec<Demand> {
    let mut demand = || {
        let mut places: Vec<usize> = (0..VARIABLES).collect();
        random.shuffle(&mut places);
        Demand(random.u32(..kinds), [places[0], places[1], places[2]], random.i64(-1..3))
    };
    (0..7).map(|_| demand()).collect()
}

pub fn all_rows() -> Vec<Vec<i64>> {
    let row = |n: i64| Vec::from_iter((0..VARIABLES).rev().map(|place| (n >> (2 * place) & 3) - 1));
    (0..1 << (2 * VARIABLES)).map(row).collect()
}
