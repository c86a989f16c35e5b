//! Counts the permutations of a list, each of which is built by `either`.

use chr::prelude::*;
use chr::search::Search;

use super::reverse::{List, Lists};
use super::{Timed, timed};

chr! {
    handler permutations extends lists {
        use List::*;

        constraint permute(Var<List>, Var<List>);
        constraint pick(Var<List>, skipped: Var<List>, Var<List>);

        rules {
            variable Var<List> Others, Rest;

            { permute(List::Nil, Out) } <=> { Out = Nil };
            { permute(L, Out) }         <=> { pick(L, Nil, Out) };

            { pick(List::Nil, _, _) } <=> { false };
            { pick(Cons(H, T), Skipped, Out) } <=> {
                either { Out = Cons(H, Rest) && append(Skipped, T, Others) && permute(Others, Rest) }
                or { pick(T, Cons(H, Skipped), Out) }
            };
        }
    }
}

pub fn rules(size: i64) -> Timed {
    let run = || {
        let mut h = Permutations::new();
        let [list, permuted] = [h.var(), h.var()];
        h.range(1, size, list)?;
        h.permute(list, permuted)?;
        Search::new(&mut h).count()
    };
    timed(run, |outcome| outcome.found as i64)
}

#[test]
fn five_items_have_120_permutations() {
    assert_eq!(rules(5).unwrap().0, 120);
}
