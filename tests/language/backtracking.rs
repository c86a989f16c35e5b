//! A handler that has made and undone calls must go on exactly like one that never made them.

use chr::prelude::*;
use fastrand::Rng;

#[derive(Clone, Debug, Term)]
enum Tree {
    Leaf(Var<i64>),
    Fork(Var<Tree>, Var<Tree>),
}

chr! {
    handler busy {
        constraint leq(Var<i64>, Var<i64>);
        constraint cell(i64, i64);
        constraint add(i64, i64);
        constraint take(i64);
        constraint token(i64);
        constraint seen(i64, i64);
        constraint tree(Var<Tree>);
        #[deferred(priority = n)]
        constraint later(n: i64);

        rules {
            { leq(X, X) }               <=> { true };
            { leq(X, Y) && leq(Y, X) }  <=> { X = Y };
            { leq(X, Y) &/& leq(X, Y) } <=> { true };
            { leq(X, Y) && leq(Y, Z) }  ==> { leq(X, Z) };
            if value(X) > value(Y) { leq(X, Y) } <=> { false };

            { cell(K, _) &/& cell(K, _) } <=> { true };
            { add(K, D) && cell(K, V) }   <=> { cell(K, (V + D) % 7) && later(D) };
            // These depend on the order of partners.
            { take(K) && token(T) }       <=> { seen(K, T) };
            { later(N) }                  <=> { token(N) && N != 5 };

            { tree(T) && tree(T) }                   <=> { token(8) };
            { tree(Tree::Fork(Tree::Leaf(X), _)) }   ==> { leq(X, 4) };
        }
    }
}

#[derive(Clone)]
struct Run {
    h: Busy,
    numbers: Vec<Var<i64>>,
    trees: Vec<Var<Tree>>,
}

impl Run {
    fn call(&mut self, seed: u64) -> bool {
        let (mut random, h) = (Rng::with_seed(seed), &mut self.h);
        let [x, y] = [(); 2].map(|()| self.numbers[random.usize(..self.numbers.len())]);
        let [s, t, u] = [(); 3].map(|()| self.trees[random.usize(..self.trees.len())]);
        let (a, b) = (random.i64(0..4), random.i64(0..6));
        let result = match random.u8(..14) {
            0 => {
                self.numbers.push(h.named_var(format!("V{}", self.numbers.len())));
                self.trees.push(h.var());
                Ok(())
            }
            1..=3 => h.leq(x, y),
            4 => h.unify(x, y),
            5 => h.unify(x, b),
            6 => h.cell(a << 20, b),
            7 => h.add(a << 20, b),
            8 => h.take(a),
            9 => h.batch(|h| h.later(b).and(h.later(a))),
            10 => h.tree(s),
            11 => h.unify(s, Tree::Leaf(x)),
            12 => h.unify(s, Tree::Fork(t, u)),
            _ => h.unify(s, t),
        };
        result.inspect_err(|error| assert!(error.is_failure())).is_ok()
    }

    fn state(&self) -> String {
        format!("{:?} {:?}", self.h, self.h.store().token().collect::<Vec<_>>())
    }
}

#[test]
fn undone_and_failed_calls_leave_no_trace() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let mut h = Busy::new();
        let (numbers, trees) = ((0..4).map(|_| h.var()).collect(), (0..4).map(|_| h.var()).collect());
        // `straight` makes only the calls that succeed, and goes back by being replaced.
        let mut run = Run { h, numbers, trees };
        let (mut straight, mut marks) = (run.clone(), Vec::<(Checkpoint, Run)>::new());
        for _ in 0..80 {
            match random.u8(..10) {
                0 => marks.push((run.h.checkpoint(), straight.clone())),
                1 if !marks.is_empty() => {
                    marks.truncate(random.usize(1..=marks.len()));
                    let (mark, before) = marks.last().unwrap();
                    run.h.backtrack(mark).unwrap();
                    straight = before.clone();
                    run.numbers.truncate(straight.numbers.len());
                    run.trees.truncate(straight.trees.len());
                }
                2 if !marks.is_empty() => {
                    let (mark, _) = marks.drain(random.usize(..marks.len())..).next().unwrap();
                    run.h.commit(mark).unwrap();
                }
                _ => {
                    let call = random.u64(..);
                    assert!(!run.call(call) || straight.call(call), "seed {seed}");
                }
            }
            assert_eq!(run.state(), straight.state(), "seed {seed}");
        }
    }
}

#[test]
fn sweeping_the_history_and_the_watchers_loses_nothing_that_comes_back() {
    chr! {
        handler churn {
            constraint item(u32, Var<i64>);
            constraint drop(u32);
            constraint fired(u32);
            rules {
                { drop(N) && item(N, _) } <=> { true };
                { item(0, _) } ==> { fired(0) };
                if bound(X) { item(N, X) } ==> { fired(N + 1) };
                { item(1.., _) } ==> { true };
            }
        }
    }
    let mut h = Churn::new();
    let x = h.var();
    h.item(0, x).unwrap();
    let mark = h.checkpoint();
    h.drop(0).unwrap();
    (1..5000).try_for_each(|n| h.item(n, x).and(h.drop(n))).unwrap();
    h.backtrack(&mark).and(h.unify(x, 1)).unwrap();
    assert_eq!(h.store().fired().collect::<Vec<_>>(), [&0, &1]);
}
