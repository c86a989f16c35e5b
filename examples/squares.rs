//! Packs nine squares of different sizes into a 33 × 32 rectangle, with no room to spare.

use chr::fd::{Fd, Model, Task, VariableOrder, label, vars};
use chr::search::Search;

const SIDES: [i64; 9] = [18, 15, 14, 10, 9, 8, 7, 4, 1];
const WIDTH: i64 = 33;
const HEIGHT: i64 = 32;

/// The corner of each square.
fn pack() -> Result<Option<Vec<Vec<i64>>>, chr::Error> {
    let mut model = Fd::default();
    let mut squares = Vec::new();
    for side in SIDES {
        let corner = [
            model.int(format!("x{side}"), 0..=WIDTH - side)?,
            model.int(format!("y{side}"), 0..=HEIGHT - side)?,
        ];
        squares.push(model.rectangle(corner, [side, side])?);
    }
    model.no_overlap(squares.clone())?;
    // This follows from the above, but prunes much sooner: no line crosses more than fits on it.
    let sides = vars(squares.iter().map(|square| square.width));
    model.cumulative(
        squares.iter().map(|square| Task { start: square.x, duration: square.width }).collect(),
        sides.clone(),
        HEIGHT,
    )?;
    model.cumulative(
        squares.iter().map(|square| Task { start: square.y, duration: square.height }).collect(),
        sides,
        WIDTH,
    )?;

    let [xs, ys] =
        [label(squares.iter().map(|square| square.x)), label(squares.iter().map(|square| square.y))]
            .map(|it| it.variables(VariableOrder::Smallest));
    let corners = |packing: &Fd| squares.iter().map(|square| packing.values([square.x, square.y])).collect();
    Ok(Search::new(&mut model).branch(xs).branch(ys).first(corners)?.found)
}

/// The sides of the squares that cover a cell.
fn covering(corners: &[Vec<i64>], x: i64, y: i64) -> Vec<i64> {
    let covers = |(side, corner): &(i64, &Vec<i64>)| {
        (corner[0]..corner[0] + side).contains(&x) && (corner[1]..corner[1] + side).contains(&y)
    };
    SIDES.into_iter().zip(corners).filter(covers).map(|(side, _)| side).collect()
}

fn main() -> Result<(), chr::Error> {
    let corners = pack()?.ok_or(chr::Error::failure())?;
    for y in 0..HEIGHT {
        let letters =
            (0..WIDTH).flat_map(|x| covering(&corners, x, y)).map(|side| char::from(b'@' + side as u8));
        println!("{}", letters.flat_map(|letter| [letter, ' ']).collect::<String>());
    }
    Ok(())
}

#[test]
fn each_cell_is_covered_once() {
    let corners = pack().unwrap().unwrap();
    assert!((0..WIDTH).all(|x| (0..HEIGHT).all(|y| covering(&corners, x, y).len() == 1)));
}
