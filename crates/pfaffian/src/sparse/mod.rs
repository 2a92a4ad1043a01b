//! Band and sparse matrices of floats.
//!
//! A matrix that can be ordered into a narrow band goes to the [`sweep`], and any other to the
//! [`multifrontal`] elimination. An [`Analysis`] of the pattern chooses.

mod analysis;
pub(crate) mod multifrontal;
mod sweep;

pub(crate) use analysis::{Analysis, Purpose};
use ndarray::ArrayView2;

use crate::base::{Context, Number, Result, Scaled, Triangle};

/// The most rows, so that an index fits 32 bits.
pub(crate) const MAX_SIZE: usize = u32::MAX as usize;
/// The most rows that a front may need at once; they take 8 GB.
const MAX_FRONT: usize = 1 << 15;

/// Entry `[i, j]` for i < j. A matrix is a list of those that are not zero, sorted by place.
#[derive(Clone, Copy)]
pub(crate) struct Upper<T> {
    pub i: u32,
    pub j: u32,
    pub value: T,
}

pub(crate) fn pfaffian<T: Number>(
    context: &Context,
    n: usize,
    entries: &[Upper<T>],
) -> Result<Scaled<T>> {
    Analysis::new(context, n, entries, Purpose::Pfaffian)?.pfaffian(context, entries)
}

/// The Pfaffian of a matrix in LAPACK's band storage.
pub(crate) fn of_band<T: Number>(
    context: &Context,
    band: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Scaled<T>> {
    let band = sweep::Band::new(band, triangle)?;
    let profile = sweep::Profile::of(&band)?;
    match band.entries_if_hollow(&profile)? {
        Some(entries) => pfaffian(context, profile.cost.size, &entries),
        None => sweep::pfaffian(context, &band, &profile),
    }
}
