//! The variables from which a collection starts, or another search that needs more than a visit.

use std::any::TypeId;
use std::cell::RefCell;
use std::fmt::{self, Debug, Write};

use super::{RawVar, Structure};

#[derive(Default)]
pub struct Roots {
    pub(crate) variables: Vec<RawVar>,
    /// There is a value that cannot be looked into, so any variable may be in use.
    pub(crate) are_unknown: bool,
    /// Only the variables that a rule can wait for are wanted, and so none inside a type that is `Eq`.
    pub(crate) skips_plain: bool,
    /// `Some` if only the variables that unification sees are wanted. It has the type of the value of each.
    pub(crate) types: Option<Vec<TypeId>>,
}

thread_local! {
    /// While a value is being searched, the variables that have been formatted.
    static FORMATTED: RefCell<Option<Vec<RawVar>>> = const { RefCell::new(None) };
}

/// Each `Var` calls this from its `Debug`.
pub(super) fn notice(var: RawVar) {
    let _ = FORMATTED.try_with(|formatted| formatted.borrow_mut().iter_mut().for_each(|all| all.push(var)));
}

struct Nowhere;

impl Write for Nowhere {
    fn write_str(&mut self, _: &str) -> fmt::Result {
        Ok(())
    }
}

impl Roots {
    /// The variables that unification sees in what `reach` searches, in order, each with its type.
    pub(super) fn typed(reach: impl FnOnce(&mut Self)) -> Vec<(RawVar, TypeId)> {
        let mut roots = Self { skips_plain: true, types: Some(Vec::new()), ..Self::default() };
        reach(&mut roots);
        roots.variables.into_iter().zip(roots.types.unwrap_or_default()).collect()
    }

    pub(super) fn add(&mut self, var: RawVar, ty: TypeId) {
        self.variables.push(var);
        self.types.iter_mut().for_each(|types| types.push(ty));
    }

    /// For the term that `#[term(by)]` makes of a value. Returns whether the fields must be searched too.
    pub fn add_structure(&mut self, term: &impl Structure) -> bool {
        match self.types {
            Some(_) => term.reach(self),
            None => term.visit(&mut |var| self.variables.push(var)),
        }
        self.types.is_none()
    }

    /// For a type that is `Eq`. A `Var` is not, but a hand-written `Eq` can leave one out.
    pub(crate) fn add_plain(&mut self, value: &dyn Debug) {
        if !self.skips_plain {
            self.add_formatted(value);
        }
    }

    /// For a type that is no term. Every argument is `Debug`, and that reaches inside any type.
    pub(crate) fn add_formatted(&mut self, value: &dyn Debug) {
        if self.types.is_some() {
            return;
        }
        let outer = FORMATTED.replace(Some(Vec::new()));
        self.are_unknown |= write!(Nowhere, "{value:?}").is_err();
        self.variables.extend(FORMATTED.replace(outer).unwrap_or_default());
    }
}
