//! Aggregates in ordinary rules.

use std::rc::Rc;
use std::time::Duration;

use chr::prelude::*;
use chr::{Aggregate, Error, ErrorKind};

chr! {
    pub handler credit {
        context log: Vec<(u32, u8)>;
        constraint customer(u32, limit: u8);
        #[removable] constraint invoice(#[key(id)] id: u32, customer: u32, amount: u8);
        constraint reissue(id: u32, amount: u8);

        rules {
            { reissue(Id, New) && invoice(Id, C, _) } <=> { invoice(Id, C, New) };
            if Owed > Limit { customer(C, Limit) && let Owed = sum(Amount for invoice(_, C, Amount)) } ==> {
                log.push((C, Owed))
            } warn;
        }
    }
}

chr! {
    #[plain_plan]
    handler plain_credit extends credit {}
}

#[test]
fn a_rule_fires_again_for_each_new_value() -> Result<(), Error> {
    macro_rules! test {
        ($h:expr) => {{
            let mut h = $h;
            h.invoice(1, 7, 60)?;
            h.customer(7, 50)?;
            h.invoice(2, 8, 99)?;
            h.invoice(3, 7, 10)?;
            h.invoice(4, 7, 0)?;
            h.reissue(3, 10)?;
            h.remove().invoice_by_id(1)?;
            h.invoice(1, 7, 60)?;
            h.batch(|h| h.invoice(5, 7, 1).and(h.invoice(6, 7, 2)))?;
            assert_eq!(h.context(), &[(7, 60), (7, 70), (7, 70), (7, 73)]);
            h.audit()?;
        }};
    }
    test!(Credit::new());
    test!(PlainCredit::new());
    Ok(())
}

#[test]
fn an_overflow_ends_the_call_unless_it_passes_unseen() -> Result<(), Error> {
    let mut h = Credit::new();
    h.customer(7, 255)?;
    h.invoice(1, 7, 200)?;
    let error = h.invoice(2, 7, 100).unwrap_err();
    assert_eq!((error.kind(), error.rule().unwrap().name()), (ErrorKind::Invalid, "warn"));
    h.batch(|h| h.invoice(2, 7, 100).and(h.remove().invoice_by_id(1)))?;
    h.customer(7, 0)?;
    assert_eq!(h.context(), &[(7, 100)]);
    Ok(())
}

#[derive(Clone, Default)]
struct Product<T>(Vec<T>);

impl Aggregate<i64> for Product<i64> {
    type Value = i64;

    fn add(&mut self, item: i64) {
        self.0.push(item);
    }

    fn remove(&mut self, item: i64) {
        let position = self.0.iter().position(|other| *other == item).unwrap();
        self.0.swap_remove(position);
    }

    fn value(&self) -> i64 {
        self.0.iter().product()
    }
}

chr! {
    handler survey {
        context report: String;
        #[removable] constraint point(group: u8, i64, f64);
        #[transient] constraint ask(group: u8, above: i64);

        rules {
            { ask(G, Low)
                && let N = count(point(G, _, _))
                && let Least = min(X for point(G, X, _) if X > Low)
                && let Most = max((Y, X) for point(G, X, Y))
                && let Total = sum(Y for point(G, _, Y))
                && let Wide = sum(1 << (X + 30) for point(G, X, _))
                && let Time = sum(Duration::from_secs(X.unsigned_abs()) for point(G, X, _))
                && let All = collect(X * Low for point(G, X, _))
                && let P = Product(X for point(G, X, _))
            } ==> {
                let Wide: u64 = Wide
                && { report = format!("{N} {Least:?} {Most:?} {Total} {Wide} {Time:?} {} {P}", All.iter().sum::<i64>()); }
            };
        }
    }
}

