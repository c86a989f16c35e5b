//! A *piece* of a guard runs by itself, to test early or to give a key or a limit. It must have the
//! types and the value that it has in the whole rule.
//!
//! So a piece is never cut out of its guard. The conjuncts stand in their order, and those that it does
//! not run are [unreached](super::unreached) code. Its value is the subject of a `match`, which keeps
//! temporaries alive as a conjunct does. For the key in `let n = 1 << K && Bits == n && has(n)`:
//!
//! ```text
//! let n = 1 << K;
//! match &(n) {
//!     probe => {
//!         /* unreached: Bits == *probe; has(n); the body */
//!         Probe(equality, probe).hash_for_operator(key);
//!         Some(())
//!     }
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Expr, Member};

use super::expr::Scope;
use super::heads::Needs;
use crate::analyse::Side;
use crate::analyse::inference::{is_closed, lets_matter};
use crate::checked::{Code, Goal, Rule, all_uses};
use crate::emit::Emitter;
use crate::outline::HeadSet;
use crate::syntax::{split_fields, with_replacements};

pub struct Piece<'a> {
    pub rule: &'a Rule,
    pub heads: HeadSet,
    /// The conjuncts that it runs.
    pub conjuncts: &'a [usize],
    pub needs: Needs,
    pub operands: Option<Operands<'a>>,
}

/// Some parts of a later conjunct, which it evaluates without that conjunct.
pub struct Operands<'a> {
    pub conjunct: usize,
    /// Each with the name of the reference to its value.
    pub parts: Vec<(Ident, Side<'a>)>,
}

impl<'a> Piece<'a> {
    pub fn new(rule: &'a Rule, heads: HeadSet, conjuncts: &'a [usize]) -> Self {
        Self { rule, heads, conjuncts, needs: Needs::default(), operands: None }
    }

    /// Whether its types depend on the conjuncts that it does not run, and on the body.
    pub fn needs_whole_rule(&self) -> bool {
        lets_matter(self.rule, self.conjuncts, self.operands.as_ref().map(|operands| operands.conjunct))
    }
}

impl Emitter<'_> {
    /// The body of a function that returns `None` unless the piece holds, and else `result`.
    pub(super) fn piece(&self, mut piece: Piece<'_>, result: &TokenStream) -> TokenStream {
        let rule = piece.rule;
        let needs_whole_rule = piece.needs_whole_rule();
        let operands = piece.operands.as_ref();
        for &conjunct in piece.conjuncts.iter().chain(operands.map(|operands| &operands.conjunct)) {
            piece.needs.names.extend(all_uses(&rule.guard[conjunct..=conjunct]));
        }

        let body = needs_whole_rule.then(|| self.unreached_body(rule));
        let mut code = quote!(#body #result);
        for (position, conjunct) in rule.guard.iter().enumerate().rev() {
            if let Some(operands) = operands.filter(|operands| operands.conjunct == position) {
                code = self.with_operands(rule, operands, code);
            } else if piece.conjuncts.contains(&position) {
                let test = Scope::guard(self, rule).require(conjunct);
                code = quote!(#test #code);
            } else if needs_whole_rule {
                let unreached = self.unreached_conjunct_with_let(rule, conjunct);
                code = quote!(#unreached #code);
            }
        }
        let heads = self.match_heads(rule, piece.heads, &piece.needs);
        let readers = needs_whole_rule.then(|| self.readers(rule));
        quote!(#readers #heads #code)
    }

    /// Evaluates the operands, and then `rest`.
    fn with_operands(&self, rule: &Rule, operands: &Operands<'_>, rest: TokenStream) -> TokenStream {
        let rt = &self.rt;
        let relation = self.relation(rule, operands);
        let mut code = quote!(#relation #rest);
        for (name, side) in operands.parts.iter().rev() {
            let (root, fields) = split_fields(side.expr);
            let root = Scope::guard(self, rule).unguarded_part(root, side.code);
            if !fields.is_empty() {
                let field = self.borrow_field(&quote!(#name), &fields);
                code = quote!(match #field { #name => { #code } });
            }
            code = quote!(match &(#root) { #name => { #code } });
        }
        let unwinds = operands.parts.iter().any(|(_, side)| side.code.unwinds);
        if unwinds { quote!(#rt::with_values(|| #code)?) } else { code }
    }

    /// The operands' conjunct, unreached, with their names in their places. That gives `None`, say, its type.
    fn relation(&self, rule: &Rule, operands: &Operands<'_>) -> Option<TokenStream> {
        let open = operands.parts.iter().filter(|(_, side)| !is_closed(rule, side.code, side.expr));
        let holes: Vec<_> = open.map(|(name, side)| (side.expr, Expr::Verbatim(quote!((*#name))))).collect();
        holes.first()?;
        let with_holes = |code: &Code| Code { expr: with_replacements(&code.expr, &holes), ..code.clone() };
        let conjunct = match &rule.guard[operands.conjunct] {
            Goal::Test(code) => Goal::Test(with_holes(code)),
            Goal::Equate(left, right) => Goal::Equate(with_holes(left), with_holes(right)),
            _ => return None,
        };
        Some(self.unreached_conjunct(rule, &conjunct))
    }

    /// A reference to what these fields lead to from the reference `root`. They may be those of a packed
    /// struct, which `==` can read but `&` cannot.
    pub(super) fn borrow_field(&self, root: &TokenStream, fields: &[Member]) -> TokenStream {
        if fields.is_empty() {
            return quote!(&*#root);
        }
        let rt = &self.rt;
        let field = quote!((*#root) #(.#fields)*);
        quote!(&*#rt::FieldValue::new(&raw const #field, #field.__chr_read()))
    }
}
