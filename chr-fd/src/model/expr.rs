use std::collections::HashMap;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use chr_runtime::__private::{Bindings, Side, raw};
use chr_runtime::{Error, IntoArgument, IntoVar, Var};

use super::{Condition, Model, check_owned};
use crate::algorithms::Relation;
use crate::constraints::ExtendsFd;

/// An integer variable of a model. It is a `Var<i64>` that has operators.
#[derive(Clone, Copy)]
pub struct Int(Var<i64>);

/// An integer expression, made with `+ - * / %` from variables and numbers.
///
/// Division rounds toward zero, and a divisor is never 0, even under an `or`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Expr {
    terms: Vec<(i64, Term)>,
    /// `None` once a number in the expression has overflowed.
    constant: Option<i64>,
}

#[derive(Clone, Debug)]
enum Term {
    Var(Var<i64>),
    Apply(Function, Vec<Expr>),
    Flag(Box<Condition>),
}

#[derive(Clone, Copy, Debug)]
enum Function {
    Product,
    Quotient,
    Remainder,
    Absolute,
    Minimum,
    Maximum,
}

type Terms = Vec<(i64, Var<i64>)>;

pub(super) fn overflow() -> Error {
    Error::invalid("overflow: a number in an expression does not fit an `i64`")
}

impl Expr {
    fn of(term: Term) -> Self {
        Self { terms: vec![(1, term)], constant: Some(0) }
    }

    fn scaled(mut self, scale: Option<i64>) -> Self {
        let times = |number: i64| number.checked_mul(scale?);
        let fits =
            self.terms.iter_mut().all(|(factor, _)| times(*factor).map(|scaled| *factor = scaled).is_some());
        Self { constant: self.constant.and_then(times).filter(|_| fits), ..self }
    }

    /// As a weighted sum with each variable once, and a constant.
    pub(super) fn flatten(self, model: &mut impl Model) -> Result<(Terms, i64), Error> {
        let (mut terms, mut places) = (Terms::new(), HashMap::new());
        for (factor, term) in self.terms {
            let var = term.variable(model)?;
            let place = *places.entry(raw(var).index()).or_insert(terms.len());
            match terms.get_mut(place) {
                Some((total, _)) => *total = total.checked_add(factor).ok_or_else(overflow)?,
                None => terms.push((factor, var)),
            }
        }
        terms.retain(|(factor, _)| *factor != 0);
        Ok((terms, self.constant.ok_or_else(overflow)?))
    }

    pub(super) fn variable(self, model: &mut impl Model) -> Result<Var<i64>, Error> {
        let (mut terms, constant) = self.flatten(model)?;
        if let ([(1, var)], 0) = (&terms[..], constant) {
            return Ok(*var);
        }
        let result = model.var();
        if terms.is_empty() {
            return model.unify(result, constant).map(|()| result);
        }
        terms.push((-1, result));
        ExtendsFd::linear(model, terms, Relation::Eq, constant.checked_neg().ok_or_else(overflow)?)
            .map(|()| result)
    }
}

impl Term {
    fn variable<M: Model>(self, model: &mut M) -> Result<Var<i64>, Error> {
        let (function, arguments) = match self {
            Self::Var(var) => return check_owned(model, [var]).map(|()| var),
            Self::Flag(condition) => return condition.flag(model),
            Self::Apply(function, arguments) => (function, arguments),
        };
        let arguments =
            arguments.into_iter().map(|argument| argument.variable(model)).collect::<Result<Vec<_>, _>>()?;
        let result = model.var();
        match function {
            Function::Product => M::product(model, arguments[0], arguments[1], result),
            Function::Quotient => M::quotient(model, arguments[0], arguments[1], result),
            Function::Remainder => M::remainder(model, arguments[0], arguments[1], result),
            Function::Absolute => M::absolute(model, arguments[0], result),
            Function::Minimum => M::minimum(model, arguments, result),
            Function::Maximum => M::maximum(model, arguments, result),
        }?;
        Ok(result)
    }
}

impl From<i64> for Expr {
    fn from(constant: i64) -> Self {
        Self { terms: Vec::new(), constant: Some(constant) }
    }
}

impl From<Var<i64>> for Expr {
    fn from(var: Var<i64>) -> Self {
        Self::of(Term::Var(var))
    }
}

