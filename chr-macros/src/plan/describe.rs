//! A plan as text, for whoever asks why a rule is slow.

use super::{Occurrence, Plan, Repetition, Search, Skipped, Storage, Traversal, members};
use crate::diagnostics::text;
use crate::program::{Constraint, Program, Rule};

pub fn describe(program: &Program, plan: &Plan) -> String {
    let mut lines = vec![format!("handler {}", program.own().header.name)];
    for (constraint, storage) in program.constraints.iter().zip(&plan.constraints) {
        lines.push(format!("\n{}", constraint.signature()));
        lines.extend(facts(program, plan, constraint, storage).iter().map(|fact| format!("  {fact}")));
        for occurrence in &storage.occurrences {
            let rule = &program.rules[occurrence.rule];
            let role = if rule.heads[occurrence.head].removed { "removed" } else { "kept" };
            let title = format!("  rule {}, as {role} {}", rule.name, head(program, rule, occurrence.head));
            match &occurrence.search {
                Err(skipped) => lines.push(format!("{title}: skipped, {}", reason(program, *skipped))),
                Ok(search) => {
                    lines.push(title);
                    lines.extend(
                        steps(program, plan, occurrence, search).iter().map(|step| format!("    {step}")),
                    );
                }
            }
        }
    }
    lines.join("\n") + "\n"
}

fn columns(constraint: &Constraint, columns: &[usize]) -> String {
    let name =
        |&column: &usize| constraint.columns[column].name.as_ref().map_or(format!("#{}", column + 1), text);
    format!("({})", columns.iter().map(name).collect::<Vec<_>>().join(", "))
}

fn head(program: &Program, rule: &Rule, head: usize) -> String {
    let patterns: Vec<String> = rule.heads[head].patterns.iter().map(text).collect();
    format!("{}({})", program.constraints[rule.heads[head].constraint].name, patterns.join(", "))
}

fn facts(program: &Program, plan: &Plan, constraint: &Constraint, storage: &Storage) -> Vec<String> {
    let mut facts = Vec::from_iter(constraint.deferred.then(|| "deferred".to_owned()));
    facts.extend((!storage.stored).then(|| "never stored".to_owned()));
    for index in &storage.indexes {
        let unique = if storage.unique.as_ref() == Some(index) { "unique " } else { "" };
        facts.push(match index.len() {
            0 if unique.is_empty() => "listed for scans".to_owned(),
            0 => "at most one".to_owned(),
            _ => format!("{unique}index on {}", columns(constraint, index)),
        });
    }
    for watch in storage.watches.iter().filter(|watch| watch.on_value) {
        let when = if watch.on_alias { "bound or unified" } else { "bound" };
        facts.push(format!("woken when a variable in {} is {when}", columns(constraint, &[watch.column])));
    }
    if let Some(position) = storage.in_loop {
        let names: Vec<_> =
            plan.loops[position].iter().map(|&id| program.constraints[id].name.to_string()).collect();
        facts.push(format!("last posts run as a loop over {}", names.join(", ")));
    }
    facts
}

fn reason(program: &Program, skipped: Skipped) -> String {
    match skipped {
        Skipped::Passive => "passive".to_owned(),
        Skipped::Unreachable => "an earlier rule always removes it".to_owned(),
        Skipped::Symmetric => "symmetric to an earlier head".to_owned(),
        Skipped::NeverStored(partner) => format!("{} is never stored", program.constraints[partner].name),
    }
}

fn steps(program: &Program, plan: &Plan, occurrence: &Occurrence, search: &Search) -> Vec<String> {
    let (rule, rule_plan) = (&program.rules[occurrence.rule], &plan.rules[occurrence.rule]);
    let join = &rule_plan.joins.from[occurrence.head];
    let mut tested = 0;
    let mut test = |filter: Option<_>| {
        let conjuncts = &rule_plan.joins.filters[&filter?];
        let numbers: Vec<_> = conjuncts.iter().map(|conjunct| (conjunct + 1).to_string()).collect();
        (std::mem::replace(&mut tested, conjuncts.len()) < conjuncts.len())
            .then(|| format!("test guard {}", numbers.join(", ")))
    };
    let mut steps = Vec::from_iter(test(join.filter));
    for (position, (step, lookup)) in join.steps.iter().zip(&search.lookups).enumerate() {
        let partner = rule.heads[step.head].constraint;
        let (storage, wanted) = (&plan.constraints[partner], head(program, rule, step.head));
        let index = &storage.indexes[lookup.index];
        let how = match lookup.traversal {
            Traversal::First => "first match",
            Traversal::InPlace => "each, in place",
            Traversal::Listed => "each, from a list",
        };
        steps.push(match index.len() {
            0 if storage.unique.as_ref() == Some(index)
                || program.constraints[partner].columns.is_empty() =>
            {
                format!("take {wanted}: {how}")
            }
            0 => format!("SCAN for {wanted}: {how}"),
            _ => {
                let shared = if lookup.shared.is_some() { ", shared" } else { "" };
                let walks = if lookup.walks { ", as a walk" } else { "" };
                format!(
                    "look up {wanted} by {}: {how}{shared}{walks}",
                    columns(&program.constraints[partner], index)
                )
            }
        });
        steps.extend(test(step.filter).filter(|_| position + 1 < join.steps.len()));
    }
    let is_in_loop = plan.constraints[rule.heads[occurrence.head].constraint].in_loop.is_some();
    let notes = [
        (rule_plan.repetition == Repetition::History, "check the history"),
        (rule_plan.repetition == Repetition::NewestFires, "no history: only older partners"),
        (search.stores_first, "store before the body"),
        (search.repeats, "search again after a firing"),
        (search.finishes && is_in_loop, "done before the last partner's last post"),
        (search.spins, "hold the first candidate while the rule repeats"),
    ];
    steps.extend(notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()));
    steps.extend(
        members(rule_plan.vacates).map(|vacated| format!("update {} in place", head(program, rule, vacated))),
    );
    steps
}
