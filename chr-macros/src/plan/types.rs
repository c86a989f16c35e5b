//! The plan, as plain data.

use crate::outline::{Comparison, ConstraintId, HeadSet, KeyPart, PartId, Program, Projection, Range, Rule};

/// Rustc's time grows faster than the size of a function, and so does an unoptimised stack frame.
pub const ATTEMPTS_PER_FUNCTION: usize = 12;

/// A place in [`Program::rules`].
pub type RuleId = usize;

pub struct Plan {
    pub constraints: Vec<ConstraintPlan>,
    pub rules: Vec<RulePlan>,
    /// Constraints that post each other last, and so share one loop.
    pub loops: Vec<Vec<ConstraintId>>,
    /// In a large program, constraints whose code is compiled apart from the rest.
    pub further_units: Vec<Vec<ConstraintId>>,
    /// From the bottom.
    pub strata: Vec<Stratum>,
}

/// Derived constraints that depend on each other.
pub struct Stratum {
    pub constraints: Vec<ConstraintId>,
    /// The derivations that post one of them, and none of a lower stratum.
    pub rules: Vec<RuleId>,
}

#[derive(Default)]
pub struct ConstraintPlan {
    pub is_stored: bool,
    /// It enters the store before its first occurrence.
    pub is_stored_at_once: bool,
    /// The absent heads whose matches its removal frees, by their rule and their place in that.
    pub frees: Vec<(RuleId, usize)>,
    /// `Some` if derivations read it and do not post it. They search these of its indexes.
    pub input_indexes: Option<Vec<usize>>,
    /// Some rule removes a row and posts another, which can take its place.
    pub is_refilled: bool,
    pub indexes: Indexes,
    pub watches: Vec<Watch>,
    pub occurrences: Vec<Occurrence>,
    /// One for each occurrence that is not skipped.
    pub attempts: Vec<Attempt>,
    /// Its place in [`Plan::loops`].
    pub in_loop: Option<usize>,
    /// Its occurrences are compiled into each body that posts it.
    pub is_inlined: bool,
    /// Posts can nest deeply below it.
    pub checks_stack: bool,
}

/// A head at which a constraint can be active.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub rule: RuleId,
    pub head: usize,
    pub skipped: Option<Skipped>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Skipped {
    Passive,
    /// An earlier occurrence has removed the constraint.
    Unreachable,
    /// An earlier head of the rule has just failed to find the same partners.
    Symmetric,
    /// This partner is never in the store.
    NeverStored(ConstraintId),
}

/// A column as the rules of one part see it. Of a generic type, an extension may know that it is a
/// term where its base does not. An index or a watcher must agree with the rule that it serves.
#[derive(Clone, Copy, PartialEq)]
pub struct View {
    pub constraint: ConstraintId,
    pub column: usize,
    pub part: PartId,
}

#[derive(Clone, Default)]
pub struct Indexes {
    /// An index with no columns lists every row. Those of the declared keys come first.
    pub all: Vec<Vec<IndexColumn>>,
    /// Columns on which a rule allows no two rows to agree.
    pub unique: Option<Vec<usize>>,
    /// The index on the whole row, for a constraint that is removable or derived.
    pub whole: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct IndexColumn {
    pub view: View,
    /// `None` for the whole column.
    pub projection: Option<ProjectionId>,
    pub comparison: Comparison,
}

/// Names a projection by the first key function that has it.
#[derive(Clone, Copy, PartialEq)]
pub struct ProjectionId {
    pub part: PartId,
    /// The number of a rule or of an inner rule.
    pub rule: usize,
    pub key: usize,
}

/// A column whose variables concern the constraint, if its type turns out to have any.
pub struct Watch {
    pub view: View,
    /// The constraint is woken when one gets a value.
    pub on_value: bool,
    /// The constraint is woken when one becomes equal to another.
    pub on_alias: bool,
    /// Two variables that become equal may make a match in which the constraint is passive.
    pub as_passive: bool,
    /// A guard may compare one with a variable that is in no constraint, such as one of the context.
    pub as_root: bool,
    /// The column is in an index.
    pub moves: bool,
    /// How many layers of variables count. `None` is all.
    pub layers: Option<u16>,
    /// The heads that need more layers than that, as many as their types have.
    pub deeper_heads: Vec<(RuleId, usize)>,
    /// Likewise the values inside it that are in an index.
    pub projections: Vec<ProjectionId>,
    /// An index on just this column. For a flat variable it finds the rows, with no watchers.
    pub index: Option<usize>,
}

/// What an active constraint does at one occurrence.
pub struct Attempt {
    pub rule: RuleId,
    /// For a role with no active constraint, it is past the last head.
    pub head: usize,
    /// It may be in the store already.
    pub may_be_stored: bool,
    pub filter: Option<HeadSet>,
    /// The first partner and its rivals.
    pub lookups: Vec<Lookup>,
    pub arrangement: Arrangement,
    pub role: Role,
}

/// How the matches of an occurrence come in the order of its `#[ordered]` partners.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrangement {
    /// The join finds them in that order.
    AsFound,
    /// The join keeps the least that it has found, and passes over what cannot be less.
    Least,
    /// They are all listed, and then sorted.
    Sorted,
}

