//! Times the tasks of a computation on one thread, so that a benchmark can replay it on many.

use std::cell::{Cell, RefCell};
use std::time::Instant;

thread_local! {
    /// The threads that the work is told it has, and when the last round ended.
    static RECORDING: Cell<Option<(usize, Instant)>> = const { Cell::new(None) };
    static ROUNDS: RefCell<Vec<Recorded>> = const { RefCell::new(Vec::new()) };
}

/// One round, which waits for all before it. Times are in seconds.
pub struct Recorded {
    /// What the leading thread did alone since the last round.
    pub serial: f64,
    /// How many threads may take part.
    pub threads: usize,
    /// The tasks in the order that they are taken.
    pub tasks: Vec<f64>,
}

/// Runs `work` on this thread alone, in the rounds that it would make for a pool of `threads`.
pub fn record<T>(threads: usize, work: impl FnOnce() -> T) -> (T, Vec<Recorded>) {
    RECORDING.set(Some((threads, Instant::now())));
    let result = work();
    round(0, 1, &|_| ());
    RECORDING.set(None);
    (result, ROUNDS.take())
}

pub(super) fn threads() -> Option<usize> {
    RECORDING.get().map(|(threads, _)| threads)
}

pub(super) fn round(count: usize, threads: usize, task: &dyn Fn(usize)) {
    let Some((available, since)) = RECORDING.get() else { return };
    let serial = since.elapsed().as_secs_f64();
    // A round within a task counts as part of it.
    RECORDING.set(Some((1, since)));
    let timed = |index| {
        let begun = Instant::now();
        task(index);
        begun.elapsed().as_secs_f64()
    };
    let tasks = (0..count).map(timed).collect();
    ROUNDS.with_borrow_mut(|rounds| rounds.push(Recorded { serial, threads, tasks }));
    RECORDING.set(Some((available, Instant::now())));
}
