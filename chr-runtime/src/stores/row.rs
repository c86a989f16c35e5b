//! A constraint of any type.

use std::fmt::Debug;

use crate::terms::{Printer, RawVar, Roots};

/// The arguments of one constraint.
pub trait Row {
    fn name(&self) -> &'static str;

    fn is_private(&self) -> bool;

    fn arguments(&self, visit: &mut dyn FnMut(&dyn Debug));

    /// Visits the variables of the arguments that are terms.
    fn variables(&self, visit: &mut dyn FnMut(RawVar));

    /// Adds those of every argument.
    fn reach(&self, roots: &mut Roots);
}

impl dyn Row + '_ {
    /// As an answer prints it.
    pub(crate) fn text(&self, printer: &mut Printer<'_>) -> String {
        printer.call(self.name(), |visit| self.arguments(visit))
    }
}
