//! The copy that is factorized, measured a piece at a time while that is in the cache.

use std::ops::Range;

use ndarray::ArrayView2;
use pfaffian_kernel::simd::{self, Simd, WithSimd};
use pfaffian_kernel::tasks;

use crate::base::{Context, Number, Result, Scaled, SkewTriangle, Triangle, check_finite, tuning};
use crate::scaling::{RowMaxima, RowSizes};

/// Sums that are kept apart, so that the compiler can use vectors.
const LANES: usize = 16;

/// Copies the skew matrix with this triangle of `a` to a lower one, and gives the sizes of its rows and
/// its 1-norm.
pub(super) fn copy<T: Number>(
    context: &Context,
    a: ArrayView2<'_, T>,
    triangle: Triangle,
    matrix: &mut SkewTriangle<'_, T>,
) -> Result<(RowSizes, Scaled<f64>)> {
    let (n, pieces) = (a.nrows(), tuning::pieces_of_pass::<T>(a.nrows()));
    let threads = tuning::threads_for_pass::<T>(n, context.is_parallel());
    let parts = tasks::map(pieces, threads, &|piece| {
        let columns = Triangle::Lower.columns_of_piece(n, piece, pieces);
        // SAFETY: each task has some columns to itself.
        let mut matrix = unsafe { matrix.alias() };
        matrix.assign(columns.clone(), a, triangle);
        let maxima = RowMaxima::of_columns(&matrix, &(0..n), columns.clone());
        let top = maxima.extremes().top_exponent().clamp(-1000, 1000);
        let factor = 1f64.times_power_of_two(-top);
        (maxima, top, simd::dispatch(RowSums { matrix: &matrix, columns, factor }))
    });
    let top = parts
        .iter()
        .filter(|part| part.0.extremes().largest > 0.0)
        .map(|part| part.1)
        .max()
        .unwrap_or(0);
    let (mut maxima, mut sums) = (RowMaxima::of_columns(matrix, &(0..n), 0..0), vec![0.0; n]);
    for (more, own_top, own_sums) in parts {
        maxima.merge(&more);
        let factor = 1f64.times_power_of_two((own_top - top).min(0));
        sums.iter_mut().zip(own_sums).for_each(|(sum, own)| *sum += own * factor);
    }
    if maxima.may_overflow {
        check_finite(a, Some(triangle))?;
    }
    Ok((maxima.extremes(), Scaled::new(sums.into_iter().fold(0.0, f64::max), top)))
}

/// What some columns of a lower triangle, and their mirror image, add to the sum of each row's moduli.
struct RowSums<'a, 'b, T> {
    matrix: &'a SkewTriangle<'b, T>,
    columns: Range<usize>,
    /// It keeps the squares and the sums in range.
    factor: f64,
}

impl<T: Number> WithSimd for RowSums<'_, '_, T> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<f64> {
        let n = self.matrix.size();
        let mut sums = vec![0.0; n];
        let modulus = |a: &T| {
            let z = a.to_c64() * self.factor;
            if T::PARTS == 1 { z.re.abs() } else { z.norm_sqr().sqrt() }
        };
        for j in self.columns {
            // From the end, so that every column meets the sums in the same vectors.
            let (head, column) = self.matrix.column(j, j + 1..n).as_rchunks::<LANES>();
            let (head_sums, row_sums) = sums[j + 1..].as_rchunks_mut::<LANES>();
            let mut own = [0.0; LANES];
            for (chunk, sums) in column.iter().zip(row_sums) {
                let mut moduli = [0.0; LANES];
                (0..LANES).for_each(|k| moduli[k] = modulus(&chunk[k]));
                (0..LANES).for_each(|k| sums[k] += moduli[k]);
                (0..LANES).for_each(|k| own[k] += moduli[k]);
            }
            let mut total: f64 = own.iter().sum();
            for (modulus, sum) in head.iter().map(modulus).zip(head_sums) {
                (*sum, total) = (*sum + modulus, total + modulus);
            }
            sums[j] += total;
        }
        sums
    }
}
