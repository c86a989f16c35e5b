//! Which transient constraints are compiled into the bodies that post them.
//!
//! An event then costs what its rules do, with no call and no copy of its arguments. So a solver can be
//! cut into small rules at no price.

use super::effects::activated;
use super::occurrences::Reachable;
use crate::outline::{ConstraintId, Program};

/// An event with several posts is inlined if that makes no more than this many further copies of occurrences.
const MOST_COPIED_OCCURRENCES: usize = 32;

/// For each constraint. `loops` has those that post each other last.
pub fn choose(program: &Program, reachable: &Reachable, loops: &[Vec<ConstraintId>]) -> Vec<bool> {
    let posts_of =
        |id| reachable.live(id).flat_map(|it| activated(program, &program.rules[it.rule])).collect();
    let posts: Vec<Vec<ConstraintId>> = program.constraint_ids().map(posts_of).collect();
    let is_candidate = |id: ConstraintId| {
        let constraint = &program.constraints[id];
        let is_in_loop = loops.iter().any(|members| members.contains(&id));
        // A call costs little beside a walk over partners, and a copy of that would crowd the body.
        let walks_over_partners = reachable.live(id).any(|it| {
            let heads = &program.rules[it.rule].heads;
            heads.len() > 1 && !heads[it.head].is_removed
        });
        constraint.is_transient
            && !walks_over_partners
            && !constraint.is_deferred()
            && !is_in_loop
            && !program.has_plain_plan()
    };
    let states =
        program.constraint_ids().map(|id| if is_candidate(id) { State::Open } else { State::Called });
    let mut chooser = Chooser { reachable, posts: &posts, states: states.collect() };
    program.constraint_ids().map(|id| chooser.decide(id).is_some()).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Open,
    Deciding,
    Called,
    /// With so many occurrences, those of the events that are inlined into it included.
    Inlined(usize),
}

struct Chooser<'a> {
    reachable: &'a Reachable,
    posts: &'a [Vec<ConstraintId>],
    states: Vec<State>,
}

impl Chooser<'_> {
    /// How many occurrences a post of the constraint brings into a body, if it is inlined.
    fn decide(&mut self, id: ConstraintId) -> Option<usize> {
        match self.states[id] {
            State::Open => self.states[id] = State::Deciding,
            // It leads back to itself, and so must be a function.
            State::Deciding => self.states[id] = State::Called,
            State::Called | State::Inlined(_) => {}
        }
        if self.states[id] == State::Deciding {
            let inner: usize = self.posts[id].iter().filter_map(|&posted| self.decide(posted)).sum();
            let size = self.reachable.live(id).count() + inner;
            let posts = self.posts.iter().flatten().filter(|&&posted| posted == id).count();
            let pays = posts.saturating_sub(1) * size <= MOST_COPIED_OCCURRENCES;
            self.states[id] =
                if pays && self.states[id] == State::Deciding { State::Inlined(size) } else { State::Called };
        }
        if let State::Inlined(size) = self.states[id] { Some(size) } else { None }
    }
}
