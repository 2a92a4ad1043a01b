//! Spreads work over a rayon pool, in rounds that the calling thread leads.

#[cfg(feature = "testing")]
mod record;
mod round;

use std::cell::RefCell;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::ThreadPool;
#[cfg(feature = "testing")]
pub use record::{Recorded, record};

use crate::Product;
use crate::product::Part;

/// Real multiplications that make another thread worth waking; set by the `dense` benchmark.
pub const WORK_PER_THREAD: usize = 1 << 20;
/// The multiplications that take as long as moving one entry of a large matrix.
pub const WORK_PER_ENTRY: usize = 32;

thread_local! {
    /// Where this thread finds helpers, if not in the current rayon pool.
    static POOL: RefCell<Option<Arc<ThreadPool>>> = const { RefCell::new(None) };
}

/// Runs `work` on this thread, with the helpers of its rounds from `pool`.
pub fn with_pool(pool: Arc<ThreadPool>, work: &mut dyn FnMut()) {
    struct Restore(Option<Arc<ThreadPool>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            let _ = POOL.try_with(|pool| pool.replace(self.0.take()));
        }
    }
    let _restore = Restore(POOL.try_with(|own| own.replace(Some(pool))).ok().flatten());
    work();
}

fn pool() -> Option<Arc<ThreadPool>> {
    POOL.try_with(|pool| pool.borrow().clone()).ok().flatten()
}

/// How many threads a round may have. This may start the global pool.
pub fn available() -> usize {
    #[cfg(feature = "testing")]
    if let Some(threads) = record::threads() {
        return threads;
    }
    pool().map_or_else(rayon::current_num_threads, |pool| pool.current_num_threads())
}

/// How many threads `work` real multiplications deserve. Small work never starts the pool.
pub fn threads_for(work: usize, parallel: bool) -> usize {
    match work / WORK_PER_THREAD {
        deserved if parallel && deserved > 1 => deserved.min(available()),
        _ => 1,
    }
}

/// Runs `task(0)` to `task(count − 1)` on up to `threads` threads, the calling one among them.
///
/// Tasks are taken in order, so the longest should come first. The calling thread runs nothing else
/// meanwhile, and never waits for a helper that has not begun a task.
pub fn run(count: usize, threads: usize, task: &(dyn Fn(usize) + Sync)) {
    match threads.min(count) {
        0 | 1 => (0..count).for_each(task),
        #[cfg(feature = "testing")]
        threads if record::threads().is_some() => record::round(count, threads, task),
        threads => round::lead(count, threads, pool().as_deref(), task),
    }
}

/// Gives each of the `pieces` to one task of a round.
pub fn for_each<P: Send>(
    pieces: impl IntoIterator<Item = P>,
    threads: usize,
    task: &(dyn Fn(P) + Sync),
) {
    if threads <= 1 {
        return pieces.into_iter().for_each(task);
    }
    let pieces: Vec<_> = pieces.into_iter().map(|piece| Mutex::new(Some(piece))).collect();
    run(pieces.len(), threads, &|index| {
        let piece = pieces[index].lock().unwrap_or_else(PoisonError::into_inner).take();
        task(piece.expect("a round runs each task once"));
    });
}

/// The results of a round, in order.
pub fn map<V: Send>(count: usize, threads: usize, task: &(dyn Fn(usize) -> V + Sync)) -> Vec<V> {
    let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    run(count, threads, &|index| {
        *results[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(task(index));
    });
    results.into_iter().filter_map(|result| result.into_inner().ok().flatten()).collect()
}

/// One of `count` nearly equal parts of a range.
#[inline]
pub fn part(whole: &Range<usize>, index: usize, count: usize) -> Range<usize> {
    let at = |index| whole.start + whole.len() * index / count;
    at(index)..at(index + 1)
}

/// Gives a sequential kernel one range of columns for each thread, all of equal work.
pub(crate) fn by_columns<E: Send + Sync>(
    mut product: Product<'_, E>,
    part: Part,
    sequential: &(dyn Fn(Product<'_, E>) + Sync),
) {
    let threads = threads_for(product.work(), product.parallel);
    if threads == 1 {
        return sequential(product);
    }
    let mut pieces = Vec::with_capacity(threads);
    for left in (1..=threads).rev() {
        let (rows, columns) = product.target.dim();
        let height = |j| rows.saturating_sub(part.first_row(j));
        let (mut owed, mut end) = ((0..columns).map(height).sum::<usize>() / left, 0);
        while owed > 0 {
            owed = owed.saturating_sub(height(end));
            end += 1;
        }
        let (first, rest) = product.split_part(part, end);
        pieces.push(first);
        product = rest;
    }
    for_each(pieces, threads, sequential);
}

/// A pointer that tasks share to write parts of a matrix that do not overlap.
#[derive(Clone, Copy)]
pub struct Shared<T>(pub *mut T);

// SAFETY: every use of the pointer is `unsafe`, and must show there that no other task uses the
// same entries.
unsafe impl<T: Send> Send for Shared<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Send> Sync for Shared<T> {}
