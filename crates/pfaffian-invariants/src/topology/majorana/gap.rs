//! Whether the smallest energy σ of a real skew matrix is above a threshold.
//!
//! A is normal, so inverse iteration from a unit vector x brackets σ from both sides:
//!
//! ```text
//! (c / ‖A⁻ᵏx‖)^(1/k)  ≤  σ  ≤  ‖A¹⁻ᵏx‖ / ‖A⁻ᵏx‖,
//! ```
//!
//! where c is the component of x in the lowest mode. An open gap is usually shown by one or two
//! solves. The cost is one backward stable factorization, O(n·kd²) for a band.

use ndarray::ArrayView2;
use pfaffian::{Scaled, Triangle};
use rand::Rng;

use super::band_qr::BandQr;
use super::listed::Listed;
use super::stored::Stored;
use crate::topology::generic_numbers;
use crate::{Error, ErrorKind, Result};

/// √n·c is below this for about one random x in 10¹², since the lowest mode is a plane.
const UNLIKELY_COMPONENT: f64 = 1e-6;

/// After this many solves the two bounds are within a factor of two, up to n = 10¹⁰.
const MAX_SOLVES: usize = 40;

/// A closed gap is reported once a solve changes its size by less than this fraction.
const SETTLED: f64 = 1e-3;

/// How far ln pf² may be from ln det. An error that changes the sign is of order 1 in this.
const LN_AGREEMENT: f64 = 0.25;

/// The gap of a dense matrix, if it is closed.
pub(super) fn of_dense(
    options: &pfaffian::Options,
    a: ArrayView2<f64>,
    threshold: f64,
) -> Result<Option<f64>> {
    let factors = options.factorize(&a)?;
    let solve = |x: &mut [f64]| -> std::result::Result<(), pfaffian::Error> {
        let solution = factors.solve_vector(x)?;
        x.copy_from_slice(&solution);
        Ok(())
    };
    gap_or_zero(closed_gap(a.nrows(), threshold, solve))
}

/// The gap of a band matrix with entries of order 1, if it is closed.
///
/// The determinant that comes with it checks `pfaffian` by a method in which nothing can grow.
pub(super) fn of_band(a: Stored<'_>, pfaffian: Scaled<f64>, threshold: f64) -> Result<Option<f64>> {
    let Some(factors) = BandQr::new(a) else {
        return Ok(Some(0.0));
    };
    // A⁻² = −R⁻¹·R⁻ᵀ and ‖A⁻¹x‖ = ‖R⁻ᵀx‖, so these two in turn give the same lengths as A⁻¹.
    let mut is_transposed = false;
    let Ok(gap) = closed_gap(factors.size(), threshold, |x| {
        is_transposed = !is_transposed;
        if is_transposed {
            factors.solve_transposed(x)
        } else {
            factors.solve(x)
        }
        Ok::<_, std::convert::Infallible>(())
    });
    let disagreement = (2.0 * pfaffian.ln_abs() - factors.ln_abs_determinant()).abs();
    if gap.is_some() || disagreement < LN_AGREEMENT {
        return Ok(gap);
    }
    let message =
        "the gap is open, but rounding has grown enough to put the Pfaffian's sign in doubt";
    Err(Error::new(ErrorKind::Unresolved, message))
}

/// The sign of the Pfaffian, or else the gap and the threshold that it is not above.
///
/// Sparse pivots may let rounding errors grow, so the threshold rises by what a residual shows of them.
pub(super) fn sign_of_listed(
    options: &pfaffian::Options,
    a: &Listed,
    threshold: f64,
) -> Result<Result<i32, [f64; 2]>> {
    let Some(factors) = options.clone().trust(Triangle::Upper).factorize_sparse(a.n, &a.upper)?
    else {
        return Ok(Err([0.0, threshold]));
    };
    // For a solution with no pattern, the residual samples the whole backward error.
    let (mut solution, mut b) = (generic_unit_vector(a.n), vec![0.0; a.n]);
    a.subtract_product(&solution, &mut b);
    solution.copy_from_slice(&b);
    if gap_or_zero(factors.solve(&mut solution).map(|()| None))?.is_some() {
        return Ok(Err([0.0, threshold]));
    }
    a.subtract_product(&solution, &mut b);
    let backward_error = normalize(&mut b) / normalize(&mut solution) * (a.n as f64).sqrt();
    if !backward_error.is_finite() {
        return Ok(Err([0.0, threshold]));
    }
    let threshold = threshold + backward_error;
    Ok(match gap_or_zero(closed_gap(a.n, threshold, |x| factors.solve(x)))? {
        Some(gap) => Err([gap, threshold]),
        None => Ok(factors.scaled_pfaffian()?.sign() as i32),
    })
}

/// A solution that does not exist, or overflows, shows a gap of zero.
fn gap_or_zero(gap: pfaffian::Result<Option<f64>>) -> Result<Option<f64>> {
    use pfaffian::ErrorKind::{OutOfRange, Singular};
    match gap {
        Err(error) if matches!(error.kind(), Singular | OutOfRange) => Ok(Some(0.0)),
        other => Ok(other?),
    }
}

fn generic_unit_vector(n: usize) -> Vec<f64> {
    let mut numbers = generic_numbers();
    let mut x: Vec<f64> = (0..n).map(|_| numbers.random_range(-1.0..1.0)).collect();
    normalize(&mut x);
    x
}

fn closed_gap<E>(
    n: usize,
    threshold: f64,
    mut solve: impl FnMut(&mut [f64]) -> std::result::Result<(), E>,
) -> std::result::Result<Option<f64>, E> {
    let mut x = generic_unit_vector(n);
    let ln_component = (UNLIKELY_COMPONENT / (n as f64).sqrt()).ln();
    let (mut ln_growth, mut upper) = (0.0, f64::INFINITY);
    for solves in 1..=MAX_SOLVES {
        solve(&mut x)?;
        let growth = normalize(&mut x);
        if !growth.is_finite() {
            return Ok(Some(0.0));
        }
        ln_growth += growth.ln();
        let lower = ((ln_component - ln_growth) / solves as f64).exp();
        let previous = std::mem::replace(&mut upper, 1.0 / growth);
        let settled = upper > previous * (1.0 - SETTLED);
        if lower > threshold || (upper <= threshold && settled) {
            break;
        }
    }
    Ok((upper <= threshold).then_some(upper))
}

/// Divides by the length, and returns it.
fn normalize(x: &mut [f64]) -> f64 {
    let length = x.iter().map(|x| x * x).sum::<f64>().sqrt();
    x.iter_mut().for_each(|x| *x /= length);
    length
}
