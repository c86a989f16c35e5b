//! The handler's own declarations and rules, checked, and with every name resolved.

use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;
use syn::{Attribute, Expr, Pat, Type};

use crate::ast;
use crate::diagnostics::Lint;
use crate::outline::{ConstraintId, HeadSet, Kind, PartId, Site, Spelling, TypeName, VariableId};
use crate::syntax::{bare_name, patterns, types};

pub struct Handler {
    pub header: ast::Header,
    pub declarations: Vec<Declaration>,
    pub functions: Vec<Function>,
    pub rules: Vec<Rule>,
    pub goals: Vec<Rule>,
}

/// One of the handler's own constraints.
pub struct Declaration {
    pub id: ConstraintId,
    pub name: Ident,
    pub attributes: ast::Attributes,
    pub columns: Vec<ast::Column>,
}

/// One of the handler's own functions.
pub struct Function {
    pub written: ast::Function,
    /// A rule with no heads, whose variables are the parameters and whose guard is the function's body.
    pub as_rule: Rule,
}

/// A rule, or a goal, which has no heads.
pub struct Rule {
    /// Its place among the rules and goals of the handler.
    pub number: usize,
    pub name: String,
    /// The name as written, if it has one.
    pub ident: Option<Ident>,
    pub forwarded: Vec<Attribute>,
    pub allowed: Vec<Lint>,
    pub span: Span,
    pub line: usize,
    pub source: String,
    pub variables: Vec<Variable>,
    /// As written: the kept ones first.
    pub heads: Vec<Head>,
    pub absences: Vec<Absence>,
    pub aggregates: Vec<Aggregate>,
    pub kind: Kind,
    /// The heads of which it may read no logical variable.
    pub valued_heads: HeadSet,
    /// Only `Test`, `Equate` and `Let`.
    pub guard: Vec<Goal>,
    pub body: Vec<Goal>,
}

/// An absent head.
pub struct Absence {
    pub is_passive: bool,
    /// A rule that matches just where the absent head does not hold. It has the ordinary heads and
    /// then that one, the condition for its guard, and no body. So it is analysed as any rule is.
    pub blocker: Rule,
}

pub struct Aggregate {
    pub is_passive: bool,
    pub fold: ast::Fold,
    pub span: Span,
    /// A rule that matches each member, as a blocker matches each constraint that fits an absent head. Its
    /// body is `let _ = ITEM`.
    pub members: Rule,
}

pub struct Head {
    pub constraint: ConstraintId,
    pub span: Span,
    pub patterns: Vec<Pat>,
    pub is_removed: bool,
    pub is_passive: bool,
}

pub struct Variable {
    pub name: Ident,
    pub origin: Origin,
    pub declared: Option<Type>,
    /// Where the heads bind it.
    pub sites: Vec<Site>,
    /// Its type, if it is a whole argument or is fresh.
    pub ty: Option<TypeName>,
    pub mentions: usize,
    /// Its name may be that of a variant in scope, which only rustc can tell.
    pub may_be_variant: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Head,
    /// A declared `Var` that no head binds.
    Fresh,
    /// Bound by `let`, `for` or `match`.
    Local,
}

/// A Rust expression, and what it needs.
#[derive(Clone)]
pub struct Code {
    pub expr: Expr,
    pub uses: Vec<VariableId>,
    /// Those in which `bound`, `ground` or `value` may look. Other Rust code cannot see a binding.
    pub inspects: Vec<VariableId>,
    /// Through how many layers of logical variables they may look. `None` is any number.
    pub layers: Option<u16>,
    /// Those that it compares as terms, as the key of a look-up is.
    pub compares: Vec<VariableId>,
    pub lookups: Vec<ConstraintId>,
    /// The parts whose contexts it uses.
    pub contexts: Vec<PartId>,
    /// It has `value`, or calls a function that has.
    pub waits: bool,
    /// It has that inside a closure, from where it cannot simply return.
    pub unwinds: bool,
    /// It can tell that a variable is not bound, or that two are not equal. So an equation can turn
    /// it from true to false.
    pub may_lapse: bool,
    /// It has an `=` inside it.
    pub asks: bool,
    /// Its value may borrow from the handler, even where its look-ups work on copies.
    pub borrows: bool,
    /// It is the value of the aggregate at this position, which only the whole rule has.
    pub aggregate: Option<usize>,
}

pub enum Goal {
    Test(Code),
    Equate(Code, Code),
    Let {
        pattern: Pat,
        ty: Option<Type>,
        value: Code,
        binds: Vec<VariableId>,
    },
    Post {
        constraint: ConstraintId,
        span: Span,
        arguments: Vec<Code>,
    },
    If {
        condition: Vec<Goal>,
        then: Vec<Goal>,
        otherwise: Vec<Goal>,
    },
    Match {
        keyword: Span,
        value: Code,
        arms: Vec<Arm>,
    },
    For {
        pattern: Pat,
        items: Code,
        body: Vec<Goal>,
    },
    /// A choice's `locals` are the variables that are bound inside it.
    Choose {
        keyword: Span,
        pattern: Pat,
        items: Code,
        body: Vec<Goal>,
        locals: Vec<VariableId>,
    },
    Either {
        keyword: Span,
        branches: Vec<Vec<Goal>>,
        locals: Vec<VariableId>,
    },
    Try {
        keyword: Span,
        tried: Vec<Goal>,
        then: Vec<Goal>,
        otherwise: Vec<Goal>,
    },
}

