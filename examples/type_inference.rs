//! Type inference with let-polymorphism and type classes, for a small lambda calculus.
//!
//! Unification does the inferring. Each use of a name gets a copy of its type, which is what makes the name
//! polymorphic. The types of the parameters around its definition are kept out of the copy.

use std::fmt;
use std::rc::Rc;

use chr::prelude::*;

type Name = Rc<str>;

#[derive(Debug)]
enum Expr {
    Number(i64),
    Truth(bool),
    Name(Name),
    Lambda(Name, Rc<Expr>),
    Apply(Rc<Expr>, Rc<Expr>),
    /// Each definition sees those before it.
    Let(Vec<(Name, Rc<Expr>)>, Rc<Expr>),
    If(Rc<Expr>, Rc<Expr>, Rc<Expr>),
}

#[derive(Clone, Debug, Term)]
enum Type {
    Int,
    Bool,
    List(Var<Type>),
    Fun(Var<Type>, Var<Type>),
}

#[derive(Clone, Copy, Debug, Term)]
enum Class {
    Eq,
    Num,
}

/// The types of the parameters of the lambdas around an expression.
type Fixed = Vec<Var<Type>>;

/// A type, with the classes that its variables must be in.
type Scheme = (Var<Type>, Vec<(Class, Var<Type>)>);

