//! What a propagator waits for.

use chr_runtime::{Term, Var};

use super::instance::{Instance, Shortcut};
use super::propagator::Event;
use super::shape::{Function, Shape};
use crate::values::View;
use crate::variables::Events;

impl From<Event> for Events {
    fn from(event: Event) -> Self {
        match event {
            Event::Any => Self::ANY,
            Event::Bounds => Self::BOUNDS,
            Event::Fixed => Self::FIXED,
        }
    }
}

const NO_ITEM: u32 = u32::MAX;

/// A change to an item of an `element` matters only while the index can still select that item.
#[derive(Clone, Copy, Debug, Term)]
#[term(crate = chr_runtime)]
pub(crate) struct Gate {
    index: Var<i64>,
    /// [`NO_ITEM`] for a variable that is no such item. An `Option` would make each waiter larger.
    position: u32,
}

impl Gate {
    pub fn open(var: Var<i64>) -> Self {
        Self { index: var, position: NO_ITEM }
    }

    pub fn selected(index: Var<i64>, position: usize) -> Self {
        Self { index, position: position as u32 }
    }

    /// The index, and the value that it must still have.
    #[inline(always)]
    pub fn condition(self) -> Option<(Var<i64>, i64)> {
        (self.position != NO_ITEM).then_some((self.index, self.position.into()))
    }
}

impl Instance {
    /// For each variable that is not fixed, the events that wake it.
    pub fn subscriptions<'a>(
        &self,
        has_repeats: bool,
        view: &dyn Fn(Var<i64>) -> View<'a>,
    ) -> Vec<(Var<i64>, Events, Gate)> {
        if matches!(self.propagator.shape(), Shape::Sum(sum) if sum.is_long()) {
            return Vec::new();
        }
        let lasts = match &self.shortcut {
            Shortcut::Sum(sum) | Shortcut::Offset(sum) => sum.is_equation(),
            Shortcut::Function(function) => matches!(function, Function::Absolute | Function::Square),
            _ => false,
        };
        let manner = Events::ITS_OWN_TOO.only_if(has_repeats) | Events::WITHOUT_ASKING.only_if(lasts);

        let subscription = |(position, var): (usize, Var<i64>)| {
            let one_side = match &self.shortcut {
                Shortcut::Sum(sum) => sum.awaits(position, view(var).span()),
                _ => None,
            };
            let awaited = one_side.unwrap_or_else(|| self.propagator.wakes_on(position).into());
            let gate = match self.shortcut {
                Shortcut::Selection { index, items } if position < items as usize => {
                    Gate::selected(index, position)
                }
                _ => Gate::open(var),
            };
            (var, awaited | manner, gate)
        };
        let variables = self.variables().iter().copied().enumerate();
        variables.filter(|&(_, var)| view(var).is_open()).map(subscription).collect()
    }
}
