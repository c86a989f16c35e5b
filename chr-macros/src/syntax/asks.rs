//! Finds each `=` in an expression that asks, and makes it a call of the built-in [`ASK`].
//!
//! Rust reads `X = Y || X = 0` as `X = ((Y || X) = 0)`. An `=` that asks binds as `==` does.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Pat, Stmt, Token, UnOp};

use super::root_of_place;

pub const ASK: &str = "__ask";

/// Where an expression stands, which says what an `=` there does.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// Only a `bool` can stand here, so it asks.
    Test,
    /// It asks, unless it assigns to a `mut` variable of the expression's own.
    Value,
    /// It is Rust's.
    Statement,
}

pub fn rewrite(expr: &mut Expr, position: Position) {
    Rewriter { position, mutable: Vec::new() }.visit_expr_mut(expr);
}

/// A run of operands with `=`, `&&` or `||` between them, and no parentheses.
#[derive(Default)]
pub struct Chain<'a> {
    pub operands: Vec<&'a Expr>,
    pub operators: Vec<Operator>,
}

#[derive(Clone, Copy)]
pub enum Operator {
    Equals(Token![=]),
    Logical(BinOp),
}

impl<'a> Chain<'a> {
    pub fn of(expr: &'a Expr) -> Self {
        let mut chain = Self::default();
        chain.add(expr);
        chain
    }

    fn add(&mut self, expr: &'a Expr) {
        let (left, operator, right) = match expr {
            Expr::Assign(it) => (&it.left, Operator::Equals(it.eq_token), &it.right),
            Expr::Binary(it) if is_logical(it.op) => (&it.left, Operator::Logical(it.op), &it.right),
            operand => return self.operands.push(operand),
        };
        self.add(left);
        self.operators.push(operator);
        self.add(right);
    }

    /// Each `=` takes the two operands beside it.
    fn regrouped(&self) -> syn::Result<Expr> {
        let first = self.operands[0];
        let mut finished = TokenStream::new();
        let mut last = quote!(#first);
        for (operator, operand) in self.operators.iter().zip(&self.operands[1..]) {
            match operator {
                Operator::Equals(equals) => {
                    let ask = Ident::new(ASK, equals.span);
                    last = quote_spanned!(equals.span=> #ask(#last, #operand));
                }
                Operator::Logical(operator) => {
                    finished.extend(quote!(#last #operator));
                    last = quote!(#operand);
                }
            }
        }
        syn::parse2(quote!(#finished #last))
    }
}

fn is_logical(operator: BinOp) -> bool {
    matches!(operator, BinOp::And(_) | BinOp::Or(_))
}

struct Rewriter {
    position: Position,
    mutable: Vec<Ident>,
}

impl Rewriter {
    fn at(&mut self, position: Position, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.position, position);
        visit(self);
        self.position = outer;
    }

    fn asks(&self, left: &Expr) -> bool {
        match self.position {
            Position::Test => true,
            Position::Value => root_of_place(left).is_none_or(|name| !self.mutable.contains(name)),
            Position::Statement => false,
        }
    }

    /// The position of the parts of an expression, where no `visit_` method below says otherwise.
    fn position_within(&self, expr: &Expr) -> Position {
        match expr {
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => Position::Test,
            Expr::Binary(binary) if is_logical(binary.op) => Position::Test,
            Expr::Assign(_) | Expr::Binary(_) | Expr::Let(_) | Expr::Return(_) => Position::Value,
            Expr::ForLoop(_) | Expr::Loop(_) | Expr::While(_) => Position::Statement,
            Expr::If(branch) if branch.else_branch.is_none() => Position::Statement,
            Expr::Closure(_) if self.position == Position::Test => Position::Value,
            _ => self.position,
        }
    }

    fn matches_arguments(&mut self, input: ParseStream<'_>) -> syn::Result<TokenStream> {
        let value: Expr = input.parse()?;
        let comma: Token![,] = input.parse()?;
        let pattern = Pat::parse_multi_with_leading_vert(input)?;
        let keyword: Token![if] = input.parse()?;
        let mut guard: Expr = input.parse()?;
        input.parse::<Option<Token![,]>>()?;
        self.at(Position::Test, |this| this.visit_expr_mut(&mut guard));
        Ok(quote!(#value #comma #pattern #keyword #guard))
    }
}

impl VisitMut for Rewriter {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Assign(assign) = expr
            && self.asks(&assign.left)
            && let Ok(regrouped) = Chain::of(expr).regrouped()
        {
            *expr = regrouped;
        }
        self.at(self.position_within(expr), |this| visit_mut::visit_expr_mut(this, expr));
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        let count = block.stmts.len();
        for (place, statement) in block.stmts.iter_mut().enumerate() {
            let position = match statement {
                Stmt::Local(_) => Position::Value,
                Stmt::Expr(_, None) if place + 1 == count => self.position,
                _ => Position::Statement,
            };
            self.at(position, |this| this.visit_stmt_mut(statement));
        }
    }

    fn visit_expr_if_mut(&mut self, branch: &mut syn::ExprIf) {
        self.at(Position::Test, |this| this.visit_expr_mut(&mut branch.cond));
        self.visit_block_mut(&mut branch.then_branch);
        branch.else_branch.iter_mut().for_each(|(_, otherwise)| self.visit_expr_mut(otherwise));
    }

    fn visit_expr_while_mut(&mut self, repeat: &mut syn::ExprWhile) {
        self.at(Position::Test, |this| this.visit_expr_mut(&mut repeat.cond));
        self.visit_block_mut(&mut repeat.body);
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        if let Pat::Guard(guarded) = &mut arm.pat {
            self.at(Position::Test, |this| this.visit_expr_mut(&mut guarded.guard));
        }
        self.visit_expr_mut(&mut arm.body);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if call.path.segments.last().is_some_and(|last| last.ident == "matches")
            && let Ok(tokens) =
                (|input: ParseStream<'_>| self.matches_arguments(input)).parse2(call.tokens.clone())
        {
            call.tokens = tokens;
        }
    }

    fn visit_pat_ident_mut(&mut self, binding: &mut syn::PatIdent) {
        self.mutable.extend(binding.mutability.map(|_| binding.ident.clone()));
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
