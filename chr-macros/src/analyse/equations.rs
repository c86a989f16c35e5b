//! Solves an equation in a guard for one of its variables: `J == I + 1` gives `I` as `J - 1`.

use syn::{BinOp, Expr, ExprLit, Lit, UnOp};

use super::keys::{argument_of, equality, variable};
use crate::checked::{Code, Goal, Origin, Rule};
use crate::outline::VariableId;
use crate::syntax::{bare_name, is_constructor};

/// Arithmetic on integers.
pub enum Formula<'a> {
    Literal(i128),
    /// A variable of a head, or its `value`.
    Variable(VariableId, &'a Expr),
    /// A named constant.
    Constant(&'a Expr),
    Operation(Box<Self>, Operator, Box<Self>),
}

#[derive(Clone, Copy)]
pub enum Operator {
    Plus,
    Minus,
    Times,
}

/// What `unknown` must be for a conjunct to hold. `None` unless that is a `==` between sums and
/// products, with `unknown` in it once and in no product.
pub fn solve<'a>(rule: &Rule, conjunct: &'a Goal, unknown: VariableId) -> Option<Formula<'a>> {
    let [left, right] = equality(conjunct).filter(|_| matches!(conjunct, Goal::Test(_)))?;
    if left.code.is_volatile() {
        return None;
    }
    let left = Formula::read(rule, left.code, left.expr)?;
    let right = Formula::read(rule, right.code, right.expr)?;
    let solution = if left.variables().contains(&unknown) {
        left.isolate(unknown, right)?
    } else {
        right.isolate(unknown, left)?
    };
    (!solution.variables().contains(&unknown)).then_some(solution)
}

impl<'a> Formula<'a> {
    fn read(rule: &Rule, code: &Code, expr: &'a Expr) -> Option<Self> {
        let read = |part| Self::read(rule, code, part);
        match expr {
            Expr::Paren(inner) => read(&inner.expr),
            Expr::Group(inner) => read(&inner.expr),
            Expr::Lit(ExprLit { lit: Lit::Int(digits), .. }) => digits.base10_parse().ok().map(Self::Literal),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                Some(Self::Literal(0).with(Operator::Minus, read(&unary.expr)?))
            }
            Expr::Binary(binary) => {
                let operator = match binary.op {
                    BinOp::Add(_) => Operator::Plus,
                    BinOp::Sub(_) => Operator::Minus,
                    BinOp::Mul(_) => Operator::Times,
                    _ => return None,
                };
                Some(read(&binary.left)?.with(operator, read(&binary.right)?))
            }
            _ => Self::read_name(rule, code, expr),
        }
    }

    /// The type of a `let`'s variable, or of `None`, may be known only from its place in the guard.
    /// So those are left out.
    fn read_name(rule: &Rule, code: &Code, expr: &'a Expr) -> Option<Self> {
        match variable(rule, argument_of("value", expr).unwrap_or(expr), code) {
            Some(id) if rule.variables[id].origin == Origin::Head => Some(Self::Variable(id, expr)),
            None if matches!(expr, Expr::Path(_)) && !is_constructor(expr) => Some(Self::Constant(expr)),
            _ => None,
        }
    }

    fn with(self, operator: Operator, right: Self) -> Self {
        Self::Operation(Box::new(self), operator, Box::new(right))
    }

    pub fn variables(&self) -> Vec<VariableId> {
        match self {
            Self::Literal(_) | Self::Constant(_) => Vec::new(),
            Self::Variable(id, _) => vec![*id],
            Self::Operation(left, _, right) => [left.variables(), right.variables()].concat(),
        }
    }

    /// Solves `self == other`, by moving all but the unknown to the other side.
    fn isolate(self, unknown: VariableId, other: Self) -> Option<Self> {
        use Operator::{Minus, Plus, Times};
        match self {
            Self::Variable(id, expr) => (id == unknown && bare_name(expr).is_some()).then_some(other),
            Self::Literal(_) | Self::Constant(_) | Self::Operation(_, Times, _) => None,
            Self::Operation(left, operator, right) => match (left.variables().contains(&unknown), operator) {
                (true, Plus) => left.isolate(unknown, other.with(Minus, *right)),
                (true, _) => left.isolate(unknown, other.with(Plus, *right)),
                (false, Plus) => right.isolate(unknown, other.with(Minus, *left)),
                (false, _) => right.isolate(unknown, left.with(Minus, other)),
            },
        }
    }
}
