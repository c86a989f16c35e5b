//! Each analysis, where it applies and where it must not.

use chr::prelude::*;

/// The plan of a handler with these rules.
macro_rules! plan {
    ($($rules:tt)*) => {{
        chr! {
            #[allow(singleton_variable)]
            handler test {
                constraint a(i64, i64);
                constraint b(i64, i64);
                constraint c(i64);
                constraint v(Var<i64>, Var<i64>);
                rules { $($rules)* }
            }
        }
        Test::plan()
    }};
}

#[track_caller]
fn only_first_has(text: &str, with: &str, without: &str) {
    assert!(with.contains(text), "no {text:?} in\n{with}");
    assert!(!without.contains(text), "{text:?} in\n{without}");
}

#[test]
fn an_equality_in_the_guard_gives_a_key_unless_it_must_wait() {
    let waits = plan!(if Y > 0 && X == 100 / N { c(N) && #[passive] a(X, Y) } <=> { true };);
    only_first_has(
        "look up a(X, Y) by (#1)",
        plan!(if X == 100 / N { c(N) && a(X, Y) } <=> { true };),
        waits,
    );
    assert!(waits.contains("SCAN for a(X, Y)"));
}

#[test]
fn the_join_takes_keyed_partners_first_and_tests_early() {
    let plan = plan!(if Y > 0 { #[passive] b(Y, Z) && #[passive] a(X, Y) && c(X) } <=> { true };);
    assert!(
        plan.contains(
            "look up a(X, Y) by (#1): first match\n      test guard 1\n      look up b(Y, Z) by (#1)"
        ),
        "{plan}"
    );
}

#[test]
fn the_order_is_left_to_run_time_unless_a_partner_has_one_row_at_most() {
    let open = plan!({ c(X) && #[passive] a(X, Y) && #[passive] b(Y, _) } <=> { true };);
    let keyed = plan! {
        { a(K, _) &/& a(K, _) } <=> { true };
        { c(X) && #[passive] a(X, Y) && #[passive] b(Y, _) } <=> { true };
    };
    let single = plan! {
        { b(_, _) &/& b(_, _) } <=> { true };
        { c(X) && #[passive] a(X, Y) && #[passive] b(Y, _) } <=> { true };
    };
    only_first_has("by the sizes at run time", open, keyed);
    only_first_has("as removed c(X)\n    take b(Y, _)", single, open);
}

#[test]
fn a_rule_that_merges_rows_makes_their_key_unique() {
    let guarded = plan!(if V > 0 { a(K, V) &/& a(K, _) } <=> { true };);
    only_first_has("unique index on (#1)", plan!({ a(K, _) &/& a(K, _) } <=> { true };), guarded);
}

#[test]
fn a_symmetric_head_is_skipped() {
    let lopsided = plan!({ a(X, Y) &/& a(Y, Z) } <=> { true };);
    only_first_has("symmetric", plan!({ a(X, Y) && a(Y, X) } <=> { true };), lopsided);
    assert!(!plan!({ a(X, Y) && a(Y, X) } ==> { c(X) };).contains("symmetric"));
}

#[test]
fn a_constraint_that_nothing_can_meet_is_never_stored() {
    let unseen = plan!({ c(X) && a(X, Y) } ==> { b(X, Y) }; { c(_) } <=> { true };);
    let seen = plan!({ c(X) && a(X, Y) } ==> { a(Y, Y) }; { c(_) } <=> { true };);
    only_first_has("skipped, c is never stored", unseen, seen);
    only_first_has("store before the body", seen, unseen);
}

#[test]
fn a_history_is_kept_only_where_a_tuple_can_come_again() {
    let woken = plan!({ v(X, Y) && v(Y, Z) } ==> { c(0) };);
    only_first_has("check the history", woken, plan!({ a(X, Y) && a(Y, Z) } ==> { c(0) };));
    only_first_has("check the history", woken, plan!({ v(X, Y) } ==> { X = Y };));
}

#[test]
fn a_constraint_wakes_only_for_what_can_help() {
    let on_value = plan!(if value(X) > 0 { v(X, Y) } <=> { Y = X };);
    only_first_has("bound or unified", plan!(if X = Y { v(X, Y) } <=> { true };), on_value);
    assert!(on_value.contains("in (#1) is bound") && !on_value.contains("in (#2)"));
}

#[test]
fn removing_and_posting_again_updates_in_place() {
    let other = plan!({ c(K) && a(K, V) } <=> { b(K, V + 1) };);
    only_first_has("update a(K, V) in place", plan!({ c(K) && a(K, V) } <=> { a(K, V + 1) };), other);
    only_first_has(
        "update a(K, V) in place",
        plan!({ c(K) && a(K, V) } <=> { b(K, V + 1) }; { b(K, V) } <=> { a(K, V) };),
        other,
    );
}

#[test]
fn only_last_posts_after_a_removal_form_a_loop() {
    let mutual = plan!({ c(N @ 1..) } <=> { a(N, 0) }; { a(N, _) } <=> { if N > 0 { c(N - 1) } };);
    only_first_has(
        "loop over a, c",
        mutual,
        plan!({ c(N @ 1..) } <=> { a(N, 0) && b(0, 0) }; { a(N, _) } ==> { c(N - 1) };),
    );
}

#[test]
fn partners_are_listed_only_if_a_body_can_disturb_them() {
    let disturbs = plan!({ c(X) && a(X, Y) } ==> { a(Y, Y) };);
    only_first_has("from a list", disturbs, plan!({ c(X) && a(X, Y) } ==> { b(Y, Y) };));
}

#[test]
fn a_look_up_is_shared_until_a_body_may_have_run() {
    let keeps = plan!({ c(X) && a(X, Y) } ==> { a(Y, Y) }; { c(X) && a(X, _) } <=> { true };);
    let removes = plan!(if Y > 0 { c(X) && a(X, Y) } <=> { a(Y, Y) }; { c(X) && a(X, _) } <=> { true };);
    only_first_has("shared", removes, keeps);
}

#[test]
fn a_key_that_comes_from_the_last_partner_is_predicted() {
    let computed = plan!({ a(X, Y) &/& c(X) } <=> { c(X + Y) };);
    only_first_has("predicted", plan!({ a(X, Y) &/& c(X) } <=> { c(Y) };), computed);
}

#[test]
fn a_kept_constraint_is_done_early_only_at_its_last_occurrence() {
    let last = plan!(if N <= M { c(N) &/& c(M) } <=> { c(M - N) };);
    let more = plan!(if N <= M { c(N) &/& c(M) } <=> { c(M - N) }; { c(N) } ==> { a(N, N) };);
    only_first_has("tail call", last, more);
    only_first_has("tail call", last, plan!({ c(N) && c(M) } ==> { c(M - N) };));
}

#[test]
fn a_candidate_is_held_only_while_no_store_can_change() {
    let spins = plan!(if N <= M { c(N) &/& c(M) } <=> { c(M - N) };);
    only_first_has("cache the first", spins, plan!(if N <= M { c(N) &/& c(M) } <=> { a(N, M) && c(M - N) };));
    only_first_has("cache the first", spins, plan!(if N <= M { c(N) && c(M) } <=> { c(M - N) };));
    let after_a_body = plan!({ c(N) && a(N, _) } <=> { true }; { c(N) } ==> { a(N, N) }; if N <= M { c(N) &/& c(M) } <=> { c(M - N) };);
    only_first_has("cache the first", spins, after_a_body);
}

#[test]
fn whole_plans() {
    insta::assert_snapshot!("leq", crate::semantics::Leq::plan());
    insta::assert_snapshot!("types", crate::terms::Types::plan());
    let registers = plan! {
        { a(K, _) &/& a(K, _) } <=> { true } one_value;
        { b(K, D) && a(K, V) }  <=> { a(K, V + D) } add;
        { b(_, _) }             <=> { false } unknown;
    };
    insta::assert_snapshot!("registers", registers);
}

#[test]
fn the_type_and_not_its_spelling_decides_on_waking_and_history() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Hashed(u32);
    #[derive(Clone, Debug, Term)]
    enum Tree {
        Leaf(String),
        Node(Vec<Tree>, Option<Box<Tree>>),
    }
    #[derive(Clone, Debug, Term)]
    struct Open(Tree, Box<Var<u32>>);
    type Alias = u32;
    type Hidden = Var<u32>;

    macro_rules! closure_over {
        ($node:ty) => {{
            chr! {
                handler closure {
                    constraint edge($node, $node);
                    rules { { edge(A, B) && edge(B, C) } ==> { edge(A, C) }; }
                }
            }
            Closure::plan()
        }};
    }
    for open in [closure_over!(Open), closure_over!(Hidden)] {
        for flat in
            [closure_over!(Hashed), closure_over!(Tree), closure_over!(Alias), closure_over!((String, f64))]
        {
            only_first_has("check the history", open, flat);
            only_first_has("woken", open, flat);
        }
    }
    let _ = (Tree::Leaf(String::new()), Tree::Node(Vec::new(), None));
}
