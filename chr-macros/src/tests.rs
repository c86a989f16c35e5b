use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

use crate::diagnostics::Diagnostics;
use crate::outline::{Context, Part, Program};
use crate::{analyse, check, emit, lint, parse, plan, syntax};

/// The pipeline with no bases, and with numbers that do not depend on the build.
fn compile(tokens: TokenStream) -> (TokenStream, Diagnostics) {
    let mut diagnostics = Diagnostics::default();
    let Some(mut written) = parse::handler(tokens, &mut diagnostics) else {
        return (TokenStream::new(), diagnostics);
    };
    written.header.bases.clear();
    let context = written.header.context.as_ref().map(|it| Context {
        name: it.name.to_string(),
        is_restricted: it.restriction.is_some(),
        depth: 0,
    });
    let part = Part {
        krate: 0,
        number: 0,
        name: written.header.name.to_string(),
        context,
        has_plain_plan: false,
        is_saved: false,
        via: Vec::new(),
    };
    let mut program = Program { parts: vec![part], ..Program::default() };
    let surroundings = syntax::surroundings::of(&written.header.name, &written.header.imports);
    let handler = check::handler(written, &mut program, &surroundings, &mut diagnostics);
    program.constraints.iter_mut().zip(0..).for_each(|(constraint, number)| constraint.number = number);
    program.rules = analyse::rules(&handler, &program);
    check::stratification(&handler, &program, &mut diagnostics);
    check::saving(&handler, &program, &mut diagnostics);
    lint::all(&handler, &program, &surroundings, &mut diagnostics);
    (emit::handler(&handler, &program, &plan::plan(&program), &quote!(chr)), diagnostics)
}

fn messages(source: &str) -> Vec<String> {
    let (_, Diagnostics { errors, warnings }) = compile(source.parse().unwrap());
    if errors.is_empty() {
        warnings.into_iter().map(|warning| warning.2).collect()
    } else {
        errors.iter().map(syn::Error::to_string).collect()
    }
}

const GCD: &str = "handler gcd {
    constraint gcd(u64);
    rules {
        { gcd(0) } <=> { true } zero;
        if Small <= Big { gcd(Small) &/& gcd(Big) } <=> { gcd(Big - Small) } subtract;
    }
}";

const EVERYTHING: &str = r#"pub handler everything<T: Term> {
    use std::collections::BTreeSet;
    context log: Vec<String>;
    trait Family;
    constraint leq(Var<T>, Var<T>);
    constraint bid(#[ordered(descending)] price: u8, #[key(id)] id: u8);
    #[private] constraint list(#[key] name: u32, Vec<Option<i64>>);
    #[deferred(priority = n)] constraint later(n: i64);
    #[transient] pub(crate) constraint ping(u8);
    #[removable] #[watched] constraint sale(u8, i64);
    #[derived] constraint total(u8, i64);
    fn is_top(price: u8) -> bool { lookup().bid().all(|(other, _)| *other <= price) && log.is_empty() }
    rules {
        variable Var<T> F;
        variable i64 Half;
        { leq(X, Y) && #[passive] leq(Y, X) } <=> { X = Y && leq(F, F) } antisymmetry;
        if (ground(X) && let Some(n) = lookup().list(1).next()) { leq(X, _) } ==> { log.push(format!("{n:?} {:?}", value(X))) };
        if M == N + 1 { later(N @ 1..=9) &/& list(0 | 1, [Some(M), Rest @ ..]) } <=> {
            Half = N / 2 && if Half > 0 { later(Half) } else { for x in &Rest { match x { Some(k) => { later(k) } None => false, } } }
        };
        if !(X = Y) { leq(X, Y) && bid(P, _) && !(bid(Q, _) if Q > P) } ==> { try { X = _ } then { later(1) } else { later(2) } };
        { sale(G, _) && let T = sum(A for sale(G, A) if A > 0) && !bid(G, _) } ==> { for n in 0..2 { total(G, T + n) } };
        { total(G, T) && let Some(T) = max(A * T for sale(G, A)) } ==> { later(T) };
        if is_top(P) { ping(P) } ==> { later(3) };
        { later(0) } <=> { either { later(1) } or { choose n in 2..4 { later(n) } } };
    }
    goal g { variable Var<T> X; leq(X, fresh()) }
}"#;

#[test]
fn the_expansion_of_gcd() {
    insta::assert_snapshot!(prettyplease::unparse(&syn::parse2(compile(GCD.parse().unwrap()).0).unwrap()));
}

fn leaves(tokens: TokenStream) -> Vec<TokenTree> {
    let within = |token: TokenTree| match &token {
        TokenTree::Group(group) => [leaves(group.stream()), vec![token]].concat(),
        _ => vec![token],
    };
    tokens.into_iter().flat_map(within).collect()
}

/// Drops, doubles, replaces or unwraps about one token in `rarity`.
fn mutate(tokens: TokenStream, pool: &[TokenTree], rarity: usize, random: &mut Rng) -> TokenStream {
    let mut mutated = TokenStream::new();
    for mut token in tokens {
        if let TokenTree::Group(group) = &mut token {
            let span = group.span();
            *group = Group::new(group.delimiter(), mutate(group.stream(), pool, rarity, random));
            group.set_span(span);
        }
        let other = pool[random.usize(..pool.len())].clone();
        mutated.extend(match (random.usize(..5 * rarity), &token) {
            (0, _) => Vec::new(),
            (1, _) => vec![token.clone(), token],
            (2, _) => vec![other],
            (3, _) => vec![token, other],
            (4, TokenTree::Group(group)) => group.stream().into_iter().collect(),
            _ => vec![token],
        });
    }
    mutated
}

#[test]
fn any_mutation_gives_code_or_an_error_on_a_token() {
    check_mutations(0..50);
}

#[test]
#[ignore = "takes half a minute"]
fn so_do_many_more_mutations() {
    check_mutations(50..300);
}

fn check_mutations(seeds: std::ops::Range<u64>) {
    let (mut accepted, mut refused) = (0, 0);
    for (source, rarity) in [(GCD, 30), (EVERYTHING, 150)] {
        assert_eq!(messages(source), [""; 0]);
        let tokens: TokenStream = source.parse().unwrap();
        let pool = leaves(tokens.clone());
        for seed in seeds.clone() {
            let mutant = mutate(tokens.clone(), &pool, rarity, &mut Rng::with_seed(seed));
            let (code, diagnostics) = compile(mutant.clone());
            assert!(syn::parse2::<syn::File>(code).is_ok(), "bad code for {mutant}");
            for error in &diagnostics.errors {
                assert!(
                    error.span().source_text().is_some_and(|text| !text.is_empty()),
                    "no place for {error:?} in {mutant}"
                );
            }
            *(if diagnostics.errors.is_empty() { &mut accepted } else { &mut refused }) += 1;
        }
    }
    let enough = (seeds.end - seeds.start) / 5;
    assert!(accepted > enough && refused > enough, "{accepted} accepted, {refused} refused");
}

#[test]
fn deep_nesting_is_an_error() {
    let deep = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(1000), close.repeat(1000))
    };
    let bodies = [
        deep("(", "1", ")"),
        deep("-", "1", ""),
        deep("1 + ", "1", ""),
        deep("|a, b| ", "1", ""),
        deep("", "f", "()"),
        deep("if x {} else ", "{}", ""),
    ];
    let goals = bodies.map(|body| format!("goal g {{ {body} }}"));
    let types = [deep("Vec<", "u8", ">"), deep("Map<u8, ", "u8", ">"), deep("&", "u8", "")]
        .map(|ty| format!("constraint c({ty});"));
    for item in goals.into_iter().chain(types) {
        assert!(
            messages(&format!("handler h {{ {item} }}"))[0].contains("nested too deeply"),
            "{}",
            &item[..40]
        );
    }
    assert_eq!(
        messages(&format!(
            "handler h {{ constraint c(u8); goal g {{ {} c(0) }} }}",
            "c(1 + 1) && ".repeat(500)
        )),
        [""; 0]
    );
}

