//! A skew matrix times a vector, in one pass over its triangle.

use std::ops::Range;

use pfaffian_kernel::simd::{self, Lanes, Simd, WithSimd};
use pfaffian_kernel::tasks;

use crate::base::{Context, Number, SkewTriangle, Triangle};

/// Columns that share a pass over the vectors.
const COLUMNS: usize = 4;
/// Bytes of the square on the rows for each task, and the most tasks.
const TASK_BYTES: usize = 1 << 20;
const MAX_TASKS: usize = 16;

/// y = S·z on `rows`. The tasks depend on the size alone, so that threads change no bit.
pub(super) fn multiply<T: Number>(
    context: &Context,
    matrix: &SkewTriangle<'_, T>,
    rows: &Range<usize>,
    z: &[T],
    y: &mut [T],
) {
    y[rows.clone()].fill(T::zero());
    let count = (rows.len().pow(2) * size_of::<T>() / TASK_BYTES).min(MAX_TASKS) / 2 * 2;
    if count == 0 {
        return simd::dispatch(Columns { matrix, rows, columns: rows.clone(), z, y });
    }
    let parts =
        tasks::map(count, tasks::threads_for(usize::MAX, context.is_parallel()), &|piece| {
            let (own, mut y) = (
                matrix.side().columns_of_piece(rows.len(), piece, count),
                vec![T::zero(); rows.end],
            );
            simd::dispatch(Columns {
                matrix,
                rows,
                columns: rows.start + own.start..rows.start + own.end,
                z,
                y: &mut y,
            });
            y
        });
    parts
        .iter()
        .for_each(|part| T::add_multiple(&mut y[rows.clone()], T::one(), &part[rows.clone()]));
}

/// Adds what some columns of the triangle, and their mirror image, contribute.
struct Columns<'a, T> {
    matrix: &'a SkewTriangle<'a, T>,
    rows: &'a Range<usize>,
    columns: Range<usize>,
    z: &'a [T],
    y: &'a mut [T],
}

impl<T: Number> WithSimd for Columns<'_, T> {
    type Output = ();

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
    fn with_simd<S: Simd>(self, simd: S) {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { matrix, rows, columns, z, y } = self;
        let (side, z, y) = (matrix.side(), &z[..rows.end], &mut y[..rows.end]);
        for first in columns.clone().step_by(COLUMNS) {
            let group = first..columns.end.min(first + COLUMNS);
            // The rows that all columns of the group have, in whole vectors.
            let shared =
                if side == Triangle::Lower { group.end..rows.end } else { rows.start..first };
            let whole = if group.len() == COLUMNS { shared.len() / width * width } else { 0 };
            let (body, rest) = match side {
                Triangle::Lower => (rows.end - whole..rows.end, rows.start..rows.end - whole),
                Triangle::Upper => (rows.start..rows.start + whole, rows.start + whole..rows.end),
            };
            if whole > 0 {
                let stored: [_; COLUMNS] =
                    std::array::from_fn(|k| matrix.column(first + k, body.clone()).as_ptr());
                let weights: [T; COLUMNS] = std::array::from_fn(|k| z[first + k]);
                let mut dots = [[lanes.zero(); 2]; COLUMNS];
                let vectors =
                    y[body.clone()].chunks_exact_mut(width).zip(z[body].chunks_exact(width));
                for (index, (y, z)) in vectors.enumerate() {
                    let (mut sum, z) = (lanes.load(y), lanes.load(z));
                    for k in 0..COLUMNS {
                        // SAFETY: each column has as many whole vectors as the body.
                        let entries = unsafe { lanes.read(stored[k].add(index * width)) };
                        sum = lanes.add_multiple(weights[k], entries, sum);
                        lanes.add_to_dot(z, entries, &mut dots[k]);
                    }
                    lanes.store(y, sum);
                }
                for k in 0..COLUMNS {
                    y[first + k] -= lanes.finish_dot(dots[k]);
                }
            }
            for j in group {
                let (own, mut dot) = (side.rows(j, &rest), T::zero());
                let (column, weight) = (matrix.column(j, own.clone()), z[j]);
                for ((&entry, y), &z) in column.iter().zip(&mut y[own.clone()]).zip(&z[own]) {
                    *y += entry * weight;
                    dot += entry * z;
                }
                y[j] -= dot;
            }
        }
    }
}
