//! The public functions.

use ndarray::{Array2, ArrayView2};

use super::{Task, float, rational, select};
use crate::dispatch::return_if_floats;
use crate::ring::{Rationals, Ring};
use crate::skew::plain_matrix;
use crate::{AsMatrix, BigInt, BigRational, Float, Options, Result, Scalar, Scaled, validate};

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

/// The inverse. That of an integer matrix has [`BigRational`] entries.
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
        self.det_in(&T::Ring::default(), &self.widened(a.as_matrix())?)
    }

    /// [`det`] over any commutative ring.
    pub fn det_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<R::Element> {
        let a = a.as_matrix();
        return_if_floats!(R, |a| self.scaled_det(&a).and_then(Scaled::value));
        Ok(select::solve(self, ring, a, Task::Determinant)?.swap_remove(0))
    }

    /// [`det`] of a float matrix, at any magnitude.
    pub fn scaled_det<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Scaled<T>> {
        Ok(float::solve(self, a.as_matrix(), Task::Determinant)?[0])
    }

    /// See [`charpoly`].
    pub fn charpoly<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Vec<T::Output>> {
        self.charpoly_in(&T::Ring::default(), &self.widened(a.as_matrix())?)
    }

    /// [`charpoly`] over any commutative ring.
    pub fn charpoly_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<Vec<R::Element>> {
        let a = a.as_matrix();
        return_if_floats!(R, |a| self.scaled_charpoly(&a).and_then(plain_list));
        select::solve(self, ring, a, Task::Charpoly)
    }

    /// [`charpoly`] of a float matrix, at any magnitude.
    pub fn scaled_charpoly<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Vec<Scaled<T>>> {
        float::solve(self, a.as_matrix(), Task::Charpoly)
    }

    /// See [`adjugate`].
    pub fn adjugate<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<T::Output>> {
        self.adjugate_in(&T::Ring::default(), &self.widened(a.as_matrix())?)
    }

    /// [`adjugate`] over any commutative ring.
    pub fn adjugate_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<Array2<R::Element>> {
        let a = a.as_matrix();
        return_if_floats!(R, |a| self.scaled_adjugate(&a).and_then(|x| plain_matrix(&x)));
        Ok(square(a.nrows(), select::solve(self, ring, a, Task::Adjugate)?))
    }

    /// [`adjugate`] of a float matrix, at any magnitude.
    pub fn scaled_adjugate<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<Scaled<T>>> {
        let a = a.as_matrix();
        Ok(square(a.nrows(), float::solve(self, a, Task::Adjugate)?))
    }

    /// See [`inverse`].
    pub fn inverse<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<T::Quotient>> {
        T::widened_inverse(self, self.widened(a.as_matrix())?.view())
    }

    /// The inverse with entries in the ring, which exists if the determinant is a unit there: over
    /// [`Integers`](crate::ring::Integers), only if it is ±1. For a determinant other than ±1 the ring
    /// must implement [`Ring::invert`].
    pub fn inverse_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<Array2<R::Element>> {
        let a = a.as_matrix();
        return_if_floats!(R, |a| inverse_of_floats(self, a));
        Ok(square(a.nrows(), select::solve(self, ring, a, Task::Inverse)?))
    }

    /// [`inverse`] of a float matrix, at any magnitude.
    pub fn scaled_inverse<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<Scaled<T>>> {
        let a = a.as_matrix();
        Ok(square(a.nrows(), float::solve(self, a, Task::Inverse)?))
    }

    /// Checks the shape before any copy is made.
    fn widened<'a, T: Scalar>(
        &self,
        a: ArrayView2<'a, T>,
    ) -> Result<ndarray::CowArray<'a, T::Output, ndarray::Ix2>> {
        validate::shape(self, a.dim())?;
        T::widen(a)
    }
}

pub(crate) fn inverse_of_floats<T: Float>(
    options: &Options,
    a: ArrayView2<'_, T>,
) -> Result<Array2<T>> {
    plain_matrix(&options.scaled_inverse(&a)?)
}

pub(crate) fn inverse_of_integers(
    options: &Options,
    a: ArrayView2<'_, BigInt>,
) -> Result<Array2<BigRational>> {
    Ok(square(a.nrows(), rational::inverse_of_integers(options, a)?))
}

pub(crate) fn inverse_of_fractions(
    options: &Options,
    a: ArrayView2<'_, BigRational>,
) -> Result<Array2<BigRational>> {
    options.inverse_in(&Rationals, &a)
}

fn square<E>(n: usize, entries: Vec<E>) -> Array2<E> {
    Array2::from_shape_vec((n, n), entries).expect("a matrix task gives n² entries")
}

fn plain_list<T: Float>(list: Vec<Scaled<T>>) -> Result<Vec<T>> {
    list.into_iter().map(Scaled::value).collect()
}
