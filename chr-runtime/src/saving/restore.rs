//! Fills a machine with what has been read, and brings it up to date with today's rules.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::cause::damaged;
use super::format::Outline;
use super::saved::Saved;
use super::upgrade::{KnownRule, Target, Upgrade};
use crate::machine::{CatchUp, Machine, Step};
use crate::stores::Handle;
use crate::terms::Bindings;

/// New rules and derivations may fire this often, and [`FIRINGS_PER_ROW`] more. Rules that never end, or that
/// hostile data sets off, must not hang the load.
const FIRINGS: u64 = 100_000;
const FIRINGS_PER_ROW: u64 = 1_000;

pub struct Contents<S: Saved> {
    pub outline: Outline,
    pub upgrade: Upgrade,
    pub contexts: S::LoadedContexts,
    pub rows: Vec<(Target, S::Loaded)>,
    pub bindings: Bindings,
}

/// A loaded row. The handle of a removed one is [`Handle::UNSTORED`].
type Placed = (u32, Handle);

pub fn restore<S: Saved>(contents: Contents<S>) -> Result<Machine<S>, String> {
    // A guard or a key is the user's code, and may rely on what held before the data was damaged.
    catch_unwind(AssertUnwindSafe(|| fill(contents)))
        .unwrap_or_else(|_| Err("a rule or a type panicked on the data".to_owned()))
}

fn fill<S: Saved>(
    Contents { outline, upgrade, contexts, rows, bindings }: Contents<S>,
) -> Result<Machine<S>, String> {
    let contexts = S::complete(contexts).map_err(|position| {
        format!("the context `{}` is new, and is not `Default`", S::contexts()[position].name)
    })?;
    let mut machine = Machine::with_contexts(contexts);
    machine.bindings = bindings.without_shared_constants();

    let placed = insert_rows(&mut machine, rows, &outline)?;
    S::forget_freed(&mut machine);

    let mut new_rules = Vec::new();
    let mut without_history = Vec::new();
    for (rule, known) in &upgrade.rules {
        match known.as_ref().map(|known| (known, &outline.rules[known.place].fired)) {
            None => new_rules.push(rule.number),
            Some(_) if !rule.has_history => {}
            Some((_, None)) => without_history.push(rule.number),
            Some((known, Some(fired))) => restore_history(&mut machine, rule.number, known, fired, &placed)?,
        }
    }

    machine.budget = FIRINGS + FIRINGS_PER_ROW * placed.len() as u64;
    let outcome = machine.call(|machine| {
        catch_up(machine, CatchUp::recording::<S>(&without_history), &placed)?;
        machine.update(S::derive)?;
        machine.drain_agenda()?;
        catch_up(machine, CatchUp::firing::<S>(&new_rules), &placed)
    });
    outcome.map_err(|error| format!("today's rules stopped on the data: {error}"))?;
    machine.budget = u64::MAX;
    Ok(machine)
}

fn insert_rows<S: Saved>(
    machine: &mut Machine<S>,
    rows: Vec<(Target, S::Loaded)>,
    outline: &Outline,
) -> Result<Vec<Placed>, String> {
    let mut added = outline.added.iter().peekable();
    let mut removed = outline.removed.iter().peekable();
    let mut moved = outline.moved.iter().peekable();
    let mut placed: Vec<Placed> = Vec::with_capacity(rows.len());
    for (position, (target, row)) in (0..).zip(rows) {
        let handle = if removed.next_if_eq(&&position).is_some() {
            S::note_removed(machine, row);
            Handle::UNSTORED
        } else {
            let is_added = added.next_if_eq(&&position).is_some();
            S::insert(machine, row, is_added || target.is_newly_watched)
        };
        placed.push((target.store, handle));

        while let Some(&(row, _)) =
            moved.next_if(|&&(row, rows_before)| row < rows_before && rows_before == position + 1)
        {
            let (store, handle) = placed[row as usize];
            S::relink(machine, store as u16, handle);
        }
    }

    match added.next().or(removed.next()).or(moved.next().map(|(row, _)| row)) {
        Some(position) => Err(damaged(format_args!("a change refers to constraint {position}"))),
        None => Ok(placed),
    }
}

fn restore_history<S: Saved>(
    machine: &mut Machine<S>,
    rule: usize,
    known: &KnownRule,
    fired: &[u32],
    placed: &[Placed],
) -> Result<(), String> {
    let mut tuple = Vec::new();
    for positions in fired.chunks(known.heads.len()) {
        tuple.clear();
        for (&head, &store) in known.heads.iter().zip(S::HEADS[rule]) {
            let row = positions.get(head).and_then(|&position| placed.get(position as usize));
            let row = row.filter(|(its_store, handle)| *its_store == store && handle.is_stored());
            let (_, handle) = row.ok_or_else(|| {
                damaged(format_args!(
                    "`{}` has fired for a constraint that does not fit",
                    S::RULES[rule].name()
                ))
            })?;
            tuple.push(*handle);
        }
        S::note_fired(machine, rule, &tuple);
    }
    Ok(())
}

/// Lets each loaded constraint try some rules, oldest first.
fn catch_up<S: Saved>(machine: &mut Machine<S>, catch_up: Option<CatchUp>, placed: &[Placed]) -> Step {
    let Some(catch_up) = catch_up else { return Ok(()) };
    let is_recording = catch_up.is_recording;
    machine.catch_up = catch_up;
    for &(store, handle) in placed {
        machine.catch_up.active = handle.id;
        S::reactivate(machine, store, handle)?;
        machine.catch_up.active = CatchUp::NOBODY;
        if !is_recording {
            machine.drain_agenda()?;
        }
    }
    machine.catch_up = CatchUp::default();
    Ok(())
}
