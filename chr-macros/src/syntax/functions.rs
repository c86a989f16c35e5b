//! What the compiler must know of a Rust function, and change in it, to give it the handler.

use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lifetime, Signature};

/// Whether an expression may return from the function that it is in, by `return` or by `?`.
pub fn may_return(body: &Expr) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_expr(&mut self, expr: &Expr) {
            self.0 |= matches!(expr, Expr::Return(_) | Expr::Try(_));
            if !matches!(expr, Expr::Closure(_)) {
                visit::visit_expr(self, expr);
            }
        }

        // What a macro does cannot be seen.
        fn visit_macro(&mut self, call: &syn::Macro) {
            self.0 |= !call.path.is_ident("matches");
        }
    }
    let mut finder = Finder(false);
    finder.visit_expr(body);
    finder.0
}

/// Whether the result has a reference, a lifetime or an `impl Trait` in it.
pub fn may_return_borrow(signature: &Signature) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_type(&mut self, ty: &syn::Type) {
            self.0 |= matches!(ty, syn::Type::Reference(_) | syn::Type::ImplTrait(_));
            visit::visit_type(self, ty);
        }

        fn visit_lifetime(&mut self, _: &Lifetime) {
            self.0 = true;
        }
    }
    let mut finder = Finder(false);
    finder.visit_return_type(&signature.output);
    finder.0
}

/// If the result has an elided lifetime, makes that and those of the arguments this one.
pub fn name_elided_lifetimes(signature: &mut Signature, lifetime: &Lifetime) {
    struct Namer<'a> {
        lifetime: &'a Lifetime,
        has_named: bool,
    }
    impl VisitMut for Namer<'_> {
        fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
            reference.lifetime.get_or_insert_with(|| Lifetime::new("'_", reference.and_token.span));
            visit_mut::visit_type_reference_mut(self, reference);
        }

        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if lifetime.ident == "_" {
                self.has_named = true;
                lifetime.clone_from(self.lifetime);
            }
        }

        // These have elided lifetimes of their own.
        fn visit_parenthesized_generic_arguments_mut(&mut self, _: &mut syn::ParenthesizedGenericArguments) {}

        fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
    }
    let mut namer = Namer { lifetime, has_named: false };
    namer.visit_return_type_mut(&mut signature.output);
    if namer.has_named {
        signature.inputs.iter_mut().for_each(|input| namer.visit_fn_arg_mut(input));
    }
}
