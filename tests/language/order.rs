//! Named keys and `#[ordered]`.

use std::cmp::{Ordering, Reverse};

use chr::prelude::*;
use fastrand::Rng;

use crate::growth::{assert_linear, step, steps_of, tried};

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
}

#[test]
fn every_limit_and_every_way_to_write_one_narrows_the_range() {
    chr! {
        handler ranges {
            constraint age(#[ordered(descending)] u32);
            constraint query(u32);

            rules {
                if tried(&A, &N) && A > 0 && A >= N && A < u32::MAX && A <= N { query(N) && age(A) } ==> { true };
                if tried(&A, &N) && (N..=N).contains(&A)                      { query(N) && age(A) } ==> { true };
                if tried(&A, &N) && !(A < N) && (..=N).contains(&A)           { query(N) && age(A) } ==> { true };
                // No age is below 0, so the subtraction does not run for that.
                if A < N && A >= N - 1 && tried(&A, &N)                       { query(N) && age(A) } ==> { true };
            }
        }
    }
    assert_linear(|size| {
        let mut h = Ranges::new();
        (0..size).try_for_each(|age| h.age(age))?;
        (0..size).try_for_each(|age| h.query(age))
    });
}

#[test]
fn a_row_that_gets_its_key_late_finds_its_place_among_its_equals() {
    chr! {
        handler queue {
            constraint task(#[key] worker: Var<u32>, #[ordered] Price, id: u32);
        }
    }
    let mut steps = Vec::new();
    for size in [200, 2000] {
        steps.push(steps_of(|| {
            let mut h = Queue::new();
            let mut workers: Vec<Var<u32>> = (0..size).map(|_| h.var()).collect();
            workers.iter().zip(0..).try_for_each(|(&worker, id)| h.task(worker, Price(0), id)).unwrap();
            let start = h.checkpoint();
            for seed in 0..3 {
                h.backtrack(&start).unwrap();
                Rng::with_seed(seed).shuffle(&mut workers);
                workers.iter().try_for_each(|&worker| h.unify(worker, 1)).unwrap();
                assert!(h.lookup().task(workers[0]).map(|task| *task.2).eq(0..size));
            }
        }));
    }
    assert!(steps[1] < 25 * steps[0], "{steps:?}");
}

chr! {
    pub handler market {
        constraint offer(#[ordered] price: u32, shop: u32);
        constraint courier(#[ordered(descending)] speed: u32, shop: u32);
        constraint likes(customer: u32, shop: u32);
        constraint buy(customer: u32);
        constraint list(customer: u32);
        constraint took(price: u32, speed: u32);

        rules {
            { likes(C, S) && offer(P, S) && courier(V, S) &/& buy(C) }         <=> { took(P, V) };
            { likes(C, S) && offer(P, S) && courier(V, S) && list(C) }         ==> { took(P, V) };
            { list(_) }                                                        <=> { true };
        }
    }
}

chr! { #[plain_plan] pub handler plain_market extends market {} }

#[test]
fn matches_come_in_the_order_of_the_ordered_heads_whatever_the_sizes() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let mut rows = |limit| -> Vec<(u32, u32)> {
            (0..random.usize(..limit)).map(|_| (random.u32(..9), random.u32(..6))).collect()
        };
        let (mut offers, mut couriers, likes) = (rows(30), rows(12), rows(40));
        let (mut fast, mut plain) = (Market::new(), PlainMarket::new());
        offers
            .iter()
            .for_each(|&(price, shop)| fast.offer(price, shop).and(plain.offer(price, shop)).unwrap());
        couriers
            .iter()
            .for_each(|&(speed, shop)| fast.courier(speed, shop).and(plain.courier(speed, shop)).unwrap());
        likes.iter().for_each(|&(who, shop)| fast.likes(who, shop).and(plain.likes(who, shop)).unwrap());
        fast.list(0).and(fast.buy(0)).and(plain.list(0)).and(plain.buy(0)).unwrap();

        offers.sort_by_key(|offer| offer.0);
        couriers.sort_by_key(|courier| Reverse(courier.0));
        let mut expected = Vec::new();
        for (price, shop) in &offers {
            for (speed, _) in couriers.iter().filter(|courier| courier.1 == *shop) {
                expected.extend(likes.iter().filter(|&&liked| liked == (0, *shop)).map(|_| (price, speed)));
            }
        }
        expected.extend(expected.first().copied());
        assert_eq!(Vec::from_iter(fast.store().took()), expected, "seed {seed}");
        assert_eq!(Vec::from_iter(plain.store().took()), expected, "seed {seed}");
    }
}

#[test]
fn the_best_partner_behind_another_head_is_found_without_a_scan() {
    chr! {
        handler shop {
            constraint ask(#[ordered] Price, item: u32);
            constraint wants(customer: u32, item: u32);
            constraint buy(customer: u32);
            rules { { wants(C, Item) &/& buy(C) && ask(_, Item) } <=> { true }; }
        }
    }
    assert_linear(|size| {
        let mut h = Shop::new();
        (0..size).try_for_each(|n| {
            h.ask(Price(n), 0).and(h.ask(Price(size + n), 1)).and(h.ask(Price(size + n), 2))
        })?;
        h.wants(7, 1).and(h.wants(7, 2))?;
        (0..size).try_for_each(|_| h.buy(7))?;
        assert_eq!(h.lookup().ask().nth(size as usize).map(|ask| ask.0.0), Some(size + size / 2));
        Ok(())
    });
}
