//! Work follows the job. Types that count how they are used stand in for a clock.

use std::cell::Cell;

use chr::prelude::*;

thread_local! {
    static STEPS: Cell<usize> = const { Cell::new(0) };
}

pub fn step() {
    STEPS.set(STEPS.get() + 1);
}

/// A conjunct that counts the pairs which come as far as the guard.
pub fn tried<A, B>(_: &A, _: &B) -> bool {
    step();
    true
}

pub fn steps_of(run: impl FnOnce()) -> usize {
    STEPS.set(0);
    run();
    STEPS.get()
}

/// Ten times the size may take at most fifteen times the steps.
#[track_caller]
pub fn assert_linear(run: impl Fn(u32) -> Result<(), chr::Error>) {
    let [small, large] = [200, 2000].map(|size| steps_of(|| run(size).unwrap()));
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

#[derive(Clone, Debug, Term)]
enum Op {
    Add,
    Scale(u32),
}

#[test]
fn constants_values_and_fields_are_keys() {
    chr! {
        handler keys {
            constraint fact(u32, Op, Var<u32>);
            constraint text(u32, Var<String>);
            constraint pair(u32, (u32, Var<u32>));
            constraint ask(u32);

            rules {
                if tried(&Id, &N) { ask(N) && fact(Id, Op::Add, _) }                  ==> { true };
                if tried(&Id, &N) { ask(N) && fact(Id, _, 0) }                        ==> { true };
                if tried(&Id, &N) { ask(N) && fact(Id, Op::Scale(N), _) }             ==> { true };
                if S = N.to_string() && tried(&Id, &N) { ask(N) && text(Id, S) }      ==> { true };
                if tried(&Id, &N) && value(P.1) == N { ask(N) && pair(Id, P) }        ==> { true };
                { ask(N) && !(fact(M, _, _) if tried(&M, &N) && N == M + 1) }         ==> { true };
            }
        }
    }
    assert_linear(|size| {
        let mut h = Keys::new();
        h.fact(0, Op::Add, 0)?;
        for n in 1..size {
            let x = h.var();
            h.fact(n, Op::Scale(n), n)
                .and(h.text(n, n.to_string()))
                .and(h.pair(n, (n, x)))
                .and(h.unify(x, n))?;
        }
        (0..size).try_for_each(|n| h.ask(n))
    });
}

#[test]
fn an_alias_wakes_the_other_side_only_for_the_rules_that_need_it() {
    chr! {
        handler graph {
            context chosen: Option<Var<u32>>;
            constraint differ(Var<u32>, Var<u32>);
            constraint report(Var<u32>);
            constraint pending(Var<u32>);
            constraint mine(Var<u32>);

            rules {
                if tried(&X, &Y) && X = Y { differ(X, Y) }   <=> { false };
                { report(X) && !(pending(Y) if !(X = Y)) }   <=> { true };
                if chosen.is_some_and(|it| it = X) { mine(X) } <=> { true };
            }
        }
    }
    assert_linear(|size| {
        let mut h = Graph::new();
        let [hub, chosen] = [h.var::<u32>(), h.var()];
        *h.context_mut() = Some(chosen);
        h.mine(hub)?;
        for _ in 0..size {
            let [other, alias] = [h.var::<u32>(), h.var()];
            h.differ(hub, other).and(h.unify(alias, hub))?;
        }
        h.unify(chosen, hub)?;
        assert_eq!(h.store().mine().count(), 0);
        Ok(())
    });
}

#[test]
fn a_failed_attempt_forgets_only_what_rested_on_it() {
    chr! {
        handler attempts {
            constraint attempt(Var<List>, Var<List>);
            constraint closed(Var<List>);

            rules {
                { attempt(Old, New) } <=> { try { New = List::Nil && closed(New) && closed(Old) && false } else { true } };
                if ground(L) { closed(L) } <=> { true };
                { closed(_) } <=> { true };
            }
        }
    }
    for is_closed in [true, false] {
        assert_linear(|size| {
            let mut h = Attempts::new();
            let _open = h.checkpoint();
            let cells: Vec<Var<List>> = (0..=size).map(|_| h.var()).collect();
            cells.windows(2).try_for_each(|pair| h.unify(pair[0], List::Cons(Counted(0), pair[1])))?;
            if is_closed {
                h.unify(cells[size as usize], List::Nil)?;
            }
            let new = h.var();
            (0..size).try_for_each(|_| h.attempt(cells[0], new))
        });
    }
}
