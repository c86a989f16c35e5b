//! A handler with its bases, checked, and with every name resolved.

use proc_macro2::{Ident, Span};
use syn::{Attribute, Expr, Pat, Type};

use crate::ast::Header;
use crate::diagnostics::{Lint, text};
use crate::link::Source;
use crate::walk;

/// Positions in [`Program::constraints`] and in [`Rule::variables`].
pub type ConstraintId = usize;
pub type VariableId = usize;

pub struct Program {
    /// The bases first, and the handler itself last.
    pub parts: Vec<Part>,
    pub constraints: Vec<Constraint>,
    pub rules: Vec<Rule>,
    pub goals: Vec<Rule>,
}

pub struct Part {
    pub source: Source,
    pub header: Header,
}

impl Program {
    pub fn own(&self) -> &Part {
        &self.parts[self.parts.len() - 1]
    }

    pub fn is_own(&self, part: usize) -> bool {
        part + 1 == self.parts.len()
    }

    pub fn column(&self, rule: &Rule, site: Site) -> &Column {
        &self.constraints[rule.heads[site.head].constraint].columns[site.column]
    }
}

pub struct Constraint {
    pub part: usize,
    /// Finds it in any handler that has it.
    pub number: u64,
    pub name: Ident,
    pub forwarded: Vec<Attribute>,
    pub allowed: Vec<Lint>,
    pub columns: Vec<Column>,
    /// The columns marked `#[key]`.
    pub key: Vec<usize>,
    pub private: bool,
    pub deferred: bool,
    pub priority: Option<Expr>,
    pub once_per: Option<Expr>,
}

impl Constraint {
    pub fn signature(&self) -> String {
        let column = |column: &Column| match &column.name {
            Some(name) => format!("{name}: {}", text(&column.ty)),
            None => text(&column.ty),
        };
        format!("{}({})", self.name, self.columns.iter().map(column).collect::<Vec<_>>().join(", "))
    }
}

pub struct Column {
    pub name: Option<Ident>,
    pub ty: Type,
    pub kind: Kind,
    /// It is marked `#[plain]`, which rustc must confirm.
    pub plain: bool,
}

/// What the spelling of a type tells.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// An integer, `bool` or `char`.
    Scalar,
    /// Another standard type with no variable in it, or one marked `#[plain]`.
    Flat,
    /// `Var` of a scalar.
    ScalarVar,
    /// Any other `Var`.
    TermVar,
    /// It may or may not hold variables.
    Unknown,
}

impl Kind {
    pub fn is_var(self) -> bool {
        matches!(self, Self::ScalarVar | Self::TermVar)
    }

    pub fn is_copy(self) -> bool {
        self == Self::Scalar || self.is_var()
    }

    pub fn may_hold_variables(self) -> bool {
        !matches!(self, Self::Scalar | Self::Flat)
    }
}

/// A rule, or a goal, which has no heads.
pub struct Rule {
    pub part: usize,
    /// Its place among the rules and goals of its part.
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
    /// Only `Test`, `Equate` and `Let`.
    pub guard: Vec<Goal>,
    pub body: Vec<Goal>,
}

pub struct Head {
    pub constraint: ConstraintId,
    pub patterns: Vec<Pat>,
    pub removed: bool,
    pub passive: bool,
}

pub struct Variable {
    pub name: Ident,
    pub origin: Origin,
    pub declared: Option<Type>,
    /// Where the heads bind it.
    pub sites: Vec<Site>,
    pub kind: Kind,
    pub mentions: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Head,
    /// A declared `Var` that no head binds.
    Fresh,
    /// Bound by `let`, `for` or `match`.
    Local,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Site {
    pub head: usize,
    pub column: usize,
    /// The variable is the whole argument, and not a part of it.
    pub whole: bool,
}

/// A Rust expression, and what it needs.
pub struct Code {
    pub expr: Expr,
    pub uses: Vec<VariableId>,
    /// Those that it does more with than pass to `bound`, `ground` or `value`.
    pub handles: Vec<VariableId>,
    /// Those inside which a built-in may look for variables.
    pub inspects: Vec<VariableId>,
    pub lookups: Vec<ConstraintId>,
    pub uses_context: bool,
    /// It has `value` inside a closure, from where it cannot simply return.
    pub unwinds: bool,
}

impl Code {
    /// The variable that this consists of.
    pub fn bare(&self) -> Option<VariableId> {
        walk::bare_name(&self.expr).and(self.uses.first().copied())
    }

