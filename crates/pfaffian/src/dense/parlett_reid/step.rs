//! The part of a step that touches every row, and so can be shared among threads.
//!
//! One pass over the panel brings two columns up to date, the pivot's and the next one. It appends x
//! and v to the panel, leaves the next column in `partner`, and finds its pivot.

use std::ops::Range;

use pfaffian_kernel::simd::{Lanes, MAX_TILE_VECTORS, Real, Simd, Tile, Vector, WithSimd};
use pfaffian_kernel::tasks::Shared;

use super::panel::Tiles;
use crate::base::{Number, Triangle};
use crate::dense::level_two;

/// One step, after its pivot is chosen. The pointers are as the fields of
/// [`Panel`](super::panel::Panel) describe them.
#[derive(Clone)]
pub(super) struct Step<T> {
    pub matrix: Shared<T>,
    pub stride: usize,
    pub side: Triangle,
    pub tiles: Tiles<T>,
    pub next: Shared<T>,
    pub partner: Shared<T>,
    pub weights: Shared<T>,
    /// The pivot's row, which changes places with `second` unless it is that row.
    pub p: usize,
    pub second: usize,
    /// The rows that stay active, and the one among them that is eliminated next.
    pub rest: Range<usize>,
    pub third: usize,
    /// One over the pivot.
    pub inverse: T,
}

/// What a sweep over some rows found.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    /// The extreme magnitudes other than zero in x and v.
    pub smallest: f64,
    pub largest: f64,
    /// The next column's largest magnitude, and its row unless that is NaN.
    pub next_largest: f64,
    pub next_pivot: Option<usize>,
}

impl Found {
    pub(super) fn merge(self, other: Self) -> Self {
        // The lowest row wins a tie, as within one share, so threads do not change the result.
        let rank = |found: Self| (found.next_largest, std::cmp::Reverse(found.next_pivot));
        let best = if rank(other) > rank(self) { other } else { self };
        Self {
            smallest: self.smallest.min(other.smallest),
            largest: self.largest.max(other.largest),
            ..best
        }
    }
}

/// A sweep over some tiles.
pub(super) struct Share<'a, T>(&'a Step<T>, Range<usize>);

impl<T> Step<T> {
    /// # Safety
    ///
    /// The pointers must be valid, and nothing else may use these tiles' rows while the share runs.
    /// The tile of `third` must be finished before another share starts, since all read that row.
    pub(super) unsafe fn share(&self, tiles: Range<usize>) -> Share<'_, T> {
        Share(self, tiles)
    }
}

impl<T: Number> WithSimd for Share<'_, T> {
    type Output = Found;

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
    fn with_simd<S: Simd>(self, simd: S) -> Found {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let (height, vectors) = (Tile::<T, S>::ROWS, Tile::<T, S>::VECTORS);
        let Self(sweep, share) = self;
        let Step { side, tiles, ref rest, third, inverse, .. } = *sweep;
        let beyond = side.rows(third, rest);
        let covered = share.start * height..share.end * height;
        let (next, partner, third_row) = (sweep.next.0, sweep.partner.0, tiles.row(third, height));
        let stored = sweep.matrix.0.wrapping_add(third * sweep.stride);
        let mut smallest = lanes.splat(T::Real::narrow(1.0));
        let (mut largest, mut next_largest) = (lanes.zero(), lanes.zero());

        // SAFETY: by the contract of `share`, these rows are ours. A tile has room for two more
        // vectors, `next` and `partner` cover whole tiles, and `stored` is read only in `beyond`.
        unsafe {
            sweep.exchange(covered.start.max(rest.start)..covered.end.min(rest.end));
            for index in 0..share.len() {
                let tile_index = if side == Triangle::Lower {
                    share.start + index
                } else {
                    share.end - 1 - index
                };
                let (top, tile) = (tile_index * height, tiles.tile(tile_index, height));
                let is_edge = top < beyond.start || top + height > beyond.end;
                let [mut v, mut u] = sweep.pending(lanes, tile, third_row);
                let mut x = [lanes.zero(); MAX_TILE_VECTORS];
                let appended = tiles.depth * height;
                for k in 0..vectors {
                    let i = top + k * width;
                    x[k] = lanes.times(inverse, lanes.read(next.add(i)));
                    v[k] = lanes.add(v[k], lanes.read(partner.add(i)));
                    if is_edge {
                        let mask = lanes.mask(i, rest);
                        (x[k], v[k]) = (lanes.and(x[k], mask), lanes.and(v[k], mask));
                    }
                    lanes.write(tile.add(appended + k * width), x[k]);
                    lanes.write(tile.add(appended + height + k * width), v[k]);
                    let (x_size, v_size) = (lanes.abs(x[k]), lanes.abs(v[k]));
                    smallest = lanes.min_nonzero(lanes.min_nonzero(smallest, x_size), v_size);
                    largest = lanes.max(largest, v_size);
                }
                let (x_third, v_third) =
                    (*third_row.add(appended), *third_row.add(appended + height));
                for k in 0..vectors {
                    let i = top + k * width;
                    u[k] =
                        lanes.add_multiple(-x_third, v[k], lanes.add_multiple(v_third, x[k], u[k]));
                    u[k] = if is_edge {
                        let mask = lanes.mask(i, &beyond);
                        let entries = lanes.read_masked(stored.wrapping_add(i), mask);
                        lanes.add(lanes.and(u[k], mask), entries)
                    } else {
                        lanes.add(u[k], lanes.read(stored.add(i)))
                    };
                    lanes.write(partner.add(i), u[k]);
                    next_largest = lanes.max(next_largest, lanes.abs(u[k]));
                }
            }
            let column = std::slice::from_raw_parts(partner.add(covered.start), covered.len());
            let (next_largest, place) = level_two::locate(lanes, column, next_largest);
            Found {
                smallest: lanes.smallest(smallest),
                largest: lanes.largest(largest).widen(),
                next_largest,
                next_pivot: place.map(|place| covered.start + place),
            }
        }
    }
}

