//! N queens, of which none attacks another, in three models.

use chr::Report;
use chr::fd::{Int, Model, Strength, label, vars};
use chr::prelude::*;
use chr::search::Search;
use clap::{Parser, ValueEnum};

chr! {
    handler queens extends chr::fd::fd {
        /// Two queens, by their columns, whose rows are this far apart.
        constraint no_attack(Var<i64>, Var<i64>, distance: i64);

        rules {
            if bound(X) { no_attack(X, Y, D) } <=> { let V = value(X) && exclude(Y, V) && exclude(Y, V - D) && exclude(Y, V + D) } attacks;
            { no_attack(X, X, _) } <=> { false } same_column;
            if bound(Y) { no_attack(X, Y, D) } <=> { no_attack(Y, X, D) } turn;
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Style {
    /// The `no_attack` rule
    Rule,
    /// Three disequalities for each pair
    Pairs,
    /// Three `all_different` at domain strength
    Global,
}

fn model(size: u16, style: Style) -> Result<(Queens, Vec<Int>), chr::Error> {
    let mut board = Queens::new();
    let queens = board.ints("q", size.into(), 1..=size.into())?;
    for (row, &queen) in (0..).zip(&queens) {
        for (distance, &other) in (1..).zip(&queens[row + 1..]) {
            match style {
                Style::Rule => board.no_attack(queen, other, distance)?,
                Style::Pairs => board
                    .require(queen.ne(other) & queen.ne(other + distance) & queen.ne(other - distance))?,
                Style::Global => {}
            }
        }
    }
    if let Style::Global = style {
        for slope in [-1, 0, 1] {
            let lines = (0..)
                .zip(&queens)
                .map(|(row, &queen)| board.define(queen + slope * row))
                .collect::<Result<Vec<_>, _>>()?;
            board.all_different(vars(lines), Strength::Domain)?;
        }
    }
    Ok((board, queens))
}

/// Places queens so that none attacks another
#[derive(Parser)]
#[command(after_help = Report::HELP)]
struct Options {
    #[arg(default_value_t = 8)]
    size: u16,
    #[arg(long, value_enum, default_value_t = Style::Rule)]
    model: Style,
    /// Stops at the first solution
    #[arg(long)]
    first: bool,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (report, rest) = Report::from_command_line()?;
    let options = Options::parse_from(rest);
    let (mut board, queens) = model(options.size, options.model)?;
    report.start(&mut board);
    let mut search = Search::new(&mut board).branch(label(&queens));
    if let Some(solution) = search.next_solution()? {
        for queen in solution.values(&queens) {
            println!(
                "{}",
                (1..=options.size.into())
                    .map(|column| if column == queen { "♛ " } else { "· " })
                    .collect::<String>()
            );
        }
    }
    if !options.first {
        while search.next_solution()?.is_some() {}
        println!("solutions: {}, nodes: {}", search.statistics().solutions, search.statistics().nodes);
    }
    drop(search);
    Ok(report.write(&board, &mut std::io::stdout())?)
}

#[test]
fn each_model_has_the_known_solutions() {
    let count = |size, style| {
        model(size, style)
            .map(|(mut board, queens)| Search::new(&mut board).branch(label(queens)).count().unwrap().found)
            .unwrap()
    };
    for style in [Style::Rule, Style::Pairs, Style::Global] {
        assert_eq!(
            Vec::from_iter((1..=10).map(|size| count(size, style))),
            [1, 0, 0, 2, 10, 4, 40, 92, 352, 724]
        );
        let (mut board, queens) = model(16, style).unwrap();
        let first =
            Search::new(&mut board).branch(label(&queens)).first(|s| s.values(&queens)).unwrap().found;
        assert_eq!(first.unwrap(), [1, 3, 5, 2, 13, 9, 14, 12, 15, 6, 16, 7, 4, 11, 8, 10]);
    }
    assert_eq!(count(12, Style::Rule), 14200);
}
