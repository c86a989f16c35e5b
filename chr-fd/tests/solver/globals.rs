use chr_fd::{Automaton, Fd, Model, Rectangle, Task};
use chr_runtime::{Handler, Var};
use fastrand::Rng;

use crate::harness::{Claim, SIGNED, SMALL, Vars, check, nothing};

const DIGITS: &[i64] = &[0, 1, 2];
const TIMES: &[i64] = &[-1, 0, 1, 2, 3, 4, 5, 6];
const LENGTHS: &[i64] = &[-1, 0, 1, 2, 2, 3];

fn times(items: &[i64], value: i64) -> i64 {
    items.iter().filter(|&&item| item == value).count() as i64
}

#[test]
fn counting() {
    for length in [0, 1, 4] {
        check(
            Claim::Domain,
            &vec![SMALL; length + 1],
            |random| random.i64(0..3),
            |h, x, &v| h.count(x[1..].to_vec(), v, x[0]),
            |x, &v| x[0] == times(&x[1..], v),
        );
    }
    let values = |random: &mut Rng| vec![random.i64(0..3), random.i64(0..3)];
    check(
        Claim::Sound,
        &[DIGITS; 6],
        values,
        |h, x, v| h.cardinality(x[2..].to_vec(), v.clone(), x[..2].to_vec()),
        |x, v| (0..2).all(|i| x[i] == times(&x[2..], v[i])),
    );
}

#[test]
fn words() {
    for length in [0, 1, 4] {
        let pools = &vec![SMALL; length];
        let rows = |random: &mut Rng| {
            Vec::from_iter(
                (0..random.usize(..200) / random.usize(1..20))
                    .map(|_| Vec::from_iter((0..length).map(|_| random.i64(-1..4)))),
            )
        };
        check(
            Claim::Domain,
            pools,
            rows,
            |h, x, rows| h.table(x.to_vec(), rows.clone()),
            |x, rows| rows.iter().any(|row| row == x),
        );

        let steps = |random: &mut Rng| {
            (
                Vec::from_iter(
                    (0..14).map(|_| (10 * random.usize(..3), random.i64(0..4), 10 * random.usize(..3))),
                ),
                10 * random.usize(..3),
            )
        };
        let accepts = |x: &[i64], (steps, last): &(Vec<(usize, i64, usize)>, usize)| {
            let step = |states: Vec<usize>, symbol: &i64| {
                steps.iter().filter(|it| states.contains(&it.0) && it.1 == *symbol).map(|it| it.2).collect()
            };
            x.iter().fold(vec![0], step).contains(last)
        };
        check(
            Claim::Domain,
            pools,
            steps,
            |h, x, (steps, last)| h.regular(x.to_vec(), Automaton::new(0, steps.clone(), [*last])),
            accepts,
        );
        // With more states than a word has bits.
        let unreachable = || (100..300).map(|state| (state, 0, state));
        let large =
            |steps: &Vec<_>, last| Automaton::new(0, steps.iter().copied().chain(unreachable()), [last]);
        check(
            Claim::Domain,
            pools,
            steps,
            |h, x, (steps, last)| h.regular(x.to_vec(), large(steps, *last)),
            accepts,
        );
    }
    for n in [0, 1, 3, 6] {
        let in_order = |x: &[i64], &strict: &bool| x[..n] < x[n..] || !strict && x[..n] == x[n..];
        check(
            Claim::Domain,
            &vec![DIGITS; 2 * n],
            Rng::bool,
            |h, x, &strict| h.lexicographic(x[..n].to_vec(), x[n..].to_vec(), strict),
            in_order,
        );
    }
}

fn is_circuit(next: &[i64]) -> bool {
    let visits = std::iter::successors(next.first(), |&&at| next.get(at as usize)).take(next.len() + 1);
    next.is_empty()
        || visits.take_while(|&&at| at != 0).count() == next.len() - 1
            && next.iter().all(|&at| (0..next.len() as i64).contains(&at))
}

