//! Elimination two rows at a time, by blocks. With b = S(p, q), and u and v the columns q and p:
//!
//! ```text
//! pf S = ±b · pf(S + x·vᵀ − v·xᵀ, without those two rows and columns),   x = u / b.
//! ```
//!
//! n³/3 flops. Neither column may exceed b by more than a threshold, which makes it backward stable.
//!
//! A [`search`] makes a block's vectors x and v one step at a time, and an [`update`] applies them all.
//! To share the steps, threads would have to meet at each. So in a large matrix the search reads only a
//! [`window`] of the leading rows. Then threads [`extend`] the vectors to the other rows, and the steps
//! that pass the threshold there too are kept (I. Duff, J. Hogg and F. Lopez, 2020). The update begins
//! with the next window, whose search runs beside the rest of it. So threads meet twice a block.
//!
//! If the window lacks good pivots, their [`partners`] are moved into it. Failing that, one thread
//! searches all rows. No choice depends on the number of threads, so neither does any bit.

mod extend;
mod factors;
mod ltl;
mod panel;
mod partners;
mod pfaffian;
mod search;
mod step;
mod update;
mod window;

use std::ops::Range;

use pfaffian_kernel::{simd, tasks};

use self::factors::Kept;
pub(super) use self::factors::{Factors, factorize};
pub(crate) use self::ltl::ltl;
use self::panel::Panel;
pub(super) use self::pfaffian::pfaffian;
use self::search::{Pivot, Rules, Search};
use self::window::{BackOff, Scratch, WINDOW_BLOCKS};
use super::growth::Growth;
use super::thresholds::{self, Thresholds};
use crate::base::{Context, Number, Result, Scaled, SkewTriangle, workspace};

/// Rows from which blocks are twice as wide, which halves the traffic to memory.
const HUGE_SIZE: usize = 6000;

/// The columns in a block of so many rows. Wide vectors need more arithmetic for each pass.
fn block_size(context: &Context, rows: usize) -> usize {
    let usual = if simd::is_wide() { 64 } else { 48 } * if rows < HUGE_SIZE { 1 } else { 2 };
    context.block_size.unwrap_or(usual).min(rows).next_multiple_of(2)
}

/// The threads that an update of so many rows deserves.
fn threads_for(context: &Context, rows: usize) -> usize {
    match rows / block_size(context, rows).max(1) {
        deserved if deserved > 2 && context.is_parallel() => deserved.min(tasks::available()),
        _ => 1,
    }
}

/// Eliminates what can be eliminated among the first rows of a matrix, and leaves the Schur complement.
pub(crate) struct Partial<'a, 'm, T> {
    context: &'a Context,
    pub matrix: &'a mut SkewTriangle<'m, T>,
    buffer: &'a mut Vec<u64>,
    /// The rows of the Schur complement.
    pub active: Range<usize>,
    /// How many of the last rows may not be pivots.
    pub protected: usize,
    pub thresholds: Thresholds,
    /// A block ends at a step that has an entry below this, so that rows can be scaled in time.
    pub floor: f64,
    /// The matrix's Pfaffian, over that of the Schur complement.
    pub pfaffian: Scaled<T>,
    pub growth: Growth,
    /// The least that the largest magnitude in a pivot's column has been.
    pub smallest_column: f64,
    /// Every exchange of two rows so far.
    pub swaps: Vec<[usize; 2]>,
    kept: Option<Kept<T>>,
    /// The next block's search, if it has run ahead.
    ahead: Option<Search<T>>,
    back_off: BackOff,
}

/// What a block has met.
pub(crate) struct Block {
    /// Whether an entry came near the ends of the range.
    pub is_extreme: bool,
}

