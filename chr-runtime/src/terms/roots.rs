//! The variables from which a collection starts.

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
    /// For the term that `#[term(by)]` makes of a value, whose fields are searched by themselves.
    pub fn add_visited(&mut self, term: &impl Structure) {
        term.visit(&mut |var| self.variables.push(var));
    }

    /// For a type that is `Eq`. A `Var` is not, but a hand-written `Eq` can leave one out.
    pub(crate) fn add_plain(&mut self, value: &dyn Debug) {
        if !self.skips_plain {
            self.add_formatted(value);
        }
    }

    /// For a type that is no term. Every argument is `Debug`, and that reaches inside any type.
    pub(crate) fn add_formatted(&mut self, value: &dyn Debug) {
        let outer = FORMATTED.replace(Some(Vec::new()));
        self.are_unknown |= write!(Nowhere, "{value:?}").is_err();
        self.variables.extend(FORMATTED.replace(outer).unwrap_or_default());
    }
}
