//! [`Program`] → [`Plan`]: every decision about how the rules run, as plain data.

mod describe;
mod effects;
mod join;
mod lookups;
mod occurrences;
mod spins;
mod storage;

use std::collections::BTreeMap;

use crate::program::{ConstraintId, Program, Site, VariableId};
pub use describe::describe;

/// A set of the heads of a rule, a bit for each.
pub type Heads = u32;

/// Rustc's time grows faster than the size of a function, and so does an unoptimised stack frame.
pub const OCCURRENCES_PER_FUNCTION: usize = 12;

pub struct Plan {
    pub constraints: Vec<Storage>,
    pub rules: Vec<RulePlan>,
    /// Constraints that post each other last, and so share one loop.
    pub loops: Vec<Vec<ConstraintId>>,
    /// Unifying two variables can match a passive head of one with an active head of the other.
    pub wakes_both_sides: bool,
}

#[derive(Default)]
pub struct Storage {
    pub stored: bool,
    /// The columns of each index. With none, it lists every row.
    pub indexes: Vec<Vec<usize>>,
    /// Columns on which a rule allows no two rows to agree.
    pub unique: Option<Vec<usize>>,
    pub watches: Vec<Watch>,
    /// Some rule removes a row and posts another, which can take its place.
    pub refills: bool,
    pub occurrences: Vec<Occurrence>,
    /// Its place in [`Plan::loops`].
    pub in_loop: Option<usize>,
    /// Posts can nest deeply below it, so it checks the stack.
    pub recurses: bool,
    /// How many numbers its [`Lookup::shared`] have.
    pub shared_lookups: usize,
}

/// A column whose variables concern the constraint.
pub struct Watch {
    pub column: usize,
    /// It is activated when one gets a value, and when one becomes equal to another.
    pub on_value: bool,
    pub on_alias: bool,
    /// An index on just this column, which finds the rows with no watcher of their own.
    pub index: Option<usize>,
}

pub struct Occurrence {
    pub rule: usize,
    pub head: usize,
    pub search: Result<Search, Skipped>,
}

#[derive(Clone, Copy)]
pub enum Skipped {
    Passive,
    /// An earlier occurrence has removed the constraint.
    Unreachable,
    /// An earlier head of the rule has just failed to find the same partners.
    Symmetric,
    NeverStored(ConstraintId),
}

#[derive(Default)]
pub struct Search {
    /// One for each step of the head's [`Join`].
    pub lookups: Vec<Lookup>,
    /// The active constraint may be in the store already.
    pub may_be_stored: bool,
    /// It must be before the body runs.
    pub stores_first: bool,
    /// The body can remove it.
    pub may_be_removed: bool,
    /// The body can make matches that nothing else would find.
    pub repeats: bool,
    /// It is kept, but has nothing to do after its last partner: that body's last post is a tail call.
    pub finishes: bool,
    /// The body only gives it new arguments, so the first candidate is fetched once for many firings.
    pub spins: bool,
}

pub struct Lookup {
    pub index: usize,
    pub traversal: Traversal,
    /// The look-ups of a constraint that have the same number here start at the same row.
    pub shared: Option<usize>,
    /// Its key comes from the row that it found the time before.
    pub walks: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Traversal {
    /// A firing removes this partner's predecessor in the join, so one match is enough.
    First,
    /// Bodies leave the chain alone, so it is walked as they run.
    InPlace,
    /// The candidates are listed before any body runs.
    Listed,
}

#[derive(Default)]
pub struct RulePlan {
    pub joins: Joins,
    pub repetition: Repetition,
    /// The removed heads that keep their place for a constraint which the body posts.
    pub vacates: Heads,
}

/// How a propagation rule fires once for each tuple.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Repetition {
    /// No tuple can come up twice.
    #[default]
    Impossible,
    /// Only the newest constraint of a tuple fires it.
    NewestFires,
    History,
}

/// What depends on the rule alone. An extension therefore finds the same as the base did, and can
/// call the base's code for it.
#[derive(Default)]
pub struct Joins {
    /// For each head as the active one.
    pub from: Vec<Join>,
    /// For some sets of heads, the conjuncts of the guard that those decide.
    pub filters: BTreeMap<Heads, Vec<usize>>,
    pub keys: Vec<ComputedKey>,
    /// The removed heads whose arguments the body takes over.
    pub consumed: Heads,
    /// The variables that the body needs from the heads and the guard.
    pub needed: Vec<VariableId>,
}

pub struct Join {
    pub filter: Option<Heads>,
    pub steps: Vec<Step>,
}

pub struct Step {
    pub head: usize,
    /// The columns whose value is known by now.
    pub key: Vec<(usize, KeySource)>,
    pub filter: Option<Heads>,
}

#[derive(Clone, Copy)]
pub enum KeySource {
    Column(Site),
    /// A place in [`Joins::keys`].
    Computed(usize),
}

#[derive(PartialEq)]
pub struct ComputedKey {
    pub heads: Heads,
    /// The conjuncts of the guard that run first.
    pub conjuncts: Vec<usize>,
    pub target: Site,
    pub value: KeyValue,
}

#[derive(Clone, Copy, PartialEq)]
pub enum KeyValue {
    /// The target's own pattern.
    Constant,
    /// A variable from inside another pattern.
    Variable(VariableId),
    /// The left or the right side of an equality in the guard.
    Side { conjunct: usize, right: bool },
}

pub fn plan(program: &Program) -> Plan {
    let rules = program
        .rules
        .iter()
        .map(|rule| RulePlan { joins: join::joins(program, rule), ..RulePlan::default() });
    let mut plan = Plan {
        constraints: occurrences::list(program),
        rules: rules.collect(),
        loops: Vec::new(),
        wakes_both_sides: storage::wakes_both_sides(program),
    };
    let effects = occurrences::prune(program, &mut plan);
    storage::reuse_places(program, &mut plan, &effects);
    occurrences::schedule(program, &mut plan, &effects);
    storage::index(program, &mut plan);
    lookups::speed_up(program, &mut plan);
    plan.loops = effects::loops(program, &mut plan.constraints);
    spins::find(program, &mut plan);
    effects::find_recursion(program, &mut plan.constraints);
    plan
}

pub use join::equality;

impl Storage {
    pub fn live(&self) -> impl Iterator<Item = (&Occurrence, &Search)> {
        self.occurrences.iter().filter_map(|occurrence| Some((occurrence, occurrence.search.as_ref().ok()?)))
    }

    /// Whether an equation can activate it again.
    pub fn wakes(&self) -> bool {
        self.watches.iter().any(|watch| watch.on_value)
    }
}

pub fn members(heads: Heads) -> impl Iterator<Item = usize> {
    (0..Heads::BITS as usize).filter(move |head| heads >> head & 1 == 1)
}
