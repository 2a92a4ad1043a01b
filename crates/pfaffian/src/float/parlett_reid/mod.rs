//! Elimination two rows at a time, with the largest entry of a column as the pivot.
//!
//! With u the next column, p the row of its largest entry, x = u / u_p and v column p:
//!
//! ```text
//! pf S = ±u_p · pf(S + x·vᵀ − v·xᵀ, without those two rows and columns)
//! ```
//!
//! n³/3 flops. It is backward stable as long as entries do not grow, as for LU with partial
//! pivoting. The updates wait in a [`Panel`], and reach the matrix once per block; the last
//! hundred or so rows go to [`unswapped`].

mod crew;
mod panel;
mod sweep;
mod update;

use pfaffian_kernel::simd::{self, Simd, Tile, WithSimd};

use self::crew::Crew;
use self::panel::Panel;
use super::half::Half;
use super::{Eliminated, equilibrate, unswapped};
use crate::multiplier::Multiplier;
use crate::ring::Floats;
use crate::scalar::FloatExt;
use crate::{Float, Options, Result, Scaled};

/// The columns in a block. This and the next two are set by the `dense` benchmark.
pub(super) const BLOCK_SIZE: usize = 48;
/// The same with wide vectors, which need more arithmetic for each pass through memory.
const WIDE_BLOCK_SIZE: usize = 64;
/// Rows that make another thread worth while.
const ROWS_PER_THREAD: usize = 100;

pub(super) fn eliminate<T: Float>(
    options: &Options,
    multiplier: Multiplier<'_, Floats<T>>,
    half: &mut Half<'_, T>,
    buffer: &mut Vec<u64>,
) -> Result<Eliminated<T>> {
    // Any other kernel needs the pool's threads for itself.
    let has_crew = multiplier.parallel && options.backend_is_auto();
    let threads =
        if has_crew { rayon::current_num_threads().min(half.size() / ROWS_PER_THREAD) } else { 1 };
    Crew::assemble(threads, |crew| {
        simd::dispatch(Eliminate { options, multiplier, half, buffer, crew })
    })
}

struct Eliminate<'a, 'b, T: Float> {
    options: &'a Options,
    multiplier: Multiplier<'a, Floats<T>>,
    half: &'a mut Half<'b, T>,
    buffer: &'a mut Vec<u64>,
    crew: &'a Crew,
}

impl<T: Float> WithSimd for Eliminate<'_, '_, T> {
    type Output = Result<Eliminated<T>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { options, multiplier, half, buffer, crew } = self;
        let n = half.size();
        let mut result =
            Eliminated { pfaffian: Scaled::from(T::one()), smallest_pivot: f64::INFINITY };
        // A block ends early when an entry falls below this, so that rows can be scaled in time.
        let mut floor = 1.0 / T::SAFE;
        let mut active = 0..n;
        while !active.is_empty() {
            let m = active.len();
            if unswapped::takes::<T>(options, m) {
                let side = half.side();
                if let Some(rest) = unswapped::pfaffian(half.square(&active).view(), side, buffer)?
                {
                    result.pfaffian *= rest;
                    break;
                }
            }
            let usual = if Tile::<T, S>::IS_WIDE { WIDE_BLOCK_SIZE } else { BLOCK_SIZE };
            let columns = options.block_size.unwrap_or(usual).min(m).next_multiple_of(2);
            let mut panel =
                Panel::new(simd, half, &active, columns, !options.backend_is_auto(), buffer)?;
            let mut extreme = false;
            while panel.tiles.depth < columns && !active.is_empty() {
                result.smallest_pivot = result.smallest_pivot.min(panel.found.next_largest);
                let factor = panel.step(half, &mut active, crew);
                result.pfaffian *= factor;
                if factor.is_zero() || !factor.mantissa().is_finite() {
                    return Ok(result);
                }
                let (smallest, largest) = (panel.found.smallest, panel.found.largest);
                extreme |= smallest < 1.0 / T::SAFE || largest > T::SAFE;
                if smallest < floor || largest > T::SAFE {
                    // Tiny entries that decay beside large ones are harmless; do not stop for each.
                    floor = floor.min(smallest / T::SAFE.sqrt());
                    break;
                }
            }
            if active.is_empty() {
                break;
            }
            if options.backend_is_auto() {
                update::fused(&panel, half, &active, crew);
            } else {
                update::on_kernel(&mut panel, half, &active, multiplier);
            }
            if extreme && let Some(exponents) = equilibrate::balance(half, &active, T::SAFE.sqrt())
            {
                result.pfaffian = result.pfaffian.shifted(-exponents.iter().sum::<i64>());
                floor = 1.0 / T::SAFE;
            }
            options.report(n - active.len(), n)?;
        }
        Ok(result)
    }
}
