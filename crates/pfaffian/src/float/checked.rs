//! The recursions in floating point: kept in range, and checked by ‖A·N − c·I‖∞ / |c|.
//!
//! That ratio says nothing when the true c is zero. So where the check fails and the matrix is
//! singular, the stable algorithm's answer is given.

use ndarray::{Array2, ArrayView2};
use pfaffian_kernel::Update;

use super::half::Half;
use super::{equilibrate, rank};
use crate::recursion::{self, Expansion};
use crate::ring::Floats;
use crate::scalar::{FloatExt, binary_exponent};
use crate::{
    Algorithm, Complex64, Error, ErrorKind, Float, Options, Result, Scaled, Triangle, allocate,
    factorization,
};

/// Below this size the products are too small for threads; set by the `recursions` benchmark.
const PARALLEL_SIZE: usize = 200;
/// In single precision, a few hundred rows of plain rounding errors add up to √ε even where the
/// recursion is stable. A residual up to this is tried again in double precision.
const NEAR_MISS: f64 = 0.02;

pub(super) fn pfaffian<T: Float>(options: &Options, a: Array2<T>) -> Result<Scaled<T>> {
    let (a, exponents) = balanced(a)?;
    let pfaffian = match run(options, a)? {
        Outcome::Checked(expansion) => coefficient(&expansion, expansion.coefficients.len() - 1),
        Outcome::Singular { a, shift } => {
            stable(options).scaled_pfaffian(&a)?.shifted(shift * (a.nrows() / 2) as i64)
        }
        Outcome::Inaccurate(value, residual) => {
            return Err(inaccurate(
                options,
                value.shifted(-exponents.iter().sum::<i64>()),
                residual,
                Algorithm::ParlettReid,
            ));
        }
    };
    Ok(pfaffian.shifted(-exponents.iter().sum::<i64>()))
}

pub(super) fn adjugate<T: Float>(options: &Options, a: Array2<T>) -> Result<Array2<Scaled<T>>> {
    let n = a.nrows();
    let (a, exponents) = balanced(a)?;
    // Padj A = D·Padj(D·A·D)·D / det D.
    let total: i64 = exponents.iter().sum();
    let unscale =
        |entry: Scaled<T>, i: usize, j: usize| entry.shifted(exponents[i] + exponents[j] - total);
    match run(options, a)? {
        Outcome::Checked(Expansion { adjugate, exponents, .. }) => {
            allocate::from_fn(n, n, |i, j| {
                unscale(Scaled::new(adjugate[[i, j]], exponents[n / 2 + 1]), i, j)
            })
        }
        Outcome::Singular { a, shift } => {
            let adjugate = factorization::adjugate(&stable(options), a)?;
            allocate::from_fn(n, n, |i, j| {
                unscale(adjugate[[i, j]].shifted(shift * (n as i64 / 2 - 1)), i, j)
            })
        }
        Outcome::Inaccurate(value, residual) => {
            Err(inaccurate(options, value.shifted(-total), residual, Algorithm::ParlettReid))
        }
    }
}

pub(super) fn polynomial<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Vec<Scaled<T>>> {
    match run(options, super::full(a, triangle)?)? {
        Outcome::Checked(expansion) => {
            Ok((0..expansion.coefficients.len()).map(|k| coefficient(&expansion, k)).collect())
        }
        Outcome::Singular { .. } if !options.form.is_matrix() => {
            stable(options).trust(triangle).scaled_pfaffian_polynomial(&a)
        }
        Outcome::Singular { .. } => {
            Err(inaccurate(options, T::zero().into(), f64::INFINITY, Algorithm::Hessenberg))
        }
        Outcome::Inaccurate(value, residual) => {
            Err(inaccurate(options, value, residual, Algorithm::Hessenberg))
        }
    }
}

enum Outcome<T> {
    /// The exponents are for the matrix as it was given, with one more at the end for the adjugate.
    Checked(Expansion<T>),
    /// The matrix, divided by 2^shift.
    Singular { a: Array2<T>, shift: i64 },
    /// The Pfaffian as computed, and the residual.
    Inaccurate(Scaled<T>, f64),
}

