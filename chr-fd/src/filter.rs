//! A propagator together with its variables.

use std::fmt;
use std::sync::Arc;

use chr_runtime::{Term, Var};

use crate::cycle::Streak;
use crate::events::{Events, Gate, Span, Why};
use crate::fact::Cut;
use crate::run::{self, CutList, Cuts, Narrowing, Next, Outcome, Run, Spans};
use crate::shortcuts::{self, Function, LongSum, Shape, ShortSum, Slack, Verdict};
use crate::view::View;
use crate::{Cost, Domains, Propagator, Status, learn};

/// A [`Propagator`] on some variables, as the store holds it.
#[derive(Clone, Term)]
#[term(crate = chr_runtime, by = Self::as_term)]
pub(crate) struct Filter {
    shortcut: Shortcut,
    variables: Arc<[Var<i64>]>,
    pub propagator: Arc<dyn Propagator>,
    /// Backtracking leaves this alone.
    pub streak: Arc<Streak>,
}

#[derive(Clone)]
enum Shortcut {
    None,
    Short(ShortSum),
    Offset(ShortSum),
    Long(LongSum),
    Function(Function),
    Selection { index: Var<i64>, items: u32 },
    Words,
}

/// A new filter, and how it is to be woken.
pub(crate) struct Installation {
    pub filter: Filter,
    pub subscriptions: Vec<(Var<i64>, Events, Gate)>,
    /// A long sum has no subscriptions, but terms to include in this slack.
    pub slack: Option<Slack>,
}

impl Installation {
    /// `rank` tells which variables are equal.
    pub fn new<'a>(
        variables: &[Var<i64>],
        propagator: &Arc<dyn Propagator>,
        view: &dyn Fn(Var<i64>) -> View<'a>,
        rank: &dyn Fn(Var<i64>) -> u64,
    ) -> Self {
        let span = |var| view(var).span();
        let filter = |shortcut| Filter {
            shortcut,
            variables: variables.into(),
            propagator: propagator.clone(),
            streak: Arc::default(),
        };
        let shortcut = match propagator.shape() {
            Shape::Any => Shortcut::None,
            Shape::Function(function) => Shortcut::Function(function),
            Shape::Offset(offset) => Shortcut::Offset(ShortSum::offset(offset)),
            Shape::Words => Shortcut::Words,
            Shape::Selection => Shortcut::Selection {
                index: variables[variables.len() - 2],
                items: variables.len() as u32 - 2,
            },
            Shape::Sum(linear) => match LongSum::new(linear, variables, span) {
                Some((sum, slack)) => {
                    return Self {
                        filter: filter(Shortcut::Long(sum)),
                        subscriptions: Vec::new(),
                        slack: Some(slack),
                    };
                }
                None => ShortSum::new(linear, variables.len()).map_or(Shortcut::None, Shortcut::Short),
            },
        };

        let open =
            || variables.iter().copied().enumerate().filter(|&(_, var)| matches!(view(var), View::Open(_)));
        let mut ranks: Vec<u64> = open().map(|(_, var)| rank(var)).collect();
        ranks.sort_unstable();
        let has_repeats = ranks.windows(2).any(|pair| pair[0] == pair[1]);

        let lasts = match &shortcut {
            Shortcut::Short(sum) | Shortcut::Offset(sum) => sum.is_equation(),
            Shortcut::Function(function) => matches!(function, Function::Absolute | Function::Square),
            _ => false,
        };
        let subscription = |(position, var)| {
            let one_side =
                if let Shortcut::Short(sum) = &shortcut { sum.awaits(position, span(var)) } else { None };
            let awaited = one_side.unwrap_or_else(|| propagator.wakes_on(position).into());
            let awaited =
                awaited | Events::ITS_OWN_TOO.only_if(has_repeats) | Events::WITHOUT_ASKING.only_if(lasts);
            let gate = match shortcut {
                Shortcut::Selection { index, items } if position < items as usize => {
                    Gate::selected(index, position)
                }
                _ => Gate::open(var),
            };
            (var, awaited, gate)
        };
        let subscriptions = open().map(subscription).collect();
        Self { filter: filter(shortcut), subscriptions, slack: None }
    }
}

impl Filter {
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

    /// Those of a long sum.
    pub fn terms(&self) -> Vec<(i64, Var<i64>)> {
        if let Shortcut::Long(sum) = &self.shortcut { sum.terms().collect() } else { Vec::new() }
    }

