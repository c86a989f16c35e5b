use super::*;

type Row = [u32; 2];

const CODES: [u32; 6] = [0, 1, 2, 300, 1 << 20, (1 << 31) - 1];

/// The store has just these rows, and each chain has its own in this order.
fn compare<const N: usize>(store: &mut Store<Row, N>, rows: &[(Handle, Row)], seed: u64) {
    let mut all: Vec<_> = store.iter().map(|(at, row)| (at, *row)).collect();
    all.sort_by_key(|(at, _)| at.id);
    assert_eq!(all, rows, "seed {seed}");
    assert_eq!(store.is_empty(), rows.is_empty(), "seed {seed}");
    for (index, code) in (0..N).flat_map(|index| CODES.map(|code| (index, code))) {
        let chain = store.chain(index, code).map(|(at, row)| (at, *row));
        assert!(chain.eq(rows.iter().copied().filter(|(_, row)| row[index] == code)), "seed {seed}");
        assert_eq!(store.predict_first(index, code), store.first(index, code), "seed {seed}");
    }
}

fn change_at_random<const N: usize>(seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut store, mut clock) = (Store::<Row, N>::new(0), Clock::default());
    let mut rows: Vec<(Handle, Row)> = Vec::new();
    let mut levels = vec![(clock.open(), 0, rows.clone())];
    for _ in 0..200 + seed % 8 * 60 {
        let row = [CODES[random.usize(..6)], CODES[random.usize(..2)]];
        match random.u32(..10) {
            0..4 => rows.push((store.refill(row, std::array::from_fn(|index| row[index]), &mut clock), row)),
            4..7 if !rows.is_empty() => {
                let (handle, row) = rows.remove(random.usize(..rows.len()));
                assert_eq!(store.take(handle.slot, random.bool(), &mut clock), row);
            }
            7 if seed.is_multiple_of(2) || random.u8(..4) == 0 => {
                levels.push((clock.open(), clock.changed.len(), rows.clone()))
            }
            8 if seed.is_multiple_of(2) || random.u8(..12) == 0 => {
                let (_, changed, before) = levels.last().unwrap();
                clock.changed.drain(changed..).for_each(|_| store.undo());
                rows = before.clone();
            }
            9 if levels.len() > 1 && (seed.is_multiple_of(2) || random.u8(..4) == 0) => {
                let (_, changed, _) = levels.pop().unwrap();
                let outer = levels.last().unwrap().0;
                if clock.changed.len() > changed && !store.merge(outer) {
                    clock.changed.pop();
                }
                clock.reopen(outer);
            }
            _ => {}
        }
        compare(&mut store, &rows, seed);
    }
}

#[test]
fn a_store_agrees_with_a_list_through_changes_undoing_and_merging() {
    (0..300).for_each(change_at_random::<0>);
    (0..1000).for_each(change_at_random::<1>);
    (0..300).for_each(change_at_random::<2>);
}

#[test]
fn a_row_with_a_key_of_its_own_is_changed_in_place_and_frees_its_slot_in_the_end() {
    let (mut store, mut clock) = (Store::<Row, 1>::new(0), Clock::default());
    clock.open();
    let slots = [0, 1, 2].map(|key| store.insert([key, 0], [key], &mut clock).slot);
    store.merge(0);

    clock.open();
    slots.into_iter().for_each(|slot| store.remove(slot, &mut clock));
    assert_eq!(store.insert([0, 1], [0], &mut clock).slot, slots[0]);
    store.merge(0);

    clock.open();
    store.insert([7, 0], [7], &mut clock);
    store.insert([8, 0], [8], &mut clock);
    assert_eq!(store.slots(), 3);
}
