//! A handler with its bases, as plain data with no Rust syntax in it.
//!
//! This is all that the planner sees, and all that a base tells its extensions. So whatever a base
//! has decided, and has generated code for, an extension reads here and does not decide again.

mod function;
mod joins;
mod plain;
mod rule;
mod strata;

use nanoserde::{DeBin, SerBin};

pub use function::{Function, Parameter};
pub use joins::{
    Comparison, HeadSet, Join, KeyFunction, KeyPart, KeySource, KeyValue, Limit, Partner, PlaceId,
    Projection, Range, RangeLimit,
};
pub use rule::{Absence, Aggregate, Argument, Body, Guard, Head, Kind, Post, Rule, Shape, Site, Wake};
pub use strata::{Dependency, Through};

/// A place in [`Program::parts`].
pub type PartId = usize;
/// A place in [`Program::constraints`].
pub type ConstraintId = usize;
/// A place among the variables of a rule.
pub type VariableId = usize;

#[derive(Clone, Default, DeBin, SerBin)]
pub struct Program {
    /// The bases first, and the handler itself last.
    pub parts: Vec<Part>,
    pub constraints: Vec<Constraint>,
    pub functions: Vec<Function>,
    pub rules: Vec<Rule>,
    pub goals: Vec<Goal>,
}

/// One handler among those that make up a program.
#[derive(Clone, DeBin, SerBin)]
pub struct Part {
    /// A hash of its name and origin, by which code finds it in any handler that extends it.
    pub number: u64,
    pub name: String,
    /// A hash that stands for its crate.
    pub krate: u64,
    pub context: Option<Context>,
    /// It is marked `#[plain_plan]`.
    pub has_plain_plan: bool,
    /// It derives `Serialize` and `Deserialize`, which its extensions do not inherit.
    pub is_saved: bool,
    /// The direct bases through which the program has it. The handler itself has none.
    pub via: Vec<usize>,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Context {
    pub name: String,
    /// Restricted contexts have a chain of their own.
    pub is_restricted: bool,
    /// How many come before it in its chain, which its rules rely on.
    pub depth: usize,
}

/// Who may use a constraint or a function, besides the rules of its own handler.
#[derive(Clone, Copy, PartialEq, DeBin, SerBin)]
pub enum Access {
    Public,
    Crate,
    /// Some modules of its crate. Only rustc knows which.
    Modules,
    Private,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Constraint {
    pub part: PartId,
    /// A hash of its name and origin, by which code finds it in any handler that has it.
    pub number: u64,
    /// Without `r#`.
    pub name: String,
    pub line: usize,
    pub columns: Vec<Column>,
    pub keys: Vec<Key>,
    pub order: Option<Order>,
    pub access: Access,
    pub is_transient: bool,
    pub is_removable: bool,
    pub is_watched: bool,
    pub is_derived: bool,
    /// `Some` for a store that the compiler has added.
    pub distinct: Option<Distinct>,
    /// It is `#[doc(hidden)]`, and so are the methods that extensions have for it.
    pub is_hidden: bool,
    pub deferral: Option<Deferral>,
}

/// A derived store with copies of the rows of another: one for each distinct value of some columns.
#[derive(Clone, DeBin, SerBin)]
pub struct Distinct {
    pub of: ConstraintId,
    pub columns: Vec<usize>,
}

/// Some columns by which a constraint can be looked up.
#[derive(Clone, DeBin, SerBin)]
pub struct Key {
    /// `None` for `#[key]`.
    pub name: Option<String>,
    pub columns: Vec<usize>,
}

/// The column that is `#[ordered]`.
#[derive(Clone, Copy, DeBin, SerBin)]
pub struct Order {
    pub column: usize,
    pub is_descending: bool,
}

/// Which settings of `#[deferred]` it has. Its row has a method for each.
#[derive(Clone, Copy, DeBin, SerBin)]
pub struct Deferral {
    pub has_priority: bool,
    pub has_once_per: bool,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Column {
    pub name: Option<String>,
    pub ty: TypeName,
    /// It is `#[plain]`, `#[ordered]` or of a derived constraint, which rustc confirms.
    pub is_plain: bool,
    /// Its type has a generic parameter, so an extension may know more of it than its own handler.
    pub is_generic: bool,
}

/// A type as it was written.
#[derive(Clone, DeBin, SerBin)]
pub struct TypeName {
    pub text: String,
    pub spelling: Spelling,
    /// For messages: the `T` of `Var<T>`.
    pub value: Option<String>,
    /// For messages: one text for all spellings of a type that is made of the prelude's names.
    pub standard: Option<String>,
}

/// A hint about a type. It may choose between two ways that are both right, such as how to pass a
/// value. How values are compared, hashed and watched is for rustc to say.
#[derive(Clone, Copy, PartialEq, DeBin, SerBin)]
pub enum Spelling {
    /// A number, `bool` or `char`.
    Primitive,
    /// `Var<u32>` and the like, which may be another library's `Var`.
    VarOfPrimitive,
    /// Any other `Var<…>`.
    Var,
    Other,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Goal {
    pub part: PartId,
    /// Its place among the rules and goals of its part.
    pub number: usize,
    pub name: String,
}

impl Program {
    pub fn own_part(&self) -> PartId {
        self.parts.len() - 1
    }

