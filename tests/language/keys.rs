//! An index must find whatever the rule itself would accept, whichever constraint comes first.

use std::ops::Deref;
use std::rc::Rc;

use chr::prelude::*;

use crate::answer;

/// A rule that removes an `a` and a `b` fires for these two, in either order.
macro_rules! meet {
    ($a:ty = $first:expr, $b:ty = $second:expr; $($rule:tt)*) => {{
        chr! {
            handler pair {
                constraint a($a);
                constraint b($b);
                rules { $($rule)* <=> { true }; }
            }
        }
        let mut h = Pair::new();
        h.a($first).and(h.b($second)).unwrap();
        assert_eq!(answer(&h), "true", "a first: {}", stringify!($($rule)*));
        h.b($second).and(h.a($first)).unwrap();
        assert_eq!(answer(&h), "true", "b first: {}", stringify!($($rule)*));
    }};
}

/// An interned name, which hashes as its number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Sym(usize);

impl Deref for Sym {
    type Target = str;

    fn deref(&self) -> &str {
        ["start", "main"][self.0]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Hashed(u32);

#[derive(Clone, Debug, Term)]
enum Maybe<T> {
    Nothing,
    Just(Var<T>),
}

#[test]
fn a_part_of_a_slice_finds_a_whole_one() {
    meet!(Vec<u32> = vec![1, 2, 3], Vec<u32> = vec![2, 3]; { a([_, Rest @ ..]) && b(Rest) });
    meet!(Vec<u32> = vec![1, 2, 3], Vec<u32> = vec![2, 3]; { b(Rest) && a([_, Rest @ ..]) });
    meet!(Vec<u32> = vec![1, 2], Rc<[u32]> = [2].into(); { a([_, Rest @ ..]) && b(Rest) });
    meet!([u8; 3] = [1, 2, 3], Vec<u8> = vec![2, 3]; if Rest = All { a([_, Rest @ ..]) && b(All) });
    meet!(Vec<Hashed> = vec![Hashed(1), Hashed(2)], Vec<Hashed> = vec![Hashed(2)]; { a([_, Rest @ ..]) && b(Rest) });
}

#[test]
fn a_constant_finds_whatever_its_pattern_matches() {
    meet!(() = (), Sym = Sym(1); { a(_) && b("main") });
    meet!(() = (), Var<String> = "main".to_owned(); { a(_) && b("main") });
    meet!(() = (), Rc<String> = Rc::new("main".into()); { a(_) && b("main") });
    meet!(() = (), Var<Box<u64>> = Box::new(5_000_000_000); { a(_) && b(5_000_000_000) });
    meet!(() = (), f64 = -0.0; { a(_) && b(0.0) });
    meet!(() = (), Var<Maybe<u8>> = Maybe::Nothing; { a(_) && b(Maybe::Nothing) });
    let _ = |var: Var<u8>| Maybe::Just(var);
}

#[test]
fn a_name_finds_a_value_behind_a_pointer() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Labelled(u8, Hashed);
    impl Deref for Labelled {
        type Target = Hashed;

        fn deref(&self) -> &Hashed {
            &self.1
        }
    }
    type Boxed = Box<Hashed>;
    meet!(Hashed = Hashed(1), Boxed = Box::new(Hashed(1)); { a(X) && b(X) });
    meet!(Hashed = Hashed(1), Labelled = Labelled(9, Hashed(1)); { a(X) && b(X) });
}

#[test]
fn an_operator_is_a_key_only_where_it_is_the_equality_of_the_index() {
    #[derive(Clone, Debug)]
    struct Id(i16);
    impl PartialEq<Id> for i16 {
        fn eq(&self, id: &Id) -> bool {
            *self == id.0 + 1
        }
    }
    #[derive(Clone, Debug, Term)]
    struct Caseless(String);
    impl PartialEq for Caseless {
        fn eq(&self, other: &Self) -> bool {
            self.0.eq_ignore_ascii_case(&other.0)
        }
    }
    type Alias = u32;

    meet!(i16 = 8, Id = Id(7); if N == I { a(N) && b(I) });
    meet!(Caseless = Caseless("a".into()), Caseless = Caseless("A".into()); if X == Y { a(X) && b(Y) });
    meet!(Var<Caseless> = Caseless("a".into()), String = "A".into(); if value(X) == Caseless(S.clone()) { a(X) && b(S) });
    meet!(String = "x".into(), &'static str = "x"; if S == T { a(S) && b(T) });
    meet!(Option<Hashed> = None, () = (); if X == Option::None { a(X) && b(_) });
    meet!(Alias = 1, Alias = 2; if M == N + 1 { a(N) && b(M) });
}

#[test]
fn a_value_and_a_variable_find_each_other() {
    meet!(Var<String> = "x".to_owned(), String = "x".into(); if X = S { a(X) && b(S) });
}