#[test]
fn each_aggregate_has_the_value_of_its_definition_through_backtracking() {
    for seed in 0..100 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut h = Survey::new();
        let mut marks = Vec::new();
        for _ in 0..60 {
            let (group, x, y) = (random.u8(..2), random.i64(-1..3), f64::from(random.u8(..2)) / 4.0);
            match random.u8(..10) {
                0..3 => h.point(group, x, y).unwrap(),
                3..7 => _ = h.remove().point(group, x, y).unwrap(),
                7 => marks.push(h.checkpoint()),
                8 => marks.last().iter().for_each(|mark| h.backtrack(mark).unwrap()),
                _ => marks.pop().into_iter().for_each(|mark| h.commit(mark).unwrap()),
            }
            h.ask(group, x).unwrap();
            let points: Vec<_> =
                h.store().point().filter(|it| *it.0 == group).map(|it| (*it.2, *it.1)).collect();
            let xs = || points.iter().map(|point| point.1);
            let expected = format!(
                "{} {:?} {:?} {} {} {}s {} {}",
                points.len(),
                xs().filter(|other| *other > x).min(),
                points.iter().max_by(|a, b| a.partial_cmp(b).unwrap()),
                points.iter().fold(0.0, |sum, point| sum + point.0),
                xs().map(|x| 1_u64 << (x + 30)).sum::<u64>(),
                xs().map(i64::abs).sum::<i64>(),
                xs().sum::<i64>() * x,
                xs().product::<i64>(),
            );
            assert_eq!(h.context().replace(" 0ns", " 0s"), expected, "seed {seed}");
        }
    }
}

chr! {
    handler scale {
        context shown: Vec<f64>;
        constraint display();
        #[removable] constraint weight(f64);
        rules { { display() && let W = sum(X for weight(X)) } ==> { shown.push(W) }; }
    }
}

#[test]
fn a_sum_of_floats_does_not_drift() -> Result<(), Error> {
    let mut h = Scale::new();
    h.display()?;
    let weights = [1e100, 0.1, f64::INFINITY, -1e100];
    weights.iter().try_for_each(|&weight| h.weight(weight))?;
    for weight in [f64::INFINITY, 1e100, -1e100, 0.1] {
        h.remove().weight(weight)?;
    }
    assert_eq!(h.context(), &[0.0, 1e100, f64::INFINITY, 0.1, -1e100, 0.1, 0.0]);
    Ok(())
}

chr! {
    handler market<'a, T: Ord + std::hash::Hash> {
        #[removable] constraint offer(#[key(seller)] seller: &'a str, T);
        constraint open();
        constraint cheapest(seller: &'a str);
        constraint sellers(Vec<&'a str>);
        constraint rank(&'a str, usize);

        rules {
            { offer(S, P) && let Some(P) = min(Q for offer(_, Q)) } ==> { cheapest(S) };
            { open() && let All = collect(S for offer(S, _)) }      ==> { sellers(All) };
            { offer(S, P) && let N = count(offer(_, Q) if Q <= P) } ==> { rank(S, N) };
        }
    }
}

#[test]
fn the_items_may_be_generic_or_borrowed_and_the_match_counts_too() -> Result<(), Error> {
    let names = [String::from("a"), String::from("b")];
    let mut h = Market::<Rc<u8>>::new();
    h.offer(&names[0], Rc::new(5))?;
    h.open()?;
    h.offer(&names[1], Rc::new(3))?;
    h.batch(|h| h.remove().offer_by_seller("a").and(h.offer(&names[0], Rc::new(5))))?;
    h.remove().offer_by_seller("b")?;
    assert!(h.store().cheapest().eq(&["a", "b", "a"]));
    assert!(h.store().sellers().map(Vec::len).eq([1, 2, 1]));
    assert!(h.store().rank().map(|(_, rank)| *rank).eq([1, 1, 2, 2, 1]));
    h.audit()
}

chr! {
    handler quorum {
        constraint motion(u32);
        constraint glance(u32);
        constraint vote(u32, Var<bool>);
        constraint cast(u32);
        constraint carried(u32);
        constraint seen(usize);

        rules {
            { cast(M) } <=> { vote(M, _) && try { vote(M, _) && false } else { true } } cast;
            { motion(M) && let 2.. = count(vote(M, _)) } <=> { carried(M) } carry;
            { glance(M) && #[passive] let N = count(vote(M, _)) } ==> { seen(N) };
        }
    }
}

#[test]
fn a_pattern_selects_and_a_trace_says_what_freed_the_match() -> Result<(), Error> {
    let mut h = Quorum::new();
    h.start_trace(100);
    h.motion(1)?;
    h.cast(1)?;
    h.glance(1)?;
    assert_eq!(h.store().carried().count(), 0);
    h.cast(1)?;
    assert!(h.store().seen().eq(&[1]));
    let why = h.why("carried(1)").unwrap();
    assert!(why.contains("rule `cast`") && why.contains("motion(1) is freed for `carry`"), "{why}");
    Ok(())
}
