//! The Pfaffian, its adjugate and its polynomial.

use ndarray::{Array2, ArrayViewMut2};

use super::{AsMatrix, Float, Options, Scalar};
use crate::base::{Quantity, Result, Ring, Scaled, Workspace, square};

/// The Pfaffian of a skew-symmetric matrix. Integers and fractions are computed exactly.
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric, or a float result is out of range; for
/// that, see [`scaled_pfaffian`].
pub fn pfaffian<T: Scalar>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<T::Output> {
    Options::new().pfaffian(a)
}

/// The Pfaffian of a float matrix as a mantissa and an exponent, so at any magnitude.
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric.
pub fn scaled_pfaffian<T: Float>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Scaled<T>> {
    Options::new().scaled_pfaffian(a)
}

/// The Pfaffian of a matrix over any commutative ring.
///
/// # Errors
///
/// If the matrix is not square and skew-symmetric with a zero diagonal, or an entry is not in the
/// ring.
pub fn pfaffian_in<R: Ring>(
    ring: &R,
    a: &(impl AsMatrix<Element = R::Element> + ?Sized),
) -> Result<R::Element> {
    Options::new().pfaffian_in(ring, a)
}

/// The Pfaff-adjugate: the skew matrix P of signed Pfaffian minors, with A·P = pf(A)·I.
///
/// It is the gradient: ∂pf/∂aᵢⱼ = Pⱼᵢ for i < j. It exists for a singular matrix too, and is zero
/// for odd n.
///
/// # Errors
///
/// As for [`pfaffian`].
pub fn pfaffian_adjugate<T: Scalar>(
    a: &(impl AsMatrix<Element = T> + ?Sized),
) -> Result<Array2<T::Output>> {
    Options::new().pfaffian_adjugate(a)
}

/// The n/2 + 1 coefficients of the Pfaffian characteristic polynomial pf(t·J + A), highest power
/// first. For J, see [`SymplecticForm`](crate::SymplecticForm).
///
/// # Errors
///
/// As for [`pfaffian`], and for odd n, where there is no J.
pub fn pfaffian_polynomial<T: Scalar>(
    a: &(impl AsMatrix<Element = T> + ?Sized),
) -> Result<Vec<T::Output>> {
    Options::new().pfaffian_polynomial(a)
}

/// Each of these fails as the plain function does, and also if the algorithm or backend does not
/// suit the ring, a floating-point recursion is inaccurate, or the progress hook cancels.
impl Options {
    /// See [`pfaffian`].
    pub fn pfaffian<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<T::Output> {
        T::compute_pfaffian(self, a.as_matrix())
    }

    /// See [`pfaffian_in`].
    pub fn pfaffian_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<R::Element> {
        Ok(self.compute_in::<R, true>(ring, a.as_matrix(), Quantity::Pfaffian)?.swap_remove(0))
    }

    /// See [`scaled_pfaffian`].
    #[inline]
    pub fn scaled_pfaffian<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Scaled<T>> {
        T::pfaffian(self, a.as_matrix())
    }

    /// As [`scaled_pfaffian`], but may overwrite the triangle that it reads: the
    /// [trusted](Self::trust) one, or else the upper one.
    ///
    /// If the rows or the columns are contiguous, elimination then needs memory only for a panel,
    /// and takes that from `workspace`. A matrix that fails validation is left as it was; one whose
    /// computation is cancelled is not.
    #[inline]
    pub fn scaled_pfaffian_in_place<T: Float>(
        &self,
        a: ArrayViewMut2<'_, T>,
        workspace: &mut Workspace,
    ) -> Result<Scaled<T>> {
        T::pfaffian_in_place(self, a, workspace)
    }

    /// See [`pfaffian_adjugate`].
    pub fn pfaffian_adjugate<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<T::Output>> {
        T::compute(self, a.as_matrix(), Quantity::PfaffianAdjugate).map(square)
    }

    /// [`pfaffian_adjugate`] over any commutative ring.
    pub fn pfaffian_adjugate_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<Array2<R::Element>> {
        self.compute_in::<R, true>(ring, a.as_matrix(), Quantity::PfaffianAdjugate).map(square)
    }

    /// [`pfaffian_adjugate`] of a float matrix, at any magnitude.
    pub fn scaled_pfaffian_adjugate<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Array2<Scaled<T>>> {
        self.scaled_list(a.as_matrix(), Quantity::PfaffianAdjugate).map(square)
    }

    /// See [`pfaffian_polynomial`].
    pub fn pfaffian_polynomial<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Vec<T::Output>> {
        T::compute(self, a.as_matrix(), Quantity::PfaffianPolynomial)
    }

    /// [`pfaffian_polynomial`] over any commutative ring.
    pub fn pfaffian_polynomial_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
    ) -> Result<Vec<R::Element>> {
        self.compute_in::<R, true>(ring, a.as_matrix(), Quantity::PfaffianPolynomial)
    }

    /// [`pfaffian_polynomial`] of a float matrix, at any magnitude.
    pub fn scaled_pfaffian_polynomial<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Vec<Scaled<T>>> {
        self.scaled_list(a.as_matrix(), Quantity::PfaffianPolynomial)
    }
}
