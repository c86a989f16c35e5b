//! X ∈ {2, 3}, Y ∈ {1, 2} and X ≤ Y, solved by propagation alone.

use chr::prelude::*;

chr! {
    handler small extends chr::fd::fd {
        goal ordered {
            variable Var<i64> X, Y;
            dom(X, [2, 3].into()) && dom(Y, [1, 2].into()) && le(X, Y, 0)
        }
    }
}

fn main() -> std::process::ExitCode {
    chr::run_goals::<Small>()
}

#[test]
fn both_are_two() {
    let mut solver = Small::new();
    solver.ordered().unwrap();
    assert_eq!(solver.to_string(), "X = 2\nY = 2");
}
