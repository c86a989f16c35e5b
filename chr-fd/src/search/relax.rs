//! Neighbourhoods that free some variables, and keep the values of the others.

use chr_runtime::{Error, Var};
use chr_search::{Draw, Neighbourhood};

use crate::kernel::{self, ExtendsKernel};
use crate::model::{Model, check_owned, vars};

/// A [`Neighbourhood`] for [`Search::improve`](chr_search::Search::improve). It frees some of its variables, and the
/// others keep their values in the best solution.
///
/// Give it the variables that you decide, and not those that follow from them. A variable whose value is ruled out
/// by the others, or by the demand for a better solution, is free too.
///
/// ```
/// use chr_fd::{Expr, Fd, Model, Relax, label};
/// use chr_search::Search;
///
/// let mut bag = Fd::default();
/// let take = bag.ints("take", 30, 0..=1)?;
/// let total = |base: i64| (0..).zip(&take).map(|(item, &it)| (base + item * item % 17) * it).sum::<Expr>();
/// bag.require(total(10).le(200))?;
/// let worth = bag.define(total(3))?;
/// let search = Search::new(&mut bag).branch(label(&take)).maximize(worth).improve(Relax::at_random(&take));
/// let best = search.node_limit(20_000).best(|bag| bag.value_of(worth))?;
/// assert!(best.found > Some(130));
/// # Ok::<(), chr_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Relax {
    variables: Vec<Var<i64>>,
    manner: Manner,
    percent_kept: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Manner {
    AtRandom,
    ByPosition,
    ByValue,
}

impl Relax {
    /// Frees any of the variables.
    pub fn at_random(variables: impl IntoIterator<Item: Into<Var<i64>>>) -> Self {
        Self { variables: vars(variables), manner: Manner::AtRandom, percent_kept: None }
    }

    /// Frees variables that stand next to each other in the list, such as some days of a roster.
    pub fn by_position(variables: impl IntoIterator<Item: Into<Var<i64>>>) -> Self {
        Self { manner: Manner::ByPosition, ..Self::at_random(variables) }
    }

    /// Frees variables whose values are close, such as the tasks in a span of time or the items in some bins.
    pub fn by_value(variables: impl IntoIterator<Item: Into<Var<i64>>>) -> Self {
        Self { manner: Manner::ByValue, ..Self::at_random(variables) }
    }

    /// Always keeps this share of the variables. By default the search finds a good share by itself.
    pub fn keep_percent(self, percent: u8) -> Self {
        Self { percent_kept: Some(percent.min(100).into()), ..self }
    }

    /// The positions of the variables that keep their values, in a random order.
    fn kept(&self, best: &[Option<i64>], draw: &mut Draw) -> Vec<usize> {
        let length = self.variables.len();
        let mut positions = Vec::from_iter(0..length);
        if !matches!(self.manner, Manner::ByPosition) {
            shuffle(&mut positions, draw);
        }
        if matches!(self.manner, Manner::ByValue) {
            positions.sort_by_key(|&position| best[position]);
        }
        positions.rotate_left(draw.below(length));
        let adapted = length - draw.free_among(length);
        positions.truncate(self.percent_kept.map_or(adapted, |percent| length * percent / 100));
        shuffle(&mut positions, draw);
        positions
    }
}

fn shuffle(positions: &mut [usize], draw: &mut Draw) {
    for last in 1..positions.len() {
        positions.swap(last, draw.below(last + 1));
    }
}

impl<M: Model> Neighbourhood<M> for Relax {
    type Solution = Vec<Option<i64>>;

    fn read(&self, solution: &M) -> Self::Solution {
        let value = |&var: &Var<i64>| (**solution).owns(var).then(|| (**solution).value(var)).flatten();
        self.variables.iter().map(value).collect()
    }

    fn keep(&self, model: &mut M, best: &Self::Solution, draw: &mut Draw) -> Result<(), Error> {
        check_owned(model, self.variables.iter().copied())?;
        for position in self.kept(best, draw) {
            let var = self.variables[position];
            let values = kernel::view(model, var);
            if let Some(value) = best[position].filter(|&value| values.is_open() && values.contains(value)) {
                ExtendsKernel::assign(model, var, value)?;
            }
        }
        Ok(())
    }
}
