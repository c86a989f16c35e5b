use chr_fd::{Domain, Fd, Gapless, Model, Precedences, Task, label};
use chr_search::{Bounding, Search};
use fastrand::Rng;

/// Tasks on one resource, each with a release, a deadline and a duration.
fn resource(windows: &[(i64, i64, i64)]) -> (Fd, Vec<Task>) {
    let mut h = Fd::default();
    let mut task = |(number, &(release, deadline, duration)): (usize, &(i64, i64, i64))| {
        let start = h.int(format!("start{number}"), release..=deadline - duration).unwrap();
        h.task(start, duration).unwrap()
    };
    let tasks = windows.iter().enumerate().map(&mut task).collect();
    (h, tasks)
}

fn last_start(windows: &[(i64, i64, i64)]) -> Option<Domain> {
    let (mut h, tasks) = resource(windows);
    h.disjunctive(tasks.clone()).ok().map(|()| h.domain(tasks[tasks.len() - 1].start))
}

/// In none of these would reasoning on pairs of tasks find as much.
#[test]
fn a_resource_reasons_on_sets_of_tasks() {
    let overload = [(0, 8, 3), (0, 8, 3), (0, 8, 3)];
    let edge = [(1, 9, 3), (1, 9, 3), (0, 30, 4)];
    let detectable = [(0, 25, 11), (1, 27, 10), (14, 35, 5)];
    let not_last = [(0, 25, 11), (1, 27, 10), (4, 20, 2)];
    assert_eq!(last_start(&overload), None);
    assert_eq!(last_start(&edge), Some((7..=26).into()));
    assert_eq!(last_start(&detectable), Some((21..=30).into()));
    assert_eq!(last_start(&not_last).unwrap().max(), 15);
}

#[test]
fn cumulative_uses_time_tables_and_energy() {
    let (mut h, tasks) = resource(&[(0, 5, 4), (0, 20, 2)]);
    let [two, three] = [2, 3].map(|n| h.define(n).unwrap().into());
    h.cumulative(tasks.clone(), vec![two, two], three).unwrap();
    assert_eq!(h.domain(tasks[1].start).min(), 4);
    let (mut h, tasks) = resource(&[(0, 4, 2); 4]);
    let two = h.define(2).unwrap().into();
    assert!(h.cumulative(tasks, vec![two; 4], 3).unwrap_err().is_failure());
}

#[test]
fn the_branchings_for_schedules_find_what_labelling_finds() {
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let windows = Vec::from_iter(
            (0..random.usize(..5)).map(|_| (random.i64(0..4) / 2, random.i64(5..9), random.i64(0..3))),
        );
        let (mut h, tasks) = resource(&windows);
        let starts: Vec<_> = tasks.iter().map(|task| task.start).collect();
        let cost = h
            .define(
                starts
                    .iter()
                    .zip(1..)
                    .map(|(&start, weight)| chr_fd::Expr::from(start) * weight)
                    .sum::<chr_fd::Expr>(),
            )
            .unwrap();
        if h.disjunctive(tasks.clone()).is_err() {
            continue;
        }
        let read = |s: &Fd| (s.value_of(cost), s.values(&starts));
        let sorted = |search: Search<'_, Fd>| {
            let mut found = search.all(read).unwrap().found;
            found.sort();
            found
        };
        let all = sorted(Search::new(&mut h).branch(label(starts.clone())));
        let has_no_gap = |starts: &[i64]| {
            starts.iter().all(|&start| {
                start == 0
                    || starts
                        .iter()
                        .zip(&windows)
                        .any(|(other, window)| window.2 > 0 && other + window.2 == start)
            })
        };
        let gapless: Vec<_> = all.iter().filter(|(_, starts)| has_no_gap(starts)).cloned().collect();
        let order = Precedences::new(&mut h, [&tasks[..]]).unwrap();
        assert_eq!(
            sorted(Search::new(&mut h).branch(order.clone()).branch(label(starts.clone()))),
            all,
            "seed {seed}"
        );
        assert_eq!(sorted(Search::new(&mut h).branch(Gapless::new(&tasks, 0))), gapless, "seed {seed}");
        for bounding in [Bounding::Monotonic, Bounding::Dichotomic] {
            let best = |search: Search<'_, Fd>| {
                search.minimize(cost).bounding(bounding).best(|s| s.value_of(cost)).unwrap().found
            };
            assert_eq!(
                best(Search::new(&mut h).branch(order.clone()).branch(label(starts.clone()))),
                all.first().map(|it| it.0)
            );
            assert_eq!(
                best(Search::new(&mut h).branch(Gapless::new(&tasks, 0))),
                gapless.first().map(|it| it.0)
            );
        }
    }
}
