//! Generated code compiles with the dependency renamed, the prelude shadowed and every lint denied.
//! This file is an edition 2021 crate, and `main.rs` beside it is the same in edition 2024.

#![deny(warnings, missing_docs, unused, rust_2018_idioms, clippy::pedantic)]
#![forbid(unsafe_code)]

/// The handlers, among names that mean something else.
pub mod shadowed {
    #![no_implicit_prelude]

    use super::library::{Term, Var, chr};

    macro_rules! shadow {
        ($($name:ident)*) => {$(
            #[allow(dead_code, non_camel_case_types)]
            struct $name;
        )*};
    }
    shadow!(Result Vec Option Some None Ok Err Clone Default Box String Iterator From Into FnOnce Send Handler std core);

    /// A term.
    #[derive(::core::clone::Clone, ::core::fmt::Debug, Term)]
    #[term(crate = super::library)]
    pub enum Shape {
        /// No parts.
        Dot,
        /// Two parts.
        Pair(Var<Shape>, Var<i64>),
    }

    chr! {
        /// Uses every form of the language, with variables named like those of generated code.
        pub handler base {
            context total: u64;
            /// Any extension.
            trait Family;
            constraint leq(Var<i64>, Var<i64>);
            constraint shape(Var<Shape>);
            constraint count(#[key] machine: u32, row: ::std::vec::Vec<u32>);
            #[deferred(priority = key)]
            constraint later(key: u32);

            rules {
                { leq(X, Y) && leq(Y, X) } <=> { X = Y };
                { leq(X, Y) && leq(Y, Z) } ==> { leq(X, Z) };
                { shape(Shape::Pair(Shape::Dot, X) | Shape::Pair(_, X @ 1)) } <=> { either { X = 1 } or { leq(X, fresh()) } };
                if machine > 0 { count(machine, row) } <=> { for body in &row { later(body) } && count(machine - 1, row) };
                { later(active) } <=> { match active { 0 => { false } key => { total += 1 && choose n in 0..key { later(n) } } } };
            }

            goal start {
                variable Var<i64> X, Y;
                leq(X, Y) && leq(Y, X)
            }
        }
    }

    chr! {
        pub handler extension extends base {
            rules { if let [first, ..] = L[..] { count(0, L) } <=> { later(first) }; }
        }
    }
}

use renamed as library;

#[test]
fn it_runs() {
    use library::Handler;

    let mut h = shadowed::Extension::new();
    h.start().unwrap();
    h.count(2, vec![3]).unwrap();
    assert_eq!((h.to_string().as_str(), *h.context()), ("Y = X", 3));
}
