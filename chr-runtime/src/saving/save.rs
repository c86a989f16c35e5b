//! Writes a handler.

use serde::{Serialize, Serializer};

use super::cause::cannot_save;
use super::discard::Discard;
use super::format::{self, Header, Outline};
use super::numbering::Numbering;
use super::probe::Prober;
use super::saved::{ConstraintInfo, RuleInfo, Saved};
use super::variables;
use crate::host::State;
use crate::machine::Machine;
use crate::stores::{Change, Handle};

pub fn save<S: Saved, W: Serializer>(state: &State<S>, writer: W) -> Result<W::Ok, W::Error> {
    let machine = &state.machine;
    check_is_at_rest(machine).map_err(cannot_save)?;

    let listing = Listing::new(machine);
    let discard = Discard { is_human_readable: writer.is_human_readable() };
    let mut numbering = listing.number_variables(discard).map_err(cannot_save)?;
    let outline = listing.outline(&mut numbering).map_err(cannot_save)?;

    let header = Header { format: format::NAME.to_owned(), version: format::VERSION };
    let parts = (header, outline, listing.contexts(), Rows(&listing), numbering.values);
    variables::while_writing(numbering.numbers, || parts.serialize(writer))
}

fn check_is_at_rest<S: Saved>(machine: &Machine<S>) -> Result<(), &'static str> {
    if machine.pending_branches().is_some() {
        Err("a choice is pending; let a search take it first")
    } else if !machine.agenda.is_empty() || machine.rules.has_freed() {
        Err("rules are waiting for the end of a batch")
    } else {
        Ok(())
    }
}

/// What a handler has to save.
struct Listing<'a, S: Saved> {
    machine: &'a Machine<S>,
    constraints: Vec<ConstraintInfo>,
    /// For each store, its place in `constraints`.
    places: Vec<u32>,
    /// Oldest first.
    rows: Vec<ListedRow>,
}

#[derive(Clone, Copy)]
struct ListedRow {
    id: u64,
    /// That of [`Handle::UNSTORED`] for a removed row.
    slot: u32,
    store: u32,
}

impl ListedRow {
    fn handle(self) -> Handle {
        Handle { id: self.id, slot: self.slot }
    }
}

impl<'a, S: Saved> Listing<'a, S> {
    fn new(machine: &'a Machine<S>) -> Self {
        let constraints = S::constraints();
        let mut places = vec![0; S::CONSTRAINTS.len()];
        for (place, constraint) in (0..).zip(&constraints) {
            places[constraint.store as usize] = place;
        }

        let mut rows = Vec::new();
        machine.rules.each(&mut |store, Handle { id, slot }, _| rows.push(ListedRow { id, slot, store }));
        machine.rules.each_change(&mut |store, id, change| {
            if change == Change::Removed {
                rows.push(ListedRow { id, slot: Handle::UNSTORED.slot, store });
            }
        });
        // This sort merges the runs of the stores, which are in order already.
        rows.sort_by_key(|row| row.id);
        Self { machine, constraints, places, rows }
    }

    fn position(&self, id: u64) -> Option<u32> {
        self.rows.binary_search_by_key(&id, |row| row.id).ok().map(|position| position as u32)
    }

    fn stored_position(&self, id: u64) -> Option<u32> {
        self.position(id).filter(|&position| self.rows[position as usize].handle().is_stored())
    }

