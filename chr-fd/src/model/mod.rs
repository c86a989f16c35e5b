//! Variables, expressions and conditions, for writing a model as the problem reads.

mod condition;
mod expr;
mod given;

use std::sync::Arc;

use chr_runtime::{Error, Handler, Var};

use crate::algorithms::{Rectangle, Relation, Task};
use crate::clauses::Disjunction;
use crate::constraints::{ExtendsFd, Fd};
use crate::kernel::{ExtendsKernel, Kernel, domain};
use crate::propagators::Flag;
use crate::values::{Domain, Fact};
pub use condition::Condition;
pub use expr::{Expr, Int};
pub use given::Given;

/// The variables of some [`Int`]s, as the constraints of [`Fd`] take them.
pub fn vars(items: impl IntoIterator<Item: Into<Var<i64>>>) -> Vec<Var<i64>> {
    items.into_iter().map(Into::into).collect()
}

/// The modelling layer of [`Fd`], and of every handler that extends it.
///
/// Like a post, a method that returns an error leaves the model as it was.
pub trait Model: ExtendsFd + ExtendsKernel {
    /// A new variable. It is an error if its name is taken, or if it has no value.
    fn int(&mut self, name: impl Into<String>, values: impl Into<Domain>) -> Result<Int, Error> {
        let name = name.into();
        self.batch(|model| {
            let var = model.named_var(&name);
            ExtendsKernel::declare(model, name, var, values.into()).map(|()| var.into())
        })
    }

    /// New variables `name[0]`, `name[1]` and so on.
    fn ints(&mut self, name: &str, count: usize, values: impl Into<Domain>) -> Result<Vec<Int>, Error> {
        let values = values.into();
        self.batch(|model| {
            (0..count).map(|position| model.int(format!("{name}[{position}]"), values.clone())).collect()
        })
    }

    /// A variable that equals an expression, or a number.
    fn define(&mut self, expr: impl Into<Expr>) -> Result<Int, Error> {
        self.batch(|model| expr.into().variable(model).map(Int::from))
    }

    /// Demands that a condition holds.
    fn require(&mut self, condition: Condition) -> Result<(), Error> {
        self.batch(|model| condition.require(model))
    }

    /// If `flag` is 1, [`linear`](ExtendsFd::linear) holds for the other arguments; if it is 0, the sum is free.
    /// That costs less than `linear_if`, and is enough where nothing gains by a flag that is 0.
    fn linear_when(
        &mut self,
        flag: impl Into<Var<i64>>,
        terms: Vec<(i64, Var<i64>)>,
        relation: Relation,
        total: i64,
    ) -> Result<(), Error> {
        self.restricted::<Fd>().flagged_sum(flag.into(), Flag::Sufficient, terms, relation, total)
    }

    /// Demands that at least one of the facts is true of its variable. Once all but one are false, it makes that
    /// one true.
    ///
    /// It means the same as conditions joined by `|`, but makes no flag for each. A search that
    /// [learns](crate::Nogoods) gains by that. Any other reads the clause again at each narrowing, and may be slower.
    ///
    /// ```
    /// use chr_fd::{Fact, Fd, Model};
    ///
    /// let mut model = Fd::default();
    /// let [day, hour] = [model.int("day", 1..=7)?, model.int("hour", 0..=23)?];
    /// model.any_fact([(day, Fact::AtLeast(6)), (hour, Fact::AtLeast(18))])?;
    /// model.require(day.eq(2))?;
    /// assert_eq!(model.domain(hour), (18..=23).into());
    /// # Ok::<(), chr_runtime::Error>(())
    /// ```
    fn any_fact(
        &mut self,
        facts: impl IntoIterator<Item = (impl Into<Var<i64>>, Fact)>,
    ) -> Result<(), Error> {
        let facts: Arc<[_]> = facts.into_iter().map(|(var, fact)| (var.into(), fact)).collect();
        check_owned(self, facts.iter().map(|&(var, _)| var))?;
        if facts.is_empty() {
            return Err(Error::failure());
        }
        // Such a fact has no opposite, which learning would need.
        if facts.iter().any(|(_, fact)| fact.verdict(&Domain::ALL) == Some(true)) {
            return Ok(());
        }
        self.restricted::<Kernel>().clause_of_facts(Disjunction(facts))
    }

    /// Starts a constraint that is a closure: `model.given([a, b, c]).require(|a, b, c| a + b == c)`.
    fn given<const N: usize>(&mut self, variables: [Int; N]) -> Given<'_, Self, N> {
        Given::new(self, variables)
    }

    /// A task with this start and duration, each a variable, a number or an expression.
    fn task(&mut self, start: impl Into<Expr>, duration: impl Into<Expr>) -> Result<Task, Error> {
        self.batch(|model| {
            let task =
                Task { start: start.into().variable(model)?, duration: duration.into().variable(model)? };
            ExtendsKernel::between(model, task.duration, 0, i64::MAX).map(|()| task)
        })
    }

    /// A rectangle with these extents along x and along y.
    fn rectangle(
        &mut self,
        [x, y]: [Int; 2],
        [width, height]: [impl Into<Expr>; 2],
    ) -> Result<Rectangle, Error> {
        let (across, down) = self.batch(|model| Ok((model.task(x, width)?, model.task(y, height)?)))?;
        Ok(Rectangle { x: across.start, y: down.start, width: across.duration, height: down.duration })
    }

    /// The values that a variable can still have.
    ///
    /// # Panics
    ///
    /// If it is not this model's, as with `value`.
    fn domain(&self, var: impl Into<Var<i64>>) -> Domain {
        domain(self, var.into())
    }

    /// The value of a variable in a solution.
    ///
    /// # Panics
    ///
    /// If it has more than one; [`Self::domain`] is for a variable that was not labelled.
    fn value_of(&self, var: impl Into<Var<i64>>) -> i64 {
        let var = var.into();
        (**self).value(var).unwrap_or_else(|| {
            panic!("`{}` has no single value, but {:?}", (**self).show(&var), domain(self, var))
        })
    }

    /// [`Self::value_of`] for each of some variables.
    fn values(&self, variables: impl IntoIterator<Item: Into<Var<i64>>>) -> Vec<i64> {
        variables.into_iter().map(|var| self.value_of(var)).collect()
    }
}

impl<H: ExtendsFd + ExtendsKernel> Model for H {}

pub(crate) fn check_owned(
    model: &impl Handler,
    variables: impl IntoIterator<Item = Var<i64>>,
) -> Result<(), Error> {
    let all_owned = variables.into_iter().all(|var| (**model).owns(var));
    if all_owned {
        Ok(())
    } else {
        Err(Error::invalid(
            "a variable belongs to another model, or backtracking or a collection has destroyed it",
        ))
    }
}
