//! A propagator together with its variables.

use std::fmt;
use std::sync::Arc;

use chr_runtime::{Term, Var};

use super::domains::Empty;
use super::propagator::{Cost, Propagator, Status};
use super::run::{Findings, Outcome};
use super::shape::{Function, Shape};
use super::shortcuts::{self, ShortSum};
use crate::values::{Cut, Span, View};
use crate::variables::{Cuts, Pooled, Why};

/// A [`Propagator`] on some variables, as the store holds it.
#[derive(Clone, Term)]
#[term(crate = chr_runtime, by = Self::as_term)]
pub(crate) struct Instance {
    pub(super) shortcut: Shortcut,
    variables: Arc<[Var<i64>]>,
    pub propagator: Arc<dyn Propagator>,
}

#[derive(Clone)]
pub(super) enum Shortcut {
    None,
    Sum(ShortSum),
    Offset(ShortSum),
    Function(Function),
    Selection { index: Var<i64>, items: u32 },
    Words,
}

impl Instance {
    pub fn new(variables: &[Var<i64>], propagator: Arc<dyn Propagator>) -> Self {
        let shortcut = match (propagator.shape(), variables) {
            (Shape::Sum(sum), _) if !sum.is_long() => {
                ShortSum::new(sum).map_or(Shortcut::None, Shortcut::Sum)
            }
            (Shape::Function(function), _) => Shortcut::Function(function),
            (Shape::Offset(offset), _) => Shortcut::Offset(ShortSum::offset(offset)),
            (Shape::Words, _) => Shortcut::Words,
            (Shape::Selection, [items @ .., index, _]) => {
                Shortcut::Selection { index: *index, items: items.len() as u32 }
            }
            _ => Shortcut::None,
        };
        Self { shortcut, variables: variables.into(), propagator }
    }

    /// Another propagator on the same variables.
    pub fn succeeded_by(&self, propagator: Arc<dyn Propagator>) -> Self {
        Self { shortcut: Shortcut::None, variables: self.variables.clone(), propagator }
    }

    /// Being a term lets a collection find the variables.
    fn as_term(&self) -> Vec<Var<i64>> {
        self.variables().to_vec()
    }

    pub fn variables(&self) -> &[Var<i64>] {
        &self.variables
    }

    pub fn cost(&self) -> Cost {
        self.propagator.cost()
    }

    /// `is_tracked` says whether a search will ask for reasons.
    #[inline(always)]
    pub fn run<'a>(
        &self,
        number: u32,
        is_tracked: impl FnOnce() -> bool,
        view: impl Fn(Var<i64>) -> View<'a> + Copy,
    ) -> Outcome {
        let works_on_bounds =
            matches!(self.shortcut, Shortcut::Sum(_) | Shortcut::Offset(_) | Shortcut::Function(_));
        let by_bounds = match self.variables.len() {
            _ if !works_on_bounds => None,
            2 => self.run_on_few::<2>(number, view),
            3 => self.run_on_few::<3>(number, view),
            4 => self.run_on_few::<4>(number, view),
            _ => self.run_on_many(number, view),
        };
        by_bounds.unwrap_or_else(|| self.run_on_domains(is_tracked(), view))
    }

    /// Most propagators are this small, and then loops and buffers would be most of their time.
    #[inline(never)]
    fn run_on_few<'a, const N: usize>(
        &self,
        number: u32,
        view: impl Fn(Var<i64>) -> View<'a>,
    ) -> Option<Outcome> {
        let variables: &[Var<i64>; N] = self.variables.first_chunk()?;
        let mut old = [Span::single(0); N];
        for (span, &var) in old.iter_mut().zip(variables) {
            let values = view(var);
            if N == 2 && matches!(self.shortcut, Shortcut::Offset(_)) && values.has_holes() {
                return None;
            }
            *span = values.span();
        }
        self.narrow_spans(number, variables, &old, &mut { old })
    }

    #[inline(never)]
    fn run_on_many<'a>(&self, number: u32, view: impl Fn(Var<i64>) -> View<'a>) -> Option<Outcome> {
        let mut spans = Pooled::<Vec<Span>>::new();
        let length = self.variables.len();
        if spans.len() < 2 * length {
            spans.resize(2 * length, Span::single(0));
        }
        let (old, new) = spans[..2 * length].split_at_mut(length);
        for ((&var, old), new) in self.variables.iter().zip(&mut *old).zip(&mut *new) {
            *old = view(var).span();
            *new = *old;
        }
        self.narrow_spans(number, &self.variables, old, new)
    }

    #[inline(never)]
    fn run_on_domains<'a>(&self, is_tracked: bool, view: impl Fn(Var<i64>) -> View<'a>) -> Outcome {
        let mut findings = Pooled::<Findings>::new();
        let domains = &mut findings.domains;
        domains.is_tracked = is_tracked;
        let mut rest = &*self.variables;
        match self.shortcut {
            Shortcut::Selection { index, items } => {
                let selected = view(index).to_domain().clamped(0, i64::from(items) - 1);
                for item in selected.values().map(|position| rest[position as usize]) {
                    domains.add(item, view(item));
                }
                rest = &rest[items as usize..];
            }
            Shortcut::Words => {
                let (low, high) = rest.split_at(rest.len() / 2);
                let part =
                    shortcuts::contested(low.len(), |at| (view(low[at]).span(), view(high[at]).span()));
                for &letter in &low[part.clone()] {
                    domains.add(letter, view(letter));
                }
                rest = &high[part];
            }
            _ => {}
        }
        for &var in rest {
            domains.add(var, view(var));
        }
        self.propagate(findings)
    }

    /// `None` if it takes the propagator to tell.
    #[inline(always)]
    fn narrow_spans(
        &self,
        number: u32,
        variables: &[Var<i64>],
        old: &[Span],
        new: &mut [Span],
    ) -> Option<Outcome> {
        let attempt = match &self.shortcut {
            Shortcut::Sum(sum) | Shortcut::Offset(sum) => sum.narrow(new),
            Shortcut::Function(function) => function.narrow(new),
            _ => None,
        };
        let (is_stable, is_entailed) = match attempt? {
            Err(Empty) => return Some(Outcome::Failure),
            Ok(status) => (!matches!(status, Status::Active), matches!(status, Status::Entailed)),
        };
        if old == new && !is_entailed {
            return Some(Outcome::Nothing);
        }
        let mut cuts = Cuts::default();
        // A result comes first, since what is found for the arguments may follow from it.
        for position in (0..variables.len()).rev() {
            if new[position] != old[position] {
                let Span { min, max } = new[position];
                cuts.add(variables[position], Cut::Between(min, max), Why::Propagator { number, is_stable });
            }
        }
        Some(if is_entailed { Outcome::Entailed(cuts) } else { Outcome::Bounds(cuts) })
    }

    fn propagate(&self, mut findings: Pooled<Findings>) -> Outcome {
        let Findings { domains, status } = &mut *findings;
        *status = self.propagator.propagate(domains);
        match status {
            // The changes before a failure matter only to its explanation.
            Err(Empty) if !domains.is_tracked => Outcome::Failure,
            Ok(Status::Active | Status::Stable) if domains.requests.is_empty() => Outcome::Nothing,
            _ => Outcome::Domains(findings),
        }
    }
}

/// No rule matches inside one; the solver itself tracks its variables.
impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.variables, &other.variables) && Arc::ptr_eq(&self.propagator, &other.propagator)
    }
}

impl Eq for Instance {}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.propagator.fmt(f)?;
        f.write_str(" on ")?;
        self.variables.fmt(f)
    }
}
