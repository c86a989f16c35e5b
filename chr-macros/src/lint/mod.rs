//! Warnings. Each is given only where it is certain: a false alarm is a bug.

mod firing;
mod lookups;
mod names;

use crate::checked::Handler;
use crate::diagnostics::{Diagnostics, Lint};
use crate::outline::Program;
use crate::syntax::surroundings::Surroundings;

pub fn all(handler: &Handler, program: &Program, surroundings: &Surroundings, diagnostics: &mut Diagnostics) {
    let first_own = program.rules.iter().take_while(|rule| !program.is_own(rule.part)).count();
    for (position, written) in handler.rules.iter().enumerate() {
        names::variables(written, surroundings, diagnostics);
        lookups::stale(written, program, diagnostics);
        let earlier = &program.rules[..first_own + position];
        let rule = &program.rules[first_own + position];
        if rule.derives() {
            continue;
        }
        if let Some(reason) = firing::why_it_never_fires(program, rule, earlier) {
            let message = format!("this rule can never fire: {reason}");
            diagnostics.warn(Lint::NeverFires, &written.allowed, written.span, message);
        } else if firing::never_ends(written, earlier) {
            let message = "this rule never ends: it has no guard, and posts its own head again unchanged";
            diagnostics.warn(Lint::NeverEnds, &written.allowed, written.span, message);
        }
    }
    names::constraints(handler, program, diagnostics);
}