impl From<Int> for Expr {
    fn from(int: Int) -> Self {
        int.0.into()
    }
}

impl From<&Int> for Expr {
    fn from(int: &Int) -> Self {
        int.0.into()
    }
}

/// 1 if it holds, and 0 if not.
impl From<Condition> for Expr {
    fn from(condition: Condition) -> Self {
        Self::of(Term::Flag(Box::new(condition)))
    }
}

impl<T: Into<Self>> std::iter::Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(items: I) -> Self {
        items.fold(0.into(), Self::add)
    }
}

fn sum(mut a: Expr, b: Expr) -> Expr {
    a.terms.extend(b.terms);
    Expr { constant: a.constant.zip(b.constant).and_then(|(a, b)| a.checked_add(b)), ..a }
}

fn product(a: Expr, b: Expr) -> Expr {
    match (a.terms.is_empty(), b.terms.is_empty()) {
        (true, _) => b.scaled(a.constant),
        (_, true) => a.scaled(b.constant),
        _ => apply(Function::Product, a, b),
    }
}

fn apply(function: Function, a: Expr, b: Expr) -> Expr {
    Expr::of(Term::Apply(function, vec![a, b]))
}

macro_rules! operators {
    ($($trait:ident $method:ident: $combine:expr;)*) => {$(
        operators!(@one $trait $method $combine, [R: Into<Expr>] Expr, R);
        operators!(@one $trait $method $combine, [R: Into<Expr>] Int, R);
        operators!(@one $trait $method $combine, [] i64, Expr);
        operators!(@one $trait $method $combine, [] i64, Int);
    )*};
    (@one $trait:ident $method:ident $combine:expr, [$($generics:tt)*] $left:ty, $right:ty) => {
        impl<$($generics)*> $trait<$right> for $left {
            type Output = Expr;

            fn $method(self, other: $right) -> Expr {
                let combine: fn(Expr, Expr) -> Expr = $combine;
                combine(self.into(), other.into())
            }
        }
    };
}

operators! {
    Add add: sum;
    Sub sub: |a, b| sum(a, -b);
    Mul mul: product;
    Div div: |a, b| apply(Function::Quotient, a, b);
    Rem rem: |a, b| apply(Function::Remainder, a, b);
}

macro_rules! methods {
    ($($type:ty),*) => {$(
        impl Neg for $type {
            type Output = Expr;

            fn neg(self) -> Expr {
                Expr::from(self).scaled(Some(-1))
            }
        }

        impl $type {
            /// The absolute value.
            pub fn abs(self) -> Expr {
                Expr::of(Term::Apply(Function::Absolute, vec![self.into()]))
            }

            /// The lesser of the two.
            pub fn min(self, other: impl Into<Expr>) -> Expr {
                apply(Function::Minimum, self.into(), other.into())
            }

            /// The greater of the two.
            pub fn max(self, other: impl Into<Expr>) -> Expr {
                apply(Function::Maximum, self.into(), other.into())
            }

            methods!(@compare eq Eq "=", ne Ne "≠", le Le "≤", lt Lt "<", ge Ge "≥", gt Gt ">");
        }
    )*};
    (@compare $($method:ident $relation:ident $sign:literal),*) => {$(
        #[doc = concat!("The condition `self` ", $sign, " `other`.")]
        pub fn $method(self, other: impl Into<Expr>) -> Condition {
            Condition::compare(self - other, Relation::$relation)
        }
    )*};
}

methods!(Int, Expr);

impl From<Var<i64>> for Int {
    fn from(var: Var<i64>) -> Self {
        Self(var)
    }
}

impl From<Int> for Var<i64> {
    fn from(int: Int) -> Self {
        int.0
    }
}

impl From<&Int> for Var<i64> {
    fn from(int: &Int) -> Self {
        int.0
    }
}

impl std::fmt::Debug for Int {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl IntoVar<i64> for Int {
    fn into_side(self) -> Side<i64> {
        self.0.into_side()
    }

    fn as_side(&self) -> Side<&i64> {
        self.0.as_side()
    }
}

#[diagnostic::do_not_recommend]
impl IntoArgument<Var<i64>> for Int {
    fn into_argument(self, _: &mut Bindings) -> Var<i64> {
        self.0
    }
}
