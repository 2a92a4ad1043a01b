//! Band and sparse matrices of floats.

use std::fmt;
use std::sync::Arc;

use ndarray::ArrayView2;

use super::{AsMatrix, Float, Options, entries};
use crate::base::{Algorithm, Error, ErrorKind, Number, Result, Scaled, Triangle, allocate};
use crate::sparse::multifrontal::SparseFactors;
use crate::sparse::{self, Analysis, MAX_SIZE, Purpose};

impl Options {
    /// The Pfaffian of a band matrix, in O(n·kd²) time and O(kd²) memory.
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
        (T::routines().band)(self, band.as_matrix(), triangle)
    }

    /// The Pfaffian of the n×n matrix with these `(row, column, value)` entries, counted from 0.
    ///
    /// Give both triangles, which are checked against each other, or [trust](Self::trust) one.
    /// Entries may come in any order, and those for the same place add up. The rows are reordered,
    /// so that the time grows as n for a chain or a tree, as n^1.5 for a planar lattice and as n² in three
    /// dimensions.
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
    /// 32,768 rows at once, or more than fits in memory. [`ErrorKind::Unsupported`] for any algorithm but Parlett–Reid, and
    /// [`ErrorKind::Inaccurate`] if its entries grow so much that half their digits are lost.
    pub fn scaled_pfaffian_sparse<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<Scaled<T>> {
        (T::routines().sparse)(self, n, entries)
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
        (T::routines().sparse_det)(self, n, entries)
    }

    /// Orders a sparse skew matrix once, for the Pfaffians of many with its pattern.
    ///
    /// The pattern is every place in `entries`, also where the value is zero. Give typical values, since
    /// rows are paired along large ones; others cost only time. The result keeps these options.
    ///
    /// # Errors
    ///
    /// As for [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse).
    pub fn analyze_sparse<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<SparseAnalysis> {
        (T::routines().analyze)(self, n, entries)
    }

    /// Shared with `pfaffian-invariants`; not a public interface. None if the matrix is singular.
    #[doc(hidden)]
    pub fn factorize_sparse(
        &self,
        n: usize,
        entries: &[(usize, usize, f64)],
    ) -> Result<Option<SparseFactors>> {
        check(self, n, Algorithm::ParlettReid)?;
        let upper = entries::of_skew(self, n, entries, false)?;
        let analysis = Analysis::new(&self.context, n, &upper, Purpose::Factors)?;
        analysis.plan().map_or(Ok(None), |plan| SparseFactors::new(&self.context, plan, &upper))
    }

    /// For the tests: the Pfaffian by fronts alone, the rows that were delayed, and those that reached a root.
    #[doc(hidden)]
    pub fn by_fronts<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<(Option<Scaled<T>>, [usize; 2])> {
        (T::routines().by_fronts)(self, n, entries)
    }
}

/// The order of elimination for one pattern of a sparse skew matrix, as in an average over disorder.
///
/// Threads may share it, and clones are cheap.
///
/// ```
/// use pfaffian::{Options, Triangle};
///
/// let ring = |w: f64| [(0, 1, w), (1, 2, 5.0), (2, 3, 3.0), (0, 3, 1.0)];
/// let analysis = Options::new().trust(Triangle::Upper).analyze_sparse(4, &ring(1.0))?;
/// assert_eq!(analysis.scaled_pfaffian(&ring(2.0))?.value()?, 11.0);
/// assert_eq!(analysis.scaled_pfaffian(&ring(-2.0))?.value()?, -1.0);
/// # Ok::<(), pfaffian::Error>(())
/// ```
#[derive(Clone)]
pub struct SparseAnalysis {
    options: Options,
    size: usize,
    /// With the places above the diagonal, in order.
    shared: Arc<(Analysis, Vec<[u32; 2]>)>,
}

impl SparseAnalysis {
    /// The number of rows.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Shared with `pfaffian-invariants`: whether the pattern has a perfect matching.
    #[doc(hidden)]
    pub fn has_matching(&self) -> bool {
        self.shared.0.has_matching()
    }

