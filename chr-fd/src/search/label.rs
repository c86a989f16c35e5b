//! Search on variables.

use std::cmp::Reverse;

use chr_runtime::{Error, Var};
use chr_search::Branching;
use fastrand::Rng;

use super::decision::Decision;
use super::ranker::Ranker;
use super::weights::Weights;
use crate::kernel::{self, domain};
use crate::learning::Learning;
use crate::model::{Model, check_owned, vars};
use crate::propagators::Propagators;
use crate::rankings::Measure;
use crate::values::{Domain, Fact, View};

/// A branching that gives each of these variables a value. Others keep their domains.
///
/// By default it takes them in the given order, and tries the least value first.
pub fn label(variables: impl IntoIterator<Item: Into<Var<i64>>>) -> Labelling {
    let variables = vars(variables);
    let impacts = vec![0.0; variables.len()];
    Labelling {
        variables,
        weights: Weights::default(),
        ranker: Ranker::default(),
        impacts,
        variable_order: VariableOrder::Given,
        value_order: ValueOrder::Least,
        random: Rng::with_seed(0),
    }
}

/// A branching that gives some variables their values. [`label`] makes one.
#[derive(Clone, Debug)]
#[must_use]
pub struct Labelling {
    variables: Vec<Var<i64>>,
    weights: Weights,
    ranker: Ranker,
    /// For [`VariableOrder::Impact`]: the share of the search space that decisions on each have
    /// removed, in an average that favours the latest.
    impacts: Vec<f64>,
    variable_order: VariableOrder,
    value_order: ValueOrder,
    random: Rng,
}

/// Which unbound variable a [`Labelling`] decides next. Among equals it takes the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VariableOrder {
    /// The first variable in the given order.
    Given,
    /// The variable with the fewest values.
    FirstFail,
    /// The variable with the most values.
    MostValues,
    /// The variable with the smallest value.
    Smallest,
    /// The variable with the largest value.
    Largest,
    /// The variable with the least ratio of its number of values to the failures of its propagators and itself.
    DomWdeg,
    /// A random variable, by the [seed](Labelling::seed).
    Random,
    /// The variable with the most propagators.
    MostPropagators,
    /// The variable with the fewest values, and among those the one with the most propagators.
    MostConstrained,
    /// The variable with the widest gap between its two smallest values.
    MaxRegret,
    /// The variable whose decisions have removed the most so far.
    Impact,
    /// In a search that [learns](crate::Nogoods), the variable that has had most part in recent failures.
    /// It may belong to any labelling with this order. In other searches this order is `DomWdeg`.
    Activity,
}

impl VariableOrder {
    /// `None` if it depends on more than each variable's own domain.
    fn measure(self) -> Option<Measure> {
        match self {
            Self::FirstFail => Some(Measure::FewestValues),
            Self::MostValues => Some(Measure::MostValues),
            Self::Smallest => Some(Measure::Smallest),
            Self::Largest => Some(Measure::Largest),
            Self::MaxRegret => Some(Measure::WidestGap),
            _ => None,
        }
    }
}

/// What a [`Labelling`] tries first for the variable that it has chosen. It tries the opposite second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueOrder {
    /// The variable's least value.
    Least,
    /// The variable's greatest value.
    Greatest,
    /// The variable's middle value, or the lower of two.
    Median,
    /// The lower half of the range.
    Split,
    /// The upper half of the range.
    ReverseSplit,
    /// A random value, by the [seed](Labelling::seed).
    Random,
    /// The value nearest to the middle of the range, or the lower of two.
    Middle,
    /// The variable's first interval, or if it has no hole the lower half of the range.
    FirstInterval,
    /// Either half of the range, by the [seed](Labelling::seed).
    RandomSplit,
    /// All but the least value.
    ExceptLeast,
    /// All but the greatest value.
    ExceptGreatest,
    /// All but the value of `Median`.
    ExceptMedian,
    /// All but the value of `Random`.
    ExceptRandom,
    /// In a search that [learns](crate::Nogoods), the side with its value in the best solution so far,
    /// or else with the value that it had last. In other searches it is `Least`.
    BestSoFar,
}

impl Labelling {
    /// Sets which variable is next.
    pub fn variables(self, variable_order: VariableOrder) -> Self {
        Self { variable_order, ranker: Ranker::default(), ..self }
    }

