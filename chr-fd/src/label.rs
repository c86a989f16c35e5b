//! Search on variables.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use chr_runtime::{Error, Var};
use chr_search::{Branching, Objective};
use fastrand::Rng;

use crate::kernel::filters_of;
use crate::model::{check_owned, domain};
use crate::{Domain, Int, Model, vars};

/// A branching that gives each of these variables a value. Others keep their domains.
///
/// By default it takes them in the given order, and tries the least value first.
pub fn label(variables: impl IntoIterator<Item: Into<Var<i64>>>) -> Labelling {
    let variables = vars(variables);
    let conflicts = vec![0; variables.len()];
    let impacts = vec![0.0; variables.len()];
    Labelling {
        variables,
        conflicts,
        impacts,
        variable_order: VariableOrder::Given,
        value_order: ValueOrder::Least,
        random: Rng::with_seed(0),
    }
}

/// See [`label`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Labelling {
    variables: Vec<Var<i64>>,
    /// How often a decision on each has failed.
    conflicts: Vec<u64>,
    /// For [`VariableOrder::Impact`]: the share of the search space that decisions on each have
    /// removed, in an average that favours the latest.
    impacts: Vec<f64>,
    variable_order: VariableOrder,
    value_order: ValueOrder,
    random: Rng,
}

/// Which variable is next. Among equals it is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VariableOrder {
    /// The first.
    Given,
    /// The one with the fewest values.
    FirstFail,
    /// The one with the most values.
    MostValues,
    /// The one with the smallest value.
    Smallest,
    /// The one with the largest value.
    Largest,
    /// The one with the fewest values for the failures that it and its propagators have had.
    DomWdeg,
    /// Any, by the [seed](Labelling::seed).
    Random,
    /// The one with the most propagators.
    MostPropagators,
    /// The one with the fewest values, and among those the one with the most propagators.
    MostConstrained,
    /// The one with the widest gap between its two smallest values.
    MaxRegret,
    /// The one whose decisions have removed the most so far.
    Impact,
}

/// What is tried first for it. The opposite is tried second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueOrder {
    /// Its least value.
    Least,
    /// Its greatest value.
    Greatest,
    /// Its middle value, or the lower of two.
    Median,
    /// The lower half of its range.
    Split,
    /// The upper half of its range.
    ReverseSplit,
    /// Any value, by the [seed](Labelling::seed).
    Random,
    /// The value nearest to the middle of its range, or the lower of two.
    Middle,
    /// Its first interval, or if it has no hole the lower half of its range.
    FirstInterval,
    /// Either half of its range, by the [seed](Labelling::seed).
    RandomSplit,
    /// All but its least value.
    ExceptLeast,
    /// All but its greatest value.
    ExceptGreatest,
    /// All but the value of `Median`.
    ExceptMedian,
    /// All but the value of `Random`.
    ExceptRandom,
}

impl Labelling {
    /// Sets which variable is next.
    pub fn variables(self, variable_order: VariableOrder) -> Self {
        Self { variable_order, ..self }
    }

    /// Sets what is tried first.
    pub fn values(self, value_order: ValueOrder) -> Self {
        Self { value_order, ..self }
    }

    /// Seeds the random orders. At first the seed is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), ..self }
    }

    fn pick<M: Model>(&mut self, model: &M, first: usize) -> usize {
        let open =
            (first..self.variables.len()).map(|position| (position, domain(model, self.variables[position])));
        let open = open.filter(|(_, values)| values.single().is_none());
        let degree = |position: usize| filters_of(model, self.variables[position]).count();
        let picked = match self.variable_order {
            VariableOrder::Given => None,
            VariableOrder::FirstFail => open.min_by_key(|(_, values)| values.size()),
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
            VariableOrder::DomWdeg => open.min_by_key(|(position, values)| {
                let filters = filters_of(model, self.variables[*position]);
                let degree: u64 = filters.map(|filter| 1 + u64::from(filter.failures())).sum();
                let weight = 1 + self.conflicts[*position] + degree;
                (u128::from(values.size()) << 32) / u128::from(weight)
            }),
        };
        picked.map_or(first, |(position, _)| position)
    }

    /// The two sides of a split on a domain that has bounds and more than one value.
    fn tests(&mut self, values: &Domain) -> [Test; 2] {
        let middle = values.min().midpoint(values.max()).min(values.max() - 1);
        let nth = |below| values.nth(below).unwrap_or(values.min());
        let is = |value| [Test::Is(value), Test::IsNot(value)];
        let is_not = |value| [Test::IsNot(value), Test::Is(value)];
        let up_to = |value| [Test::AtMost(value), Test::AtLeast(value + 1)];
        let above = |value| [Test::AtLeast(value + 1), Test::AtMost(value)];
        match self.value_order {
            ValueOrder::Least => is(values.min()),
            ValueOrder::Greatest => is(values.max()),
            ValueOrder::Median => is(nth((values.size() - 1) / 2)),
            ValueOrder::Random => is(nth(self.random.u64(..values.size()))),
            ValueOrder::Middle => is(nearest_to_middle(values)),
            ValueOrder::ExceptLeast => is_not(values.min()),
            ValueOrder::ExceptGreatest => is_not(values.max()),
            ValueOrder::ExceptMedian => is_not(nth((values.size() - 1) / 2)),
            ValueOrder::ExceptRandom => is_not(nth(self.random.u64(..values.size()))),
            ValueOrder::RandomSplit if self.random.bool() => above(middle),
            ValueOrder::Split | ValueOrder::RandomSplit => up_to(middle),
            ValueOrder::ReverseSplit => above(middle),
            ValueOrder::FirstInterval => {
                let first_end = values.ranges().next().map(|range| *range.end());
                up_to(first_end.filter(|&end| end < values.max()).unwrap_or(middle))
            }
        }
    }

    /// The logarithm of the number of assignments that are left.
    fn space(&self, model: &impl Model) -> f64 {
        self.variables.iter().map(|&var| (domain(model, var).size() as f64).ln()).sum()
    }
}

