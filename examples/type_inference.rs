//! Type inference with let-polymorphism, for a small lambda calculus.
//!
//! Unification does the inferring. A name that `let` binds is typed afresh at each use, which is
//! what makes it polymorphic.

use std::fmt;
use std::rc::Rc;

use chr::prelude::*;

#[derive(Clone, Debug)]
enum Expr {
    Number(i64),
    Truth(bool),
    Name(&'static str),
    Lambda(&'static str, Rc<Expr>),
    Apply(Rc<Expr>, Rc<Expr>),
    Let(&'static str, Rc<Expr>, Rc<Expr>),
    If(Rc<Expr>, Rc<Expr>, Rc<Expr>),
}

#[derive(Clone, Debug, Term)]
enum Type {
    Int,
    Bool,
    Fun(Var<Type>, Var<Type>),
}

#[derive(Clone, Debug)]
enum Meaning {
    Parameter(Var<Type>),
    Definition(Rc<Expr>, Scope),
}

type Scope = Vec<(&'static str, Meaning)>;

fn with(scope: &Scope, name: &'static str, meaning: Meaning) -> Scope {
    [vec![(name, meaning)], scope.clone()].concat()
}

chr! {
    handler infer {
        constraint has_type(Rc<Expr>, Scope, Var<Type>);
        /// The type that an expression has must be the one that its place needs.
        constraint fits(Rc<Expr>, found: Var<Type>, needed: Var<Type>);
        constraint mismatch(Rc<Expr>, found: Var<Type>, needed: Var<Type>);
        constraint unknown(name: &'static str);

        rules {
            variable Var<Type> A, B;

            { has_type(E @ Expr::Number(_), _, T) } <=> { fits(E, Type::Int, T) };
            { has_type(E @ Expr::Truth(_), _, T) }  <=> { fits(E, Type::Bool, T) };

            { has_type(E @ Expr::Name(Name), S, T) } <=> {
                match S.into_iter().find(|(name, _)| *name == Name) {
                    Some((_, Meaning::Parameter(own))) => { fits(E, own, T) }
                    Some((_, Meaning::Definition(value, scope))) => { has_type(value, scope, A) && fits(E, A, T) }
                    None => { unknown(Name) }
                }
            };

            { has_type(E @ Expr::Lambda(Name, Body), S, T) } <=> {
                has_type(Body, with(&S, Name, Meaning::Parameter(A)), B) && fits(E, Type::Fun(A, B), T)
            };

            { has_type(Expr::Apply(Function, Argument), S, T) } <=> {
                has_type(Function, S, Type::Fun(A, T)) && has_type(Argument, S, A)
            };

            { has_type(Expr::Let(Name, Value, Body), S, T) } <=> {
                has_type(Value, S, _) && has_type(Body, with(&S, Name, Meaning::Definition(Value, S.clone())), T)
            };

            { has_type(Expr::If(Test, Then, Else), S, T) } <=> {
                has_type(Test, S, Type::Bool) && has_type(Then, S, T) && has_type(Else, S, T)
            };

            // An equation that fails is undone, so both types stay as they were, ready to be shown.
            { fits(E, Found, Needed) } <=> { try { Found = Needed } else { mismatch(E, Found, Needed) } };
        }
    }
}

fn infer(expr: &Rc<Expr>) -> Result<String, String> {
    let mut h = Infer::new();
    let whole = h.var();
    h.has_type(expr.clone(), Scope::new(), whole).map_err(|error| error.to_string())?;
    if let Some(name) = h.store().unknown().next() {
        return Err(format!("`{name}` is not defined"));
    }
    if let Some((part, found, needed)) = h.store().mismatch().next() {
        let mut letters = Vec::new();
        let [found, needed] = [found, needed].map(|ty| show(&h, *ty, &mut letters));
        return Err(format!("`{part}` has the type {found}, where {needed} is needed"));
    }
    Ok(show(&h, whole, &mut Vec::new()))
}

fn show(h: &Infer, ty: Var<Type>, letters: &mut Vec<Var<Type>>) -> String {
    match h.value(ty) {
        Some(Type::Int) => "int".to_owned(),
        Some(Type::Bool) => "bool".to_owned(),
        Some(Type::Fun(from, to)) if matches!(h.value(from), Some(Type::Fun(..))) => {
            format!("({}) → {}", show(h, from, letters), show(h, to, letters))
        }
        Some(Type::Fun(from, to)) => format!("{} → {}", show(h, from, letters), show(h, to, letters)),
        None => {
            if !letters.iter().any(|&known| h.equal(known, ty)) {
                letters.push(ty);
            }
            letters
                .iter()
                .zip('a'..)
                .filter(|(known, _)| h.equal(**known, ty))
                .map(|(_, letter)| letter)
                .collect()
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Truth(truth) => write!(f, "{truth}"),
            Self::Name(name) => write!(f, "{name}"),
            Self::Lambda(name, body) => write!(f, "(λ{name}. {body})"),
            Self::Apply(function, argument) => write!(f, "{function}({argument})"),
            Self::Let(name, value, body) => write!(f, "let {name} = {value} in {body}"),
            Self::If(test, then, otherwise) => write!(f, "if {test} then {then} else {otherwise}"),
        }
    }
}

fn programs() -> [Rc<Expr>; 5] {
    let name = |name| Rc::new(Expr::Name(name));
    let lambda = |name, body| Rc::new(Expr::Lambda(name, body));
    let apply = |function, argument| Rc::new(Expr::Apply(function, argument));
    let id_of = |argument| apply(name("id"), Rc::new(argument));
    let two_uses =
        || Rc::new(Expr::If(id_of(Expr::Truth(true)), id_of(Expr::Number(1)), Rc::new(Expr::Number(2))));
    [
        lambda("f", lambda("g", lambda("x", apply(name("f"), apply(name("g"), name("x")))))),
        Rc::new(Expr::Let("id", lambda("x", name("x")), two_uses())),
        lambda("id", two_uses()),
        lambda("x", apply(name("x"), name("x"))),
        name("y"),
    ]
}

fn main() {
    for program in programs() {
        match infer(&program) {
            Ok(ty) => println!("{program}\n    : {ty}"),
            Err(error) => println!("{program}\n    error: {error}"),
        }
    }
}

#[test]
fn only_let_is_polymorphic() {
    let [compose, by_let, by_lambda, self_applied, _] = programs().map(|program| infer(&program));
    assert_eq!(compose.unwrap(), "(a → b) → (c → a) → c → b");
    assert_eq!(by_let.unwrap(), "int");
    assert_eq!(by_lambda.unwrap_err(), "`1` has the type int, where bool is needed");
    assert!(self_applied.is_err());
}

#[test]
fn the_order_of_the_programs_does_not_matter() -> Result<(), chr::check::Finding> {
    let mut h = Infer::new();
    let typed = programs().map(|program| (program, h.var()));
    let types = |h: &Infer| typed.each_ref().map(|(_, ty)| show(h, *ty, &mut Vec::new()));
    chr::check(&h)
        .calls(&typed, |h, (program, ty)| h.has_type(program.clone(), Scope::new(), *ty))
        .answer(types)
        .run()
}
