use std::collections::BTreeSet;

use chr_fd::Domain;
use fastrand::Rng;

fn random_set(random: &mut Rng, base: i64) -> BTreeSet<i64> {
    let span = [5, 70, 128, 129, 400][random.usize(..5)];
    (0..random.usize(..5))
        .flat_map(|_| {
            (random.i64(0..span)..span)
                .take(random.usize(1..150))
                .step_by(random.usize(1..3))
                .map(|it| base + it)
        })
        .collect()
}

#[test]
fn a_domain_is_a_set() {
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let base = [-200, 0, i64::MIN, i64::MAX - 399][random.usize(..4)];
        let (a, b) = (random_set(&mut random, base), random_set(&mut random, base));
        let domain = |set: &BTreeSet<i64>| set.iter().copied().collect::<Domain>();
        let (x, y, value) = (domain(&a), domain(&b), base + random.i64(0..400));
        assert!(
            x.values().eq(a.iter().copied()) && x.ranges().flatten().eq(a.iter().copied()),
            "seed {seed}"
        );
        assert_eq!(
            (x.size(), x.is_empty(), x.contains(value)),
            (a.len() as u64, a.is_empty(), a.contains(&value))
        );
        assert_eq!((x.min(), x.max()), (*a.first().unwrap_or(&i64::MAX), *a.last().unwrap_or(&i64::MIN)));
        assert_eq!(x.intersection(&y), domain(&(&a & &b)), "seed {seed}");
        assert_eq!(x.union(&y), domain(&(&a | &b)), "seed {seed}");
        assert_eq!(x.intersection(&y.complement()), domain(&(&a - &b)), "seed {seed}");
        assert_eq!(x.without(value), domain(&(&a - &BTreeSet::from([value]))), "seed {seed}");
    }
}

#[test]
fn a_huge_domain_with_holes_is_a_few_intervals() {
    let domain = Domain::from(0..=1_000_000_000).without(5).without(7);
    assert_eq!((format!("{domain:?}").as_str(), domain.size()), ("0..=4 | 6 | 8..=1000000000", 999_999_999));
    assert_eq!(
        (Domain::ALL.complement(), Domain::EMPTY.complement(), Domain::ALL.size()),
        (Domain::EMPTY, Domain::ALL, u64::MAX)
    );
}
