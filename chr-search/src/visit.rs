//! Large-neighbourhood search. A *visit* to a neighbourhood is a small search of its own: the whole search is set
//! aside, and the same loop runs on a root that keeps a part of the best solution.

use std::mem::replace;
use std::ops::RangeInclusive;

use chr_runtime::Error;

use crate::explore::DepthFirst;
use crate::itinerary::Ending;
use crate::leap::Leaps;
use crate::learning::Learning;
use crate::walker::Blocked;
use crate::{Backtrack, Exploration, Search, Statistics};

/// What a search knows of the tree that it is in.
struct Course<'a, S: Backtrack> {
    exploration: Box<dyn Exploration<S> + 'a>,
    learning: Option<Box<Learning<'a, S>>>,
    wanted: RangeInclusive<i64>,
    floor: i64,
    leaps: Leaps,
    aim: Option<i64>,
    at_top: bool,
}

pub(crate) struct Visit<'a, S: Backtrack> {
    whole: Course<'a, S>,
    neighbourhood: usize,
    before: Statistics,
    gives_up_at: u64,
}

impl<'a, S: Backtrack> Search<'a, S> {
    /// Begins or ends a visit, if it is time. Returns whether it has.
    #[inline]
    pub(crate) fn change_course(&mut self) -> Result<bool, Error> {
        match &self.visit {
            Some(visit) if self.statistics.failures >= visit.gives_up_at => self.end_visit(Ending::GivenUp),
            None if self.itinerary.is_visit_due(&self.statistics) && self.can_pause() => {
                self.begin_visit()?
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether there is a solution to improve, and the whole search is not about to end.
    fn can_pause(&self) -> bool {
        let is_ending = self.learning.as_ref().is_some_and(|learning| learning.is_ending());
        self.best_cost().is_some() && !is_ending && !self.at_top
    }

    fn swap_course(&mut self, course: Course<'a, S>) -> Course<'a, S> {
        Course {
            exploration: replace(&mut self.exploration, course.exploration),
            learning: replace(&mut self.learning, course.learning),
            wanted: replace(&mut self.walker.wanted, course.wanted),
            floor: replace(&mut self.floor, course.floor),
            leaps: replace(&mut self.leaps, course.leaps),
            aim: replace(&mut self.aim, course.aim),
            at_top: replace(&mut self.at_top, course.at_top),
        }
    }

    fn begin_visit(&mut self) -> Result<(), Error> {
        // A search that learns goes on from its root. Any other finds its way back to where it was.
        match &mut self.learning {
            Some(learning) => learning.return_to_root(self.walker.state),
            None => self.walker.rewind(),
        }
        let learner = self.learning.as_ref().map(|learning| learning.learner.fresh());
        let whole = self.swap_course(Course {
            exploration: Box::new(DepthFirst::default()),
            learning: learner.map(|learner| Box::new(Learning::new(learner))),
            wanted: self.floor..=i64::MAX,
            floor: self.floor,
            leaps: Leaps::default(),
            aim: None,
            at_top: true,
        });
        let (number, neighbourhood, mut draw) = self.itinerary.choose();
        let gives_up_at = self.statistics.failures + self.itinerary.failures_allowed();
        self.visit = Some(Visit { whole, neighbourhood: number, before: self.statistics, gives_up_at });
        self.statistics.restarts += 1;
        self.walker.branchings.begin_run(self.statistics.restarts);

        let can_improve = self.lower_ceiling();
        let entered = self.walker.enter_base(|state| neighbourhood.keep(state, &mut draw));
        match can_improve.and(entered) {
            Ok(()) => {}
            Err(Blocked::Error(error)) => return Err(error),
            Err(Blocked::Failed | Blocked::Pruned) => self.end_visit(Ending::Exhausted),
        }
        Ok(())
    }

    pub(crate) fn end_visit(&mut self, ending: Ending) {
        let Some(Visit { whole, neighbourhood, before, .. }) = self.visit.take() else { return };
        self.swap_course(whole);
        self.walker.leave_base();

        // Keeping a part of a solution takes about as long as going down the tree does.
        let effort = self.statistics.nodes - before.nodes + self.statistics.depth as u64 + 1;
        let has_improved = self.statistics.solutions > before.solutions;
        self.itinerary.review(neighbourhood, ending, has_improved, effort);
        self.itinerary.end_series_if_due(&self.statistics, self.learning.is_some());
    }

    /// The state is a new best solution.
    pub(crate) fn remember_for_visits(&mut self, cost: i64) {
        self.itinerary.remember(self.walker.state, cost);
        if let Some(visit) = &mut self.visit {
            visit.gives_up_at = self.statistics.failures + self.itinerary.failures_allowed();
            if let Some(learning) = &mut visit.whole.learning {
                learning.learner.remember_solution(self.walker.state);
            }
        }
    }
}
