//! A stored elimination.

use std::fmt;

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2, aview1};

use super::compiled::plain_matrix;
use super::{AsMatrix, Float, Options, skew_test, validate};
use crate::base::{
    Algorithm, Error, ErrorKind, Number, Result, Scaled, Triangle, into_entries, square,
};
use crate::dense::ldl::Ldl;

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
pub struct Factorization<T>(Ldl<T>);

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
        T::factorize(self, a.as_matrix()).map(Factorization)
    }

    /// For the command: the Pfaffian, and an estimate of its relative error that grading does not inflate.
    #[doc(hidden)]
    pub fn pfaffian_and_error<T: Float>(&self, a: ArrayView2<'_, T>) -> Result<(Scaled<T>, f64)> {
        T::checked_value(self, a)
    }
}

pub(super) fn of_matrix<T: Number>(options: &Options, a: ArrayView2<'_, T>) -> Result<Ldl<T>> {
    let (a, triangle) = validated(options, a)?;
    Ldl::new(&options.context, a.view(), triangle)
}

pub(super) fn checked_value<T: Number>(
    options: &Options,
    a: ArrayView2<'_, T>,
) -> Result<(Scaled<T>, f64)> {
    let (a, triangle) = validated(options, a)?;
    let factors = Ldl::new(&options.context, a.view(), triangle)?;
    Ok((factors.pfaffian, T::EPSILON_F64 * factors.scaled_condition(a.view(), triangle)))
}

/// A caller's matrix or its skew part, and the triangle to read, which has yet to be checked to be finite.
pub(super) fn validated<'a, T: Number>(
    options: &Options,
    a: ArrayView2<'a, T>,
) -> Result<(CowArray<'a, T, Ix2>, Triangle)> {
    validate::square(options, a)?;
    let read = skew_test::read(a, skew_test::of_dense(options, a)?)?;
    if !matches!(options.algorithm, Algorithm::Auto | Algorithm::ParlettReid) {
        let message = format!("{} gives no factorization; use parlett-reid", options.algorithm);
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(read)
}

impl<T: Float> Factorization<T> {
    /// The number of rows.
    pub fn size(&self) -> usize {
        self.0.size()
    }

    /// The Pfaffian. [`Scaled::value`] makes it a plain float.
    pub fn scaled_pfaffian(&self) -> Scaled<T> {
        self.0.pfaffian
    }

    /// The matrix X with A·X = B, for B with n rows.
    ///
    /// A matrix that is singular only to working precision gives a large, meaningless X; see
    /// [`condition_estimate`](Self::condition_estimate).
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Singular`] if the Pfaffian is zero, and [`ErrorKind::OutOfRange`] if a column of
    /// X does not fit the type. Also if B has another number of rows, or is not finite.
    pub fn solve(&self, b: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Array2<T>> {
        T::solve(&self.0, b.as_matrix())
    }

    /// [`solve`](Self::solve) for one right side.
    pub fn solve_vector(&self, b: &[T]) -> Result<Vec<T>> {
        self.solve(&aview1(b).insert_axis(Axis(1))).map(into_entries)
    }

    /// A⁻¹, exactly skew-symmetric.
    ///
    /// # Errors
    ///
    /// [`Singular`](crate::ErrorKind::Singular) if the Pfaffian is zero, and
    /// [`OutOfRange`](crate::ErrorKind::OutOfRange) if the largest entry does not fit the type.
    pub fn inverse(&self) -> Result<Array2<T>> {
        T::inverse(&self.0)
    }

    /// The [Pfaff-adjugate](crate::pfaffian_adjugate) P, at any rank: ∂pf/∂aᵢⱼ = Pⱼᵢ for i < j.
    ///
    /// # Errors
    ///
    /// [`OutOfRange`](crate::ErrorKind::OutOfRange) if the largest entry does not fit the type.
    pub fn pfaffian_adjugate(&self) -> Result<Array2<T>> {
        plain_matrix(&into_entries(self.scaled_pfaffian_adjugate()?)).map(square)
    }

    /// [`pfaffian_adjugate`](Self::pfaffian_adjugate) at any magnitude.
    pub fn scaled_pfaffian_adjugate(&self) -> Result<Array2<Scaled<T>>> {
        T::adjugate(&self.0)
    }

    /// An estimate of the condition number ‖A‖₁·‖A⁻¹‖₁, in O(n²).
    ///
    /// It is a lower bound, usually within a factor of 3. It is infinite for a singular matrix, and
    /// where it does not fit the type.
    pub fn condition_estimate(&self) -> f64 {
        T::condition_estimate(&self.0)
    }
}

impl<T: Float> fmt::Debug for Factorization<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factorization")
            .field("size", &self.size())
            .field("pfaffian", &self.0.pfaffian)
            .finish_non_exhaustive()
    }
}
