//! The contexts of the handler and its bases. Each has a wrapper, which is a link in one of two chains:
//!
//! ```text
//! struct __Context { value: Log }
//! type Context = Link<BaseContext, Link<__Context, ()>>;
//! machine.contexts.public.rest.first.value        // `log` in a rule
//! ```

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::Emitter;
use crate::outline::PartId;

impl Emitter<'_> {
    /// The trait of the rules that have the context of a part.
    pub(super) fn has_context(&self, part: PartId, wrapper: Option<&TokenStream>) -> TokenStream {
        let rt = &self.rt;
        let number = self.program.parts[part].number;
        let wrapper = wrapper.into_iter();
        quote!(#rt::HasContext<#number #(, Wrapper = #wrapper)*>)
    }

    pub(super) fn wrapper_type(&self, part: PartId) -> TokenStream {
        let Some(via) = self.via(part) else { return self.own_type(&format_ident!("__Context")) };
        let base = self.base_rules(via);
        let has_context = self.has_context(part, None);
        quote!(<#base as #has_context>::Wrapper)
    }

    /// The contexts of some parts, followed by `end`.
    pub(super) fn chain_type(&self, parts: &[PartId], end: &TokenStream) -> TokenStream {
        let rt = &self.rt;
        parts.iter().rev().fold(end.clone(), |rest, &part| {
            let wrapper = self.wrapper_type(part);
            quote!(#rt::Link<#wrapper, #rest>)
        })
    }

    /// The fields that lead from the machine's `contexts` to the wrapper of a part's.
    pub(super) fn path_to_context(&self, part: PartId, span: Span) -> Option<TokenStream> {
        let context = self.program.parts[part].context.as_ref()?;
        let chain =
            format_ident!("{}", if context.is_restricted { "restricted" } else { "public" }, span = span);
        let rests = std::iter::repeat_n(quote_spanned!(span=> .rest), context.depth);
        Some(quote_spanned!(span=> .#chain #(#rests)* .first))
    }

    pub(super) fn has_context_impls(&self) -> TokenStream {
        let rt = &self.rt;
        let rules = self.rules_type();
        let mut code = TokenStream::new();
        for part in 0..self.program.parts.len() {
            let Some(path) = self.path_to_context(part, Span::call_site()) else { continue };
            let has_context = self.has_context(part, None);
            let implementation = self.generics.implement(quote!(#has_context for #rules));
            let wrapper = self.wrapper_type(part);
            code.extend(quote! {
                #implementation {
                    type Wrapper = #wrapper;
                    #[inline]
                    fn find(contexts: &#rt::ContextsOf<Self>) -> &Self::Wrapper { &contexts #path }
                    #[inline]
                    fn find_mut(contexts: &mut #rt::ContextsOf<Self>) -> &mut Self::Wrapper { &mut contexts #path }
                }
            });
        }
        code
    }

    /// The wrapper of the handler's own context.
    pub(super) fn context_wrapper(&self) -> Option<TokenStream> {
        let Self { rt, visibility, generics, .. } = self;
        let context = self.handler.header.context.as_ref()?;
        let inner = &context.ty;
        let access =
            context.restriction.as_ref().map_or_else(|| quote!(pub), |restriction| quote!(#restriction));
        let declared = generics.declare(&format_ident!("__Context"));
        let marker = &generics.marker;
        let ty = self.wrapper_type(self.program.own_part());
        let wraps = self.wraps(&ty, &quote!(#inner), &quote!(value));
        let clone = generics.implement(quote!(::core::clone::Clone for #ty));
        let default = generics.implement(quote!(::core::default::Default for #ty));
        let any = generics.implement(quote!(#rt::AnyContext for #ty));
        // `for<'any>` lets a bound be false, so that a context need not be `Clone` or `Default`.
        Some(quote! {
            #visibility struct #declared {
                #access value: #inner,
                marker: #marker,
            }
            #wraps
            #clone for<'any> #inner: ::core::clone::Clone {
                fn clone(&self) -> Self { #rt::Wraps::wrap(::core::clone::Clone::clone(&self.value)) }
            }
            #default for<'any> #inner: ::core::default::Default {
                fn default() -> Self { #rt::Wraps::wrap(::core::default::Default::default()) }
            }
            #any #inner: 'static {
                #[inline]
                fn as_any(&self) -> &dyn #rt::Any { &self.value }
                #[inline]
                fn as_any_mut(&mut self) -> &mut dyn #rt::Any { &mut self.value }
                #[inline]
                fn make(given: &mut dyn #rt::Any) -> #rt::Option<Self> {
                    let given = given.downcast_mut::<#rt::Option<#inner>>().and_then(#rt::Option::take);
                    given.or_else(|| #rt::Type::<#inner>::NEW.default_if_any()).map(#rt::Wraps::wrap)
                }
            }
        })
    }
}
