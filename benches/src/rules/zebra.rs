//! The five houses, solved by choice and unification alone. Each round searches the whole tree.

use chr::prelude::*;
use chr::search::Search;

use super::{Timed, timed};

#[derive(Clone, Debug, Term)]
#[rustfmt::skip]
enum Fact {
    Red, Green, Ivory, Yellow, Blue,
    English, Spanish, Ukrainian, Norwegian, Japanese,
    Dog, Snails, Fox, Horse, Zebra,
    Coffee, Tea, Milk, Juice, Water,
    OldGold, Kools, Chesterfield, LuckyStrike, Parliament,
}

/// Its colour, owner, pet, drink and brand.
#[derive(Clone, Debug, Term)]
struct House(Var<Fact>, Var<Fact>, Var<Fact>, Var<Fact>, Var<Fact>);

type Street = [Var<House>; 5];

chr! {
    handler puzzle {
        use Fact::*;

        constraint clues(Street);
        constraint member(Var<House>, Street);
        constraint left_of(Var<House>, Var<House>, Street);
        constraint next_to(Var<House>, Var<House>, Street);

        rules {
            { member(H, S) }     <=> { choose i in 0..5 { H = S[i] } };
            { left_of(L, R, S) } <=> { choose i in 0..4 { L = S[i] && R = S[i + 1] } };
            { next_to(A, B, S) } <=> {
                choose (i, j) in [(0, 1), (1, 0), (1, 2), (2, 1), (2, 3), (3, 2), (3, 4), (4, 3)] {
                    A = S[i] && B = S[j]
                }
            };

            { clues(S) } <=> {
                member(House(Red, English, _, _, _), S)
                && member(House(_, Spanish, Dog, _, _), S)
                && member(House(Green, _, _, Coffee, _), S)
                && member(House(_, Ukrainian, _, Tea, _), S)
                && left_of(
                    House(Ivory, _, _, _, _),
                    House(Green, _, _, _, _),
                    S,
                )
                && member(House(_, _, Snails, _, OldGold), S)
                && member(House(Yellow, _, _, _, Kools), S)
                && let Middle = House(_, _, _, Milk, _)
                && let First = House(_, Norwegian, _, _, _)
                && S[2] = Middle
                && S[0] = First
                && next_to(
                    House(_, _, _, _, Chesterfield),
                    House(_, _, Fox, _, _),
                    S,
                )
                && next_to(
                    House(_, _, _, _, Kools),
                    House(_, _, Horse, _, _),
                    S,
                )
                && member(House(_, _, _, Juice, LuckyStrike), S)
                && member(House(_, Japanese, _, _, Parliament), S)
                && next_to(
                    House(_, Norwegian, _, _, _),
                    House(Blue, _, _, _, _),
                    S,
                )
                && member(House(_, _, Zebra, _, _), S)
                && member(House(_, _, _, Water, _), S)
            };
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut solutions = 0;
        for _ in 0..size {
            let mut puzzle = Puzzle::new();
            let street = [(); 5].map(|()| puzzle.var());
            puzzle.clues(street)?;
            solutions += Search::new(&mut puzzle).count()?.found as i64;
        }
        Ok(solutions)
    };
    timed(run, |solutions| solutions)
}