chr! {
    handler infer {
        use Type::*;

        context definitions: u32;

        constraint has_type(Rc<Expr>, Fixed, Var<Type>);
        /// The type that an expression has must be the one that its place needs.
        constraint fits(Rc<Expr>, found: Var<Type>, needed: Var<Type>);
        constraint is_in(Class, #[key] Var<Type>, needed_by: Name);

        constraint define(Name, Var<Type>, Fixed);
        constraint binding(Name, #[ordered(descending)] number: u32, Scheme, Fixed);
        constraint leave(Name);

        constraint mismatch(Rc<Expr>, found: Var<Type>, needed: Var<Type>);
        constraint no_instance(Class, Var<Type>, needed_by: Name);
        constraint unknown(Name);

        fn generalise(ty: Var<Type>) -> Scheme {
            let mut classes = Vec::new();
            for variable in chr::variables::<Type>(ty) {
                classes.extend(lookup().is_in(variable).map(|(class, ..)| (*class, variable)));
            }
            (ty, classes)
        }

        goal prelude {
            variable Var<Type> N, E, A;

            is_in(Class::Num, N, "add".into())  && define("add".into(), Fun(N, Fun(N, N)), vec![])
            && is_in(Class::Eq, E, "eq".into()) && define("eq".into(), Fun(E, Fun(E, Bool)), vec![])
            && define("single".into(), Fun(A, List(A)), vec![])
        }

        // Expressions
        rules {
            variable Var<Type> A, B;

            { has_type(E @ Expr::Number(_), _, T) } <=> { fits(E, Int, T) };
            { has_type(E @ Expr::Truth(_), _, T) }  <=> { fits(E, Bool, T) };

            { binding(X, _, Scheme, Fixed) &/& has_type(E @ Expr::Name(X), _, T) } <=> {
                let (Instance, Classes) = chr::copy(Scheme, Fixed)
                && for (Class, Member) in Classes { is_in(Class, Member, X) }
                && fits(E, Instance, T)
            } instantiate;
            { has_type(Expr::Name(X), _, _) } <=> { unknown(X) };

            { has_type(E @ Expr::Lambda(X, Body), Outer, T) } <=> {
                let Fixed = [Outer, vec![A]].concat()
                && define(X, A, Fixed) && has_type(Body, Fixed, B) && leave(X)
                && fits(E, Fun(A, B), T)
            };
            { has_type(E @ Expr::Apply(Function, Argument), Fixed, T) } <=> {
                has_type(Function, Fixed, Fun(A, B)) && has_type(Argument, Fixed, A) && fits(E, B, T)
            };
            { has_type(Expr::Let(Definitions, Body), Fixed, T) } <=> {
                for (X, Value) in &Definitions { let Own = fresh() && has_type(Value, Fixed, Own) && define(X, Own, Fixed) }
                && has_type(Body, Fixed, T)
                && for (X, _) in &Definitions { leave(X) }
            };
            { has_type(Expr::If(Test, Then, Else), Fixed, T) } <=> {
                has_type(Test, Fixed, Bool) && has_type(Then, Fixed, T) && has_type(Else, Fixed, T)
            };

            // An equation that fails is undone, so both types stay as they were, ready to be shown.
            { fits(E, Found, Needed) } <=> { try { Found = Needed } else { mismatch(E, Found, Needed) } };
        }

        // Scopes. Of two bindings of one name, the rules meet the newer first.
        rules {
            { define(X, T, Fixed) } <=> { definitions += 1 && binding(X, definitions, generalise(T), Fixed) };
            { leave(X) && binding(X, _, _, _) } <=> { true };
        }

        // Classes. A constraint on a type that is still unknown waits in the store.
        rules {
            { is_in(C, T, _) &/& is_in(C, T, _) }  <=> { true };
            { is_in(_, Type::Int, _) }             <=> { true };
            { is_in(Class::Eq, Type::Bool, _) }    <=> { true };
            { is_in(Class::Eq, List(Item), User) } <=> { is_in(Class::Eq, Item, User) };
            if bound(T) { is_in(C, T, User) }      <=> { no_instance(C, T, User) };
        }
    }
}

fn infer(expr: &Rc<Expr>) -> Result<String, String> {
    let mut h = Infer::new();
    let whole = h.var();
    h.prelude()
        .and_then(|()| h.has_type(expr.clone(), Fixed::new(), whole))
        .map_err(|error| error.to_string())?;
    first_error(&h).map_or_else(|| Ok(show_scheme(&h, whole)), Err)
}

fn first_error(h: &Infer) -> Option<String> {
    if let Some(name) = h.store().unknown().next() {
        return Some(format!("`{name}` is not defined"));
    }
    if let Some((part, &found, &needed)) = h.store().mismatch().next() {
        let letters = h.variables(&(found, needed));
        let contains = |whole, part| h.variables::<Type>(&whole).iter().any(|&inner| h.equal(inner, part));
        let hint = if contains(found, needed) || contains(needed, found) {
            "; a type cannot contain itself"
        } else {
            ""
        };
        let [found, needed] = [found, needed].map(|ty| show(h, ty, &letters));
        return Some(format!("`{part}` has the type {found}, where {needed} is needed{hint}"));
    }
    let (class, ty, user) = h.store().no_instance().next()?;
    Some(format!(
        "`{user}` needs a type of the class {class:?}, and {} is not one",
        show(h, *ty, &h.variables(ty))
    ))
}

fn show_scheme(h: &Infer, ty: Var<Type>) -> String {
    let letters = h.variables(&ty);
    let classes = letters.iter().flat_map(|letter| h.lookup().is_in(letter));
    let classes = classes.map(|(class, member, _)| format!("{class:?} {} ⇒ ", show(h, *member, &letters)));
    String::from_iter(classes) + &show(h, ty, &letters)
}

/// The variables in `letters` are called a, b and so on.
fn show(h: &Infer, ty: Var<Type>, letters: &[Var<Type>]) -> String {
    let part = |ty| show(h, ty, letters);
    match h.value(ty) {
        Some(Type::Int) => "int".to_owned(),
        Some(Type::Bool) => "bool".to_owned(),
        Some(Type::List(item)) => format!("[{}]", part(item)),
        Some(Type::Fun(from, to)) if matches!(h.value(from), Some(Type::Fun(..))) => {
            format!("({}) → {}", part(from), part(to))
        }
        Some(Type::Fun(from, to)) => format!("{} → {}", part(from), part(to)),
        None => letters
            .iter()
            .zip('a'..)
            .filter(|(known, _)| h.equal(**known, ty))
            .map(|(_, letter)| letter)
            .collect(),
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
            Self::Let(definitions, body) => {
                definitions.iter().try_for_each(|(name, value)| write!(f, "let {name} = {value} in "))?;
                write!(f, "{body}")
            }
            Self::If(test, then, otherwise) => write!(f, "if {test} then {then} else {otherwise}"),
        }
    }
}

fn name(name: &str) -> Rc<Expr> {
    Expr::Name(name.into()).into()
}

fn lambda(name: &str, body: Rc<Expr>) -> Rc<Expr> {
    Expr::Lambda(name.into(), body).into()
}

fn call<const N: usize>(function: &str, arguments: [Rc<Expr>; N]) -> Rc<Expr> {
    arguments.into_iter().fold(name(function), |function, argument| Expr::Apply(function, argument).into())
}

fn define(name: &str, value: Rc<Expr>, body: Rc<Expr>) -> Rc<Expr> {
    Expr::Let(vec![(name.into(), value)], body).into()
}

fn programs() -> [Rc<Expr>; 9] {
    let truth = || Rc::new(Expr::Truth(true));
    let number = |number| Rc::new(Expr::Number(number));
    let two_uses = || Rc::new(Expr::If(call("id", [truth()]), call("id", [number(1)]), number(2)));
    let double = || lambda("x", call("add", [name("x"), name("x")]));
    [
        lambda("f", lambda("g", lambda("x", call("f", [call("g", [name("x")])])))),
        define("id", lambda("x", name("x")), two_uses()),
        define("double", double(), name("double")),
        lambda("x", call("eq", [call("single", [name("x")])])),
        lambda("id", two_uses()),
        lambda("f", define("id", name("f"), two_uses())),
        define("double", double(), call("double", [truth()])),
        lambda("x", call("x", [name("x")])),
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
fn the_types_are_the_principal_ones() {
    let expected = [
        Ok("(a → b) → (c → a) → c → b"),
        Ok("int"),
        Ok("Num a ⇒ a → a"),
        Ok("Eq a ⇒ a → [a] → bool"),
        Err("`1` has the type int, where bool is needed"),
        Err("`1` has the type int, where bool is needed"),
        Err("`double` needs a type of the class Num, and bool is not one"),
        Err("`x` has the type a → b, where a is needed; a type cannot contain itself"),
        Err("`y` is not defined"),
    ];
    for (program, expected) in programs().iter().zip(expected) {
        assert_eq!(infer(program).as_deref().map_err(String::as_str), expected, "{program}");
    }
}

/// Each definition uses the one before it twice, so to type a definition at each use would never end.
#[test]
fn a_long_chain_of_lets_takes_linear_work() {
    let twice = |earlier: &str| lambda("x", call(earlier, [call(earlier, [name("x")])]));
    let chain = (1..=100_000).map(|number| (format!("f{number}").into(), twice(&format!("f{}", number - 1))));
    let program = Expr::Let(chain.collect(), name("f100000"));
    let double = lambda("x", call("add", [name("x"), name("x")]));
    assert_eq!(infer(&define("f0", double, program.into())).unwrap(), "Num a ⇒ a → a");
}

#[test]
fn the_order_of_the_programs_does_not_matter() -> Result<(), chr::check::Finding> {
    let mut h = Infer::new();
    h.prelude().unwrap();
    let typed = programs().map(|program| (program, h.var()));
    let types = |h: &Infer| typed.each_ref().map(|(_, ty)| show_scheme(h, *ty));
    chr::check(&h)
        .calls(&typed, |h, (program, ty)| h.has_type(program.clone(), Fixed::new(), *ty))
        .answer(types)
        .run()
}
