//! A window's vectors on the rows outside it.
//!
//! There each is a column of the matrix plus a combination of the vectors before it: a triangular
//! solve, in which rows are independent.

use std::ops::Range;

use pfaffian_kernel::simd::{self, Lanes, MAX_TILE_VECTORS, Real, Simd, Tile, WithSimd};
use pfaffian_kernel::tasks;

use super::panel::{GROUP, Panel};
use super::search::{Pivot, Search};
use crate::base::{Number, SkewTriangle, Update};

/// Tiles that are solved together, at most, so that they stay in the cache.
const PIECE: usize = 16;

/// Extends a search's exchanges, its panel and its pivots' magnitudes to the `outside` rows, which start
/// on a tile.
pub(super) fn extend<T: Number>(
    search: &mut Search<T>,
    panel: &mut Panel<'_, T>,
    matrix: &mut SkewTriangle<'_, T>,
    outside: &Range<usize>,
    threads: usize,
) {
    let (depth, tiles, height) = (panel.depth(), panel.tiles(outside), panel.height());
    assert!(outside.start.is_multiple_of(height));
    // An exchange with an outside row would write to the rows of two tasks.
    assert!(search.swaps.iter().flatten().all(|row| !outside.contains(row)));
    assert!((0..depth).all(|c| !outside.contains(&matrix.place(&search.rules.rows, c))));
    // What column c gains of each vector l before its step, by groups of columns and then by l.
    let mut weights = vec![T::zero(); depth.next_multiple_of(GROUP) * depth];
    for c in 0..depth {
        let own = &mut weights[c / GROUP * GROUP * depth + c % GROUP..];
        let entries = panel.entries(matrix.place(&search.rules.rows, c)).take(c - c % 2);
        for (l, entry) in entries.enumerate() {
            own[(l ^ 1) * GROUP] = if l % 2 == 1 { entry } else { -entry };
        }
    }
    let count =
        tiles.len().div_ceil(PIECE).next_multiple_of(if threads > 1 { 2 * threads } else { 1 });
    let (count, shared, panel, weights) = (count.min(tiles.len()), &*search, &*panel, &weights[..]);
    let pieces = tasks::map(count, threads, &|index| {
        let tiles = tasks::part(&tiles, index, count);
        let rows = tiles.start * height..outside.end.min(tiles.end * height);
        // SAFETY: a piece uses only its own tiles, and its own rows of the window's columns.
        let (panel, matrix) = unsafe { (panel.part(tiles), matrix.alias()) };
        simd::dispatch(Piece { search: shared, panel, matrix, weights, rows })
    });
    for piece in pieces {
        for (all, own) in search.pivots.iter_mut().zip(piece) {
            (all.x, all.v, all.smallest) =
                (all.x.max(own.x), all.v.max(own.v), all.smallest.min(own.smallest));
        }
    }
}

/// One task: some of the outside rows.
struct Piece<'a, T> {
    search: &'a Search<T>,
    panel: Panel<'a, T>,
    matrix: SkewTriangle<'a, T>,
    weights: &'a [T],
    rows: Range<usize>,
}

impl<T: Number> WithSimd for Piece<'_, T> {
    type Output = Vec<Pivot<T>>;

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Pivot<T>> {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let (height, vectors) = (Tile::<T, S>::ROWS, Tile::<T, S>::VECTORS);
        let Self { search, panel, mut matrix, weights, rows } = self;
        let depth = panel.depth();
        panel.assert_room::<S>(&rows, depth);
        assert!(2 * search.pivots.len() <= depth && rows.start.is_multiple_of(height));
        assert!(weights.len() == depth.next_multiple_of(GROUP) * depth);
        for &pair in &search.swaps {
            matrix.swap(pair, &rows);
        }
        let (mut pivots, tiles) = (search.pivots.clone(), panel.tiles(&rows));
        for (c, pivot) in (0..).step_by(2).zip(&mut pivots) {
            let weights = &weights[c / GROUP * GROUP * depth + c % GROUP..];
            // The microkernel sums the earlier vectors for several columns at once.
            let summed = c - c % Tile::<T, S>::COLUMNS;
            for index in tiles.clone().filter(|_| c == summed) {
                let (own, mut tile) = (panel.tile(index), Tile::new(lanes));
                // SAFETY: the tile is this task's, and it and the weights have room for whole groups.
                unsafe {
                    tile.add_product(own, weights.as_ptr(), c, [height, GROUP], 0);
                    tile.write(own.add(c * height), height as isize, Update::Replace);
                }
            }
            let inverse = T::one() / pivot.value;
            let columns = [c, c + 1].map(|count| matrix.place(&search.rules.rows, count));
            let columns = [
                matrix.column(columns[0], rows.clone()).as_ptr(),
                matrix.column(columns[1], rows.clone()).as_ptr(),
            ];
            let (mut largest, mut smallest) =
                ([lanes.zero(); 2], lanes.splat(T::Real::narrow(1.0)));
            for index in tiles.clone() {
                let (own, top) = (panel.tile(index), index * height);
                let mut sums = [[lanes.zero(); MAX_TILE_VECTORS]; 2];
                // SAFETY: only `rows` of the matrix are read, and vectors of the tile below the depth.
                unsafe {
                    for side in 0..2 {
                        for k in 0..vectors {
                            let i = top + k * width;
                            let source = columns[side].wrapping_add(i - rows.start);
                            let entries = if top + height <= rows.end {
                                lanes.read(source)
                            } else {
                                lanes.read_masked(source, lanes.mask(i, &rows))
                            };
                            let earlier = lanes.read(own.add((c + side) * height + k * width));
                            sums[side][k] = lanes.add(entries, earlier);
                        }
                    }
                    for l in summed..c {
                        let weights = [weights[l * GROUP], weights[l * GROUP + 1]];
                        for k in 0..vectors {
                            let vector = lanes.read(own.add(l * height + k * width));
                            sums[0][k] = lanes.add_multiple(weights[0], vector, sums[0][k]);
                            sums[1][k] = lanes.add_multiple(weights[1], vector, sums[1][k]);
                        }
                    }
                    for k in 0..vectors {
                        sums[0][k] = lanes.times(inverse, sums[0][k]);
                        for side in 0..2 {
                            lanes.write(own.add((c + side) * height + k * width), sums[side][k]);
                            let size = lanes.abs(sums[side][k]);
                            largest[side] = lanes.max(largest[side], size);
                            smallest = lanes.min_nonzero(smallest, size);
                        }
                    }
                }
            }
            (pivot.x, pivot.v) =
                (lanes.largest(largest[0]).widen(), lanes.largest(largest[1]).widen());
            pivot.smallest = lanes.smallest(smallest);
        }
        pivots
    }
}
