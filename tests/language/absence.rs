//! Absent heads.

use chr::prelude::*;
use fastrand::Rng;

use crate::answer;
use crate::growth::{Counted, assert_linear};

chr! {
    handler credit {
        constraint held(u32, char);
        constraint overdue(u32, char);
        constraint released(u32);
        constraint pay(u32);
        constraint renew(u32);
        #[deferred] constraint later();
        constraint saw_released(bool);

        rules {
            { held(Order, C) && !overdue(_, C) } <=> { released(Order) } release;
            { pay(I) && overdue(I, _) }          <=> { later() } settle;
            { renew(I) && overdue(I, C) }        <=> { overdue(I + 1, C) };
            { released(_) &/& later() }          <=> { saw_released(true) };
            { later() }                          <=> { true };
        }
    }
}

#[test]
fn the_last_removal_frees_a_match_before_the_agenda_runs() {
    let mut h = Credit::new();
    h.overdue(1, 'a').and(h.overdue(2, 'a')).and(h.held(7, 'a')).and(h.pay(1)).unwrap();
    assert_eq!(answer(&h), "overdue(2, 'a'), held(7, 'a')");
    let mark = h.checkpoint();
    for _ in 0..2 {
        h.pay(2).unwrap();
        assert_eq!(answer(&h), "released(7), saw_released(true)");
        h.backtrack(&mark).unwrap();
    }
}

#[test]
fn a_successor_or_a_batch_lets_nothing_through() {
    let mut h = Credit::new();
    h.overdue(1, 'a').and(h.held(7, 'a')).and(h.renew(1)).unwrap();
    h.batch(|h| h.pay(2).and(h.overdue(3, 'a'))).unwrap();
    assert_eq!(answer(&h), "held(7, 'a'), overdue(3, 'a')");
    h.batch(|h| h.pay(3).map(|()| assert_eq!(h.store().released().count(), 0))).unwrap();
    assert_eq!(h.store().released().count(), 1);
}

#[test]
fn the_trace_and_the_plan_show_a_freed_match() {
    let mut h = Credit::new();
    h.start_trace(100);
    h.overdue(1, 'a').and(h.held(7, 'a')).and(h.pay(1)).unwrap();
    let why = h.why("released(7)").unwrap();
    assert!(
        why.contains("pay(1), from the host") && why.contains("held(7, 'a') is freed for `release`"),
        "{why}"
    );
}

#[test]
fn a_propagation_fires_again_each_time_that_it_is_freed() {
    chr! {
        handler bell {
            context rings: u32;
            constraint bell();
            constraint hush();
            constraint lamp();
            rules {
                { bell() && !hush() }            ==> { rings += 1 };
                { lamp() && #[passive] !hush() } ==> { rings += 100 };
                { hush() }                       <=> { true };
            }
        }
    }
    let mut h = Bell::new();
    h.bell().and(h.lamp()).and(h.hush()).and(h.hush()).unwrap();
    assert_eq!(*h.context::<u32>(), 103);
}

#[test]
fn the_audit_finds_a_match_that_a_passive_absent_head_has_left() {
    chr! {
        handler gate {
            constraint wait();
            constraint shut();
            constraint open();
            rules {
                { wait() && #[passive] !shut() } <=> { true };
                { open() && shut() }             <=> { true };
            }
        }
    }
    let mut h = Gate::new();
    h.shut().and(h.wait()).and(h.audit()).and(h.open()).unwrap();
    assert!(h.audit().unwrap_err().to_string().contains("wait()"));
}

#[test]
fn an_equation_can_end_a_block() {
    chr! {
        handler settled {
            constraint done(u8);
            constraint open(u8, Var<u8>);
            constraint alone(Var<u8>);
            constraint other(Var<u8>);
            rules {
                { done(K) && !(open(K, X) if !bound(X)) } <=> { true };
                { alone(X) && !(other(Y) if !(X = Y)) }   <=> { true };
            }
        }
    }
    let mut h = Settled::new();
    let (x, y) = (h.named_var("X"), h.named_var("Y"));
    h.open(0, x).and(h.done(0)).and(h.other(y)).and(h.alone(x)).and(h.unify(x, y)).unwrap();
    assert_eq!(answer(&h), "Y = X, open(0, X), done(0), other(X)");
    h.unify(y, 1).unwrap();
    assert_eq!(answer(&h), "X = 1, Y = 1, open(0, 1), other(1)");
}

chr! {
    handler leaders {
        context announced: Vec<(u8, u8)>;
        constraint bid(lot: u8, #[ordered] price: u8);
        constraint ask(lot: u8, #[ordered(descending)] price: u8);
        constraint withdraw(u8, u8);

        rules {
            { withdraw(L, P) && bid(L, P) && ask(L, P) } <=> { true };
            { bid(L, P) && !(bid(L, Q) if Q > P) }       ==> { announced.push((L, P)) };
            { ask(L, P) && !(ask(L, Q) if P < Q) }       ==> { announced.push((L, P)) };
        }
    }
}

#[test]
fn the_highest_bids_are_announced_as_the_definition_says() {
    for seed in 0..300 {
        let (mut random, mut h) = (Rng::with_seed(seed), Leaders::new());
        let mut bids: Vec<(u8, u8)> = Vec::new();
        let highest = |bids: &[(u8, u8)], lot| bids.iter().copied().filter(|bid| bid.0 == lot).max();
        for _ in 0..40 {
            let expected = if bids.is_empty() || random.u8(..5) < 3 {
                let bid @ (lot, price) = (random.u8(..2), random.u8(..6));
                bids.push(bid);
                h.bid(lot, price).and(h.ask(lot, price)).unwrap();
                Vec::from_iter(highest(&bids, lot).filter(|best| *best == bid))
            } else {
                let bid @ (lot, price) = bids.swap_remove(random.usize(..bids.len()));
                h.withdraw(lot, price).unwrap();
                let best = highest(&bids, lot).filter(|best| *best < bid);
                bids.iter().copied().filter(|other| Some(*other) == best).collect()
            };
            let announced: Vec<(u8, u8)> = std::mem::take(h.context_mut());
            assert_eq!(announced, expected.repeat(2), "seed {seed}");
            h.audit().unwrap();
        }
    }
}

#[test]
fn an_extension_frees_the_matches_of_its_base() {
    chr! {
        handler amnesty extends credit {
            constraint forgive(char);
            rules { { forgive(C) &/& overdue(_, C) } <=> { true }; }
        }
    }
    let mut h = Amnesty::new();
    h.overdue(1, 'a').and(h.overdue(2, 'a')).and(h.held(7, 'a')).and(h.forgive('a')).unwrap();
    assert_eq!(answer(&h), "forgive('a'), released(7)");
}

#[test]
fn a_removal_costs_what_it_concerns() {
    chr! {
        handler facts {
            constraint fact(Counted);
            constraint follows(Counted);
            constraint withdraw(Counted);
            rules {
                { fact(F) && withdraw(F) } <=> { true };
                { follows(F) && !fact(F) } <=> { true };
            }
        }
    }
    assert_linear(|size| {
        let mut h = Facts::new();
        (0..size).try_for_each(|n| h.fact(Counted(n)).and(h.follows(Counted(n))))?;
        (0..size).try_for_each(|n| h.withdraw(Counted(n)))?;
        assert_eq!(answer(&h), "true");
        Ok(())
    });
}
