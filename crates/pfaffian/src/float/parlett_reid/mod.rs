//! Elimination two rows at a time, with the largest entry of a column as the pivot.
//!
//! With u the next column, p the row of its largest entry, x = u / u_p and v column p:
//!
//! ```text
//! pf S = ±u_p · pf(S + x·vᵀ − v·xᵀ, without those two rows and columns)
//! ```
//!
//! If v is so large that entries would grow, it takes the place of u and the search repeats: this is
//! threshold rook pivoting. n³/3 flops, and backward stable. The updates wait in a [`Panel`], and
//! reach the matrix once per block; the last hundred or so rows go to [`unswapped`].

mod crew;
mod panel;
mod sweep;
mod update;

use pfaffian_kernel::simd::{self, Simd, Tile, WithSimd};

use self::crew::Crew;
use self::panel::Panel;
use super::growth::Growth;
use super::half::Half;
use super::{equilibrate, unswapped};
use crate::multiplier::Multiplier;
use crate::ring::Floats;
use crate::scalar::FloatExt;
use crate::{Float, Options, Result, Scaled};

/// The columns in a block. This and the next two are set by the `dense` benchmark.
const BLOCK_SIZE: usize = 48;
/// The same with wide vectors, which need more arithmetic for each pass through memory.
const WIDE_BLOCK_SIZE: usize = 64;
/// Rows that make another thread worth while.
const ROWS_PER_THREAD: usize = 100;

pub(super) fn eliminate<T: Float>(
    options: &Options,
    multiplier: Multiplier<'_, Floats<T>>,
    half: &mut Half<'_, T>,
    mut growth: Growth,
    buffer: &mut Vec<u64>,
) -> Result<Scaled<T>> {
    // Any other kernel needs the pool's threads for itself.
    let has_crew = multiplier.parallel && options.backend_is_auto();
    let threads =
        if has_crew { rayon::current_num_threads().min(half.size() / ROWS_PER_THREAD) } else { 1 };
    let pfaffian = Crew::assemble(threads, |crew| {
        simd::dispatch(Eliminate { options, multiplier, half, growth: &mut growth, buffer, crew })
    })?;
    // This holds for zero too: growth can cancel a whole column.
    growth.check::<T>(half.size())?;
    Ok(pfaffian)
}

struct Eliminate<'a, 'b, T: Float> {
    options: &'a Options,
    multiplier: Multiplier<'a, Floats<T>>,
    half: &'a mut Half<'b, T>,
    growth: &'a mut Growth,
    buffer: &'a mut Vec<u64>,
    crew: &'a Crew,
}

impl<T: Float> WithSimd for Eliminate<'_, '_, T> {
    type Output = Result<Scaled<T>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { options, multiplier, half, growth, buffer, crew } = self;
        let n = half.size();
        let mut pfaffian = Scaled::from(T::one());
        // A block ends early when an entry falls below this, so that rows can be scaled in time.
        let mut floor = 1.0 / T::SAFE;
        let mut active = 0..n;
        while !active.is_empty() {
            let m = active.len();
            if unswapped::takes::<T>(options, m) {
                let side = half.side();
                if let Some(rest) = unswapped::pfaffian(half.square(&active).view(), side, buffer)?
                {
                    pfaffian *= rest;
                    break;
                }
            }
            let usual = if Tile::<T, S>::IS_WIDE { WIDE_BLOCK_SIZE } else { BLOCK_SIZE };
            let columns = options.block_size.unwrap_or(usual).min(m).next_multiple_of(2);
            let mut panel =
                Panel::new(simd, half, &active, columns, !options.backend_is_auto(), buffer)?;
            let mut extreme = false;
            while panel.tiles.depth < columns && !active.is_empty() {
                let factor = panel.step(half, &mut active, growth, crew);
                pfaffian *= factor;
                if factor.is_zero() || !factor.mantissa().is_finite() {
                    return Ok(pfaffian);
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
                pfaffian = pfaffian.shifted(-exponents.iter().sum::<i64>());
                growth.rescale(equilibrate::SCALED_SIZE);
                floor = 1.0 / T::SAFE;
            }
            options.report(n - active.len(), n)?;
        }
        Ok(pfaffian)
    }
}
