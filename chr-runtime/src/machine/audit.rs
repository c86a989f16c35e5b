//! Looks for a match that the rules have missed, with no index and no plan.

use super::{Machine, Rules};
use crate::error::{Error, ErrorKind};
use crate::stores::Handle;
use crate::terms::Printer;

impl<S: Rules> Machine<S> {
    pub(crate) fn audit(&self) -> Result<(), Error> {
        let mut stored = vec![Vec::new(); S::CONSTRAINTS.len()];
        self.rules.each(&mut |store, handle, _| stored[store as usize].push(handle));
        self.rules.each_distinct(&mut |store, handle, _| stored[store as usize].push(handle));
        for (rule, stores) in S::HEADS.iter().enumerate() {
            let candidates: Vec<&[Handle]> =
                stores.iter().map(|&store| &stored[store as usize][..]).collect();
            let mut tuple = Vec::new();
            let is_due = |tuple: &[Handle]| S::is_due(self, rule, tuple) == Some(true);
            if complete(&mut tuple, &candidates, &is_due) {
                return Err(self.missed(rule, &tuple));
            }
        }
        Ok(())
    }

    fn missed(&self, rule: usize, tuple: &[Handle]) -> Error {
        let mut printer = Printer::new(&self.bindings);
        let mut constraints = Vec::new();
        for (&store, &handle) in S::HEADS[rule].iter().zip(tuple) {
            constraints.extend(self.rules.row(store, handle).map(|row| row.text(&mut printer)));
        }
        let message = format!("a match was missed: {}", constraints.join(" && "));
        let mut error = Error::new(ErrorKind::MissedMatch, message.into());
        error.rule = Some(S::RULES[rule]);
        error
    }
}

/// Adds a candidate for each remaining head so that the tuple passes the test, if that can be done.
fn complete(tuple: &mut Vec<Handle>, candidates: &[&[Handle]], test: &dyn Fn(&[Handle]) -> bool) -> bool {
    let Some(handles) = candidates.get(tuple.len()) else { return test(tuple) };
    for handle in *handles {
        if tuple.contains(handle) {
            continue;
        }
        tuple.push(*handle);
        if complete(tuple, candidates, test) {
            return true;
        }
        tuple.pop();
    }
    false
}
