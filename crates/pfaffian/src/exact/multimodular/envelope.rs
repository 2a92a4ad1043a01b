//! The lower triangle of a skew matrix of residues, stored as the microkernel reads it.
//!
//! Rows come in slivers as high as the kernel's tile, each stored column by column, so a product
//! packs nothing. A sliver starts at the first column in which it is not zero, so a band takes only
//! its own room.

use pfaffian_kernel::simd::{self, Simd, Tile, WithSimd};

use crate::base::{Quantity, Result, allocate};
use crate::exact::pattern::Pattern;
use crate::graph::ordering::Order;
use crate::modular::Prime;

/// Floats in a cache line.
const LINE: usize = 8;

/// The columns of a sliver, from `first` to the diagonal block's last, start at `offset`.
#[derive(Clone, Copy)]
pub(super) struct Sliver {
    /// A multiple of the height.
    pub first: usize,
    pub offset: usize,
}

/// What the matrices for all primes share. For the adjugate they are [[A, −I], [I, 0]].
pub(super) struct Shape {
    pub quantity: Quantity,
    pub order: Order,
    /// The height and the width of a tile.
    tile: [usize; 2],
    slivers: Vec<Sliver>,
    len: usize,
}

struct TileShape;

impl WithSimd for TileShape {
    type Output = [usize; 2];

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> [usize; 2] {
        [Tile::<f64, S>::ROWS, Tile::<f64, S>::COLUMNS]
    }
}

impl Shape {
    pub(super) fn new(pattern: &Pattern, order: Order) -> Self {
        let tile @ [height, _] = simd::dispatch(TileShape);
        let mut firsts = pattern.envelope(&order);
        if pattern.quantity == Quantity::PfaffianAdjugate {
            firsts.extend(0..pattern.n);
        }
        let (mut slivers, mut len) = (Vec::new(), 0);
        for (index, rows) in firsts.chunks(height).enumerate() {
            let first = rows.iter().min().map_or(0, |first| first / height * height);
            slivers.push(Sliver { first, offset: len });
            len += ((index + 1) * height - first) * height;
        }
        Self { quantity: pattern.quantity, order, tile, slivers, len }
    }

    pub(super) fn tile_width(&self) -> usize {
        self.tile[1]
    }

    /// The number of stored entries.
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The stored entries in the order of memory, from those of A by row and column.
    pub(super) fn gather<T: Copy>(
        &self,
        [zero, one]: [T; 2],
        entry: impl Fn((usize, usize)) -> T,
    ) -> Result<Vec<T>> {
        let (rows, n, height) = (&self.order.rows, self.order.rows.len(), self.tile[0]);
        let mut entries = allocate::with_capacity(self.len)?;
        for (index, sliver) in self.slivers.iter().enumerate() {
            for j in sliver.first..(index + 1) * height {
                entries.extend((index * height..(index + 1) * height).map(|i| match i {
                    _ if j < i && i < n => entry((rows[i], rows[j])),
                    _ if j < n && i == n + j && self.quantity == Quantity::PfaffianAdjugate => one,
                    _ => zero,
                }));
            }
        }
        Ok(entries)
    }

    /// A matrix of this shape, whose entries `fill` writes in the order of memory.
    pub(super) fn filled(&self, fill: impl FnOnce(&mut [f64])) -> Result<Envelope> {
        let mut entries = allocate::zeroed::<f64>(self.len + LINE)?;
        let skipped = entries.as_ptr().addr().wrapping_neg() % (8 * LINE) / 8;
        entries.truncate(skipped + self.len);
        fill(&mut entries[skipped..]);
        let shifted = |sliver: &Sliver| Sliver { offset: sliver.offset + skipped, ..*sliver };
        let slivers = self.slivers.iter().map(shifted).collect();
        Ok(Envelope { height: self.tile[0], slivers, entries })
    }
}

/// Places on and above the diagonal hold arbitrary residues. Every sliver lies within the entries, which
/// unchecked writes rely on.
pub(super) struct Envelope {
    height: usize,
    slivers: Vec<Sliver>,
    entries: Vec<f64>,
}

impl Envelope {
    /// The rows of a sliver.
    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        self.height
    }

    #[inline(always)]
    pub(super) fn slivers(&self) -> &[Sliver] {
        &self.slivers
    }

    #[inline(always)]
    pub(super) fn entries_mut(&mut self) -> &mut [f64] {
        &mut self.entries
    }

    /// Where column `j` of a sliver starts, if it is stored.
    #[inline(always)]
    pub(super) fn column(&self, sliver: usize, j: usize) -> Option<usize> {
        let Sliver { first, offset } = self.slivers[sliver];
        Some(offset + j.checked_sub(first)? * self.height)
    }

    /// The entry `[i, j]` below the diagonal, which need not be reduced.
    #[inline]
    pub(super) fn get(&self, i: usize, j: usize) -> f64 {
        self.column(i / self.height, j).map_or(0.0, |start| self.entries[start + i % self.height])
    }

    fn set(&mut self, i: usize, j: usize, value: f64) {
        let (sliver, height) = (i / self.height, self.height);
        let Sliver { first, offset } = self.slivers[sliver];
        if j < first && value != 0.0 {
            // The sliver moves to the end, where there is room in front of it.
            let grown = Sliver { first: j / height * height, offset: self.entries.len() };
            self.entries.resize(grown.offset + (first - grown.first) * height, 0.0);
            let len = ((sliver + 1) * height - first) * height;
            self.entries.extend_from_within(offset..offset + len);
            self.slivers[sliver] = grown;
        }
        if let Some(start) = self.column(sliver, j) {
            self.entries[start + i % height] = value;
        }
    }

    /// Exchanges the rows and columns `p < q`, from column `done` on. What moves is reduced.
    pub(super) fn swap(&mut self, prime: Prime, done: usize, p: usize, q: usize) {
        let height = self.height;
        let exchange = |matrix: &mut Self, (i, j), (k, l), sign: f64| {
            let (x, y) = (matrix.get(i, j), matrix.get(k, l));
            if x != 0.0 || y != 0.0 {
                matrix.set(i, j, prime.reduce(sign * y));
                matrix.set(k, l, prime.reduce(sign * x));
            }
        };
        (done..p).for_each(|j| exchange(self, (p, j), (q, j), 1.0));
        (p + 1..q).for_each(|i| exchange(self, (i, p), (q, i), -1.0));
        exchange(self, (q, p), (q, p), -1.0);
        for sliver in q / height..self.slivers.len() {
            if self.slivers[sliver].first <= q {
                let rows = (sliver * height).max(q + 1)..(sliver + 1) * height;
                rows.for_each(|i| exchange(self, (i, p), (i, q), 1.0));
            }
        }
    }
}
