//! One round of tasks.
//!
//! A rayon scope would wait for helpers that a busy pool has yet to start, and would run other jobs of
//! the caller's while it waits. So helpers are detached jobs, and one that comes late finds nothing to
//! do. Between rounds they belong to the pool, which puts them to sleep.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

/// The leader polls this long for the last tasks before it sleeps: about the time to wake it.
const PATIENCE: Duration = Duration::from_micros(100);

type Task<'a> = dyn Fn(usize) + Sync + 'a;

struct Round {
    /// Valid while a task is unfinished.
    task: *const Task<'static>,
    count: usize,
    next: AtomicUsize,
    unfinished: AtomicUsize,
    /// What the tasks have panicked with. Dropping one may panic too, so only the leader does that, once
    /// every task has ended. The lock also guards the leader's sleep.
    panics: Mutex<Vec<Box<dyn Any + Send>>>,
    finished: Condvar,
}

// SAFETY: the pointer is to a closure that is `Sync`.
unsafe impl Send for Round {}
// SAFETY: as for `Send`.
unsafe impl Sync for Round {}

pub(super) fn lead(count: usize, threads: usize, pool: Option<&ThreadPool>, task: &Task<'_>) {
    // Each thread counts one past the end, which must not wrap round to a finished task.
    assert!(count <= usize::MAX / 2);
    let round = Arc::new(Round {
        // SAFETY: only the lifetime changes. Nothing below unwinds or returns until every task has ended.
        task: unsafe { std::mem::transmute::<&Task<'_>, *const Task<'static>>(task) },
        count,
        next: AtomicUsize::new(0),
        unfinished: AtomicUsize::new(count),
        panics: Mutex::new(Vec::new()),
        finished: Condvar::new(),
    });
    // If the pool cannot take a job, this thread does all the work. The payload is kept until the end.
    let _refusal = catch_unwind(AssertUnwindSafe(|| round.recruit(threads - 1, pool)));
    round.work();

    let (is_running, begun) = (|| round.unfinished.load(Acquire) > 0, Instant::now());
    while is_running() && begun.elapsed() < PATIENCE {
        std::hint::spin_loop();
    }
    let lock = round.panics.lock().unwrap_or_else(PoisonError::into_inner);
    let waited = round.finished.wait_while(lock, |_| is_running());
    let mut panics = std::mem::take(&mut *waited.unwrap_or_else(PoisonError::into_inner));
    if !panics.is_empty() {
        let first = panics.swap_remove(0);
        // A second panic while this one unwinds would abort the process.
        drop(panics);
        resume_unwind(first);
    }
}

impl Round {
    /// Each helper recruits others in turn, so that no thread spends long on waking them.
    fn recruit(self: &Arc<Self>, mut helpers: usize, pool: Option<&ThreadPool>) {
        while helpers > 0 && self.next.load(Relaxed) < self.count {
            let (round, delegated) = (self.clone(), (helpers - 1) / 2);
            let help = move || {
                round.recruit(delegated, None);
                round.work();
            };
            match pool {
                Some(pool) => pool.spawn(help),
                None => rayon::spawn(help),
            }
            helpers -= 1 + delegated;
        }
    }

    fn work(&self) {
        let mut done = 0;
        while let index = self.next.fetch_add(1, Relaxed)
            && index < self.count
        {
            // SAFETY: this task counts as unfinished until after the loop, so the leader is waiting.
            let task = unsafe { &*self.task };
            if let Err(payload) = catch_unwind(AssertUnwindSafe(|| task(index))) {
                self.panics.lock().unwrap_or_else(PoisonError::into_inner).push(payload);
            }
            done += 1;
        }
        if done > 0 && self.unfinished.fetch_sub(done, AcqRel) == done {
            drop(self.panics.lock());
            self.finished.notify_one();
        }
    }
}
