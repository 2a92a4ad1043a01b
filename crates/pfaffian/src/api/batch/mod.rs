//! Many matrices of one size, shared among threads.

mod gradients;
mod share;
mod skew_parts;

use std::ops::RangeInclusive;

use ndarray::{ArrayView2, ArrayView3};

pub(super) use self::gradients::gradients;
pub use self::gradients::{pfaffian_adjugate_batch, pfaffian_inverse_batch};
use self::share::{Part, among_threads};
pub(super) use self::skew_parts::of_skew_parts;
use super::plan::skew_floats;
use super::skew_test::{self, Reading};
use super::{Float, Options};
use crate::base::{
    Algorithm, Complex64, Error, Number, Result, Scaled, Triangle, Widen, Workspace,
};
use crate::dense::interleaved;

/// The Pfaffians of the matrices along the first axis, computed in parallel.
///
/// A singular member gives zero. The members share their working memory.
///
/// ```
/// let batch = pfaffian::ndarray::array![[[0.0, 2.0], [-2.0, 0.0]], [[0.0, 0.0], [0.0, 0.0]]];
/// assert_eq!(pfaffian::pfaffian_batch(batch.view())?, [2.0, 0.0]);
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// As for [`pfaffian`](crate::pfaffian), with the first member at fault in
/// [`Error::batch_index`](crate::Error::batch_index). To keep the other members' results, see
/// [`Options::nan_for_invalid`].
pub fn pfaffian_batch<T: Float>(batch: ArrayView3<'_, T>) -> Result<Vec<T>> {
    Options::new().pfaffian_batch(batch)
}

impl Options {
    /// See [`pfaffian_batch`].
    pub fn pfaffian_batch<T: Float>(&self, batch: ArrayView3<'_, T>) -> Result<Vec<T>> {
        let scaled = self.scaled_pfaffian_batch(batch)?.into_iter().enumerate();
        scaled
            .map(|(index, value)| value.value().or_else(|error| invalid(self, error, index)))
            .collect()
    }

    /// [`pfaffian_batch`] at any magnitude.
    pub fn scaled_pfaffian_batch<T: Float>(
        &self,
        batch: ArrayView3<'_, T>,
    ) -> Result<Vec<Scaled<T>>> {
        T::batch(self, batch)
    }
}

/// What becomes of a member that has failed.
#[cold]
fn invalid<T: Number>(options: &Options, error: Error, index: usize) -> Result<T> {
    if options.nan_for_invalid && error.kind().is_fault_of_entries() {
        return Ok(T::from_c64(Complex64::new(f64::NAN, f64::NAN)));
    }
    Err(error.with_batch_index(index))
}

/// Whether a kernel for these `sizes` may put one member in each lane of a vector.
fn fits_lanes(options: &Options, n: usize, sizes: RangeInclusive<usize>) -> bool {
    n.is_multiple_of(2)
        && sizes.contains(&n)
        && matches!(options.algorithm, Algorithm::Auto | Algorithm::ParlettReid)
        && options.context.backend_is_auto()
        && options.precision.is_none()
}

/// Whether the lanes have found this `pfaffian`, and from a triangle that stands for the member.
#[inline]
fn is_settled<T: Number>(options: &Options, a: ArrayView2<'_, T>, pfaffian: Scaled<T>) -> bool {
    !pfaffian.is_zero() && matches!(skew_test::of_dense(options, a), Ok(Reading::Triangle(_)))
}

pub(super) fn pfaffians<T: Widen>(
    options: &Options,
    batch: ArrayView3<'_, T>,
) -> Result<Vec<Scaled<T>>> {
    let in_lanes = fits_lanes(options, batch.dim().1, interleaved::SIZES);
    among_threads(options, batch, &mut [], in_lanes, &write_pfaffians)
}

fn write_pfaffians<T: Widen>(
    options: &Options,
    Part { members, first, pfaffians, .. }: Part<'_, T>,
    workspace: &mut Workspace,
) -> Result<()> {
    if fits_lanes(options, members.dim().1, interleaved::SIZES) {
        let triangle = options.trust.unwrap_or(Triangle::Upper);
        interleaved::pfaffians(members, triangle, pfaffians, &mut workspace.panel)?;
    }
    for ((index, result), a) in (first..).zip(pfaffians).zip(members.outer_iter()) {
        if !is_settled(options, a, *result) {
            *result = skew_floats::pfaffian(options, a, Some(workspace))
                .or_else(|error| invalid::<T>(options, error, index).map(Scaled::from))?;
        }
    }
    Ok(())
}
