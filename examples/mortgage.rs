//! One relation answers both "what do I pay?" and "what can I borrow?", exactly.

use chr::prelude::*;
use chr::solvers::linear::{Rational, Sum};

chr! {
    handler loan extends chr::solvers::linear {
        /// Paying this much at the end of each year clears the debt.
        constraint mortgage(debt: Var<Rational>, years: u32, growth: Rational, payment: Var<Rational>);

        rules {
            variable Var<Rational> Rest;

            { mortgage(Debt, 0, _, _) } <=> { equation(Debt.into(), 0.into()) } paid_off;

            { mortgage(Debt, Years, Growth, Payment) } <=> {
                equation(Rest.into(), Sum::from(Debt) * Growth.clone() - Payment)
                && mortgage(Rest, Years - 1, Growth, Payment)
            } one_year;
        }
    }
}

fn main() -> Result<(), chr::Error> {
    let mut loan = Loan::new();
    let (debt, payment) = (loan.var(), loan.var());
    loan.mortgage(debt, 20, "1.05".parse()?, payment)?;

    let open = loan.checkpoint();
    for (given, amount) in [(debt, 100_000), (payment, 12_000)] {
        loan.unify(given, Rational::from(amount))?;
        if let (Some(debt), Some(payment)) = (loan.value(debt), loan.value(payment)) {
            println!("{:.2} over 20 years at 5% costs {:.2} a year", debt.to_f64(), payment.to_f64());
        }
        loan.backtrack(&open)?;
    }
    Ok(())
}

#[test]
fn the_payment_is_that_of_the_annuity_formula() {
    let mut loan = Loan::new();
    let payment = loan.var();
    loan.mortgage(Rational::from(1000), 20, "1.05".parse().unwrap(), payment).unwrap();
    assert!(
        (loan.value(payment).unwrap().to_f64() - 1000.0 * 0.05 / (1.0 - 1.05_f64.powi(-20))).abs() < 1e-9
    );
}
