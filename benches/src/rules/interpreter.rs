//! An interpreter for a language with one recursive function, which computes the 15th Fibonacci number.

use chr::prelude::*;

use super::{Timed, repeat, timed};

#[derive(Clone, Debug, Term)]
enum Expr {
    Argument,
    Number(i64),
    Add(Var<Expr>, Var<Expr>),
    Less(Var<Expr>, Var<Expr>),
    If(Var<Expr>, Var<Expr>, Var<Expr>),
    Recur(Var<Expr>),
}

chr! {
    handler interpreter {
        use Expr::*;

        constraint fibonacci(Var<Expr>);
        constraint eval(Var<Expr>, function: Var<Expr>, argument: i64, Var<i64>);
        constraint branch(i64, Var<Expr>, Var<Expr>, function: Var<Expr>, argument: i64, Var<i64>);

        rules {
            variable Var<i64> X, Y;

            { fibonacci(F) } <=> {
                F = If(
                    Less(Argument, Number(2)),
                    Argument,
                    Add(Recur(Add(Argument, Number(-1))), Recur(Add(Argument, Number(-2)))),
                )
            };

            { eval(Expr::Argument, _, N, Out) } <=> { Out = N };
            { eval(Number(K), _, _, Out) }      <=> { Out = K };
            { eval(Add(A, B), F, N, Out) }      <=> { eval(A, F, N, X) && eval(B, F, N, Y) && Out = value(X) + value(Y) };
            { eval(Less(A, B), F, N, Out) }     <=> {
                eval(A, F, N, X) && eval(B, F, N, Y) && Out = i64::from(value(X) < value(Y))
            };
            { eval(If(C, T, E), F, N, Out) }    <=> { eval(C, F, N, X) && branch(value(X), T, E, F, N, Out) };
            { eval(Recur(A), F, N, Out) }       <=> { eval(A, F, N, X) && eval(F, F, value(X), Out) };

            { branch(0, _, E, F, N, Out) } <=> { eval(E, F, N, Out) };
            { branch(_, T, _, F, N, Out) } <=> { eval(T, F, N, Out) };
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let mut h = Interpreter::new();
    let function = h.var();
    let result = h.var();
    h.fibonacci(function)?;
    let run = || repeat(&mut h, size, |h| h.eval(function, function, 15, result)).map(|()| h);
    timed(run, |h| h.value(result).unwrap_or_default())
}

#[test]
fn the_fifteenth_fibonacci_number_is_610() {
    assert_eq!(rules(2).unwrap().0, 610);
}
