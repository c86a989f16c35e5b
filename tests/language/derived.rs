//! `#[derived]` constraints. `tests/random` holds them against a recomputation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use chr::prelude::*;
use chr::search::Search;
use chr::{Error, ErrorKind};

use crate::{on_small_stack, sorted_answer};

chr! {
    pub handler graph {
        #[removable] constraint edge(u32, u32);
        #[derived] #[watched] constraint reach(#[key] u32, u32);

        rules {
            { edge(X, Y) }                ==> { reach(X, Y) } first;
            { reach(X, Y) && edge(Y, Z) } ==> { reach(X, Z) } further;
        }
    }
}

fn with_edges(edges: &[(u32, u32)]) -> Graph {
    let mut h = Graph::new();
    edges.iter().for_each(|&(from, to)| h.edge(from, to).unwrap());
    h.take_changes();
    h
}

#[test]
fn a_cycle_does_not_support_itself() -> Result<(), Error> {
    let mut h = with_edges(&[(0, 1), (1, 2), (2, 1)]);
    h.remove().edge(0, 1)?;
    assert_eq!(h.take_changes().to_string(), "- reach(0, 1)\n- reach(0, 2)");
    assert_eq!(h.lookup().reach(0).count(), 0);
    h.audit()
}

#[test]
fn a_proof_ends_in_constraints_that_are_not_derived() {
    let h = with_edges(&[(1, 2), (2, 1), (2, 3)]);
    let proof = h.proof().reach(1, 3).unwrap();
    let text = "reach(1, 3), by rule `further`\n  reach(1, 2), by rule `first`\n    edge(1, 2)\n  edge(2, 3)";
    assert_eq!(proof.to_string(), text);
    assert!(proof.premises().map(|premise| premise.rule().is_some()).eq([true, false]));
    assert!(h.proof().reach(3, 1).is_none());
}

chr! {
    handler alarms extends graph {
        context log: Vec<String>;
        constraint watch(u32);
        constraint forbid(u32, u32);
        constraint pick();
        #[derived] constraint cyclic(u32);

        rules {
            { reach(X, X) }                 ==> { cyclic(X) };
            { reach(0, Y) }                 ==> { log.push(format!("0 reaches {Y}")) };
            { watch(X) && !reach(0, X) }    ==> { log.push(format!("{X} is cut off")) };
            { forbid(X, Y) && reach(X, Y) } ==> { false };
            { pick() } <=> { choose to in 1..4 { edge(0, to) } };
        }
    }
}

#[test]
fn other_rules_see_only_the_net_change() -> Result<(), Error> {
    let mut h = Alarms::new();
    h.batch(|h| h.edge(0, 1).and(h.edge(1, 2)).and(h.edge(0, 3)).and(h.remove().edge(0, 3)))?;
    h.watch(2)?;
    h.edge(0, 2)?;
    h.remove().edge(1, 2)?;
    h.batch(|h| h.remove().edge(0, 2).and(h.edge(1, 2)))?;
    assert_eq!(h.context(), &["0 reaches 1", "0 reaches 2"]);
    h.remove().edge(0, 1)?;
    assert_eq!(h.context()[2..], ["2 is cut off"]);
    Ok(())
}

#[test]
fn a_failure_and_a_search_take_derived_constraints_back() -> Result<(), Error> {
    let mut h = Alarms::new();
    h.forbid(0, 9)?;
    h.edge(2, 9)?;
    let before = h.to_string();
    assert!(h.edge(0, 2).unwrap_err().is_failure());
    assert_eq!(h.to_string(), before);
    h.batch(|h| {
        h.edge(3, 2)?;
        h.pick()?;
        assert_eq!(Search::new(&mut h.clone()).count()?.found, 1);
        assert_eq!(Search::new(h).count()?.found, 1);
        Ok(())
    })?;
    assert_eq!(
        sorted_answer(&h),
        "edge(2, 9), edge(3, 2), forbid(0, 9), reach(2, 9), reach(3, 2), reach(3, 9)"
    );
    Ok(())
}