pub struct Arm {
    pub pattern: Pat,
    pub guard: Option<Code>,
    pub body: Vec<Goal>,
}

impl Goal {
    /// The expressions of this goal itself.
    pub fn code(&self) -> Vec<&Code> {
        match self {
            Self::Test(code) | Self::Let { value: code, .. } => vec![code],
            Self::For { items, .. } | Self::Choose { items, .. } => vec![items],
            Self::Equate(left, right) => vec![left, right],
            Self::Post { arguments, .. } => arguments.iter().collect(),
            Self::Match { value, arms, .. } => {
                arms.iter().flat_map(|arm| &arm.guard).chain([value]).collect()
            }
            Self::If { .. } | Self::Either { .. } | Self::Try { .. } => Vec::new(),
        }
    }

    /// The conjunctions directly inside it.
    pub fn blocks(&self) -> Vec<&[Goal]> {
        match self {
            Self::If { condition, then, otherwise } => vec![condition, then, otherwise],
            Self::Try { tried, then, otherwise, .. } => vec![tried, then, otherwise],
            Self::Match { arms, .. } => arms.iter().map(|arm| &arm.body[..]).collect(),
            Self::For { body, .. } | Self::Choose { body, .. } => vec![body],
            Self::Either { branches, .. } => branches.iter().map(Vec::as_slice).collect(),
            _ => Vec::new(),
        }
    }

    pub fn locals(&self) -> &[VariableId] {
        match self {
            Self::Choose { locals, .. } | Self::Either { locals, .. } => locals,
            _ => &[],
        }
    }

    /// Whether this `let` of a guard hands its values to the body. Any other may borrow from the
    /// rows, so the body evaluates it again, on copies.
    pub fn is_captured(&self) -> bool {
        let Self::Let { value, ty, .. } = self else { return false };
        value.is_volatile()
            || value.aggregate.is_some()
            || ty.as_ref().is_some_and(|ty| !types::may_borrow(ty))
    }

    /// The position of the aggregate whose value this `let` binds.
    pub fn aggregate(&self) -> Option<usize> {
        let Self::Let { value, .. } = self else { return None };
        value.aggregate
    }

    /// The variables that a `let` binds.
    pub fn binds(&self) -> &[VariableId] {
        match self {
            Self::Let { binds, .. } => binds,
            _ => &[],
        }
    }

    /// The constraints that this goal itself posts or looks up.
    pub fn constraints_used(&self) -> Vec<ConstraintId> {
        let mut used: Vec<_> = self.code().into_iter().flat_map(|code| code.lookups.clone()).collect();
        if let Self::Post { constraint, .. } = self {
            used.push(*constraint);
        }
        used
    }

    pub fn is_choice(&self) -> bool {
        matches!(self, Self::Choose { .. } | Self::Either { .. })
    }
}

/// These goals and those inside them, where `enter` lets us in.
fn goals_within(goals: &[Goal], enter: fn(&Goal) -> bool) -> Vec<&Goal> {
    let mut all = Vec::new();
    for goal in goals {
        all.push(goal);
        if enter(goal) {
            for block in goal.blocks() {
                all.extend(goals_within(block, enter));
            }
        }
    }
    all
}

/// These goals, and those inside them at any depth.
pub fn all_goals(goals: &[Goal]) -> Vec<&Goal> {
    goals_within(goals, |_| true)
}

/// Those of them that run at once, and not as the branch of a choice.
pub fn immediate_goals(goals: &[Goal]) -> Vec<&Goal> {
    goals_within(goals, |goal| !goal.is_choice())
}

/// Every expression in these goals, at any depth.
pub fn all_code(goals: &[Goal]) -> impl Iterator<Item = &Code> {
    all_goals(goals).into_iter().flat_map(Goal::code)
}

/// The variables in those.
pub fn all_uses(goals: &[Goal]) -> impl Iterator<Item = VariableId> {
    all_code(goals).flat_map(|code| code.uses.iter().copied())
}

impl Code {
    /// The variable that this consists of.
    pub fn bare(&self) -> Option<VariableId> {
        bare_name(&self.expr).and(self.uses.first().copied())
    }

    /// Whether its value can change with no change to a variable.
    pub fn is_volatile(&self) -> bool {
        self.uses_context() || !self.lookups.is_empty()
    }

    pub fn uses_context(&self) -> bool {
        !self.contexts.is_empty()
    }
}

impl Variable {
    pub fn spelling(&self) -> Spelling {
        self.ty.as_ref().map_or(Spelling::Other, |ty| ty.spelling)
    }

