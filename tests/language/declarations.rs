use std::path::PathBuf;

use chr::prelude::*;

use crate::answer;

#[test]
fn a_handler_inside_a_function_sees_the_names_around_it() {
    const STEP: u32 = 10;
    fn double(n: u32) -> u32 {
        2 * n
    }
    chr! {
        handler two_words {
            constraint input(u32);
            constraint output(u32);
            rules { { input(N) } <=> { output(double(N) + STEP) }; }
        }
    }
    let mut h = TwoWords::new();
    h.input(1).unwrap();
    assert_eq!(answer(&h), "output(12)");
}

#[test]
fn an_import_is_for_the_handler_alone() {
    struct BTreeSet;
    chr! {
        handler sets {
            use std::collections::BTreeSet;
            constraint set(BTreeSet<u8>);
            constraint start();
            rules { { start() } <=> { set(BTreeSet::from([2, 1])) }; }
        }
    }
    let (mut h, BTreeSet) = (Sets::new(), BTreeSet);
    h.start().unwrap();
    assert_eq!(answer(&h), "set({1, 2})");
}

#[test]
fn arguments_may_be_named_foreign_or_absent() {
    chr! {
        handler files {
            constraint size(path: PathBuf, kilobytes: f64);
            constraint start();
            rules { { size(P, A) && size(P, B) } <=> { size(P, A + B) }; }
        }
    }
    let mut h = Files::new();
    h.size("a".into(), 0.5).unwrap();
    h.size("b".into(), 4.0).unwrap();
    h.size("a".into(), 1.0).unwrap();
    h.start().unwrap();
    assert_eq!(answer(&h), r#"size("b", 4.0), size("a", 1.5), start()"#);
}

#[test]
fn a_declared_variable_that_no_head_binds_is_fresh_at_each_firing() {
    chr! {
        handler pairs {
            constraint make();
            constraint pair(Var<i64>, Var<i64>);
            rules {
                variable Var<i64> X;
                { make() } <=> { pair(X, X) };
            }
        }
    }
    let mut h = Pairs::new();
    h.make().unwrap();
    h.make().unwrap();
    assert_eq!(answer(&h), "pair(_0, _0), pair(_1, _1)");
}

#[test]
fn a_goal_shows_its_variables_in_the_order_of_their_declaration() {
    chr! {
        handler goals {
            constraint c(Var<i64>);
            goal first {
                variable Var<i64> X, Y, Z;
                variable i64 N;
                N = 1 + 2 && Z = N && Y = X && c(Y)
            }
            goal wrong { 1 > 2 }
        }
    }
    let mut h = Goals::new();
    h.first().unwrap();
    assert_eq!(answer(&h), "Y = X, Z = 3, c(X)");
    assert!(h.wrong().unwrap_err().to_string().contains("goal `wrong`"));
}

#[test]
fn a_constraint_may_have_the_name_of_a_method() {
    chr! {
        handler names {
            #[allow(hidden_constructor)]
            constraint new(u8);
            constraint value(u8);
            constraint store(u8);
            constraint r#type(u8);
            rules { { new(N) } <=> { value(N) && r#type(N) }; }
        }
    }
    let mut h = Names::default();
    h.new(1).unwrap();
    h.value(2).unwrap();
    h.store(3).unwrap();
    assert_eq!(answer(&h), "value(1), type(1), value(2), store(3)");
    assert_eq!((*h).store().value().count(), 2);
}

#[test]
fn a_handler_may_be_generic() {
    chr! {
        handler order<T: Term + Ord> {
            constraint leq(Var<T>, Var<T>);
            constraint least(T);
            rules {
                { leq(X, Y) && leq(Y, X) } <=> { X = Y };
                if value(X) <= value(Y) { leq(X, Y) } <=> { least(value(X)) };
                if A <= B { least(A) &/& least(B) } <=> { true };
            }
        }
    }
    let mut h = Order::<String>::new();
    let x = h.named_var("X");
    h.leq(x, "pear".to_owned()).unwrap();
    h.least("fig".to_owned()).unwrap();
    h.unify(x, "apple".to_owned()).unwrap();
    assert_eq!(answer(&h), r#"X = "apple", least("apple")"#);
    std::thread::spawn(move || assert_eq!(h.value(x).unwrap(), "apple")).join().unwrap();
}

#[test]
fn a_macro_may_write_handlers() {
    macro_rules! counter {
        ($module:ident, $type:ty, $step:expr) => {
            mod $module {
                chr::chr! {
                    pub handler counter {
                        constraint count($type);
                        rules { if N < 10 { count(N) } <=> { count(N + 2 * $step) }; }
                    }
                }
            }
        };
    }
    counter!(small, u8, 1 + 2);
    counter!(large, u64, 50);
    let (mut small, mut large) = (small::Counter::new(), large::Counter::new());
    small.count(0).unwrap();
    large.count(0).unwrap();
    assert_eq!([answer(&small), answer(&large)], ["count(12)", "count(100)"]);
}

#[test]
fn cfg_leaves_out_rules_constraints_and_goals() {
    chr! {
        handler configured {
            constraint a(u8);
            #[cfg(test)]
            constraint b(u8);
            #[cfg(not(test))]
            constraint b(NoSuchType);
            rules {
                #[cfg(not(test))]
                { a(N) } <=> { no_such_function(N) };
                #[cfg(all(test, not(any())))]
                { a(N) } <=> { b(N) };
            }
            #[cfg(any())]
            rules { { b(_) } <=> { false }; }
            #[cfg(not(test))]
            goal start { false }
            #[cfg(test)]
            goal start { a(1) }
        }
    }
    chr! {
        #[cfg(any())]
        handler extended {}
    }
    chr! {
        handler extended extends configured {
            rules {
                #[cfg(test)]
                { b(1) } <=> { b(2) };
            }
        }
    }
    let (mut base, mut extension) = (Configured::new(), Extended::new());
    base.start().and(extension.start()).unwrap();
    assert_eq!([answer(&base), answer(&extension)], ["b(1)", "b(2)"]);
}
