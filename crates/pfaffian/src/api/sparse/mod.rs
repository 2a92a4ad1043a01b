//! Band and sparse matrices.

mod analysis;
mod entries;
mod factors;
mod fractions;

use ndarray::ArrayView2;

pub use self::analysis::SparseAnalysis;
pub(super) use self::analysis::{analyze, analyzed};
pub use self::factors::SparseFactorization;
pub(super) use self::factors::{factorize, pfaffian_of_factors, solve};
pub(super) use self::fractions::{exact, rounded};
use super::{AsMatrix, Float, Options, Scalar};
use crate::base::{Algorithm, Error, ErrorKind, Quantity, Result, Scaled, Triangle, Widen};
use crate::sparse::floats::{self, Answer};
use crate::sparse::{Band, MAX_SIZE};

impl Options {
    /// The Pfaffian of a band matrix, in O(n·kd²) time and O(kd²) memory.
    ///
    /// The result is checked as that of [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse) is. Where
    /// that takes more than double precision, the memory is O(n·kd).
    ///
    /// `band` is (kd + 1)×n, in LAPACK's layout: entry `[i, j]` of the matrix is `band[[kd + i − j,
    /// j]]` for the upper triangle and `band[[i − j, j]]` for the lower. The diagonal's row and the
    /// corner outside the matrix are never read, and kd may be n or more.
    ///
    /// ```
    /// use pfaffian::{Options, Triangle};
    ///
    /// let band = [[f64::NAN, 2.0, 7.0, 3.0], [0.0; 4]];
    /// assert_eq!(Options::new().scaled_pfaffian_band(&band, Triangle::Upper)?.value()?, 6.0);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `band` has no rows, or an entry is not finite, which the error names by its place in the
    /// matrix. Otherwise as for [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse).
    pub fn scaled_pfaffian_band<T: Float>(
        &self,
        band: &(impl AsMatrix<Element = T> + ?Sized),
        triangle: Triangle,
    ) -> Result<Scaled<T>> {
        T::band(self, band.as_matrix(), triangle).map(Answer::scaled)
    }

    /// The Pfaffian of the n×n matrix with these `(row, column, value)` entries, counted from 0.
    ///
    /// Give both triangles, which are checked against each other, or [trust](Self::trust) one.
    /// Entries may come in any order, and those for the same place add up. The rows are reordered,
    /// so that the time grows as n for a chain or a tree, as n^1.5 for a planar lattice and as n² in three
    /// dimensions.
    ///
    /// The result is right to a relative 10⁻⁶ for the stored entries, by an estimate of its error. If need
    /// be the elimination is repeated with more and more bits, and a matrix that is exactly singular gives
    /// zero. With a [`precision`](Self::precision) there is one run and no check.
    ///
    /// ```
    /// use pfaffian::{Options, Triangle};
    ///
    /// let ring = [(0, 1, 2.0), (1, 2, 5.0), (2, 3, 3.0), (0, 3, 1.0)];
    /// let pf = Options::new().trust(Triangle::Upper).scaled_pfaffian_sparse(4, &ring)?;
    /// assert_eq!(pf.value()?, 11.0);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an index is n or more, or the matrix is not finite and skew-symmetric.
    /// [`ErrorKind::TooLarge`] if n is 2³² or more, or the elimination would have to hold more than
    /// 32,768 rows at once, or more than fits in memory. [`ErrorKind::Unsupported`] for any algorithm but
    /// Parlett–Reid. [`ErrorKind::Inaccurate`] if no result has passed, and the next run would take over a
    /// minute and over 200 times as long as the first, or need over 16,384 bits.
    pub fn scaled_pfaffian_sparse<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<Scaled<T>> {
        T::sparse(self, n, entries, Quantity::Pfaffian).map(Answer::scaled)
    }

    /// The determinant of any n×n matrix with these `(row, column, value)` entries, with its sign.
    ///
    /// ```
    /// let entries = [(0, 1, 2.0), (1, 0, 3.0), (1, 1, 7.0)];
    /// assert_eq!(pfaffian::Options::new().scaled_det_sparse(2, &entries)?.value()?, -6.0);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It is the Pfaffian of a matrix of twice the size, and fails as
    /// [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse) would for that. The algorithm may be
    /// `auto` or `lu`.
    pub fn scaled_det_sparse<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<Scaled<T>> {
        T::sparse(self, n, entries, Quantity::Det).map(Answer::scaled)
    }

