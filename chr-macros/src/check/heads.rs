//! Checks the heads of a rule, which bind its variables.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::Ident;
use syn::Pat;
use syn::visit_mut::{self, VisitMut};

use super::rule::Checker;
use crate::ast;
use crate::checked::{Head, Origin};
use crate::diagnostics::Diagnostics;
use crate::outline::{Site, TypeName, VariableId};
use crate::syntax::{patterns, types};

/// For each variable that is a whole argument, the first head in which it is one.
type FirstHeads = HashMap<VariableId, Ident>;

impl Checker<'_> {
    pub fn heads(&mut self, written: Vec<ast::Head>) -> Vec<Head> {
        let mut first_heads = FirstHeads::new();
        let mut heads = Vec::new();
        for (position, head) in written.into_iter().enumerate() {
            let head = self.head(position, head, &mut first_heads);
            self.failed |= head.is_none();
            heads.extend(head);
        }
        heads
    }

    fn head(&mut self, head: usize, written: ast::Head, first_heads: &mut FirstHeads) -> Option<Head> {
        let ast::Head { name, mut patterns, removed, passive } = written;
        let constraint = self.names.constraint(&name, patterns.len(), self.diagnostics);
        for (column, pattern) in patterns.iter_mut().enumerate() {
            if matches!(pattern, Pat::Rest(_)) {
                let message =
                    "a head has a pattern for each argument; write `_` for one that does not matter";
                self.diagnostics.error(&pattern, message);
            }
            HeadPattern(self.diagnostics).visit_pat_mut(pattern);
            for (position, variable) in patterns::names(pattern).iter().enumerate() {
                let id = self.find_ident(variable).unwrap_or_else(|| self.add(variable, Origin::Head));
                let is_whole = position == 0 && patterns::own_name(pattern).is_some();
                self.variables[id].sites.push(Site { head, column, is_whole });
                self.variables[id].mentions += 1;
                if is_whole && let Some(constraint) = constraint {
                    let ty = &self.names.program.constraints[constraint].columns[column].ty;
                    if let Some(message) = self.clash(id, ty, &name, first_heads) {
                        self.diagnostics.error(variable, message);
                    }
                    self.variables[id].ty.get_or_insert_with(|| ty.clone());
                    first_heads.entry(id).or_insert_with(|| name.clone());
                }
            }
        }
        Some(Head {
            constraint: constraint?,
            span: name.span(),
            patterns,
            is_removed: removed,
            is_passive: passive,
        })
    }

    /// What is wrong if a variable is a whole argument of this type in this head.
    fn clash(&self, id: VariableId, ty: &TypeName, head: &Ident, first_heads: &FirstHeads) -> Option<String> {
        let variable = &self.variables[id];
        let name = &variable.name;
        let here = &ty.text;
        if let Some(earlier) = &variable.ty {
            let help = match ty.spelling.is_var() == earlier.spelling.is_var() {
                true => "use two names",
                false => "use two names, and join them with `=` in the guard",
            };
            let message = format!(
                "`{name}` is `{}` in `{}`, but `{here}` here; {help}",
                earlier.text, first_heads[&id]
            );
            return ty.differs_from(earlier).then_some(message);
        }
        let declared = types::name(variable.declared.as_ref()?);
        let message =
            format!("`{name}` is declared as `{}`, but this argument of `{head}` is `{here}`", declared.text);
        ty.differs_from(&declared).then_some(message)
    }
}

/// Drops the parentheses from a pattern of a head, and refuses what a head cannot match.
struct HeadPattern<'a>(&'a mut Diagnostics);

impl VisitMut for HeadPattern<'_> {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        while let Pat::Paren(inner) = pattern {
            *pattern = (*inner.pat).clone();
        }
        match pattern {
            Pat::Ident(syn::PatIdent { by_ref: Some(keyword), .. }) => {
                let message = "a rule variable reads as a value; \
                               drop the `ref`, and write `&X` where you need a reference";
                self.0.error(keyword, message);
            }
            Pat::Macro(_) | Pat::Verbatim(_) => {
                self.0.error(&pattern, "a head cannot see inside this pattern; test it in the guard");
            }
            Pat::Or(alternatives) => {
                let names = |case| BTreeSet::from_iter(patterns::names(case));
                let first = names(&alternatives.cases[0]);
                if let Some(odd) = alternatives.cases.iter().find(|case| names(case) != first) {
                    self.0.error(odd, "each alternative of a pattern must bind the same variables");
                }
            }
            _ => {}
        }
        visit_mut::visit_pat_mut(self, pattern);
    }
}
