//! Data that an older program has saved.

use chr::prelude::*;
use serde::{Deserialize, Serialize};

use super::{assert_refused, loaded};
use crate::{answer, sorted_answer, unaudited_answer};

/// A version of a handler.
macro_rules! version {
    ($name:ident { $($items:tt)* }) => {
        chr! {
            #[derive(Serialize, Deserialize)]
            #[allow(unused_constraint, never_fires, never_ends)]
            handler $name { $($items)* }
        }
    };
}

version!(first {
    context log: Vec<String>;
    constraint a(u32);
    constraint b(u32);
    constraint unused(u8);
    rules {
        { a(X) && b(Y) } ==> { log.push(format!("pair {X} {Y}")) } pair;
        { a(X) } ==> { log.push(format!("dropped {X}")) } dropped;
        { a(X) && #[passive] b(X) } <=> { true };
    }
});

version!(second {
    context log: Vec<String>;
    constraint c(u32);
    constraint b(u32);
    #[watched] constraint a(u32);
    rules {
        { b(X) && b(Y) } ==> { log.push(format!("new {X} {Y}")) } new;
        { a(X) && #[passive] b(X) } <=> { true };
        { b(Y) && a(X) && !c(X) } ==> { log.push(format!("pair {X} {Y}")) } pair;
        { a(9) } <=> { b(9) };
    }
});

#[test]
fn rules_and_constraints_are_reordered_added_and_dropped() {
    let mut old = First::new();
    old.a(1).and(old.b(1)).and(old.a(9)).unwrap();
    old.context_mut().clear();

    for mut new in loaded::<Second>(&old) {
        assert_eq!(unaudited_answer(&new), "a(1), b(1), b(9)");
        new.context_mut().sort();
        assert_eq!(new.context(), &["new 1 9", "new 9 1", "pair 1 9"]);
        assert_eq!(new.take_changes().to_string(), "+ a(1)");
    }
}

version!(waits {
    context log: Vec<u32>;
    constraint a(u32, Var<u8>);
    constraint b(u32);
    rules { { a(X, _) && b(_) } ==> { log.push(X) } pair; }
});

version!(wakes {
    context log: Vec<u32>;
    constraint a(u32, Var<u8>);
    constraint b(u32);
    constraint one();
    rules {
        { a(0, V) } ==> { V = 1 } bind;
        { b(_) && a(X, _) } ==> { log.push(X) } pair;
        { a(_, 1) } ==> { one() } notice;
    }
});

#[test]
fn a_rule_that_needs_a_history_only_now_does_not_fire_again() {
    let mut old = Waits::new();
    let v = old.named_var("V");
    old.a(7, v).and(old.b(0)).and(old.a(0, v)).unwrap();
    for new in loaded::<Wakes>(&old) {
        assert_eq!(new.context(), &[7, 0]);
        assert_eq!(sorted_answer(&new), "V = 1, a(0, 1), a(7, 1), b(0), one(), one()");
    }
}

version!(direct {
    context log: Vec<String>;
    #[removable] constraint edge(u8, u8);
    #[derived] #[watched] constraint near(u8, u8);
    rules {
        { edge(X, Y) } ==> { near(X, Y) };
        { near(X, Y) } ==> { log.push(format!("near {X} {Y}")) } report;
        { edge(X, _) && let N = count(near(X, _)) } ==> { log.push(format!("{X} has {N}")) } tally;
    }
});

version!(transitive {
    context log: Vec<String>;
    #[removable] constraint edge(u8, u8);
    #[derived] #[watched] constraint near(u8, u8);
    rules {
        if X != Y { edge(X, Y) } ==> { near(X, Y) };
        { near(X, Y) && near(Y, Z) } ==> { near(X, Z) };
        { near(X, Y) } ==> { log.push(format!("near {X} {Y}")) } report;
        { edge(X, _) && let N = count(near(X, _)) } ==> { log.push(format!("{X} has {N}")) } tally;
    }
});

#[test]
fn derived_constraints_follow_from_todays_derivations() {
    let mut old = Direct::new();
    old.edge(1, 2).and(old.edge(2, 3)).and(old.edge(5, 5)).unwrap();
    old.take_changes();
    old.context_mut().clear();

    for same in loaded::<Direct>(&old) {
        assert!(same.context().is_empty());
    }
    for mut new in loaded::<Transitive>(&old) {
        assert_eq!(new.take_changes().to_string(), "- near(5, 5)\n+ near(1, 3)");
        new.context_mut().sort();
        assert_eq!(new.context(), &["1 has 2", "5 has 0", "near 1 3"]);
        new.remove().edge(2, 3).unwrap();
        assert_eq!(answer(&new), "edge(1, 2), near(1, 2), edge(5, 5)");
    }
}

mod before {
    #[derive(Clone, Debug, super::Term, super::Serialize, super::Deserialize)]
    pub enum Shape {
        Dot,
        Line { length: u32, next: (Box<Shape>, super::Var<i8>) },
    }
}

#[derive(Clone, Debug, Term, Serialize, Deserialize)]
enum Shape {
    Dot,
    Line { length: u32, next: (Box<Shape>, Var<i8>) },
    Added(String),
}

#[derive(Clone, Debug, Term, Serialize, Deserialize)]
enum Retyped {
    Dot,
    Line { length: u32, next: (Box<Retyped>, Var<u8>) },
}

version!(drawing { constraint item(u8, before::Shape); });
version!(with_variant { constraint item(u8, Shape); });
version!(with_retyped { constraint item(u8, Retyped); });
version!(with_signed { constraint item(i8, Shape); });
version!(with_fewer { constraint item(u8); });
version!(with_none { constraint other(u8, Shape); });
version!(with_context { context count: u32; constraint item(u8, Shape); });
version!(with_strict_context { context count: std::num::NonZeroU8; constraint item(u8, Shape); });
version!(with_failure { constraint item(u8, Shape); rules { { item(_, _) } <=> { false } refuse; } });
version!(with_loop { constraint item(u8, Shape); rules { { item(N, S) } <=> { item(N, S) } spin; } });

#[test]
fn what_cannot_be_loaded_whole_is_an_error_that_names_the_cause() {
    let mut old = Drawing::new();
    old.item(1, before::Shape::Dot).unwrap();

    assert_eq!(answer(&loaded::<WithVariant>(&old)[1]), "item(1, Dot)");
    assert_refused::<WithRetyped>(
        &old,
        "argument 2 of `item` has changed: it had `i8` at `value`, and now has `u8`",
    );
    assert_refused::<WithSigned>(&old, "argument 1 of `item` has changed: it had `u8`, and now has `i8`");
    assert_refused::<WithFewer>(&old, "the arguments of `item` have changed: it had 2, and now has 1");
    assert_refused::<WithNone>(&old, "the constraint `item` is gone");
    assert_refused::<WithFailure>(&old, "inconsistent, in rule `refuse`");
    assert_refused::<WithLoop>(&old, "the budget of firings ran out, in rule `spin`");
    assert_refused::<WithStrictContext>(&old, "the context `count` is new, and is not `Default`");

    let [with_context, _] = loaded::<WithContext>(&old);
    assert_eq!(*with_context.context(), 0);
    assert_refused::<WithVariant>(&with_context, "the context `count` is gone");
    assert_refused::<Drawing>(&loaded::<WithVariant>(&old)[0], "it had `enum(Dot, Line, Added)`");
}

#[test]
fn a_derived_constraint_does_not_take_over_what_was_posted() {
    version!(posted { context log: Vec<String>; constraint near(u8, u8); });
    let mut old = Posted::new();
    old.near(1, 2).unwrap();
    assert_refused::<Direct>(&old, "`near` was posted, and is now `#[derived]`");
}
