//! Builds a long lambda term and infers its types. Nearly all the work is to make and match terms.

use chr::prelude::*;

use super::{Timed, timed};

#[derive(Clone, Debug, Term)]
enum Type {
    Int,
    Function(Var<Type>, Var<Type>),
}

#[derive(Clone, Debug, Term)]
enum Expr {
    Number,
    Name(i64),
    Lambda(i64, Var<Expr>),
    Apply(Var<Expr>, Var<Expr>),
}

chr! {
    handler typing {
        use Expr::*;

        /// The expression is `(λx. (λy. y) x) inner`, nested this many times.
        constraint nested(i64, Var<Expr>);
        constraint has_type(Var<Expr>, Var<Type>);
        constraint assumed(i64, Var<Type>);

        rules {
            variable Var<Type> A, B;
            variable Var<Expr> Inner;

            { nested(0, E) } <=> { E = Expr::Number };
            { nested(N, E) } <=> {
                nested(N - 1, Inner)
                && let identity = var(Lambda(-N, var(Name(-N))))
                && E = Apply(var(Lambda(N, var(Apply(identity, var(Name(N)))))), Inner)
            };

            { has_type(Expr::Number, T) }              <=> { T = Type::Int };
            { assumed(X, U) &/& has_type(Name(X), T) } <=> { T = U };
            { has_type(Lambda(X, E), T) }              <=> { T = Type::Function(A, B) && assumed(X, A) && has_type(E, B) };
            { has_type(Apply(F, E), T) }               <=> { has_type(F, Type::Function(A, T)) && has_type(E, A) };
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut checker = Typing::new();
        let (program, result) = (checker.var(), checker.var());
        checker.nested(size, program)?;
        checker.has_type(program, result)?;
        Ok(checker)
    };
    timed(run, |checker| {
        let types = checker.store().assumed().map(|(_, &ty)| checker.value(ty));
        types.filter(|ty| matches!(ty, Some(Type::Int))).count() as i64
    })
}
