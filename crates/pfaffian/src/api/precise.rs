//! Pfaffians and determinants with all the digits of a chosen precision.
//!
//! A dense matrix takes the way of a sparse one, whose analysis makes it a single front.

use ndarray::ArrayView2;

use super::{AsMatrix, Float, Options, Scalar, sparse, validate};
use crate::base::{Quantity, Result, Scaled, Triangle, Widen, allocate};
use crate::multiprecision::Precise;

/// Each of these computes at the options' [precision](Self::precision), to which integers and fractions are
/// rounded first. If none is set, the result has 53 bits and is checked as a sparse one is. They fail as
/// [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse) does, and if a dense matrix is not square.
impl Options {
    /// The Pfaffian of a dense matrix, with all its digits.
    ///
    /// ```
    /// use pfaffian::Options;
    ///
    /// let (x, y) = (1.0 + f64::EPSILON, 1.0 - f64::EPSILON);
    /// let a = [[0., x, 0., 0.], [-x, 0., 0., 0.], [0., 0., 0., y], [0., 0., -y, 0.]];
    /// let pf = Options::new().precision(128).precise_pfaffian(&a)?;
    /// assert_eq!(pf.to_string(), "0.99999999999999999999999999999995069619");
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    pub fn precise_pfaffian<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Precise> {
        let a = a.as_matrix();
        T::compute_precise(self, a.nrows(), &listed(self, a)?, Quantity::Pfaffian)
    }

    /// The determinant of a dense matrix, with all its digits.
    pub fn precise_det<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Precise> {
        let a = a.as_matrix();
        T::compute_precise(self, a.nrows(), &listed(self, a)?, Quantity::Det)
    }

    /// [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse) with all its digits.
    pub fn precise_pfaffian_sparse<T: Scalar>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<Precise> {
        T::compute_precise(self, n, entries, Quantity::Pfaffian)
    }

    /// [`scaled_det_sparse`](Self::scaled_det_sparse) with all its digits.
    pub fn precise_det_sparse<T: Scalar>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<Precise> {
        T::compute_precise(self, n, entries, Quantity::Det)
    }

    /// [`scaled_pfaffian_band`](Self::scaled_pfaffian_band) with all its digits.
    pub fn precise_pfaffian_band<T: Float>(
        &self,
        band: &(impl AsMatrix<Element = T> + ?Sized),
        triangle: Triangle,
    ) -> Result<Precise> {
        Ok(T::band(self, band.as_matrix(), triangle)?.precise(T::PARTS == 2))
    }
}

/// The Pfaffian or determinant at the options' precision, rounded to the entries' type.
#[cold]
pub(super) fn of_dense<T: Widen>(
    options: &Options,
    a: ArrayView2<'_, T>,
    quantity: Quantity,
) -> Result<Scaled<T>> {
    Ok(sparse::of_entries(options, a.nrows(), &listed(options, a)?, quantity)?.scaled())
}

/// The row, the column and the value of every entry of a square matrix.
fn listed<T: Clone>(options: &Options, a: ArrayView2<'_, T>) -> Result<Vec<(usize, usize, T)>> {
    let n = validate::shape(options, a.dim())?;
    allocate::list(n * n, |k| (k / n, k % n, a[[k / n, k % n]].clone()))
}
