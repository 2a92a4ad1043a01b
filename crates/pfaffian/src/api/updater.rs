//! The Pfaffian of a matrix that changes a little at a time.

use std::fmt;

use ndarray::{Array2, ArrayView2};

use super::{AsMatrix, Float, Options};
use crate::base::{Context, Result, Scaled};
use crate::updater::Chain;

/// The Pfaffian and the inverse of a skew matrix of floats, kept up to date through a Markov chain.
///
/// Propose a move, read its [`Proposal`], and [`accept`](Self::accept) it or propose another.
///
/// ```
/// let mut chain = pfaffian::updater(&[[0.0, 2.0], [-2.0, 0.0]])?;
/// assert_eq!(chain.propose_row(0, &[0.0, -6.0])?.ratio(), -3.0);
/// chain.accept()?;
/// assert_eq!(chain.scaled_pfaffian().value()?, -6.0);
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// Each proposal checks the inverse, and the updater factorizes again when that has drifted. The
/// matrix may be singular at any time; the costs given here then rise to O(n³), except that of
/// [`propose_row`](Self::propose_row). A call that fails leaves the matrix as it was, and no proposal.
#[derive(Clone)]
pub struct Updater<T> {
    /// For the test of new rows.
    options: Options,
    chain: Chain<T>,
}

/// What a proposed move would do to the Pfaffian.
#[derive(Clone, Copy, Debug)]
pub struct Proposal<T> {
    before: Scaled<T>,
    after: Scaled<T>,
}

impl<T: Float> Proposal<T> {
    /// The Pfaffian after the move over that before it; never NaN.
    ///
    /// It is 0 if the new Pfaffian is zero, and otherwise +∞ if the old one is. A ratio outside the
    /// range of the type is infinite or zero too.
    #[inline]
    pub fn ratio(self) -> T {
        if self.after.is_zero() {
            T::zero()
        } else if self.before.is_zero() {
            T::from_f64(f64::INFINITY)
        } else {
            (self.after / self.before).saturating_value()
        }
    }

    /// The Pfaffian after the move.
    pub fn scaled_pfaffian(self) -> Scaled<T> {
        self.after
    }
}

/// Starts an [`Updater`] on a copy of a skew matrix of floats, in n³ flops. It may be singular.
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric.
pub fn updater<T: Float>(a: &(impl AsMatrix<Element = T> + ?Sized)) -> Result<Updater<T>> {
    Options::new().updater(a)
}

impl Options {
    /// See [`updater`]. It keeps these options, except the progress hook, for all its work.
    ///
    /// # Errors
    ///
    /// As for [`factorize`](Self::factorize).
    pub fn updater<T: Float>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Updater<T>> {
        let chain = T::chain(self, a.as_matrix())?;
        Ok(Updater { options: Options { context: Context::default(), ..self.clone() }, chain })
    }
}

impl<T: Float> Updater<T> {
    /// The number of rows.
    pub fn size(&self) -> usize {
        self.chain.matrix.nrows()
    }

    /// The matrix, with every accepted move.
    pub fn matrix(&self) -> ArrayView2<'_, T> {
        self.chain.matrix.view()
    }

    /// Its Pfaffian. [`Scaled::value`] makes it a plain float.
    pub fn scaled_pfaffian(&self) -> Scaled<T> {
        self.chain.pfaffian
    }

    /// Proposes to replace row `index` by `row`, and that column by its negative, in O(n).
    ///
    /// # Errors
    ///
    /// Unless `index` is below n, and `row` has n finite entries with zero at `index`. That entry
    /// is not read if the options [trust](Options::trust) a triangle.
    pub fn propose_row(&mut self, index: usize, row: &[T]) -> Result<Proposal<T>> {
        self.propose(|options, chain| T::propose_row(options, chain, index, row))
    }

    /// Proposes to replace the k rows at `indices` by those of the k×n matrix `rows`, and those
    /// columns by their negatives, in O(k·n²).
    ///
    /// # Errors
    ///
    /// Unless the indices are different and below n, and the rows are finite and skew-symmetric
    /// where they cross. There, only a [trusted](Options::trust) triangle is read. An error names an
    /// entry by its place in the whole matrix.
    pub fn propose_rows(
        &mut self,
        indices: &[usize],
        rows: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Proposal<T>> {
        self.propose(|options, chain| T::propose_rows(options, chain, indices, rows.as_matrix()))
    }

    /// Proposes to add U·Vᵀ − V·Uᵀ, for n×k matrices U and V, in O(k·n²).
    ///
    /// # Errors
    ///
    /// Unless U and V are finite and have that shape.
    pub fn propose_low_rank(
        &mut self,
        u: &(impl AsMatrix<Element = T> + ?Sized),
        v: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Proposal<T>> {
        self.propose(|_, chain| T::propose_low_rank(chain, [u.as_matrix(), v.as_matrix()]))
    }

    fn propose(
        &mut self,
        pfaffian: impl FnOnce(&Options, &mut Chain<T>) -> Result<Scaled<T>>,
    ) -> Result<Proposal<T>> {
        self.chain.drop_proposal();
        let after = pfaffian(&self.options, &mut self.chain)?;
        Ok(Proposal { before: self.chain.pfaffian, after })
    }

    /// Makes the move that was proposed last, in O(n²) for each row or pair of columns.
    ///
    /// # Errors
    ///
    /// If no proposal is waiting, or the move would make an entry overflow.
    pub fn accept(&mut self) -> Result<()> {
        T::accept(&mut self.chain)
    }

    /// A copy of the inverse, in O(n²). This drops any proposal.
    ///
    /// # Errors
    ///
    /// As for [`Factorization::inverse`](crate::Factorization::inverse).
    pub fn inverse(&mut self) -> Result<Array2<T>> {
        T::chain_inverse(&mut self.chain)
    }

    /// Factorizes the matrix again, in n³ flops, and drops any proposal. The updater does so by
    /// itself when it must.
    pub fn refresh(&mut self) -> Result<()> {
        T::refresh(&mut self.chain)
    }

    /// How often the matrix has been factorized again.
    pub fn refreshes(&self) -> u64 {
        self.chain.refreshes
    }

    /// Lets `updates` rank-2 updates of the inverse gather before one matrix product applies them.
    ///
    /// A longer delay makes acceptance cheaper and each ratio dearer. By default up to 32
    /// wait, unless the matrix fits the cache and no backend is chosen: then an acceptance applies the
    /// last update as it reads the inverse.
    ///
    /// # Errors
    ///
    /// Unless `updates` is from 1 to 1024.
    pub fn set_delay(&mut self, updates: usize) -> Result<()> {
        T::set_delay(&mut self.chain, updates)
    }
}

impl<T: Float> fmt::Debug for Updater<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Updater")
            .field("size", &self.size())
            .field("pfaffian", &self.chain.pfaffian)
            .field("refreshes", &self.chain.refreshes)
            .finish_non_exhaustive()
    }
}
