//! `chr::check` finds each kind of trouble, and is silent on programs that have none.

use chr::check::FindingKind;
use chr::prelude::*;

chr! {
    handler race {
        constraint p();
        constraint q();
        constraint r();
        constraint noise(i64);

        constraint offer(i64);
        constraint pick();
        constraint picked(i64);

        constraint runner(Var<bool>, i64);
        constraint winner(i64);

        constraint ping(i64);
        constraint pong(i64);

        constraint coupon(i64);
        constraint refuse();

        rules {
            { p() && q() } <=> { r() } meet;
            { p() }        <=> { true } leave;

            { pick() && offer(N) } <=> { picked(N) } take_any;

            { winner(_) &/& runner(true, _) } <=> { true } too_late;
            { runner(true, N) }               <=> { winner(N) } win;

            { ping(0) } <=> { true };
            { ping(N) } <=> { pong(N) } serve;
            { pong(N) } <=> { ping(N) } reply;

            { offer(N) && #[passive] coupon(N) } ==> { true } discount;

            { refuse() } <=> { Err(chr::Error::invalid("refused")) };
        }
    }
}

chr! {
    handler classics {
        constraint leq(Var<i64>, Var<i64>);
        constraint gcd(i64);
        constraint prime(i64);
        constraint fresh(Var<i64>);

        rules {
            { leq(X, X) }               <=> { true };
            { leq(X, Y) && leq(Y, X) }  <=> { X = Y };
            { leq(X, Y) &/& leq(X, Y) } <=> { true };
            { leq(X, Y) && leq(Y, Z) }  ==> { leq(X, Z) };
            { fresh(X) }                <=> { leq(X, _) };

            { gcd(0) } <=> { true };
            if 0 < Small && Small <= Big { gcd(Small) &/& gcd(Big) } <=> { gcd(Big % Small) };

            if N % Factor == 0 { prime(Factor) &/& prime(N) } <=> { true };
        }
    }
}

#[test]
fn it_shrinks_a_race_to_two_calls_and_says_where_the_runs_part() {
    let h = Race::new();
    let check = chr::check(&h).random_calls(30, |h, random| match random.int(0..=5) {
        0 => h.p(),
        1 => h.q(),
        number => h.noise(number),
    });
    let finding = check.run().unwrap_err();
    assert_eq!(finding.kind(), FindingKind::TwoAnswers);
    let mut calls = finding.calls().to_vec();
    calls.sort();
    assert_eq!(calls, ["p()", "q()"]);
    let report = finding.to_string();
    for part in ["ends with\n  q()", "ends with\n  r()", "fires rule `leave`", "fires rule `meet`"] {
        assert!(report.contains(part), "{part} is not in\n{report}");
    }
}

#[test]
fn it_shuffles_partners() {
    let mut h = Race::new();
    (1..=3).try_for_each(|number| h.offer(number)).unwrap();
    let finding = chr::check(&h).call(|h| h.offer(4).and(h.pick())).run().unwrap_err();
    assert_eq!((finding.kind(), finding.calls().len()), (FindingKind::TwoAnswers, 1));
    assert!(finding.to_string().contains("fires rule `take_any`"), "{finding}");
}

#[test]
fn it_shuffles_wake_ups() {
    let mut h = Race::new();
    let start = h.var();
    h.runner(start, 1).and(h.runner(start, 2)).unwrap();
    let report = chr::check(&h).call(|h| h.unify(start, true)).run().unwrap_err().to_string();
    assert!(report.contains("winner(1)") && report.contains("winner(2)"), "{report}");
}

#[test]
fn the_user_can_say_what_the_answer_is() {
    let h = Race::new();
    let check = || chr::check(&h).call(|h| h.offer(1).and(h.offer(2)).and(h.pick()));
    check().answer(|h| h.store().picked().count()).run().unwrap();
    check().answer(|h| h.store().picked().sum::<i64>()).run().unwrap_err();
}

#[test]
fn it_names_the_rules_that_keep_firing() {
    let h = Race::new();
    let finding = chr::check(&h).calls([0, 0, 7, 0], |h, &n| h.ping(n)).budget(500).run().unwrap_err();
    assert_eq!((finding.kind(), finding.calls()), (FindingKind::NoEnd, &["ping(7)".to_owned()][..]));
    let report = finding.to_string();
    let (_, busy) = report.split_once("keep firing").unwrap();
    assert!(busy.contains("`serve`") && busy.contains("`reply`") && !busy.contains("ping(0)"), "{report}");
}

#[test]
fn it_audits_each_final_store() {
    let h = Race::new();
    let finding = chr::check(&h).call(|h| h.coupon(1)).call(|h| h.offer(1)).run().unwrap_err();
    assert_eq!(finding.kind(), FindingKind::MissedMatch);
    assert_eq!(finding.calls(), ["offer(1)", "coupon(1)"]);
}

#[test]
fn a_check_in_which_no_run_has_an_answer_does_not_pass() {
    let finding = chr::check(&Race::new()).call(|h| h.refuse()).run().unwrap_err();
    assert_eq!(finding.kind(), FindingKind::NoAnswer);
}

#[test]
fn it_is_silent_on_leq_gcd_and_primes() {
    let mut h = Classics::new();
    let vars = ["A", "B", "C", "D"].map(|name| h.named_var(name));
    let check = || chr::check(&h).rounds(8);
    check()
        .random_calls(5, |h, random| h.leq(random.pick(&vars), random.pick(&vars)))
        .random_calls(2, |h, random| h.fresh(random.pick(&vars)))
        .run()
        .unwrap();
    check().random_calls(5, |h, random| h.gcd(6 * random.int(0..=50))).run().unwrap();
    check().calls(2..30, |h, &number| h.prime(number)).run().unwrap();
}

#[test]
fn it_writes_both_runs_as_pages() {
    let finding = chr::check(&Race::new()).call(|h| h.p()).call(|h| h.q()).run().unwrap_err();
    let pages = finding.write_pages(concat!(env!("CARGO_TARGET_TMPDIR"), "/check")).unwrap();
    let [first, second] = [0, 1].map(|run| std::fs::read_to_string(&pages[run]).unwrap());
    assert!(!first.contains("r()\"") && second.contains("r()\""));
}
