//! The exact Pfaffian of floats.

use ndarray::ArrayView2;

use super::plan::skew_exact::{self, Problem};
use super::skew_test::{self, Reading};
use super::{AsMatrix, Float, Options};
use crate::base::{BigInt, Number, Quantity, Result, Scaled, Triangle};
use crate::exact::floats::integral;
use crate::exact::gaussian;
use crate::ring::Integers;

/// The Pfaffian of a matrix of floats, computed exactly and then rounded to the nearest.
///
/// Its sign is therefore proved, and it is zero only for a matrix that is exactly singular, however
/// ill-conditioned the matrix is. It takes about as long as n calls of
/// [`scaled_pfaffian`](crate::scaled_pfaffian); [`certified_pfaffian`](crate::certified_pfaffian) is
/// mostly far quicker. A matrix that is skew-symmetric only up to rounding
/// is read as [`Options::skew_tolerance`] says, and a skew part is taken without rounding. The two
/// parts of a complex result share one exponent, so a far smaller one becomes zero.
///
/// ```
/// let (x, y) = (1.0 + f64::EPSILON, 1.0 - f64::EPSILON);
/// let a = [[0., x, 1., 0.], [-x, 0., 0., 1.], [-1., 0., 0., y], [0., -1., -y, 0.]];
/// assert_eq!(pfaffian::exact_pfaffian(&a)?.value()?, -f64::EPSILON.powi(2));
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric.
pub fn exact_pfaffian<T: Float>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Scaled<T>> {
    Options::new().exact_pfaffian(a)
}

impl Options {
    /// See [`exact_pfaffian`]. The algorithm is one for integers.
    pub fn exact_pfaffian<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Scaled<T>> {
        T::exact(self, a.as_matrix())
    }
}

pub(super) fn pfaffian<T: Number>(options: &Options, a: ArrayView2<'_, T>) -> Result<Scaled<T>> {
    as_read(options, a, skew_test::of_finite(options, a)?)
}

pub(super) fn as_read<T: Number, R: Number>(
    options: &Options,
    a: ArrayView2<'_, T>,
    reading: Reading,
) -> Result<Scaled<R>> {
    let entry = |i, j| a[[i, j]].to_c64();
    let (mut parts, exponent) = integral(a.nrows(), T::PARTS, &|i, j| match reading {
        Reading::Triangle(Triangle::Upper) => [entry(i, j); 2],
        Reading::Triangle(Triangle::Lower) => [-entry(j, i); 2],
        Reading::SkewPart => [entry(i, j), -entry(j, i)],
    })?;
    let rounded = |part: &BigInt| Scaled::rounded(part, &1.into()).shifted(exponent);
    if let Some(parts) = parts.first_chunk() {
        let value =
            gaussian::of_integers(&options.context, parts, Quantity::Pfaffian, &options.images())?
                .remove(0);
        return Ok(Scaled::from_parts([&value.re, &value.im].map(rounded)));
    }
    let problem =
        Problem::new(options.clone(), &Integers, parts.remove(0).into(), Quantity::Pfaffian);
    Ok(rounded(&skew_exact::integers(problem)?.run()?[0]))
}
