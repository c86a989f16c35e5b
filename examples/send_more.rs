//! SEND + MORE = MONEY, as one equation and column by column.

use chr::fd::{Expr, Int, Model, Relation, Strength, label, vars};
use chr::prelude::*;
use chr::search::Search;

chr! {
    handler puzzle extends chr::fd::fd {
        /// `a + b + carry = sum`, each with its lowest digit first.
        constraint adder(a: Vec<Var<i64>>, b: Vec<Var<i64>>, carry: Var<i64>, sum: Vec<Var<i64>>);

        rules {
            variable Var<i64> Out;

            { adder([], [], Carry, [Top]) } <=> { Top = Carry } last_carry;

            { adder([A, As @ ..], [B, Bs @ ..], In, [Sum, Sums @ ..]) } <=> {
                between(Out, 0, 1)
                && linear(vec![(1, A), (1, B), (1, In), (-1, Sum), (-10, Out)], Relation::Eq, 0)
                && adder(As, Bs, Out, Sums)
            } full_adder;
        }
    }
}

fn solve(by_columns: bool) -> Result<Vec<String>, chr::Error> {
    let mut puzzle = Puzzle::new();
    let letters = puzzle.ints("letter", 8, 0..=9)?;
    let [s, e, n, d, m, o, r, y] = std::array::from_fn(|i| letters[i]);
    puzzle.all_different(vars(&letters), Strength::Value)?;
    puzzle.require(s.ne(0) & m.ne(0))?;
    let words: [&[Int]; 3] = [&[s, e, n, d], &[m, o, r, e], &[m, o, n, e, y]];
    if by_columns {
        let [send, more, money] = words.map(|word| vars(word.iter().rev()));
        puzzle.adder(send, more, 0, money)?;
    } else {
        let [send, more, money] =
            words.map(|word| word.iter().fold(Expr::from(0), |high, digit| 10 * high + digit));
        puzzle.require((send + more).eq(money))?;
    }
    let sum = |solution: &Puzzle| {
        let [send, more, money] =
            words.map(|word| solution.values(word).iter().map(i64::to_string).collect::<String>());
        format!("{send} + {more} = {money}")
    };
    Ok(Search::new(&mut puzzle).branch(label(letters)).all(sum)?.found)
}

fn main() -> Result<(), chr::Error> {
    println!("as one equation: {}", solve(false)?.join(", "));
    println!("with carries:    {}", solve(true)?.join(", "));
    Ok(())
}

#[test]
fn there_is_one_solution() {
    for by_columns in [false, true] {
        assert_eq!(solve(by_columns).unwrap(), ["9567 + 1085 = 10652"]);
    }
}
