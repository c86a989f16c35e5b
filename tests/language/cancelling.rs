//! Calls that are stopped from outside, and traces of long runs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use chr::ErrorKind;
use chr::prelude::*;

/// Raises its flag at the thousandth test, as another thread might.
#[derive(Clone, Default)]
struct Tripwire {
    flag: Arc<AtomicBool>,
    tests: Arc<AtomicU64>,
}

impl Tripwire {
    fn test(&self, result: bool) -> bool {
        self.flag.fetch_or(self.tests.fetch_add(1, Ordering::Relaxed) == 1000, Ordering::Relaxed);
        result
    }
}

chr! {
    handler endless {
        context wire: Tripwire;
        constraint item(u32);
        constraint go();
        constraint spin(u64);
        constraint attempt();
        constraint fork();
        constraint count(u32);
        constraint judge();
        constraint fill();

        rules {
            if wire.test(A + B + C == 0) { go() && item(A) && item(B) && item(C) } <=> { true };
            if wire.test(true) { spin(N) } <=> { spin(N + 1) };
            { judge() && item(A) && !(item(B) if wire.test(A + B > 0 && B >= 298)) } <=> { true };
            { fill() }         <=> { for _ in 0..1_000_000 { wire.test(true) } };
            { attempt() }      <=> { try { spin(0) } else { true } };
            { fork() }         <=> { either { spin(0) } or { spin(1) } };
            { count(0) }       <=> { false } bottom;
            { count(N) }       <=> { count(N - 1) };
        }
    }
}

#[test]
fn a_flag_ends_a_loop_a_try_and_a_join_that_never_fires() {
    type Call = fn(&mut Endless) -> Result<(), chr::Error>;
    let calls: [Call; 5] = [Endless::go, Endless::judge, Endless::fill, Endless::attempt, |h| h.spin(0)];
    for call in calls {
        let (wire, mut h) = (Tripwire::default(), Endless::new());
        *h.context_mut() = wire.clone();
        (1..300).try_for_each(|n| h.item(n)).unwrap();
        let before = h.to_string();
        h.cancel_on(wire.flag.clone());
        assert_eq!(call(&mut h).unwrap_err().kind(), ErrorKind::Cancelled);
        assert!(wire.tests.load(Ordering::Relaxed) < 2000);
        assert_eq!(h.to_string(), before);

        assert_eq!(h.item(0).unwrap_err().kind(), ErrorKind::Cancelled);
        wire.flag.store(false, Ordering::Relaxed);
        h.item(0).unwrap();
    }
}

#[test]
fn a_flag_leaves_the_budget_exact() {
    let mut h = Endless::new();
    h.cancel_on(Arc::default());
    h.set_firing_budget(Some(2001));
    assert!(h.count(2000).unwrap_err().is_failure());
    assert_eq!(h.count(2001).unwrap_err().kind(), ErrorKind::Budget);
}

#[test]
fn the_limits_of_a_search_reach_inside_a_decision() {
    use chr::search::{Search, Stop};

    for is_parallel in [false, true] {
        let count = |search: Search<'_, Endless>| {
            if is_parallel { search.parallel().count() } else { search.count() }
        };
        let mut h = Endless::new();
        h.fork().unwrap();
        let flag = h.context::<Tripwire>().flag.clone();
        assert_eq!(count(Search::new(&mut h).cancel_on(flag)).unwrap().stop, Stop::Cancelled);
        let soon = std::time::Duration::from_millis(5);
        assert_eq!(count(Search::new(&mut h).time_limit(soon)).unwrap().stop, Stop::TimeLimit);
        assert!(h.count(5000).unwrap_err().is_failure());
    }
}

#[test]
fn a_rolling_trace_explains_a_late_failure() {
    let mut h = Endless::new();
    h.start_rolling_trace(50);
    h.count(10_000).unwrap_err();
    let trace = h.take_trace().unwrap();
    assert!((25..=50).contains(&trace.events().len()));
    let why = trace.why_failed().unwrap();
    assert!(
        why.contains("earlier events") && why.contains("count(2), from") && why.contains("`bottom`"),
        "{why}"
    );
    assert!(!why.contains("from the host"), "{why}");
}