    pub fn is_own(&self, part: PartId) -> bool {
        part == self.own_part()
    }

    /// The parts that have a context of one kind, in the order of their chain.
    pub fn context_chain(&self, is_restricted: bool) -> Vec<PartId> {
        let is_in_chain =
            |part: &Part| part.context.as_ref().is_some_and(|it| it.is_restricted == is_restricted);
        (0..self.parts.len()).filter(|&part| is_in_chain(&self.parts[part])).collect()
    }

    /// The part whose context the handler's own rules mean by a name.
    pub fn context_called(&self, name: &str) -> Option<PartId> {
        (0..self.parts.len()).rfind(|&part| {
            let context = self.parts[part].context.as_ref().filter(|context| context.name == name);
            context.is_some_and(|context| !context.is_restricted || self.can_use(part, Access::Crate))
        })
    }

    /// Whether the handler's own rules can use something that a part declares.
    pub fn can_use(&self, part: PartId, access: Access) -> bool {
        match access {
            Access::Public => true,
            Access::Crate | Access::Modules => self.parts[part].krate == self.parts[self.own_part()].krate,
            Access::Private => self.is_own(part),
        }
    }

    pub fn is_visible(&self, constraint: &Constraint) -> bool {
        self.can_use(constraint.part, constraint.access)
    }

    /// The function that the handler's own rules mean by a name.
    pub fn function_called(&self, name: &str) -> Option<&Function> {
        self.functions
            .iter()
            .rfind(|function| function.name == name && self.can_use(function.part, function.access))
    }

    /// Whether a constraint is in a derivation, or in a rule with an absent head or an aggregate. A change
    /// must then find it, or be noticed, from the moment of its post. A plain plan stores every constraint so.
    pub fn is_stored_at_once(&self, id: ConstraintId) -> bool {
        let derivations = self.rules.iter().filter(|rule| rule.derives());
        let mut followed = derivations.chain(self.rules.iter().flat_map(Rule::inner_rules));
        self.has_plain_plan()
            || self.constraints[id].is_derived
            || followed.any(|rule| rule.heads.iter().any(|head| head.constraint == id))
    }

    pub fn is_saved(&self) -> bool {
        self.parts[self.own_part()].is_saved
    }

    /// Whether a load can put a constraint into the store and make it active there, whatever today's rules do.
    pub fn may_be_loaded(&self, id: ConstraintId) -> bool {
        self.is_saved() && self.constraints[id].is_saved()
    }

    /// The declared constraint whose rows a store has.
    pub fn origin(&self, id: ConstraintId) -> ConstraintId {
        self.constraints[id].distinct.as_ref().map_or(id, |distinct| distinct.of)
    }