    /// The same analysis with other options, such as the threads or the progress hook.
    #[doc(hidden)]
    #[must_use]
    pub fn with_options(&self, options: Options) -> Self {
        Self { options, size: self.size, shared: self.shared.clone() }
    }

    /// The Pfaffian of a matrix of any float type with this pattern, or a part of it.
    ///
    /// # Errors
    ///
    /// As for [`Options::scaled_pfaffian_sparse`], and [`ErrorKind::InvalidArgument`] for an entry outside
    /// the pattern that is not zero.
    pub fn scaled_pfaffian<T: Float>(&self, entries: &[(usize, usize, T)]) -> Result<Scaled<T>> {
        (T::routines().analyzed)(self, entries)
    }
}

impl fmt::Debug for SparseAnalysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SparseAnalysis").field("size", &self.size).finish_non_exhaustive()
    }
}

pub(super) fn of_band<T: Number>(
    options: &Options,
    band: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Scaled<T>> {
    check(options, band.ncols(), Algorithm::ParlettReid)?;
    sparse::of_band(&options.context, band, triangle)
}

pub(super) fn of_entries<T: Number>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Scaled<T>> {
    check(options, n, Algorithm::ParlettReid)?;
    sparse::pfaffian(&options.context, n, &entries::of_skew(options, n, entries, false)?)
}

pub(super) fn det<T: Number>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Scaled<T>> {
    check(options, n, Algorithm::Lu)?;
    sparse::pfaffian(&options.context, 2 * n, &entries::of_general(options, n, entries)?)
}

pub(super) fn analyze<T: Number>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<SparseAnalysis> {
    check(options, n, Algorithm::ParlettReid)?;
    let upper = entries::of_skew(options, n, entries, true)?;
    let analysis = Analysis::new(&options.context, n, &upper, Purpose::Pfaffian)?;
    let pattern = allocate::list(upper.len(), |k| [upper[k].i, upper[k].j])?;
    Ok(SparseAnalysis { options: options.clone(), size: n, shared: Arc::new((analysis, pattern)) })
}

pub(super) fn analyzed<T: Number>(
    analysis: &SparseAnalysis,
    entries: &[(usize, usize, T)],
) -> Result<Scaled<T>> {
    let (options, n, (analysis, pattern)) = (&analysis.options, analysis.size, &*analysis.shared);
    check(options, n, Algorithm::ParlettReid)?;
    let (upper, mut known) = (entries::of_skew(options, n, entries, false)?, pattern.iter());
    if let Some(new) = upper.iter().find(|entry| !known.any(|&place| place == [entry.i, entry.j])) {
        let (i, j) =
            if options.trust == Some(Triangle::Lower) { (new.j, new.i) } else { (new.i, new.j) };
        let message = format!(
            "entry [{i}, {j}] lies outside the pattern that was analysed; analyse a matrix that has every \
             place, with zeros where need be"
        );
        return Err(Error::invalid(message).with_entry(i as usize, j as usize));
    }
    analysis.pfaffian(&options.context, &upper)
}

pub(super) fn by_fronts<T: Number>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<(Option<Scaled<T>>, [usize; 2])> {
    check(options, n, Algorithm::ParlettReid)?;
    let upper = entries::of_skew(options, n, entries, false)?;
    match Analysis::new(&options.context, n, &upper, Purpose::Factors)?.plan() {
        Some(plan) => {
            plan.pfaffian(&options.context, &upper).map(|found| (found.pfaffian, found.delays))
        }
        None => Ok((Some(T::zero().into()), [0; 2])),
    }
}

/// For work that only this elimination does.
fn check(options: &Options, n: usize, elimination: Algorithm) -> Result<()> {
    options.check()?;
    let most = if elimination == Algorithm::Lu { MAX_SIZE / 2 } else { MAX_SIZE };
    if n > most {
        let message =
            format!("a band or sparse matrix may have at most {most} rows, and this has {n}");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    if ![Algorithm::Auto, elimination].contains(&options.algorithm) {
        let chosen = options.algorithm;
        let message =
            format!("{chosen} needs a dense matrix; for a band or sparse one use {elimination}");
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(())
}
