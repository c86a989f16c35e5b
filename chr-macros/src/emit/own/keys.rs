//! The functions that work out a value to seek, and hash it as the column in which it is sought.
//!
//! ```text
//! let equality = match None::<&__Row1> { Some(row) => Type::of(&row.arguments.0), None => Type::NEW }.equality();
//! let probe = &(N + 1);
//! if let Some(column) = equality.no_value() { let _ = *column == *probe; }
//! Probe(equality, probe).hash_for_operator(key);
//! ```
//!
//! What never runs there only tells rustc the types. Closures would do too, but are slower to compile.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Lit, Pat};

use super::heads::{Needs, source};
use super::pattern::Matching;
use crate::analyse::equations::{Formula, Operator, solve};
use crate::analyse::places::places;
use crate::analyse::{Side, equality};
use crate::checked::{Code, Goal, Rule, all_uses};
use crate::emit::{Emitter, names};
use crate::outline::{KeyFunction, KeyValue, PlaceId, Site};
use crate::syntax::bare_name;

/// A value to seek.
struct Probe {
    /// Statements that declare `probe`, a reference to it.
    declaration: TokenStream,
    /// An expression that relates `probe` to `column` as the rule does. Without it, Rust could not
    /// infer the type of `None`, say.
    relation: Option<TokenStream>,
    /// The method that hashes it.
    method: TokenStream,
}

impl Emitter<'_> {
    /// Statements that add the value to `key`, or return `None` if no row can match.
    pub(super) fn add_to_key(&self, rule: &Rule, function: &KeyFunction) -> TokenStream {
        let mut needs = Needs::default();
        match function.value {
            KeyValue::Constant => {}
            KeyValue::Variable(id) => needs.sources.push(id),
            KeyValue::Side { conjunct, .. } | KeyValue::Solution { conjunct, .. } => {
                needs.names.extend(all_uses(&rule.guard[conjunct..=conjunct]));
            }
        }
        let tests = self.tests(rule, function.heads, &function.conjuncts, needs);
        let equality = self.equality_of_target(rule, function);
        let hashing = match function.value {
            KeyValue::Constant => self.hash_probe(self.constant_probe(rule, function.target)),
            KeyValue::Variable(id) => {
                let source = source(id);
                let declaration = quote!(let probe = #source;);
                self.hash_probe(Probe { declaration, relation: None, method: quote!(hash) })
            }
            KeyValue::Side { conjunct, is_right, through_value } => {
                self.hash_probe(self.side_probe(rule, &rule.guard[conjunct], is_right, through_value))
            }
            KeyValue::Solution { conjunct, unknown } => {
                self.hash_solution(rule, &rule.guard[conjunct], unknown)
            }
        };
        quote! {
            #tests
            let equality = #equality;
            #hashing
        }
    }

    fn equality_of_target(&self, rule: &Rule, function: &KeyFunction) -> TokenStream {
        if let Some(projection) = &function.projection {
            let projection = self.new_projection(rule, function.target, projection);
            return quote!(#projection.equality());
        }
        let rt = &self.rt;
        let row = self.row_type(rule.heads[function.target.head].constraint);
        let column = names::argument(&quote!(row), function.target.column);
        quote!(match #rt::None::<&#row> { #rt::Some(row) => #rt::Type::of(&#column), #rt::None => #rt::Type::NEW }.equality())
    }

    fn hash_probe(&self, Probe { declaration, relation, method }: Probe) -> TokenStream {
        let rt = &self.rt;
        let inference = relation
            .map(|relation| quote!(if let #rt::Some(column) = equality.no_value() { let _ = #relation; }));
        quote! {
            #declaration
            #inference
            #rt::Probe(equality, probe).#method(key);
        }
    }

    fn hash_solution(&self, rule: &Rule, equation: &Goal, unknown: PlaceId) -> TokenStream {
        let solution = solve(rule, equation, &places(rule)[unknown])
            .expect("a key is only taken from what can be solved");
        let solution = self.formula(rule, equation.code()[0], &solution);
        quote!(#solution.hash_as(equality, key);)
    }

    /// An expression for an `Integer`. `code` is what the formula was read from.
    fn formula(&self, rule: &Rule, code: &Code, formula: &Formula<'_>) -> TokenStream {
        let rt = &self.rt;
        match formula {
            Formula::Literal(value) => quote!(#rt::Integer::literal(#value)),
            Formula::Place(_, expr) | Formula::Constant(expr) => {
                let declaration = self.declare_reference(&quote!(probe), rule, Side { expr, code });
                quote!(({ #declaration #rt::Quantity(probe).integer() }))
            }
            Formula::Operation(left, operator, right) => {
                let [left, right] = [left, right].map(|operand| self.formula(rule, code, operand));
                match operator {
                    Operator::Plus => quote!(#left.plus(#right)),
                    Operator::Minus => quote!(#left.minus(#right)),
                    Operator::Times => quote!(#left.times(#right)),
                }
            }
        }
    }

    fn constant_probe(&self, rule: &Rule, target: Site) -> Probe {
        let head = &rule.heads[target.head];
        let pattern = &head.patterns[target.column];
        let method = quote!(hash_for_constants);
        if matches!(pattern, Pat::Lit(literal) if matches!(literal.lit, Lit::Str(_))) {
            return Probe { declaration: quote!(let probe = #pattern;), relation: None, method };
        }
        let spelling = self.program.constraints[head.constraint].columns[target.column].ty.spelling;
        let matching = Matching::new(self, quote!(&machine.bindings), Vec::new());
        let seen = matching.look_through(&format_ident!("column"), spelling, Span::call_site());
        Probe { declaration: quote!(let probe = &#pattern;), relation: Some(quote!([#seen, probe])), method }
    }

    fn side_probe(&self, rule: &Rule, conjunct: &Goal, is_right: bool, through_value: bool) -> Probe {
        let rt = &self.rt;
        let sides = equality(conjunct).expect("a key is only taken from an equality");
        let side = sides[usize::from(is_right)];
        let declaration = self.declare_reference(&quote!(probe), rule, side);
        let (test, method) = match conjunct {
            Goal::Equate(..) => (quote!(#rt::Operand(column).ask(probe, &machine.bindings)), quote!(hash)),
            _ => {
                let test = if is_right { quote!(*column == *probe) } else { quote!(*probe == *column) };
                (test, if through_value { quote!(hash_for_value) } else { quote!(hash_for_operator) })
            }
        };
        let relation = if through_value {
            quote!({ let column = machine.bindings.value(column)?; #test })
        } else {
            test
        };
        let is_variable = bare_name(side.expr).is_some_and(|name| rule.head_variable(name).is_some());
        Probe { declaration, relation: (!is_variable).then_some(relation), method }
    }
}
