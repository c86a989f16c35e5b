//! Puts 1..=N in three boxes so that no box holds x, y and x + y.

use chr::fd::{Fd, Model, label};
use chr::search::Search;
use clap::Parser;

fn solve(size: usize) -> Result<Vec<Vec<i64>>, chr::Error> {
    let mut model = Fd::default();
    let boxes = model.ints("box", size, 1..=3)?;
    for (x, y) in (1..=size).flat_map(|x| (x..=size - x).map(move |y| (x, y))) {
        model.require(boxes[x - 1].ne(boxes[y - 1]) | boxes[x - 1].ne(boxes[x + y - 1]))?;
    }
    Ok(Search::new(&mut model).branch(label(&boxes)).all(|solution| solution.values(&boxes))?.found)
}

/// Splits the numbers from 1 into three sum-free sets
#[derive(Parser)]
struct Options {
    #[arg(default_value_t = 13)]
    size: usize,
}

fn main() -> Result<(), chr::Error> {
    let solutions = solve(Options::parse().size)?;
    if let Some(first) = solutions.first() {
        for number in 1..=3 {
            println!(
                "box {number}: {:?}",
                (1..).zip(first).filter(|(_, at)| **at == number).map(|(x, _)| x).collect::<Vec<u32>>()
            );
        }
    }
    println!("solutions: {}", solutions.len());
    Ok(())
}

#[test]
fn thirteen_is_the_most() {
    assert_eq!([13, 14].map(|size| solve(size).unwrap().len()), [18, 0]);
}