#[test]
fn permutations() {
    for length in [0, 1, 2, 4, 5] {
        check(
            Claim::Sound,
            &vec![&[-1, 0, 1, 2, 3, 4][..=length]; length],
            nothing,
            |h, x, ()| h.circuit(x.to_vec()),
            |x, ()| is_circuit(x),
        );
    }
    for n in [0, 1, 3] {
        let inverts = |x: &[i64], (): &()| (0..n).all(|i| x[n..].get(x[i] as usize) == Some(&(i as i64)));
        check(
            Claim::Domain,
            &vec![DIGITS; 2 * n],
            nothing,
            |h, x, ()| h.inverse(x[..n].to_vec(), x[n..].to_vec()),
            inverts,
        );
    }
}

#[test]
fn an_element_keeps_the_values_of_a_long_list() {
    let mut random = Rng::with_seed(0);
    for width in [200, 2048, 2049] {
        let items: Vec<i64> =
            (0..300).map(|_| random.i64(-50..width - 50)).chain([-50, width - 51]).collect();
        let mut h = Fd::new();
        let [index, result] = [(); 2].map(|()| h.var());
        let constants = items.iter().map(|&item| h.define(item).unwrap().into()).collect();
        h.element(index, constants, result).unwrap();
        for position in (0..items.len()).step_by(7) {
            h.exclude(index, position as i64).unwrap();
            let left = h.domain(index).values().map(|position| items[position as usize]).collect();
            assert_eq!(h.domain(result), left);
            assert_eq!(h.domain(index).size() as usize, items.len() - position / 7 - 1);
        }
    }
}

#[test]
fn a_long_inverse_mirrors_each_removal() {
    for length in [33, 64, 65] {
        let mut random = Rng::with_seed(length as u64);
        let mut h = Fd::new();
        let [forward, backward]: [Vec<Var<i64>>; 2] =
            [(); 2].map(|()| (0..length).map(|_| h.var()).collect());
        h.inverse(forward.clone(), backward.clone()).unwrap();
        let removed: Vec<_> = (0..300).map(|_| (random.usize(..length), random.usize(..length))).collect();
        for &(i, j) in &removed {
            if random.bool() { h.exclude(forward[i], j as i64) } else { h.exclude(backward[j], i as i64) }
                .unwrap();
        }
        for (i, j) in (0..length).flat_map(|i| (0..length).map(move |j| (i, j))) {
            assert_eq!(h.domain(forward[i]).contains(j as i64), !removed.contains(&(i, j)));
            assert_eq!(h.domain(backward[j]).contains(i as i64), !removed.contains(&(i, j)));
        }
    }
}

fn tasks(x: Vars<'_>) -> Vec<Task> {
    x.chunks(2).map(|pair| Task { start: pair[0], duration: pair[1] }).collect()
}

/// The start and end of each task, unless a duration is negative.
fn spans(x: &[i64]) -> Option<Vec<(i128, i128)>> {
    x.chunks(2)
        .map(|pair| (pair[1] >= 0).then_some((pair[0].into(), i128::from(pair[0]) + i128::from(pair[1]))))
        .collect()
}

fn overlap(a: (i128, i128), b: (i128, i128)) -> bool {
    a.0.max(b.0) < a.1.min(b.1)
}

fn no_pair(count: usize, test: impl Fn(usize, usize) -> bool) -> bool {
    (0..count).all(|j| (0..j).all(|i| !test(i, j)))
}

fn is_disjoint(x: &[i64]) -> bool {
    spans(x).is_some_and(|s| no_pair(s.len(), |i, j| overlap(s[i], s[j])))
}

/// Variable durations for a few tasks, and fixed ones for more.
fn task_pools() -> Vec<Vec<&'static [i64]>> {
    let fixed = |lengths: &'static [i64]| lengths.chunks(1).flat_map(|length| [TIMES, length]).collect();
    vec![
        Vec::new(),
        vec![TIMES, LENGTHS],
        [TIMES, LENGTHS].repeat(3),
        fixed(&[2, 0, 3, 1]),
        fixed(&[1, 2, 2, 1, 2]),
    ]
}

#[test]
fn one_resource() {
    let precedes = |x: &[i64], (): &()| spans(&x[..2]).is_some_and(|first| first[0].1 <= x[2].into());
    check(
        Claim::Domain,
        &[TIMES, LENGTHS, TIMES, &[1]],
        nothing,
        |h, x, ()| h.before(tasks(x)[0], tasks(x)[1]),
        precedes,
    );
    for pools in task_pools() {
        check(Claim::Sound, &pools, nothing, |h, x, ()| h.disjunctive(tasks(x)), |x, ()| is_disjoint(x));
    }
}

