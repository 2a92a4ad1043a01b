//! Shares the members of a batch among threads.

use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayView3, s};
use pfaffian_kernel::simd::MAX_WIDTH;
use pfaffian_kernel::tasks;

use crate::api::{Options, validate};
use crate::base::{Number, Result, Scaled, Workspace, allocate};

/// Multiplications between two calls of the progress hook.
const ROUND_WORK: usize = 1 << 28;
/// Bytes of members that are eliminated and then validated while they are in the cache.
const RUN_BYTES: usize = 128 << 10;

/// Some members in a row, and the room for their results.
pub(super) struct Part<'a, T> {
    pub members: ArrayView3<'a, T>,
    /// The index of the first in the whole batch.
    pub first: usize,
    pub pfaffians: &'a mut [Scaled<T>],
    /// The same number of entries for each member, which may be none.
    pub matrices: &'a mut [T],
}

impl<'a, T> Part<'a, T> {
    fn pieces(self, size: usize) -> impl Iterator<Item = Part<'a, T>> {
        let Self { members, first, pfaffians, mut matrices } = self;
        let each = matrices.len() / pfaffians.len().max(1);
        (0..).step_by(size).zip(pfaffians.chunks_mut(size)).map(move |(start, pfaffians)| Part {
            members: members.slice_move(s![start..start + pfaffians.len(), .., ..]),
            first: first + start,
            matrices: matrices.split_off_mut(..each * pfaffians.len()).unwrap_or_default(),
            pfaffians,
        })
    }
}

/// Fills in the results of a part.
pub(super) type Task<'a, T> =
    dyn Fn(&Options, Part<'_, T>, &mut Workspace) -> Result<()> + Sync + 'a;

/// Checks the options and the shape, and gives the size of the members.
pub(super) fn size_of_members<T>(options: &Options, batch: ArrayView3<'_, T>) -> Result<usize> {
    let (count, rows, columns) = batch.dim();
    let n = validate::shape(options, (rows, columns))?;
    validate::room_for::<T>(if count == 0 { 0 } else { n }).map(|()| n)
}

/// Gives the Pfaffians that `task` writes, and has it fill in the `matrices`. A task that works
/// `in_lanes` gets whole groups where it can, and each gets no more than the cache holds.
pub(super) fn among_threads<T: Number>(
    options: &Options,
    batch: ArrayView3<'_, T>,
    matrices: &mut [T],
    in_lanes: bool,
    task: &Task<'_, T>,
) -> Result<Vec<Scaled<T>>> {
    let (count, n) = (batch.dim().0, size_of_members(options, batch)?);
    let mut pfaffians = allocate::with_capacity(count)?;
    pfaffians.resize(count, Scaled::from(T::zero()));
    // Small matrices cost more than their arithmetic, and a derivative costs two eliminations more.
    let each = (n + 12).saturating_pow(3) / if matrices.is_empty() { 6 } else { 2 };
    let group = if in_lanes { MAX_WIDTH } else { 1 };
    let cached = (RUN_BYTES / (n * n * size_of::<T>()).max(1)).max(1).next_multiple_of(group);
    let sequential = Options { context: options.context.sequential().silent(), ..options.clone() };
    let run = |options: &Options, part: Part<'_, T>| {
        Workspace::with_cached(|memory| {
            part.pieces(cached).try_for_each(|part| task(options, part, memory))
        })
    };
    let whole = Part { members: batch.view(), first: 0, pfaffians: &mut pfaffians, matrices };
    let work = |parallel: bool| {
        let threads = tasks::threads_for(each.saturating_mul(count), parallel);
        if count < threads || each >= ROUND_WORK && threads == 1 {
            // Too few to share, so each may use the threads and the hook itself.
            return run(options, whole);
        }
        for round in whole.pieces((ROUND_WORK / each).max(1) * threads) {
            let (first, len) = (round.first, round.pfaffians.len());
            if threads == 1 {
                run(&sequential, round)?;
            } else {
                let pieces = round.pieces(len.div_ceil(8 * threads).next_multiple_of(group));
                let failures = Mutex::new(Vec::new());
                tasks::for_each(pieces, threads, &|piece| {
                    let k = piece.first;
                    if let Err(error) = run(&sequential, piece) {
                        failures.lock().unwrap_or_else(PoisonError::into_inner).push((k, error));
                    }
                });
                let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
                let earliest = failures.into_iter().min_by_key(|&(k, _)| k);
                earliest.map_or(Ok(()), |(_, error)| Err(error))?;
            }
            options.context.report(first + len, count)?;
        }
        Ok(())
    };
    let is_large = each.saturating_mul(count) >= 2 * tasks::WORK_PER_THREAD;
    options.context.install(is_large, |context| work(context.is_parallel()))?;
    Ok(pfaffians)
}
