//! Which names are taken, and what they stand for.

use std::collections::{BTreeMap, HashMap, HashSet};

use proc_macro2::Ident;
use syn::ext::IdentExt;

use crate::ast;
use crate::diagnostics::{Diagnostics, count, nearest};
use crate::outline::{Access, Constraint, ConstraintId, Program};
use crate::syntax::patterns;
use crate::syntax::surroundings::Surroundings;

/// Names that must differ, each with who has it.
#[derive(Default)]
pub(super) struct Namespace(HashMap<String, String>);

impl Namespace {
    pub fn reserve(&mut self, name: &str, owner: String) {
        self.0.insert(name.to_owned(), owner);
    }

    /// Takes a name, or reports who has it.
    pub fn claim(&mut self, name: &Ident, what: &str, diagnostics: &mut Diagnostics) -> bool {
        let text = name.unraw().to_string();
        if let Some(owner) = self.0.get(&text) {
            diagnostics.error(name, format!("`{name}` is already the name of {owner}; rename one of them"));
            return false;
        }
        self.reserve(&text, format!("{what} on line {}", name.span().start().line));
        true
    }
}

/// Where a constraint was declared, for a message.
pub(super) fn place(program: &Program, constraint: &Constraint) -> String {
    if program.is_own(constraint.part) {
        format!("on line {}", constraint.line)
    } else {
        format!("in `{}`", program.parts[constraint.part].name)
    }
}

/// `None` if nothing is written.
pub(super) fn access(visibility: &syn::Visibility) -> Option<Access> {
    match visibility {
        syn::Visibility::Public(_) => Some(Access::Public),
        syn::Visibility::Restricted(within) if within.path.is_ident("crate") => Some(Access::Crate),
        syn::Visibility::Restricted(_) => Some(Access::Modules),
        syn::Visibility::Inherited => None,
    }
}

/// A declaration that has been reported, so that its uses need not be.
pub(super) struct Broken {
    pub name: String,
    /// `None` if the error is in its arguments.
    pub arity: Option<usize>,
}

/// The names that the handler's rules can see.
pub(super) struct Names<'a> {
    pub program: &'a Program,
    pub surroundings: &'a Surroundings,
    constraints: BTreeMap<&'a str, ConstraintId>,
    broken: &'a [Broken],
    /// Contexts that have been reported as one too many.
    pub rejected_contexts: &'a [String],
    /// The names that any block declares, or that any head binds.
    pub variables: HashSet<String>,
}

impl<'a> Names<'a> {
    pub fn new(
        program: &'a Program,
        surroundings: &'a Surroundings,
        broken: &'a [Broken],
        rejected_contexts: &'a [String],
        blocks: &[ast::Block],
    ) -> Self {
        let mut constraints = BTreeMap::new();
        for (id, constraint) in program.constraints.iter().enumerate() {
            if program.is_visible(constraint) {
                constraints.insert(constraint.name.as_str(), id);
            }
        }
        let mut variables = HashSet::new();
        for block in blocks {
            variables.extend(block.variables.iter().map(|variable| variable.name.to_string()));
            for head in block.rules.iter().flat_map(|rule| &rule.heads) {
                variables.extend(head.patterns.iter().flat_map(patterns::names).map(|name| name.to_string()));
            }
        }
        Self { program, surroundings, constraints, broken, rejected_contexts, variables }
    }

    pub fn is_constraint(&self, name: &Ident) -> bool {
        let name = name.unraw().to_string();
        self.constraints.contains_key(name.as_str()) || self.broken.iter().any(|broken| broken.name == name)
    }

    /// The constraint of this name, if it has this many arguments.
    pub fn constraint(
        &self,
        name: &Ident,
        given: usize,
        diagnostics: &mut Diagnostics,
    ) -> Option<ConstraintId> {
        let id = self.find(name, diagnostics)?;
        let expected = self.program.constraints[id].columns.len();
        if given == expected {
            return Some(id);
        }
        if self.broken.iter().any(|broken| name.unraw() == broken.name && broken.arity == Some(given)) {
            return None;
        }
        self.misuse(
            id,
            name,
            &format!("`{name}` takes {}, not {given}", count(expected, "argument")),
            diagnostics,
        );
        None
    }

    /// The constraint that `lookup().name(…)` lists, if that key has this many arguments.
    pub fn keyed(&self, name: &Ident, given: usize, diagnostics: &mut Diagnostics) -> Option<ConstraintId> {
        let text = name.unraw().to_string();
        let visible = || self.constraints.values().map(|&id| (id, &self.program.constraints[id]));
        if let Some((id, key)) = visible().find_map(|(id, it)| Some((id, &it.keys[it.key_called(&text)?]))) {
            if key.columns.len() == given {
                return Some(id);
            }
            let problem =
                format!("the key of `{name}` has {}, not {given}", count(key.columns.len(), "argument"));
            self.misuse(id, name, &problem, diagnostics);
            return None;
        }
        let named_key = text.rsplit_once("_by_").filter(|_| !self.is_constraint(name));
        let (id, problem) =
            match named_key.and_then(|(owner, key)| Some((*self.constraints.get(owner)?, owner, key))) {
                Some((id, owner, key)) => {
                    (id, format!("`{owner}` has no key `{key}`; mark an argument `#[key({key})]`"))
                }
                None => (
                    self.find(name, diagnostics)?,
                    format!("`{name}` has no key to look it up by; mark an argument `#[key]`"),
                ),
            };
        self.misuse(id, name, &problem, diagnostics);
        None
    }

    fn misuse(&self, id: ConstraintId, name: &Ident, problem: &str, diagnostics: &mut Diagnostics) {
        let constraint = &self.program.constraints[id];
        let place = place(self.program, constraint);
        diagnostics.error(name, format!("{problem}\n`{}` is declared {place}", constraint.signature()));
    }

    fn find(&self, name: &Ident, diagnostics: &mut Diagnostics) -> Option<ConstraintId> {
        if !self.is_constraint(name) {
            diagnostics.error(name, self.undeclared(&name.unraw().to_string()));
        }
        self.constraints.get(name.unraw().to_string().as_str()).copied()
    }

    fn undeclared(&self, name: &str) -> String {
        if let Some(hidden) = self.program.constraints.iter().find(|constraint| constraint.name == name) {
            let owner = if hidden.access == Access::Private { "" } else { "the crate of " };
            return format!("`{name}` is private to {owner}`{}`", self.program.parts[hidden.part].name);
        }
        match nearest(name, self.constraints.keys().copied()) {
            Some(near) => format!("there is no constraint `{name}`; did you mean `{near}`?"),
            None => format!("there is no constraint `{name}`; declare it with `constraint {name}(…);`"),
        }
    }
}
