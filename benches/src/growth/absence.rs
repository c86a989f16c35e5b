//! Absent heads: a removal costs what it concerns, however large the store.

use chr::prelude::*;

use super::Checked;

chr! {
    handler monitor {
        constraint fact(i64);
        constraint withdraw(i64);
        constraint consequence(i64);
        constraint withdrawn(i64);

        rules {
            { fact(F) && withdraw(F) }     <=> { true };
            { fact(F) }                    ==> { consequence(F) };
            { consequence(F) && !fact(F) } <=> { withdrawn(F) };
        }
    }
}

/// Each fact is posted, and then each is withdrawn with what follows from it.
pub fn withdrawal(size: i64) -> Checked {
    let mut h = Monitor::new();
    (0..size).try_for_each(|fact| h.fact(fact))?;
    (0..size).try_for_each(|step| h.withdraw(step * 7919 % size))?;
    Ok(h.store().withdrawn().count() as i64)
}

chr! {
    handler auction {
        context leaders: i64;
        constraint bid(#[ordered] i64);
        constraint withdraw(i64);

        rules {
            { bid(P) && withdraw(P) }        <=> { true };
            { bid(P) && !(bid(Q) if Q > P) } ==> { leaders += 1 };
        }
    }
}

/// The best bid is withdrawn, again and again.
pub fn best_bid(size: i64) -> Checked {
    let mut h = Auction::new();
    (0..size).rev().try_for_each(|price| h.bid(price))?;
    (0..size).rev().try_for_each(|price| h.withdraw(price))?;
    Ok(*h.context())
}
