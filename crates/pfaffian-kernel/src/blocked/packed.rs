//! The float product: operands are copied into slivers in the order that the microkernel reads them.

use std::cell::Cell;
use std::ops::Range;
use std::thread::LocalKey;

use ndarray::{ArrayView2, Axis, Slice};

use crate::product::Part;
use crate::simd::{Lanes, Simd, Tile, WithSimd, aligned, prefetch};
use crate::tasks::{self, Shared};
use crate::{Native, Product, Update};

/// Bytes of a row of the left factor in one pass, so that a sliver of the right one stays in the
/// first-level cache. This and the next two are set by the `dense` benchmark.
const DEPTH_BYTES: usize = 2048;
/// Bytes of a packed block of the left factor, which stays in the second-level cache.
const LEFT_BYTES: usize = 240 << 10;
/// Columns of the right factor that are packed at once.
const RIGHT_COLUMNS: usize = 4096;
/// A right factor with contiguous rows is read where it lies if it spans at most so many bytes.
const UNPACKED_BYTES: usize = 120 << 10;
/// How many columns ahead the packing fetches.
const AHEAD: isize = 8;

thread_local! {
    static LEFT: Cell<Vec<u64>> = const { Cell::new(Vec::new()) };
    static RIGHT: Cell<Vec<u64>> = const { Cell::new(Vec::new()) };
}

pub(crate) struct Multiply<'a, T>(pub Product<'a, T>, pub Part);

impl<T: Native> WithSimd for Multiply<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(mut product, part) = self;
        let threads = tasks::threads_for(product.work().saturating_mul(T::PARTS), product.parallel);
        if product.work() == 0 {
            return crate::naive::by_dot_products(&crate::Floats::new(), product, part);
        }
        // The microkernel wants contiguous columns; a row-major target is one of the transpose.
        let transposed = product.target.strides()[0] != 1 && product.target.strides()[1] == 1;
        if transposed {
            product.target.swap_axes(0, 1);
            (product.left, product.right) =
                (product.right.reversed_axes(), product.left.reversed_axes());
        }
        let (rows, columns) = product.target.dim();
        let depth = product.left.ncols();
        let pass_depth = depth.div_ceil(depth.div_ceil(DEPTH_BYTES / size_of::<T::Real>().max(8)));
        let block_rows = (LEFT_BYTES / (pass_depth * size_of::<T>()))
            .min(if threads > 1 { rows.div_ceil(4 * threads) } else { rows })
            .next_multiple_of(Tile::<T, S>::ROWS);
        // A tile that is not full goes at the top, where rows can be left out, unless an upper triangle
        // has its long rows there.
        let lead = if part == Part::Lower && transposed {
            0
        } else {
            rows.next_multiple_of(Tile::<T, S>::ROWS) - rows
        };
        let blocks = (lead + rows).div_ceil(block_rows);
        let target = Shared(product.target.as_mut_ptr());
        let strides = [product.target.strides()[0], product.target.strides()[1]];

        let mut buffer = take(&RIGHT);
        for columns in ranges(columns, RIGHT_COLUMNS) {
            for inner in ranges(depth, pass_depth) {
                let left = product.left.slice_axis(Axis(1), Slice::from(inner.clone()));
                let right = product.right.slice(ndarray::s![inner.clone(), columns.clone()]);
                let (unpacked, right) =
                    right.split_at(Axis(1), unpacked_columns(right, Tile::<T, S>::COLUMNS));
                let len = right.ncols().next_multiple_of(Tile::<T, S>::COLUMNS) * inner.len();
                let packed = aligned::<T>(&mut buffer, len);
                let each = columns.len().div_ceil(if threads > 1 { 4 * threads } else { 1 });
                let each = each.next_multiple_of(Tile::<T, S>::COLUMNS);
                let pieces = packed.chunks_mut(each * inner.len()).zip(ranges(right.ncols(), each));
                tasks::for_each(pieces, threads, &|(packed, columns)| {
                    simd.vectorize(PackRight(right.slice_axis(Axis(1), columns.into()), packed));
                });
                let right = &*packed;
                let update = match product.update {
                    Update::Replace if inner.start > 0 => Update::Add,
                    update => update,
                };
                tasks::run(blocks, threads, &|task| {
                    let first = if transposed { task } else { blocks - 1 - task } * block_rows;
                    simd.vectorize(RowBlock {
                        target,
                        strides,
                        rows: first.saturating_sub(lead)..rows.min(first + block_rows - lead),
                        lead: lead.saturating_sub(first),
                        columns: columns.clone(),
                        left,
                        unpacked,
                        right,
                        update,
                        part,
                        transposed,
                    });
                });
            }
        }
        put_back(&RIGHT, buffer);
    }
}

/// How many of the first columns, in whole slivers, are not worth packing.
fn unpacked_columns<T>(right: ArrayView2<'_, T>, width: usize) -> usize {
    let step = usize::try_from(right.strides()[0]).unwrap_or(0).saturating_mul(size_of::<T>());
    let is_small = step.saturating_mul(right.nrows()) <= UNPACKED_BYTES;
    // Other steps put a sliver into few sets of the cache. This also rules out zero and negative ones.
    let is_spread = !step.is_multiple_of(256);
    if right.strides()[1] == 1 && is_small && is_spread { right.ncols() / width * width } else { 0 }
}

fn take(key: &'static LocalKey<Cell<Vec<u64>>>) -> Vec<u64> {
    key.try_with(Cell::take).unwrap_or_default()
}

fn put_back(key: &'static LocalKey<Cell<Vec<u64>>>, buffer: Vec<u64>) {
    // This fails only while the thread ends, when there is nothing to keep the buffer for.
    let _ = key.try_with(|cell| cell.set(buffer));
}

