//! The functions of a rule or a goal: all that the user wrote, where it was written.
//!
//! ```text
//! fn rule_1<__S>(machine: &Machine<__S>, row0: &__Row0, row1: &__Row0) -> Option<impl FnOnce(…)> {
//!     …                                       // the heads and the guard
//!     let source0 = source0.to_owned();       // copies, since the body outlives the rows
//!     Some(move |machine: &mut Machine<__S>| {
//!         let Small = source0;
//!         …                                   // the body
//!     })
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::body::Body;
use super::bounds::Host;
use super::expr::Scope;
use super::handover::Handover;
use super::heads::Needs;
use super::pieces::Piece;
use crate::checked::{Declaration, Origin, Rule, all_uses};
use crate::emit::{Emitter, allowances, always_inline, names};
use crate::outline::{self, ConstraintId, HeadSet, Kind};

impl Emitter<'_> {
    pub(super) fn rule(&self, rule: &Rule, outline: &outline::Rule) -> TokenStream {
        let mut items = self.info(rule, "rule");
        items.extend(self.piece_functions(rule, outline));
        for (written, absence) in rule.absences.iter().zip(&outline.absences) {
            items.extend(self.rule(&written.blocker, &absence.blocker));
        }
        for (position, aggregate) in outline.aggregates.iter().enumerate() {
            items.extend(self.piece_functions(&rule.aggregates[position].members, &aggregate.members));
            items.extend(self.member_functions(rule, position));
        }
        for (head, written) in outline.heads.iter().enumerate() {
            for (column, argument) in written.arguments.iter().enumerate() {
                if argument.wake.is_some_and(|wake| wake.depends_on_types) {
                    items.extend(self.depth_function(rule, head, column));
                }
            }
        }
        items.extend(self.rule_function(rule, &outline.body));
        items
    }

    /// The filters, keys and limits.
    fn piece_functions(&self, rule: &Rule, outline: &outline::Rule) -> TokenStream {
        let rt = &self.rt;
        let mut items = TokenStream::new();
        for (heads, conjuncts) in outline.filters.iter().filter(|(heads, _)| !outline.is_own_filter(*heads)) {
            let piece = Piece::new(rule, *heads, conjuncts);
            let signature = self.signature(&piece, &names::filter(rule.number, *heads), &quote!());
            let tests = self.piece(piece, &quote!(#rt::Some(())));
            items.extend(quote!(#signature -> #rt::Option<()> { #tests }));
        }
        for (position, function) in outline.keys.iter().enumerate() {
            items.extend(self.key_function(rule, position, function));
            items.extend(self.projection_function(rule, position, function));
        }
        for (position, limit) in outline.limits.iter().enumerate() {
            items.extend(self.limit_function(rule, position, limit));
        }
        items
    }

    pub(super) fn goal_function(&self, goal: &Rule) -> TokenStream {
        let rt = &self.rt;
        let constant = self.info(goal, "goal");
        let allowed = allowances(&goal.forwarded);
        let name = names::goal(goal.number);
        let host = self.host(&[&goal.body]).parameters;
        let permits = self.permits(goal);
        let body = self.body(goal, &[]);
        let info = names::info(goal.number);
        quote! {
            #constant
            #allowed
            pub fn #name<#host>(machine: &mut #rt::Machine<__S>) -> #rt::Step {
                #permits
                let body = |machine: &mut #rt::Machine<__S>| -> #rt::Step { #body };
                machine.run_goal(Self::#info, body)
            }
        }
    }

    fn info(&self, rule: &Rule, kind: &str) -> TokenStream {
        let chr = self.chr;
        let constant = names::info(rule.number);
        let Rule { name, source, .. } = rule;
        let line = rule.line as u32;
        quote!(pub const #constant: &'static #chr::Rule = &#chr::Rule::new([#kind, #name, #source, ::core::file!()], #line);)
    }

    /// What a trace shows when a constraint leaves the store, and no rule removes it.
    pub(super) fn declaration_info(&self, declaration: &Declaration) -> Option<TokenStream> {
        let chr = self.chr;
        let constraint = &self.program.constraints[declaration.id];
        let kinds = [
            (constraint.is_transient, "transient"),
            (constraint.is_removable, "removable"),
            (constraint.is_derived, "derived"),
        ];
        let (_, kind) = kinds.into_iter().find(|(is_so, _)| *is_so)?;
        let constant = names::declaration(constraint);
        let name = &constraint.name;
        let source = format!("#[{kind}] constraint {};", constraint.signature());
        let line = constraint.line as u32;
        Some(quote! {
            pub const #constant: &'static #chr::Rule = &#chr::Rule::new([#kind, #name, #source, ::core::file!()], #line);
        })
    }

    /// The start of the function for a piece of the guard. It takes the rows of the heads, and then `more`.
    pub(super) fn signature(&self, piece: &Piece<'_>, name: &Ident, more: &TokenStream) -> TokenStream {
        let rule = piece.rule;
        let body = if piece.needs_whole_rule() { &rule.body[..] } else { &[] };
        self.signature_with(rule, name, piece.heads, more, &self.host(&[&rule.guard, body]).parameters)
    }

    fn is_on_event(&self, rule: &Rule) -> bool {
        rule.heads.iter().any(|head| self.program.constraints[head.constraint].is_transient)
    }

    pub(super) fn signature_with(
        &self,
        rule: &Rule,
        name: &Ident,
        heads: HeadSet,
        more: &TokenStream,
        host: &TokenStream,
    ) -> TokenStream {
        let rt = &self.rt;
        let allowed = allowances(&rule.forwarded);
        let inline =
            more.is_empty().then(|| if self.is_on_event(rule) { always_inline() } else { quote!(#[inline]) });
        let rows = heads.iter().map(names::row);
        let types = heads.iter().map(|head| self.row_type(rule.heads[head].constraint));
        quote!(#allowed #inline pub fn #name<#host>(machine: &#rt::Machine<__S>, #(#rows: &#types,)* #more))
    }

    fn rule_function(&self, rule: &Rule, outline: &outline::Body) -> TokenStream {
        let rt = &self.rt;
        let arguments = &self.generics.arguments;
        let all_heads = HeadSet::all(rule.heads.len());
        let Host { parameters, names: host_names } = self.host(&[&rule.guard, &rule.body]);
        let values = self.value_parameters(rule);
        let signature = self.signature_with(rule, &names::rule(rule.number), all_heads, &values, &parameters);
        let (inputs, input_types): (Vec<_>, Vec<_>) =
            self.body_parameters(rule, outline.consumed).into_iter().unzip();
        let result = self.result_type(&outline.last_posts);

        let needs =
            Needs { names: all_uses(&rule.guard).collect(), sources: rule.needed_by_body(), checks: true };
        let heads = self.match_heads(rule, all_heads, &needs);
        let permits = self.permits(rule);
        let readers = self.readers(rule);
        let warnings = self.hidden_variable_warnings(rule);
        let Handover { guard, copies, rebindings } = Handover::new(self, rule);
        let body = self.body(rule, &outline.last_posts);
        // The optimiser inlines what has one caller, but an event that is inlined brings several. Moving a value
        // makes the closure a true `FnOnce`, or else the call would be through a shim without the attribute.
        let is_on_event = self.is_on_event(rule);
        let inline = is_on_event.then(always_inline);
        let token = is_on_event.then(|| quote!(let __once = #rt::Once;));
        let spend = is_on_event.then(|| quote!(let __spent = __once;));
        quote! {
            #signature
                -> #rt::Option<impl ::core::ops::FnOnce(#(#input_types),*) -> #result + use<#arguments #(#host_names),*>>
            {
                #permits
                #warnings
                #readers
                #heads
                #guard
                #copies
                #token
                #rt::Some(#inline move |#(#inputs: #input_types),*| -> #result {
                    #spend
                    #rebindings
                    #body
                })
            }
        }
    }

    /// The name and the type of each. A derivation only reads the machine, and posts into lists.
    pub(super) fn body_parameters(&self, rule: &Rule, consumed: HeadSet) -> Vec<(Ident, TokenStream)> {
        let rt = &self.rt;
        let machine = format_ident!("machine");
        if rule.kind == Kind::Derivation {
            let list = |id| {
                let row = self.row_type(id);
                (names::conclusions(id), quote!(&mut #rt::Conclusions<#row>))
            };
            return [(machine, quote!(&#rt::Machine<__S>))]
                .into_iter()
                .chain(rule.posted().into_iter().map(list))
                .collect();
        }
        let rows = consumed.iter().map(|head| (names::row(head), self.row_type(rule.heads[head].constraint)));
        [(machine, quote!(&mut #rt::Machine<__S>))].into_iter().chain(rows).collect()
    }

    /// `Result<Last<A, Last<B, ()>>, Halt>`, for a body that may post `A` or `B` last.
    fn result_type(&self, last_posts: &[ConstraintId]) -> TokenStream {
        let rt = &self.rt;
        let mut last = quote!(());
        for &id in last_posts.iter().rev() {
            let row = self.row_type(id);
            last = quote!(#rt::Last<#row, #last>);
        }
        quote!(#rt::Result<#last, #rt::Halt>)
    }

    pub(super) fn body(&self, rule: &Rule, last_posts: &[ConstraintId]) -> TokenStream {
        let rt = &self.rt;
        let mut fresh = TokenStream::new();
        for variable in rule.variables.iter().filter(|variable| variable.origin == Origin::Fresh) {
            let name = &variable.name;
            let ty = &variable.declared;
            let text = name.unraw().to_string();
            // Those of a goal show in the answer.
            let make = if rule.heads.is_empty() { quote!(named(#text)) } else { quote!(fresh()) };
            fresh.extend(quote!(let #name: #ty = machine.bindings.#make;));
        }
        let goals = Body::new(Scope::body(self, rule), last_posts).goals(&rule.body);
        let nothing = self.last(last_posts.len(), None);
        quote!(#fresh #goals #rt::Ok(#nothing))
    }

    /// What a body returns: the row at this place among its last posts, or else none.
    pub(in crate::emit) fn last(&self, position: usize, row: Option<&TokenStream>) -> TokenStream {
        let rt = &self.rt;
        let mut last = row.map_or_else(|| quote!(()), |row| quote!(#rt::Last::Post(#row)));
        for _ in 0..position {
            last = quote!(#rt::Last::Other(#last));
        }
        last
    }
}
