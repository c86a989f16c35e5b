//! A user's rules on top of the finite-domain solver.

use chr::fd::{Model, label};
use chr::prelude::*;
use chr::search::Search;

#[test]
fn an_extension_matches_domains_and_leaves_choices() {
    chr! {
        handler apart extends chr::fd::fd {
            constraint apart(Var<i64>, Var<i64>);
            // The solver has restricted constraints with these two names.
            constraint narrow(Var<i64>);
            constraint ranked(u8);
            rules {
                { apart(X, Y) } <=> { either { lt(X, Y, -1) } or { lt(Y, X, -1) } };
                if D.size() == 2 { dom(X, D) &/& narrow(X) } <=> { X = D.max() };
            }
        }
    }
    let mut h = Apart::new();
    let [x, y] = ["x", "y"].map(|name| h.int(name, 0..=3).unwrap());
    h.apart(x, y).and(h.narrow(x)).unwrap();
    assert_eq!(
        Search::new(&mut h).branch(label([y])).all(|s| s.values([x, y])).unwrap().found,
        [[1, 3], [3, 0], [3, 1]]
    );
}
