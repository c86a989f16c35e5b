//! Solves a Sudoku: `cargo run --release --example sudoku -- '53..7....6..195…'`.

use chr::Error;
use chr::fd::{Fd, Model, Strength, VariableOrder, label, vars};
use chr::search::Search;
use clap::Parser;

const PUZZLE: &str = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79";

/// Solves a Sudoku
#[derive(Parser)]
struct Options {
    /// 81 cells, with `.` or `0` for a blank; spaces and box lines are ignored
    #[arg(default_value = PUZZLE, allow_hyphen_values = true)]
    grid: Vec<String>,
}

fn parse(grid: &str) -> Result<Vec<i64>, Error> {
    let is_layout = |c: &char| c.is_whitespace() || "|-+=,\u{feff}".contains(*c) || ('─'..='╿').contains(c);
    let cell = |c: char| match c.to_digit(10) {
        Some(digit) => Ok(digit.into()),
        None if c == '.' => Ok(0),
        None => Err(Error::invalid(format!("{c:?} is no cell; write a digit, or `.` for a blank"))),
    };
    let cells = grid.chars().filter(|c| !is_layout(c)).map(cell).collect::<Result<Vec<_>, _>>()?;
    if cells.len() == 81 {
        Ok(cells)
    } else {
        Err(Error::invalid(format!("a grid has 81 cells, not {}", cells.len())))
    }
}

/// Up to two solutions, which is enough to tell whether there is just one.
fn solve(grid: &str) -> Result<Vec<Vec<i64>>, Error> {
    let mut sudoku = Fd::default();
    let cells = sudoku.ints("cell", 81, 1..=9)?;
    let units: [fn(usize) -> usize; 3] =
        [|cell| cell / 9, |cell| cell % 9, |cell| cell / 27 * 3 + cell % 9 / 3];
    for (unit, number) in units.into_iter().flat_map(|unit| (0..9).map(move |number| (unit, number))) {
        sudoku.all_different(
            vars((0..81).filter(|&cell| unit(cell) == number).map(|cell| cells[cell])),
            Strength::Domain,
        )?;
    }
    for (cell, clue) in cells.iter().zip(parse(grid)?).filter(|(_, clue)| *clue != 0) {
        sudoku.require(cell.eq(clue))?;
    }
    Search::new(&mut sudoku)
        .branch(label(&cells).variables(VariableOrder::FirstFail))
        .solutions(|s| s.values(&cells))
        .take(2)
        .collect()
}

fn draw(cells: &[i64]) -> String {
    let row = |row: &[i64]| {
        row.chunks(3)
            .map(|part| format!("{} {} {}", part[0], part[1], part[2]))
            .collect::<Vec<_>>()
            .join(" │ ")
    };
    let band = |band: &[i64]| band.chunks(9).map(row).collect::<Vec<_>>().join("\n");
    cells.chunks(27).map(band).collect::<Vec<_>>().join("\n──────┼───────┼──────\n")
}

fn main() -> Result<(), Error> {
    match solve(&Options::parse().grid.concat())
        .or_else(|error| if error.is_failure() { Ok(Vec::new()) } else { Err(error) })?
        .as_slice()
    {
        [] => println!("no solution"),
        [only] => println!("{}", draw(only)),
        [first, ..] => println!("{}\nand there are other solutions", draw(first)),
    }
    Ok(())
}

#[test]
fn each_puzzle_has_one_solution() {
    let sparse = "...7.....1...........43.2..........6...5.9.........418....81.....2....5..4....3..";
    let answers = [
        (PUZZLE, "534678912672195348198342567859761423426853791713924856961537284287419635345286179"),
        (sparse, "264715839137892645598436271423178596816549723759623418375281964982364157641957382"),
    ];
    for (puzzle, answer) in answers {
        assert_eq!(solve(puzzle).unwrap(), [parse(answer).unwrap()]);
        assert_eq!(parse(&draw(&parse(puzzle).unwrap())), parse(puzzle));
    }
    assert!(parse("123").is_err() && parse(&PUZZLE.replace('5', "x")).is_err());
}
