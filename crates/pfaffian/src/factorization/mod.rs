//! A stored elimination, P·D·A·D·Pᵀ = L·B·Lᵀ, and what follows from it.
//!
//! D holds powers of two, P is a permutation, L is unit lower triangular with no entry much above 1,
//! and B has blocks [[0, b], [−b, 0]] on its diagonal, one for each pivot b.

mod condition;
mod inverse;
pub(crate) mod level_two;
mod rook;
mod solve;
mod triangular;

use std::fmt;

pub(crate) use inverse::{Cofactors, adjugate, in_range};
use ndarray::{Array2, ArrayView2};

use self::rook::Factors;
use crate::float::{skewness, square};
use crate::graph::scaling::{Pattern, RowSizes};
use crate::multiplier::Multiplier;
use crate::ring::Floats;
use crate::scalar::FloatExt;
use crate::{
    Algorithm, AsMatrix, Error, ErrorKind, Float, Options, Result, Scaled, Triangle, allocate,
    validate,
};

/// From this size on, products use threads, as in the dense elimination; see the `dense` benchmark.
const PARALLEL_SIZE: usize = 600;

const CONTIGUOUS: &str = "the matrix has contiguous columns";

/// One elimination of a skew matrix of floats, kept for its Pfaffian, solutions, inverse, gradient
/// and condition number.
///
/// ```
/// let factors = pfaffian::factorize(&[[0.0, 4.0], [-4.0, 0.0]])?;
/// assert_eq!(factors.scaled_pfaffian().value()?, 4.0);
/// assert_eq!(factors.solve_vector(&[8.0, 4.0])?, [-1.0, 2.0]);
/// assert_eq!(factors.condition_estimate(), 1.0);
/// # Ok::<(), pfaffian::Error>(())
/// ```
#[derive(Clone)]
pub struct Factorization<T> {
    options: Options,
    factors: Factors<T>,
    /// The exponents of D.
    exponents: Vec<i64>,
    /// ‖A‖₁.
    norm: Scaled<f64>,
    pfaffian: Scaled<T>,
}

/// Factorizes a skew matrix of floats in n³/3 flops. It may be singular, or of odd size.
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric.
pub fn factorize<T: Float>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Factorization<T>> {
    Options::new().factorize(a)
}

impl Options {
    /// See [`factorize`]. The result keeps the backend and the threads for its own work.
    ///
    /// # Errors
    ///
    /// Also [`ErrorKind::Unsupported`] for any algorithm but Parlett–Reid.
    pub fn factorize<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Factorization<T>> {
        Factorization::new(self, validated(self, a.as_matrix())?.view())
    }
}