#[test]
fn alternatives() {
    for pools in task_pools() {
        let n = pools.len();
        let apart = |x: &[i64], (): &()| {
            spans(&x[..n])
                .is_some_and(|s| no_pair(s.len(), |i, j| x[n + i] == x[n + j] && overlap(s[i], s[j])))
        };
        check(
            Claim::Sound,
            &[pools, vec![&[0, 1]; n / 2]].concat(),
            nothing,
            |h, x, ()| h.alternatives(tasks(&x[..n]), x[n..].to_vec()),
            apart,
        );
    }
}

#[test]
fn cumulative() {
    for pools in task_pools() {
        let n = pools.len();
        let fits = |x: &[i64], (): &()| {
            let (demands, capacity) = (&x[n..x.len() - 1], i128::from(x[x.len() - 1]));
            let load = |s: &[(i128, i128)], time| {
                s.iter()
                    .zip(demands)
                    .filter(|(span, _)| span.0 <= time && time < span.1)
                    .map(|(_, &d)| i128::from(d))
                    .sum::<i128>()
            };
            x[n..].iter().all(|&amount| amount >= 0)
                && spans(&x[..n]).is_some_and(|s| s.iter().all(|span| load(&s, span.0) <= capacity))
        };
        let post = |h: &mut chr_fd::Fd, x: Vars<'_>, (): &()| {
            h.cumulative(tasks(&x[..n]), x[n..x.len() - 1].to_vec(), x[x.len() - 1])
        };
        check(Claim::Sound, &[pools, vec![DIGITS; n / 2], vec![SMALL]].concat(), nothing, post, fits);
    }
}

#[test]
fn setups() {
    for n in 0..4 {
        let matrix = |random: &mut Rng| {
            Vec::from_iter((0..n).map(|_| Vec::from_iter((0..n).map(|_| random.i64(0..3)))))
        };
        let next = vec![&[0, 1, 2, 3][..=n]; n + 1];
        let steps =
            |next: &[i64]| Vec::from_iter((0..n).map(|i| (i, next[i] as usize)).filter(|&(_, j)| j < n));
        let waits = |x: &[i64], times: &Vec<Vec<i64>>| {
            let in_turn = |s: Vec<(i128, i128)>| {
                steps(&x[2 * n..]).iter().all(|&(i, j)| s[i].1 + i128::from(times[i][j]) <= s[j].0)
            };
            is_circuit(&x[2 * n..]) && spans(&x[..2 * n]).is_some_and(in_turn)
        };
        let pools = [[TIMES, &[0, 1]].repeat(n), next.clone()].concat();
        check(
            Claim::Sound,
            &pools,
            matrix,
            |h, x, times| h.setup_times(tasks(&x[..2 * n]), x[2 * n..].to_vec(), times.clone()),
            waits,
        );

        let costs = |x: &[i64], costs: &Vec<Vec<i64>>| {
            x[1..=n].iter().all(|j| (0..=n as i64).contains(j))
                && x[0] == steps(&x[1..]).iter().map(|&(i, j)| costs[i][j]).sum::<i64>()
        };
        check(
            Claim::Sound,
            &[vec![SIGNED], next].concat(),
            matrix,
            |h, x, costs| h.setup_costs(x[1..].to_vec(), costs.clone(), x[0]),
            costs,
        );
    }
}

#[test]
fn rectangles() {
    for count in [0, 1, 2, 3] {
        let rectangles = |x: Vars<'_>| {
            x.chunks(4).map(|it| Rectangle { x: it[0], width: it[1], y: it[2], height: it[3] }).collect()
        };
        let apart = |x: &[i64], (): &()| {
            spans(x).is_some_and(|s| {
                no_pair(count, |i, j| overlap(s[2 * i], s[2 * j]) && overlap(s[2 * i + 1], s[2 * j + 1]))
            })
        };
        check(
            Claim::Sound,
            &[DIGITS, LENGTHS].repeat(2 * count),
            nothing,
            |h, x, ()| h.no_overlap(rectangles(x)),
            apart,
        );
    }
}