    /// Each `(y, offset)` for which it implies that x ≤ y + offset, with variables by their numbers. One
    /// that cannot be on a cycle just now gives none.
    pub fn differences<'a>(
        &self,
        x: u32,
        number: &dyn Fn(Var<i64>) -> Option<u32>,
        view: &dyn Fn(Var<i64>) -> View<'a>,
    ) -> Vec<(u32, i128)> {
        if !self.streak.may_be_on_cycle() {
            return Vec::new();
        }
        let variables = self.variables();
        let domains = Domains::of(variables.iter().map(|&var| (var, view(var).to_domain())));
        let positions = (0..variables.len()).filter(|&position| number(variables[position]) == Some(x));
        let differences = positions.flat_map(|position| self.propagator.differences(position, &domains));
        differences.filter_map(|(other, offset)| Some((number(variables[other])?, offset))).collect()
    }

    #[inline(always)]
    pub fn run<'a>(&self, number: u32, view: impl Fn(Var<i64>) -> View<'a> + Copy) -> Outcome {
        run::count(number);
        let works_on_bounds =
            matches!(self.shortcut, Shortcut::Short(_) | Shortcut::Offset(_) | Shortcut::Function(_));
        let by_bounds = match self.variables.len() {
            _ if !works_on_bounds => None,
            2 => self.run_on_few::<2>(number, view),
            3 => self.run_on_few::<3>(number, view),
            4 => self.run_on_few::<4>(number, view),
            _ => self.run_on_many(number, view),
        };
        by_bounds.unwrap_or_else(|| self.run_on_domains(view))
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
        let mut spans = Spans::new();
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
    fn run_on_domains<'a>(&self, view: impl Fn(Var<i64>) -> View<'a>) -> Outcome {
        let mut run = Run::new();
        let domains = &mut run.domains;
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
        self.propagate(run)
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
        let verdict = match &self.shortcut {
            Shortcut::Short(sum) | Shortcut::Offset(sum) => sum.narrow(new),
            Shortcut::Function(function) => function.narrow(new),
            _ => Verdict::Unsure,
        };
        Some(match verdict {
            Verdict::Unsure => return None,
            Verdict::Quiet => Outcome::Quiet,
            Verdict::Entailed => Outcome::Entailed,
            Verdict::Failed => Outcome::Failed,
            Verdict::Active | Verdict::Stable if old == new => Outcome::Quiet,
            Verdict::Active | Verdict::Stable | Verdict::Last => {
                let why = Why::Propagator { number, is_stable: verdict != Verdict::Active };
                let mut cuts = Cuts::new();
                let list = &mut *cuts;
                list.is_last = verdict == Verdict::Last;
                // A result comes first, since what is found for the arguments may follow from it.
                for position in (0..variables.len()).rev() {
                    if new[position] != old[position] {
                        self.ask(variables[position], new[position], why, list);
                    }
                }
                Outcome::Cuts(cuts)
            }
        })
    }

    #[inline(always)]
    fn ask(&self, var: Var<i64>, values: Span, why: Why, cuts: &mut CutList) {
        cuts.add(var, Cut::Between(values.min, values.max), why);
        if self.streak.extend(values) {
            cuts.suspect = Some(var);
        }
    }

    /// The run of a long sum. `None` is failure.
    #[inline(never)]
    pub fn run_within<'a>(
        &self,
        number: u32,
        slack: Slack,
        view: impl Fn(Var<i64>) -> View<'a>,
    ) -> Option<(Slack, Cuts)> {
        run::count(number);
        let mut cuts = Cuts::new();
        let Shortcut::Long(sum) = &self.shortcut else { return Some((slack, cuts)) };
        let why = Why::Propagator { number, is_stable: true };
        let slack = sum.narrow(slack, view, |var, values| self.ask(var, values, why, &mut cuts))?;
        Some((slack, cuts))
    }

    fn propagate(&self, mut run: Run) -> Outcome {
        let findings = &mut *run;
        let Ok(status) = self.propagator.propagate(&mut findings.domains) else {
            // The changes before a failure matter only to its explanation.
            findings.next = Next::Failure;
            return if learn::is_listening() { Outcome::Found(run) } else { Outcome::Failed };
        };
        findings.is_stable = !matches!(status, Status::Active) && !findings.domains.is_unfinished;
        match status {
            Status::Active | Status::Stable if findings.domains.requests.is_empty() => return Outcome::Quiet,
            Status::Active | Status::Stable => {}
            Status::Entailed => findings.next = Next::Nothing,
            Status::Becomes(propagator) => {
                let successor = Self {
                    shortcut: Shortcut::None,
                    variables: self.variables.clone(),
                    propagator,
                    streak: self.streak.clone(),
                };
                findings.next = Next::Other(Box::new(successor));
            }
        }
        for request in &findings.domains.requests {
            let values = match &request.narrowing {
                Narrowing::Cut(Cut::Between(min, max)) => Span { min: *min, max: *max },
                Narrowing::Cut(Cut::Without(_)) => continue,
                Narrowing::To(values) => Span::of(values),
            };
            if self.streak.extend(values) {
                findings.suspect = Some(request.var);
            }
        }
        Outcome::Found(run)
    }
}

/// No rule matches inside a filter; the solver itself tracks its variables.
impl PartialEq for Filter {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.streak, &other.streak)
    }
}

impl Eq for Filter {}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.propagator.fmt(f)?;
        f.write_str(" on ")?;
        self.variables.fmt(f)
    }
}