fn ranges(len: usize, step: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(step).map(move |start| start..len.min(start + step))
}

/// Copies `height` rows at a time, column by column, after `lead` rows of zeros and up to a whole sliver.
#[inline(always)]
fn pack<T: Native>(source: ArrayView2<'_, T>, height: usize, lead: usize, packed: &mut [T]) {
    let (rows, depth) = source.dim();
    let (row_stride, column_stride) = (source.strides()[0], source.strides()[1]);
    assert_eq!(packed.len(), (lead + rows).next_multiple_of(height) * depth);
    for (index, sliver) in packed.chunks_exact_mut(height * depth).enumerate() {
        let filled = lead.saturating_sub(index * height)..height.min(lead + rows - index * height);
        let corner = source
            .as_ptr()
            .wrapping_offset(((index * height) as isize - lead as isize) * row_stride);
        if filled.len() < height {
            sliver.fill(T::zero());
        }
        for (k, column) in sliver.chunks_exact_mut(height).enumerate() {
            let top = corner.wrapping_offset(k as isize * column_stride);
            // SAFETY: the `filled` entries below `top` lie in the source.
            unsafe {
                if filled.len() == height && row_stride == 1 {
                    for line in 0..size_of_val(column).div_ceil(64) {
                        let later = top.wrapping_offset(AHEAD * column_stride).cast::<u8>();
                        prefetch(later.wrapping_add(64 * line + 63));
                    }
                    column.copy_from_slice(std::slice::from_raw_parts(top, height));
                } else if filled.len() == height {
                    // The next sliver, whose rows are too short for the processor to fetch ahead.
                    prefetch(top.wrapping_offset((height + k % height) as isize * row_stride));
                    for (i, entry) in column.iter_mut().enumerate() {
                        *entry = *top.offset(i as isize * row_stride);
                    }
                } else {
                    for i in filled.clone() {
                        column[i] = *top.wrapping_offset(i as isize * row_stride);
                    }
                }
            }
        }
    }
}

struct PackRight<'a, 'b, T>(ArrayView2<'a, T>, &'b mut [T]);

impl<T: Native> WithSimd for PackRight<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        pack(self.0.reversed_axes(), Tile::<T, S>::COLUMNS, 0, self.1);
    }
}

/// One task: some rows of the target, which no other task has.
struct RowBlock<'a, T> {
    target: Shared<T>,
    strides: [isize; 2],
    rows: Range<usize>,
    /// Rows of its first tile that lie above the matrix.
    lead: usize,
    columns: Range<usize>,
    left: ArrayView2<'a, T>,
    /// The first columns of the right factor, and then the slivers of the others.
    unpacked: ArrayView2<'a, T>,
    right: &'a [T],
    update: Update,
    part: Part,
    transposed: bool,
}

impl<T> RowBlock<'_, T> {
    /// The rows among `rows` that are written in column `j`.
    #[inline(always)]
    fn written(&self, j: usize, rows: Range<usize>) -> Range<usize> {
        match self.part {
            _ if j >= self.columns.end => rows.start..rows.start,
            Part::Whole => rows,
            Part::Lower if self.transposed => rows.start..(j + 1).clamp(rows.start, rows.end),
            Part::Lower => j.max(rows.start)..rows.end,
        }
    }
}

impl<T: Native> WithSimd for RowBlock<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (height, width) = (Tile::<T, S>::ROWS, Tile::<T, S>::COLUMNS);
        let depth = self.left.ncols();
        let mut buffer = take(&LEFT);
        let left =
            aligned(&mut buffer, (self.lead + self.rows.len()).next_multiple_of(height) * depth);
        pack(self.left.slice_axis(Axis(0), self.rows.clone().into()), height, self.lead, left);
        for first in (0..self.columns.len()).step_by(width) {
            let (right, step) = match first.checked_sub(self.unpacked.ncols()) {
                Some(first) => (self.right[first * depth..][..width * depth].as_ptr(), width),
                None => (
                    self.unpacked.as_ptr().wrapping_add(first),
                    self.unpacked.strides()[0] as usize,
                ),
            };
            let j = self.columns.start + first;
            let last = self.columns.end.min(j + width) - 1;
            for (row_index, left) in left.chunks_exact(height * depth).enumerate() {
                let end = self.rows.start + (row_index + 1) * height - self.lead;
                let i = end as isize - height as isize;
                let rows = end.saturating_sub(height)..self.rows.end.min(end);
                let tallest = self.written(j, rows.clone());
                let ends = [tallest.len(), self.written(last, rows.clone()).len()];
                if ends == [0, 0] {
                    continue;
                }
                let corner = self
                    .target
                    .0
                    .wrapping_offset(i * self.strides[0] + j as isize * self.strides[1]);
                Tile::<T, S>::prefetch(corner, self.strides[1]);
                let mut tile = Tile::new(Lanes::<T, S>::new(simd));
                // SAFETY: the slivers hold `depth` columns each. Only entries that `written` names
                // are written, and those lie in this task's rows of the target.
                unsafe {
                    let unwanted = tallest.start + height - end;
                    tile.add_product(left.as_ptr(), right, depth, [height, step], unwanted);
                    if ends == [height; 2] && last == j + width - 1 && self.strides[0] == 1 {
                        tile.write(corner, self.strides[1], self.update);
                    } else {
                        tile.write_part(corner, self.strides, self.update, |column| {
                            let written = self.written(j + column, rows.clone());
                            written.start + height - end..written.end + height - end
                        });
                    }
                }
            }
        }
        put_back(&LEFT, buffer);
    }
}
