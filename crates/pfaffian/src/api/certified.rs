//! Pfaffians of floats with a proved bound on their error.

use ndarray::{ArrayView2, CowArray, Ix2};
use num_complex::Complex;

use super::skew_test::{self, Reading};
use super::{AsMatrix, Float, Options, exact_floats};
use crate::base::{
    Algorithm, BigRational, Complex64, Context, Error, ErrorKind, Number, Result, Scaled, Widen,
    allocate, binary_exponent, power_of_two,
};
use crate::certified::rounding::{self, up};
use crate::certified::{self, Enclosure, Estimate, Rung, logarithm};

/// A Pfaffian with a proved bound on its error; see [`certified_pfaffian`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Certified<T> {
    value: Scaled<T>,
    sign: T,
    ln_abs: f64,
    /// Those of an estimate, and that of rounding the result.
    terms: [f64; 3],
    rung: Rung,
}

/// The Pfaffian of a matrix of floats, with a proof that its relative error is within `tolerance`.
///
/// The proof is for the entries as they are stored, and covers every rounding. It is usually O(n³), as
/// [`scaled_pfaffian`](crate::scaled_pfaffian) is, but slower. An ill-conditioned matrix gets extra precision, and
/// at last exact arithmetic, so any has an answer, and zero means that it is exactly singular.
/// A matrix that is skew-symmetric only up to rounding is read as by
/// [`exact_pfaffian`](crate::exact_pfaffian).
///
/// ```
/// let (x, y) = (1.0 + f64::EPSILON, 1.0 - f64::EPSILON);
/// let a = [[0., x, 1., 0.], [-x, 0., 0., 1.], [-1., 0., 0., y], [0., -1., -y, 0.]];
/// let pf = pfaffian::certified_pfaffian(&a, 1e-9)?;
/// assert!(pf.sign() == -1.0 && pf.relative_error() <= 1e-9);
/// assert!((pf.ln_abs() - 2.0 * f64::EPSILON.ln()).abs() <= 1e-9);
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric. [`ErrorKind::InvalidArgument`] if the tolerance
/// is 1 or more, or less than the result's own rounding: 4·ε of its type, and half a unit in the last
/// place of its logarithm, which is an `f64`.
pub fn certified_pfaffian<T: Float>(
    a: &(impl AsMatrix<Element = T> + ?Sized),
    tolerance: f64,
) -> Result<Certified<T>> {
    Options::new().certified_pfaffian(a, tolerance)
}

impl Options {
    /// See [`certified_pfaffian`]. The backend serves only the factorization, which the proof does not trust.
    ///
    /// # Errors
    ///
    /// Also [`ErrorKind::Unsupported`] for any algorithm but Parlett–Reid.
    pub fn certified_pfaffian<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
        tolerance: f64,
    ) -> Result<Certified<T>> {
        T::certified(self, a.as_matrix(), tolerance)
    }
}

impl<T: Float> Certified<T> {
    /// The Pfaffian, at any magnitude.
    pub fn scaled_pfaffian(&self) -> Scaled<T> {
        self.value
    }

    /// ±1 if it is real, a phase if it is complex, and 0 for zero.
    pub fn sign(&self) -> T {
        self.sign
    }

    /// The natural logarithm of its modulus; −∞ for zero.
    pub fn ln_abs(&self) -> f64 {
        self.ln_abs
    }

    /// A bound on |pf / v − 1|, where v is either `scaled_pfaffian()` or `sign() · exp(ln_abs())`.
    /// It is 0 for zero.
    pub fn relative_error(&self) -> f64 {
        relative_error(self.terms)
    }

    /// For the tests: the terms of the bound, and what the proof has needed.
    #[cfg(feature = "testing")]
    pub fn proof(&self) -> ([f64; 3], Rung) {
        (self.terms, self.rung)
    }
}

impl Certified<Complex64> {
    /// For front ends that have found the exact value themselves.
    #[doc(hidden)]
    pub fn of_exact(value: &Complex<BigRational>, tolerance: f64) -> Result<Self> {
        check_tolerance::<Complex64>(tolerance)?;
        of_exact(value.into(), tolerance)
    }
}

/// e^λ − 1 ≤ λ / (1 − λ).
fn relative_error(terms: [f64; 3]) -> f64 {
    let sum = up(terms.iter().sum());
    if sum < 0.5 { up(sum / (1.0 - sum)) } else { f64::INFINITY }
}