impl<'a, 'm, T: Number> Partial<'a, 'm, T> {
    /// For a finite matrix whose `largest` magnitude is safe. All rows may be pivots.
    pub(crate) fn new(
        context: &'a Context,
        matrix: &'a mut SkewTriangle<'m, T>,
        largest: f64,
        buffer: &'a mut Vec<u64>,
    ) -> Self {
        Self {
            context,
            active: 0..matrix.size(),
            matrix,
            buffer,
            protected: 0,
            thresholds: Thresholds {
                in_eligible_rows: thresholds::DENSE,
                in_any_row: thresholds::DENSE,
            },
            floor: 0.0,
            pfaffian: T::one().into(),
            growth: Growth::new(largest),
            smallest_column: largest,
            swaps: Vec::new(),
            kept: None,
            ahead: None,
            back_off: BackOff::NEW,
        }
    }

    /// Eliminates one block, unless no pivot is left. With no rows protected, the rest is then zero.
    pub(crate) fn next_block(&mut self) -> Result<Option<Block>> {
        if self.eligible() < 2 {
            return Ok(None);
        }
        let size = self.matrix.size();
        let capacity = block_size(self.context, size - self.protected);
        let threads = threads_for(self.context, self.active.len());
        let window_rows = size.min(WINDOW_BLOCKS * capacity + simd::tile_shape::<T>()[0]);
        let lens = [
            Panel::<T>::len(window_rows, capacity),
            Search::<T>::len(size),
            Panel::<T>::len(size, capacity),
        ];
        let mut buffer = std::mem::take(self.buffer);
        let (window, memory) =
            workspace::borrow(&mut buffer, lens.iter().sum())?.split_at_mut(lens[0]);
        let (search, memory) = memory.split_at_mut(lens[1]);
        let (mut scratch, mut panel) =
            (Scratch { window, search }, Panel::new(memory, &self.active, capacity));

        let (pivots, may_look_ahead) = match self.by_window(&mut panel, &mut scratch, threads) {
            Some(found) => (found.pivots, found.was_untroubled),
            None => {
                panel.set_depth(0);
                let rules = self.rules(self.active.clone());
                let search = Search::run(rules, self.matrix, &mut panel, scratch.search);
                self.record(&search.swaps);
                (search.pivots, false)
            }
        };
        let is_extreme = self.take(&pivots);
        panel.set_depth(2 * pivots.len());
        if let Some(kept) = &mut self.kept {
            kept.add(self.matrix, &self.active, &panel, &pivots, self.swaps.len(), threads);
        }
        self.active = self.matrix.split(&self.active, panel.depth())[1].clone();
        if panel.depth() > 0 {
            self.update(&panel, scratch, threads, may_look_ahead && !is_extreme)?;
        }
        *self.buffer = buffer;
        Ok((!pivots.is_empty()).then_some(Block { is_extreme }))
    }

    fn eligible(&self) -> usize {
        self.active.len() - self.protected
    }

    fn rules(&self, rows: Range<usize>) -> Rules {
        let (is_window, mut thresholds) = (rows != self.active, self.thresholds);
        if is_window {
            thresholds.in_eligible_rows = thresholds.in_eligible_rows.min(thresholds::WINDOW);
        }
        let (eligible, floor) = (self.eligible(), self.floor);
        Rules {
            rows,
            is_window,
            eligible,
            depth: block_size(self.context, eligible),
            thresholds,
            floor,
        }
    }

    fn record(&mut self, swaps: &[[usize; 2]]) {
        self.swaps.extend_from_slice(swaps);
        if swaps.len() % 2 == 1 {
            self.pfaffian = -self.pfaffian;
        }
    }

    /// Accounts for a block's pivots, and tells whether an entry is extreme.
    fn take(&mut self, pivots: &[Pivot<T>]) -> bool {
        for pivot in pivots {
            self.pfaffian *= self.matrix.pair_factor(pivot.value).into();
            self.growth.add(pivot.x * pivot.v);
            let column = pivot.value.magnitude() * pivot.x.max(1.0);
            self.smallest_column = self.smallest_column.min(column);
            if pivot.smallest < self.floor {
                // Tiny entries that decay beside large ones are harmless; do not stop for each.
                self.floor = pivot.smallest / T::SAFE.sqrt();
            }
        }
        pivots.iter().any(|pivot| pivot.ends_block(1.0 / T::SAFE))
    }
}
