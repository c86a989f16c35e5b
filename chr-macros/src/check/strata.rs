//! No derived constraint may depend on itself through an absent head or an aggregate.

use std::collections::VecDeque;

use crate::checked::Handler;
use crate::diagnostics::Diagnostics;
use crate::outline::{ConstraintId, Dependency, Program, Through};

/// Reports one such cycle in each stratum. The rules are those of the whole program.
pub fn stratification(handler: &Handler, program: &Program, diagnostics: &mut Diagnostics) {
    let dependencies = program.dependencies();
    for stratum in program.strata() {
        let is_inside = |it: &&Dependency| stratum.contains(&it.conclusion) && stratum.contains(&it.premise);
        let inside: Vec<&Dependency> = dependencies.iter().filter(is_inside).collect();
        let Some(&first) = inside.iter().rfind(|it| it.through != Through::Head) else { continue };
        let cycle = [vec![first], path(&inside, first.premise, first.conclusion)].concat();
        report(&cycle, handler, program, diagnostics);
    }
}

/// The fewest dependencies that lead from one constraint to another.
fn path<'a>(all: &[&'a Dependency], from: ConstraintId, to: ConstraintId) -> Vec<&'a Dependency> {
    let mut seen = vec![from];
    let mut paths = VecDeque::from([(from, Vec::new())]);
    while let Some((end, path)) = paths.pop_front() {
        if end == to {
            return path;
        }
        for &next in all.iter().filter(|next| next.conclusion == end) {
            if !seen.contains(&next.premise) {
                seen.push(next.premise);
                paths.push_back((next.premise, [&path[..], &[next]].concat()));
            }
        }
    }
    Vec::new()
}

fn report(cycle: &[&Dependency], handler: &Handler, program: &Program, diagnostics: &mut Diagnostics) {
    let name = |id: ConstraintId| &program.constraints[program.origin(id)].name;
    let is_written = |it: &&&Dependency| program.constraints[it.conclusion].distinct.is_none();
    let steps = cycle.iter().filter(is_written).map(|it| {
        let how = match it.through {
            Through::Head => "",
            Through::Absence => "the absence of ",
            Through::Aggregate => "an aggregate of ",
        };
        let rule = &program.rules[it.rule].name;
        format!("\n`{}` follows from {how}`{}`, by rule `{rule}`", name(it.conclusion), name(it.premise))
    });
    let through = if cycle[0].through == Through::Absence { "an absent head" } else { "an aggregate" };
    let message = format!(
        "`{}` depends on itself through {through}, so the rules do not say which of it to derive; \
         use ordinary constraints for this cycle{}",
        name(cycle[0].conclusion),
        String::from_iter(steps)
    );

    let own_rule = cycle.iter().find_map(|it| {
        let outline = Some(&program.rules[it.rule]).filter(|rule| program.is_own(rule.part))?;
        handler.rules.iter().find(|rule| rule.number == outline.number)
    });
    diagnostics.error_at(own_rule.map_or(handler.header.name.span(), |rule| rule.span), message);
}
