//! Tells a witness what each rule has read, so that a solver can say why a conclusion holds.
//!
//! It uses the hooks of tracing, and so costs nothing more while there is neither.

use std::sync::Arc;

use hashbrown::HashSet;

use super::{Machine, Rules};
use crate::stores::{Handle, Row};
use crate::terms::{Bindings, Roots};
use crate::trace::recorder::Firing;

/// Hears of each activation and firing. Variables go by their indexes.
pub trait Witness: Send + Sync {
    /// A constraint becomes active. It is new if it has a `row`, and else it has been woken.
    fn begin(&self, constraint: usize, row: Option<Seen<'_>>);

    /// A new constraint takes the place of the active one.
    fn succeed(&self, constraint: usize, row: Seen<'_>);

    /// The active constraint has entered the store.
    fn store(&self, id: u64);

    /// A rule fires. A head is `None` if it is the active constraint, and that is not stored.
    fn fire(
        &self,
        rule: usize,
        heads: &mut dyn Iterator<Item = Option<Stored<'_>>>,
        removed: &mut dyn Iterator<Item = usize>,
    );

    /// An equation has changed a variable: to this integer, or else in some other way.
    fn bind(&self, variable: u32, value: Option<i64>);

    /// The active constraint has no more to do.
    fn end(&self, has_failed: bool);
}

/// The arguments of a constraint.
pub struct Seen<'a> {
    row: &'a dyn Row,
    bindings: &'a Bindings,
}

/// A stored constraint that fills a head.
pub struct Stored<'a> {
    pub constraint: usize,
    pub id: u64,
    pub row: Seen<'a>,
}

impl Seen<'_> {
    /// The variables in them, and in the values of those. `None` if there may be others.
    pub fn variables(&self) -> Option<Vec<u32>> {
        let mut roots = Roots { skips_plain: true, ..Roots::default() };
        self.row.reach(&mut roots);
        let mut found = Vec::new();
        let mut entered = HashSet::new();
        while let Some(var) = roots.variables.pop() {
            found.push(var.index());
            self.bindings.visit_value_once(var, &mut entered, &mut |inner| roots.variables.push(inner));
        }
        (!roots.are_unknown).then_some(found)
    }
}

impl<S: Rules> Machine<S> {
    pub(crate) fn set_witness(&mut self, witness: Option<Arc<dyn Witness>>) {
        self.witness = witness;
        self.observers_have_changed();
    }

    pub(super) fn seen<'a>(&'a self, row: &'a dyn Row) -> Seen<'a> {
        Seen { row, bindings: &self.bindings }
    }

    pub(super) fn witness_firing(&self, firing: &Firing<'_>) {
        let Some(witness) = &self.witness else { return };
        let stored = |store: u32, handle: Handle| {
            let row = self.seen(self.rules.row(store, handle)?);
            Some(Stored { constraint: store as usize, id: handle.id, row })
        };
        let mut heads = firing.heads.iter().map(|head| stored(head.store, head.handle));
        let mut removed = firing.heads.iter().filter(|head| head.is_removed).map(|head| head.store as usize);
        witness.fire(firing.rule, &mut heads, &mut removed);
    }
}
