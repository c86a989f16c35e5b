//! The type of an aggregate's accumulator, and how a rule gets values of its own types in and out of that.
//!
//! ```text
//! impl HasAggregate<3> for __Code { type Accumulator = Min<__Item3>; }
//! let __read0 = |value: Option<__Item3>| value.map(|item| item.value);    // in the rule
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Expr;

use super::expr::Scope;
use super::heads::Needs;
use crate::analyse::inference::is_closed;
use crate::analyse::variable;
use crate::ast::Fold;
use crate::checked::{Aggregate, Rule, all_uses};
use crate::emit::{Emitter, at};
use crate::syntax::aggregates::{raw_value, reader};
use crate::syntax::without_parentheses;

/// How the items are kept.
enum Keeping {
    Counted,
    /// In a wrapper around this type. So they need not be `Send` or `'static`.
    Named(TokenStream),
    /// Their type has no name, or need not have one.
    Erased,
}

fn wrapper(aggregate: &Aggregate) -> Ident {
    format_ident!("__Item{}", aggregate.members.number)
}

fn kind(position: usize) -> Ident {
    format_ident!("__kind{position}")
}

impl Emitter<'_> {
    fn keeping(&self, aggregate: &Aggregate) -> Keeping {
        match aggregate.fold {
            Fold::Count => Keeping::Counted,
            Fold::Sum | Fold::Custom(_) => Keeping::Erased,
            Fold::Min | Fold::Max | Fold::Collect => {
                self.written_type(aggregate, &aggregate.item().expr).map_or(Keeping::Erased, Keeping::Named)
            }
        }
    }

    /// For a whole argument of one of the handler's own constraints, or a tuple of such.
    fn written_type(&self, aggregate: &Aggregate, item: &Expr) -> Option<TokenStream> {
        let rule = &aggregate.members;
        match without_parentheses(item) {
            Expr::Tuple(tuple) => {
                let types: Option<Vec<_>> =
                    tuple.elems.iter().map(|it| self.written_type(aggregate, it)).collect();
                types.map(|types| quote!((#(#types,)*)))
            }
            Expr::MethodCall(call) if call.method == "clone" => {
                let ty = self.written_type(aggregate, &call.receiver)?;
                (!ty.to_string().starts_with('&')).then_some(ty)
            }
            name => {
                let sites = &rule.variables[variable(rule, name, aggregate.item())?].sites;
                sites.iter().filter(|site| site.is_whole).find_map(|site| {
                    let id = self.program.origin(rule.heads[site.head].constraint);
                    let ty = &self.own_declaration(id)?.columns[site.column].ty;
                    Some(quote!(#ty))
                })
            }
        }
    }

    /// The runtime's accumulator for one of its own folds, for items of some type.
    fn built_in(&self, aggregate: &Aggregate, item: &TokenStream) -> TokenStream {
        let rt = self.rt_at(aggregate.span);
        let span = at(aggregate.span);
        match aggregate.fold {
            Fold::Min => quote_spanned!(span=> #rt::Min<#item>),
            Fold::Max => quote_spanned!(span=> #rt::Max<#item>),
            Fold::Collect => quote_spanned!(span=> #rt::Collect<#item>),
            Fold::Sum => quote_spanned!(span=> #rt::Sum<#item>),
            Fold::Count | Fold::Custom(_) => quote!(#rt::Count),
        }
    }

    /// The accumulator as a field can name it.
    pub(super) fn own_accumulator(&self, aggregate: &Aggregate) -> TokenStream {
        let rt = &self.rt;
        match self.keeping(aggregate) {
            Keeping::Erased => quote!(#rt::Erased),
            _ => self.built_in(aggregate, &self.own_type(&wrapper(aggregate))),
        }
    }

    pub(super) fn accumulator_impl(&self, aggregate: &Aggregate) -> TokenStream {
        let rt = &self.rt;
        let number = aggregate.members.number;
        let code = self.code_type(self.program.own_part());
        let implementation = self.generics.implement(quote!(#rt::HasAggregate<#number> for #code));
        let accumulator = self.own_accumulator(aggregate);
        let wrapper = match self.keeping(aggregate) {
            Keeping::Named(inner) => Some(self.item_wrapper(aggregate, &inner)),
            _ => None,
        };
        quote!(#wrapper #implementation { type Accumulator = #accumulator; })
    }

    /// An extension names the wrapper, since the type inside may be private.
    fn item_wrapper(&self, aggregate: &Aggregate, inner: &TokenStream) -> TokenStream {
        let Self { rt, visibility, generics, .. } = self;
        let declared = generics.declare(&wrapper(aggregate));
        let ty = self.own_type(&wrapper(aggregate));
        let marker = &generics.marker;
        let clone = generics.implement(quote!(::core::clone::Clone for #ty));
        let equality = generics.implement(quote!(::core::cmp::PartialEq for #ty));
        let order = generics.implement(quote!(::core::cmp::PartialOrd for #ty));

        let located = self.rt_at(aggregate.span);
        let (is_equal, order) = if matches!(aggregate.fold, Fold::Collect) {
            (quote_spanned!(at(aggregate.span)=> #located::are_same_items(&self.value, &other.value)), None)
        } else {
            let compare =
                quote_spanned!(at(aggregate.span)=> #located::order_of_items(&self.value, &other.value));
            let order = quote!(#order { fn partial_cmp(&self, other: &Self) -> #rt::Option<#rt::Ordering> { #compare } });
            (
                quote!(::core::cmp::PartialOrd::partial_cmp(self, other) == #rt::Some(#rt::Ordering::Equal)),
                Some(order),
            )
        };
        quote! {
            #visibility struct #declared { value: #inner, marker: #marker }
            #clone {
                fn clone(&self) -> Self { Self { value: ::core::clone::Clone::clone(&self.value), marker: self.marker } }
            }
            #equality {
                fn eq(&self, other: &Self) -> bool { #is_equal }
            }
            #order
        }
    }

    /// The parameters by which a rule's function gets the values of its aggregates.
    pub(super) fn value_parameters(&self, rule: &Rule) -> TokenStream {
        let rt = &self.rt;
        let names = (0..rule.aggregates.len()).map(raw_value);
        let accumulators = rule.aggregates.iter().map(|aggregate| self.own_accumulator(aggregate));
        quote!(#(#names: <#accumulators as #rt::Accumulator>::Value,)*)
    }

    /// Declares the closures that give those values their types.
    pub(super) fn readers(&self, rule: &Rule) -> TokenStream {
        let rt = &self.rt;
        let mut statements = TokenStream::new();
        for (position, aggregate) in rule.aggregates.iter().enumerate() {
            let accumulator = self.own_accumulator(aggregate);
            let kind = kind(position);
            let read = match (self.keeping(aggregate), &aggregate.fold) {
                (Keeping::Counted, _) => quote!(value),
                (Keeping::Named(_), Fold::Collect) => {
                    quote!(
                        ::core::iter::IntoIterator::into_iter(value)
                            .map(|item| item.value)
                            .collect::<::std::vec::Vec<_>>()
                    )
                }
                (Keeping::Named(_), _) => quote!(value.map(|item| item.value)),
                (Keeping::Erased, _) => {
                    let witness = self.kind_of(aggregate);
                    statements.extend(quote!(let #kind = #witness;));
                    quote_spanned!(at(aggregate.span)=> (#kind.read)(value))
                }
            };
            let reader = reader(position);
            statements
                .extend(quote!(let #reader = move |value: <#accumulator as #rt::Accumulator>::Value| #read;));
        }
        statements
    }

    /// An expression for the runtime's `Kind`, whose type rustc infers from code that never runs.
    fn kind_of(&self, aggregate: &Aggregate) -> TokenStream {
        let rt = self.rt_at(aggregate.span);
        let span = at(aggregate.span);
        let rule = &aggregate.members;
        let needs =
            Needs { names: all_uses(&rule.guard).chain(all_uses(&rule.body)).collect(), ..Needs::default() };
        let condition =
            rule.guard.iter().map(|conjunct| Scope::guard(self, rule).require(conjunct)).collect();
        let item =
            self.with_any_rows(rule, &needs, &condition, &self.owned_item(aggregate, &aggregate.item().expr));
        let pair = if let Fold::Custom(ty) = &aggregate.fold {
            quote_spanned!(span=> { use ::core::default::Default as _; #rt::Custom::with_item(#ty::default(), #item) })
        } else {
            let accumulator = self.built_in(aggregate, &quote!(_));
            quote_spanned!(span=> (<#accumulator as #rt::Accumulator>::new(), #item))
        };
        quote_spanned!(span=> #rt::kind_of(|| #pair))
    }

    /// A name that is the item, or a part of its tuple, is cloned as the argument of a post is.
    fn owned_item(&self, aggregate: &Aggregate, item: &Expr) -> TokenStream {
        let rt = &self.rt;
        let scope = Scope::guard(self, &aggregate.members);
        if let Expr::Tuple(tuple) = item {
            let parts = tuple.elems.iter().map(|part| self.owned_item(aggregate, part));
            return quote!((#(#parts,)*));
        }
        match variable(&aggregate.members, item, aggregate.item()) {
            Some(id) if scope.is_reference(id) => quote!(#rt::ToOwned::to_owned(#item)),
            Some(_) => quote!(#rt::Bare(::core::clone::Clone::clone(&#item)).own()),
            None => scope.unguarded_part(item, aggregate.item()),
        }
    }

    /// The item of the member at hand, as the accumulator takes it. The readers must be in scope.
    pub(super) fn kept_item(&self, aggregate: &Aggregate, position: usize) -> TokenStream {
        let item = self.owned_item(aggregate, &aggregate.item().expr);
        let wrapper = wrapper(aggregate);
        let kind = kind(position);
        match self.keeping(aggregate) {
            Keeping::Counted => quote!(()),
            Keeping::Named(_) => quote!(#wrapper { value: #item, marker: ::core::marker::PhantomData }),
            Keeping::Erased => quote_spanned!(at(aggregate.span)=> (#kind.wrap)(#item)),
        }
    }

    /// Whether the type of an item may come from what the rule does with the aggregate's value.
    pub(super) fn has_open_item(&self, aggregate: &Aggregate) -> bool {
        let item = aggregate.item();
        matches!(self.keeping(aggregate), Keeping::Erased) && !is_closed(&aggregate.members, item, &item.expr)
    }
}