#[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
impl<T: Number> Step<T> {
    /// On these rows, puts the pivot's column of the matrix into `partner` and gives index `p` the
    /// entries of `second`. Part of column `p` is stored as row `p`, with the other sign.
    ///
    /// # Safety
    ///
    /// The rows must be active, and this thread's alone.
    #[inline(always)]
    unsafe fn exchange(&self, rows: Range<usize>) {
        let (matrix, partner, p) = (self.matrix.0, self.partner.0, self.p);
        let copy = |from: *mut T, to: *mut T, rows: &Range<usize>| {
            // SAFETY: stored entries of two different columns, on the caller's rows.
            unsafe { to.add(rows.start).copy_from_nonoverlapping(from.add(rows.start), rows.len()) }
        };
        let (old, new) =
            (matrix.wrapping_add(self.second * self.stride), matrix.wrapping_add(p * self.stride));
        if p == self.second {
            return copy(old, partner, &rows);
        }
        let before = rows.start..p.clamp(rows.start, rows.end);
        let after = (p + 1).clamp(rows.start, rows.end)..rows.end;
        let (across, along) =
            if self.side == Triangle::Lower { (before, after) } else { (after, before) };
        // SAFETY: for each of the caller's rows i, the stored one of [i, p] and [p, i].
        unsafe {
            for i in across {
                let stored = matrix.add(i * self.stride + p);
                *partner.add(i) = -*stored;
                *stored = -*old.add(i);
            }
            if rows.contains(&p) {
                *partner.add(p) = -*old.add(p);
            }
        }
        copy(new, partner, &along);
        copy(old, new, &along);
    }

    /// Σ x·v_j − v·x_j on one tile, for j the pivot's row and for j the row at `third_row`.
    ///
    /// # Safety
    ///
    /// `tile` and `third_row` must point to a tile and a row of the panel.
    #[inline(always)]
    unsafe fn pending<S: Simd>(
        &self,
        lanes: Lanes<T, S>,
        tile: *const T,
        third_row: *const T,
    ) -> [[Vector<T, S>; MAX_TILE_VECTORS]; 2] {
        let (height, width) = (Tile::<T, S>::ROWS, Lanes::<T, S>::WIDTH);
        let mut sums = [[lanes.zero(); MAX_TILE_VECTORS]; 2];
        for pair in 0..self.tiles.depth / 2 {
            for parity in 0..2 {
                let (l, other) = (2 * pair + parity, 2 * pair + 1 - parity);
                // SAFETY: both indices are below the depth.
                let weights =
                    unsafe { [*self.weights.0.add(other), *third_row.add(other * height)] };
                for k in 0..Tile::<T, S>::VECTORS {
                    // SAFETY: as above.
                    let vector = unsafe { lanes.read(tile.add(l * height + k * width)) };
                    let turned = if T::PARTS == 2 { lanes.times_i(vector) } else { vector };
                    for column in 0..2 {
                        let terms =
                            [(weights[column].re(), vector), (weights[column].im(), turned)];
                        for part in 0..T::PARTS {
                            let (weight, a, sum) =
                                (lanes.splat(terms[part].0), terms[part].1, sums[column][k]);
                            sums[column][k] = if parity == 0 {
                                lanes.mul_add(a, weight, sum)
                            } else {
                                lanes.mul_sub(a, weight, sum)
                            };
                        }
                    }
                }
            }
        }
        sums
    }
}
