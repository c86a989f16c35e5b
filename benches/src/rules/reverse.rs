//! Naive reverse of a list of 30 numbers.

use chr::prelude::*;

use super::{Timed, repeat, timed};

#[derive(Clone, Debug, Term)]
pub enum List {
    Nil,
    Cons(i64, Var<List>),
}

chr! {
    pub handler lists {
        use List::*;

        constraint range(i64, i64, Var<List>);
        constraint append(Var<List>, Var<List>, Var<List>);
        constraint reverse(Var<List>, Var<List>);

        rules {
            variable Var<List> Rest;

            if From > To { range(From, To, Out) } <=> { Out = Nil };
            { range(From, To, Out) }              <=> { Out = Cons(From, Rest) && range(From + 1, To, Rest) };

            { append(List::Nil, L, Out) }  <=> { Out = L };
            { append(Cons(H, T), L, Out) } <=> { Out = Cons(H, Rest) && append(T, L, Rest) };

            { reverse(List::Nil, Out) }  <=> { Out = Nil };
            { reverse(Cons(H, T), Out) } <=> { reverse(T, Rest) && append(Rest, Cons(H, Nil), Out) };
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let mut h = Lists::new();
    let [list, reversed] = [h.var(), h.var()];
    h.range(1, 30, list)?;
    timed(|| repeat(&mut h, size, |h| h.reverse(list, reversed)).map(|()| h), |h| checksum(&h, reversed))
}

/// The sum of each item times its place.
fn checksum(h: &Lists, mut list: Var<List>) -> i64 {
    let items = std::iter::from_fn(|| {
        let List::Cons(item, rest) = h.value(list)? else { return None };
        list = rest;
        Some(item)
    });
    items.zip(1..).map(|(item, place)| item * place).sum()
}

#[test]
fn the_list_is_reversed() {
    assert_eq!(rules(2).unwrap().0, (1..=30).map(|place| place * (31 - place)).sum());
}