pub enum Role {
    Removed {
        /// The body only posts it again with new arguments. So its partner is looked up once, and a
        /// copy of that is tried first while the rule repeats.
        caches_partner: bool,
    },
    Kept {
        storing: Storing,
        /// The body can remove it.
        may_be_removed: bool,
        afterwards: Afterwards,
    },
    /// Nothing is active: the rule is tried for a match that has been freed.
    Freed,
    /// The blocker of the absent head at this place looks for a constraint that blocks a match.
    Testing(usize),
    /// Or for the matches that a constraint blocks.
    Freeing(usize),
    /// A derivation looks for the matches that a changed constraint is in.
    Deriving,
    /// The aggregate at this place looks for the members of a match, or for the matches of a member.
    Aggregating(usize),
}

/// Late storage: a constraint enters the store only once something could find it there.
#[derive(Clone, Copy, PartialEq)]
pub enum Storing {
    /// Not at this occurrence.
    Later,
    /// If the rule turns out to need a history.
    ForHistory,
    BeforeBody,
}

/// What a kept constraint does when it has fired for all its candidates.
#[derive(Clone, Copy, PartialEq)]
pub enum Afterwards {
    GoOn,
    /// The bodies can make matches that nothing else would find.
    SearchAgain,
    /// It has nothing left to do, so the last post for its last partner is a tail call.
    Finish,
}

/// How to find one partner.
pub struct Lookup {
    pub head: usize,
    pub index: usize,
    /// A part for each column of that index.
    pub key: Vec<KeyPart>,
    pub range: Range,
    pub traversal: Traversal,
    /// Its key is not one on which the rows are unique.
    pub may_find_many: bool,
    pub shortcuts: Shortcuts,
    pub filter: Option<HeadSet>,
    /// The next partner and its rivals.
    pub next: Vec<Lookup>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Traversal {
    /// A firing removes something that is matched already, so one match is enough.
    First,
    /// Bodies leave the chain alone, so it is walked as they run.
    InPlace,
    /// The candidates are listed before any body runs.
    Listed,
}

#[derive(Clone, Copy, Default)]
pub struct Shortcuts {
    /// The look-ups of a constraint that have the same number here start at the same row.
    pub shared: Option<usize>,
    /// Its key comes from the row that it found the time before, so it can guess the next.
    pub is_predicted: bool,
}

pub struct RulePlan {
    pub repetition: Repetition,
    /// The removed heads that keep their place for a constraint which the body posts.
    pub vacated: HeadSet,
    pub absences: Vec<AbsencePlan>,
    pub aggregates: Vec<AggregatePlan>,
    /// For each head of a derivation, how to find the others.
    pub derivation: Vec<Attempt>,
    /// How it is tried for a freed match, if it can have one.
    pub retry: Option<Attempt>,
}

pub struct AbsencePlan {
    pub test: Attempt,
    pub freeing: Option<Attempt>,
}

pub struct AggregatePlan {
    pub scan: Option<Attempt>,
    pub matches: Attempt,
}

/// How a propagation rule fires once for each tuple.
pub struct Repetition {
    pub history: History,
    pub without_history: WithoutHistory,
}

#[derive(PartialEq)]
pub enum History {
    Never,
    /// If one of these constraints turns out to have variables that can wake it.
    IfWoken(Vec<ConstraintId>),
    Always,
}

#[derive(Clone, Copy, PartialEq)]
pub enum WithoutHistory {
    /// No tuple can come up twice.
    Once,
    /// Only the newest constraint of a tuple fires it.
    NewestFires,
    /// Only this head is active, and it meets just the partners that are older than it. So an
    /// audit can tell that any other tuple has not fired.
    OnlyActiveHead(usize),
}

/// The occurrences that are not skipped.
pub fn live(occurrences: &[Occurrence]) -> impl Iterator<Item = &Occurrence> {
    occurrences.iter().filter(|occurrence| occurrence.skipped.is_none())
}

/// Whether a change to a variable may make a match at one of these occurrences.
pub fn may_wake(program: &Program, occurrences: &[Occurrence]) -> bool {
    let mut arguments = live(occurrences).flat_map(|it| &program.rules[it.rule].heads[it.head].arguments);
    arguments.any(|argument| argument.wake.is_some())
}

impl View {
    /// As a rule of this part sees the column.
    pub fn new(program: &Program, constraint: ConstraintId, column: usize, part: PartId) -> Self {
        let constraint = program.origin(constraint);
        let declared = &program.constraints[constraint];
        let part = if declared.columns[column].is_generic { part } else { declared.part };
        Self { constraint, column, part }
    }

