//! The recursions and Berkowitz in floating point: kept in range, and checked by
//! ‖A·N + c_n·I‖∞ / |c_n|.

use ndarray::ArrayView2;

use super::elimination::rook_pivots;
use super::rank;
use crate::base::{Context, Floats, Number, Quantity, Result, Scaled, allocate, into_entries};
use crate::general::{Check, Expansion, expand};
use crate::scaling::general::{Equilibration, balance};
use crate::scaling::range::{keep_in_range, normalize};

/// For a matrix that is not empty. The check says nothing when the true c_n is zero, so it gives
/// `None` if it fails on a singular matrix.
pub(crate) fn solve<T: Number>(
    context: &Context,
    a: ArrayView2<'_, T>,
    quantity: Quantity,
    check: Check,
) -> Result<Option<Vec<Scaled<T>>>> {
    let (n, ring) = (a.nrows(), Floats::<T>::new());
    // Any scaling but a similarity changes the polynomial, and may spoil a spectrum that suited the
    // recursion. So it is kept for matrices that need it.
    let scales = Some(Equilibration::new(a))
        .filter(|scales| quantity != Quantity::Charpoly && scales.is_extreme::<T>())
        .unwrap_or_else(|| Equilibration { rows: vec![0; n], columns: vec![0; n] });
    let mut b = allocate::from_fn(n, n, |i, j| {
        a[[i, j]].times_power_of_two(scales.rows[i] + scales.columns[j])
    })?;
    if !quantity.is_matrix() {
        balance(&mut b);
    }
    let shift = normalize(&mut b);

    let found = expand(context, &ring, b.view(), check.algorithm, &keep_in_range)?;
    let residual = found.residual(context, b.view(), -found.coefficients[n])?;
    let Expansion { coefficients, exponents, matrix } = found;

    let coefficient = |k: usize| Scaled::new(coefficients[k], exponents[k] + shift * k as i64);
    let last = coefficient(n).shifted(-scales.total());
    let determinant = if n % 2 == 1 { -last } else { last };
    if !check.passes::<T>(residual) {
        if rank::is_singular(context, a, &rook_pivots(context, a)?)? {
            return Ok(None);
        }
        return Err(check.failure(quantity, determinant, residual));
    }

    let factor = match quantity {
        Quantity::Det => return Ok(Some(vec![determinant])),
        Quantity::Charpoly => return Ok(Some((0..=n).map(coefficient).collect())),
        Quantity::Adjugate => {
            let sign = if n % 2 == 1 { T::one() } else { -T::one() };
            Scaled::new(sign, exponents[n] + shift * (n as i64 - 1) - scales.total())
        }
        // A determinant that is all rounding error can still agree with itself in the check.
        _ if may_be_singular(b.view(), matrix.view(), coefficients[n]) => {
            return Ok(None);
        }
        _ => Scaled::new(-T::one(), -shift) / coefficients[n].into(),
    };
    let entry = |i: usize, j: usize| {
        factor * Scaled::new(matrix[[i, j]], scales.columns[i] + scales.rows[j])
    };
    Ok(Some(into_entries(allocate::from_fn(n, n, entry)?)))
}

/// Whether a bound on the condition number ‖A‖·‖N‖ / |c_n| reaches 1/ε.
fn may_be_singular<T: Number>(a: ArrayView2<'_, T>, n: ArrayView2<'_, T>, last: T) -> bool {
    let bound = |x: ArrayView2<'_, T>| {
        x.fold(0.0, |most: f64, entry| most.max(entry.magnitude())) * x.nrows() as f64
    };
    bound(a) * bound(n) * T::EPSILON_F64 >= last.magnitude()
}
