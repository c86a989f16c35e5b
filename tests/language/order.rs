//! Named keys and `#[ordered]`.

use std::cmp::{Ordering, Reverse};

use chr::prelude::*;
use fastrand::Rng;

use crate::growth::{assert_linear, step};

chr! {
    handler shelves {
        context seen: Vec<u32>;
        constraint up(#[key] shelf: Var<u8>, #[ordered] size: u8, #[key(id)] id: u32);
        constraint down(#[ordered(descending)] size: u8, #[key(both)] id: u32, #[key(both, tag)] tag: bool);
        constraint drop(u32);
        constraint within(Var<u8>, u8, u8);
        constraint above(u8);

        rules {
            { drop(Id) && up(_, _, Id) && down(_, Id, _) } <=> { true };

            if Low <= Size && Size < High { within(Shelf, Low, High) && up(Shelf, Size, Id) } ==> { seen.push(Id) };
            { within(_, _, _) } <=> { true };

            if Size > Low && Low + 3 >= Size { above(Low) && down(Size, Id, _) } ==> {
                seen.push(Id) && lookup().up_by_id(Id).count() == 1 && lookup().down().count() > 0
            };
            { above(_) } <=> { true };
        }
    }
}

/// A shelf, a size and an id.
type Item = (usize, u8, u32);

fn compare(h: &mut Shelves, shelves: &[Var<u8>], items: &[Item], random: &mut Rng) {
    let (shelf, low, high) = (shelves[random.usize(..shelves.len())], random.u8(..8), random.u8(..8));
    let mut rising: Vec<Item> =
        items.iter().copied().filter(|item| h.equal(shelves[item.0], shelf)).collect();
    rising.sort_by_key(|&(_, size, id)| (size, id));
    let mut falling = items.to_vec();
    falling.sort_by_key(|&(_, size, id)| (Reverse(size), id));
    assert!(h.lookup().up(shelf).map(|row| *row.2).eq(rising.iter().map(|item| item.2)));
    assert!(h.lookup().down().map(|row| *row.1).eq(falling.iter().map(|item| item.2)));
    let even = falling.iter().map(|item| item.2).filter(|id| id % 2 == 0);
    assert!(h.lookup().down_by_tag(true).map(|row| *row.1).eq(even));
    assert!(items.iter().all(|&(_, _, id)| h.lookup().down_by_both(id, id % 2 == 0).count() == 1));

    h.within(shelf, low, high).and(h.above(low)).unwrap();
    rising.retain(|item| (low..high).contains(&item.1));
    falling.retain(|item| (low + 1..=low + 3).contains(&item.1));
    let seen: Vec<u32> = std::mem::take(h.context_mut());
    assert_eq!(seen, Vec::from_iter(rising.iter().chain(&falling).map(|item| item.2)));
}

#[test]
fn partners_and_lookups_agree_with_a_sorted_list_through_all_changes() {
    for seed in 0..200 {
        let (mut random, mut h) = (Rng::with_seed(seed), Shelves::new());
        let shelves: Vec<Var<u8>> = (0..4).map(|_| h.var()).collect();
        let (mut items, mut marks): (Vec<Item>, Vec<_>) = (Vec::new(), Vec::new());
        for id in 0..80 {
            let (shelf, size) = (random.usize(..4), random.u8(..8));
            match random.u8(..20) {
                0..=9 => {
                    h.up(shelves[shelf], size, id).and(h.down(size, id, id % 2 == 0)).unwrap();
                    items.push((shelf, size, id));
                }
                10..=13 if !items.is_empty() => {
                    h.drop(items.swap_remove(random.usize(..items.len())).2).unwrap()
                }
                14 => h.unify(shelves[shelf], shelves[random.usize(..4)]).unwrap(),
                15 => h.unify(shelves[shelf], 0).unwrap(),
                16 | 17 => marks.push((h.checkpoint(), items.clone())),
                18 => marks.pop().into_iter().for_each(|(mark, _)| h.commit(mark).unwrap()),
                _ => {
                    if let Some((mark, before)) = marks.last() {
                        h.backtrack(mark).unwrap();
                        items.clone_from(before);
                    }
                }
            }
            compare(&mut h, &shelves, &items, &mut random);
        }
    }
}

/// It counts its comparisons.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Price(u32);

impl Ord for Price {
    fn cmp(&self, other: &Self) -> Ordering {
        step();
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Price {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

chr! {
    handler book {
        constraint ask(#[ordered] Price);
        constraint unsorted(Price);
    }
}

chr! {
    handler trader extends book {
        constraint buy(Price, Price);
        rules {
            if Low <= P && P <= High { buy(Low, High) && ask(P) } <=> { true };
            if P <= High { buy(_, High) && unsorted(P) }          <=> { true };
        }
    }
}

#[test]
fn a_range_is_found_without_a_scan() {
    assert_linear(|size| {
        let mut h = Trader::new();
        let prices = (0..size).map(|n| n * 7919 % size);
        prices.clone().try_for_each(|price| h.ask(Price(price)))?;
        prices.rev().try_for_each(|price| h.buy(Price(price), Price(price)))?;
        assert_eq!(h.to_string(), "true");
        Ok(())
    });
    assert!(Trader::plan().contains("look up ask(P) in a range of (#1)"));
    assert!(
        Trader::plan().contains("SCAN for unsorted(P): first match; `#[ordered]` on (#1) would give a range")
    );
}
