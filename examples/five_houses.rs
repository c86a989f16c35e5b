//! Who owns the zebra? Each variable is the number of a house.

use chr::fd::{Int, Model, Strength, label, vars};
use chr::prelude::*;
use chr::search::Search;

chr! {
    handler street extends chr::fd::fd {
        constraint next_to(Var<i64>, Var<i64>);

        rules {
            { next_to(X, X) }             <=> { false };
            if bound(X) { next_to(X, Y) } <=> { dom(Y, [value(X) - 1, value(X) + 1].into()) };
            if bound(Y) { next_to(X, Y) } <=> { next_to(Y, X) };
        }
    }
}

const GROUPS: [[&str; 5]; 5] = [
    ["English", "Spaniard", "Japanese", "Italian", "Norwegian"],
    ["green", "red", "yellow", "blue", "white"],
    ["painter", "diplomat", "violinist", "doctor", "sculptor"],
    ["dog", "zebra", "fox", "snails", "horse"],
    ["juice", "water", "tea", "coffee", "milk"],
];

fn solve() -> Result<Vec<[Vec<i64>; 5]>, chr::Error> {
    let mut street = Street::new();
    let mut all: Vec<Int> = Vec::new();
    for group in GROUPS {
        let houses = group.iter().map(|name| street.int(*name, 1..=5)).collect::<Result<Vec<_>, _>>()?;
        street.all_different(vars(&houses), Strength::Value)?;
        all.extend(houses);
    }
    let groups: [[Int; 5]; 5] =
        std::array::from_fn(|group| std::array::from_fn(|item| all[5 * group + item]));
    let [english, spaniard, japanese, italian, norwegian] = groups[0];
    let [green, red, yellow, blue, white] = groups[1];
    let [painter, diplomat, violinist, doctor, sculptor] = groups[2];
    let [dog, _zebra, fox, snails, horse] = groups[3];
    let [juice, _water, tea, coffee, milk] = groups[4];

    street.require(norwegian.eq(1) & milk.eq(3) & green.eq(white + 1))?;
    street.require(english.eq(red) & spaniard.eq(dog) & japanese.eq(painter) & italian.eq(tea))?;
    street.require(violinist.eq(juice) & green.eq(coffee) & sculptor.eq(snails) & diplomat.eq(yellow))?;
    street.next_to(fox, doctor)?;
    street.next_to(horse, diplomat)?;
    street.next_to(norwegian, blue)?;
    Ok(Search::new(&mut street)
        .branch(label(all))
        .all(|solution| groups.map(|group| solution.values(group)))?
        .found)
}

fn main() -> Result<(), chr::Error> {
    for solution in solve()? {
        for house in 1..=5 {
            let facts =
                GROUPS.iter().flatten().zip(solution.iter().flatten()).filter(|(_, at)| **at == house);
            println!(
                "{house}  {}",
                facts.map(|(name, _)| format!("{name:11}")).collect::<String>().trim_end()
            );
        }
    }
    Ok(())
}

#[test]
fn there_is_one_solution() {
    assert_eq!(
        solve().unwrap(),
        [[[3, 4, 5, 2, 1], [5, 3, 1, 2, 4], [5, 1, 4, 2, 3], [4, 5, 1, 3, 2], [4, 1, 2, 5, 3]]]
    );
}
