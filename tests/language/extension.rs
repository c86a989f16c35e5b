use chr::prelude::*;

use crate::answer;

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
    assert_eq!((answer(&h), h.context().clone()), ("note(1)".to_owned(), vec![1, 2, 20]));
}
