//! One analysis for many sparse matrices of one pattern.

use std::fmt;
use std::sync::Arc;

use super::{check, entries};
use crate::api::{Float, Options};
use crate::base::{Algorithm, Error, Result, Scaled, Triangle, Widen, allocate};
use crate::multiprecision::Precise;
use crate::sparse::floats::{self, Answer};
use crate::sparse::{Analysis, Purpose};

impl Options {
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
        T::analyze(self, n, entries)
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

    /// The same analysis with other options, such as the precision or the progress hook.
    #[must_use]
    pub fn with_options(&self, options: Options) -> Self {
        Self { options, size: self.size, shared: self.shared.clone() }
    }

    /// The Pfaffian of a matrix of any float type with this pattern, or a part of it.
    ///
    /// # Errors
    ///
    /// As for [`Options::scaled_pfaffian_sparse`], and [`InvalidArgument`](crate::ErrorKind::InvalidArgument) for an entry outside
    /// the pattern that is not zero.
    pub fn scaled_pfaffian<T: Float>(&self, entries: &[(usize, usize, T)]) -> Result<Scaled<T>> {
        T::analyzed(self, entries).map(Answer::scaled)
    }

    /// [`scaled_pfaffian`](Self::scaled_pfaffian) with all the digits of the options'
    /// [precision](Options::precision).
    pub fn precise_pfaffian<T: Float>(&self, entries: &[(usize, usize, T)]) -> Result<Precise> {
        Ok(T::analyzed(self, entries)?.precise(T::PARTS == 2))
    }
}

impl fmt::Debug for SparseAnalysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SparseAnalysis").field("size", &self.size).finish_non_exhaustive()
    }
}

pub(in crate::api) fn analyze<T: Widen>(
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

pub(in crate::api) fn analyzed<T: Widen>(
    analysis: &SparseAnalysis,
    entries: &[(usize, usize, T)],
) -> Result<Answer> {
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
    floats::of_analyzed(&options.context, analysis, &upper, options.precision)
}
