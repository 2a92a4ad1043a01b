//! The elimination kept as P·S·Pᵀ = L·B·Lᵀ. For a pivot b = S[k, k + 1] with columns u and v,
//!
//! ```text
//! L[.., k] = v / b,   L[.., k + 1] = −u / b.
//! ```
//!
//! The pivoting bounds all of L, so that a small singular value shows in B and not in L.

use std::ops::Range;

use pfaffian_kernel::tasks;

use super::Partial;
use super::panel::Panel;
use super::search::{Pivot, reciprocal};
use crate::base::{Context, Number, Result, SkewTriangle, Triangle, are_finite};
use crate::dense::growth::unchecked_growth;
use crate::dense::thresholds;
use crate::graph::ordering::Order;

/// All but L, which is left in the matrix.
#[derive(Clone, Default)]
pub(crate) struct Factors<T> {
    pub pivots: Vec<T>,
    /// The row of S that each row of L stands for.
    pub order: Order,
    /// Whether an entry that was not zero came near the ends of the range.
    pub has_met_extremes: bool,
}

/// The pivots so far, each with the number of exchanges that its columns of L have seen.
pub(super) struct Kept<T>(Vec<(T, usize)>);

/// Overwrites a lower triangle of even size and this `largest` magnitude with L.
pub(crate) fn factorize<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    largest: f64,
    buffer: &mut Vec<u64>,
) -> Result<Factors<T>> {
    let n = matrix.size();
    let mut partial = Partial::new(context, matrix, largest, buffer);
    partial.thresholds.in_eligible_rows = thresholds::for_factors(n);
    partial.keep_factors();
    let mut has_met_extremes = false;
    while let Some(block) = partial.next_block()? {
        has_met_extremes |= block.is_extreme;
        context.report(n - partial.active.len(), n)?;
    }
    partial.growth.check::<T>(n)?;
    let mut order = Order::identity(n);
    partial.swaps.iter().for_each(|&[a, c]| order.swap(a, c));
    let mut pivots = partial.finish_factors().transpose()?.unwrap_or_default();
    // What is left of a singular matrix is zero, and stands as it is for its part of L.
    pivots.resize(n / 2, T::zero());
    Ok(Factors { pivots, order, has_met_extremes })
}

impl<T: Number> Partial<'_, '_, T> {
    /// Has L left in the eliminated columns of a lower triangle. Call it before the first block.
    pub(crate) fn keep_factors(&mut self) {
        assert!(self.matrix.side() == Triangle::Lower);
        self.kept = Some(Kept(Vec::new()));
    }

    /// If the factors are kept, brings the rows of L into their final order and gives the pivots.
    pub(crate) fn finish_factors(self) -> Option<Result<Vec<T>>> {
        let (kept, n) = (self.kept?.0, self.matrix.size());
        // Finished blocks were spared the exchanges, which are quicker a column at a time.
        let threads = tasks::threads_for(16 * n * kept.len(), self.context.is_parallel());
        let (matrix, swaps) = (&*self.matrix, &self.swaps);
        tasks::run(kept.len(), threads, &|step| {
            // SAFETY: each task has two columns to itself.
            let (mut one, mut other) = unsafe { (matrix.alias(), matrix.alias()) };
            // Later exchanges are of rows below both columns.
            let (k, first) = (2 * step, 2 * step + 2);
            let (left, right) = (one.column_mut(k, first..n), other.column_mut(k + 1, first..n));
            for &[a, c] in &swaps[kept[step].1..] {
                left.swap(a - first, c - first);
                right.swap(a - first, c - first);
            }
        });
        let pivots: Vec<_> = kept.into_iter().map(|(pivot, _)| pivot).collect();
        Some(if are_finite(&pivots) { Ok(pivots) } else { Err(unchecked_growth()) })
    }
}

impl<T: Number> Kept<T> {
    /// Writes a block's part of L, over the first `active` columns.
    pub(super) fn add(
        &mut self,
        matrix: &mut SkewTriangle<'_, T>,
        active: &Range<usize>,
        panel: &Panel<'_, T>,
        pivots: &[Pivot<T>],
        swaps: usize,
        threads: usize,
    ) {
        self.0.extend(pivots.iter().map(|pivot| (-pivot.value, swaps)));
        tasks::run(pivots.len(), threads, &|step| {
            // SAFETY: each task has two columns to itself.
            let mut matrix = unsafe { matrix.alias() };
            let k = active.start + 2 * step;
            let (rows, pivot) = (k + 2..active.end, pivots[step].value);
            panel.read(2 * step, rows.clone(), matrix.column_mut(k + 1, rows.clone()));
            let (corner, column) = matrix.column_mut(k, k + 1..active.end).split_at_mut(1);
            corner[0] = T::zero();
            panel.read(2 * step + 1, rows, column);
            let inverse = reciprocal(column, -pivot);
            column.iter_mut().for_each(|entry| *entry *= inverse);
        });
    }
}
