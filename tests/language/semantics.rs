use chr::prelude::*;

use crate::answer;

#[test]
fn a_post_is_active_before_the_rest_of_the_body_and_removed_heads_come_first() {
    chr! {
        handler order {
            context log: Vec<String>;
            constraint a(u8);
            constraint start();
            rules {
                { start() } <=> { a(1) && log.push("between".into()) && a(2) && log.push("end".into()) };
                { a(N) } ==> { log.push(format!("saw {N}")) };
                { a(Kept) &/& a(Removed) } <=> { log.push(format!("{Kept} removes {Removed}")) };
            }
        }
    }
    let mut h = Order::new();
    h.start().unwrap();
    assert_eq!(h.context(), &["saw 1", "between", "saw 2", "1 removes 2", "end"]);
}

#[test]
fn the_store_is_a_multiset_and_propagation_fires_once_for_each_tuple() {
    chr! {
        handler tuples {
            constraint item(Var<i64>);
            constraint pair();
            rules { { item(X) && item(X) } ==> { pair() }; }
        }
    }
    let mut h = Tuples::new();
    let (x, y) = (h.var(), h.var());
    h.item(x).unwrap();
    assert_eq!(h.store().pair().count(), 0);
    h.item(x).and(h.item(y)).unwrap();
    assert_eq!(h.store().pair().count(), 2);
    h.unify(x, y).and(h.unify(x, 1)).unwrap();
    assert_eq!(h.store().pair().count(), 3 * 2);
}

chr! {
    pub handler leq {
        constraint leq(Var<i64>, Var<i64>);
        rules {
            { leq(X, X) }               <=> { true };
            { leq(X, Y) && leq(Y, X) }  <=> { X = Y };
            { leq(X, Y) &/& leq(X, Y) } <=> { true };
            { leq(X, Y) && leq(Y, Z) }  ==> { leq(X, Z) };
            if ground(X) && ground(Y) { leq(X, Y) } <=> { value(X) <= value(Y) };
        }
    }
}

#[test]
fn a_ring_of_80_collapses() {
    let mut h = Leq::new();
    let ring: Vec<Var<i64>> = (0..80).map(|_| h.var()).collect();
    (0..80).try_for_each(|i| h.leq(ring[i], ring[(i + 1) % 80])).unwrap();
    assert!(ring.iter().all(|&var| h.equal(var, ring[0])));
    assert_eq!(answer(&h), "true");
}

#[test]
fn transitivity_may_come_before_idempotence() {
    chr! {
        handler eager {
            constraint leq(Var<i64>, Var<i64>);
            rules {
                { leq(X, X) }               <=> { true };
                { leq(X, Y) && leq(Y, X) }  <=> { X = Y };
                { leq(X, Y) && leq(Y, Z) }  ==> { leq(X, Z) };
                { leq(X, Y) &/& leq(X, Y) } <=> { true };
            }
            goal cycle {
                variable Var<i64> X, Y, Z;
                leq(X, Y) && leq(Z, X) && leq(Y, Z)
            }
        }
    }
    let mut h = Eager::new();
    h.cycle().unwrap();
    assert_eq!(answer(&h), "Y = X, Z = X");
}

#[test]
fn an_equation_wakes_before_the_body_goes_on() {
    chr! {
        handler relay {
            constraint copy(Var<i64>, Var<i64>);
            constraint result(i64);
            rules { if bound(From) { copy(From, To) } <=> { To = value(From) + 1 }; }
            goal run {
                variable Var<i64> X, Y;
                copy(X, Y) && X = 1 && result(value(Y))
            }
        }
    }
    let mut h = Relay::new();
    h.run().unwrap();
    assert_eq!(answer(&h), "X = 1, Y = 2, result(2)");
}
