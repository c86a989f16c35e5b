//! The firings that are under way, and why the heads of each are there.

use std::collections::HashMap;

use chr_runtime::__private::Rules;

use crate::trail::{Atom, Cause};

/// What a rule depends on, besides its heads and the values in them.
#[derive(Clone, Copy, PartialEq)]
pub enum Reads {
    /// The kernel's rules give their own reasons.
    Kernel,
    Nothing,
    /// It looks `dom` up.
    Domains,
    Anything,
}

#[derive(Clone)]
pub struct Firing {
    /// Why its heads are there. `None` if that is not known.
    pub premise: Option<Vec<Atom>>,
    /// The variables of its heads, each with whether it has seen the whole domain.
    pub variables: Vec<(u32, bool)>,
}

/// A constraint that is active.
pub struct Activation {
    pub constraint: usize,
    pub premise: Cause,
    pub variables: Option<Vec<u32>>,
    /// The firing that was under way when it began.
    pub outer: Option<usize>,
    pub firings: usize,
}

#[derive(Default)]
pub struct Firings {
    pub is_witnessed: bool,
    pub reads: Vec<Reads>,
    pub is_kernels: Vec<bool>,
    pub dom: usize,
    pub active: Vec<Activation>,
    pub under_way: Vec<Firing>,
    /// The innermost of those, unless it is the host that posts.
    pub current: Option<usize>,
    /// For each constraint that the search has stored: its id, its level, and why it is there.
    pub premises: Vec<(u64, u32, Cause)>,
    /// Why an equation has bound a variable. Other rules may see that before the kernel's do.
    pub equations: HashMap<u32, Cause>,
}

impl Firings {
    /// For the rules `S`, which extend `Kernel`. `dom` is the number of that constraint.
    pub fn of<S: Rules, Kernel: Rules>(dom: u64) -> Self {
        let dom = S::NUMBERS.iter().position(|&number| number == dom).expect("every model has `dom`");
        let mut reads = vec![Reads::Nothing; S::RULES.len()];
        for &(rule, constraint) in S::LOOKUPS {
            let is_only_dom = constraint == dom && reads[rule] != Reads::Anything;
            reads[rule] = if is_only_dom { Reads::Domains } else { Reads::Anything };
        }
        S::IMPURE.iter().for_each(|&rule| reads[rule] = Reads::Anything);
        // A base's rules stand together, in their own order.
        let kernel_rules = S::RULES.windows(Kernel::RULES.len()).position(|rules| rules == Kernel::RULES);
        reads[kernel_rules.expect("every model has the kernel's rules")..][..Kernel::RULES.len()]
            .fill(Reads::Kernel);

        let is_kernels = S::NUMBERS.iter().map(|number| Kernel::NUMBERS.contains(number)).collect();
        Self { reads, is_kernels, dom, ..Self::default() }
    }

    /// Comes before each call from the host.
    pub fn begin_call(&mut self, is_witnessed: bool) {
        self.is_witnessed = is_witnessed;
        self.active.clear();
        self.under_way.clear();
        self.current = None;
        self.equations.clear();
    }

    pub fn forget_from(&mut self, level: u32) {
        while self.premises.pop_if(|premise| premise.1 >= level).is_some() {}
    }

    pub fn premise_of(&self, id: u64) -> Cause {
        let place = self.premises.binary_search_by_key(&id, |premise| premise.0);
        place.map_or(Cause::Given, |place| self.premises[place].2)
    }
}
