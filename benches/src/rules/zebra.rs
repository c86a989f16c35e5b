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
                member(House(var(Red), var(English), fresh(), fresh(), fresh()), S)
                && member(House(fresh(), var(Spanish), var(Dog), fresh(), fresh()), S)
                && member(House(var(Green), fresh(), fresh(), var(Coffee), fresh()), S)
                && member(House(fresh(), var(Ukrainian), fresh(), var(Tea), fresh()), S)
                && left_of(
                    House(var(Ivory), fresh(), fresh(), fresh(), fresh()),
                    House(var(Green), fresh(), fresh(), fresh(), fresh()),
                    S,
                )
                && member(House(fresh(), fresh(), var(Snails), fresh(), var(OldGold)), S)
                && member(House(var(Yellow), fresh(), fresh(), fresh(), var(Kools)), S)
                && let Middle = House(fresh(), fresh(), fresh(), var(Milk), fresh())
                && let First = House(fresh(), var(Norwegian), fresh(), fresh(), fresh())
                && S[2] = Middle
                && S[0] = First
                && next_to(
                    House(fresh(), fresh(), fresh(), fresh(), var(Chesterfield)),
                    House(fresh(), fresh(), var(Fox), fresh(), fresh()),
                    S,
                )
                && next_to(
                    House(fresh(), fresh(), fresh(), fresh(), var(Kools)),
                    House(fresh(), fresh(), var(Horse), fresh(), fresh()),
                    S,
                )
                && member(House(fresh(), fresh(), fresh(), var(Juice), var(LuckyStrike)), S)
                && member(House(fresh(), var(Japanese), fresh(), fresh(), var(Parliament)), S)
                && next_to(
                    House(fresh(), var(Norwegian), fresh(), fresh(), fresh()),
                    House(var(Blue), fresh(), fresh(), fresh(), fresh()),
                    S,
                )
                && member(House(fresh(), fresh(), var(Zebra), fresh(), fresh()), S)
                && member(House(fresh(), fresh(), fresh(), var(Water), fresh()), S)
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