    /// Whether its value can change with no change to a variable.
    pub fn is_volatile(&self) -> bool {
        self.uses_context || !self.lookups.is_empty()
    }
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
            Self::If { .. } | Self::Either { .. } => Vec::new(),
        }
    }

    /// The conjunctions directly inside it.
    pub fn blocks(&self) -> Vec<&[Goal]> {
        match self {
            Self::If { condition, then, otherwise } => vec![condition, then, otherwise],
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
        matches!(self, Self::Let { value, ty, .. } if value.is_volatile() || ty.as_ref().is_some_and(|ty| !text(ty).contains(['&', '\'', '_'])))
    }

    pub fn is_choice(&self) -> bool {
        matches!(self, Self::Choose { .. } | Self::Either { .. })
    }
}

/// These goals and those inside them, where `enter` lets us in.
pub fn goals_within(goals: &[Goal], enter: fn(&Goal) -> bool) -> Vec<&Goal> {
    let within = |goal| {
        let inner = Goal::blocks(goal).into_iter().filter(move |_| enter(goal));
        std::iter::once(goal).chain(inner.flat_map(move |block| goals_within(block, enter)))
    };
    goals.iter().flat_map(within).collect()
}

/// Every expression in these goals, at any depth.
pub fn all_code(goals: &[Goal]) -> impl Iterator<Item = &Code> {
    goals_within(goals, |_| true).into_iter().flat_map(Goal::code)
}

/// Whether a pattern is `_` or a name.
pub fn is_irrefutable(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(name) => name.ident != "None" && name.subpat.is_none(),
        other => matches!(other, Pat::Wild(_)),
    }
}

impl Rule {
    pub fn is_propagation(&self) -> bool {
        self.heads.iter().all(|head| !head.removed)
    }

    /// The variable that is a whole argument.
    pub fn variable_at(&self, head: usize, column: usize) -> Option<VariableId> {
        self.variables
            .iter()
            .position(|variable| variable.sites.contains(&Site { head, column, whole: true }))
    }

    /// Whether only removed heads bind a variable, so that the body owns it.
    pub fn owns(&self, id: VariableId) -> bool {
        self.variables[id].sites.iter().all(|site| self.heads[site.head].removed)
    }

    /// The argument that the body takes such a variable from, if it is a whole one.
    pub fn owner(&self, id: VariableId) -> Option<Site> {
        self.variables[id].sites.iter().copied().find(|site| site.whole).filter(|_| self.owns(id))
    }

    /// Whether the rule fires for any constraint at all that its one head names, and removes it.
    pub fn removes_always(&self) -> bool {
        matches!(&self.heads[..], [head] if head.removed && !head.passive && head.patterns.iter().all(is_irrefutable))
            && self.guard.is_empty()
            && self.variables.iter().all(|variable| variable.sites.len() < 2)
    }

    /// The constraints that the body may post last, deferred ones aside.
    pub fn last_posts(&self, program: &Program) -> Vec<ConstraintId> {
        let (mut posts, mut open) = (Vec::new(), vec![&self.body[..]]);
        while let Some(goals) = open.pop() {
            match goals.last() {
                Some(Goal::Post { constraint, .. }) if !program.constraints[*constraint].deferred => {
                    posts.push(*constraint)
                }
                Some(goal @ (Goal::If { .. } | Goal::Match { .. })) => open.extend(goal.blocks()),
                _ => {}
            }
        }
        posts.sort_unstable();
        posts.dedup();
        posts
    }
}
