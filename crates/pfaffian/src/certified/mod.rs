//! A Pfaffian with a proved bound on its error, in double precision. The files follow the numbered steps
//! of the proof in docs/accuracy.md.
//!
//! A [`congruence`] takes the matrix close to 2×2 blocks, whose [`pivots`] give the value and the bound.
//! The [`product`] that this needs is as precise as the tolerance asks. If the blocks are not close enough,
//! the whole congruence is carried out in extra precision, and its result is treated in the same way.

mod congruence;
mod enclosure;
pub(crate) mod logarithm;
mod pivots;
mod product;
pub(crate) mod rounding;

use self::congruence::Congruence;
pub(crate) use self::enclosure::Enclosure;
pub(crate) use self::pivots::Estimate;
use self::rounding::{UNIT, gamma};
use crate::base::{Context, Number, Result, tuning};

/// Each takes up to 16 digits off the condition number.
const MAX_REFINEMENTS: usize = 2;
/// With more, a product would be finer than the two floats that hold it.
const MAX_SLICES: usize = 5;

/// What a proof has needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(feature = "testing"), allow(unreachable_pub, reason = "the tests export it"))]
pub enum Rung {
    /// Ordinary products.
    Plain,
    /// Products of slices, for the rows of one triangle.
    Sliced,
    /// The whole congruence in extra precision.
    Refined,
    /// Integers.
    Exact,
}

/// Gives the first estimate that `suffices`, if floats can find one with about this relative error.
/// The size must be even and not zero.
pub(crate) fn climb<T: Number>(
    context: &Context,
    mut matrix: Enclosure<T>,
    tolerance: f64,
    suffices: &(dyn Fn(&Estimate) -> Result<bool> + Sync),
) -> Result<Option<Estimate>> {
    let n = matrix.size();
    context.install(n >= tuning::PRODUCT_ROWS, |context| {
        for refinements in 0..=MAX_REFINEMENTS {
            let Some(congruence) = Congruence::new(context, matrix)? else { break };
            // These choices affect the time alone, since the bound is computed afterwards.
            let (amplification, size) = (congruence.amplification(), n as f64);
            let slices_for = |error: f64| {
                let shrinking = size.sqrt() / product::SLICE_RANGE;
                let leaves =
                    |count: usize| shrinking.powi(count as i32) * (count + 1).pow(2) as f64;
                let is_enough =
                    |&count: &usize| gamma::<T>(n) * leaves(count) * amplification <= error;
                (0..MAX_SLICES).find(is_enough).unwrap_or(MAX_SLICES)
            };
            if congruence.inherited_error() > 4.0 * tolerance {
                break;
            }
            if UNIT * amplification <= 2.0 * (size * tolerance).sqrt() {
                let slices = [slices_for(1.5 * tolerance.sqrt()), slices_for(1.5 * tolerance)];
                let rung = if slices == [0, 0] { Rung::Plain } else { Rung::Sliced };
                let rung = if refinements > 0 { Rung::Refined } else { rung };
                let estimate = pivots::estimate(context, &congruence, slices, rung)?;
                if suffices(&estimate)? {
                    return Ok(Some(estimate));
                }
            }
            if refinements == MAX_REFINEMENTS {
                break;
            }
            // Pivots at the level of rounding hide how ill-conditioned the matrix is.
            let is_known = UNIT * amplification < 1.0;
            let slices = if is_known { slices_for(tolerance / (8.0 * size)) } else { MAX_SLICES };
            matrix = congruence.carried_out(context, slices)?;
        }
        Ok(None)
    })
}
