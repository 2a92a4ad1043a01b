//! A stored elimination of a sparse matrix.

use std::fmt;
use std::sync::Arc;

use ndarray::aview1;
use pfaffian_kernel::Native;

use super::{check, entries};
use crate::api::{Float, Options};
use crate::base::{Algorithm, Error, Result, Scaled, Widen, allocate, not_finite};
use crate::dense::ldl::check_solution;
use crate::sparse::Factors;

/// One elimination of a sparse skew matrix in double precision, kept for its solutions, its condition
/// number and its Pfaffian. Threads may share it, and clones are cheap.
///
/// ```
/// let entries = [(0, 1, 4.0), (1, 0, -4.0)];
/// let factors = pfaffian::Options::new().factorize_sparse(2, &entries)?.expect("it is regular");
/// let mut x = [8.0, 4.0];
/// factors.solve(&mut x)?;
/// assert_eq!((x, factors.scaled_pfaffian()?.value()?), ([-1.0, 2.0], 4.0));
/// # Ok::<(), pfaffian::Error>(())
/// ```
#[derive(Clone)]
pub struct SparseFactorization<T: Float> {
    options: Options,
    factors: Arc<Factors<T::Double>>,
}

impl Options {
    /// Factorizes the n×n skew matrix with these `(row, column, value)` entries. There are no factors if
    /// it is singular in double precision.
    ///
    /// # Errors
    ///
    /// As for [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse), and
    /// [`Inaccurate`](crate::ErrorKind::Inaccurate) if entries grow so much that half their digits are lost.
    pub fn factorize_sparse<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<Option<SparseFactorization<T>>> {
        let factors = T::factorize_sparse(self, n, entries)?;
        Ok(factors
            .map(|factors| SparseFactorization { options: self.clone(), factors: factors.into() }))
    }
}

impl<T: Float> SparseFactorization<T> {
    /// The number of rows.
    pub fn size(&self) -> usize {
        self.factors.size
    }

    /// The same factors with other options for [`scaled_pfaffian`](Self::scaled_pfaffian), such as the threads
    /// or the progress hook.
    #[must_use]
    pub fn with_options(&self, options: Options) -> Self {
        Self { options, factors: self.factors.clone() }
    }

    /// The Pfaffian, checked as that of [`Options::scaled_pfaffian_sparse`] is. For an ill-conditioned
    /// matrix the first call eliminates again, and may fail as that function does.
    pub fn scaled_pfaffian(&self) -> Result<Scaled<T>> {
        T::pfaffian_of_sparse_factors(&self.options, &self.factors)
    }

    /// Replaces b by the x with A·x = b.
    ///
    /// The residual is checked to be below 10⁻¹⁰ times max|A|·max|x| + max|b|. The relative error is about 10⁻¹⁶ times the
    /// [condition number](Self::condition_estimate), so x means nothing if that is larger than 10¹⁶.
    ///
    /// # Errors
    ///
    /// [`OutOfRange`](crate::ErrorKind::OutOfRange) if x does not fit the type, and
    /// [`Inaccurate`](crate::ErrorKind::Inaccurate) if refinement leaves the residual larger. Also if b has another
    /// length than n, or is not finite. An error leaves b as it was.
    pub fn solve(&self, b: &mut [T]) -> Result<()> {
        T::solve_sparse(&self.factors, b)
    }

    /// An estimate of the condition number ‖A‖₁·‖A⁻¹‖₁, from a few solutions. It is a lower bound, usually
    /// within a factor of 3.
    pub fn condition_estimate(&self) -> f64 {
        T::sparse_condition_estimate(&self.factors)
    }
}

impl<T: Float> fmt::Debug for SparseFactorization<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SparseFactorization").field("size", &self.size()).finish_non_exhaustive()
    }
}

pub(in crate::api) fn factorize<T: Widen>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Option<Factors<T::Double>>> {
    check(options, n, Algorithm::ParlettReid)?;
    options.refuse_precision()?;
    Factors::new(&options.context, n, entries::of_skew(options, n, entries, false)?)
}

pub(in crate::api) fn pfaffian_of_factors<T: Widen>(
    options: &Options,
    factors: &Factors<T::Double>,
) -> Result<Scaled<T>> {
    options.check().and_then(|()| options.refuse_precision())?;
    factors.pfaffian(&options.context).map(Scaled::cast)
}

pub(in crate::api) fn solve<T: Widen>(factors: &Factors<T::Double>, b: &mut [T]) -> Result<()> {
    let n = factors.size;
    if b.len() != n {
        return Err(Error::invalid(format!(
            "the right side has {} rows and the matrix {n}",
            b.len()
        )));
    } else if let Some(row) = b.iter().position(|entry| !entry.is_finite()) {
        return Err(not_finite(row, 0));
    }
    let wide = factors.solve(&allocate::list(n, |row| b[row].to_double())?)?;
    let x = allocate::list(n, |row| T::from_c64(wide[row].to_c64()))?;
    check_solution(aview1(&x), aview1(b))?;
    b.copy_from_slice(&x);
    Ok(())
}