    /// Sets what is tried first.
    pub fn values(self, value_order: ValueOrder) -> Self {
        Self { value_order, ..self }
    }

    /// Seeds the random orders. At first the seed is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), ..self }
    }

    /// The position of the next variable. That at `first` is not fixed, and those before it are.
    fn pick<M: Model>(&mut self, model: &M, first: usize) -> usize {
        if let Some(position) = self.ranker.leader(model) {
            return position;
        }
        let mut reads = 0;
        let open = (first..).zip(&self.variables[first..]).filter_map(
            #[inline(always)]
            |(position, &var)| {
                reads += 1;
                if let View::Open(values) = kernel::view(model, var) {
                    Some((position, values))
                } else {
                    None
                }
            },
        );
        let degree = |position: usize| kernel::degree(model, self.variables[position]);
        let picked = match self.variable_order {
            VariableOrder::Given => None,
            VariableOrder::FirstFail => fewest_values(open),
            VariableOrder::MostValues => open.min_by_key(|(_, values)| Reverse(values.size())),
            VariableOrder::Smallest => open.min_by_key(|(_, values)| values.min()),
            VariableOrder::Largest => open.min_by_key(|(_, values)| Reverse(values.max())),
            VariableOrder::Random => open.min_by_key(|_| self.random.u64(..)),
            VariableOrder::MostPropagators => open.min_by_key(|(position, _)| Reverse(degree(*position))),
            VariableOrder::MostConstrained => {
                open.min_by_key(|(position, values)| (values.size(), Reverse(degree(*position))))
            }
            VariableOrder::MaxRegret => open
                .min_by_key(|(_, values)| Reverse(values.nth(1).map(|second| second.abs_diff(values.min())))),
            VariableOrder::Impact => {
                open.min_by(|(a, _), (b, _)| self.impacts[*b].total_cmp(&self.impacts[*a]))
            }
            VariableOrder::DomWdeg | VariableOrder::Activity => {
                self.weights.prepare(model, &self.variables);
                // The bits of a positive float are in the order of its value.
                open.min_by_key(|(position, values)| {
                    (values.size() as f64 / self.weights.of(*position) as f64).to_bits()
                })
            }
        };
        self.ranker.count_reads(reads);
        picked.map_or(first, |(position, _)| position)
    }

    /// In a search that learns, the variable that [`VariableOrder::Activity`] wants.
    fn most_active(&self, model: &impl Model, first_open: usize) -> Option<Var<i64>> {
        if self.variable_order != VariableOrder::Activity {
            return None;
        }
        let loan = (**model).lookup_of::<Learning>().loan();
        let active = loan.ask(|journal| Some(journal.most_active(&self.variables[first_open..])))?;
        // The journal does not know a variable that got its domain during the search.
        let open = active.filter(|&var| (**model).owns(var) && (**model).value(var).is_none());
        Some(open.unwrap_or(self.variables[first_open]))
    }

    /// The first side of a split on a domain that has bounds and more than one value.
    fn first_side(&mut self, model: &impl Model, var: Var<i64>, values: &Domain) -> Fact {
        let middle = values.min().midpoint(values.max()).min(values.max() - 1);
        let nth = |below| values.nth(below).unwrap_or(values.min());
        match self.value_order {
            ValueOrder::Least => Fact::Is(values.min()),
            ValueOrder::Greatest => Fact::Is(values.max()),
            ValueOrder::Median => Fact::Is(nth((values.size() - 1) / 2)),
            ValueOrder::Random => Fact::Is(nth(self.random.u64(..values.size()))),
            ValueOrder::Middle => Fact::Is(nearest_to_middle(values)),
            ValueOrder::ExceptLeast => Fact::IsNot(values.min()),
            ValueOrder::ExceptGreatest => Fact::IsNot(values.max()),
            ValueOrder::ExceptMedian => Fact::IsNot(nth((values.size() - 1) / 2)),
            ValueOrder::ExceptRandom => Fact::IsNot(nth(self.random.u64(..values.size()))),
            ValueOrder::RandomSplit if self.random.bool() => Fact::AtLeast(middle + 1),
            ValueOrder::Split | ValueOrder::RandomSplit => Fact::AtMost(middle),
            ValueOrder::ReverseSplit => Fact::AtLeast(middle + 1),
            ValueOrder::FirstInterval => {
                let first_end = values.ranges().next().map(|range| *range.end());
                Fact::AtMost(first_end.filter(|&end| end < values.max()).unwrap_or(middle))
            }
            ValueOrder::BestSoFar => toward_the_best(model, var, values),
        }
    }

    /// The logarithm of the number of assignments that are left.
    fn space(&self, model: &impl Model) -> f64 {
        self.variables.iter().map(|&var| (domain(model, var).size() as f64).ln()).sum()
    }
}