fn coefficient<T: Float>(expansion: &Expansion<T>, k: usize) -> Scaled<T> {
    Scaled::new(expansion.coefficients[k], expansion.exponents[k])
}

fn stable(options: &Options) -> Options {
    options.clone().algorithm(Algorithm::Auto).trust(Triangle::Upper)
}

/// D·A·D for a column-major A, and the exponents of D.
fn balanced<T: Float>(mut a: Array2<T>) -> Result<(Array2<T>, Vec<i64>)> {
    let mut half = Half::new(a.view_mut(), Triangle::Lower).expect("the matrix is contiguous");
    let exponents = equilibrate::balance_input(&mut half);
    if exponents.iter().any(|&exponent| exponent != 0) {
        a = super::full(a.view(), Triangle::Lower)?;
    }
    Ok((a, exponents))
}

fn run<T: Float>(options: &Options, mut a: Array2<T>) -> Result<Outcome<T>> {
    let (n, m, ring) = (a.nrows(), a.nrows() / 2, Floats::<T>::new());
    let options = &if n < PARALLEL_SIZE { options.sequential() } else { options.clone() };
    let shift = normalize(&mut a);
    let (mut expansion, residual) = options.install(|| {
        let expansion = recursion::expand(options, &ring, a.view(), &keep_in_range)?;
        let mut product = allocate::filled(n, n, T::zero())?;
        options.multiplier(&ring)?.multiply(
            product.view_mut(),
            a.view(),
            expansion.adjugate.view(),
            Update::Replace,
        );
        let residual = relative_residual(product, expansion.coefficients[m]);
        Ok((expansion, residual))
    })?;
    expansion.exponents.push(expansion.exponents[m]);
    let expansion = unscaled(expansion, shift);
    if residual <= residual_tolerance::<T>(options)
        && expansion.coefficients.iter().all(|c| c.is_finite())
    {
        return Ok(Outcome::Checked(expansion));
    }
    let value = coefficient(&expansion, m);
    drop(expansion);
    // A kernel, a J or a tolerance of the caller's is meant for single precision.
    let is_plain = options.kernel.is_none()
        && !options.form.is_matrix()
        && options.residual_tolerance.is_none();
    if T::EPSILON_F64 > f64::EPSILON && is_plain && residual <= NEAR_MISS {
        let again = if T::PARTS == 1 { in_double::<T, f64> } else { in_double::<T, Complex64> };
        if let Some(expansion) = again(options, &a)? {
            return Ok(Outcome::Checked(unscaled(expansion, shift)));
        }
    }
    Ok(if is_singular(options, &a)? {
        Outcome::Singular { a, shift }
    } else {
        Outcome::Inaccurate(value, residual)
    })
}

/// The expansion of 2^shift·A, from that of A.
fn unscaled<T>(mut expansion: Expansion<T>, shift: i64) -> Expansion<T> {
    let m = expansion.coefficients.len() - 1;
    (0..=m).for_each(|k| expansion.exponents[k] += shift * k as i64);
    expansion.exponents[m + 1] += shift * (m as i64 - 1);
    expansion
}

/// Repeats a single-precision recursion in the wider type `W`, and rounds the result if it passes.
fn in_double<T: Float, W: Float>(options: &Options, a: &Array2<T>) -> Result<Option<Expansion<T>>> {
    let Outcome::Checked(mut wide) = run(options, a.mapv(|x| W::from_c64(x.to_c64())))? else {
        return Ok(None);
    };
    let scaled: Vec<_> = (0..wide.coefficients.len()).map(|k| coefficient(&wide, k)).collect();
    let adjugate_exponent = wide.exponents[scaled.len()] + normalize(&mut wide.adjugate);
    Ok(Some(Expansion {
        coefficients: scaled.iter().map(|c| T::from_c64(c.mantissa().to_c64())).collect(),
        exponents: scaled.iter().map(|c| c.exponent()).chain([adjugate_exponent]).collect(),
        adjugate: wide.adjugate.mapv(|x| T::from_c64(x.to_c64())),
    }))
}

