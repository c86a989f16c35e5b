//! What one rule needs and does.

use nanoserde::{DeBin, SerBin};

use super::{ConstraintId, HeadSet, Join, KeyFunction, Limit, PartId, VariableId};

#[derive(Clone, DeBin, SerBin)]
pub struct Rule {
    pub part: PartId,
    /// Its place among the rules and goals of its part, which names its functions.
    pub number: usize,
    pub name: String,
    pub line: usize,
    /// As written: the kept ones first.
    pub heads: Vec<Head>,
    pub absences: Vec<Absence>,
    pub aggregates: Vec<Aggregate>,
    pub kind: Kind,
    /// For each variable, where the heads bind it.
    pub sites: Vec<Vec<Site>>,
    pub guard: Guard,
    pub body: Body,
    /// The columns on which it lets no two rows of its constraint agree.
    pub unique: Option<Vec<usize>>,
    /// For each head, how to find the others.
    pub joins: Vec<Join>,
    /// The sets of heads that have a filter, each with the conjuncts of the guard that it tests.
    pub filters: Vec<(HeadSet, Vec<usize>)>,
    pub keys: Vec<KeyFunction>,
    pub limits: Vec<Limit>,
}

#[derive(Clone, Copy, PartialEq, DeBin, SerBin)]
pub enum Kind {
    /// A goal, a function and a blocker count as this too.
    Ordinary,
    /// It posts derived constraints.
    Derivation,
    /// It fills a [`Distinct`](super::Distinct) store, and has no code of its own.
    Copy,
    /// It matches the members of an aggregate.
    Members,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Aggregate {
    /// The ordinary heads and then the aggregated one, with its condition for a guard.
    pub members: Rule,
    /// How to find the members for a match, if each match has a group of its own.
    pub scan: Option<Join>,
    /// How to find the matches that a member counts for.
    pub matches: Join,
    pub is_passive: bool,
}

/// An absent head.
#[derive(Clone, DeBin, SerBin)]
pub struct Absence {
    /// The ordinary heads and then the absent one, with its condition for a guard.
    pub blocker: Rule,
    /// How to find a constraint that blocks a match.
    pub test: Join,
    /// How to find the matches that a constraint blocks. `None` if the head is passive.
    pub freeing: Option<Join>,
    /// An equation can make the condition false. Then `freeing` does not rely on it.
    pub may_lapse: bool,
    /// The condition could panic on a match that the rule's guard rules out.
    pub waits_for_guard: bool,
    /// The absent heads of the rule at which `freeing` can stop. Whatever fits one of them, and so still
    /// blocks a match, blocks all the later matches too, unless it is in them.
    pub stoppers: Vec<usize>,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Head {
    pub constraint: ConstraintId,
    pub is_removed: bool,
    pub is_passive: bool,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Argument {
    /// The pattern.
    pub text: String,
    pub shape: Shape,
    /// `None` if no change to a variable in it can make a match.
    pub wake: Option<Wake>,
}

#[derive(Clone, Copy, PartialEq, DeBin, SerBin)]
pub enum Shape {
    /// `_` or a name.
    Any,
    /// A pattern with no name in it.
    Constant,
    Other,
}

/// Which changes to the variables of an argument can make a match. Getting a value always can.
#[derive(Clone, Copy, DeBin, SerBin)]
pub struct Wake {
    /// So can becoming equal to another unbound variable.
    pub on_alias: bool,
    /// How many layers of variables the pattern and the guard look at. `None` is all.
    pub layers: Option<u16>,
    /// Some parts of it count as deep as their types go. The rule has a function for that depth.
    pub depends_on_types: bool,
}

/// A place at which a head binds a variable.
#[derive(Clone, Copy, PartialEq, DeBin, SerBin)]
pub struct Site {
    pub head: usize,
    pub column: usize,
    /// The variable is the whole argument, and not a part of it.
    pub is_whole: bool,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Guard {
    /// The rule has no absent head either. The fields below count the conditions of those.
    pub is_empty: bool,
    pub lookups: Vec<ConstraintId>,
    pub uses_context: bool,
    /// It has an `=`.
    pub equates: bool,
}

/// What happens when the rule fires. The branches of a choice run in a later call, so they are
/// left out.
#[derive(Clone, DeBin, SerBin)]
pub struct Body {
    pub is_empty: bool,
    /// It is just `false`.
    pub is_failure: bool,
    pub posts: Vec<Post>,
    /// The posts that it hands back if they come last, in the order of its result's variants.
    pub last_posts: Vec<ConstraintId>,
    pub lookups: Vec<ConstraintId>,
    pub uses_context: bool,
    /// It has an `=`, which may wake constraints.
    pub equates: bool,
    /// It has a `try`.
    pub tries: bool,
    /// The removed heads whose rows it takes over.
    pub consumed: HeadSet,
    /// Making it ready to run may cost more than testing the guard.
    pub copies_large_values: bool,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Post {
    pub constraint: ConstraintId,
    /// For each argument, the variable that it consists of.
    pub arguments: Vec<Option<VariableId>>,
}

impl Site {
    pub fn whole(head: usize, column: usize) -> Self {
        Self { head, column, is_whole: true }
    }
}

impl Absence {
    /// The absent head's place in the blocker.
    pub fn head(&self) -> usize {
        self.blocker.heads.len() - 1
    }

    pub fn constraint(&self) -> ConstraintId {
        self.blocker.heads[self.head()].constraint
    }
}

impl Aggregate {
    /// The aggregated head's place in the rule of the members.
    pub fn head(&self) -> usize {
        self.members.heads.len() - 1
    }

    pub fn constraint(&self) -> ConstraintId {
        self.members.heads[self.head()].constraint
    }

    pub fn is_per_match(&self) -> bool {
        self.scan.is_some()
    }
}

impl Guard {
    /// Whether its truth can change with no change to a variable.
    pub fn is_volatile(&self) -> bool {
        self.uses_context || !self.lookups.is_empty()
    }
}

impl Head {
    /// Whether its patterns fit anything, names that come twice aside.
    pub fn fits_anything(&self) -> bool {
        self.arguments.iter().all(|argument| argument.shape == Shape::Any)
    }
}

impl Argument {
    /// Whether this pattern fits all that `other` does, names that come twice aside.
    pub fn covers(&self, other: &Self) -> bool {
        self.shape == Shape::Any || (self.shape == Shape::Constant && self.text == other.text)
    }
}

impl Rule {
    /// Whether the function for the whole rule can stand in for the filter of these heads.
    pub fn is_own_filter(&self, heads: HeadSet) -> bool {
        let takes_only_rows = self.kind != Kind::Members && self.aggregates.is_empty();
        heads == HeadSet::all(self.heads.len()) && takes_only_rows && !self.body.copies_large_values
    }

    /// Whether it runs when derived constraints are updated, and not for an active constraint.
    pub fn derives(&self) -> bool {
        matches!(self.kind, Kind::Derivation | Kind::Copy)
    }

    /// Those of its absent heads and its aggregates.
    pub fn inner_rules(&self) -> impl Iterator<Item = &Rule> {
        let blockers = self.absences.iter().map(|absence| &absence.blocker);
        blockers.chain(self.aggregates.iter().map(|aggregate| &aggregate.members))
    }

    /// The constraints that its body posts, each once.
    pub fn posted(&self) -> Vec<ConstraintId> {
        let mut posted = Vec::new();
        for post in &self.body.posts {
            if !posted.contains(&post.constraint) {
                posted.push(post.constraint);
            }
        }
        posted
    }

    /// A rule with no name goes by its position, as `#3`.
    pub fn is_named(&self) -> bool {
        !self.name.starts_with('#')
    }

    pub fn is_propagation(&self) -> bool {
        self.heads.iter().all(|head| !head.is_removed)
    }

    /// Whether it depends on nothing but the constraints that it matches or looks up.
    pub fn is_pure(&self) -> bool {
        self.inner_rules().next().is_none()
            && !self.guard.uses_context
            && !self.body.uses_context
            && !self.body.tries
    }

    pub fn has_passive_head(&self) -> bool {
        self.heads.iter().any(|head| head.is_passive)
    }

    /// The variable that is a whole argument.
    pub fn variable_at(&self, head: usize, column: usize) -> Option<VariableId> {
        self.sites.iter().position(|sites| sites.contains(&Site::whole(head, column)))
    }

    /// The sites of each variable that comes more than once in the heads.
    pub fn shared_variables(&self) -> impl Iterator<Item = &Vec<Site>> {
        self.sites.iter().filter(|sites| sites.len() > 1)
    }

    /// Whether the rule fires for any constraint at all that its one head names, and removes it.
    pub fn removes_always(&self) -> bool {
        let [head] = &self.heads[..] else { return false };
        let is_unconditional =
            self.guard.is_empty && head.fits_anything() && self.shared_variables().count() == 0;
        head.is_removed && !head.is_passive && is_unconditional
    }

    /// Whether the removal of a constraint, or a change to an aggregate, can make it fire.
    pub fn can_be_freed(&self) -> bool {
        let by_removal = self.absences.iter().any(|absence| absence.freeing.is_some());
        !self.derives() && (by_removal || self.aggregates.iter().any(|aggregate| !aggregate.is_passive))
    }

    /// For a program that numbers its parts and constraints otherwise.
    pub fn renumber(&mut self, parts: &[PartId], constraints: &[ConstraintId]) {
        self.part = parts[self.part];
        let heads = self.heads.iter_mut().map(|head| &mut head.constraint);
        let posts = self.body.posts.iter_mut().map(|post| &mut post.constraint);
        let lists = [&mut self.body.last_posts, &mut self.body.lookups, &mut self.guard.lookups];
        for id in heads.chain(posts).chain(lists.into_iter().flatten()) {
            *id = constraints[*id];
        }
        for absence in &mut self.absences {
            absence.blocker.renumber(parts, constraints);
        }
        for aggregate in &mut self.aggregates {
            aggregate.members.renumber(parts, constraints);
        }
    }
}
