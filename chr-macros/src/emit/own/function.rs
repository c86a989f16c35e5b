//! A function of the handler. It gets the machine, and is `None` where a guard would wait.
//!
//! ```text
//! fn fn_is_low<'__machine, __S: …>(machine: &'__machine Machine<__S>, tank: u32) -> Option<bool>
//! ```

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{GenericParam, Lifetime, ReturnType, Visibility};

use super::expr::Scope;
use crate::checked::{Code, Function};
use crate::emit::{Emitter, names};
use crate::syntax::functions::{may_return, name_elided_lifetimes};

impl Emitter<'_> {
    pub(super) fn function(&self, Function { written, as_rule }: &Function) -> TokenStream {
        let rt = &self.rt;
        // A result may borrow from the store.
        let lifetime = Lifetime::new("'__machine", Span::call_site());
        let mut signature = written.item.sig.clone();
        name_elided_lifetimes(&mut signature, &lifetime);
        let syn::Signature { ident, generics, inputs, output, .. } = &signature;
        let (lifetimes, others): (Vec<_>, Vec<_>) =
            generics.params.iter().partition(|parameter| matches!(parameter, GenericParam::Lifetime(_)));
        let predicates = &generics.where_clause;
        let host = self.host(&[&as_rule.guard]).parameters;

        let mut result = match output {
            ReturnType::Default => quote!(()),
            ReturnType::Type(_, ty) => quote!(#ty),
        };
        let scope = Scope::guard(self, as_rule);
        let body = match as_rule.guard.first().map(|body| body.code()[0]) {
            None => quote!(#rt::any_value()),
            Some(code) if !code.waits => scope.unguarded_part(&code.expr, code),
            Some(code) => {
                result = quote!(#rt::Option<#result>);
                self.waiting_body(scope, code)
            }
        };
        let attributes = &as_rule.forwarded;
        let inline = attributes.iter().all(|it| !it.path().is_ident("inline")).then(|| quote!(#[inline]));
        let visibility = Some(&written.item.vis).filter(|it| !matches!(it, Visibility::Inherited));
        let name = names::function(ident);
        quote! {
            #(#attributes)*
            #inline
            #visibility fn #name<#lifetime, #(#lifetimes,)* #(#others,)* #host>(
                machine: &#lifetime #rt::Machine<__S>,
                #inputs
            ) -> #result #predicates { #body }
        }
    }

    fn waiting_body(&self, scope: Scope<'_>, code: &Code) -> TokenStream {
        let rt = &self.rt;
        if !code.unwinds && !may_return(&code.expr) {
            let body = scope.unguarded_part(&code.expr, code);
            return quote!(#rt::Some(#body));
        }
        // In a closure, the user's `return` and `?` keep their meaning.
        let body = scope.unguarded_part(&code.expr, &Code { unwinds: true, ..code.clone() });
        quote!(#rt::with_values(move || #body))
    }
}
