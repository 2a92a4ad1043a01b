//! The vectors x₀, v₀, x₁, v₁, … that the matrix has yet to be updated with.

use std::marker::PhantomData;
use std::ops::Range;

use pfaffian_kernel::simd::{self, Simd, Tile};
use pfaffian_kernel::tasks::Shared;

use crate::base::Number;

/// The vectors of a tile have room for whole groups of this many, as any microkernel writes them.
pub(super) const GROUP: usize = 8;

/// The vectors lie in the order that the microkernel reads: a tile's height of each in turn, then the
/// next rows. So the update needs no packing, and a step streams through them once.
pub(super) struct Panel<'a, T> {
    start: Shared<T>,
    /// The tiles that it has, counted from row 0 of the matrix.
    tiles: Range<usize>,
    /// The rows of a tile.
    height: usize,
    /// The vectors that each tile has room for.
    capacity: usize,
    /// How many vectors there are; never more than the capacity, which unchecked reads rely on.
    depth: usize,
    memory: PhantomData<&'a mut [T]>,
}

impl<'a, T: Number> Panel<'a, T> {
    /// The numbers that it takes for so many rows and vectors, at most.
    pub(super) fn len(rows: usize, capacity: usize) -> usize {
        let [height, _] = simd::tile_shape::<T>();
        (rows.div_ceil(height) + 1) * height * capacity.next_multiple_of(GROUP)
    }

    pub(super) fn new(memory: &'a mut [T], rows: &Range<usize>, capacity: usize) -> Self {
        let (start, [height, _]) = (Shared(memory.as_mut_ptr()), simd::tile_shape::<T>());
        assert!(rows.end.max(capacity) <= usize::MAX / 2);
        let tiles = rows.start / height..rows.end.div_ceil(height);
        let capacity = capacity.next_multiple_of(GROUP);
        assert!(tiles.len().saturating_mul(height).saturating_mul(capacity) <= memory.len());
        Self { start, tiles, height, capacity, depth: 0, memory: PhantomData }
    }

    /// The rows of a tile.
    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        self.height
    }

    /// How many vectors there are. Each is valid on the rows that its step leaves active.
    #[inline(always)]
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// Drops the last vectors, or takes in those that have been written after them.
    #[inline(always)]
    pub(super) fn set_depth(&mut self, depth: usize) {
        assert!(depth <= self.capacity);
        self.depth = depth;
    }

    /// Takes in the two vectors that have been written after the others.
    #[inline(always)]
    pub(super) fn add_pair(&mut self) {
        self.set_depth(self.depth + 2);
    }

    /// Some of its tiles as a panel of their own, for a task.
    ///
    /// # Safety
    ///
    /// While the part lives, nothing else may use those tiles.
    pub(super) unsafe fn part(&self, tiles: Range<usize>) -> Self {
        assert!(self.tiles.start <= tiles.start && tiles.end <= self.tiles.end);
        Self { start: Shared(self.tile(tiles.start)), tiles, ..*self }
    }

    /// Panics unless code for the instruction set `S` may use so many vectors, on all tiles of these rows.
    #[inline(always)]
    pub(super) fn assert_room<S: Simd>(&self, rows: &Range<usize>, depth: usize) {
        assert!(self.height == Tile::<T, S>::ROWS && self.holds(rows, depth));
    }

    /// Whether it has room for so many vectors on these rows.
    #[inline(always)]
    fn holds(&self, rows: &Range<usize>, depth: usize) -> bool {
        let own = self.tiles.start * self.height..self.tiles.end * self.height;
        own.start <= rows.start && rows.end <= own.end && depth <= self.capacity
    }

    /// The tiles of these rows.
    #[inline(always)]
    pub(super) fn tiles(&self, rows: &Range<usize>) -> Range<usize> {
        let first = rows.start / self.height;
        first..if rows.is_empty() { first } else { rows.end.div_ceil(self.height) }
    }

    /// Where a tile starts. Only an exclusive borrow of the panel allows writing there.
    #[inline(always)]
    pub(super) fn tile(&self, index: usize) -> *mut T {
        self.start.0.wrapping_add((index - self.tiles.start) * self.capacity * self.height)
    }

    /// Row i of the first vector; in each further vector it is a tile's height later.
    #[inline(always)]
    pub(super) fn row(&self, i: usize) -> *mut T {
        assert!(self.tiles.contains(&(i / self.height)));
        self.tile(i / self.height).wrapping_add(i % self.height)
    }

    /// Row i of every vector.
    #[inline(always)]
    pub(super) fn entries(&self, i: usize) -> impl Iterator<Item = T> {
        let row = self.row(i);
        // SAFETY: `row` has checked i, and l is below the depth.
        (0..self.depth).map(move |l| unsafe { *row.add(l * self.height) })
    }

    #[inline(always)]
    pub(super) fn swap(&mut self, rows: [usize; 2]) {
        let [one, other] = rows.map(|i| self.row(i));
        for offset in (0..self.depth).map(|l| l * self.height) {
            // SAFETY: as in `entries`.
            unsafe { one.add(offset).swap(other.add(offset)) };
        }
    }

    /// Vector l on these rows, a tile at a time, each part with its first row.
    pub(super) fn parts(
        &self,
        l: usize,
        rows: Range<usize>,
    ) -> impl Iterator<Item = (usize, &[T])> {
        assert!(rows.is_empty() || l < self.capacity && self.holds(&rows, 0));
        self.tiles(&rows).map(move |index| {
            let top = index * self.height;
            let own = top.max(rows.start)..rows.end.min(top + self.height);
            let source = self.tile(index).wrapping_add(l * self.height + own.start - top);
            // SAFETY: rows within one of its tiles, of a vector that it has room for.
            (own.start, unsafe { std::slice::from_raw_parts(source, own.len()) })
        })
    }

    /// Copies vector l on these rows.
    pub(super) fn read(&self, l: usize, rows: Range<usize>, target: &mut [T]) {
        for (i, part) in self.parts(l, rows.clone()) {
            target[i - rows.start..][..part.len()].copy_from_slice(part);
        }
    }

    /// Takes over the vectors of a panel on some of its rows.
    pub(super) fn copy_from(&mut self, other: &Panel<'_, T>) {
        assert!(self.tiles.start <= other.tiles.start && other.tiles.end <= self.tiles.end);
        self.set_depth(other.depth);
        for index in other.tiles.clone() {
            // SAFETY: both have this tile, with room for the depth.
            unsafe {
                self.tile(index)
                    .copy_from_nonoverlapping(other.tile(index), self.depth * self.height)
            };
        }
    }
}
