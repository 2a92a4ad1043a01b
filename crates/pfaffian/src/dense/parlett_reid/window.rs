//! Finds a block of pivots by searching only the leading rows of the matrix, the *window*.
//!
//! A search of all rows is sequential, and takes longer the larger the matrix is. A search of a window
//! reads only a small square, so it can run while other threads still update the rest. But its pivots may
//! be too small beside entries outside the window. So each pivot's two columns, which the *panel* collects
//! for the update, are then extended to all rows, and the pivots are kept up to the first that is too small
//! there. If under half a block is kept, windows rest for some blocks. If under a quarter is, the caller also
//! searches all rows instead.
//!
//! A *block* is the rows that one update eliminates, some dozens; their number is also called the *depth*.
//! Rows that are not yet eliminated are *active*, and those of them that may be pivots are *eligible*; in a
//! front of a sparse matrix, some may not. A column's *partner* is the row of its largest entry. The *leading*
//! rows are the first of a lower triangle, and the last of an upper one.

use std::ops::Range;

use pfaffian_kernel::simd;

use super::panel::Panel;
use super::search::{Pivot, Rules, Search};
use super::{Partial, block_size, extend, partners, update};
use crate::base::{Number, Result, SkewTriangle};

// The `dense` benchmark sets these.
/// The rows of a window, in blocks. With fewer, its last pivots are poor.
pub(super) const WINDOW_BLOCKS: usize = 2;
/// From this many blocks of rows on, a window is as quick as a search of all rows, even on one thread.
const BLOCKS_FOR_WINDOW: usize = 5;
/// From this many blocks of rows on, it also pays to move rows with large entries into the window.
const BLOCKS_FOR_PARTNERS: usize = 20;

/// Rests the windows after each failure, for 1, 4, 16, … blocks, since a failed one is wasted work. It
/// never resets, so that all failures together cost little.
pub(super) struct BackOff {
    blocks_left: usize,
    next_rest: usize,
}

impl BackOff {
    pub(super) const NEW: Self = Self { blocks_left: 0, next_rest: 1 };

    fn note_failure(&mut self) {
        (self.blocks_left, self.next_rest) = (self.next_rest, 4 * self.next_rest);
    }

    /// Whether this block is to go without a window.
    fn skips_block(&mut self) -> bool {
        let is_resting = self.blocks_left > 0;
        self.blocks_left -= usize::from(is_resting);
        is_resting
    }
}

/// Whether a window holds the large entries of its own columns, which good pivots need.
#[derive(PartialEq)]
enum Partners {
    Present,
    /// It did not, and their rows have been exchanged into it.
    MovedIn,
    /// It does not, and the matrix is too small for exchanges to pay.
    Absent,
}

