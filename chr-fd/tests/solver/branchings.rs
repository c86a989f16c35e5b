//! Branchings as users write them.

use chr_fd::{Int, Model};
use chr_runtime::{Error, Var};
use chr_search::Branching;

/// Orders the first two variables in one of three ways, by posting a constraint.
#[derive(Clone)]
pub struct ThreeWays(pub [Int; 2]);

impl<M: Model> Branching<M> for ThreeWays {
    type Decision = u8;

    fn branch(&mut self, _: &M, last: Option<&u8>) -> Result<Option<Vec<u8>>, Error> {
        Ok(last.is_none().then(|| vec![0, 1, 2]))
    }

    fn apply(&mut self, h: &mut M, way: &u8) -> Result<(), Error> {
        let [a, b] = self.0;
        h.require([a.lt(b), a.eq(b), a.gt(b)][usize::from(*way)].clone())
    }
}

/// Has one case, in which it posts something and sets a flag that nothing else mentions.
#[derive(Clone)]
pub struct Posts<F> {
    pub post: F,
    pub is_done: Int,
}

impl<M: Model, F: Fn(&mut M) -> Result<(), Error> + Clone + Send + Sync> Branching<M> for Posts<F> {
    type Decision = ();

    fn branch(&mut self, h: &M, _: Option<&()>) -> Result<Option<Vec<()>>, Error> {
        Ok(h.domain(self.is_done).single().is_none().then(|| vec![()]))
    }

    fn apply(&mut self, h: &mut M, (): &()) -> Result<(), Error> {
        h.assign(self.is_done, 1)?;
        (self.post)(h)
    }
}

/// x is its greatest value, or else it is not.
#[derive(Clone)]
pub struct Split {
    pub variables: Vec<Int>,
    pub unifies: bool,
}

impl<M: Model> Branching<M> for Split {
    type Decision = (Int, i64, bool);

    fn branch(&mut self, h: &M, _: Option<&Self::Decision>) -> Result<Option<Vec<Self::Decision>>, Error> {
        let open = self.variables.iter().find(|&&x| h.domain(x).size() > 1);
        Ok(open.map(|&x| [true, false].map(|is| (x, h.domain(x).max(), is)).into()))
    }

    fn apply(&mut self, h: &mut M, &(x, value, is): &Self::Decision) -> Result<(), Error> {
        match (is, self.unifies) {
            (true, true) => h.unify(Var::from(x), value),
            (true, false) => h.assign(x, value),
            (false, _) => h.exclude(x, value),
        }
    }

    fn is_split(&self, _: &Self::Decision) -> bool {
        true
    }
}

/// Has a case for each value that does not fail at once on a clone.
#[derive(Clone)]
pub struct LookAhead(pub Vec<Int>);

impl<M: Model + Clone> Branching<M> for LookAhead {
    type Decision = (Int, i64);

    fn branch(&mut self, h: &M, _: Option<&(Int, i64)>) -> Result<Option<Vec<(Int, i64)>>, Error> {
        let Some(&x) = self.0.iter().find(|&&x| h.domain(x).size() > 1) else { return Ok(None) };
        let values = h.domain(x);
        let possible = values.values().filter(|&value| h.clone().assign(x, value).is_ok());
        Ok(Some(possible.map(|value| (x, value)).collect()))
    }

    fn apply(&mut self, h: &mut M, &(x, value): &(Int, i64)) -> Result<(), Error> {
        h.assign(x, value)
    }
}
