//! Posting `1` for a `Var<i64>` a million times takes one variable, and not a million.

use super::{Bindings, RawVar, Value};

/// A variable for each small value. An entry gives way only once its variable is gone, so what is
/// shared follows from the variables that exist, and a search that comes back finds it the same.
#[derive(Clone, Default)]
pub(super) struct Constants {
    pub variables: Vec<RawVar>,
    are_unshared: bool,
}

impl Bindings {
    /// For a handler that is saved. What is shared decides the ages of later variables, which answers show,
    /// and it is no part of the saved data.
    pub(crate) fn without_shared_constants(mut self) -> Self {
        self.constants.are_unshared = true;
        self
    }

    /// A variable that is bound to a small value, unless another value has its entry.
    #[inline(always)]
    pub(super) fn shared_constant(&mut self, value: Value) -> Option<RawVar> {
        let entry = value.small_number()?;
        match self.constants.variables.get(entry).copied().filter(|&var| self.owns(var)) {
            Some(var) => self.cells[var.index() as usize].value.is_same_scalar(value).then_some(var),
            None if self.constants.are_unshared => None,
            None => Some(self.share(entry, value)),
        }
    }

    #[inline(never)]
    fn share(&mut self, entry: usize, value: Value) -> RawVar {
        if self.constants.variables.len() <= entry {
            self.constants.variables.resize(entry + 1, RawVar::STRANGER);
        }
        let var = self.push::<()>(value).raw;
        self.constants.variables[entry] = var;
        var
    }
}