/// The pivots of a window that pass in all rows.
pub(super) struct WindowPivots<T> {
    pub pivots: Vec<Pivot<T>>,
    /// Whether a whole block passed and no partners were moved, so that the next window is likely to serve.
    pub was_untroubled: bool,
}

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
    /// The rows of the next window, widened to whole tiles. None if too few rows are active or
    /// eligible to need one.
    fn window(&self) -> Option<Range<usize>> {
        let (block, active) = (block_size(self.context, self.eligible()), &self.active);
        let [tile_height, _] = simd::tile_shape::<T>();
        let [leading, _] = self.matrix.split(active, WINDOW_BLOCKS * block);
        let start = (leading.start / tile_height * tile_height).max(active.start);
        let rows = start..leading.end.next_multiple_of(tile_height).min(active.end);
        let is_large = active.len() >= BLOCKS_FOR_WINDOW * block_size(self.context, active.len());
        (is_large && self.eligible() >= 2 && rows != *active).then_some(rows)
    }

    /// Fills the panel with the vectors of a window's pivots. None if all rows must be searched instead;
    /// rows may then have been exchanged, but none is eliminated.
    pub(super) fn by_window(
        &mut self,
        panel: &mut Panel<'_, T>,
        scratch: &mut Scratch<'_, T>,
        threads: usize,
    ) -> Option<WindowPivots<T>> {
        let (mut search, partners) = match self.ahead.take() {
            // A search runs ahead only after a window that had its partners, so this one is taken on trust.
            Some(search) => (search, Partners::Present),
            None if self.back_off.skips_block() => return None,
            None => {
                let rules = self.rules(self.window()?);
                let partners = self.gather_partners(&rules, threads);
                if partners == Partners::Absent {
                    return None;
                }
                (scratch.search(rules, self.matrix), partners)
            }
        };
        self.record(&search.swaps);
        let Rules { rows: ref window, depth, thresholds, .. } = search.rules;
        let [_, outside] = self.matrix.split(&self.active, window.len());
        let mut on_window = Panel::new(scratch.window, window, depth);
        on_window.set_depth(2 * search.pivots.len());
        panel.copy_from(&on_window);
        // This also updates each pivot's `x` and `v` with the rows outside the window.
        extend::extend(&mut search, panel, self.matrix, &outside, threads);

        let (mut pivots, limit) = (search.pivots, thresholds.in_any_row);
        // `x` and `v` are the largest entries of the pivot's two columns. The panel keeps the first column
        // divided by the pivot, so `x` is a ratio already.
        let passes =
            |pivot: &&Pivot<T>| pivot.x <= limit && pivot.v <= limit * pivot.value.magnitude();
        pivots.truncate(pivots.iter().take_while(passes).count());
        let passed_rows = 2 * pivots.len();
        if let Some(last) = pivots.iter().position(|pivot| pivot.ends_block(self.floor)) {
            // An entry is about to overflow or underflow. The rows need scaling first, which is no fault of the window.
            pivots.truncate(last + 1);
        } else if passed_rows < depth.div_ceil(2) {
            self.back_off.note_failure();
            // An update with so few vectors would be slower than a new search.
            if 4 * passed_rows < depth {
                return None;
            }
        }
        let was_untroubled = passed_rows == depth && partners == Partners::Present;
        Some(WindowPivots { pivots, was_untroubled })
    }

    /// Looks whether the window of these `rules` lacks large entries, and brings their rows in if that pays.
    fn gather_partners(&mut self, rules: &Rules, threads: usize) -> Partners {
        let [eligible, _] = self.matrix.split(&self.active, rules.eligible);
        let may_move = self.active.len() >= BLOCKS_FOR_PARTNERS * rules.depth;
        // A block has half as many pivots as rows, and some columns will share a partner, so more than
        // half are read. If no row will be moved, a few columns tell enough.
        let (columns, readers) =
            if may_move { (3 * rules.depth / 4, threads) } else { (rules.depth / 8, 1) };
        match partners::missing(self.matrix, &eligible, &rules.rows, columns.max(1), readers) {
            None => Partners::Present,
            Some(_) if !may_move => Partners::Absent,
            Some(pairs) => {
                let swaps = partners::move_into_window(
                    self.matrix,
                    &self.active,
                    &pairs,
                    rules.depth,
                    threads,
                );
                self.record(&swaps);
                Partners::MovedIn
            }
        }
    }

    /// Applies the panel to the active rows. If it `may_look_ahead`, the next window is updated first, and
    /// one thread searches it while the others update the rest.
    pub(super) fn update(
        &mut self,
        panel: &Panel<'_, T>,
        mut scratch: Scratch<'_, T>,
        threads: usize,
        may_look_ahead: bool,
    ) -> Result<()> {
        // Another backend's product cannot be split in that way.
        let may_look_ahead = may_look_ahead && self.context.backend_is_auto();
        let Some(window) = self.window().filter(|_| may_look_ahead) else {
            return update::apply(self.context, panel, self.matrix, &self.active, threads);
        };
        let (rules, mut ahead) = (self.rules(window.clone()), None);
        let mut search =
            |matrix: &mut SkewTriangle<'_, T>| ahead = Some(scratch.search(rules.clone(), matrix));
        // SAFETY: the window has the leading rows in whole tiles, and a search keeps to the square on its rows.
        unsafe {
            update::fused(panel, self.matrix, &self.active, Some((&window, &mut search)), threads)
        };
        self.ahead = ahead;
        Ok(())
    }
}
