//! Memory follows the live store. One test, since the allocator counts for the whole process.

use chr::prelude::*;
use peak_alloc::PeakAlloc;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

chr! {
    handler loops {
        constraint even(u64);
        constraint odd(u64);
        constraint tick(u64, Var<i64>);
        constraint cell(u64, Var<i64>);
        constraint clear();
        constraint pair(i64, i64);

        rules {
            { even(N @ 1..) } <=> { odd(N - 1) };
            { odd(N @ 1..) }  <=> { even(N - 1) };

            // Each turn leaves a dead row, key, watcher and history tuple behind.
            { tick(N @ 1.., X) && cell(N, _) } <=> { cell(N - 1, X) && tick(N - 1, X) };
            if !bound(X) { cell(_, X) } ==> { true };

            { clear() && tick(_, _) && cell(_, _) } <=> { true };

            { pair(K, _) &/& pair(K, _) } <=> { true };
        }
    }
}

fn peak_bytes(run: impl FnOnce(&mut Loops) -> Result<(), chr::Error>) -> usize {
    let mut h = Loops::new();
    let _open = h.checkpoint();
    let before = ALLOCATOR.current_usage();
    ALLOCATOR.reset_peak_usage();
    run(&mut h).unwrap();
    ALLOCATOR.peak_usage() - before
}

#[test]
fn memory_follows_the_live_store() {
    let run = || {
        let tail_posts = peak_bytes(|h| {
            h.set_recursion_limit(1 << 20);
            h.even(50_000_000)
        });
        assert!(tail_posts < 10_000, "{tail_posts} bytes");

        let in_one_call = peak_bytes(|h| {
            let x = h.var();
            h.cell(300_000, x).and(h.tick(300_000, x))
        });
        assert!(in_one_call < 500_000, "{in_one_call} bytes");

        let in_many_calls = peak_bytes(|h| {
            let x = h.var();
            (0..100_000).try_for_each(|_| h.cell(1, x).and(h.tick(1, x)).and(h.clear()))
        });
        assert!(in_many_calls < 500_000, "{in_many_calls} bytes");

        for (count, stride) in [(100_000, 1), (100_000, 1_000_003), (120_000, 1_000_003)] {
            let (mut h, before) = (Loops::new(), ALLOCATOR.current_usage());
            (0..count).try_for_each(|key| h.pair(key * stride, 0)).unwrap();
            let each = (ALLOCATOR.current_usage() - before) / count as usize;
            assert!(each <= 64, "{each} bytes for each of {count}");
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}
