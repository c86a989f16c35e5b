//! Work follows the job. Types that count how they are used stand in for a clock.

use std::cell::Cell;

use chr::prelude::*;

thread_local! {
    static STEPS: Cell<usize> = const { Cell::new(0) };
}

pub fn step() {
    STEPS.set(STEPS.get() + 1);
}

/// Ten times the size may take at most fifteen times the steps.
#[track_caller]
pub fn assert_linear(run: impl Fn(u32) -> Result<(), chr::Error>) {
    let [small, large] = [200, 2000].map(|size| {
        STEPS.set(0);
        run(size).unwrap();
        STEPS.get()
    });
    assert!(small > 0 && large <= 15 * small, "{small} steps, and then {large}");
}

/// A number that counts each time that it is copied, compared, hashed or searched for variables.
#[derive(Debug, Term)]
#[term(by = Self::content)]
pub struct Counted(pub u32);

impl Counted {
    fn content(&self) -> u32 {
        step();
        self.0
    }
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        Self(self.content())
    }
}

#[derive(Clone, Debug, Term)]
enum List {
    Nil,
    Cons(Counted, Var<List>),
}

chr! {
    handler lists {
        constraint take(Var<List>);
        constraint go();
        constraint set(Var<List>);
        constraint closed(Var<List>);
        constraint first_of(Vec<(Counted, Var<u8>)>);

        rules {
            { take(List::Cons(_, Tail)) && go() } <=> { take(Tail) };
            { set(X) &/& set(X) }                 <=> { true };
            if ground(X) { closed(X) }            <=> { true };
            if bound(Items[0].1) { first_of(Items) } <=> { true };
        }
    }
}

/// Each tail of a list, the shortest first.
fn tails(h: &mut Lists, length: u32) -> Result<Vec<Var<List>>, chr::Error> {
    let tails: Vec<Var<List>> = (0..=length).map(|_| h.var()).collect();
    h.unify(tails[0], List::Nil)?;
    tails.windows(2).try_for_each(|pair| h.unify(pair[1], List::Cons(Counted(0), pair[0])))?;
    Ok(tails)
}

#[test]
fn a_list_costs_what_is_touched_of_it() {
    assert_linear(|size| {
        let mut h = Lists::new();
        let tails = tails(&mut h, size)?;
        h.take(tails[size as usize])?;
        tails.into_iter().try_for_each(|tail| h.go().and(h.set(tail)).and(h.closed(tail)))
    });
}

#[test]
fn a_list_that_grows_at_its_end_is_not_walked_from_its_start() {
    assert_linear(|size| {
        let mut h = Lists::new();
        let mut end = h.var();
        h.closed(end)?;
        (0..size).try_for_each(|_| {
            let next = h.var();
            h.unify(std::mem::replace(&mut end, next), List::Cons(Counted(0), next))
        })
    });
}

#[test]
fn a_woken_constraint_is_not_copied_unless_a_rule_may_fire() {
    assert_linear(|size| {
        let mut h = Lists::new();
        let variables: Vec<Var<u8>> = (0..size).map(|_| h.var()).collect();
        h.first_of(variables.iter().map(|&x| (Counted(0), x)).collect())?;
        variables.into_iter().rev().try_for_each(|x| h.unify(x, 0))
    });
}

chr! {
    handler joins {
        constraint at(Counted);
        constraint cell(Counted, Counted);
        constraint op(Counted);
        constraint go();
        constraint size(Counted, Counted);
        constraint count(Counted, Counted);

        rules {
            { at(C) && cell(C, S) &/& op(S) }      <=> { true };
            { go() && size(B, N) &/& count(B, N) } <=> { true };
            { go() }                               <=> { true };
        }
    }
}

#[test]
fn a_join_starts_with_the_partner_that_has_few_candidates() {
    for has_one in [false, true] {
        assert_linear(|size| {
            let mut h = Joins::new();
            if has_one {
                h.at(Counted(size))?;
            }
            (0..size).try_for_each(|place| h.cell(Counted(place), Counted(0)))?;
            (0..size).try_for_each(|_| h.op(Counted(0)))
        });
    }
    for flipped in [false, true] {
        assert_linear(|size| {
            let mut h = Joins::new();
            let mut post = |is_size, block| match is_size {
                true => h.size(Counted(block), Counted(1)),
                false => h.count(Counted(block), Counted(1)),
            };
            (0..size).try_for_each(|block| post(flipped, block))?;
            post(!flipped, size)?;
            (0..size).try_for_each(|_| h.go())
        });
    }
}