    /// Whether its value can be read at this site. A name that comes twice has the value of the first
    /// site, which need not be like the others in every way.
    pub fn is_read_at(&self, site: Site) -> bool {
        self.sites.first() == Some(&site) || self.has_exact_equality()
    }

    pub fn has_exact_equality(&self) -> bool {
        self.ty.as_ref().is_some_and(TypeName::has_exact_equality)
    }

    /// Whether a message may call it a logical variable.
    pub fn is_logical(&self) -> bool {
        self.ty.as_ref().is_some_and(TypeName::is_logical)
    }
}

impl Handler {
    /// The rules, their inner rules, and the goals.
    pub fn all_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().chain(&self.goals).flat_map(Rule::with_inner_rules)
    }
}

impl Rule {
    pub fn with_inner_rules(&self) -> impl Iterator<Item = &Rule> {
        [self].into_iter().chain(self.inner_rules())
    }

    /// Those of its absent heads and its aggregates.
    pub fn inner_rules(&self) -> impl Iterator<Item = &Rule> {
        let blockers = self.absences.iter().map(|absence| &absence.blocker);
        blockers.chain(self.aggregates.iter().map(|aggregate| &aggregate.members))
    }

    pub fn inner_rules_mut(&mut self) -> impl Iterator<Item = &mut Rule> {
        let blockers = self.absences.iter_mut().map(|absence| &mut absence.blocker);
        blockers.chain(self.aggregates.iter_mut().map(|aggregate| &mut aggregate.members))
    }

    /// As [`outline::Rule::posted`](crate::outline::Rule::posted).
    pub fn posted(&self) -> Vec<ConstraintId> {
        let mut posted = Vec::new();
        for goal in all_goals(&self.body) {
            if let Goal::Post { constraint, .. } = goal
                && !posted.contains(constraint)
            {
                posted.push(*constraint);
            }
        }
        posted
    }

    /// Whether its heads alone decide that it fires.
    pub fn is_unconditional(&self) -> bool {
        self.guard.is_empty() && self.absences.is_empty()
    }

    /// The variable that is a whole argument.
    pub fn variable_at(&self, head: usize, column: usize) -> Option<VariableId> {
        self.variables.iter().position(|variable| variable.sites.contains(&Site::whole(head, column)))
    }

    /// The variable that the heads bind by this name.
    pub fn head_variable(&self, name: &Ident) -> Option<VariableId> {
        self.variables.iter().position(|it| it.origin == Origin::Head && it.name.unraw() == name.unraw())
    }

    /// Whether the argument at which a head has this pattern matters to the rule.
    pub fn reads(&self, pattern: &Pat) -> bool {
        let is_used = |name| self.head_variable(name).is_some_and(|id| self.variables[id].mentions > 1);
        !patterns::is_irrefutable(pattern) || patterns::own_name(pattern).is_some_and(is_used)
    }

    /// In an inner rule, whether a variable is the absent head's own.
    pub fn is_only_in_last_head(&self, id: VariableId) -> bool {
        self.variables[id].sites.first().is_some_and(|site| site.head + 1 == self.heads.len())
    }

    /// Whether only removed heads bind a variable, so that the body owns it.
    pub fn owns(&self, id: VariableId) -> bool {
        self.variables[id].sites.iter().all(|site| self.heads[site.head].is_removed)
    }

    /// The argument out of which the body moves a variable, which spares a copy.
    pub fn moved_from(&self, id: VariableId) -> Option<Site> {
        let variable = &self.variables[id];
        let site = variable.sites.iter().find(|site| site.is_whole && variable.is_read_at(**site))?;
        (self.owns(id) && !variable.spelling().is_small()).then_some(*site)
    }

    /// The variables that the body uses, or a `let` of the guard that the body evaluates again.
    pub fn needed_by_body(&self) -> Vec<VariableId> {
        let mut needed: Vec<_> = all_uses(&self.body).collect();
        for conjunct in self.guard.iter().rev() {
            if !conjunct.is_captured() && conjunct.binds().iter().any(|id| needed.contains(id)) {
                needed.extend(all_uses(std::slice::from_ref(conjunct)));
            }
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }
}

impl Aggregate {
    /// The place of the members' head in their rule.
    pub fn head(&self) -> usize {
        self.members.heads.len() - 1
    }

    pub fn item(&self) -> &Code {
        self.members.body[0].code()[0]
    }

    fn is_in_member(&self, id: VariableId) -> bool {
        self.members.variables[id].sites.iter().any(|site| site.head == self.head())
    }

    /// The names that a member shares with the ordinary heads, which say what group it is in.
    pub fn key(&self) -> Vec<VariableId> {
        let is_shared = |&id: &VariableId| self.is_in_member(id) && !self.members.is_only_in_last_head(id);
        (0..self.members.variables.len()).filter(is_shared).collect()
    }

    /// Whether it reads a name that only the ordinary heads bind, so that each match has a group of its own.
    pub fn is_per_match(&self) -> bool {
        let mut uses = all_uses(&self.members.guard).chain(all_uses(&self.members.body));
        uses.any(|id| self.members.variables[id].origin == Origin::Head && !self.is_in_member(id))
    }
}
