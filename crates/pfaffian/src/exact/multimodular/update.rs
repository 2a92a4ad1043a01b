//! The vector loops of the elimination modulo a prime.

use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder, s};
use pfaffian_kernel::simd::{self, Lanes, Simd, Tile, WithSimd};
use pfaffian_kernel::tasks::{self, Shared};

use super::envelope::{Envelope, Sliver};
use crate::base::{Floats, Multiplier, Update};
use crate::modular::Prime;

/// The pivots whose update is still owed to the later columns.
pub(super) struct Panel {
    /// The first column.
    pub start: usize,
    /// The most columns.
    pub width: usize,
    /// The slivers that are not zero in the panel, ascending.
    pub active: Vec<usize>,
    /// v/a and −u/a for each pivot: `width` columns of each active sliver.
    pub weights: Vec<f64>,
}

impl Panel {
    /// Reduces the columns `c` and `c + 1`, and writes their weights for a pivot with this inverse.
    pub(super) fn weigh(&mut self, matrix: &mut Envelope, prime: Prime, c: usize, inverse: f64) {
        simd::dispatch(Weigh { panel: self, matrix, prime, c, inverse });
    }

    /// Subtracts from `columns`, which are whole tiles, what the pivot columns `depth` owe them.
    ///
    /// # Safety
    ///
    /// The matrix must be laid out as its shape made it, and the active slivers must strictly ascend. The
    /// `depth` must be finished columns of this panel, and `columns` must not start before their tile.
    pub(super) unsafe fn subtract(
        &self,
        matrix: &mut Envelope,
        kernel: Option<Multiplier<'_, Floats<f64>>>,
        is_parallel: bool,
        columns: Range<usize>,
        depth: Range<usize>,
    ) {
        if depth.is_empty() {
            return;
        }
        let count = self.active.len();
        let area = (count * matrix.height()) * columns.len().min(count * matrix.height() / 2);
        let threads = tasks::threads_for(area * depth.len(), is_parallel);
        let (entries, slivers) = (Shared(matrix.entries_mut().as_mut_ptr()), matrix.slivers());
        let job = |rows| Subtract {
            panel: self,
            entries,
            slivers,
            rows,
            columns: &columns,
            depth: &depth,
        };
        if let Some(kernel) = kernel {
            let mut blocks = Vec::new();
            job(0..count).for_each_block(matrix.height(), |block| blocks.push(block));
            blocks.iter().for_each(|block| self.on_kernel(matrix, kernel, block));
        } else if threads == 1 {
            simd::dispatch(job(0..count));
        } else {
            tasks::run(count, threads, &|task| simd::dispatch(job(count - 1 - task..count - task)));
        }
    }

    fn on_kernel(
        &self,
        matrix: &mut Envelope,
        kernel: Multiplier<'_, Floats<f64>>,
        block: &SliverProduct,
    ) {
        const FITS: &str = "a block lies within its sliver";
        let (height, width) = (matrix.height(), block.columns.len());
        // Within the pivots' own tile the target overlaps the left factor.
        let left = matrix.entries_mut()[block.left..][..height * block.depth].to_vec();
        let left = ArrayView2::from_shape((height, block.depth).f(), &left).expect(FITS);
        let right = ArrayView2::from_shape((block.depth, height), &self.weights[block.right..]);
        let target = &mut matrix.entries_mut()[block.target..];
        let target = ArrayViewMut2::from_shape((height, width).f(), target).expect(FITS);
        let right = right.expect(FITS).slice_move(s![.., block.columns.clone()]);
        kernel.sequential().multiply(target, left, right, Update::Subtract);
    }
}

struct Weigh<'a> {
    panel: &'a mut Panel,
    matrix: &'a mut Envelope,
    prime: Prime,
    c: usize,
    inverse: f64,
}

impl WithSimd for Weigh<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { panel, matrix, prime, c, inverse } = self;
        let height = Tile::<f64, S>::ROWS;
        for (position, &sliver) in panel.active.iter().enumerate() {
            let Some(start) = matrix.column(sliver, c).filter(|_| sliver >= c / height) else {
                continue;
            };
            let (u, v) = matrix.entries_mut()[start..][..2 * height].split_at_mut(height);
            let weights = &mut panel.weights[(position * panel.width + c - panel.start) * height..];
            weigh_sliver(prime, inverse, u, v, &mut weights[..2 * height]);
            if sliver == c / height {
                // So the finished columns of the pivot's own tile stay as they are.
                weights[..c % height + 2].fill(0.0);
                weights[height..][..c % height + 2].fill(0.0);
            }
        }
    }
}

