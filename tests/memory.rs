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

#[derive(Clone, Debug, Term)]
enum Reply {
    Text(String, Var<i64>),
}

chr! {
    handler service {
        constraint number(Var<i64>);
        constraint request(Var<Reply>, Var<i64>);
        constraint row(u32, Var<i64>);
        constraint clear_below(u32);
        #[deferred(once_per = id)] constraint job(id: u32);

        rules {
            { number(_) }                                  <=> { true };
            { job(_) }                                     <=> { true };
            { request(Reply::Text(_, Id), Session) }       <=> { Id = Session };
            if !bound(X) { row(_, X) }                     ==> { true };
            if N < Limit { clear_below(Limit) &/& row(N, _) } <=> { true };
            { clear_below(_) }                             <=> { true };
        }
    }
}

/// The bytes that a handler holds at the end, and at its peak.
fn bytes_of_service(run: impl FnOnce(&mut Service) -> Result<(), chr::Error>) -> (usize, usize) {
    let (mut h, before) = (Service::new(), ALLOCATOR.current_usage());
    ALLOCATOR.reset_peak_usage();
    run(&mut h).unwrap();
    (ALLOCATOR.current_usage().saturating_sub(before), ALLOCATOR.peak_usage() - before)
}

fn a_service_stays_small() {
    let (_, constants) = bytes_of_service(|h| (0..200_000).try_for_each(|_| h.number(1)));
    assert!(constants < 10_000, "{constants} bytes");

    let (_, jobs) = bytes_of_service(|h| (0..300_000).try_for_each(|id| h.job(id)));
    assert!(jobs < 500_000, "{jobs} bytes");

    for has_checkpoint in [false, true] {
        let (_, requests) = bytes_of_service(|h| {
            let session = h.var();
            let _open = has_checkpoint.then(|| h.checkpoint());
            (0..100_000).try_for_each(|round| {
                let (reply, id) = (h.var(), h.var());
                h.request(reply, session).and(h.unify(reply, Reply::Text(round.to_string(), id)))?;
                if round % 1000 == 0 {
                    h.collect_garbage(&session);
                }
                h.number(round)
            })
        });
        assert!(requests < 600_000, "{requests} bytes");
    }

    let (after_burst, _) = bytes_of_service(|h| {
        let x = h.var();
        (0..100_000).try_for_each(|n| h.row(n, x))?;
        h.clear_below(99_999)?;
        h.collect_garbage(&());
        assert_eq!(h.store().row().count(), 1);
        Ok(())
    });
    assert!(after_burst < 10_000, "{after_burst} bytes");

    let (without_collection, _) = bytes_of_service(|h| {
        (0..100_000).try_for_each(|n| h.row(n, 1))?;
        h.clear_below(u32::MAX)
    });
    assert!(without_collection < 10_000, "{without_collection} bytes");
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
        a_service_stays_small();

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
