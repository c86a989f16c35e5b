//! The shortest rulers on which no two pairs of marks are the same distance apart.

use chr::fd::{Fd, Model, Strength, label, vars};
use chr::search::Search;
use clap::Parser;

fn solve(count: u8) -> Result<Vec<Vec<i64>>, chr::Error> {
    let (mut model, longest, last) = (Fd::default(), i64::from(count).pow(2), usize::from(count) - 1);
    let marks = model.ints("mark", count.into(), 0..=longest)?;
    model.require(marks[0].eq(0))?;
    let mut distances = Vec::new();
    for (low, high) in (0..=last).flat_map(|high| (0..high).map(move |low| (low, high))) {
        let distance = model.define(marks[high] - marks[low])?;
        model.require(distance.ge((1..=(high - low) as i64).sum::<i64>()))?;
        distances.push(distance);
    }
    model.all_different(vars(distances), Strength::Bounds)?;
    if last > 1 {
        // A ruler and its mirror image are the same.
        model.require(marks[1].lt(marks[last] - marks[last - 1]))?;
    }
    Ok(Search::new(&mut model)
        .branch(label(&marks))
        .minimize(marks[last])
        .all_optimal(|s| s.values(&marks))?
        .found)
}

/// Finds all the shortest Golomb rulers
#[derive(Parser)]
struct Options {
    #[arg(default_value_t = 7, value_parser = clap::value_parser!(u8).range(1..=30))]
    marks: u8,
}

fn main() -> Result<(), chr::Error> {
    for ruler in solve(Options::parse().marks)? {
        let drawn: String =
            (0..=ruler[ruler.len() - 1]).map(|at| if ruler.contains(&at) { '┬' } else { '─' }).collect();
        println!("{drawn}  {}", ruler.iter().map(i64::to_string).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}

#[test]
fn the_rulers_are_the_known_ones() {
    assert_eq!(solve(5).unwrap(), [[0, 1, 4, 9, 11], [0, 2, 7, 8, 11]]);
    assert_eq!(solve(8).unwrap(), [[0, 1, 4, 9, 15, 22, 32, 34]]);
    // Ten marks take most of a minute without optimisation.
    let ten = (!cfg!(debug_assertions)).then_some((10, 1, 55));
    for (marks, count, length) in [(6, 4, 17), (7, 5, 25)].into_iter().chain(ten) {
        let rulers = solve(marks).unwrap();
        assert_eq!((rulers.len(), rulers[0].last()), (count, Some(&length)));
    }
}
