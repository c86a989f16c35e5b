//! `try`.

use chr::ErrorKind;
use chr::prelude::*;

use crate::answer;

chr! {
    handler heap {
        context tries: u32;
        constraint cell(u8);
        constraint take(u8);
        constraint positive(Var<i8>);
        constraint fits(Var<i8>, i8);
        constraint nested(Var<i8>);
        constraint smash(u8);
        constraint peek(Var<i8>);
        constraint countdown(u32);
        constraint outcome(&'static str, i8);
        #[deferred] constraint later(bool);

        rules {
            { take(K) && cell(K) }           <=> { true };
            if value(X) <= 0 { positive(X) } <=> { false };
            { smash(K) && cell(K) }          <=> { false };
            { smash(0) }                     <=> { try { smash(1) } else { take(1) && outcome("whole", 0) } };
            { later(Fine) }                  <=> { Fine && outcome("later", 0) };

            { fits(X, N) } <=> {
                try { tries += 1 && take(1) && later(true) && let Twice = 2 * N && X = N }
                then { outcome("fine", Twice) }
                else { outcome("mismatch", N) }
            } fit;

            { nested(X) } <=> {
                try {
                    try { X = 0 } else try { let Some(_) = None::<u8> } else { X = 5 }
                    && try { true } then { Err(chr::Error::failure()) } else { outcome("unreached", 0) }
                } else { outcome("outer", 0) }
            };

            { peek(X) }            <=> { try { value(X) > 0 } else { true } };
            { countdown(N @ 1..) } <=> { try { N % 2 == 0 } then { countdown(N - 1) } else { countdown(N - 1) } };
        }
    }
}

fn heap() -> (Heap, Var<i8>) {
    let mut h = Heap::new();
    let x = h.named_var("X");
    h.cell(1).and(h.positive(x)).unwrap();
    (h, x)
}

#[test]
fn a_block_that_succeeds_stays_and_then_sees_its_names() {
    let (mut h, x) = heap();
    h.fits(x, 3).unwrap();
    assert_eq!(answer(&h), r#"X = 3, positive(3), outcome("fine", 6), outcome("later", 0)"#);
}

#[test]
fn a_failure_in_what_it_wakes_undoes_all_but_the_context() {
    let (mut h, x) = heap();
    h.fits(x, -3).unwrap();
    assert_eq!(answer(&h), r#"cell(1), positive(X), outcome("mismatch", -3)"#);
    assert_eq!(*h.context::<u32>(), 1);
}

#[test]
fn a_failure_in_then_goes_to_the_try_around() {
    let (mut h, x) = heap();
    h.nested(x).unwrap();
    assert_eq!(answer(&h), r#"cell(1), positive(X), outcome("outer", 0)"#);
}

#[test]
fn the_heads_of_a_rule_that_only_fails_are_there_afterwards() {
    let (mut h, _) = heap();
    h.start_trace(100);
    assert_eq!(h.smash(1).unwrap_err().kind(), ErrorKind::Failure);
    assert_eq!(answer(&h), "cell(1), positive(X)");
    h.smash(0).unwrap();
    assert_eq!(answer(&h), r#"positive(X), outcome("whole", 0)"#);
}

#[test]
fn a_misuse_or_a_limit_ends_the_call() {
    let (mut h, x) = heap();
    assert_eq!(h.peek(x).unwrap_err().kind(), ErrorKind::Unbound);
    h.set_firing_budget(Some(1));
    assert_eq!(h.fits(x, 3).unwrap_err().kind(), ErrorKind::Budget);
    assert_eq!(answer(&h), "cell(1), positive(X)");
}

#[test]
fn a_last_post_after_a_try_takes_no_stack() {
    let mut h = Heap::new();
    h.set_recursion_limit(1 << 20);
    h.countdown(200_000).unwrap();
    assert_eq!(answer(&h), "countdown(0)");
}

#[test]
fn the_trace_shows_what_was_undone() {
    let (mut h, x) = heap();
    h.start_trace(100);
    h.fits(x, -3).unwrap();
    let why = h.why(r#"outcome("mismatch", -3)"#).unwrap();
    assert!(why.contains("X = -3") && why.contains("`try` is undone"), "{why}");
    assert_eq!(h.trace().unwrap().why_failed(), None);
}