    /// [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse) as a plain number. For integers and
    /// fractions it is exact, and the matrix stays sparse.
    ///
    /// ```
    /// use pfaffian::{BigInt, Options, Triangle};
    ///
    /// let pairs: Vec<_> = (0..100).map(|k| (2 * k, 2 * k + 1, 2i64)).collect();
    /// let pf = Options::new().trust(Triangle::Upper).pfaffian_sparse(200, &pairs)?;
    /// assert_eq!(pf, BigInt::from(1) << 100);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for that function, and if a float is out of range. An exact result is never
    /// [`Inaccurate`](ErrorKind::Inaccurate), its algorithm is `auto` or `multimodular`, and it is
    /// [`TooLarge`](ErrorKind::TooLarge) if it may have more than 24 million bits.
    pub fn pfaffian_sparse<T: Scalar>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<T::Output> {
        T::compute_sparse(self, n, entries, Quantity::Pfaffian)
    }

    /// [`scaled_det_sparse`](Self::scaled_det_sparse) as a plain number, which is exact for integers and
    /// fractions.
    ///
    /// # Errors
    ///
    /// As for [`pfaffian_sparse`](Self::pfaffian_sparse).
    pub fn det_sparse<T: Scalar>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<T::Output> {
        T::compute_sparse(self, n, entries, Quantity::Det)
    }

    /// For the tests: the first run of the fronts unless it may rest on underflow, the rows that were
    /// delayed, and those that reached a root.
    #[cfg(feature = "testing")]
    pub fn by_fronts<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<(Option<Scaled<T>>, [usize; 2])> {
        T::by_fronts(self, n, entries)
    }
}

pub(super) fn of_band<T: Widen>(
    options: &Options,
    band: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Answer> {
    check(options, band.ncols(), Algorithm::ParlettReid)?;
    floats::of_band::<T::Double>(&options.context, &Band::new(band, triangle)?, options.precision)
}

/// The Pfaffian or the determinant.
pub(super) fn of_entries<T: Widen>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
    quantity: Quantity,
) -> Result<Answer> {
    check(options, n, quantity.elimination())?;
    let (n, upper) = match quantity {
        Quantity::Det => (2 * n, entries::of_general(options, n, entries)?),
        _ => (n, entries::of_skew(options, n, entries, false)?),
    };
    floats::of_entries(&options.context, n, &upper, options.precision)
}

#[cfg(feature = "testing")]
pub(super) fn by_fronts<T: Widen>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<(Option<Scaled<T>>, [usize; 2])> {
    check(options, n, Algorithm::ParlettReid)?;
    let upper = entries::of_skew(options, n, entries, false)?;
    let (pfaffian, delays) = floats::first_run_of_fronts(&options.context, n, &upper)?;
    Ok((pfaffian.map(Scaled::cast), delays))
}

/// Checks the options and the size, for work that only this `algorithm` does.
fn check(options: &Options, n: usize, algorithm: Algorithm) -> Result<()> {
    options.check()?;
    check_size(n, algorithm == Algorithm::Lu)?;
    let chosen = options.algorithm;
    if [Algorithm::Auto, algorithm].contains(&chosen) {
        return Ok(());
    }
    let message = match options.precision {
        Some(_) => format!("{chosen} cannot work at another precision; use {algorithm}"),
        None => format!("{chosen} needs a dense matrix; for a band or sparse one use {algorithm}"),
    };
    Err(Error::new(ErrorKind::Unsupported, message))
}

/// A determinant is the Pfaffian of a matrix with twice the rows.
fn check_size(n: usize, is_determinant: bool) -> Result<()> {
    let most = if is_determinant { MAX_SIZE / 2 } else { MAX_SIZE };
    if n <= most {
        return Ok(());
    }
    let message = format!("a band or sparse matrix may have at most {most} rows, and this has {n}");
    Err(Error::new(ErrorKind::TooLarge, message))
}
