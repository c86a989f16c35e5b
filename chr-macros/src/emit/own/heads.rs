//! Binds the variables of some heads, and tests what those decide.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Pat;

use super::expr::Scope;
use super::pattern::{Found, MOST_WRAPPERS, Matching};
use crate::analyse::waking::{Need, needs_of_guard, needs_within};
use crate::checked::{Goal, Rule, Variable, all_goals};
use crate::diagnostics::Lint;
use crate::emit::{Emitter, at, names, relocate};
use crate::outline::{HeadSet, VariableId};

/// The reference through which a variable was bound, and later its copy for the body.
pub fn source(id: VariableId) -> Ident {
    format_ident!("source{id}")
}

/// What a function of a rule needs of the variables in the heads.
#[derive(Default)]
pub struct Needs {
    /// Those that its code names.
    pub names: Vec<VariableId>,
    /// Those whose [`source`] it reads.
    pub sources: Vec<VariableId>,
    /// It is the one function that has rustc check them all.
    pub checks: bool,
}

impl Needs {
    /// Whether an argument's pattern neither tests nor gives anything.
    fn can_skip(&self, rule: &Rule, heads: HeadSet, pattern: &Pat) -> bool {
        let is_idle = |id: VariableId| {
            let is_tested =
                rule.variables[id].sites.iter().filter(|site| heads.contains(site.head)).count() > 1;
            !is_tested && !self.checks && !self.names.contains(&id) && !self.sources.contains(&id)
        };
        match pattern {
            Pat::Wild(_) => true,
            Pat::Ident(name) if name.subpat.is_none() => rule.head_variable(&name.ident).is_some_and(is_idle),
            _ => false,
        }
    }
}

impl Emitter<'_> {
    /// Statements that return `None` unless these heads fit their rows.
    pub(super) fn match_heads(&self, rule: &Rule, heads: HeadSet, needs: &Needs) -> TokenStream {
        let requires_values = needs.checks && rule.valued_heads != HeadSet::default();
        let inspected = match needs.checks {
            true if requires_values => compared(rule),
            true => inspected(rule),
            false => Vec::new(),
        };
        let mut matching = Matching::new(self, quote!(&machine.bindings), inspected);
        matching.warns = needs.checks && !requires_values && !rule.allowed.contains(&Lint::HiddenVariable);
        matching.compares_values = requires_values;
        let mut bound: HashMap<VariableId, Found> = HashMap::new();
        for head in heads.iter() {
            matching.matches_values = requires_values && rule.valued_heads.contains(head);
            let columns = &self.program.constraints[rule.heads[head].constraint].columns;
            for (position, (pattern, column)) in rule.heads[head].patterns.iter().zip(columns).enumerate() {
                if !needs.can_skip(rule, heads, pattern) {
                    matching.argument(pattern, &names::argument(&names::row(head), position), column);
                }
            }
            for found in matching.finish_head() {
                let Some(id) = rule.head_variable(&found.name) else { continue };
                if let Some(first) = bound.get(&id) {
                    matching.require_same(first, &found);
                } else {
                    matching.statements.extend(self.bind(rule, id, &found, needs));
                    bound.insert(id, found);
                }
            }
        }
        matching.statements
    }

    fn bind(
        &self,
        rule: &Rule,
        id: VariableId,
        Found { name, part, .. }: &Found,
        needs: &Needs,
    ) -> TokenStream {
        let span = at(name.span());
        let part = relocate(part, span);
        let variable = &rule.variables[id];
        let mut statements = TokenStream::new();
        if needs.checks {
            statements
                .extend(variable.declared.as_ref().map(|ty| quote_spanned!(span=> let _: &#ty = #part;)));
            statements.extend(variable.may_be_variant.then(|| self.variant_warning(name, &part)));
        }
        if needs.sources.contains(&id) {
            let source = source(id);
            statements.extend(quote!(let #source = #part;));
        }
        if needs.names.contains(&id) {
            let value = match Scope::guard(self, rule).is_reference(id) {
                true => quote!(#part),
                false => quote!(::core::clone::Clone::clone(#part)),
            };
            // Rustc would refuse a name that any variant of the type has, in scope or not.
            statements.extend(quote!(#[allow(bindings_with_variant_name)] let #name = #value;));
        }
        statements
    }

    /// Lets rustc say whether a name is that of a variant of the value, and give its path.
    fn variant_warning(&self, name: &Ident, part: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        let steps = std::iter::repeat_n(quote!(.enter()), MOST_WRAPPERS);
        quote! {
            #[warn(bindings_with_variant_name)]
            if let #rt::Some(#name) = #rt::Subject::new(#part, &machine.bindings, #rt::Watched) #(#steps)*.value {}
        }
    }

    /// For an argument whose depth depends on types, the function that says how deep to watch it.
    pub(super) fn depth_function(&self, rule: &Rule, head: usize, column: usize) -> TokenStream {
        let rt = &self.rt;
        let name = names::depth(rule.number, head, column);
        let constraint = rule.heads[head].constraint;
        let row = self.row_type(constraint);
        let pattern = &rule.heads[head].patterns[column];

        let mut matching = Matching::new(self, quote!(bindings), Vec::new());
        matching.argument(
            pattern,
            &names::argument(&quote!(row), column),
            &self.program.constraints[constraint].columns[column],
        );
        let found = matching.finish_head();
        let statements = &matching.statements;
        let mut depths = Vec::new();
        for (id, binding, _) in
            needs_within(rule, pattern).into_iter().filter(|(.., need)| *need >= Need::Values)
        {
            let nesting = binding.nesting;
            let part = found
                .iter()
                .find(|found| rule.head_variable(&found.name) == Some(id))
                .map(|found| &found.part);
            let find =
                quote!(|bindings, row: &#row| { #statements #rt::Some(#rt::Type::of(#part).equality()) });
            depths.push(quote!(#rt::Depth::layers(#nesting).plus(#rt::depth_of(#find))));
        }
        quote! {
            #[inline(always)]
            pub fn #name() -> #rt::Depth { #rt::Depth::layers(0) #(.or_deeper(#depths))* }
        }
    }
}

/// The variables whose match may depend on a logical variable inside them.
fn inspected(rule: &Rule) -> Vec<Ident> {
    let needs = needs_of_guard(rule);
    let mut names = Vec::new();
    for (variable, need) in rule.variables.iter().zip(needs) {
        // A whole argument that is compared is a term or is `Eq`, which rustc reports by itself.
        let is_compared_inside = variable.sites.len() > 1 && variable.sites.iter().any(|site| !site.is_whole);
        if !variable.sites.is_empty() && (is_compared_inside || need != Need::NOTHING) {
            names.push(variable.name.clone());
        }
    }
    names
}

/// The variables that a derivation or an aggregate compares, which must hold no logical variable.
fn compared(rule: &Rule) -> Vec<Ident> {
    let goals = all_goals(&rule.guard).into_iter().chain(all_goals(&rule.body));
    let mut ids: Vec<VariableId> = Vec::new();
    for goal in goals {
        for code in goal.code() {
            ids.extend(if matches!(goal, Goal::Equate(..)) { &code.uses } else { &code.compares });
        }
    }
    let is_joined = |variable: &Variable| {
        variable.sites.len() > 1 && variable.sites.iter().any(|site| rule.valued_heads.contains(site.head))
    };
    let variables = rule.variables.iter().enumerate();
    variables.filter(|(id, it)| ids.contains(id) || is_joined(it)).map(|(_, it)| it.name.clone()).collect()
}
