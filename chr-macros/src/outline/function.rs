//! What a function of a handler reads, which a guard that calls it then reads too.

use nanoserde::{DeBin, SerBin};

use super::{Access, ConstraintId, PartId};

/// The fields mean what those of a [`Code`](crate::checked::Code) do.
#[derive(Clone, PartialEq, DeBin, SerBin)]
pub struct Function {
    pub part: PartId,
    pub name: String,
    pub access: Access,
    pub parameters: Vec<Parameter>,
    pub layers: Option<u16>,
    pub lookups: Vec<ConstraintId>,
    pub contexts: Vec<PartId>,
    /// It returns an `Option`, which is `None` if it needs the value of an unbound variable.
    pub waits: bool,
    pub may_lapse: bool,
    pub asks: bool,
    /// Its result may borrow from the handler.
    pub borrows: bool,
}

#[derive(Clone, Copy, Default, PartialEq, DeBin, SerBin)]
pub struct Parameter {
    pub is_inspected: bool,
    pub is_compared: bool,
}

impl Function {
    /// For a program that numbers its parts and constraints otherwise.
    pub fn renumber(&mut self, parts: &[PartId], constraints: &[ConstraintId]) {
        self.part = parts[self.part];
        self.contexts.iter_mut().for_each(|part| *part = parts[*part]);
        self.lookups.iter_mut().for_each(|id| *id = constraints[*id]);
    }
}
