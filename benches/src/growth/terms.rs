//! Long and shared terms.

use chr::prelude::*;

use super::Checked;

#[derive(Clone, Debug, Term)]
pub enum List {
    Nil,
    Cons(u64, Var<List>),
}

#[derive(Clone, Debug, Term)]
enum Ty {
    Int,
    Fun(Var<Ty>, Var<Ty>),
}

chr! {
    handler terms {
        constraint take(Var<List>);
        constraint go();
        constraint is_int(Var<Ty>);
        constraint set(Var<List>);
        constraint open(Var<i64>);

        rules {
            { take(List::Cons(_, Tail)) && go() } <=> { take(Tail) };
            { is_int(Ty::Int) }                   <=> { true };
            { set(X) &/& set(X) }                 <=> { true };
            { open(0) }                           <=> { true };
        }
    }
}

fn list(h: &mut Terms, items: impl DoubleEndedIterator<Item = u64>) -> Result<Var<List>, chr::Error> {
    let mut list = h.var();
    h.unify(list, List::Nil)?;
    for item in items.rev() {
        let longer = h.var();
        h.unify(longer, List::Cons(item, list))?;
        list = longer;
    }
    Ok(list)
}

/// Each step stores the rest of a list.
pub fn ground_list(size: i64) -> Checked {
    let mut h = Terms::new();
    let all = list(&mut h, 0..size as u64)?;
    h.take(all)?;
    (0..2 * size).try_for_each(|_| h.go())?;
    Ok(h.store().go().count() as i64)
}

/// A type whose tree doubles at each step.
pub fn shared_type(size: i64) -> Checked {
    let mut h = Terms::new();
    let mut outer = h.var();
    h.is_int(outer)?;
    for _ in 0..size {
        let inner = h.var();
        h.unify(outer, Ty::Fun(inner, inner))?;
        outer = inner;
    }
    Ok(h.store().is_int().count() as i64)
}

/// Lists that differ only at their ends, as keys.
pub fn long_keys(size: i64) -> Checked {
    let mut h = Terms::new();
    for last in 0..size as u64 {
        let key = list(&mut h, (0..40).chain([last]))?;
        h.set(key)?;
    }
    Ok(h.store().set().count() as i64)
}

/// A trace prints each variable by its name.
pub fn named_variables(size: i64) -> Checked {
    let mut h = Terms::new();
    h.start_trace(usize::MAX);
    for number in 0..size {
        let x = h.named_var(format!("X{number}"));
        h.open(x)?;
        h.unify(x, 1)?;
    }
    Ok(h.store().open().count() as i64)
}