/// It stops at two values, since no variable that is open has fewer.
fn fewest_values<'a>(open: impl Iterator<Item = (usize, &'a Domain)>) -> Option<(usize, &'a Domain)> {
    let mut best = None;
    let mut fewest = u64::MAX;
    for (position, values) in open {
        let size = values.size();
        if size < fewest {
            (best, fewest) = (Some((position, values)), size);
            if size == 2 {
                break;
            }
        }
    }
    best
}

/// It splits where the last failure did, if that is still open.
fn toward_the_best(model: &impl Model, var: Var<i64>, values: &Domain) -> Fact {
    let loan = (**model).lookup_of::<Learning>().loan();
    let advice = loan.ask(|journal| Some(journal.activity.advice(journal.variable(var)?, &journal.trail)));
    let (best, disputed) = advice.unwrap_or_default();
    let aim = best.unwrap_or(values.min()).clamp(values.min(), values.max());
    match disputed.filter(|fact| fact.verdict(values).is_none()) {
        Some(fact) => fact.or_negated(fact.holds_for(aim)),
        None if aim < values.max() => Fact::AtMost(aim),
        None => Fact::AtLeast(aim),
    }
}

fn nearest_to_middle(values: &Domain) -> i64 {
    let twice_middle = i128::from(values.min()) + i128::from(values.max());
    let lower_middle = twice_middle.div_euclid(2) as i64;
    let nearest_of_each = values.ranges().map(|range| lower_middle.clamp(*range.start(), *range.end()));
    nearest_of_each.min_by_key(|&value| (2 * i128::from(value) - twice_middle).abs()).unwrap_or(values.min())
}

impl<M: Model> Branching<M> for Labelling {
    type Decision = Decision;

    fn branch(&mut self, model: &M, last: Option<&Decision>) -> Result<Option<Vec<Decision>>, Error> {
        if last.is_none() {
            check_owned(model, self.variables.iter().copied())?;
        }
        let mut open = last.map_or(0, |last| last.first_open)..self.variables.len();
        let Some(first_open) = open.find(|&position| (**model).value(self.variables[position]).is_none())
        else {
            return Ok(None);
        };
        let (position, var) = match self.most_active(model, first_open) {
            Some(var) => (first_open, var),
            None => {
                let position = self.pick(model, first_open);
                (position, self.variables[position])
            }
        };
        let values = domain(model, var);
        if values.min() == i64::MIN || values.max() == i64::MAX {
            return Err(Error::invalid(format!(
                "`{}` is unbounded, so it cannot be labelled; give it a domain",
                (**model).show(&var)
            )));
        }
        let first = self.first_side(model, var, &values);
        Ok(Some([first, first.negated()].map(|fact| Decision { var, fact, position, first_open }).into()))
    }

    fn apply(&mut self, model: &mut M, decision: &Decision) -> Result<(), Error> {
        if let Some(measure) = self.variable_order.measure() {
            self.ranker.review(model, &self.variables, measure)?;
        }
        let before = (self.variable_order == VariableOrder::Impact).then(|| self.space(model));
        let runs = (**model).lookup_of::<Propagators>().runs().count;
        let outcome = decision.apply(model);
        if outcome.is_err() {
            self.weights.blame(model, decision.position, runs);
        }
        if let Some(before) = before {
            let share_left = if outcome.is_ok() { (self.space(model) - before).exp() } else { 0.0 };
            let impact = &mut self.impacts[decision.position];
            *impact = impact.midpoint(1.0 - share_left);
        }
        outcome
    }

    fn is_split(&self, _: &Decision) -> bool {
        true
    }

    fn only_narrows(&self, _: &Decision) -> bool {
        true
    }

    fn describe(&self, model: &M, decision: &Decision) -> String {
        decision.describe(model)
    }
}