#[test]
fn textbook_programs_raise_no_warning() {
    let programs = [
        // `a` is in the store while the first body runs.
        "{ a(X) } ==> { b(X, X) }; { a(_) } <=> { true }; { a(X) && b(X, X) } <=> { true };",
        // Each firing uses up a `b`.
        "{ a(X) && b(_, _) } <=> { a(X) };",
        "{ b(X, X) } <=> { true }; { b(X, Y) } <=> { a(X + Y) };",
        "{ b(X, Y) && b(Y, X) } <=> { true }; { b(X, Y) && b(Y, Z) } ==> { b(X, Z) };",
        "{ v(0) } <=> { true }; { v(X) } <=> { X = 0 && v(X) };",
        "{ a(X) } <=> { println!(\"{X}\") }; { b(_Unused, X) } <=> { custom![X => ()] };",
    ];
    for rules in programs {
        assert_eq!(messages(&in_handler(&format!("rules {{ {rules} }}"))), [""; 0], "{rules}");
    }
}

fn in_handler(items: &str) -> String {
    format!("handler h {{ constraint a(i64); constraint b(i64, i64); constraint v(Var<i64>); {items} }}")
}

#[test]
fn the_documented_examples_give_the_documented_messages() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/messages.md")).unwrap();
    let mut rows = 0;
    for section in page.split("\n## ").filter(|section| section.contains("| Wrong |")) {
        for row in section.lines().filter(|line| line.starts_with('|')).skip(2) {
            let cells: Vec<_> = row[2..row.len() - 2].split(" | ").collect();
            let [wrong, right] = [cells[1], cells[2]].map(|cell| {
                let code = cell.trim_matches('`').replace("\\|", "|");
                messages(&match section.lines().next().unwrap() {
                    "The handler" => code,
                    "Rules" => in_handler(&format!("rules {{ {code} }}")),
                    "Aggregates and derived constraints" => in_handler(&format!(
                        "#[derived] constraint d(i64); context limit: i64; rules {{ {code} }}"
                    )),
                    _ => in_handler(&code),
                })
            });
            assert!(matches!(&wrong[..], [one] if one.contains(cells[0])), "{row}: {wrong:?}");
            assert_eq!(right, [""; 0], "{row}");
            rows += 1;
        }
    }
    assert!(rows > 60);
}
