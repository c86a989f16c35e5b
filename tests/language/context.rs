//! The user's context, and look-ups by key.

use chr::prelude::*;

use crate::answer;

/// Neither `Clone` nor `Default`.
struct Quota {
    left: u32,
}

#[test]
fn guards_read_the_context_and_bodies_change_it_for_good() {
    chr! {
        handler rationed {
            context quota: Quota;
            constraint want(bool);
            rules { if quota.left > 0 { want(Succeeds) } <=> { quota.left -= 1 && Succeeds }; }
        }
    }
    let mut h = Rationed::with_context(Quota { left: 2 });
    h.want(false).unwrap_err();
    h.want(true).and(h.want(true)).unwrap();
    assert_eq!((h.context().left, answer(&h)), (0, "want(true)".to_owned()));
    h.context_mut().left = 5;
    h.want(true).unwrap();
    assert_eq!(h.context().left, 4);
}

chr! {
    handler graph {
        constraint edge(#[key] from: u32, to: u32);
        constraint label(#[key] Var<i64>, #[key] String, u32);
        constraint visit(u32);
        constraint leaf(u32);

        rules {
            if lookup().edge(N).next().is_none() { visit(N) } <=> { leaf(N) };
            { visit(N) } <=> { for (_, next) in lookup().edge(N) { visit(next) } };
        }
    }
}

#[test]
fn rules_and_the_host_look_constraints_up_by_key() {
    let mut h = Graph::new();
    [(0, 1), (0, 2), (2, 3), (7, 8)].into_iter().try_for_each(|(from, to)| h.edge(from, to)).unwrap();
    h.visit(0).unwrap();
    assert_eq!(h.store().leaf().collect::<Vec<_>>(), [&1, &3]);
    assert_eq!(h.lookup().edge(0).collect::<Vec<_>>(), [(&0, &1), (&0, &2)]);
    assert_eq!(h.lookup().edge(1).count(), 0);
}

#[test]
fn a_key_follows_its_variables() {
    let (mut h, name) = (Graph::new(), "a".to_owned());
    let (x, y) = (h.var(), h.var());
    h.label(x, name.clone(), 1).and(h.label(5, name.clone(), 2)).and(h.label(x, "b".into(), 3)).unwrap();
    let labels = |h: &Graph| h.lookup().label(y, &name).map(|(.., label)| *label).collect::<Vec<_>>();
    assert_eq!(labels(&h), []);
    h.unify(x, y).unwrap();
    assert_eq!(labels(&h), [1]);
    h.unify(x, 5).unwrap();
    assert_eq!(labels(&h), [2, 1]);
}

#[test]
fn a_base_and_its_extension_each_have_their_own() {
    chr! {
        handler counting {
            context count: u32;
            constraint word(&'static str);
            rules { { word(_) } ==> { count += 1 }; }
        }
    }
    chr! {
        handler logging extends counting {
            context log: Vec<&'static str>;
            rules { { word(W) } <=> { log.push(W) }; }
        }
    }
    let mut h = Logging::with_contexts((10, vec!["a"]));
    h.word("b").unwrap();
    assert_eq!((*h.context::<u32>(), h.context::<Vec<&str>>()), (11, &vec!["a", "b"]));

    let mut h = Logging::with_context(5_u32);
    h.word("c").unwrap();
    h.context_mut::<Vec<&str>>().push("d");
    assert_eq!((*h.context::<u32>(), h.context::<Vec<&str>>()), (6, &vec!["c", "d"]));
}
