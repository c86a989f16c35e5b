//! An exchange's order book. A new order trades with the best price on the other side, and what is
//! left of it rests in the book. An order that is partly filled goes behind the others at its price.

use chr::prelude::*;

chr! {
    handler book {
        /// Each trade, as an amount and a price.
        context trades: Vec<(u32, u32)>;

        constraint buy(item: char, limit: u32, amount: u32, id: u32);
        constraint sell(item: char, limit: u32, amount: u32, id: u32);
        constraint cancel(id: u32);

        constraint ask(#[key] item: char, #[ordered] price: u32, amount: u32, #[key(id)] id: u32);
        constraint bid(#[key] item: char, #[ordered(descending)] price: u32, amount: u32, #[key(id)] id: u32);

        // An order that is filled is gone.
        rules {
            { buy(_, _, 0, _) }  <=> { true };
            { sell(_, _, 0, _) } <=> { true };
            { ask(_, _, 0, _) }  <=> { true };
            { bid(_, _, 0, _) }  <=> { true };
        }

        // Partners come in their order, so the first match has the best price.
        rules {
            if Price <= Limit { buy(Item, Limit, Wanted, Buyer) && ask(Item, Price, Offered, Seller) } <=> {
                let Traded = Wanted.min(Offered)
                && trades.push((Traded, Price))
                && ask(Item, Price, Offered - Traded, Seller)
                && buy(Item, Limit, Wanted - Traded, Buyer)
            } lift;

            if Price >= Limit { sell(Item, Limit, Offered, Seller) && bid(Item, Price, Wanted, Buyer) } <=> {
                let Traded = Wanted.min(Offered)
                && trades.push((Traded, Price))
                && bid(Item, Price, Wanted - Traded, Buyer)
                && sell(Item, Limit, Offered - Traded, Seller)
            } hit;

            { buy(Item, Limit, Wanted, Id) }   <=> { bid(Item, Limit, Wanted, Id) };
            { sell(Item, Limit, Offered, Id) } <=> { ask(Item, Limit, Offered, Id) };
        }

        rules {
            { cancel(Id) && ask(_, _, _, Id) } <=> { true };
            { cancel(Id) && bid(_, _, _, Id) } <=> { true };
            { cancel(_) }                      <=> { true };
        }
    }
}

fn morning() -> Result<Book, chr::Error> {
    let mut book = Book::new();
    book.sell('A', 103, 50, 1)?;
    book.sell('A', 101, 20, 2)?;
    book.sell('A', 102, 30, 3)?;
    book.sell('A', 101, 10, 4)?;
    book.sell('B', 7, 500, 5)?;
    book.cancel(3)?;
    book.buy('A', 102, 45, 6)?;
    book.buy('A', 100, 60, 7)?;
    book.sell('A', 99, 25, 8)?;
    Ok(book)
}

fn main() -> Result<(), chr::Error> {
    let book = morning()?;
    for (amount, price) in book.context::<Vec<_>>() {
        println!("traded {amount} at {price}");
    }
    for (_, price, amount, _) in book.lookup().ask('A') {
        println!("offered {amount} at {price}");
    }
    for (_, price, amount, _) in book.lookup().bid('A') {
        println!("wanted {amount} at {price}");
    }
    Ok(())
}

#[test]
fn orders_trade_by_price_and_then_by_age() {
    let book = morning().unwrap();
    assert_eq!(*book.context::<Vec<_>>(), [(20, 101), (10, 101), (15, 102), (10, 100)]);
    assert_eq!(book.lookup().bid_by_id(7).next(), Some((&'A', &100, &50, &7)));
    assert_eq!(book.lookup().ask('A').count(), 1);
}

#[test]
fn cancellations_can_come_in_any_order() -> Result<(), chr::check::Finding> {
    chr::check(&morning().unwrap()).calls(1..=8, |book, &id| book.cancel(id)).run()
}
