use std::any::Any;
use std::fmt::Debug;

use chr_runtime::Error;

/// Splits a state into cases that do not overlap and that leave out no solution.
pub trait Branching<S>: Clone + Send + Sync {
    /// One case.
    type Decision: Debug + Send + Sync + 'static;

    /// The cases, best first, or `None` if this branching has nothing left to decide, here or
    /// below. No cases is a dead end.
    ///
    /// `last` is the decision that led here, if this branching made it.
    fn branch(
        &mut self,
        state: &S,
        last: Option<&Self::Decision>,
    ) -> Result<Option<Vec<Self::Decision>>, Error>;

    /// Enters a case. A failure is a dead end, and any other error ends the search.
    fn apply(&mut self, state: &mut S, decision: &Self::Decision) -> Result<(), Error>;

    /// Whether this is one of two cases that split the domain of one variable, by a bound or by a value,
    /// and do nothing else. A search that [learns](crate::Search::learn) jumps back over such a decision,
    /// and restarts from above it. Any other it leaves only when all its cases are done.
    fn is_split(&self, decision: &Self::Decision) -> bool {
        let _ = decision;
        false
    }

    /// Whether `apply` makes one narrowing, tells the solver that this is the decision, and does nothing else.
    /// A learner must watch any other decision rule by rule.
    #[doc(hidden)]
    fn only_narrows(&self, decision: &Self::Decision) -> bool {
        let _ = decision;
        false
    }

    /// A search that learns has restarted, or any search visits a neighbourhood. There have been so many restarts.
    #[doc(hidden)]
    fn begin_run(&mut self, restarts: u64) {
        let _ = restarts;
    }

    /// How a trace shows a decision that is about to be applied.
    fn describe(&self, state: &S, decision: &Self::Decision) -> String {
        let _ = state;
        format!("{decision:?}")
    }
}

/// The cases at one node, whichever branching they are from.
pub(crate) struct Cases {
    /// Its place among the branchings of the search. A choice of the state's own has the place
    /// of the branching that was in turn, and no decisions.
    pub branching: usize,
    pub count: usize,
    pub decisions: Option<Box<dyn Any + Send + Sync>>,
}

impl Cases {
    pub fn of<D: Send + Sync + 'static>(branching: usize, decisions: Vec<D>) -> Self {
        Self { branching, count: decisions.len(), decisions: Some(Box::new(decisions)) }
    }
}

/// [`Branching`], as a trait object.
pub(crate) trait AnyBranching<S>: Send + Sync {
    fn branch(
        &mut self,
        state: &S,
        place: usize,
        last: Option<(&Cases, usize)>,
    ) -> Result<Option<Cases>, Error>;
    fn apply(&mut self, state: &mut S, cases: &Cases, case: usize) -> Result<(), Error>;
    fn is_split(&self, cases: &Cases) -> bool;
    fn only_narrows(&self, cases: &Cases, case: usize) -> bool;
    fn begin_run(&mut self, restarts: u64);
    fn describe(&self, state: &S, cases: &Cases, case: usize) -> String;
    fn duplicate<'a>(&self) -> Box<dyn AnyBranching<S> + 'a>
    where
        Self: 'a;
}

fn decision<D: 'static>(cases: &Cases, case: usize) -> Option<&D> {
    cases.decisions.as_ref()?.downcast_ref::<Vec<D>>()?.get(case)
}

impl<S, B: Branching<S>> AnyBranching<S> for B {
    fn branch(
        &mut self,
        state: &S,
        place: usize,
        last: Option<(&Cases, usize)>,
    ) -> Result<Option<Cases>, Error> {
        let last = last
            .filter(|(cases, _)| cases.branching == place)
            .and_then(|(cases, case)| decision(cases, case));
        let decisions = Branching::branch(self, state, last)?;
        Ok(decisions.map(|decisions| Cases::of(place, decisions)))
    }

    fn apply(&mut self, state: &mut S, cases: &Cases, case: usize) -> Result<(), Error> {
        Branching::apply(
            self,
            state,
            decision(cases, case).expect("cases go back to the branching that made them"),
        )
    }

    fn is_split(&self, cases: &Cases) -> bool {
        cases.count == 2 && decision(cases, 0).is_some_and(|first| Branching::is_split(self, first))
    }

    fn only_narrows(&self, cases: &Cases, case: usize) -> bool {
        decision(cases, case).is_some_and(|decision| Branching::only_narrows(self, decision))
    }

    fn begin_run(&mut self, restarts: u64) {
        Branching::begin_run(self, restarts);
    }

    fn describe(&self, state: &S, cases: &Cases, case: usize) -> String {
        decision(cases, case).map(|decision| Branching::describe(self, state, decision)).unwrap_or_default()
    }

    fn duplicate<'a>(&self) -> Box<dyn AnyBranching<S> + 'a>
    where
        Self: 'a,
    {
        Box::new(self.clone())
    }
}

/// The branchings of a search, each of which takes over when the one before is done.
pub(crate) struct Branchings<'a, S>(pub Vec<Box<dyn AnyBranching<S> + 'a>>);

impl<'a, S: crate::Backtrack + 'a> Branchings<'a, S> {
    /// `None` at a solution.
    pub fn branch(&mut self, state: &S, last: Option<(&Cases, usize)>) -> Result<Option<Cases>, Error> {
        let first = last.map_or(0, |(cases, _)| cases.branching);
        if let Some(count) = state.pending_branches() {
            return Ok(Some(Cases { branching: first, count, decisions: None }));
        }
        let mut open = self.0.iter_mut().enumerate().skip(first);
        open.find_map(|(place, branching)| branching.branch(state, place, last).transpose()).transpose()
    }

    pub fn apply(&mut self, state: &mut S, cases: &Cases, case: usize) -> Result<(), Error> {
        match cases.decisions {
            Some(_) => self.0[cases.branching].apply(state, cases, case),
            None => state.take_branch(case),
        }
    }

    pub fn is_split(&self, cases: &Cases) -> bool {
        cases.decisions.is_some() && self.0[cases.branching].is_split(cases)
    }

    pub fn only_narrows(&self, cases: &Cases, case: usize) -> bool {
        cases.decisions.is_some() && self.0[cases.branching].only_narrows(cases, case)
    }

    pub fn begin_run(&mut self, restarts: u64) {
        self.0.iter_mut().for_each(|branching| branching.begin_run(restarts));
    }

    pub fn describe(&self, state: &S, cases: &Cases, case: usize) -> String {
        match cases.decisions {
            Some(_) => self.0[cases.branching].describe(state, cases, case),
            None => format!("branch {} of {}", case + 1, cases.count),
        }
    }
}

impl<'a, S: 'a> Clone for Branchings<'a, S> {
    fn clone(&self) -> Self {
        Self(self.0.iter().map(|branching| branching.duplicate()).collect())
    }
}
