//! Matrices in compressed columns, and the handle of an analysis. Each `unsafe` function here relies
//! on the contract at the head of the crate.

use std::ffi::c_int;

use pfaffian::{Float, Options, Scaled, SparseAnalysis};

use crate::arguments::{self, list, size};
use crate::status::{Outcome, invalid, too_large};

type Entry<T> = (usize, usize, T);

/// The order of elimination for one pattern of a sparse matrix. It serves all four types, and many
/// threads may use it at once.
pub struct pfaffian_analysis {
    analysis: SparseAnalysis,
    /// The row and column of each of the caller's entries.
    places: Vec<[u32; 2]>,
}

impl pfaffian_analysis {
    pub(crate) fn new<T: Float>(
        options: &Options,
        n: usize,
        entries: &[Entry<T>],
    ) -> Outcome<Self> {
        // It refuses a matrix whose indices would not fit 32 bits.
        let analysis = options.analyze_sparse(n, entries)?;
        let places = entries.iter().map(|&(i, j, _)| [i as u32, j as u32]);
        Ok(Self { analysis, places: collected(entries.len(), places)? })
    }

    pub(crate) unsafe fn pfaffian<T: Float>(&self, a: *const T) -> Outcome<Scaled<T>> {
        // SAFETY: the caller's promise.
        let a = unsafe { list("a", a, self.places.len()) }?;
        let entries = self.places.iter().zip(a).map(|(&[i, j], &x)| (i as usize, j as usize, x));
        Ok(self.analysis.scaled_pfaffian(&collected(a.len(), entries)?)?)
    }
}

/// Frees an analysis. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pfaffian_analysis_free(analysis: *mut pfaffian_analysis) {
    // SAFETY: the caller's promise.
    unsafe { arguments::free(analysis) }
}

/// The library's list of entries. Every index is checked before the list is made.
pub(crate) unsafe fn decompressed<T: Float>(
    base: c_int,
    n: usize,
    starts: *const i64,
    rows: *const i64,
    a: *const T,
) -> Outcome<Vec<Entry<T>>> {
    let base @ 0..=1 = i64::from(base) else {
        return Err(invalid(format!("base is {base}, and must be 0 or 1")));
    };
    // SAFETY: the caller's promise.
    let starts = unsafe { list("starts", starts, n + 1) }?;
    if starts[0] != base {
        let first = starts[0];
        return Err(invalid(format!("starts[0] is {first}, and must be the index base, {base}")));
    }
    if let Some(j) = (1..=n).find(|&j| starts[j] < starts[j - 1]) {
        let (start, previous) = (starts[j], starts[j - 1]);
        return Err(invalid(format!(
            "starts[{j}] is {start}, and must be at least the one before it, {previous}"
        )));
    }
    let count = size("the number of entries", starts[n] - base)?;
    // SAFETY: the caller's promise.
    let (rows, a) = unsafe { (list("rows", rows, count)?, list("a", a, count)?) };
    let last = n as i64 - 1 + base;
    if let Some(k) = rows.iter().position(|row| !(base..=last).contains(row)) {
        let row = rows[k];
        return Err(invalid(format!("rows[{k}] is {row}, and must be from {base} to {last}")));
    }
    let from_zero = move |index: i64| (index - base) as usize;
    let column = |j: usize| {
        (from_zero(starts[j])..from_zero(starts[j + 1])).map(move |k| (from_zero(rows[k]), j, a[k]))
    };
    collected(count, (0..n).flat_map(column))
}

fn collected<T>(count: usize, items: impl Iterator<Item = T>) -> Outcome<Vec<T>> {
    let mut list = Vec::new();
    list.try_reserve_exact(count)
        .map_err(|_| too_large(format!("there is no memory for a list of {count} entries")))?;
    list.extend(items);
    Ok(list)
}