    pub fn has_derived_head(&self, rule: &Rule) -> bool {
        rule.heads.iter().any(|head| self.constraints[head.constraint].is_derived)
    }

    /// Whether a rule has a transient head, and so no match between calls.
    pub fn is_on_event(&self, rule: &Rule) -> bool {
        rule.heads.iter().any(|head| self.constraints[head.constraint].is_transient)
    }

    /// The partners of an active head that are `#[ordered]`, from the left.
    pub fn ordered_partners(&self, rule: &Rule, active: usize) -> Vec<usize> {
        let is_ordered = |&head: &usize| self.constraints[rule.heads[head].constraint].order.is_some();
        (0..rule.heads.len()).filter(|&head| head != active).filter(is_ordered).collect()
    }

    pub fn constraint_ids(&self) -> std::ops::Range<ConstraintId> {
        0..self.constraints.len()
    }
}

impl Constraint {
    pub fn signature(&self) -> String {
        let column = |column: &Column| match &column.name {
            Some(name) => format!("{name}: {}", column.ty.text),
            None => column.ty.text.clone(),
        };
        let columns: Vec<String> = self.columns.iter().map(column).collect();
        format!("{}({})", self.name, columns.join(", "))
    }

    /// The method of `lookup()` for one of its keys.
    pub fn lookup_name(&self, key: &Key) -> String {
        match &key.name {
            Some(name) => format!("{}_by_{name}", self.name),
            None => self.name.clone(),
        }
    }

    /// The place of the key that has this method.
    pub fn key_called(&self, method: &str) -> Option<usize> {
        self.keys.iter().position(|key| self.lookup_name(key) == method)
    }

    /// Whether its rows are a part of a saved handler.
    pub fn is_saved(&self) -> bool {
        !self.is_transient && self.distinct.is_none()
    }

    pub fn is_deferred(&self) -> bool {
        self.deferral.is_some()
    }
}

impl Column {
    /// Whether its spelling allows a variable. If so, generated code asks rustc whether it holds one.
    pub fn may_hold_variables(&self) -> bool {
        !self.is_plain && self.ty.spelling != Spelling::Primitive
    }
}

impl Spelling {
    pub fn is_var(self) -> bool {
        matches!(self, Self::Var | Self::VarOfPrimitive)
    }

    /// Whether a rule variable holds its own copy of such a value, and not a reference to it.
    pub fn is_small(self) -> bool {
        self != Self::Other
    }
}

impl TypeName {
    /// Whether it is spelled with our `Var` as the prelude names it, so that a message may say so.
    pub fn is_logical(&self) -> bool {
        self.spelling.is_var() && (self.text.starts_with("Var<") || self.text.starts_with("chr::Var<"))
    }

    /// Whether it is spelled with the prelude's names, and with no `Var`.
    pub fn is_standard_value(&self) -> bool {
        self.standard.as_ref().is_some_and(|standard| !standard.contains("Var<"))
    }

    /// Whether its operators are those of the standard library, and so cannot panic.
    pub fn is_standard(&self) -> bool {
        self.standard.is_some() || self.spelling == Spelling::VarOfPrimitive
    }

    /// Whether values that are equal are alike in every way. A user's `Eq` may leave a field out, and
    /// a float has two zeros.
    pub fn has_exact_equality(&self) -> bool {
        self.is_standard() && !self.text.contains("f32") && !self.text.contains("f64")
    }

    /// Whether two types cannot be the same, whatever the user's own names in them stand for.
    pub fn differs_from(&self, other: &Self) -> bool {
        let wraps = |var: &Self, value: &Self| {
            var.spelling.is_var() && (var.value.as_ref() == Some(&value.text) || value.is_standard_value())
        };
        match (&self.standard, &other.standard) {
            (Some(a), Some(b)) => a != b,
            _ => wraps(self, other) || wraps(other, self),
        }
    }
}
