use chr::ErrorKind;
use chr::prelude::*;

chr! {
    handler watched {
        constraint cell(u32, i64);
        constraint add(u32, i64);
        constraint count(u32);
        constraint positive(Var<i64>);
        constraint copy(Var<i64>, Var<i64>);
        constraint pick();
        #[deferred]
        constraint later(u32);

        rules {
            { add(K, D) && cell(K, V) }   <=> { cell(K, V + D) } add;
            { add(_, _) }                 <=> { false } unknown;
            { count(N @ 1..) }            <=> { later(N) && count(N - 1) } down;
            if bound(X) { copy(X, Y) }    <=> { Y = value(X) } copy;
            if bound(X) { positive(X) }   <=> { value(X) > 0 } check;
            { pick() }                    <=> { either { true } or { false } } pick;
        }
    }
}

fn traced() -> Watched {
    let mut h = Watched::new();
    h.start_trace(100);
    h
}

/// Each event, without the places of rules.
fn events(h: &Watched) -> Vec<String> {
    let trace = h.trace().unwrap();
    let line =
        |(position, event): (usize, &chr::trace::Event)| format!("{} {}", event.kind(), trace.text(position));
    trace.events().iter().enumerate().map(line).map(|line| without_places(&line)).collect()
}

fn without_places(text: &str) -> String {
    let mut parts = text.split(&format!(" ({}:", file!())).map(str::to_owned).collect::<Vec<_>>();
    parts[1..].iter_mut().for_each(|part| *part = part.split_once(')').unwrap().1.to_owned());
    parts.concat()
}

#[test]
fn no_optimisation_hides_an_event() {
    let mut h = traced();
    h.cell(1, 10).and(h.add(1, 5)).and(h.count(1)).and(h.pick()).unwrap();
    let expected = [
        "post cell(1, 10)",
        "post add(1, 5)",
        "fire rule `add` removes add(1, 5), cell(1, 10)",
        "post cell(1, 15)",
        "post count(1)",
        "fire rule `down` removes count(1)",
        "post count(0)",
        "post later(1)",
        "post pick()",
        "fire rule `pick` removes pick()",
        "choice of 2 branches",
    ];
    assert_eq!(events(&h), expected);
    assert_eq!(h.trace().unwrap().events()[7].premises(), [5]);
}

#[test]
fn a_failure_is_explained_back_to_the_host() {
    let mut h = traced();
    let (x, y) = (h.named_var("X"), h.named_var("Y"));
    h.cell(0, 0).and(h.copy(x, y)).and(h.positive(y)).unwrap();
    h.unify(x, -1).unwrap_err();
    assert_eq!(events(&h)[3..6], ["bind X = -1", "wake copy(-1, Y)", "fire rule `copy` removes copy(-1, Y)"]);
    assert_eq!(events(&h).last().unwrap(), "backtrack to before 3");
    let expected = "    1  copy(X, Y), from the host
    2  positive(Y), from the host
    3  X = -1, from the host
    5  rule `copy` removes copy(-1, Y)
    6    Y = -1, from 5
    8  rule `check` removes positive(-1)
    9    the constraints are inconsistent, in rule `check`, from 8
";
    assert_eq!(without_places(&h.trace().unwrap().why_failed().unwrap()), expected);
}

#[test]
fn a_stored_constraint_is_explained_even_if_the_trace_started_late() {
    let mut h = Watched::new();
    h.cell(1, 10).and(h.cell(2, 0)).unwrap();
    let mark = h.checkpoint();
    h.start_trace(100);
    h.add(2, 1).and(h.backtrack(&mark)).and(h.add(1, 5)).unwrap();
    let why = without_places(&h.why("cell(1, 15)").unwrap());
    let lines: Vec<_> = why.lines().map(|line| line[5..].trim()).collect();
    assert_eq!(
        lines[..3],
        [
            "cell(1, 10), from the host",
            "add(1, 5), from the host",
            "rule `add` removes add(1, 5), cell(1, 10)"
        ]
    );
    assert_eq!((lines.len(), h.why("cell(1, 10)")), (4, None));
}

#[test]
fn the_profile_and_the_budget_go_on_after_the_cut() {
    let mut h = traced();
    let mark = h.checkpoint();
    h.count(1000).and(h.backtrack(&mark)).and(h.count(500)).unwrap();
    h.add(1, 1).unwrap_err();
    h.set_firing_budget(Some(0));
    assert_eq!(h.count(1).unwrap_err().kind(), ErrorKind::Budget);
    let trace = h.take_trace().unwrap();
    assert!(
        trace.is_cut()
            && trace.events().len() == 100
            && trace.to_string().ends_with("its limit of 100 events.\n")
    );
    let rules: Vec<_> =
        trace.profile().rules().map(|(rule, tries, firings)| (rule.name(), tries, firings)).collect();
    assert_eq!(rules[..3], [("add", 1, 0), ("unknown", 1, 1), ("down", 1502, 1500)]);
    assert_eq!(
        trace.profile().peaks().filter(|(_, peak)| *peak > 0).collect::<Vec<_>>(),
        [("add", 1), ("count", 2), ("later", 1000)]
    );
}
