use super::*;

type Row = (u32, u32);

/// What a reader can tell: each chain in its order.
fn chains(store: &Store<Row, 2>, codes: &[u32]) -> Vec<Vec<(Handle, Row)>> {
    let chain = |index, code| store.chain(index, code).map(|(at, row)| (at, *row)).collect();
    codes.iter().flat_map(|&code| [chain(0, code), chain(1, code)]).collect()
}

fn expected(rows: &[(Handle, Row)], codes: &[u32]) -> Vec<Vec<(Handle, Row)>> {
    let those = |test: &dyn Fn(Row) -> bool| rows.iter().copied().filter(|row| test(row.1)).collect();
    codes.iter().flat_map(|&code| [those(&|row| row.0 == code), those(&|row| row.1 == code)]).collect()
}

#[test]
fn a_store_agrees_with_a_list_through_changes_undoing_and_merging() {
    let codes = [0, 1, 2, 300, 1 << 20, (1 << 31) - 1];
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut store, mut clock) = (Store::<Row, 2>::new(0), Clock::default());
        let mut rows: Vec<(Handle, Row)> = Vec::new();
        let mut levels = vec![(clock.open(), 0, rows.clone())];
        for _ in 0..200 {
            let row = (codes[random.usize(..6)], codes[random.usize(..2)]);
            match random.u32(..10) {
                0..4 => rows.push((store.refill(row, [row.0, row.1], &mut clock), row)),
                4..7 if !rows.is_empty() => {
                    let (handle, row) = rows.remove(random.usize(..rows.len()));
                    assert_eq!(store.take(handle.slot, random.bool(), &mut clock), row);
                }
                7 => levels.push((clock.open(), clock.changed.len(), rows.clone())),
                8 => {
                    let (_, changed, before) = levels.last().unwrap();
                    clock.changed.drain(changed..).for_each(|_| store.undo());
                    rows = before.clone();
                }
                9 if levels.len() > 1 => {
                    let (_, changed, _) = levels.pop().unwrap();
                    let outer = levels.last().unwrap().0;
                    if clock.changed.len() > changed && !store.merge(outer) {
                        clock.changed.pop();
                    }
                    clock.reopen(outer);
                }
                _ => {}
            }
            assert_eq!(chains(&store, &codes), expected(&rows, &codes), "seed {seed}");
            for code in codes {
                assert_eq!(store.step(0, code), store.first(0, code), "seed {seed}");
            }
        }
    }
}
