//! The functions that work out a value to seek, and hash it as the column in which it is sought.
//!
//! ```text
//! let equality = Type::of_column(|row: &__Row1| &row.arguments.0).equality();
//! let probe = &(N + 1);
//! equality.infer_by(|column| *column == *probe);
//! Probe(equality, probe).hash_for_operator(key);
//! ```

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Lit, Pat};

use super::expr::Scope;
use super::heads::source;
use super::pattern::Matching;
use crate::analyse::equality;
use crate::checked::{Goal, Rule};
use crate::emit::{Emitter, names};
use crate::outline::{KeyFunction, KeyValue, Site};
use crate::syntax::bare_name;

/// A value to seek.
struct Probe {
    /// A reference to it.
    value: TokenStream,
    /// An expression that relates `probe` to `column` as the rule does. Without it, Rust could not
    /// infer the type of `None`, say.
    relation: Option<TokenStream>,
    /// The method that hashes it.
    method: TokenStream,
}

impl Emitter<'_> {
    /// Statements that add the value to `key`, or return `None` if no row can match.
    pub(super) fn add_to_key(&self, rule: &Rule, function: &KeyFunction) -> TokenStream {
        let rt = &self.rt;
        let tests = self.tests(rule, function.heads, &function.conjuncts);
        let row = self.row_type(rule.heads[function.target.head].constraint);
        let column = names::argument(&quote!(row), function.target.column);
        let Probe { value, relation, method } = match function.value {
            KeyValue::Constant => self.constant_probe(rule, function.target),
            KeyValue::Variable(id) => {
                let source = source(id);
                Probe { value: quote!(#source), relation: None, method: quote!(hash) }
            }
            KeyValue::Side { conjunct, is_right, through_value } => {
                self.side_probe(rule, &rule.guard[conjunct], is_right, through_value)
            }
        };
        let inference = relation.map(|relation| quote!(equality.infer_by(|column| { #relation });));
        quote! {
            #tests
            let equality = #rt::Type::of_column(|row: &#row| &#column).equality();
            let probe = #value;
            #inference
            #rt::Probe(equality, probe).#method(key);
        }
    }

    fn constant_probe(&self, rule: &Rule, target: Site) -> Probe {
        let rt = &self.rt;
        let head = &rule.heads[target.head];
        let pattern = &head.patterns[target.column];
        let method = quote!(hash_for_constants);
        if matches!(pattern, Pat::Lit(literal) if matches!(literal.lit, Lit::Str(_))) {
            return Probe { value: quote!(#pattern), relation: None, method };
        }
        let spelling = self.program.constraints[head.constraint].columns[target.column].ty.spelling;
        let matching = Matching::new(self, quote!(&machine.bindings), Vec::new());
        let seen = matching.look_through(&format_ident!("column"), spelling, Span::call_site());
        Probe {
            value: quote!(&#pattern),
            relation: Some(quote!(let _ = [#seen, probe]; #rt::Some(()))),
            method,
        }
    }

    fn side_probe(&self, rule: &Rule, conjunct: &Goal, is_right: bool, through_value: bool) -> Probe {
        let rt = &self.rt;
        let sides = equality(conjunct).expect("a key is only taken from an equality");
        let side = sides[usize::from(is_right)];
        let value = Scope::guard(self, rule).part(side.expr, side.code, None);
        let (test, method) = match conjunct {
            Goal::Equate(..) => (quote!(#rt::Operand(column).ask(probe, &machine.bindings)), quote!(hash)),
            _ => {
                let test = if is_right { quote!(*column == *probe) } else { quote!(*probe == *column) };
                (test, if through_value { quote!(hash_for_value) } else { quote!(hash_for_operator) })
            }
        };
        let relation =
            if through_value { quote!(machine.bindings.value(column).map(|column| #test)) } else { test };
        let is_variable = bare_name(side.expr).is_some_and(|name| rule.head_variable(name).is_some());
        Probe { value: quote!(&(#value)), relation: (!is_variable).then_some(relation), method }
    }
}
