//! S += Σ x·vᵀ − v·xᵀ over a panel's vectors: nearly all the arithmetic of a large elimination.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pfaffian_kernel::simd::{Lanes, Simd, Tile, WithSimd};
use pfaffian_kernel::tasks::Shared;

use super::panel::{Panel, Tiles};
use super::team::{Team, own_runs};
use crate::base::{Floats, Multiplier, Number, Result, SkewTriangle, Triangle, Update};
use crate::dense::skew_update::Pairs;

/// Bytes of the panel that one task keeps in the second-level cache; set by the `dense` benchmark.
const TASK_BYTES: usize = 192 << 10;
/// The same on processors with wide vectors, whose caches are larger.
const WIDE_TASK_BYTES: usize = 400 << 10;

/// Runs the microkernel straight on the panel, which serves as both factors.
pub(super) fn fused<T: Number, S: Simd>(
    panel: &Panel<'_, T, S>,
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    team: &Team,
) {
    let (height, side, vectors) = (Tile::<T, S>::ROWS, matrix.side(), panel.tiles);
    let tiles = active.start / height..active.end.div_ceil(height);
    let bytes = if Tile::<T, S>::IS_WIDE { WIDE_TASK_BYTES } else { TASK_BYTES };
    let most = (bytes / (height * vectors.depth * size_of::<T>())).max(1);
    let (bands, threads) = (tiles.len().div_ceil(most), team.size());
    let (start, stride) = matrix.raw();
    let task = |band: usize, columns: Range<usize>| {
        let rows = tiles.start + tiles.len() * band / bands
            ..tiles.start + tiles.len() * (band + 1) / bands;
        panel.simd.vectorize(TileRange { vectors, start, stride, side, active, rows, columns });
    };
    if threads == 1 {
        return (0..bands).for_each(|band| task(band, tiles.clone()));
    }
    // A thread works through its own columns, and then helps the others with what they have left.
    let cursors: Vec<_> = (0..threads).map(|_| Cursor::default()).collect();
    team.run(threads, &|thread| {
        for owner in (thread..threads).chain(0..thread) {
            let runs = own_runs::<T, S>(&tiles, owner, threads);
            let (count, cursor) = (runs.clone().count(), &cursors[owner].0);
            while let index = cursor.fetch_add(1, Relaxed)
                && index < count * bands
            {
                // The long end of the triangle goes first.
                let band =
                    if side == Triangle::Lower { bands - 1 - index / count } else { index / count };
                task(band, runs.clone().nth(index % count).expect("the runs were counted"));
            }
        }
    });
}

/// The next of one thread's tasks, alone on its cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Cursor(AtomicUsize);

/// One task: some tiles' worth of rows and of columns, which no other task has both of.
struct TileRange<'a, T> {
    vectors: Tiles<T>,
    start: Shared<T>,
    stride: usize,
    side: Triangle,
    active: &'a Range<usize>,
    rows: Range<usize>,
    columns: Range<usize>,
}

impl<T: Number> WithSimd for TileRange<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { vectors, start, stride, side, active, rows: tiles, columns } = self;
        let (height, width) = (Tile::<T, S>::ROWS, Tile::<T, S>::COLUMNS);
        let columns = match side {
            Triangle::Lower => columns.start..columns.end.min(tiles.end),
            Triangle::Upper => columns.start.max(tiles.start)..columns.end,
        };
        let columns =
            active.start.max(columns.start * height)..active.end.min(columns.end * height);
        if columns.is_empty() {
            return;
        }
        for j in (columns.start / width * width..columns.end).step_by(width) {
            let (first, last) = (j.max(active.start), active.end.min(j + width) - 1);
            let (one, other) = (side.rows(first, active), side.rows(last, active));
            let any = one.start.min(other.start)..one.end.max(other.end);
            let all = one.start.max(other.start)..one.end.min(other.end);
            let is_whole = last - first + 1 == width;
            for index in
                tiles.start.max(any.start / height)..tiles.end.min(any.end.div_ceil(height))
            {
                let i = index * height;
                let corner = start.0.wrapping_add(j * stride + i);
                let mut tile = Tile::new(Lanes::<T, S>::new(simd));
                // SAFETY: the panel has `depth` vectors for every tile with an active row, and the
                // width divides the height. Only stored active entries in this task's block are
                // written.
                unsafe {
                    let left = vectors.tile(index, height);
                    let right = vectors.row(j, height);
                    tile.add_skew(left, right, vectors.depth / 2, (corner, stride as isize));
                    if is_whole && all.start <= i && i + height <= all.end {
                        tile.write(corner, stride as isize, Update::Add);
                    } else {
                        tile.write_part(corner, [1, stride as isize], Update::Add, |column| {
                            let rows = if active.contains(&(j + column)) {
                                side.rows(j + column, active)
                            } else {
                                0..0
                            };
                            rows.start.saturating_sub(i)..rows.end.saturating_sub(i).min(height)
                        });
                    }
                }
            }
        }
    }
}

/// Hands a kernel the update as one triangular product.
pub(super) fn on_kernel<T: Number, S: Simd>(
    panel: &mut Panel<'_, T, S>,
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    multiplier: Multiplier<'_, Floats<T>>,
) -> Result<()> {
    let (height, depth, stride) = (Tile::<T, S>::ROWS, panel.tiles.depth, active.len() | 1);
    for top in (active.start / height * height..active.end).step_by(height) {
        let rows = top.max(active.start)..active.end.min(top + height);
        for l in 0..depth {
            let target = &mut panel.spare[l * stride + rows.start - active.start..][..rows.len()];
            let source = panel.tiles.row(rows.start, height).wrapping_add(l * height);
            // SAFETY: active rows within one tile, of a vector below the depth.
            target.copy_from_slice(unsafe { std::slice::from_raw_parts(source, rows.len()) });
        }
    }
    let pairs = Pairs { entries: panel.spare, stride, depth };
    pairs.add_to(multiplier, 0..active.len(), matrix.side(), matrix.square(active))
}