#[inline(always)]
fn weigh_sliver(prime: Prime, inverse: f64, u: &mut [f64], v: &mut [f64], weights: &mut [f64]) {
    let (for_u, for_v) = weights.split_at_mut(u.len());
    for i in 0..u.len() {
        (u[i], v[i]) = (prime.reduce(u[i]), prime.reduce(v[i]));
        (for_u[i], for_v[i]) = (prime.reduce(v[i] * inverse), prime.reduce(u[i] * -inverse));
    }
}

/// The update of some active slivers, which no other task has.
struct Subtract<'a> {
    panel: &'a Panel,
    entries: Shared<f64>,
    slivers: &'a [Sliver],
    rows: Range<usize>,
    columns: &'a Range<usize>,
    depth: &'a Range<usize>,
}

/// One product, of a sliver's pivot columns and another's weights.
struct SliverProduct {
    /// Where the first of `columns` starts in the matrix.
    target: usize,
    /// Where the left factor starts in the matrix.
    left: usize,
    /// Where the right factor starts among the weights.
    right: usize,
    /// The right factor's columns that are used.
    columns: Range<usize>,
    depth: usize,
}

impl Subtract<'_> {
    /// The block in the rows of one active sliver and the columns of another, which is not later.
    #[inline(always)]
    fn block(&self, height: usize, row: usize, column: usize) -> Option<SliverProduct> {
        let (panel, corner) = (self.panel, self.panel.active[column] * height);
        let Sliver { first, offset } = self.slivers[panel.active[row]];
        let from = self.depth.start.max(first).max(self.slivers[panel.active[column]].first);
        let columns = self.columns.start.max(corner)..self.columns.end.min(corner + height);
        if from >= self.depth.end || columns.is_empty() {
            return None;
        }
        Some(SliverProduct {
            target: offset + (columns.start - first) * height,
            left: offset + (from - first) * height,
            right: (column * panel.width + from - panel.start) * height,
            columns: columns.start - corner..columns.end - corner,
            depth: self.depth.end - from,
        })
    }

    /// The active slivers that have some of the columns.
    #[inline(always)]
    fn column_positions(&self, height: usize) -> Range<usize> {
        let active = &self.panel.active;
        active.partition_point(|sliver| (sliver + 1) * height <= self.columns.start)
            ..active.partition_point(|sliver| sliver * height < self.columns.end)
    }

    fn for_each_block(&self, height: usize, visit: impl FnMut(SliverProduct)) {
        let columns = self.column_positions(height);
        let pairs = self.rows.clone().flat_map(|row| {
            (columns.start..columns.end.min(row + 1)).map(move |column| (row, column))
        });
        pairs.filter_map(|(row, column)| self.block(height, row, column)).for_each(visit);
    }
}

impl WithSimd for Subtract<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (height, width) = (Tile::<f64, S>::ROWS, Tile::<f64, S>::COLUMNS);
        let columns = self.column_positions(height);
        for row in self.rows.clone() {
            for column in columns.start..columns.end.min(row + 1) {
                let Some(block) = self.block(height, row, column) else { continue };
                let right = &self.panel.weights[block.right..][..block.depth * height];
                for k in 0..block.columns.len() / width {
                    let mut tile = Tile::new(Lanes::<f64, S>::new(simd));
                    // SAFETY: the left factor and the target are columns of this task's own sliver,
                    // between its first and its diagonal block's last. The right factor has just
                    // been cut to size, and the tile's columns are among its `height`.
                    unsafe {
                        tile.add_product(
                            self.entries.0.add(block.left),
                            right.as_ptr().add(block.columns.start + k * width),
                            block.depth,
                            [height; 2],
                            0,
                        );
                        let target = self.entries.0.add(block.target + k * width * height);
                        tile.write(target, height as isize, Update::Subtract);
                    }
                }
            }
        }
    }
}
