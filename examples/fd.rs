//! A whole finite-domain solver, in rules alone. `chr::fd` is the same idea, grown up.
//!
//! It solves X ∈ {2, 3}, Y ∈ {1, 2}, X ≤ Y by propagation, and then n queens by search. To step through both:
//!
//! ```text
//! cargo run --example fd -- 4 --html run.html
//! ```

use chr::Report;
use chr::prelude::*;
use chr::search::Search;
use clap::Parser;

/// The values that pass a test.
fn those(values: &[i64], test: impl Fn(i64) -> bool) -> Vec<i64> {
    values.iter().copied().filter(|&value| test(value)).collect()
}

chr! {
    handler fd {
        /// `low` ≤ `x` ≤ `high`.
        constraint within(x: Var<i64>, low: i64, high: i64);
        /// `x` is one of these values, which are in ascending order.
        constraint one_of(x: Var<i64>, values: Vec<i64>);
        /// `x` ≤ `y` + `offset`.
        constraint le(x: Var<i64>, y: Var<i64>, offset: i64);
        /// `x` < `y`.
        constraint lt(x: Var<i64>, y: Var<i64>);
        /// `x` ≠ `y` + `offset`.
        constraint ne(x: Var<i64>, y: Var<i64>, offset: i64);
        /// Tries the values of each variable in turn.
        #[transient] constraint label(variables: Vec<Var<i64>>);

        // Intervals.
        rules {
            if Low > High { within(_, Low, High) }     <=> { false }                          empty_interval;
            { within(X, V, V) }                        <=> { X = V }                          one_value;
            if bound(X) { within(X, Low, High) }       <=> { (Low..=High).contains(&value(X)) } in_interval;
            { within(X, A, B) && within(X, C, D) }     <=> { within(X, A.max(C), B.min(D)) }  intersect_intervals;
        }

        // Enumerated domains. Each has an interval too, and the two keep each other tight.
        rules {
            { one_of(_, []) }                  <=> { false }                                  empty_set;
            if bound(X) { one_of(X, Vs) }      <=> { Vs.contains(&value(X)) }                 in_set;
            { one_of(X, Vs) && one_of(X, Ws) } <=> { one_of(X, those(&Vs, |v| Ws.contains(&v))) } intersect_sets;

            if Vs.iter().any(|&v| v < Low || High < v) { within(X, Low, High) &/& one_of(X, Vs) }
            <=> { one_of(X, those(&Vs, |v| Low <= v && v <= High)) } trim;

            { one_of(X, Vs) } ==> { within(X, Vs[0], Vs[Vs.len() - 1]) } hull;
        }

        // ≤ and < move the bounds.
        rules {
            { lt(X, Y) } <=> { le(X, Y, -1) } strict;

            if bound(X) { le(X, Y, C) } <=> { within(Y, value(X) - C, i64::MAX) } lower_known;
            if bound(Y) { le(X, Y, C) } <=> { within(X, i64::MIN, value(Y) + C) } upper_known;

            if High > Most.saturating_add(C) { le(X, Y, C) && within(Y, _, Most) &/& within(X, Low, High) }
            <=> { within(X, Low, Most + C) } lower_the_maximum;

            if Low < Least.saturating_sub(C) { le(X, Y, C) && within(X, Least, _) &/& within(Y, Low, High) }
            <=> { within(Y, Least - C, High) } raise_the_minimum;
        }

        // ≠ waits until one side has a value, and takes that from the other.
        rules {
            if bound(X) && bound(Y) { ne(X, Y, C) } <=> { value(X) != value(Y) + C } differ;
            if bound(X) { ne(X, Y, C) }             <=> { ne(Y, X, -C) }             turn;

            if let Taken = value(Y) + C { ne(X, Y, C) && one_of(X, Vs) }
            <=> { one_of(X, those(&Vs, |v| v != Taken)) } remove;
        }

        // Search. `choose` leaves a choice, whose branches a `Search` tries.
        rules {
            if bound(X) { label([X, Rest @ ..]) } <=> { label(Rest.to_vec()) } labelled;

            { within(X, Low, High) &/& label([X, Rest @ ..]) }
            <=> { let Others = Rest.to_vec() && choose V in Low..=High { X = V && label(Others.clone()) } } label;
        }

        goal ordered {
            variable Var<i64> X, Y;
            one_of(X, vec![2, 3]) && one_of(Y, vec![1, 2]) && le(X, Y, 0)
        }
    }
}

/// Posts a queen for each row, as the number of her column.
fn queens(solver: &mut Fd, size: i64) -> Result<Vec<Var<i64>>, chr::Error> {
    let queens: Vec<Var<i64>> = (1..=size).map(|row| solver.named_var(&format!("Q{row}"))).collect();
    for (row, &queen) in queens.iter().enumerate() {
        solver.one_of(queen, (1..=size).collect())?;
        for (distance, &above) in (1..).zip(queens[..row].iter().rev()) {
            for offset in [-distance, 0, distance] {
                solver.ne(queen, above, offset)?;
            }
        }
    }
    solver.label(queens.clone())?;
    Ok(queens)
}

/// Solves a small problem by propagation, and then places queens so that none attacks another
#[derive(Parser)]
#[command(after_help = Report::HELP)]
struct Options {
    #[arg(default_value_t = 8)]
    queens: u8,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (report, rest) = Report::from_command_line()?;
    let size = Options::parse_from(rest).queens.into();
    let mut solver = Fd::new();
    report.start(&mut solver);

    solver.ordered()?;
    println!("{solver}\n");

    let queens = queens(&mut solver, size)?;
    let columns = |solver: &Fd| Vec::from_iter(queens.iter().filter_map(|&queen| solver.value(queen)));
    match Search::new(&mut solver).first(columns)?.found {
        Some(columns) => {
            for queen in columns {
                let squares = (1..=size).map(|column| if column == queen { "♛ " } else { "· " });
                println!("{}", String::from_iter(squares));
            }
        }
        None => println!("{size} queens cannot be placed"),
    }
    Ok(report.write(&solver, &mut std::io::stdout())?)
}

#[test]
fn propagation_finds_that_both_are_two() {
    let mut solver = Fd::new();
    solver.ordered().unwrap();
    assert_eq!(solver.to_string(), "X = 2\nY = 2");
}

#[test]
fn search_finds_the_known_numbers_of_placements() {
    let count = |size| {
        let mut solver = Fd::new();
        queens(&mut solver, size).unwrap();
        Search::new(&mut solver).count().unwrap().found
    };
    assert_eq!(Vec::from_iter((1..=8).map(count)), [1, 0, 0, 2, 10, 4, 40, 92]);
}

#[test]
fn three_ascending_values_of_six_can_be_chosen_in_twenty_ways() {
    let mut solver = Fd::new();
    let x: [Var<i64>; 3] = [solver.var(), solver.var(), solver.var()];
    x.iter().for_each(|&x| solver.within(x, 1, 6).unwrap());
    x.windows(2).for_each(|pair| solver.lt(pair[0], pair[1]).unwrap());
    solver.label(x.into()).unwrap();
    assert_eq!(Search::new(&mut solver).count().unwrap().found, 20);
}
