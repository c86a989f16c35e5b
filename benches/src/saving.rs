//! A million constraints saved and loaded in postcard, beside the least that this could cost: the same tuples
//! through postcard as a `Vec`, and posted to a handler with no rules.

use std::process::Command;

use chr::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::measure::{Contestant, Outcome, answer_and_seconds, compare};
use crate::rules::{Timed, random, timed};
use crate::{Options, Variant};

const ORDERS: f64 = 1e6;

type Order = (u32, u32, i64);

chr! {
    #[derive(Serialize, Deserialize)]
    handler ledger {
        constraint order(id: u32, customer: u32, amount: i64);
    }
}

fn post_all(orders: Vec<Order>) -> Result<Ledger, chr::Error> {
    let mut ledger = Ledger::new();
    for (id, customer, amount) in orders {
        ledger.order(id, customer, amount)?;
    }
    Ok(ledger)
}

fn checksum(ledger: Ledger) -> i64 {
    let orders = ledger.store().order().zip(1..);
    orders.map(|((&id, &customer, amount), place)| (i64::from(id ^ customer) + amount * place) % 1009).sum()
}

fn run(variant: Variant, count: u32) -> Timed {
    let mut next = random();
    let orders: Vec<Order> = (0..count).map(|id| (id, next() as u32 % 50_000, next() % 100_000)).collect();
    if let Variant::Rules = variant {
        let ledger = post_all(orders)?;
        timed(|| through_postcard(&ledger), checksum)
    } else {
        timed(|| post_all(through_postcard(&orders)?), checksum)
    }
}

pub fn run_here(variant: Variant, options: &Options) -> Outcome<()> {
    if options.wants("facts", "saving") {
        let (checksum, time) = run(variant, (ORDERS * options.scale) as u32)?;
        println!("{checksum} {}", time.as_secs_f64());
    }
    Ok(())
}

pub fn table(options: &Options) -> Outcome<()> {
    if !options.wants("facts", "saving") {
        return Ok(());
    }
    let this = std::env::current_exe()?;
    let contestants = ["rules", "hand"].map(|variant| {
        let mut command = Command::new(&this);
        command.args(["saving", "--only", variant, "--scale", &options.scale.to_string()]);
        Some(Contestant { command, read: answer_and_seconds })
    });
    let [Some(ours), Some(least)] = compare(contestants, options.runs.into())? else { return Ok(()) };
    println!("\n| Constraints | Save and load | Memory | Time ÷ a `Vec` and posting |");
    println!("| --: | --: | --: | --: |");
    println!(
        "| {} | {:.0} ms | {:.0} MB | {:.1} |",
        (ORDERS * options.scale) as u32,
        ours.seconds * 1e3,
        ours.megabytes,
        ours.seconds / least.seconds
    );
    Ok(())
}

fn through_postcard<T: Serialize + DeserializeOwned>(value: &T) -> Result<T, chr::Error> {
    let bytes = chr::with_cause(|| postcard::to_vec(value))?;
    chr::with_cause(|| postcard::from_bytes(&bytes))
}
