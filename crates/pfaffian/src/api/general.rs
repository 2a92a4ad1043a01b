//! The determinant, characteristic polynomial, adjugate and inverse of any square matrix.

use ndarray::Array2;

use super::{AsMatrix, Float, Options, Scalar};
use crate::base::{Quantity, Result, Ring, Scaled, square};

/// The determinant of a square matrix. Integers and fractions are computed exactly.
///
/// ```
/// assert_eq!(pfaffian::det(&[[1_i32, 2], [3, 4]])?, pfaffian::BigInt::from(-2));
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// If the matrix is not square and finite, or a float result is out of range; for that, see
/// [`Options::scaled_det`].
pub fn det<T: Scalar>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<T::Output> {
    Options::new().det(a)
}

/// The n + 1 coefficients of the characteristic polynomial det(t·I − A), highest power first.
///
/// # Errors
///
/// As for [`det`].
pub fn charpoly<T: Scalar>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Vec<T::Output>> {
    Options::new().charpoly(a)
}

/// The adjugate: the transposed matrix of cofactors, with A·adj A = det A·I. A singular matrix has
/// one too.
///
/// # Errors
///
/// As for [`det`].
pub fn adjugate<T: Scalar>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Array2<T::Output>> {
    Options::new().adjugate(a)
}

/// The inverse. That of an integer matrix has [`BigRational`](crate::BigRational) entries.
///
/// # Errors
///
/// As for [`det`], and [`ErrorKind::Singular`](crate::ErrorKind::Singular) if the matrix is singular
/// or, in floats, cannot be told from a singular one at their precision.
pub fn inverse<T: Scalar>(
    a: &(impl AsMatrix<Element = T> + ?Sized),
) -> Result<Array2<T::Quotient>> {
    Options::new().inverse(a)
}

/// General square matrices. Each of these fails as the plain function does, and also if the
/// algorithm or backend does not suit the ring, a floating-point recursion is inaccurate, or the
/// progress hook cancels. They read the whole matrix, whatever [`trust`](Self::trust) says.
impl Options {
    /// See [`det`].
    pub fn det<T: Scalar>(&self, a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<T::Output> {
        Ok(T::compute(self, a.as_matrix(), Quantity::Det)?.swap_remove(0))
    }

    /// [`det`] over any commutative ring.
    pub fn det_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<R::Element> {
        Ok(self.compute_in::<R, false>(ring, a.as_matrix(), Quantity::Det)?.swap_remove(0))
    }

    /// [`det`] of a float matrix, at any magnitude.
    pub fn scaled_det<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Scaled<T>> {
        Ok(self.scaled_list(a.as_matrix(), Quantity::Det)?.swap_remove(0))
    }

    /// See [`charpoly`].
    pub fn charpoly<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Vec<T::Output>> {
        T::compute(self, a.as_matrix(), Quantity::Charpoly)
    }

    /// [`charpoly`] over any commutative ring.
    pub fn charpoly_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<Vec<R::Element>> {
        self.compute_in::<R, false>(ring, a.as_matrix(), Quantity::Charpoly)
    }

    /// [`charpoly`] of a float matrix, at any magnitude.
    pub fn scaled_charpoly<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Vec<Scaled<T>>> {
        self.scaled_list(a.as_matrix(), Quantity::Charpoly)
    }

    /// See [`adjugate`].
    pub fn adjugate<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<T::Output>> {
        T::compute(self, a.as_matrix(), Quantity::Adjugate).map(square)
    }

    /// [`adjugate`] over any commutative ring.
    pub fn adjugate_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<Array2<R::Element>> {
        self.compute_in::<R, false>(ring, a.as_matrix(), Quantity::Adjugate).map(square)
    }

    /// [`adjugate`] of a float matrix, at any magnitude.
    pub fn scaled_adjugate<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<Scaled<T>>> {
        self.scaled_list(a.as_matrix(), Quantity::Adjugate).map(square)
    }

    /// See [`inverse`].
    pub fn inverse<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<T::Quotient>> {
        T::compute_inverse(self, a.as_matrix()).map(square)
    }

    /// The inverse with entries in the ring, which exists if the determinant is a unit there: over
    /// [`Integers`](crate::ring::Integers), only if it is ±1. For a determinant other than ±1 the ring
    /// must implement [`Ring::invert`].
    pub fn inverse_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<Array2<R::Element>> {
        self.compute_in::<R, false>(ring, a.as_matrix(), Quantity::Inverse).map(square)
    }

    /// [`inverse`] of a float matrix, at any magnitude.
    pub fn scaled_inverse<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<Scaled<T>>> {
        self.scaled_list(a.as_matrix(), Quantity::Inverse).map(square)
    }
}
