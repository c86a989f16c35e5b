//! So many orders rest in a book. Then as many more come, of which half trade with the best.

use std::collections::BTreeMap;

use chr::prelude::*;

use super::{Timed, random, timed};

chr! {
    handler book {
        context turnover: i64;
        constraint ask(#[ordered] price: i64, id: i64);
        constraint buy(limit: i64);

        rules {
            if Price <= Limit { buy(Limit) && ask(Price, Id) } <=> { turnover += Price + Id };
            { buy(_) }                                         <=> { true };
        }
    }
}

enum Order {
    Ask { price: i64, id: i64 },
    Buy { limit: i64 },
}

fn orders(size: i64) -> impl Iterator<Item = Order> {
    let mut next = random();
    (0..2 * size).map(move |id| {
        let price = next() % size;
        if id < size || id % 2 == 0 { Order::Ask { price, id } } else { Order::Buy { limit: 2 * price } }
    })
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut book = Book::new();
        for order in orders(size) {
            match order {
                Order::Ask { price, id } => book.ask(price, id)?,
                Order::Buy { limit } => book.buy(limit)?,
            }
        }
        Ok(book)
    };
    timed(run, |book| *book.context())
}

pub fn by_hand(size: i64) -> Timed {
    let run = || {
        let (mut asks, mut turnover) = (BTreeMap::new(), 0);
        for (arrival, order) in orders(size).enumerate() {
            match order {
                Order::Ask { price, id } => _ = asks.insert((price, arrival), id),
                Order::Buy { limit } => {
                    if let Some(best) = asks.first_entry().filter(|best| best.key().0 <= limit) {
                        let ((price, _), id) = best.remove_entry();
                        turnover += price + id;
                    }
                }
            }
        }
        Ok((asks, turnover))
    };
    timed(run, |(_, turnover)| turnover)
}
