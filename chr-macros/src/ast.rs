//! A handler as it was written.

use heck::ToUpperCamelCase;
use proc_macro2::{Ident, Span, TokenStream};
use syn::ext::IdentExt;
use syn::{Attribute, Expr, Generics, ItemFn, ItemUse, Pat, Path, Type, Visibility};

use crate::diagnostics::Lint;

pub struct Handler {
    pub header: Header,
    pub constraints: Vec<Constraint>,
    pub functions: Vec<Function>,
    pub blocks: Vec<Block>,
}

pub struct Header {
    pub attributes: Attributes,
    pub visibility: Visibility,
    pub name: Ident,
    pub generics: Generics,
    /// The paths of the bases' structs.
    pub bases: Vec<Path>,
    pub imports: Vec<ItemUse>,
    pub context: Option<Context>,
    /// The trait that this handler and its extensions implement.
    pub family: Option<(Attributes, Ident)>,
}

pub struct Context {
    pub name: Ident,
    pub ty: Type,
    /// `pub(crate)` or the like.
    pub restriction: Option<Visibility>,
}

pub struct Function {
    pub attributes: Attributes,
    pub item: ItemFn,
}

/// The struct of `handler union_find` is `UnionFind`.
pub fn struct_name(handler: &Ident) -> Ident {
    let name = handler.unraw().to_string().to_upper_camel_case();
    let usable = syn::parse_str::<Ident>(&name).is_ok();
    if usable { Ident::new(&name, handler.span()) } else { handler.clone() }
}

#[derive(Clone, Default)]
pub struct Attributes {
    /// Doc comments and Rust's own lint levels, which go to the generated item.
    pub forwarded: Vec<Attribute>,
    pub allowed: Vec<Lint>,
    /// What is inside each `#[cfg(…)]`.
    pub conditions: Vec<TokenStream>,
    /// The engine is compiled in the crates that make the handler, and not in its own.
    pub inline: bool,
    /// The handler is only ever extended, so it needs no engine that runs its rules.
    pub layer: bool,
    pub plain_plan: bool,
    pub saving: Option<Saving>,
    pub with_bases: bool,
    pub transient: bool,
    pub removable: bool,
    pub watched: bool,
    pub derived: bool,
    /// `pub(crate)` or the like, which stands where attributes do.
    pub restriction: Option<Visibility>,
    pub private: bool,
    pub passive: bool,
    /// `None` for `#[key]`, and the name in `#[key(name)]`.
    pub keys: Vec<Option<Ident>>,
    pub order: Option<Order>,
    pub plain: bool,
    pub deferred: bool,
    pub priority: Option<Expr>,
    pub once_per: Option<Expr>,
}

/// `#[derive(Serialize, Deserialize)]`
#[derive(Clone)]
pub struct Saving {
    pub span: Span,
    pub paths: Vec<Path>,
}

pub struct Constraint {
    pub attributes: Attributes,
    pub name: Ident,
    /// `None` after an error in them, which keeps each use from being one more.
    pub columns: Option<Vec<Column>>,
}

pub struct Column {
    pub name: Option<Ident>,
    pub ty: Type,
    pub keys: Vec<Option<Ident>>,
    pub order: Option<Order>,
    pub plain: bool,
}

/// `#[ordered]`
#[derive(Clone, Copy)]
pub struct Order {
    pub span: Span,
    pub is_descending: bool,
}

/// A `rules` block, or a goal, which is a block of one rule with no heads.
pub struct Block {
    /// As [`Attributes::conditions`].
    pub conditions: Vec<TokenStream>,
    pub variables: Vec<Declaration>,
    pub rules: Vec<Rule>,
}

pub struct Declaration {
    pub allowed: Vec<Lint>,
    pub name: Ident,
    pub ty: Type,
}

pub struct Rule {
    pub attributes: Attributes,
    pub name: Option<Ident>,
    /// Its place among the rules as written, from 1.
    pub position: usize,
    /// The heads, or the name of a goal.
    pub span: Span,
    pub line: usize,
    pub source: String,
    pub guard: Vec<Goal>,
    pub heads: Vec<Head>,
    pub absent: Vec<ConditionalHead>,
    pub aggregates: Vec<Aggregate>,
    pub body: Vec<Goal>,
}

/// `head if condition`, in an absent head or an aggregate.
pub struct ConditionalHead {
    pub head: Head,
    pub condition: Vec<Goal>,
}

/// `let pattern: ty = fold(item for members)`
pub struct Aggregate {
    pub pattern: Pat,
    pub ty: Option<Type>,
    pub fold: Fold,
    /// The name of the fold.
    pub span: Span,
    /// `()` if none is written.
    pub item: Expr,
    pub members: ConditionalHead,
}

pub enum Fold {
    Count,
    Sum,
    Min,
    Max,
    Collect,
    /// A type that implements `Aggregate`.
    Custom(Path),
}

#[derive(Clone)]
pub struct Head {
    pub name: Ident,
    pub patterns: Vec<Pat>,
    pub removed: bool,
    pub passive: bool,
}

/// One conjunct of a guard or a body. A post is still a `Rust` call here.
pub enum Goal {
    Rust(Expr),
    Equate(Expr, Expr),
    Let {
        pattern: Pat,
        ty: Option<Type>,
        value: Expr,
    },
    /// Stands in the guard for the aggregate at this position among the rule's.
    Aggregate {
        position: usize,
        pattern: Pat,
        ty: Option<Type>,
        span: Span,
    },
    If {
        keyword: Span,
        condition: Vec<Goal>,
        then: Vec<Goal>,
        otherwise: Vec<Goal>,
    },
    Match {
        keyword: Span,
        value: Expr,
        arms: Vec<Arm>,
    },
    For {
        keyword: Span,
        pattern: Pat,
        items: Expr,
        body: Vec<Goal>,
        choose: bool,
    },
    Either {
        keyword: Span,
        branches: Vec<Vec<Goal>>,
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
    pub guard: Option<Expr>,
    pub body: Vec<Goal>,
}