/// A caller's matrix with both triangles, by columns.
pub(crate) fn validated<T: Float>(options: &Options, a: ArrayView2<'_, T>) -> Result<Array2<T>> {
    let (a, triangle) = skewness::validated(options, a)?;
    let a = a.view();
    if !matches!(options.algorithm, Algorithm::Auto | Algorithm::ParlettReid) {
        let message = format!("{} gives no factorization; use parlett-reid", options.algorithm);
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let mut full = allocate::filled(a.nrows(), a.ncols(), T::zero())?.reversed_axes();
    for (j, target) in full.columns_mut().into_iter().enumerate() {
        let below = &mut target.into_slice().expect(CONTIGUOUS)[j + 1..];
        let (source, sign) = match triangle {
            Triangle::Lower => (a.column(j), T::one()),
            Triangle::Upper => (a.row(j), -T::one()),
        };
        below.iter_mut().zip(j + 1..).for_each(|(entry, i)| *entry = sign * source[i]);
        if !below.iter().fold(true, |finite, entry| finite & entry.is_finite()) {
            validate::elements(&Floats::new(), a, Some(triangle))?;
        }
    }
    square::mirror_lower(full.view_mut());
    Ok(full)
}

/// Runs `work` with the options' kernel, on threads if a matrix of size `n` repays them.
pub(crate) fn on_kernel<T: Float, V: Send>(
    options: &Options,
    n: usize,
    work: impl FnOnce(Multiplier<'_, Floats<T>>) -> Result<V> + Send,
) -> Result<V> {
    let ring = Floats::new();
    let multiplier = options.multiplier(&ring)?;
    if n < PARALLEL_SIZE {
        work(multiplier.sequential())
    } else {
        options.install(|| work(multiplier))
    }
}

impl<T: Float> Factorization<T> {
    /// Factorizes a finite skew matrix that has both its triangles and contiguous columns.
    pub(crate) fn new(options: &Options, a: ArrayView2<'_, T>) -> Result<Self> {
        let n = a.nrows();
        let (sizes, norm) = measure(a);
        let top = sizes.top_exponent();
        let is_ordinary = (1.0 / T::SAFE..T::SAFE).contains(&1f64.times_power_of_two(2 * top));
        let mut exponents = match sizes.are_uneven() {
            true => by_matching(a)?,
            false => vec![if is_ordinary { 0 } else { -top / 2 }; n],
        };
        let mut factors = eliminate(options, a, &exponents)?;
        // A product of many small entries may have underflowed, as along a chain with edge modes.
        if !sizes.are_uneven() && factors.pivots.iter().any(|b| b.magnitude() < 1.0 / T::SAFE) {
            drop(factors);
            exponents = by_matching(a)?;
            factors = eliminate(options, a, &exponents)?;
        }
        let options = Options { progress: None, ..options.clone() };
        let mut this = Self { options, factors, exponents, norm, pfaffian: T::zero().into() };
        this.pfaffian = this.product_of_pivots(None);
        Ok(this)
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.exponents.len()
    }

    /// The Pfaffian. [`Scaled::value`] makes it a plain float.
    pub fn scaled_pfaffian(&self) -> Scaled<T> {
        self.pfaffian
    }

    pub(crate) fn exponents(&self) -> &[i64] {
        &self.exponents
    }

    pub(crate) fn pivots(&self) -> &[T] {
        &self.factors.pivots
    }

    /// The Pfaffian, with 1 in place of one pivot.
    fn product_of_pivots(&self, skipped: Option<usize>) -> Scaled<T> {
        if self.size() % 2 == 1 {
            return T::zero().into();
        }
        let sign = if self.factors.is_odd { -T::one() } else { T::one() };
        let pivots = self.factors.pivots.iter().enumerate().filter(|(k, _)| Some(*k) != skipped);
        let start = Scaled::new(sign, -self.exponents.iter().sum::<i64>());
        pivots.fold(start, |product, (_, &pivot)| product * pivot.into())
    }

    fn require_regular(&self) -> Result<()> {
        if !self.pfaffian.is_zero() {
            return Ok(());
        }
        let why = if self.size() % 2 == 1 { "its size is odd" } else { "its Pfaffian is zero" };
        Err(Error::new(ErrorKind::Singular, format!("the skew matrix has no inverse: {why}")))
    }
}

impl<T: Float> fmt::Debug for Factorization<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factorization")
            .field("size", &self.size())
            .field("pfaffian", &self.pfaffian)
            .finish_non_exhaustive()
    }
}

/// The sizes of the rows, and the 1-norm.
fn measure<T: Float>(a: ArrayView2<'_, T>) -> (RowSizes, Scaled<f64>) {
    let (mut sizes, mut norm) = (RowSizes::new(), Scaled::from(0.0));
    for column in a.columns() {
        let column = column.to_slice().expect(CONTIGUOUS);
        let (largest, _) = level_two::largest(column);
        sizes.include(largest);
        let top = Scaled::from(largest).exponent();
        let mut sums = [0.0; 8];
        for chunk in column.chunks(8) {
            for (sum, a) in sums.iter_mut().zip(chunk) {
                *sum += modulus(a.to_c64().times_power_of_two(-top));
            }
        }
        let sum = Scaled::new(sums.iter().sum(), top);
        norm = if sum.ln_abs() > norm.ln_abs() { sum } else { norm };
    }
    (sizes, norm)
}

/// |z|, for a number whose square does not overflow.
#[inline]
fn modulus(z: crate::Complex64) -> f64 {
    if z.im == 0.0 { z.re.abs() } else { z.norm_sqr().sqrt() }
}

fn by_matching<T: Float>(a: ArrayView2<'_, T>) -> Result<Vec<i64>> {
    let pattern = Pattern::new(a.nrows(), &|visit| {
        for (j, column) in a.columns().into_iter().enumerate() {
            (j + 1..column.len()).for_each(|i| visit(i, j, column[i].to_c64()));
        }
    });
    pattern?.exponents()
}

/// The factors of D·A·D; none if the size is odd.
fn eliminate<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
    exponents: &[i64],
) -> Result<Factors<T>> {
    let n = if a.nrows().is_multiple_of(2) { a.nrows() } else { 0 };
    // An odd number of cache lines spreads a row over all the sets of the cache.
    let stride = (n.div_ceil(8) | 1) * 8;
    let mut lower = allocate::zeroed::<T>(stride * n)?;
    let is_unscaled = exponents.iter().all(|&exponent| exponent == 0);
    for (j, target) in lower.chunks_exact_mut(stride).enumerate() {
        let source = &a.column(j).to_slice().expect(CONTIGUOUS)[j + 1..];
        if is_unscaled {
            target[j + 1..n].copy_from_slice(source);
            continue;
        }
        let scaled = source.iter().zip(&exponents[j + 1..]);
        for (target, (entry, exponent)) in target[j + 1..].iter_mut().zip(scaled) {
            *target = entry.times_power_of_two(exponent + exponents[j]);
        }
    }
    on_kernel(options, n, |multiplier| rook::factorize(options, multiplier, lower, stride))
}
