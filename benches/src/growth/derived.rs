//! Derived constraints and aggregates: an update costs what it changes.

use chr::prelude::*;

use super::Checked;

chr! {
    handler network {
        #[removable] constraint edge(i64, i64);
        #[derived] #[watched] constraint reach(i64, i64);
        constraint source(i64);
        #[derived] constraint served(i64);

        rules {
            { edge(X, Y) && source(X) }   ==> { reach(X, Y) };
            { reach(X, Y) && edge(Y, Z) } ==> { reach(X, Z) };
            { reach(_, Y) }               ==> { served(Y) };
        }
    }
}

/// Each node of a ring has an edge to eight others. Each node in turn loses an edge, and gets it back.
pub fn dense_cuts(size: i64) -> Checked {
    let mut h = Network::new();
    let target = |node: i64, edge: i64| (node * [1, 2, 3, 5, 7, 11, 13, 17][edge as usize] + edge + 1) % size;
    (0..4).try_for_each(|node| h.source(node))?;
    for node in 0..size {
        (0..8).try_for_each(|edge| h.edge(node, target(node, edge)))?;
    }
    h.take_changes();
    let mut changes = 0;
    for node in 0..size {
        h.remove().edge(node, target(node, 1 + node % 7))?;
        changes += h.take_changes().removed().reach().count() as i64;
        h.edge(node, target(node, 1 + node % 7))?;
    }
    Ok(h.store().served().count() as i64 + changes)
}

chr! {
    handler shop {
        #[removable] constraint sale(group: i64, #[ordered] amount: i64);
        #[derived] constraint total(i64, i64);
        #[derived] constraint largest(i64);

        rules {
            { sale(G, _) && let T = sum(A for sale(G, A)) } ==> { total(G, T) };
            { sale(_, A) && !(sale(_, B) if B > A) }        ==> { largest(A) };
        }
    }
}

/// Two groups get all the sales, and then lose the larger half, the largest first.
pub fn group_totals(size: i64) -> Checked {
    let mut h = Shop::new();
    (1..=2 * size).try_for_each(|amount| h.sale(amount % 2, amount))?;
    (size + 1..=2 * size).rev().try_for_each(|amount| h.remove().sale(amount % 2, amount).map(drop))?;
    Ok(h.store().total().map(|(_, total)| total).sum::<i64>() - h.store().largest().sum::<i64>())
}

chr! {
    handler exchange {
        context quotes: i64;
        constraint buyer(i64);
        constraint threshold(i64);
        #[removable] constraint ask(i64);

        rules {
            { buyer(_) && let Some(_) = min(P for ask(P)) }      ==> { quotes += 1 };
            { threshold(T) && let 1.. = count(ask(P) if P > T) } ==> { quotes += 1 };
        }
    }
}

/// Many buyers watch a least price that stays, and one count has a condition on its rule's head.
pub fn steady_minimum(size: i64) -> Checked {
    let mut h = Exchange::new();
    h.threshold(0)?;
    (0..size).try_for_each(|buyer| h.buyer(buyer))?;
    (0..=size).try_for_each(|price| h.ask(price))?;
    (1..=size).try_for_each(|price| h.remove().ask(price).map(drop))?;
    Ok(*h.context())
}
