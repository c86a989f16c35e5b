//! A constraint of any type.

use std::fmt::Debug;

use crate::terms::{Printer, RawVar};

/// The arguments of one constraint.
pub trait Row {
    fn name(&self) -> &'static str;

    fn is_private(&self) -> bool;

    fn arguments(&self, visit: &mut dyn FnMut(&dyn Debug));

    fn variables(&self, visit: &mut dyn FnMut(RawVar));
}

impl dyn Row + '_ {
    /// As an answer prints it.
    pub(crate) fn text(&self, printer: &mut Printer<'_>) -> String {
        printer.call(self.name(), |visit| self.arguments(visit))
    }
}
