//! When a block's pivots come from a window, and which of them are kept.

use std::ops::Range;

use pfaffian_kernel::simd;

use super::panel::Panel;
use super::search::{Pivot, Rules, Search};
use super::{Partial, block_size, extend, partners, update};
use crate::base::{Number, Result, SkewTriangle};

/// The rows of a window, in blocks. With fewer, its last pivots are poor.
pub(super) const WINDOW: usize = 2;
/// A window's threshold. Its pivots must be nearly its best, to pass in the other rows.
pub(super) const WINDOW_THRESHOLD: f64 = 1.25;
/// From this many blocks of rows on, a window is as quick as a search of all rows, even on one thread.
/// This and the next are set by the `dense` benchmark.
const BLOCKS_FOR_WINDOW: usize = 5;
/// The same for a window that needs partners.
const BLOCKS_FOR_PARTNERS: usize = 20;

/// The working memory, beside the panel.
pub(super) struct Scratch<'a, T> {
    /// For the panel of a window.
    pub window: &'a mut [T],
    pub search: &'a mut [T],
}

impl<T: Number> Scratch<'_, T> {
    fn search(&mut self, rules: Rules, matrix: &mut SkewTriangle<'_, T>) -> Search<T> {
        let mut panel = Panel::new(self.window, &rules.rows, rules.depth);
        Search::run(rules, matrix, &mut panel, self.search)
    }
}

impl<T: Number> Partial<'_, '_, T> {
    /// The leading rows up to the end of a tile, if a window is worth while.
    fn window(&self) -> Option<Range<usize>> {
        let (block, active) = (block_size(self.context, self.eligible()), &self.active);
        let ([height, _], [Range { start, end }, _]) =
            (simd::tile_shape::<T>(), self.matrix.split(active, WINDOW * block));
        let rows = (start / height * height).max(active.start)
            ..end.next_multiple_of(height).min(active.end);
        let is_large = active.len() >= BLOCKS_FOR_WINDOW * block_size(self.context, active.len());
        (is_large && self.eligible() >= 2 && rows != *active).then_some(rows)
    }

    /// Fills the panel from a window if that gives enough pivots. Also tells whether it gave them all, and
    /// without partners.
    pub(super) fn by_window(
        &mut self,
        panel: &mut Panel<'_, T>,
        scratch: &mut Scratch<'_, T>,
        threads: usize,
    ) -> Option<(Vec<Pivot<T>>, bool)> {
        let (mut search, is_invited) = match self.ahead.take() {
            Some(search) => (search, false),
            None if self.waits[0] > 0 => {
                self.waits[0] -= 1;
                return None;
            }
            None => {
                let rules = self.rules(self.window()?);
                let is_invited = self.invite(&rules, threads)?;
                (scratch.search(rules, self.matrix), is_invited)
            }
        };
        self.record(&search.swaps);
        let Rules { ref rows, depth, thresholds: [_, limit], .. } = search.rules;
        let (mut found, [_, outside]) =
            (Panel::new(scratch.window, rows, depth), self.matrix.split(&self.active, rows.len()));
        found.depth = 2 * search.pivots.len();
        panel.copy_from(&found);
        extend::extend(&mut search, panel, self.matrix, &outside, threads);

        let mut pivots = search.pivots;
        let passes =
            |pivot: &&Pivot<T>| pivot.x <= limit && pivot.v <= limit * pivot.value.magnitude();
        pivots.truncate(pivots.iter().take_while(passes).count());
        let passed = 2 * pivots.len();
        if let Some(last) = pivots.iter().position(|pivot| pivot.ends_block(self.floor)) {
            pivots.truncate(last + 1);
        } else if 2 * passed < depth {
            self.waits = [self.waits[1], 4 * self.waits[1]];
            (4 * passed >= depth).then_some(())?;
        }
        Some((pivots, passed == depth && !is_invited))
    }

    /// Whether the window needed partners, unless it is not worth bringing them.
    fn invite(&mut self, rules: &Rules, threads: usize) -> Option<bool> {
        let [eligible, _] = self.matrix.split(&self.active, rules.eligible);
        let is_large = self.active.len() >= BLOCKS_FOR_PARTNERS * rules.depth;
        // A few columns tell whether partners are missing.
        let count = (if is_large { 3 * rules.depth / 4 } else { rules.depth / 8 }).max(1);
        let Some(pairs) = partners::missing(
            self.matrix,
            &eligible,
            &rules.rows,
            count,
            if is_large { threads } else { 1 },
        ) else {
            return Some(false);
        };
        is_large.then_some(())?;
        let swaps = partners::invite(self.matrix, &self.active, &pairs, rules.depth, threads);
        self.record(&swaps);
        Some(true)
    }

    /// Applies the panel to the active rows, with the next window's search beside it if that may be.
    pub(super) fn update(
        &mut self,
        panel: &Panel<'_, T>,
        mut scratch: Scratch<'_, T>,
        threads: usize,
        may_look_ahead: bool,
    ) -> Result<()> {
        let may_look_ahead = may_look_ahead && self.context.backend_is_auto();
        let Some(window) = may_look_ahead.then(|| self.window()).flatten() else {
            return update::apply(self.context, panel, self.matrix, &self.active, threads);
        };
        let (mut rules, mut ahead) = (Some(self.rules(window.clone())), None);
        let mut search = |matrix: &mut SkewTriangle<'_, T>| {
            ahead = rules.take().map(|rules| scratch.search(rules, matrix))
        };
        update::fused(panel, self.matrix, &self.active, Some((&window, &mut search)), threads);
        self.ahead = ahead;
        Ok(())
    }
}