pub(crate) fn residual_tolerance<T: Float>(options: &Options) -> f64 {
    options.residual_tolerance.unwrap_or(T::EPSILON_F64.sqrt())
}

/// ‖product − c·I‖∞ / |c|, or NaN if that is 0/0 or anything is not finite.
pub(crate) fn relative_residual<T: Float>(mut product: Array2<T>, c: T) -> f64 {
    product.diag_mut().map_inplace(|entry| *entry -= c);
    let modulus = |entry: &T| {
        if T::PARTS == 1 { entry.magnitude() } else { entry.to_c64().norm() }
    };
    let sums = product.rows().into_iter().map(|row| row.iter().map(modulus).sum::<f64>());
    sums.fold(0.0, |most: f64, sum| if sum > most || sum.is_nan() { sum } else { most })
        / modulus(&c)
}

/// Divides by the power of two that brings the typical singular value near 1, and gives its exponent.
pub(crate) fn normalize<T: Float>(a: &mut Array2<T>) -> i64 {
    let largest = a.fold(0.0, |most: f64, entry| most.max(entry.magnitude()));
    if largest == 0.0 {
        return 0;
    }
    let top = binary_exponent(largest);
    let squares =
        a.fold(0.0, |sum, entry| sum + entry.to_c64().times_power_of_two(-top).norm_sqr());
    let shift = top + ((squares / a.nrows() as f64).log2() / 2.0).round() as i64;
    a.mapv_inplace(|entry| entry.times_power_of_two(-shift));
    shift
}

/// As [`normalize`], but does nothing while the matrix is near 1 or is not finite.
pub(crate) fn keep_in_range<T: Float>(a: &mut Array2<T>) -> i64 {
    let entries = a.as_slice_memory_order().expect("the recursions own contiguous matrices");
    let squares = match bytemuck::cast_slice::<T, u8>(entries) {
        bytes if size_of::<T::Real>() == 4 => squares::<f32>(bytes),
        bytes => squares::<f64>(bytes),
    };
    let is_near = (1.0 / T::SAFE..=T::SAFE).contains(&squares);
    if is_near || !entries.iter().all(|entry| entry.is_finite()) { 0 } else { normalize(a) }
}

fn squares<R: Float>(bytes: &[u8]) -> f64 {
    let parts: &[R] = bytemuck::cast_slice(bytes);
    R::dot(parts, parts).to_c64().re
}

/// For a column-major matrix.
fn is_singular<T: Float>(options: &Options, a: &Array2<T>) -> Result<bool> {
    let mut even = super::full(a.view(), Triangle::Lower)?;
    let mut half = Half::new(even.view_mut(), Triangle::Lower).expect("the matrix is contiguous");
    equilibrate::balance_fully(&mut half);
    super::square::mirror_lower(even.view_mut());
    let plain = Options { threads: options.threads, ..Options::new() };
    let factors = factorization::Factorization::new(&plain, even.view())?;
    let pivots: Vec<_> = factors.pivots().iter().map(|pivot| pivot.magnitude()).collect();
    rank::is_singular(options, a.view(), &pivots)
}

pub(crate) fn inaccurate<T: Float>(
    options: &Options,
    value: Scaled<T>,
    residual: f64,
    instead: Algorithm,
) -> Error {
    let residual = if residual.is_nan() { f64::INFINITY } else { residual };
    let message = format!(
        "{} lost its accuracy to rounding on this matrix: the relative residual is {residual:.1e}, \
         above the tolerance {:.1e}; use {instead}, which is stable and is what auto chooses, or \
         exact arithmetic",
        options.algorithm,
        residual_tolerance::<T>(options),
    );
    Error::new(ErrorKind::Inaccurate, message).with_residual(residual).with_value(value.widened())
}
