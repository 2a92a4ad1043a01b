//! The recursions and Berkowitz in floating point: kept in range, and checked by
//! ‖A·N + c_n·I‖∞ / |c_n|.
//!
//! That ratio says nothing when the true c_n is zero. So where the check fails and the matrix is
//! singular, the stable algorithm answers instead.

use ndarray::ArrayView2;
use pfaffian_kernel::Update;

use super::elimination::rook_pivots;
use super::scaling::{Equilibration, balance};
use crate::float::checked::{
    inaccurate, keep_in_range, normalize, relative_residual, residual_tolerance,
};
use crate::float::rank;
use crate::general::{Expansion, Task, entries, expand};
use crate::ring::Floats;
use crate::scalar::FloatExt;
use crate::{Float, Options, Result, Scaled, allocate};

/// For a matrix that is not empty. Gives `None` if the stable algorithm is to answer.
pub(super) fn solve<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
    task: Task,
) -> Result<Option<Vec<Scaled<T>>>> {
    let (n, ring) = (a.nrows(), Floats::<T>::new());
    // Any scaling but a similarity changes the polynomial, and may spoil a spectrum that suited the
    // recursion. So it is kept for matrices that need it.
    let scales = Some(Equilibration::new(a))
        .filter(|scales| task != Task::Charpoly && scales.is_extreme::<T>())
        .unwrap_or_else(|| Equilibration { rows: vec![0; n], columns: vec![0; n] });
    let mut b = allocate::from_fn(n, n, |i, j| {
        a[[i, j]].times_power_of_two(scales.rows[i] + scales.columns[j])
    })?;
    if !task.gives_matrix() {
        balance(&mut b);
    }
    let shift = normalize(&mut b);

    let Expansion { coefficients, exponents, matrix } =
        expand(options, &ring, b.view(), options.algorithm, &keep_in_range)?;
    let mut product = allocate::filled(n, n, T::zero())?;
    let multiplier = options.multiplier(&ring)?;
    multiplier.multiply(product.view_mut(), b.view(), matrix.view(), Update::Replace);
    let residual = relative_residual(product, -coefficients[n]);

    let coefficient = |k: usize| Scaled::new(coefficients[k], exponents[k] + shift * k as i64);
    let last = coefficient(n).shifted(-scales.total());
    let determinant = if n % 2 == 1 { -last } else { last };
    let is_accurate = residual <= residual_tolerance::<T>(options)
        && coefficients.iter().all(|coefficient| coefficient.is_finite());
    if !is_accurate {
        return if rank::is_singular(options, a, &rook_pivots(options, a)?)? {
            Ok(None)
        } else {
            Err(inaccurate(options, determinant, residual, task.elimination()))
        };
    }

    let factor = match task {
        Task::Determinant => return Ok(Some(vec![determinant])),
        Task::Charpoly => return Ok(Some((0..=n).map(coefficient).collect())),
        Task::Adjugate => {
            let sign = if n % 2 == 1 { T::one() } else { -T::one() };
            Scaled::new(sign, exponents[n] + shift * (n as i64 - 1) - scales.total())
        }
        // A determinant that is all rounding error can still agree with itself in the check.
        Task::Inverse if may_be_singular(b.view(), matrix.view(), coefficients[n]) => {
            return Ok(None);
        }
        Task::Inverse => Scaled::new(-T::one(), -shift) / coefficients[n].into(),
    };
    let entry = |i: usize, j: usize| {
        factor * Scaled::new(matrix[[i, j]], scales.columns[i] + scales.rows[j])
    };
    Ok(Some(entries(allocate::from_fn(n, n, entry)?)))
}

/// Whether a bound on the condition number ‖A‖·‖N‖ / |c_n| reaches 1/ε.
fn may_be_singular<T: Float>(a: ArrayView2<'_, T>, n: ArrayView2<'_, T>, last: T) -> bool {
    let bound = |x: ArrayView2<'_, T>| {
        x.fold(0.0, |most: f64, entry| most.max(entry.magnitude())) * x.nrows() as f64
    };
    bound(a) * bound(n) * T::EPSILON_F64 >= last.magnitude()
}
