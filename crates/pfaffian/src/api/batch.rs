//! Many matrices of one size, shared among threads.

use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayView3, s};
use pfaffian_kernel::tasks;

use super::plan::skew_floats;
use super::skewness::{self, Reading};
use super::{Float, Options, validate};
use crate::base::{
    Algorithm, Complex64, Error, Number, Result, Scaled, Triangle, Workspace, allocate,
};
use crate::dense::interleaved;

/// Multiplications between two calls of the progress hook.
const ROUND_WORK: usize = 1 << 28;
/// Bytes of members that are eliminated and then validated while they are in the cache.
const RUN_BYTES: usize = 128 << 10;

/// The Pfaffians of the matrices along the first axis, computed in parallel.
///
/// A singular member gives zero. The members share their working memory.
///
/// ```
/// let batch = pfaffian::ndarray::array![[[0.0, 2.0], [-2.0, 0.0]], [[0.0, 0.0], [0.0, 0.0]]];
/// assert_eq!(pfaffian::pfaffian_batch(batch.view())?, [2.0, 0.0]);
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// As for [`pfaffian`](crate::pfaffian), with the first member at fault in
/// [`Error::batch_index`](crate::Error::batch_index). To keep the other members' results, see
/// [`Options::nan_for_invalid`].
pub fn pfaffian_batch<T: Float>(batch: ArrayView3<'_, T>) -> Result<Vec<T>> {
    Options::new().pfaffian_batch(batch)
}

impl Options {
    /// See [`pfaffian_batch`].
    pub fn pfaffian_batch<T: Float>(&self, batch: ArrayView3<'_, T>) -> Result<Vec<T>> {
        let scaled = self.scaled_pfaffian_batch(batch)?.into_iter().enumerate();
        scaled
            .map(|(index, value)| value.value().or_else(|error| invalid(self, error, index)))
            .collect()
    }

    /// [`pfaffian_batch`] at any magnitude.
    pub fn scaled_pfaffian_batch<T: Float>(
        &self,
        batch: ArrayView3<'_, T>,
    ) -> Result<Vec<Scaled<T>>> {
        (T::routines().batch)(self, batch)
    }
}

/// What becomes of a member that has failed.
#[cold]
fn invalid<T: Number>(options: &Options, error: Error, index: usize) -> Result<T> {
    if options.nan_for_invalid && error.kind().is_fault_of_entries() {
        return Ok(T::from_c64(Complex64::new(f64::NAN, f64::NAN)));
    }
    Err(error.with_batch_index(index))
}

pub(super) fn pfaffians<T: Number>(
    options: &Options,
    batch: ArrayView3<'_, T>,
) -> Result<Vec<Scaled<T>>> {
    let (count, rows, columns) = batch.dim();
    let n = validate::shape(options, (rows, columns))?;
    validate::room_for::<T>(if count == 0 { 0 } else { n })?;
    let mut results = allocate::with_capacity(count)?;
    results.resize(count, Scaled::from(T::zero()));
    // Small matrices cost more than their arithmetic.
    let each = (n + 12).saturating_pow(3) / 6;
    let sequential = Options { context: options.context.sequential().silent(), ..options.clone() };
    let run = |options: &Options, first: usize, results: &mut [Scaled<T>]| {
        let members = batch.slice(s![first..first + results.len(), .., ..]);
        Workspace::with_cached(|workspace| in_turn(options, members, first, results, workspace))
    };
    let mut work = |parallel: bool| {
        let threads = tasks::threads_for(each.saturating_mul(count), parallel);
        if count < threads || each >= ROUND_WORK && threads == 1 {
            // Too few to share, so each may use the threads and the hook itself.
            return run(options, 0, &mut results);
        }
        let round = (ROUND_WORK / each).max(1) * threads;
        for (first, results) in (0..).step_by(round).zip(results.chunks_mut(round)) {
            if threads == 1 {
                run(&sequential, first, results)?;
            } else {
                let piece = results.len().div_ceil(8 * threads);
                let (pieces, failures) = (results.chunks_mut(piece), Mutex::new(Vec::new()));
                tasks::for_each((first..).step_by(piece).zip(pieces), threads, &|(k, results)| {
                    if let Err(error) = run(&sequential, k, results) {
                        failures.lock().unwrap_or_else(PoisonError::into_inner).push((k, error));
                    }
                });
                let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
                let earliest = failures.into_iter().min_by_key(|&(k, _)| k);
                earliest.map_or(Ok(()), |(_, error)| Err(error))?;
            }
            options.context.report(first + results.len(), count)?;
        }
        Ok(())
    };
    let is_large = each.saturating_mul(count) >= 2 * tasks::WORK_PER_THREAD;
    options.context.install(is_large, |context| work(context.is_parallel()))?;
    Ok(results)
}

/// Fills in the results of some members, whose indices in the whole batch start at `first`.
fn in_turn<T: Number>(
    options: &Options,
    members: ArrayView3<'_, T>,
    first: usize,
    results: &mut [Scaled<T>],
    workspace: &mut Workspace,
) -> Result<()> {
    let n = members.dim().1;
    let in_lanes = T::PARTS == 1
        && n.is_multiple_of(2)
        && interleaved::SIZES.contains(&n)
        && matches!(options.algorithm, Algorithm::Auto | Algorithm::ParlettReid)
        && options.context.backend_is_auto();
    let cached = (RUN_BYTES / (n * n * size_of::<T>()).max(1)).next_multiple_of(16);
    let run = if in_lanes { cached } else { results.len().max(1) };
    for (start, results) in (0..).step_by(run).zip(results.chunks_mut(run)) {
        let members = members.slice(s![start..start + results.len(), .., ..]);
        if const { T::PARTS == 1 } && in_lanes {
            let triangle = options.trust.unwrap_or(Triangle::Upper);
            interleaved::pfaffians(members, triangle, results, &mut workspace.panel)?;
        }
        for ((index, result), a) in (first + start..).zip(results).zip(members.outer_iter()) {
            let reading = (!result.is_zero()).then(|| skewness::of_dense(options, a));
            if !matches!(reading, Some(Ok(Reading::Triangle(_)))) {
                *result = skew_floats::pfaffian(options, a, Some(workspace))
                    .or_else(|error| invalid::<T>(options, error, index).map(Scaled::from))?;
            }
        }
    }
    Ok(())
}
