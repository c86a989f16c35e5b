//! Shortest paths. The agenda is the priority queue.

use chr::prelude::*;

type Town = &'static str;

chr! {
    handler dijkstra {
        constraint road(from: Town, to: Town, length: u32);
        constraint shortest(#[key] town: Town, distance: u32, via: Town);
        #[deferred(priority = distance)]
        constraint reach(town: Town, distance: u32, via: Town);

        rules {
            { shortest(Town, _, _) &/& reach(Town, _, _) }     <=> { true } settled;
            { reach(Town, D, Via) }                            <=> { shortest(Town, D, Via) } settle;
            { shortest(Town, D, _) && road(Town, Next, More) } ==> { reach(Next, D + More, Town) } relax;
        }
    }
}

const ROADS: [(Town, Town, u32); 7] = [
    ("Ash", "Birch", 7),
    ("Ash", "Cedar", 9),
    ("Ash", "Fir", 14),
    ("Birch", "Elm", 15),
    ("Cedar", "Elm", 11),
    ("Cedar", "Fir", 2),
    ("Fir", "Oak", 9),
];

fn from(start: Town) -> Result<Dijkstra, chr::Error> {
    let mut map = Dijkstra::new();
    for (a, b, length) in ROADS {
        map.road(a, b, length)?;
        map.road(b, a, length)?;
    }
    map.reach(start, 0, start).map(|()| map)
}

fn main() -> Result<(), chr::Error> {
    let map = from("Ash")?;
    for (town, distance, _) in map.store().shortest() {
        let previous =
            |town: &Town| map.lookup().shortest(*town).map(|(.., via)| *via).find(|via| via != town);
        let route: Vec<_> = std::iter::successors(Some(*town), previous).collect();
        println!("{distance:>3}  {}", route.join(" ← "));
    }
    Ok(())
}

#[test]
fn a_detour_can_be_shorter() {
    let map = from("Ash").unwrap();
    assert_eq!(map.lookup().shortest("Fir").collect::<Vec<_>>(), [(&"Fir", &(9 + 2), &"Cedar")]);
    assert_eq!(map.lookup().shortest("Oak").collect::<Vec<_>>(), [(&"Oak", &(9 + 2 + 9), &"Fir")]);
}

#[test]
fn the_order_of_the_roads_does_not_matter() -> Result<(), chr::check::Finding> {
    let distances = |roads: &Dijkstra| {
        let mut map = roads.clone();
        map.reach("Ash", 0, "Ash").unwrap();
        ROADS.map(|(_, town, _)| map.lookup().shortest(town).next().map(|(_, distance, _)| *distance))
    };
    chr::check(&Dijkstra::new())
        .calls(ROADS, |map, &(a, b, length)| map.road(a, b, length))
        .answer(distances)
        .run()
}