    fn arguments(&self, row: ListedRow) -> Arguments<'a, S> {
        Arguments { rules: &self.machine.rules, row }
    }

    fn contexts(&self) -> Vec<&'a dyn erased_serde::Serialize> {
        (0..S::contexts().len()).map(|position| S::context(&self.machine.contexts, position)).collect()
    }

    fn number_variables(&self, discard: Discard) -> Result<Numbering<'a>, String> {
        let search_rows = |are_stored: bool| {
            let mut rows = self.rows.iter().filter(|row| row.handle().is_stored() == are_stored);
            variables::search(|| rows.try_for_each(|&row| self.arguments(row).serialize(discard)))
        };
        let in_store = search_rows(true).map_err(|error| error.to_string())?;
        let in_removed = search_rows(false).map_err(|error| error.to_string())?;
        let in_contexts =
            variables::search(|| self.contexts().serialize(discard)).map_err(|error| error.to_string())?;

        // Backtracking may have destroyed a variable that is outside the store.
        let bindings = &self.machine.bindings;
        let outside = in_removed.into_iter().chain(in_contexts).filter(|&(var, _)| bindings.owns(var));

        let mut numbering = Numbering::new(bindings, discard);
        numbering.add(in_store)?;
        numbering.add(outside.collect())?;
        Ok(numbering)
    }

    fn outline(&self, numbering: &mut Numbering<'_>) -> Result<Outline, String> {
        let mut prober = Prober::default();
        let constraints = self.constraint_records(&mut prober);
        let contexts = S::contexts().into_iter().map(|context| format::Context {
            name: context.name.to_owned(),
            handler: context.handler.to_owned(),
            shape: (context.shape)(&mut prober),
        });
        let contexts = contexts.collect();
        let names = numbering.add_names(&mut prober)?;

        Ok(Outline {
            shapes: prober.shapes,
            constraints,
            rules: S::rules().iter().map(|rule| self.rule_record(rule)).collect(),
            contexts,
            variables: std::mem::take(&mut numbering.variables),
            next_age: self.machine.bindings.next_age(),
            names,
            added: self.changed(Change::Added),
            removed: self.changed(Change::Removed),
            moved: self.moved(),
        })
    }

    fn constraint_records(&self, prober: &mut Prober) -> Vec<format::Constraint> {
        let mut counts = vec![0; S::CONSTRAINTS.len()];
        self.rows.iter().for_each(|row| counts[row.store as usize] += 1);
        let record = |constraint: &ConstraintInfo| format::Constraint {
            name: constraint.name.to_owned(),
            handler: constraint.handler.to_owned(),
            arguments: (constraint.shapes)(prober),
            derived: constraint.is_derived,
            watched: constraint.is_watched,
            rows: counts[constraint.store as usize],
        };
        self.constraints.iter().map(record).collect()
    }

    fn rule_record(&self, rule: &RuleInfo) -> format::Rule {
        let heads = S::HEADS[rule.number].iter().map(|&store| self.places[store as usize]).collect();
        let has_fired_for_all = rule.is_propagation && !rule.has_history;
        format::Rule {
            name: rule.name::<S>(),
            handler: rule.handler.to_owned(),
            heads,
            fired: (!has_fired_for_all).then(|| self.fired(rule.number)),
        }
    }

    /// A history also has tuples in which a constraint is gone, and has no order of its own.
    fn fired(&self, rule: usize) -> Vec<u32> {
        let mut tuples: Vec<smallvec::SmallVec<u32, 4>> = Vec::new();
        self.machine.rules.each_fired(rule, &mut |tuple| {
            tuples.extend(tuple.iter().map(|handle| self.stored_position(handle.id)).collect::<Option<_>>());
        });
        tuples.sort_unstable();
        tuples.into_iter().flatten().collect()
    }

    fn moved(&self) -> Vec<(u32, u32)> {
        let mut moves = Vec::new();
        self.machine.rules.each_move(&mut |time, id| {
            moves.extend(self.stored_position(id).map(|position| (time, position)))
        });
        moves.sort_unstable();
        let rows_before = |time: u64| self.rows.partition_point(|row| row.id < time) as u32;
        moves.into_iter().map(|(time, position)| (position, rows_before(time))).collect()
    }

    fn changed(&self, wanted: Change) -> Vec<u32> {
        let mut positions = Vec::new();
        self.machine.rules.each_change(&mut |_, id, change| {
            positions.extend(self.position(id).filter(|_| change == wanted));
        });
        positions.sort_unstable();
        positions
    }
}

/// Each row is the place of its constraint in the outline, and its arguments.
struct Rows<'a, S: Saved>(&'a Listing<'a, S>);

impl<S: Saved> Serialize for Rows<'_, S> {
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        let Self(listing) = self;
        writer.collect_seq(
            listing.rows.iter().map(|&row| (listing.places[row.store as usize], listing.arguments(row))),
        )
    }
}

struct Arguments<'a, S> {
    rules: &'a S,
    row: ListedRow,
}

impl<S: Saved> Serialize for Arguments<'_, S> {
    #[inline]
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        self.rules.write_row(self.row.store, self.row.handle(), writer)
    }
}
