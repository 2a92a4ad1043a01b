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
//! reach the matrix once per block; the last hundred or so rows go to [`small`].

mod panel;
mod step;
mod team;
mod update;

use pfaffian_kernel::simd::{self, Simd, Tile, WithSimd};

use self::panel::Panel;
use self::team::Team;
use super::growth::Growth;
use super::small;
use crate::base::{Context, Floats, Multiplier, Number, Result, Scaled, SkewTriangle};
use crate::scaling::equilibrate;

/// The columns in a block. This and the next two are set by the `dense` benchmark.
const BLOCK_SIZE: usize = 48;
/// The same with wide vectors, which need more arithmetic for each pass through memory.
const WIDE_BLOCK_SIZE: usize = 64;
/// Rows that make another thread worth while.
const ROWS_PER_THREAD: usize = 100;

pub(super) fn eliminate<T: Number>(
    context: &Context,
    multiplier: Multiplier<'_, Floats<T>>,
    matrix: &mut SkewTriangle<'_, T>,
    mut growth: Growth,
    buffer: &mut Vec<u64>,
) -> Result<Scaled<T>> {
    // Any other kernel needs the pool's threads for itself.
    let has_team = multiplier.parallel && context.backend_is_auto();
    let useful = matrix.size() / ROWS_PER_THREAD;
    let threads = if has_team { rayon::current_num_threads().min(useful) } else { 1 };
    let pfaffian = Team::assemble(threads, |team| {
        simd::dispatch(Eliminate { context, multiplier, matrix, growth: &mut growth, buffer, team })
    })?;
    // This holds for zero too: growth can cancel a whole column.
    growth.check::<T>(matrix.size())?;
    Ok(pfaffian)
}

struct Eliminate<'a, 'b, T: Number> {
    context: &'a Context,
    multiplier: Multiplier<'a, Floats<T>>,
    matrix: &'a mut SkewTriangle<'b, T>,
    growth: &'a mut Growth,
    buffer: &'a mut Vec<u64>,
    team: &'a Team,
}

impl<T: Number> WithSimd for Eliminate<'_, '_, T> {
    type Output = Result<Scaled<T>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { context, multiplier, matrix, growth, buffer, team } = self;
        let n = matrix.size();
        let mut pfaffian = Scaled::from(T::one());
        // A block ends early when an entry falls below this, so that rows can be scaled in time.
        let mut floor = 1.0 / T::SAFE;
        let mut active = 0..n;
        while !active.is_empty() {
            let m = active.len();
            if small::takes::<T>(context, m) {
                let side = matrix.side();
                if let Some(rest) = small::pfaffian(matrix.square(&active).view(), side, buffer)? {
                    pfaffian *= rest;
                    break;
                }
            }
            let usual = if Tile::<T, S>::IS_WIDE { WIDE_BLOCK_SIZE } else { BLOCK_SIZE };
            let columns = context.block_size.unwrap_or(usual).min(m).next_multiple_of(2);
            let mut panel =
                Panel::new(simd, matrix, &active, columns, !context.backend_is_auto(), buffer)?;
            let mut extreme = false;
            while panel.tiles.depth < columns && !active.is_empty() {
                let factor = panel.step(matrix, &mut active, growth, team);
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
            if context.backend_is_auto() {
                update::fused(&panel, matrix, &active, team);
            } else {
                update::on_kernel(&mut panel, matrix, &active, multiplier)?;
            }
            if extreme
                && let Some(exponents) = equilibrate::balance(matrix, &active, T::SAFE.sqrt())?
            {
                pfaffian = pfaffian.shifted(-exponents.iter().sum::<i64>());
                growth.rescale(equilibrate::SCALED_SIZE);
                floor = 1.0 / T::SAFE;
            }
            context.report(n - active.len(), n)?;
        }
        Ok(pfaffian)
    }
}
