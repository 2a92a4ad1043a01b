//! Spreads work over the current rayon pool.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Product;
use crate::product::Part;

/// Real multiplications that make another thread worth waking; set by the `dense` benchmark.
pub const WORK_PER_THREAD: usize = 1 << 20;

/// How many threads `work` real multiplications deserve. Small work never starts the pool.
pub fn threads_for(work: usize, parallel: bool) -> usize {
    match work / WORK_PER_THREAD {
        deserved if parallel && deserved > 1 => deserved.min(rayon::current_num_threads()),
        _ => 1,
    }
}

/// Runs `task(0)` to `task(count − 1)` on up to `threads` threads, the calling one among them.
///
/// Tasks are taken in order, so the longest should come first.
pub fn run(count: usize, threads: usize, task: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let work = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count {
                break;
            }
            task(index);
        }
    };
    if threads.min(count) <= 1 {
        return (0..count).for_each(task);
    }
    rayon::in_place_scope(|scope| {
        for _ in 1..threads.min(count) {
            scope.spawn(|_| work());
        }
        work();
    });
}

/// Runs both. It is not generic, so that rayon's code is compiled once.
pub(crate) fn join(
    parallel: bool,
    first: &mut (dyn FnMut() + Send),
    second: &mut (dyn FnMut() + Send),
) {
    if parallel {
        rayon::join(first, second);
    } else {
        first();
        second();
    }
}

/// Gives a sequential kernel one range of columns for each thread, all of equal work.
pub(crate) fn by_columns<E: Send + Sync>(
    product: Product<'_, E>,
    part: Part,
    sequential: &(dyn Fn(Product<'_, E>) + Sync),
) {
    let threads = threads_for(product.work(), product.parallel);
    share(product, part, threads, sequential);
}

fn share<E: Send + Sync>(
    product: Product<'_, E>,
    part: Part,
    threads: usize,
    sequential: &(dyn Fn(Product<'_, E>) + Sync),
) {
    if threads == 1 {
        return sequential(product);
    }
    let (rows, columns) = product.target.dim();
    let height = |j| rows.saturating_sub(part.first_row(j));
    let mut owed = (0..columns).map(height).sum::<usize>() / threads * (threads / 2);
    let mut middle = 0;
    while owed > 0 {
        owed = owed.saturating_sub(height(middle));
        middle += 1;
    }
    let (first, second) = product.split_part(part, middle);
    rayon::join(
        || share(first, part, threads / 2, sequential),
        || share(second, part, threads - threads / 2, sequential),
    );
}

/// A pointer that tasks share to write parts of a matrix that do not overlap.
#[derive(Clone, Copy)]
pub struct Shared<T>(pub *mut T);

// SAFETY: every use of the pointer is `unsafe`, and must show there that no other task uses the
// same entries.
unsafe impl<T: Send> Send for Shared<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Send> Sync for Shared<T> {}
