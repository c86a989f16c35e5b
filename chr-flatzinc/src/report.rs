//! What becomes of each solution that the search finds.

use std::sync::Arc;

use chr_fd::{Fd, Model};
use chr_runtime::__private::Searchable;
use chr_runtime::Var;
use hashbrown::HashSet;

use crate::Options;
use crate::distinct::Found;
use crate::instance::Instance;
use crate::print::Printer;
use crate::scope::number;
use crate::unbounded::Watch;

pub struct Reporter<'a> {
    instance: &'a Instance,
    printer: &'a Printer,
    wanted: u64,
    /// Only the last solution is printed.
    holds_back: bool,
    /// `Some` if two solutions could print alike.
    pub found: Option<Arc<Found>>,
    /// The objective in the last solution.
    pub objective: Option<i64>,
    pub is_unbounded: bool,
    watch: Option<Watch>,
}

impl<'a> Reporter<'a> {
    pub fn new(
        solver: &Fd,
        instance: &'a Instance,
        options: &Options,
        printer: &'a Printer,
        learns: bool,
    ) -> Self {
        let optimises = instance.objective.is_some();
        let wanted = options.wanted(instance);
        let shows_each = options.all_solutions || options.intermediate || options.num_solutions.is_some();
        let may_repeat = || has_hidden_variables(solver, instance) || !instance.plan.warm_start.is_empty();
        let enumerates = !optimises && wanted > 1;
        let found = (enumerates && may_repeat()).then(|| Found::new(instance.printed().collect()).into());
        Self {
            instance,
            printer,
            wanted,
            holds_back: optimises && !shows_each,
            found,
            objective: None,
            is_unbounded: false,
            watch: Watch::new(solver, instance, learns),
        }
    }

    /// Prints a solution, and says whether to go on.
    pub fn report(&mut self, solution: &Fd) -> bool {
        self.objective = self.instance.objective.map(|(objective, _)| solution.value_of(objective));
        self.is_unbounded = self.watch.as_ref().is_some_and(|watch| watch.shows_unbounded(solution));
        if self.is_unbounded {
            return false;
        }
        if self.found.as_ref().is_some_and(|found| !found.add(solution)) {
            return true;
        }
        let mut text = String::new();
        self.instance.outputs.iter().for_each(|output| output.write(solution, &mut text));
        text += "----------\n";
        self.printer.solution(&text, self.holds_back).is_some_and(|found| found < self.wanted)
    }
}

fn has_hidden_variables(solver: &Fd, instance: &Instance) -> bool {
    let representatives = Fd::representatives(solver);
    let representative = |var: Var<i64>| representatives[number(var) as usize];
    let printed: HashSet<u32> = instance.printed().map(representative).collect();
    instance.variables().any(|var| solver.value(var).is_none() && !printed.contains(&representative(var)))
}
