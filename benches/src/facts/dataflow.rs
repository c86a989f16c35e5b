//! The same programs on differential dataflow, with one worker.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use differential_dataflow::VecCollection;
use differential_dataflow::input::Input;
use differential_dataflow::operators::Iterate;

use super::points_to::{ADDRESS, COPY, LOAD, STORE};
use super::{Fact, Update, digest, reachability};

type Pairs<'scope> = VecCollection<'scope, u32, (u32, u32)>;

/// From the relations and the roots to the derived pairs.
pub type Program = for<'scope> fn([Pairs<'scope>; 4], VecCollection<'scope, u32, u32>) -> Pairs<'scope>;

pub fn reachability<'scope>(
    [edges, ..]: [Pairs<'scope>; 4],
    roots: VecCollection<'scope, u32, u32>,
) -> Pairs<'scope> {
    let reached = roots.clone().iterate(|scope, reached| {
        let next = reached.map(|node| (node, ())).join_map(edges.enter(scope), |_, (), to| *to);
        next.concat(roots.enter(scope)).distinct()
    });
    reached.map(|node| (node, 0))
}

pub fn closure<'scope>([edges, ..]: [Pairs<'scope>; 4], _: VecCollection<'scope, u32, u32>) -> Pairs<'scope> {
    edges.clone().iterate(|scope, reach| {
        let edges = edges.enter(scope);
        reach.map(swap).join_map(edges.clone(), |_, from, to| (*from, *to)).concat(edges).distinct()
    })
}

pub fn points_to<'scope>(relations: [Pairs<'scope>; 4], _: VecCollection<'scope, u32, u32>) -> Pairs<'scope> {
    relations[ADDRESS].clone().iterate(|scope, points_to| {
        let [address, copy, read, write] =
            [ADDRESS, COPY, LOAD, STORE].map(|kind| relations[kind].clone().enter(scope));
        let points_to = points_to.arrange_by_key();
        let reads = read.map(swap).join_core(points_to.clone(), |_, p, r| Some((*p, *r)));
        let writes = write.join_core(points_to.clone(), |_, q, r| Some((*r, *q)));
        let flows = copy.concat(reads).concat(writes).distinct();
        flows.map(swap).join_core(points_to, |_, p, object| Some((*p, *object))).concat(address).distinct()
    })
}

fn swap((a, b): (u32, u32)) -> (u32, u32) {
    (b, a)
}

/// The checksum at the end, and the time of each update. With none, it is that of the first evaluation.
pub fn run(program: Program, facts: Vec<Fact>, updates: Vec<Update>) -> (i64, Vec<Duration>) {
    timely::execute_directly(move |worker| {
        let checksum = Rc::new(Cell::new(0));
        let sum = checksum.clone();
        let (mut inputs, probe) = worker.dataflow(|scope| {
            let [a, b, c, d] = [(); 4].map(|()| scope.new_collection());
            let (_, roots) = scope.new_collection_from(0..reachability::ROOTS);
            let derived = program([a.1, b.1, c.1, d.1], roots);
            let counted = derived
                .inspect(move |&((a, b), _, change)| sum.set(sum.get() + digest(a, b) * change as i64));
            ([a.0, b.0, c.0, d.0], counted.probe().0)
        });

        let mut time = 0;
        let mut apply = |changes: &mut dyn Iterator<Item = (Fact, isize)>| {
            let start = Instant::now();
            changes.for_each(|((relation, a, b), change)| inputs[relation].update((a, b), change));
            time += 1;
            for input in &mut inputs {
                input.advance_to(time);
                input.flush();
            }
            worker.step_while(|| probe.less_than(&time));
            start.elapsed()
        };
        let first = apply(&mut facts.iter().map(|&fact| (fact, 1)));
        let changes = updates.iter().map(|update| (update.fact, if update.is_post { 1 } else { -1 }));
        let later: Vec<_> = changes.map(|change| apply(&mut [change].into_iter())).collect();
        (checksum.get(), if later.is_empty() { vec![first] } else { later })
    })
}
