//! Under learning, a narrowing that depends on an aggregate or a derived constraint has no known reason.

use chr::fd::{Fd, Model, Nogoods, label};
use chr::prelude::*;
use chr::search::Search;

chr! {
    handler shifts extends Fd {
        constraint works(person: u8, Var<i64>);
        constraint on_duty(person: u8);
        constraint budget(Var<i64>);
        #[derived] constraint has_neighbours();

        rules {
            { works(P, 1) } ==> { on_duty(P) };
            { budget(B) && let N = count(on_duty(_)) } ==> { between(B, N as i64, 9) };

            if Q == P + 1 { on_duty(P) && on_duty(Q) } ==> { has_neighbours() };
            { budget(B) && has_neighbours() } ==> { exclude(B, 2) };
        }
    }
}

#[test]
fn learning_loses_no_solution() -> Result<(), chr::Error> {
    let allows = |duties: u32, budget: u32| {
        duties.count_ones() <= budget && (duties & duties >> 1 == 0 || budget != 2)
    };
    let expected =
        (0..1 << 6).map(|duties| (0..=3).filter(|&budget| allows(duties, budget)).count()).sum::<usize>();

    let mut model = Shifts::new();
    let budget = model.int("budget", 0..=3)?;
    let people = model.ints("works", 6, 0..=1)?;
    model.budget(budget)?;
    (0..).zip(&people).try_for_each(|(number, person)| model.works(number, *person))?;

    for order in [[vec![budget], people.clone()], [people.clone(), vec![budget]]] {
        let search = Search::new(&mut model).branch(label(order.concat())).learn(Nogoods::new());
        assert_eq!(search.count()?.found, expected as u64);
    }
    Ok(())
}
