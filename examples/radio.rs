//! Gives radio masts their channels, within as narrow a band as can be.
//!
//! The one constraint is written as rules, and a search that learns needs nothing more of it.

use std::time::Instant;

use chr::fd::{Model, Nogoods, label};
use chr::prelude::*;
use chr::search::Search;

chr! {
    handler radio extends chr::fd::fd {
        /// Two channels differ by at least this gap.
        constraint apart(Var<i64>, Var<i64>, gap: i64);

        rules {
            if bound(X) { apart(X, Y, Gap) } <=> { for offset in 1 - Gap..Gap { exclude(Y, value(X) + offset) } } clear;
            if bound(Y) { apart(X, Y, Gap) } <=> { apart(Y, X, Gap) } turn;
        }
    }
}

/// Where each mast stands, in kilometres.
#[rustfmt::skip]
const MASTS: [(i64, i64); 11] = [
    (12, 19), (30, 15), (33, 21), (9, 24), (28, 4), (14, 6),
    (20, 12), (23, 15), (18, 16), (22, 9), (25, 12),
];

/// The nearer two masts are, the more their channels must differ.
fn gap((x1, y1): (i64, i64), (x2, y2): (i64, i64)) -> i64 {
    match (x1 - x2).abs() + (y1 - y2).abs() {
        0..=6 => 2,
        7..=13 => 1,
        _ => 0,
    }
}

/// The best channels, and the nodes that it took to prove them so.
fn plan(learns: bool) -> Result<(Vec<i64>, u64), chr::Error> {
    let mut radio = Radio::new();
    let channels = radio.ints("channel", MASTS.len(), 1..=12)?;
    let highest = radio.int("highest", 1..=12)?;
    for (mast, &channel) in channels.iter().enumerate() {
        radio.require(channel.le(highest))?;
        for other in 0..mast {
            let gap = gap(MASTS[mast], MASTS[other]);
            if gap > 0 {
                radio.apart(channel, channels[other], gap)?;
            }
        }
    }

    let mut search = Search::new(&mut radio).branch(label(&channels)).minimize(highest);
    if learns {
        search = search.learn(Nogoods::new());
    }
    let outcome = search.best(|solution| solution.values(&channels))?;
    Ok((outcome.found.ok_or(chr::Error::failure())?, outcome.statistics.nodes))
}

fn main() -> Result<(), chr::Error> {
    for (learns, title) in [(true, "with learning"), (false, "without")] {
        let start = Instant::now();
        let (channels, nodes) = plan(learns)?;
        println!("{title}: {channels:?} after {nodes} nodes and {:.1?}", start.elapsed());
    }
    Ok(())
}

#[test]
fn learning_finds_as_good_a_plan_in_a_tenth_of_the_nodes() {
    let [(learnt, few), (plain, many)] = [true, false].map(|learns| plan(learns).unwrap());
    for (a, b) in (0..MASTS.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert!((learnt[a] - learnt[b]).abs() >= gap(MASTS[a], MASTS[b]));
    }
    assert_eq!(learnt.iter().max(), plain.iter().max());
    assert!(10 * few <= many, "{few} and {many}");
}
