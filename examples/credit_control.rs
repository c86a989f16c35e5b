//! A monitor of business rules. The host adds and withdraws facts, and the conclusions follow.

use chr::prelude::*;

type Customer = &'static str;

chr! {
    handler credit {
        constraint customer(Customer, limit: u32);
        #[removable] constraint invoice(#[key(id)] id: u32, Customer, amount: u32, due: u32);
        constraint today(day: u32);
        constraint order(id: u32, Customer);

        #[derived] #[watched] constraint on_hold(Customer);
        #[watched] constraint shipped(order: u32);

        rules {
            if Later >= Day { today(Later) &/& today(Day) } <=> { true } tick;

            if Due < Day { today(Day) && invoice(_, C, _, Due) } ==> { on_hold(C) } overdue;

            if Owed > Limit { customer(C, Limit) && let Owed = sum(Amount for invoice(_, C, Amount, _)) } ==> {
                on_hold(C)
            } over_limit;

            { order(Id, C) && !on_hold(C) } <=> { shipped(Id) } ship;
        }
    }
}

/// Each step of a month, with what it has changed.
fn month() -> Result<Vec<(&'static str, String)>, chr::Error> {
    let mut h = Credit::new();
    let mut steps = Vec::new();

    h.customer("Mill", 500)?;
    h.customer("Forge", 500)?;
    h.invoice(1, "Mill", 200, 10)?;
    h.invoice(2, "Mill", 600, 30)?;
    h.today(15)?;
    steps.push(("the Mill is late, and over its limit", h.take_changes().to_string()));

    h.order(100, "Mill")?;
    h.order(101, "Forge")?;
    steps.push(("both customers order", h.take_changes().to_string()));

    h.remove().invoice_by_id(1)?;
    steps.push(("the Mill pays the late invoice", h.take_changes().to_string()));

    h.remove().invoice_by_id(2)?;
    steps.push(("the Mill pays the large one", h.take_changes().to_string()));
    Ok(steps)
}

fn main() -> Result<(), chr::Error> {
    for (step, changes) in month()? {
        println!("{step}:");
        changes.lines().for_each(|change| println!("    {change}"));
    }
    Ok(())
}

#[test]
fn an_order_waits_until_no_reason_for_the_hold_is_left() {
    let changes: Vec<_> = month().unwrap().into_iter().map(|(_, changes)| changes).collect();
    assert_eq!(changes, ["+ on_hold(\"Mill\")", "+ shipped(101)", "", "- on_hold(\"Mill\")\n+ shipped(100)"]);
}

/// Whether an order ships does depend on when it comes. Who is on hold must not.
#[test]
fn the_order_of_the_facts_does_not_matter() -> Result<(), chr::check::Finding> {
    let invoices = [(1, "Mill", 200, 10), (2, "Mill", 600, 30), (3, "Forge", 400, 30), (4, "Forge", 50, 12)];
    chr::check(&Credit::new())
        .calls(["Mill", "Forge"], |h, customer| h.customer(customer, 500))
        .calls(invoices, |h, &(id, customer, amount, due)| h.invoice(id, customer, amount, due))
        .random_calls(3, |h, random| h.today(random.pick(&[1, 11, 15, 40])))
        .run()
}
