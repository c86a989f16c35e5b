//! A part of a guard that runs early has the types and the value that it has in the whole rule.

use std::hash::{Hash, Hasher};

use chr::prelude::*;

/// What a rule over `a` and `b` reports with `out`, which must not depend on which of the two comes last.
macro_rules! outcome {
    ($a:ty = $first:expr, $b:ty = $second:expr; $($rule:tt)*) => {{
        chr! {
            handler pair {
                constraint a($a);
                constraint b($b);
                constraint out(u64);
                rules { $($rule)*; }
            }
        }
        let (mut one, mut other) = (Pair::new(), Pair::new());
        one.a($first).and(one.b($second)).and(other.b($second)).and(other.a($first)).unwrap();
        one.audit().and(other.audit()).unwrap();
        assert!(one.store().out().eq(other.store().out()));
        one.store().out().next().copied()
    }};
}

fn has(bits: u64, mask: u64) -> bool {
    bits & mask != 0
}

#[test]
fn a_let_has_one_type_in_tests_keys_limits_and_the_body() {
    let from_guard = outcome!(u64 = u64::MAX, u32 = 31;
        if let mask = 1 << K && mask > 0 && has(Bits, mask) { a(Bits) && b(K) } <=> { out(u64::from(mask > 0)) });
    assert_eq!(from_guard, Some(1));
    let from_body = outcome!(u64 = 0, u32 = 31;
        if let mask = 1 << K && mask > 0 { a(_) && b(K) } <=> { out(has(mask, mask).into()) });
    assert_eq!(from_body, Some(1));
    let in_key = outcome!(u64 = 7, String = "7".into();
        if let Ok(n) = Text.parse() && N == n && has(N, n) { a(N) && b(Text) } <=> { out(format!("{n}").len() as u64) });
    assert_eq!(in_key, Some(1));
    let after_a_partner = outcome!(u64 = 3, u64 = 2;
        if let wide = Default::default() && let other = N + 1 && let copy = M && has(other + copy, wide)
        { a(N) && b(M) } <=> { out(wide) });
    assert_eq!(after_a_partner, None);
}

trait Unit {
    const ONE: Self;
}

impl Unit for u64 {
    const ONE: Self = 1;
}

#[test]
fn constants_and_temporaries_can_be_in_a_key() {
    assert_eq!(outcome!(u64 = 3, u64 = 2; if N - M == Unit::ONE { a(N) && b(M) } <=> { out(N) }), Some(3));
    let temporary = outcome!(String = "12".into(), u64 = 12;
        if Text == format!(" {N}").trim() { a(Text) && b(N) } <=> { out(N) });
    assert_eq!(temporary, Some(12));
    let in_closure = outcome!(String = "12".into(), Var<u64> = 12;
        if Text == [X].iter().map(|x| value(x).to_string()).collect::<String>().as_str() { a(Text) && b(X) } <=> { out(0) });
    assert_eq!(in_closure, Some(0));
}

/// Its `Eq` goes by the id, and panics between realms.
#[derive(Clone, Copy, Debug, Eq)]
struct User {
    realm: u8,
    id: u8,
    level: u64,
}

impl PartialEq for User {
    fn eq(&self, other: &Self) -> bool {
        assert_eq!(self.realm, other.realm);
        self.id == other.id
    }
}

impl Hash for User {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.realm, self.id).hash(state);
    }
}

const ADMIN: User = User { realm: 0, id: 1, level: 9 };
const GUEST: User = User { level: 0, ..ADMIN };
const STRANGER: User = User { realm: 1, ..ADMIN };

#[test]
fn a_name_that_comes_twice_has_the_value_of_its_first_place() {
    assert_eq!(
        outcome!(User = ADMIN, User = GUEST; if U.level > 0 { a(U) && b(U) } <=> { out(U.level) }),
        Some(9)
    );
    let inside =
        outcome!(Option<User> = Some(ADMIN), User = GUEST; { a(Some(U)) && b(U) } <=> { out(U.level) });
    assert_eq!(inside, Some(9));
    let in_key = outcome!((User, u64) = (ADMIN, 9), User = GUEST; if L == U.level { a((U, L)) && b(U) } <=> { out(L) });
    assert_eq!(in_key, Some(9));
    assert_eq!(outcome!(f64 = 0.0, f64 = -0.0; if 1.0 / X > 0.0 { a(X) && b(X) } <=> { out(0) }), Some(0));
}

#[test]
fn an_operator_of_the_users_waits_for_the_conjuncts_before_it() {
    let by_operator = outcome!(bool = false, (User, User) = (ADMIN, STRANGER);
        if Checked && U != V { a(Checked) && b((U, V)) } <=> { out(0) });
    let by_equation = outcome!(bool = false, (User, User) = (ADMIN, STRANGER);
        if Checked && U = V { a(Checked) && b((U, V)) } <=> { out(0) });
    assert_eq!([by_operator, by_equation], [None, None]);
}
