//! Rounds of tasks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::time::Duration;

use pfaffian_kernel::tasks;
use rayon::{ThreadPool, ThreadPoolBuilder};

fn pool(threads: usize) -> Arc<ThreadPool> {
    Arc::new(ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
}

#[test]
fn every_thread_takes_part() {
    for threads in [2, 3, 8, 13] {
        let barrier = Barrier::new(threads);
        tasks::with_pool(pool(threads), &mut || {
            let is_last = tasks::map(threads, threads, &|_| barrier.wait().is_leader());
            assert_eq!(is_last.into_iter().filter(|&is_last| is_last).count(), 1);
        });
    }
}

#[test]
fn a_panic_reaches_the_caller_only_after_the_other_tasks() {
    let caller = std::thread::current().id();
    for caller_panics in [true, false] {
        let (both_run, has_ended) = (Barrier::new(2), AtomicBool::new(false));
        let task = |_| {
            both_run.wait();
            assert!((std::thread::current().id() == caller) != caller_panics, "as planned");
            std::thread::sleep(Duration::from_millis(20));
            has_ended.store(true, SeqCst);
        };
        let round = || tasks::with_pool(pool(2), &mut || tasks::run(2, 2, &task));
        let payload = catch_unwind(AssertUnwindSafe(round)).unwrap_err();
        assert!(payload.downcast_ref() == Some(&"as planned") && has_ended.load(SeqCst));
    }
}

#[test]
fn a_round_does_not_wait_for_a_busy_pool() {
    let (pool, release, sum) = (pool(1), Arc::new(Barrier::new(2)), AtomicUsize::new(0));
    let held = release.clone();
    pool.spawn(move || _ = held.wait());
    tasks::with_pool(pool, &mut || tasks::run(100, 4, &|index| _ = sum.fetch_add(index, SeqCst)));
    release.wait();
    assert_eq!(sum.into_inner(), 4950);
}

#[test]
fn a_payload_that_panics_when_dropped_does_not_end_the_round_early() {
    struct Explosive;
    impl Drop for Explosive {
        fn drop(&mut self) {
            panic!("as planned");
        }
    }
    let caller = std::thread::current().id();
    let (both_run, has_ended, panics) =
        (Barrier::new(2), AtomicBool::new(false), AtomicUsize::new(0));
    let task = |index| {
        if index < 2 {
            both_run.wait();
        }
        if std::thread::current().id() != caller {
            // The helper outlasts both panics of the caller's.
            while panics.load(SeqCst) < 2 {
                std::thread::yield_now();
            }
            std::thread::sleep(Duration::from_millis(20));
            has_ended.store(true, SeqCst);
        } else if panics.fetch_add(1, SeqCst) == 0 {
            panic!("the first");
        } else {
            std::panic::panic_any(Explosive);
        }
    };
    let round = || tasks::with_pool(pool(2), &mut || tasks::run(3, 2, &task));
    assert!(catch_unwind(AssertUnwindSafe(round)).is_err() && has_ended.load(SeqCst));
}
