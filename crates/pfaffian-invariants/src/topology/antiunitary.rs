//! Operators of the form U·K, with U unitary and K complex conjugation.

use ndarray::ArrayView2;
use num_complex::Complex64;

use crate::linalg::{self, Matrix};
use crate::{Error, Result};

pub(super) const TIME_REVERSAL: &str = "the time-reversal operator";

/// For a Hamiltonian that misses an antiunitary symmetry.
pub(super) const REMEDY: &str = "check the operator, which repeats along the diagonal if it is \
    smaller than the Hamiltonian; if the miss is noise, symmetrise the model or raise the tolerance";

/// Time reversal for a Hamiltonian of `n` rows, from its unitary for all rows or for one cell.
pub(super) fn time_reversal(
    cell: ArrayView2<Complex64>,
    n: usize,
    tolerance: f64,
) -> Result<Matrix> {
    let size = linalg::square_size(cell, TIME_REVERSAL)?;
    check_cell(size, n)?;
    validate(cell, -1.0, tolerance, TIME_REVERSAL)?;
    let entry =
        |(i, j)| if i / size == j / size { cell[[i % size, j % size]] } else { Complex64::ZERO };
    Ok(Matrix::from_shape_fn((n, n), entry))
}

/// Checks that `n` rows make whole cells of `size` rows.
pub(super) fn check_cell(size: usize, n: usize) -> Result<()> {
    if size == 0 || n < size || !n.is_multiple_of(size) {
        return Err(Error::invalid(format!(
            "the Hamiltonian is {n}×{n}, but {TIME_REVERSAL} is {size}×{size}; give it for the \
             whole matrix, or for a cell that repeats along the diagonal"
        )));
    }
    Ok(())
}

/// Checks that `unitary` is unitary, and that (U·K)² = U·U* is `square` times the identity.
pub(super) fn validate(
    unitary: ArrayView2<Complex64>,
    square: f64,
    tolerance: f64,
    name: &str,
) -> Result<()> {
    let n = linalg::square_size(unitary, name)?;
    linalg::check_finite(unitary, name)?;
    if n == 0 {
        return Err(Error::invalid(format!("{name} is empty")));
    }
    let tolerance = tolerance.max(4.0 * n as f64 * f64::EPSILON);
    let gram = unitary.dot(&linalg::adjoint(unitary));
    linalg::check_finite(gram.view(), name)?;
    let (miss, at) = linalg::largest_difference(gram.view(), Matrix::eye(n).view());
    if miss > tolerance {
        let message = format!("{name} is not unitary: U·U† misses the identity by {miss:.2e}");
        return Err(Error::invalid(message).with_size(miss).at_entry(at));
    }
    let (miss, at) = linalg::largest_difference(unitary, unitary.t().mapv(|z| z * square).view());
    if miss > tolerance {
        let message = format!("{name} must square to {square:+}, and misses by {miss:.2e}");
        return Err(Error::invalid(message).with_size(miss).at_entry(at));
    }
    Ok(())
}

/// U·H*·U†.
pub(super) fn transform(unitary: ArrayView2<Complex64>, h: ArrayView2<Complex64>) -> Matrix {
    let half = linalg::product(unitary, linalg::conjugate(h).view());
    linalg::product(half.view(), linalg::adjoint(unitary).view())
}