    pub fn may_hold_variables(self, program: &Program) -> bool {
        program.constraints[self.constraint].columns[self.column].may_hold_variables()
    }
}

impl IndexColumn {
    /// A column as its declaration compares it.
    pub fn declared(program: &Program, id: ConstraintId, column: usize) -> Self {
        let view = View::new(program, id, column, program.constraints[id].part);
        Self { view, projection: None, comparison: Comparison::Equal }
    }

    /// The columns on which two equal constraints agree.
    pub fn whole_row(program: &Program, id: ConstraintId) -> Vec<Self> {
        let constraint = &program.constraints[id];
        let columns = match &constraint.distinct {
            Some(distinct) => distinct.columns.clone(),
            None => (0..constraint.columns.len()).collect(),
        };
        columns.into_iter().map(|column| Self::declared(program, id, column)).collect()
    }
}

impl ProjectionId {
    /// Each projection of the program, with the constraint and the column that it looks into.
    pub fn all(program: &Program) -> Vec<(Self, (ConstraintId, usize), &Projection)> {
        let inner_rules = program.rules.iter().flat_map(Rule::inner_rules);
        let mut all = Vec::new();
        for rule in program.rules.iter().chain(inner_rules) {
            for (key, function) in rule.keys.iter().enumerate() {
                let id = Self { part: rule.part, rule: rule.number, key };
                let column = (rule.heads[function.target.head].constraint, function.target.column);
                all.extend(function.projection.as_ref().map(|projection| (id, column, projection)));
            }
        }
        all
    }
}

impl Indexes {
    /// Whether several rows can have this key.
    pub fn may_find_many(&self, key: &[KeyPart]) -> bool {
        let is_known = |column: &usize| key.iter().any(|part| part.column == *column && part.is_whole);
        !self.unique.as_ref().is_some_and(|columns| columns.iter().all(is_known))
    }
}

impl Lookup {
    /// Whether some partner before the last may have many candidates.
    pub fn has_outer_loop(&self) -> bool {
        self.next.iter().any(|next| self.may_find_many || next.has_outer_loop())
    }
}

impl ConstraintPlan {
    /// An absent head or a look-up may search a store that stays empty.
    pub fn has_store(&self) -> bool {
        self.is_stored || !self.indexes.all.is_empty()
    }

    /// Whether an equation may activate it again.
    pub fn may_wake(&self) -> bool {
        self.watches.iter().any(|watch| watch.on_value)
    }
}

impl Attempt {
    pub fn storing(&self) -> Storing {
        match self.role {
            Role::Kept { storing, .. } => storing,
            _ => Storing::Later,
        }
    }

    pub fn afterwards(&self) -> Option<Afterwards> {
        match self.role {
            Role::Kept { afterwards, .. } => Some(afterwards),
            _ => None,
        }
    }

    /// Whether the constraint may be in the store by the time that the body runs.
    pub fn may_store(&self) -> bool {
        self.may_be_stored || self.storing() != Storing::Later
    }

    pub fn caches_partner(&self) -> bool {
        matches!(self.role, Role::Removed { caches_partner: true })
    }

    /// Whether it lists the candidates for some partner.
    pub fn lists_partners(&self) -> bool {
        fn lists(lookup: &Lookup) -> bool {
            lookup.traversal == Traversal::Listed || lookup.next.iter().any(lists)
        }
        self.lookups.iter().any(lists)
    }
}
