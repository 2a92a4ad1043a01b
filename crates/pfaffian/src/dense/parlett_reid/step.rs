//! The part of a step that touches every row of a search.
//!
//! One pass over the panel brings two columns up to date, the pivot's partner and the next one. It
//! appends x and v to the panel, and finds the next column's largest entry.

use std::ops::Range;

use pfaffian_kernel::simd::{Lanes, MAX_TILE_VECTORS, Real, Simd, Tile, Vector};

use super::panel::Panel;
use crate::base::{Number, SkewTriangle, Triangle};
use crate::dense::level_two;

/// One step, after its two rows have been brought to the front.
pub(super) struct Step<'a, 'p, T> {
    pub matrix: &'a SkewTriangle<'a, T>,
    pub panel: &'a mut Panel<'p, T>,
    /// The partner, and the rows that stay active; there is at least one.
    pub second: usize,
    pub rest: &'a Range<usize>,
    /// The column u, and room for the next one, both from this row on and in whole tiles.
    pub u: &'a [T],
    pub next: &'a mut [T],
    pub origin: usize,
    /// One over the pivot.
    pub inverse: T,
}

pub(super) struct Found {
    /// The smallest magnitude other than zero in x and v, and the largest in v.
    pub smallest: f64,
    pub largest: f64,
    /// The next column's largest magnitude, and its row.
    pub next: (f64, usize),
}

#[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
impl<T: Number> Step<'_, '_, T> {
    #[inline(always)]
    pub(super) fn run<S: Simd>(self, lanes: Lanes<T, S>) -> Found {
        let (height, width) = (Tile::<T, S>::ROWS, Lanes::<T, S>::WIDTH);
        let Self { matrix, panel, second, rest, origin, inverse, .. } = self;
        let (third, tiles) =
            (matrix.place(rest, 0), rest.start / height..rest.end.div_ceil(height));
        let beyond = matrix.side().rows(third, rest);
        panel.assert_room::<S>(rest, panel.depth() + 2);
        assert!(origin <= tiles.start * height);
        let covered = tiles.start * height - origin..tiles.end * height - origin;
        assert!(covered.end <= self.u.len().min(self.next.len()));
        let (old, new) =
            (self.u.as_ptr().wrapping_sub(origin), self.next.as_mut_ptr().wrapping_sub(origin));
        let stored = [matrix.column_origin(second, rest), matrix.column_origin(third, &beyond)];
        let (rows, appended) = ([panel.row(second), panel.row(third)], panel.depth() * height);
        let mut smallest = lanes.splat(T::Real::narrow(1.0));
        let (mut largest, mut next_largest) = (lanes.zero(), lanes.zero());

        // The tile of `third` goes first, since all others read that row of x and v.
        for count in 0..tiles.len() {
            let is_lower = matrix.side() == Triangle::Lower;
            let index = if is_lower { tiles.start + count } else { tiles.end - 1 - count };
            let (top, tile) = (index * height, panel.tile(index));
            let is_edge = top < beyond.start || top + height > beyond.end;
            // SAFETY: the assertions cover the panel and both columns. The matrix is read only on the
            // rows that `column` has checked.
            unsafe {
                let [mut v, mut u] = pending(lanes, tile, rows, panel.depth());
                let mut x = [lanes.zero(); MAX_TILE_VECTORS];
                for k in 0..Tile::<T, S>::VECTORS {
                    let i = top + k * width;
                    x[k] = lanes.times(inverse, lanes.read(old.wrapping_add(i)));
                    if is_edge {
                        let mask = lanes.mask(i, rest);
                        let entries = lanes.read_masked(stored[0].wrapping_add(i), mask);
                        (x[k], v[k]) =
                            (lanes.and(x[k], mask), lanes.add(lanes.and(v[k], mask), entries));
                    } else {
                        v[k] = lanes.add(v[k], lanes.read(stored[0].wrapping_add(i)));
                    }
                    lanes.write(tile.add(appended + k * width), x[k]);
                    lanes.write(tile.add(appended + height + k * width), v[k]);
                    let (x_size, v_size) = (lanes.abs(x[k]), lanes.abs(v[k]));
                    smallest = lanes.min_nonzero(lanes.min_nonzero(smallest, x_size), v_size);
                    largest = lanes.max(largest, v_size);
                }
                let (x_third, v_third) = (*rows[1].add(appended), *rows[1].add(appended + height));
                for k in 0..Tile::<T, S>::VECTORS {
                    let i = top + k * width;
                    u[k] =
                        lanes.add_multiple(-x_third, v[k], lanes.add_multiple(v_third, x[k], u[k]));
                    u[k] = if is_edge {
                        let mask = lanes.mask(i, &beyond);
                        let entries = lanes.read_masked(stored[1].wrapping_add(i), mask);
                        lanes.add(lanes.and(u[k], mask), entries)
                    } else {
                        lanes.add(u[k], lanes.read(stored[1].wrapping_add(i)))
                    };
                    lanes.write(new.wrapping_add(i), u[k]);
                    next_largest = lanes.max(next_largest, lanes.abs(u[k]));
                }
            }
        }
        let (size, place) = level_two::locate(lanes, &self.next[covered.clone()], next_largest);
        Found {
            smallest: lanes.smallest(smallest),
            largest: lanes.largest(largest).widen(),
            next: place.map_or((f64::NAN, third), |place| (size, origin + covered.start + place)),
        }
    }
}

/// Σ x·v_j − v·x_j on one tile, for two rows j.
///
/// # Safety
///
/// The pointers must be to a tile and to rows of a panel of this depth.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
unsafe fn pending<T: Number, S: Simd>(
    lanes: Lanes<T, S>,
    tile: *const T,
    rows: [*mut T; 2],
    depth: usize,
) -> [[Vector<T, S>; MAX_TILE_VECTORS]; 2] {
    let (height, width) = (Tile::<T, S>::ROWS, Lanes::<T, S>::WIDTH);
    let mut sums = [[lanes.zero(); MAX_TILE_VECTORS]; 2];
    for pair in 0..depth / 2 {
        for parity in 0..2 {
            let (l, other) = (2 * pair + parity, 2 * pair + 1 - parity);
            // SAFETY: both indices are below the depth.
            let weights = unsafe { [*rows[0].add(other * height), *rows[1].add(other * height)] };
            for k in 0..Tile::<T, S>::VECTORS {
                // SAFETY: as above.
                let vector = unsafe { lanes.read(tile.add(l * height + k * width)) };
                let turned = if T::PARTS == 2 { lanes.times_i(vector) } else { vector };
                for column in 0..2 {
                    let terms = [(weights[column].re(), vector), (weights[column].im(), turned)];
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