pub(super) fn pfaffian<T: Widen>(
    options: &Options,
    a: ArrayView2<'_, T>,
    tolerance: f64,
) -> Result<Certified<T>> {
    check_tolerance::<T>(tolerance)?;
    if !matches!(options.algorithm, Algorithm::Auto | Algorithm::ParlettReid) {
        let message = format!("{} gives no proved bound; use auto", options.algorithm);
        return Err(Error::new(ErrorKind::Unsupported, message));
    } else if !rounding::is_standard() {
        let message = "no bound can be proved while this thread flushes subnormal numbers or does not round \
                       to nearest; a library that was built with -ffast-math may have set that";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let (reading, n) = (skew_test::of_finite(options, a)?, a.nrows());
    if n == 0 || n % 2 == 1 {
        return of_exact(T::from_f64((n == 0).into()).into(), tolerance);
    }
    let context = Context { kernel: None, ..options.context.clone() };
    let finish = |estimate: &Estimate| {
        let terms = [estimate.first_order, estimate.second_order];
        (relative_error([terms[0], terms[1], 0.0]) < 1.0)
            .then(|| finished(estimate.value.cast::<T>(), terms, estimate.rung, tolerance))
            .transpose()
    };
    let suffices = |estimate: &Estimate| {
        Ok(finish(estimate)?.is_some_and(|found| relative_error(found.terms) <= tolerance))
    };
    let estimate = certified::climb(&context, enclosure(a, reading)?, tolerance, &suffices);
    if let Some(found) = estimate?.as_ref().map(finish).transpose()?.flatten() {
        return Ok(found);
    }
    let exact = Options { context, ..Options::new() };
    of_exact(exact_floats::as_read(&exact, a, reading)?, tolerance)
}

fn enclosure<T: Widen>(a: ArrayView2<'_, T>, reading: Reading) -> Result<Enclosure<T::Double>> {
    let wide: CowArray<'_, T::Double, Ix2> = match T::as_double(a) {
        Some(same) => same.into(),
        None => allocate::from_fn(a.nrows(), a.ncols(), |i, j| a[[i, j]].to_double())?.into(),
    };
    match reading {
        Reading::Triangle(triangle) => Enclosure::of_triangle(wide.view(), triangle),
        Reading::SkewPart => Enclosure::of_skew_part(wide.view()),
    }
}

fn of_exact<T: Number>(rounded: Scaled<T>, tolerance: f64) -> Result<Certified<T>> {
    if rounded.is_zero() {
        let (sign, ln_abs) = (T::zero(), f64::NEG_INFINITY);
        return Ok(Certified { value: rounded, sign, ln_abs, terms: [0.0; 3], rung: Rung::Exact });
    }
    finished(rounded, [0.0; 2], Rung::Exact, tolerance)
}

/// Step 8: adds what the result's own rounding costs, unless that alone is too much.
fn finished<T: Number>(
    value: Scaled<T>,
    [first_order, second_order]: [f64; 2],
    rung: Rung,
    tolerance: f64,
) -> Result<Certified<T>> {
    let (mantissa, ln_abs) = (value.mantissa().to_c64(), logarithm::ln_abs(value.cast()));
    let sign = T::from_c64(mantissa / mantissa.norm_sqr().sqrt());
    let own = 4.0 * T::EPSILON_F64 + power_of_two(binary_exponent(ln_abs.abs()).max(-100) - 53);
    let least = relative_error([0.0, 0.0, own]);
    if least > tolerance {
        return Err(Error::invalid(format!(
            "the tolerance {tolerance:e} cannot be met: the logarithm is {ln_abs:.1}, and rounding it and \
             the value may cost more; ask for {:.1e} or more",
            1.1 * least
        )));
    }
    Ok(Certified { value, sign, ln_abs, terms: [first_order, second_order, own], rung })
}

fn check_tolerance<T: Number>(tolerance: f64) -> Result<()> {
    let (least, bits) = (4.0 * T::EPSILON_F64, 8 * size_of::<T::Real>());
    if tolerance > least && tolerance < 1.0 {
        return Ok(());
    }
    let remedy = if bits == 32 { "; a matrix in double precision allows less" } else { "" };
    Err(Error::invalid(format!(
        "the tolerance must be below 1, and above the {least:.1e} that a result in f{bits} can meet, but it \
         is {tolerance:e}{remedy}"
    )))
}
