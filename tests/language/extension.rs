use chr::prelude::*;

use crate::{answer, unaudited_answer};

mod library {
    use chr::prelude::*;

    #[derive(Clone, Debug)]
    struct Secret(u32);

    fn double(n: u32) -> u32 {
        2 * n
    }

    chr! {
        pub handler base {
            use std::collections::BTreeSet;

            /// Every handler with these constraints.
            trait Doubling;

            constraint input(u32);
            constraint output(#[key] u32, BTreeSet<u32>);
            #[private]
            constraint step(Secret);

            rules {
                { input(N) } <=> { step(Secret(N)) };
                { step(Secret(N)) } ==> { output(double(N), BTreeSet::from([N])) };
            }

            goal one { input(1) }
        }
    }

    /// The modelling API of the base.
    pub fn inputs(h: &mut impl Doubling, count: u32) -> usize {
        (0..count).try_for_each(|n| h.input(n)).unwrap();
        h.store_of::<Base>().output().count()
    }
}

chr! {
    handler left extends library::base {
        constraint step(u32);
        rules { { output(N @ 4.., _) } <=> { step(N) }; }
    }
}

chr! {
    handler right extends library::base {
        constraint total(usize);
        rules { { output(_, S) &/& total(N @ 0) } <=> { total(N + S.len()) }; }
    }
}

chr! {
    handler both extends left, right {
        rules { { step(4) } <=> { input(0) }; }
    }
}

#[test]
fn an_extension_matches_and_posts_the_constraints_of_its_base() {
    let mut h = Left::new();
    h.one().and(h.input(2)).unwrap();
    assert_eq!(answer(&h), "output(2, {1}), step(4)");
    assert!(format!("{h:?}").contains("step(Secret(2))"));
    assert_eq!(h.lookup().output(2).map(|(_, set)| set.len()).collect::<Vec<_>>(), [1]);
}

#[test]
fn a_base_that_is_inherited_twice_is_there_once() {
    let mut h = Both::new();
    h.total(0).and(h.input(2)).unwrap();
    assert_eq!(answer(&h), "output(0, {0}), total(1)");
}

#[test]
fn code_for_a_base_works_on_its_extensions() {
    assert_eq!(library::inputs(&mut library::Base::new(), 5), 5);
    assert_eq!(library::inputs(&mut Left::new(), 5), 2);
    assert_eq!(library::inputs(&mut Both::new(), 5), 3);
}

#[test]
fn a_generic_base_with_a_context_is_extended_inside_a_function() {
    chr! {
        handler logged<T> {
            context log: Vec<T>;
            constraint note(T);
            rules { { note(X) } ==> { log.push(X.clone()) }; }
        }
    }
    chr! {
        handler counted extends logged<u8> {
            rules { if log.len() > 1 { note(N) } <=> { log.push(10 * N) }; }
        }
    }
    let mut h = Counted::new();
    h.note(1).and(h.note(2)).unwrap();
    assert_eq!((unaudited_answer(&h), h.context().clone()), ("note(1)".to_owned(), vec![1, 2, 20]));
}

chr! {
    handler bag<T> {
        constraint item(T);
    }
}

#[test]
fn an_extension_compares_what_its_generic_base_could_not() {
    chr! {
        handler shop extends bag<u32> {
            constraint want(u32);
            rules { { item(X) && want(X) } <=> { true }; }
        }
    }
    let mut h = Shop::new();
    h.item(7).and(h.want(7)).and(h.want(8)).and(h.item(8)).unwrap();
    assert_eq!(answer(&h), "true");
}

#[test]
fn an_extension_watches_what_its_generic_base_could_not() {
    chr! {
        handler market extends bag<Var<i64>> {
            constraint want(Var<i64>);
            rules {
                { item(X) && want(X) } <=> { true };
                { item(0) } <=> { true };
            }
        }
    }
    let mut h = Market::new();
    let [x, y, z] = [(); 3].map(|()| h.var());
    h.item(x).and(h.want(y)).and(h.item(z)).unwrap();
    h.unify(x, y).and(h.unify(z, 0)).unwrap();
    assert_eq!(answer(&h), "true");
    let stranger = Market::new().var();
    assert_eq!(h.item(stranger).unwrap_err().kind(), chr::ErrorKind::Invalid);
}

#[test]
fn each_layer_of_a_generic_extension_finds_its_own_matches() {
    chr! {
        handler set<T: Eq + std::hash::Hash> extends bag<T> {
            constraint unwanted(Option<T>);
            rules { { unwanted(Some(X)) && item(X) } <=> { true }; }
        }
    }
    chr! {
        handler lists extends set<Vec<u32>> {
            constraint tail_of(Vec<u32>);
            rules { { tail_of([_, Rest @ ..]) && item(Rest) } <=> { true }; }
        }
    }
    let mut h = Lists::new();
    h.item(vec![1, 2])
        .and(h.unwanted(Some(vec![1, 2])))
        .and(h.item(vec![3]))
        .and(h.tail_of(vec![0, 3]))
        .unwrap();
    h.unwanted(Some(vec![1, 2]))
        .and(h.item(vec![1, 2]))
        .and(h.tail_of(vec![0, 3]))
        .and(h.item(vec![3]))
        .unwrap();
    assert_eq!(answer(&h), "true");
}

pub fn is_small(n: u32) -> bool {
    n < 10
}

#[test]
fn a_base_that_a_macro_wrote_keeps_its_rules() {
    macro_rules! base {
        ($offset:expr) => {
            chr! {
                handler written {
                    constraint c(u32);
                    constraint d(u32);
                    constraint big(u32);
                    rules {
                        if !$crate::extension::is_small(N) { c(N) } <=> { big(N) };
                        if M == $offset * N { c(N) && d(M) } <=> { true };
                    }
                }
            }
        };
    }
    base!(1 + 2);
    chr! { handler heir extends written {} }
    let mut h = Heir::new();
    h.c(50).and(h.d(6)).and(h.c(2)).unwrap();
    assert_eq!(answer(&h), "big(50)");
}

#[test]
fn bases_may_come_in_another_order_than_in_a_base() {
    chr! { handler a { constraint pa(i32); } }
    chr! { handler b { constraint pb(i32); } }
    chr! {
        handler ab extends a, b {
            constraint go(i32);
            rules { { go(N) } <=> { if N > 0 { pa(N) } else { pb(N) } }; }
        }
    }
    chr! { handler top extends b, ab {} }
    let mut h = Top::new();
    h.go(1).and(h.go(-1)).unwrap();
    assert_eq!(answer(&h), "pa(1), pb(-1)");
}

/// `Fd` has so many rules that its engine is compiled in several units.
#[test]
fn a_large_engine_may_be_generic_and_borrow() {
    use chr::fd::Model;

    chr! {
        handler labels<'a, T> extends chr::fd::fd {
            constraint label(Var<i64>, &'a str, T);
            constraint known(&'a str, i64, T);
            rules { if bound(X) { label(X, Name, Tag) } <=> { known(Name, value(X), Tag) }; }
        }
    }
    let name = String::from("y");
    let mut h = Labels::<char>::new();
    let [x, y] = ["x", "y"].map(|name| h.int(name, 0..=9).unwrap());
    h.label(y, &name, '!').unwrap();
    h.eq(y, x, 2).unwrap();
    h.assign(x, 3).unwrap();
    assert_eq!(Vec::from_iter(h.store().known()), [(&"y", &5, &'!')]);
}
