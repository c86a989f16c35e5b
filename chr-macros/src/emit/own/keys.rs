//! The functions that work out a value to seek, and hash it as the column in which it is sought.
//!
//! ```text
//! match &(N + 1) {
//!     probe => {
//!         let equality = match None::<&__Row1> { Some(row) => Type::of(&row.arguments.0), None => Type::NEW }.equality();
//!         Probe(equality, probe).hash_for_operator(key);
//!         Some(())
//!     }
//! }
//! ```
//!
//! The inner `match` only tells rustc the column's type. A closure would do too, but is slower to compile.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Lit, Pat};

use super::heads::source;
use super::pattern::Matching;
use super::pieces::{Operands, Piece};
use crate::analyse::equations::{Formula, Operator, solve};
use crate::analyse::places::places;
use crate::analyse::{Side, equality};
use crate::checked::{Goal, Rule};
use crate::emit::{Emitter, names};
use crate::outline::{KeyFunction, KeyValue, PlaceId, Site};

impl Emitter<'_> {
    /// It adds the value to `key`, or returns `None` if no row can match.
    pub(super) fn key_function(&self, rule: &Rule, position: usize, function: &KeyFunction) -> TokenStream {
        let rt = &self.rt;
        let mut piece = Piece::new(rule, function.heads, &function.conjuncts);
        let hashing = match function.value {
            KeyValue::Constant => self.hash_constant(rule, function.target),
            KeyValue::Variable(id) => {
                piece.needs.sources.push(id);
                let source = source(id);
                quote!(#rt::Probe(equality, #source).hash(key);)
            }
            KeyValue::Side { conjunct, is_right, through_value } => {
                self.hash_side(&mut piece, conjunct, is_right, through_value)
            }
            KeyValue::Solution { conjunct, unknown } => self.hash_solution(&mut piece, conjunct, unknown),
        };
        let equality = self.equality_of_target(rule, function);
        let signature =
            self.signature(&piece, &names::key(rule.number, position), &quote!(key: &mut #rt::Key<'_>));
        let body = self.piece(piece, &quote!(let equality = #equality; #hashing #rt::Some(())));
        quote!(#[inline(always)] #signature -> #rt::Option<()> { #body })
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

    fn hash_constant(&self, rule: &Rule, target: Site) -> TokenStream {
        let rt = &self.rt;
        let head = &rule.heads[target.head];
        let pattern = &head.patterns[target.column];
        if matches!(pattern, Pat::Lit(literal) if matches!(literal.lit, Lit::Str(_))) {
            return quote!(#rt::Probe(equality, #pattern).hash_for_constants(key););
        }
        let spelling = self.program.constraints[head.constraint].columns[target.column].ty.spelling;
        let matching = Matching::new(self, quote!(&machine.bindings), Vec::new());
        let seen = matching.look_through(&format_ident!("column"), spelling, Span::call_site());
        // The `if` never runs, and gives the constant the type that it has as a pattern.
        quote! {
            let probe = &#pattern;
            if let #rt::Some(column) = equality.no_value() { let _ = [#seen, probe]; }
            #rt::Probe(equality, probe).hash_for_constants(key);
        }
    }

    fn hash_side(
        &self,
        piece: &mut Piece<'_>,
        conjunct: usize,
        is_right: bool,
        through_value: bool,
    ) -> TokenStream {
        let rt = &self.rt;
        let goal = &piece.rule.guard[conjunct];
        let sides = equality(goal).expect("a key is only taken from an equality");
        let parts = vec![(format_ident!("probe"), sides[usize::from(is_right)])];
        piece.operands = Some(Operands { conjunct, parts });
        let method = match goal {
            Goal::Equate(..) => quote!(hash),
            _ if through_value => quote!(hash_for_value),
            _ => quote!(hash_for_operator),
        };
        quote!(#rt::Probe(equality, probe).#method(key);)
    }

    fn hash_solution(&self, piece: &mut Piece<'_>, conjunct: usize, unknown: PlaceId) -> TokenStream {
        let equation = &piece.rule.guard[conjunct];
        let solution = solve(piece.rule, equation, &places(piece.rule)[unknown])
            .expect("a key is only taken from what can be solved");
        let code = equation.code()[0];
        let named = |(position, expr)| (format_ident!("operand{position}"), Side { expr, code });
        let parts: Vec<_> = solution.operands().into_iter().enumerate().map(named).collect();
        let value = self.formula(&solution, &mut parts.iter().map(|(name, _)| name));
        piece.operands = Some(Operands { conjunct, parts });
        quote!(#value.hash_as(equality, key);)
    }

    /// An expression for an `Integer`. `operands` names its places and constants, from the left.
    fn formula<'a>(
        &self,
        formula: &Formula<'_>,
        operands: &mut impl Iterator<Item = &'a Ident>,
    ) -> TokenStream {
        let rt = &self.rt;
        match formula {
            Formula::Literal(value) => quote!(#rt::Integer::literal(#value)),
            Formula::Place(..) | Formula::Constant(_) => {
                let operand = operands.next();
                quote!(#rt::Quantity(#operand).integer())
            }
            Formula::Operation(left, operator, right) => {
                let left = self.formula(left, operands);
                let right = self.formula(right, operands);
                match operator {
                    Operator::Plus => quote!(#left.plus(#right)),
                    Operator::Minus => quote!(#left.minus(#right)),
                    Operator::Times => quote!(#left.times(#right)),
                }
            }
        }
    }
}
