//! Tells a witness what each rule has read, so that a solver can say why a conclusion holds.
//!
//! It uses the hooks of tracing, and so costs nothing more while there is neither.

use hashbrown::HashSet;

use super::{ContextsOf, Machine, Rules};
use crate::stores::{Handle, Row};
use crate::terms::{Bindings, Roots};
use crate::trace::recorder::Firing;

/// Hears of each activation and firing. Variables go by their indexes.
pub trait Witness {
    /// A constraint becomes active. It is new if it has a `row`, and else it has been woken.
    fn begin(&mut self, constraint: usize, row: Option<Seen<'_>>);

    /// A new constraint takes the place of the active one.
    fn succeed(&mut self, constraint: usize, row: Seen<'_>);

    /// The active constraint has entered the store.
    fn store(&mut self, id: u64);

    /// A rule fires. A head is `None` if it is the active constraint, and that is not stored.
    fn fire(
        &mut self,
        rule: usize,
        heads: &mut dyn Iterator<Item = Option<Stored<'_>>>,
        removed: &mut dyn Iterator<Item = usize>,
    );

    /// An equation has changed a variable: to this integer, or else in some other way.
    fn bind(&mut self, variable: u32, value: Option<i64>);

    /// The active constraint has no more to do.
    fn end(&mut self, has_failed: bool);
}

/// A witness is one of the handler's contexts.
pub(super) type FindWitness<S> = fn(&mut ContextsOf<S>) -> &mut dyn Witness;

/// The arguments of a constraint.
pub struct Seen<'a> {
    pub(super) row: &'a dyn Row,
    pub(super) bindings: &'a Bindings,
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
    pub fn set_witness(&mut self, witness: Option<FindWitness<S>>) {
        self.witness = witness;
        self.observers_have_changed();
    }

    /// Tells the witness something, if there is one.
    #[inline]
    pub(super) fn testify(&mut self, tell: impl FnOnce(&mut dyn Witness, &S, &Bindings)) {
        if let Some(find) = self.witness {
            tell(find(&mut self.contexts), &self.rules, &self.bindings);
        }
    }

    pub(super) fn witness_firing(&mut self, firing: &Firing<'_>) {
        self.testify(|witness, rules, bindings| {
            let stored = |store: u32, handle: Handle| {
                let row = Seen { row: rules.row(store, handle)?, bindings };
                Some(Stored { constraint: store as usize, id: handle.id, row })
            };
            let mut heads = firing.heads.iter().map(|head| stored(head.store, head.handle));
            let mut removed =
                firing.heads.iter().filter(|head| head.is_removed).map(|head| head.store as usize);
            witness.fire(firing.rule, &mut heads, &mut removed);
        });
    }
}
