//! Solves an equation in a guard for one of its variables: `J == I + 1` gives `I` as `J - 1`.

use syn::{BinOp, Expr, ExprLit, Lit, UnOp};

use super::conjuncts::{argument_of, equality, variable};
use super::places::Place;
use crate::checked::{Code, Goal, Rule};
use crate::syntax::is_constructor;

/// Arithmetic on integers.
pub enum Formula<'a> {
    Literal(i128),
    /// A place, or its `value`.
    Place(Place, &'a Expr),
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
pub fn solve<'a>(rule: &Rule, conjunct: &'a Goal, unknown: &Place) -> Option<Formula<'a>> {
    let [left, right] = equality(conjunct).filter(|_| matches!(conjunct, Goal::Test(_)))?;
    if left.code.is_volatile() {
        return None;
    }
    let left = Formula::read(rule, left.code, left.expr)?;
    let right = Formula::read(rule, right.code, right.expr)?;
    let solution = if left.places().contains(&unknown) {
        left.isolate(unknown, right)?
    } else {
        right.isolate(unknown, left)?
    };
    (!solution.places().contains(&unknown)).then_some(solution)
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
        if let Some(place) = Place::read(rule, argument_of("value", expr).unwrap_or(expr), code) {
            return Some(Self::Place(place, expr));
        }
        let is_constant =
            matches!(expr, Expr::Path(_)) && variable(rule, expr, code).is_none() && !is_constructor(expr);
        is_constant.then_some(Self::Constant(expr))
    }

    fn with(self, operator: Operator, right: Self) -> Self {
        Self::Operation(Box::new(self), operator, Box::new(right))
    }

    pub fn places(&self) -> Vec<&Place> {
        match self {
            Self::Literal(_) | Self::Constant(_) => Vec::new(),
            Self::Place(place, _) => vec![place],
            Self::Operation(left, _, right) => [left.places(), right.places()].concat(),
        }
    }

    /// The expressions of its places and constants, from the left.
    pub fn operands(&self) -> Vec<&'a Expr> {
        match self {
            Self::Literal(_) => Vec::new(),
            Self::Place(_, expr) | Self::Constant(expr) => vec![expr],
            Self::Operation(left, _, right) => [left.operands(), right.operands()].concat(),
        }
    }

    /// Solves `self == other`, by moving all but the unknown to the other side.
    fn isolate(self, unknown: &Place, other: Self) -> Option<Self> {
        use Operator::{Minus, Plus, Times};
        match self {
            Self::Place(place, expr) => {
                (place == *unknown && argument_of("value", expr).is_none()).then_some(other)
            }
            Self::Literal(_) | Self::Constant(_) | Self::Operation(_, Times, _) => None,
            Self::Operation(left, operator, right) => match (left.places().contains(&unknown), operator) {
                (true, Plus) => left.isolate(unknown, other.with(Minus, *right)),
                (true, _) => left.isolate(unknown, other.with(Plus, *right)),
                (false, Plus) => right.isolate(unknown, other.with(Minus, *left)),
                (false, _) => right.isolate(unknown, left.with(Minus, other)),
            },
        }
    }
}
