//! Snapshots of plans: each analysis, where it applies and where it must not.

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

/// The lines that only one of two plans has.
fn contrast(title: &str, with: &str, without: &str) -> String {
    let only_in = |sign: &str, this: &str, other: &str| -> String {
        let mut others: Vec<&str> = other.lines().collect();
        let mut is_shared =
            |line| others.iter().position(|other| *other == line).map(|at| others.remove(at)).is_some();
        let own = this.lines().filter(|&line| !is_shared(line) && !line.trim().starts_with("rule #"));
        own.map(|line| format!("{sign} {}\n", line.trim())).collect()
    };
    format!("{title}\n{}{}\n", only_in("+", with, without), only_in("-", without, with))
}

#[test]
fn joins() {
    let open = plan!({ c(X) && #[passive] a(X, Y) && #[passive] b(Y, _) } <=> { true };);
    let keyed = plan! {
        { a(K, _) &/& a(K, _) } <=> { true };
        { c(X) && #[passive] a(X, Y) && #[passive] b(Y, _) } <=> { true };
    };
    let contrasts = [
        contrast(
            "An equality gives a key, unless it must wait",
            plan!(if X == 100 / N { c(N) && #[passive] a(X, Y) } <=> { true };),
            plan!(if Y > 0 && X == 100 / N { c(N) && #[passive] a(X, Y) } <=> { true };),
        ),
        contrast(
            "A test runs as early as it can",
            plan!(if Y > 0 { #[passive] b(Y, Z) && #[passive] a(X, Y) && c(X) } <=> { true };),
            plan!(if Z > 0 { #[passive] b(Y, Z) && #[passive] a(X, Y) && c(X) } <=> { true };),
        ),
        contrast("The order is left to run time, unless a partner has one row at most", open, keyed),
        contrast(
            "A rule that always merges rows makes their key unique",
            plan!({ a(K, _) &/& a(K, _) } <=> { true };),
            plan!(if V > 0 { a(K, V) &/& a(K, _) } <=> { true };),
        ),
        contrast(
            "Partners are listed only if a body can disturb them",
            plan!({ c(X) && #[passive] a(X, Y) } ==> { a(Y, Y) };),
            plan!({ c(X) && #[passive] a(X, Y) } ==> { b(Y, Y) };),
        ),
        contrast(
            "A look-up is shared until a body may have run",
            plan!(if Y > 0 { c(X) && #[passive] a(X, Y) } <=> { a(Y, Y) }; { c(X) && #[passive] a(X, _) } <=> { true };),
            plan!({ c(X) && #[passive] a(X, Y) } ==> { b(Y, Y) }; { c(X) && #[passive] a(X, _) } <=> { true };),
        ),
        contrast(
            "A key that comes from the last partner is predicted",
            plan!({ a(X, Y) &/& c(X) } <=> { c(Y) };),
            plan!({ a(X, Y) &/& c(X) } <=> { c(X + Y) };),
        ),
    ];
    insta::assert_snapshot!(contrasts.concat());
}

#[test]
fn storage_and_waking() {
    let woken = plan!({ v(X, Y) && v(Y, Z) } ==> { c(0) };);
    let contrasts = [
        contrast(
            "A constraint that nothing can meet is never stored",
            plan!({ c(X) && a(X, Y) } ==> { b(X, Y) }; { c(_) } <=> { true };),
            plan!({ c(X) && a(X, Y) } ==> { a(Y, Y) }; { c(_) } <=> { true };),
        ),
        contrast(
            "A symmetric head is skipped, if it is removed",
            plan!({ a(X, Y) && a(Y, X) } <=> { true };),
            plan!({ a(X, Y) && a(Y, X) } ==> { c(X) };),
        ),
        contrast(
            "A history is kept only where a tuple can come again",
            woken,
            plan!({ v(X, Y) } ==> { X = Y };),
        ),
        contrast(
            "A constraint wakes only for what can help",
            plan!(if X = Y { v(X, Y) } <=> { true };),
            plan!(if value(X) > 0 { v(X, Y) } <=> { Y = X };),
        ),
        contrast(
            "To remove and post again updates in place",
            plan!({ c(K) && a(K, V) } <=> { b(K, V + 1) }; { b(K, V) } <=> { a(K, V) };),
            plan!({ c(K) && a(K, V) } <=> { b(K, V + 1) }; { b(_, _) } <=> { true };),
        ),
    ];
    insta::assert_snapshot!(contrasts.concat());
}

#[test]
fn last_posts() {
    let spins = plan!(if N <= M { c(N) &/& c(M) } <=> { c(M - N) };);
    let contrasts = [
        contrast(
            "Only last posts after a removal form a loop",
            plan!({ c(N @ 1..) } <=> { a(N, 0) }; { a(N, _) } <=> { if N > 0 { c(N - 1) } };),
            plan!({ c(N @ 1..) } <=> { a(N, 0) && b(0, 0) }; { a(N, _) } ==> { c(N - 1) };),
        ),
        contrast(
            "A kept constraint is done early only at its last occurrence",
            spins,
            plan!(if N <= M { c(N) &/& c(M) } <=> { c(M - N) }; { c(N) } ==> { a(N, N) };),
        ),
        contrast(
            "A candidate is held only while no store can change",
            spins,
            plan!(if N <= M { c(N) &/& c(M) } <=> { a(N, M) && c(M - N) };),
        ),
    ];
    insta::assert_snapshot!(contrasts.concat());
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
    insta::assert_snapshot!("market", crate::order::Market::plan());
    insta::assert_snapshot!("plain_market", crate::order::PlainMarket::plan());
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
    let without_types =
        |plan: &'static str| Vec::from_iter(plan.lines().filter(|line| line.starts_with(' ')));
    let [open, flat] = [closure_over!(Var<u32>), closure_over!(u32)].map(without_types);
    assert_ne!(open, flat);
    for plan in [closure_over!(Open), closure_over!(Hidden)] {
        assert_eq!(without_types(plan), open);
    }
    for plan in
        [closure_over!(Hashed), closure_over!(Tree), closure_over!(Alias), closure_over!((String, f64))]
    {
        assert_eq!(without_types(plan), flat);
    }
    let _ = (Tree::Leaf(String::new()), Tree::Node(Vec::new(), None));
}
