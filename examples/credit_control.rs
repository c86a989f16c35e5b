//! A monitor of business rules. Withdrawing a fact withdraws what followed from it.
//!
//! Each conclusion has two rules: one draws it while its reasons hold and it is absent, and one
//! removes it when a reason is absent.

use chr::prelude::*;

type Customer = &'static str;

chr! {
    handler credit {
        constraint invoice(id: u32, Customer, due: u32);
        constraint payment(invoice: u32);
        constraint today(day: u32);
        constraint order(id: u32, Customer);

        constraint overdue(invoice: u32, Customer);
        constraint on_hold(Customer);
        constraint shipped(order: u32);

        // Facts come and go.
        rules {
            { invoice(Id, _, _) && payment(Id) }            <=> { true } settle;
            if Later >= Day { today(Later) &/& today(Day) } <=> { true } tick;
        }

        rules {
            if Due < Day { today(Day) && invoice(Id, C, Due) && !overdue(Id, _) } ==> { overdue(Id, C) } late;
            { overdue(Id, _) && !invoice(Id, _, _) }                              <=> { true } paid;

            { overdue(_, C) && !on_hold(C) } ==> { on_hold(C) } hold;
            { on_hold(C) && !overdue(_, C) } <=> { true } release;

            { order(Id, C) && !on_hold(C) } <=> { shipped(Id) } ship;
        }
    }
}

/// The orders that have been shipped after each payment.
fn month() -> Result<Vec<Vec<u32>>, chr::Error> {
    let mut h = Credit::new();
    h.invoice(1, "Mill", 10)?;
    h.invoice(2, "Mill", 12)?;
    h.invoice(3, "Forge", 30)?;
    h.today(15)?;
    h.order(100, "Mill")?;
    h.order(101, "Forge")?;

    let mut shipments = Vec::new();
    for invoice in [1, 2] {
        h.payment(invoice)?;
        let mut shipped: Vec<u32> = h.store().shipped().copied().collect();
        shipped.sort_unstable();
        shipments.push(shipped);
    }
    Ok(shipments)
}

fn main() -> Result<(), chr::Error> {
    for (payments, shipped) in (1..).zip(month()?) {
        println!("after {payments} of 2 payments, these orders are shipped: {shipped:?}");
    }
    Ok(())
}

#[test]
fn an_order_waits_for_the_last_overdue_invoice() {
    assert_eq!(month().unwrap(), [vec![101], vec![100, 101]]);
}

/// Whether an order ships does depend on when it comes. Who is on hold must not.
#[test]
fn the_order_of_the_facts_does_not_matter() -> Result<(), chr::check::Finding> {
    let invoices = [(1, "Mill", 10), (2, "Mill", 12), (3, "Forge", 30), (4, "Kiln", 5)];
    chr::check(&Credit::new())
        .calls(invoices, |h, &(id, customer, due)| h.invoice(id, customer, due))
        .random_calls(3, |h, random| h.payment(random.pick(&[1, 2, 3, 4])))
        .random_calls(3, |h, random| h.today(random.pick(&[1, 11, 15, 40])))
        .run()
}
