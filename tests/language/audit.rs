//! `audit` must find each kind of missed match. That it finds no others is part of every `answer`.

use chr::ErrorKind;
use chr::prelude::*;

chr! {
    handler credit {
        context is_open: bool;

        constraint order(u32);
        constraint overdue(#[key] u32);
        constraint paid(u32);
        constraint visitor(u32);
        constraint offer(u32);
        constraint coupon(u32);

        rules {
            #[allow(stale_lookup)]
            if lookup().overdue(C).next().is_none() { order(C) } <=> { true } release;
            { paid(C) && #[passive] overdue(C) }                 <=> { true } settle;
            if is_open { visitor(_) }                            ==> { true } greet;
            { offer(C) && #[passive] coupon(C) }                 ==> { true } discount;
        }
    }
}

#[track_caller]
fn missed(h: &Credit) -> (&'static str, String) {
    let error = h.audit().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MissedMatch);
    let message = error.to_string();
    let constraints =
        message.strip_prefix("a match was missed: ").unwrap().split(", in rule").next().unwrap();
    (error.rule().unwrap().name(), constraints.to_owned())
}

#[test]
fn it_finds_a_stale_look_up() {
    let mut h = Credit::new();
    h.overdue(1).and(h.order(1)).and(h.audit()).and(h.paid(1)).unwrap();
    assert_eq!(missed(&h), ("release", "order(1)".to_owned()));
}

#[test]
fn it_finds_a_wrong_passive_head() {
    let mut h = Credit::new();
    h.paid(1).and(h.overdue(2)).and(h.audit()).and(h.overdue(1)).unwrap();
    assert_eq!(missed(&h), ("settle", "paid(1) && overdue(1)".to_owned()));
}

#[test]
fn it_tells_a_propagation_that_has_fired_from_one_that_has_not() {
    let mut h = Credit::with_context(true);
    h.visitor(1).and(h.coupon(1)).and(h.offer(1)).and(h.offer(2)).and(h.audit()).unwrap();

    let mut late = h.clone();
    late.coupon(2).unwrap();
    assert_eq!(missed(&late), ("discount", "offer(2) && coupon(2)".to_owned()));

    *h.context_mut() = false;
    h.visitor(2).and(h.audit()).unwrap();
    *h.context_mut() = true;
    assert_eq!(missed(&h), ("greet", "visitor(2)".to_owned()));
}