fn nearest_to_middle(values: &Domain) -> i64 {
    let twice_middle = i128::from(values.min()) + i128::from(values.max());
    let lower_middle = twice_middle.div_euclid(2) as i64;
    let nearest_of_each = values.ranges().map(|range| lower_middle.clamp(*range.start(), *range.end()));
    nearest_of_each.min_by_key(|&value| (2 * i128::from(value) - twice_middle).abs()).unwrap_or(values.min())
}

/// One side of a split on a variable.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    var: Var<i64>,
    test: Test,
    /// Where the variable is in its branching, and where the first one is that was not fixed.
    position: usize,
    first_open: usize,
}

#[derive(Clone, Copy, Debug)]
enum Test {
    Is(i64),
    IsNot(i64),
    AtMost(i64),
    AtLeast(i64),
}

impl Decision {
    /// `var` has this value, or else has not.
    pub(crate) fn on_value(var: Var<i64>, value: i64) -> Vec<Self> {
        [Test::Is(value), Test::IsNot(value)]
            .map(|test| Self { var, test, position: 0, first_open: 0 })
            .into()
    }

    #[inline]
    pub(crate) fn apply<M: Model>(&self, model: &mut M) -> Result<(), Error> {
        match self.test {
            Test::Is(value) => M::assign(model, self.var, value),
            Test::IsNot(value) => M::exclude(model, self.var, value),
            Test::AtMost(value) => M::between(model, self.var, i64::MIN, value),
            Test::AtLeast(value) => M::between(model, self.var, value, i64::MAX),
        }
    }

    pub(crate) fn describe(&self, model: &impl Model) -> String {
        let (sign, value) = match self.test {
            Test::Is(value) => ('=', value),
            Test::IsNot(value) => ('≠', value),
            Test::AtMost(value) => ('≤', value),
            Test::AtLeast(value) => ('≥', value),
        };
        format!("{} {sign} {value}", (**model).show(&self.var))
    }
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
        let position = self.pick(model, first_open);
        let var = self.variables[position];
        let values = domain(model, var);
        if values.min() == i64::MIN || values.max() == i64::MAX {
            return Err(Error::invalid(format!(
                "`{}` is unbounded, so it cannot be labelled; give it a domain",
                (**model).show(&var)
            )));
        }
        let tests = self.tests(&values);
        Ok(Some(tests.map(|test| Decision { var, test, position, first_open }).into()))
    }

    fn apply(&mut self, model: &mut M, decision: &Decision) -> Result<(), Error> {
        let before = (self.variable_order == VariableOrder::Impact).then(|| self.space(model));
        let outcome = decision.apply(model);
        self.conflicts[decision.position] += u64::from(outcome.is_err());
        if let Some(before) = before {
            let share_left = if outcome.is_ok() { (self.space(model) - before).exp() } else { 0.0 };
            let impact = &mut self.impacts[decision.position];
            *impact = impact.midpoint(1.0 - share_left);
        }
        outcome
    }

    fn describe(&self, model: &M, decision: &Decision) -> String {
        decision.describe(model)
    }
}

impl<M: Model> Objective<M> for Int {
    fn range(&self, model: &M) -> Result<RangeInclusive<i64>, Error> {
        check_owned(model, [self.into()])?;
        let values: Domain = domain(model, self.into());
        Ok(values.min()..=values.max())
    }

    fn restrict(&self, model: &mut M, wanted: RangeInclusive<i64>) -> Result<(), Error> {
        M::between(model, *self, *wanted.start(), *wanted.end())
    }
}
