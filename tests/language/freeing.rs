//! A removal finds each match that it frees, and passes over those that it cannot.

use chr::prelude::*;

use crate::answer;
use crate::growth::{assert_linear, tried};

#[test]
fn a_constraint_that_blocks_all_the_others_is_itself_freed() {
    chr! {
        handler last {
            constraint runner(#[ordered] u32, pace: u32);
            constraint finish(u32);
            constraint alone(u32);
            constraint unbeaten(u32);

            rules {
                { runner(N, _) && finish(N) }                    <=> { true };
                { runner(N, _) && !(runner(_, P) if P > 0) }     ==> { alone(N) };
                { runner(N, _) && !(runner(_, P) if P > N) }     ==> { unbeaten(N) };
            }
        }
    }
    let mut h = Last::new();
    h.runner(9, 100).and(h.runner(5, 0)).and(h.runner(1, 10)).and(h.runner(0, 0)).and(h.finish(9)).unwrap();
    h.audit().unwrap();
    assert!(h.store().alone().eq([&9, &1]));
    assert!(h.store().unbeaten().eq([&9, &1]));
}

#[test]
fn an_equation_that_changes_the_alternative_frees_the_match() {
    chr! {
        handler rooms {
            constraint booking((Var<u8>, Var<u8>, u32, u32));
            constraint want(u32);
            rules { { want(Room) && !booking((0, _, Room, _) | (_, _, _, Room)) } <=> { true }; }
        }
    }
    let mut h = Rooms::new();
    let [x, y] = [h.var(), h.var()];
    h.booking((x, y, 5, 7)).and(h.want(7)).unwrap();
    assert_eq!(h.store().want().count(), 1);
    h.unify(x, y).and(h.unify(y, 0)).unwrap();
    assert_eq!(h.store().want().count(), 0);
}

#[test]
fn the_guard_protects_the_condition_of_an_absent_head() {
    chr! {
        handler shares {
            constraint people(u32);
            constraint veto(u32);
            constraint lift(u32);

            rules {
                { veto(Share) && lift(Share) }                                     <=> { true };
                if N > 0 { people(N) && !(veto(Share) if Share == 12 / N) }        <=> { true };
            }
        }
    }
    let mut h = Shares::new();
    h.veto(4).and(h.people(0)).and(h.people(3)).and(h.lift(4)).unwrap();
    assert_eq!(answer(&h), "people(0)");
}

#[test]
fn a_removal_stops_where_all_the_rest_is_still_blocked() {
    chr! {
        handler barriers {
            constraint running(team: u32, id: u32);
            constraint finish(u32);
            constraint waiting(team: u32, id: u32);
            constraint ready(id: u32);
            constraint sale(#[ordered] u32);
            constraint greatest(u32);

            rules {
                { running(_, Id) && finish(Id) } <=> { true };
                if tried(&T, &0) { waiting(T, _) && !running(T, _) }                       ==> { true };
                if tried(&0, &0) { waiting(_, Id) && ready(Id) && !(running(_, R) if R > 0) } ==> { true };

                { sale(A) && greatest(A) && finish(_) } <=> { true };
                if tried(&0, &0) { sale(A) && !greatest(_) && !(sale(B) if B > A) }        ==> { greatest(A) };
            }
        }
    }
    assert_linear(|size| {
        let mut h = Barriers::new();
        (0..size).try_for_each(|id| h.running(id % 2, id).and(h.waiting(id % 2, id)).and(h.ready(id)))?;
        (0..size).try_for_each(|id| h.finish(id))?;
        (0..size).rev().try_for_each(|amount| h.sale(amount))?;
        (1..size).try_for_each(|_| h.finish(0))?;
        assert!(h.store().greatest().eq([&0]));
        Ok(())
    });
}

#[test]
fn freed_matches_go_by_the_order_of_the_rules() {
    chr! {
        handler doors {
            constraint lock(u32);
            constraint open(u32);
            constraint guest(u32);
            constraint owner(u32);
            constraint entered(&'static str, u32);

            rules {
                { lock(D) && open(D) }  <=> { true };
                { owner(D) && !lock(D) } <=> { entered("owner", D) };
                { guest(D) && !lock(D) } <=> { entered("guest", D) && open(D + 1) };
            }
        }
    }
    let mut h = Doors::new();
    h.lock(1).and(h.lock(2)).and(h.guest(1)).and(h.guest(1)).and(h.owner(2)).and(h.owner(1)).unwrap();
    h.open(1).unwrap();
    assert!(h.store().entered().eq([(&"owner", &1), (&"guest", &1), (&"owner", &2), (&"guest", &1)]));
}
