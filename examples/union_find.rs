//! Union by rank with path compression. Constraints serve as data (`root`, `parent`) and as calls.

use chr::prelude::*;

chr! {
    handler union_find {
        constraint make(char);
        constraint union(char, char);
        constraint find(char, Var<char>);

        constraint root(item: char, rank: u32);
        constraint parent(child: char, parent: char);
        #[private]
        constraint link(char, char);

        rules {
            variable Var<char> X, Y;

            { make(A) }     <=> { root(A, 0) } make;
            { union(A, B) } <=> { find(A, X) && find(B, Y) && link(value(X), value(Y)) } union;

            { parent(A, B) && find(A, X) } <=> { find(B, X) && parent(A, value(X)) } compress;
            { root(A, _) &/& find(A, X) }  <=> { X = A } found;
            { find(_, _) }                 <=> { false } unknown_item;

            { link(A, A) } <=> { true } same_set;
            if High >= Low
            { link(A, B) && root(A, High) && root(B, Low) } <=> { parent(B, A) && root(A, High.max(Low + 1)) } link;
            { link(A, B) } <=> { link(B, A) } swap;
        }

        goal sets {
            variable Var<char> OfB, OfD, OfE;
            for item in 'a'..='e' { make(item) }
            && union('a', 'b') && union('c', 'd') && union('e', 'c')
            && find('b', OfB) && find('d', OfD) && find('e', OfE)
        }
    }
}

fn main() -> std::process::ExitCode {
    chr::run_goals::<UnionFind>()
}

/// Which item is the root of a set depends on the order. The sets must not.
#[test]
fn the_order_of_the_unions_does_not_matter() -> Result<(), chr::check::Finding> {
    let items = ['a', 'b', 'c', 'd', 'e', 'f'];
    let mut h = UnionFind::new();
    items.iter().try_for_each(|&item| h.make(item)).unwrap();
    let sets = |h: &UnionFind| {
        let parent = |item: &char| h.store().parent().find(|(child, _)| *child == item).map(|(_, up)| *up);
        let roots = items.map(|item| std::iter::successors(Some(item), parent).last());
        roots.map(|root| roots.iter().position(|other| *other == root))
    };
    chr::check(&h)
        .random_calls(4, |h, random| h.union(random.pick(&items), random.pick(&items)))
        .answer(sets)
        .run()
}
