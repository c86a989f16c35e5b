//! Symbolic differentiation of the product of `x + 1`, `x + 2` and so on to `x + 10`.

use chr::prelude::*;

use super::{Timed, repeat, timed};

#[derive(Clone, Debug, Term)]
enum Expr {
    X,
    Number(i64),
    Sum(Var<Expr>, Var<Expr>),
    Product(Var<Expr>, Var<Expr>),
}

chr! {
    handler calculus {
        use Expr::{Number, Product, Sum};

        constraint polynomial(i64, Var<Expr>);
        constraint derive(Var<Expr>, Var<Expr>);

        rules {
            variable Var<Expr> Lower, DU, DV;

            { polynomial(0, Out) } <=> { Out = Number(1) };
            { polynomial(N, Out) } <=> { polynomial(N - 1, Lower) && Out = Product(Lower, Sum(Expr::X, Number(N))) };

            { derive(Expr::X, Out) }       <=> { Out = Number(1) };
            { derive(Number(_), Out) }     <=> { Out = Number(0) };
            { derive(Sum(U, V), Out) }     <=> { Out = Sum(DU, DV) && derive(U, DU) && derive(V, DV) };
            { derive(Product(U, V), Out) } <=> {
                Out = Sum(Product(DU, V), Product(U, DV)) && derive(U, DU) && derive(V, DV)
            };
        }
    }
}

fn value_at_one(h: &Calculus, expr: Var<Expr>) -> i64 {
    match h.value(expr) {
        Some(Expr::X) => 1,
        Some(Expr::Number(number)) => number,
        Some(Expr::Sum(u, v)) => value_at_one(h, u) + value_at_one(h, v),
        Some(Expr::Product(u, v)) => value_at_one(h, u) * value_at_one(h, v),
        None => 0,
    }
}

pub fn rules(size: i64) -> Timed {
    let mut h = Calculus::new();
    let [polynomial, derivative] = [h.var(), h.var()];
    h.polynomial(10, polynomial)?;
    let run = || repeat(&mut h, size, |h| h.derive(polynomial, derivative)).map(|()| h);
    timed(run, |h| value_at_one(&h, derivative))
}

#[test]
fn the_derivative_follows_the_product_rule() {
    let product: i64 = (2..=11).product();
    assert_eq!(rules(2).unwrap().0, (2..=11).map(|factor| product / factor).sum());
}
