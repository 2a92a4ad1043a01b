//! Asks which algorithm a computation would run.

use crate::ring::Ring;
use crate::{Algorithm, AsMatrix, Options, Result, exact, general};

/// What is computed from a matrix, for [`Options::algorithm_in`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The result of [`pfaffian`](crate::pfaffian).
    Pfaffian,
    /// The result of [`pfaffian_adjugate`](crate::pfaffian_adjugate).
    PfaffianAdjugate,
    /// The result of [`pfaffian_polynomial`](crate::pfaffian_polynomial).
    PfaffianPolynomial,
    /// The result of [`det`](crate::det).
    Det,
    /// The result of [`charpoly`](crate::charpoly).
    Charpoly,
    /// The result of [`adjugate`](crate::adjugate).
    Adjugate,
    /// The result of [`inverse`](crate::inverse).
    Inverse,
}

impl Options {
    /// The algorithm that would compute `quantity` for this matrix: the one that was set, or what
    /// [`Algorithm::Auto`] resolves to. Later versions may resolve it differently.
    ///
    /// ```
    /// use pfaffian::{Algorithm, Options, Quantity, ring::Floats};
    ///
    /// let (ring, a) = (Floats::<f64>::new(), [[1.0, 2.0], [3.0, 4.0]]);
    /// assert_eq!(Options::new().algorithm_in(&ring, &a, Quantity::Det)?, Algorithm::Lu);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the matrix is not valid, or the algorithm that was set cannot work in an exact ring. An
    /// answer does not promise that the computation succeeds.
    pub fn algorithm_in<R: Ring>(
        &self,
        ring: &R,
        a: &(impl AsMatrix<Element = R::Element> + ?Sized),
        quantity: Quantity,
    ) -> Result<Algorithm> {
        let a = a.as_matrix();
        let skew = |task| exact::resolve(self, ring, a, task);
        let square = |task| general::resolve(self, ring, a, task);
        match quantity {
            Quantity::Pfaffian => skew(exact::Task::Pfaffian),
            Quantity::PfaffianAdjugate => skew(exact::Task::Adjugate),
            Quantity::PfaffianPolynomial => skew(exact::Task::Polynomial),
            Quantity::Det => square(general::Task::Determinant),
            Quantity::Charpoly => square(general::Task::Charpoly),
            Quantity::Adjugate => square(general::Task::Adjugate),
            Quantity::Inverse => square(general::Task::Inverse),
        }
    }
}
