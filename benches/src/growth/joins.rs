//! Joins, indexes and histories.

use chr::prelude::*;

use super::Checked;

#[derive(Clone, Debug, Term)]
enum Kind {
    Short(Var<i64>),
    Long(i64),
}

chr! {
    handler events {
        context seen: i64;
        constraint event(Var<Kind>);

        rules {
            if bound(K) { event(K) }  ==> { seen += 1 };
            { event(Kind::Short(_)) } <=> { true };
        }
    }
}

/// Many tuples stay in the history, and then many die at once.
pub fn dead_history(size: i64) -> Checked {
    let mut h = Events::new();
    let x = h.var();
    (0..size).try_for_each(|number| h.event(Kind::Long(number)))?;
    (0..size).try_for_each(|_| h.event(Kind::Short(x)))?;
    Ok(*h.context())
}

chr! {
    handler joins {
        constraint at(i64);
        constraint cell(i64, i64);
        constraint op(i64);
        constraint go();
        constraint size(i64, i64);
        constraint count(i64, i64);
        constraint pair(Var<i64>, Var<i64>);
        constraint listener(Var<i64>);
        constraint speaker(Var<i64>);
        constraint member(u64);

        rules {
            { at(C) && cell(C, S) &/& op(S) }      <=> { true };
            { go() && size(B, N) &/& count(B, N) } <=> { true };
            { go() }                               <=> { true };
            { pair(X, X) }                         <=> { true };
            { speaker(X) && #[passive] listener(X) } <=> { true };
            { member(X) &/& member(X) }            <=> { true };
        }
    }
}

/// Each `op` fits every `cell`, and there is no `at`, or one that is nowhere.
pub fn empty_partner(size: i64) -> Checked {
    let mut h = Joins::new();
    (0..size).try_for_each(|place| h.cell(place, 0))?;
    (0..size / 2).try_for_each(|_| h.op(0))?;
    h.at(-1)?;
    (size / 2..size).try_for_each(|_| h.op(0))?;
    Ok(h.store().op().count() as i64)
}

/// Neither partner has a key, and one of the two stores is large.
pub fn uneven_stores(size: i64) -> Checked {
    let mut h = Joins::new();
    (0..size).try_for_each(|block| h.size(block, 1))?;
    for block in 0..size {
        h.count(block, 1)?;
        h.go()?;
    }
    Ok((h.store().size().count() - h.store().count().count()) as i64)
}

/// One variable is in many constraints, and another rule has a passive head.
pub fn passive_elsewhere(size: i64) -> Checked {
    let mut h = Joins::new();
    let hub = h.var();
    for _ in 0..size {
        let other = h.var();
        h.pair(hub, other)?;
    }
    for _ in 0..size {
        let alias = h.var::<i64>();
        h.unify(alias, hub)?;
    }
    Ok(h.store().pair().count() as i64)
}

/// Keys that a multiplicative hash with no secret would send to one place.
pub fn crafted_keys(size: i64) -> Checked {
    let mut h = Joins::new();
    (0..size as u64).try_for_each(|i| h.member(i << 32 | (i * 0x7f4a_7c15) & 0xffff_ffff))?;
    Ok(h.store().member().count() as i64)
}

chr! {
    handler readings {
        constraint reading(i64, i64);
        constraint rise(i64);

        rules {
            if Old < New && Now == Then + 1 { reading(Then, Old) && reading(Now, New) } ==> { rise(Now) };
        }
    }
}

/// The partner's key is inside a sum, which comes late in the guard.
pub fn neighbours(size: i64) -> Checked {
    let mut h = Readings::new();
    (0..=size).try_for_each(|time| h.reading(time, time))?;
    Ok(h.store().rise().count() as i64)
}

#[derive(Clone, Debug)]
struct Customer {
    id: i64,
    limit: i64,
}

#[derive(Clone, Debug)]
enum Request {
    Order { customer: i64, total: i64 },
    Review(Customer),
}

chr! {
    handler shop {
        context answered: i64;
        constraint customer(Customer);
        constraint request(Request);

        rules {
            if Total <= C.limit && Id == C.id
            { customer(C) &/& request(Request::Order { customer: Id, total: Total }) } <=> { answered += 1 };

            if Old.id == New.id
            { customer(Old) && request(Request::Review(New)) } <=> { answered += 1 && customer(New) };
        }
    }
}

/// Each key is a field of a struct, or is inside a pattern.
pub fn records(size: i64) -> Checked {
    let mut h = Shop::new();
    (0..size).try_for_each(|id| h.request(Request::Order { customer: id, total: 50 }))?;
    (0..size).try_for_each(|id| h.customer(Customer { id, limit: 10 }))?;
    (0..size).try_for_each(|id| h.request(Request::Review(Customer { id, limit: 100 })))?;
    Ok(*h.context())
}