#[test]
fn a_trace_has_the_derivations_and_a_check_finds_one_answer() -> Result<(), Error> {
    let mut h = Alarms::new();
    h.start_trace(1000);
    h.edge(1, 2)?;
    h.edge(2, 1)?;
    let why = h.why("cyclic(1)").unwrap();
    assert!(why.contains("edge(1, 2), from the host") && why.contains("rule `further`"), "{why}");
    h.remove().edge(1, 2)?;
    assert!(h.trace().unwrap().to_string().contains("removes cyclic(1)"));
    assert!(chr::visual::html(h.trace().unwrap()).contains("cyclic(1)"));
    let edges = [(0, 1), (1, 2), (2, 0), (2, 3)];
    chr::check(&Graph::new()).calls(edges, |h, &(from, to)| h.edge(from, to)).run().unwrap();
    Ok(())
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region(&'static str);

chr! {
    pub handler sales<G: Eq + std::hash::Hash> {
        #[removable] constraint sale(G, i64, note: f64);
    }
}

chr! {
    handler totals extends sales<Region> {
        #[derived] constraint total(Region, i64);
        #[derived] constraint empty(Region);
        #[derived] constraint share(Region, i64);

        rules {
            { sale(G, _, _) && let T = sum(A for sale(G, A, _)) } ==> {
                total(G, T) && if T == 0 { empty(G) }
            } add_up;
            { total(G, T) && !empty(G) } ==> { for n in 1..=2 { share(G, n * 100 / T) } };
        }
    }
}

#[test]
fn a_body_runs_only_where_the_lower_strata_let_it() -> Result<(), Error> {
    let mut h = Totals::new();
    let north = Region("north");
    h.sale(north.clone(), 5, 0.0)?;
    h.sale(north.clone(), -5, 0.0)?;
    h.sale(north.clone(), 50, 0.0)?;
    h.remove().sale(north.clone(), 5, 0.0)?;
    assert!(h.store().share().map(|(_, share)| *share).eq([2, 4]));
    let proof = h.proof().total(north, 45).unwrap();
    assert_eq!(proof.premises().count(), 2, "{proof}");
    h.audit()
}

static CALLS: AtomicU32 = AtomicU32::new(0);

chr! {
    handler unruly {
        #[removable] constraint seed(u32);
        #[removable] constraint coin();
        #[derived] constraint number(u32);
        #[derived] constraint toss(u32);

        rules {
            { seed(N) }            ==> { number(N) };
            if N > 0 { number(N) } ==> { number(N.wrapping_add(1)) } count_up;
            { coin() }             ==> { toss(CALLS.fetch_add(1, Ordering::Relaxed)) };
        }
    }
}

#[test]
fn an_endless_or_unrepeatable_derivation_is_an_error() -> Result<(), Error> {
    let mut h = Unruly::new();
    h.set_firing_budget(Some(1000));
    let error = h.seed(1).unwrap_err();
    assert_eq!((error.kind(), error.rule().unwrap().name()), (ErrorKind::Budget, "count_up"));
    h.seed(0)?;
    h.coin()?;
    assert_eq!(h.remove().coin().unwrap_err().kind(), ErrorKind::Invalid);
    h.cancel_on(Arc::new(AtomicBool::new(true)));
    assert!(h.proof().number(0).is_some());
    assert_eq!(h.to_string(), "seed(0)\nnumber(0)\ncoin()\ntoss(0)");
    Ok(())
}

#[test]
fn a_long_chain_is_derived_proved_and_withdrawn_on_a_small_stack() {
    on_small_stack(|| {
        let mut h = Unruly::new();
        h.seed(u32::MAX - 20_000).unwrap();
        assert_eq!(h.proof().number(0).unwrap().to_string().lines().count(), 20_003);
        h.remove().seed(u32::MAX - 20_000).unwrap();
        assert_eq!(h.to_string(), "true");
    });
}
