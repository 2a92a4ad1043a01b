//! S += Σ x·vᵀ − v·xᵀ over a panel's vectors: nearly all the arithmetic of a large elimination.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use pfaffian_kernel::simd::{self, Lanes, Simd, Tile, WithSimd};
use pfaffian_kernel::tasks::{self, Shared};

use super::panel::Panel;
use crate::base::{
    Context, Floats, Multiplier, Number, Result, SkewTriangle, Triangle, Update, allocate,
};
use crate::dense::skew_update::Pairs;

/// Bytes of the panel that one task keeps in the second-level cache; set by the `dense` benchmark.
const TASK_BYTES: usize = 192 << 10;
/// A task's bytes on processors with wide vectors, whose caches are larger.
const WIDE_TASK_BYTES: usize = 400 << 10;
/// A task takes this part of one thread's share of what is left, so that all finish together.
const SHARES: usize = 3;

/// Work that keeps to the square on a window.
type Ahead<'a, T> = dyn FnMut(&mut SkewTriangle<'_, T>) + Send + 'a;

/// Updates the `active` rows, on the context's backend.
pub(super) fn apply<T: Number>(
    context: &Context,
    panel: &Panel<'_, T>,
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    threads: usize,
) -> Result<()> {
    if active.len() < 2 || panel.depth() == 0 {
        return Ok(());
    } else if !context.backend_is_auto() {
        return on_kernel(panel, matrix, active, context.multiplier(&Floats::new())?);
    }
    // SAFETY: nothing looks ahead.
    unsafe { fused(panel, matrix, active, None, threads) };
    Ok(())
}

/// Runs the microkernel straight on the panel, which serves as both factors. The first task has the
/// square on the window, and then runs what looks `ahead` there.
///
/// # Safety
///
/// The window must be the leading active rows, up to the end of a tile. What looks ahead must use no entry
/// outside the square on it, since other threads are writing those.
pub(super) unsafe fn fused<T: Number>(
    panel: &Panel<'_, T>,
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    ahead: Option<(&Range<usize>, &mut Ahead<'_, T>)>,
    threads: usize,
) {
    assert!(active.end <= matrix.size());
    let (side, (start, stride), all) = (matrix.side(), matrix.raw(), panel.tiles(active));
    let ahead = ahead.map(|(rows, work)| (panel.tiles(rows), Mutex::new(work)));
    let outside = all.len() - ahead.as_ref().map_or(0, |(window, _)| window.len());
    let (pieces, first) =
        (pieces(panel, side, all, outside, threads), usize::from(ahead.is_some()));
    let update = |[rows, columns]: [Range<usize>; 2]| {
        simd::dispatch(TileRange { panel, start, stride, side, active, rows, columns });
    };
    tasks::run(first + pieces.len(), threads, &|task| match &ahead {
        Some((window, work)) if task == 0 => {
            update([window.clone(), window.clone()]);
            // SAFETY: no other task has the square on the window, and the work keeps to that.
            work.lock().unwrap_or_else(PoisonError::into_inner)(&mut unsafe { matrix.alias() });
        }
        _ => update(pieces[task - first].clone()),
    });
}

/// Divides the stored part of the last `count` rows of tiles into ranges of rows and of columns.
fn pieces<T: Number>(
    panel: &Panel<'_, T>,
    side: Triangle,
    all: Range<usize>,
    count: usize,
    threads: usize,
) -> Vec<[Range<usize>; 2]> {
    let bytes = if simd::is_wide() { WIDE_TASK_BYTES } else { TASK_BYTES };
    let bands = count.div_ceil((bytes / (panel.height() * panel.depth() * size_of::<T>())).max(1));
    // Counted from the first to be eliminated, a tile is stored if its column is not after its row.
    let oriented = |Range { start, end }| match side {
        Triangle::Lower => all.start + start..all.start + end,
        Triangle::Upper => all.end - end..all.end - start,
    };
    let rows = all.len() - count..all.len();
    let (mut pieces, mut left) = (Vec::new(), rows.clone().map(|row| row + 1).sum::<usize>());
    for band in (0..bands).rev().map(|band| tasks::part(&rows, band, bands)) {
        let (mut first, mut area) = (0, 0);
        for column in 0..band.end {
            area += band.end - band.start.max(column);
            if column + 1 == band.end || (threads > 1 && area * SHARES * threads >= left) {
                pieces.push([oriented(band.clone()), oriented(first..column + 1)]);
                (first, left, area) = (column + 1, left - area, 0);
            }
        }
    }
    pieces
}

/// One task: some tiles' worth of rows and of columns, which no other task has both of.
struct TileRange<'a, T> {
    panel: &'a Panel<'a, T>,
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
        let Self { panel, start, stride, side, active, rows: tiles, columns } = self;
        let (height, width) = (Tile::<T, S>::ROWS, Tile::<T, S>::COLUMNS);
        panel.assert_room::<S>(active, panel.depth());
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
                    let left = panel.tile(index);
                    let right = panel.tile(j / height).add(j % height);
                    tile.add_skew(left, right, panel.depth() / 2, (corner, stride as isize));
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
fn on_kernel<T: Number>(
    panel: &Panel<'_, T>,
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    multiplier: Multiplier<'_, Floats<T>>,
) -> Result<()> {
    let (depth, stride) = (panel.depth(), active.len() | 1);
    let mut spare = allocate::zeroed(depth * stride)?;
    (0..depth).for_each(|l| panel.read(l, active.clone(), &mut spare[l * stride..]));
    let pairs = Pairs { entries: &spare, stride, depth };
    pairs.add_to(multiplier, 0..active.len(), matrix.side(), matrix.square(active))
}
