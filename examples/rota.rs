//! A week's rota that cannot meet everyone's wishes, and the few wishes that are to blame.

use chr::fd::{Expr, Fd, Int, Model, Nogoods, label};
use chr::search::{Search, conflict};

const ANN: i64 = 0;
const BO: i64 = 1;
const CY: i64 = 2;

#[derive(Debug, PartialEq)]
enum Wish {
    Away { who: i64, day: usize },
    AtMost { who: i64, days: i64 },
    NeverTwoDaysRunning { who: i64 },
}

const WISHES: [Wish; 9] = [
    Wish::Away { who: ANN, day: 0 },
    Wish::AtMost { who: BO, days: 3 },
    Wish::Away { who: ANN, day: 3 },
    Wish::NeverTwoDaysRunning { who: CY },
    Wish::Away { who: BO, day: 4 },
    Wish::Away { who: CY, day: 6 },
    Wish::Away { who: BO, day: 3 },
    Wish::AtMost { who: ANN, days: 3 },
    Wish::Away { who: ANN, day: 4 },
];

fn grant(rota: &mut Fd, on_duty: &[Int], wish: &Wish) -> Result<(), chr::Error> {
    match *wish {
        Wish::Away { who, day } => rota.require(on_duty[day].ne(who)),
        Wish::AtMost { who, days } => {
            rota.require(on_duty.iter().map(|day| Expr::from(day.eq(who))).sum::<Expr>().le(days))
        }
        Wish::NeverTwoDaysRunning { who } => {
            on_duty.windows(2).try_for_each(|days| rota.require(days[0].ne(who) | days[1].ne(who)))
        }
    }
}

fn to_blame(wishes: &[Wish]) -> Result<Option<Vec<&Wish>>, chr::Error> {
    let mut rota = Fd::default();
    let on_duty = rota.ints("on_duty", 7, [ANN, BO, CY])?;
    let has_solution = |rota: &mut Fd| {
        let search = Search::new(rota).branch(label(&on_duty)).learn(Nogoods::new());
        Ok(search.first(|_| ())?.found.is_some())
    };
    conflict(&mut rota, wishes, |rota, wish| grant(rota, &on_duty, wish), has_solution)
}

fn main() -> Result<(), chr::Error> {
    match to_blame(&WISHES)? {
        Some(wishes) => println!("one of these must go: {wishes:#?}"),
        None => println!("every wish can be met"),
    }
    Ok(())
}

/// Only Cy is there on days 3 and 4, and does not work two days running.
#[test]
fn five_wishes_are_to_blame() {
    assert_eq!(to_blame(&WISHES).unwrap().unwrap(), [2, 3, 4, 6, 8].map(|wish| &WISHES[wish]));
    assert_eq!(to_blame(&WISHES[..8]).unwrap(), None);
}
