//! Q from its reflections, a block at a time: H₁·…·H_b = I − W·F·Wᴴ with a triangular F (R. Schreiber and
//! C. Van Loan, 1989). 4n³/3 flops.

use ndarray::{Array2, s};

use crate::base::{CONTIGUOUS, Context, Floats, Number, Result, SkewTriangle, Update, allocate};

/// Reflections in a block: as many as the columns in a block of the elimination.
const BLOCK_SIZE: usize = 48;

/// The column-major Q of a lower triangle that [`reduce`](super::reduce) has made tridiagonal.
pub(crate) fn basis<T: Number>(
    context: &Context,
    matrix: &SkewTriangle<'_, T>,
    factors: &[T],
) -> Result<Array2<T>> {
    let (n, ring) = (matrix.size(), Floats::new());
    let multiplier = context.multiplier(&ring)?;
    let zeros =
        |rows, columns| allocate::filled(columns, rows, T::zero()).map(Array2::reversed_axes);
    let mut q = zeros(n, n)?;
    q.diag_mut().fill(T::one());
    for first in (0..n.saturating_sub(1)).step_by(BLOCK_SIZE).rev() {
        let (count, rows) = (BLOCK_SIZE.min(n - 1 - first), n - 1 - first);
        let mut w = zeros(rows, count)?;
        for k in 0..count {
            let column = w.column_mut(k).into_slice().expect(CONTIGUOUS);
            column[k..].copy_from_slice(matrix.column(first + k, first + k + 1..n));
            column[k] = T::one();
        }
        let (adjoint, mut gram, mut f) =
            (w.t().mapv(|entry| entry.conj()), zeros(count, count)?, zeros(count, count)?);
        multiplier.multiply(gram.view_mut(), adjoint.view(), w.view(), Update::Replace);
        for (k, &tau) in factors[first..first + count].iter().enumerate() {
            for i in 0..k {
                f[[i, k]] = -tau * (i..k).fold(T::zero(), |sum, l| sum + f[[i, l]] * gram[[l, k]]);
            }
            f[[k, k]] = tau;
        }
        let (mut rest, mut weighted, mut overlaps) =
            (q.slice_mut(s![first + 1.., first + 1..]), zeros(rows, count)?, zeros(count, rows)?);
        multiplier.multiply(weighted.view_mut(), w.view(), f.view(), Update::Replace);
        multiplier.multiply(overlaps.view_mut(), adjoint.view(), rest.view(), Update::Replace);
        multiplier.multiply(rest.view_mut(), weighted.view(), overlaps.view(), Update::Subtract);
        context.report(n - first, n)?;
    }
    Ok(q)
}
