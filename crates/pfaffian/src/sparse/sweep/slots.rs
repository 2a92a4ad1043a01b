//! The dense skew matrix of the rows in play. Each keeps one slot from entering to leaving.

use ndarray::{ArrayViewMut2, ShapeBuilder};

use crate::base::{CONTIGUOUS, Context, Floats, Number, Result, Triangle, allocate};
use crate::dense::level_two;
use crate::dense::skew_update::Pairs;

// `simulation --crossover` sets these.
/// From this many slots on, updates wait for the kernel.
const BLOCKED_SIZE: usize = 128;
/// The vectors in one block of updates.
const BLOCK: usize = 32;

pub(super) struct Slots<'a, T> {
    context: &'a Context,
    /// The strict lower triangle by columns; zero in vacant slots.
    triangle: Vec<T>,
    stride: usize,
    /// Ends with the last slot in use.
    occupied: Vec<bool>,
    /// The updates that wait, as in [`Pairs`].
    vectors: Vec<T>,
}

impl<'a, T: Number> Slots<'a, T> {
    pub(super) fn new(context: &'a Context, slots: usize) -> Result<Self> {
        // An odd number of cache lines spreads a row over all the sets of the cache.
        let stride = (slots.div_ceil(8) | 1) * 8;
        let len = stride.saturating_mul(stride);
        let mut triangle = allocate::with_capacity(len)?;
        triangle.resize(len, T::zero());
        let (occupied, vectors) = Default::default();
        Ok(Self { context, triangle, stride, occupied, vectors })
    }

    /// The length of a column.
    pub(super) fn size(&self) -> usize {
        self.occupied.len()
    }

    pub(super) fn is_occupied(&self, slot: usize) -> bool {
        self.occupied[slot]
    }

    /// The slot for a new row of zeros.
    pub(super) fn enter(&mut self) -> Result<usize> {
        if let Some(slot) = self.occupied.iter().position(|&occupied| !occupied) {
            self.occupied[slot] = true;
            return Ok(slot);
        }
        if self.size() == self.stride {
            self.flush()?;
            let mut larger = Self::new(self.context, self.stride + self.stride / 4 + 1)?;
            let columns = larger.triangle.chunks_mut(larger.stride);
            for (new, old) in columns.zip(self.triangle.chunks(self.stride)) {
                new[..old.len()].copy_from_slice(old);
            }
            (self.triangle, self.stride) = (larger.triangle, larger.stride);
        }
        self.occupied.push(true);
        Ok(self.size() - 1)
    }

    pub(super) fn leave(&mut self, slot: usize) {
        let (size, stride) = (self.size(), self.stride);
        // Plain loops, since most fronts are too small to repay a call or a division.
        for other in 0..size {
            self.triangle[other.min(slot) * stride + other.max(slot)] = T::zero();
        }
        if !self.vectors.is_empty() {
            self.vectors.chunks_exact_mut(stride).for_each(|vector| vector[slot] = T::zero());
        }
        self.occupied[slot] = false;
        while self.occupied.pop_if(|occupied| !*occupied).is_some() {}
    }

    /// Adds `value` to entry `[i, j]`, off the diagonal.
    #[inline]
    pub(super) fn add(&mut self, i: usize, j: usize, value: T) {
        let entry = &mut self.triangle[i.min(j) * self.stride + i.max(j)];
        *entry += if i > j { value } else { -value };
    }

    /// Makes an entry exactly zero; no update may be waiting.
    pub(super) fn erase(&mut self, i: usize, j: usize) {
        self.triangle[i.min(j) * self.stride + i.max(j)] = T::zero();
    }

    /// Replaces `column` by that of `slot`, with every update applied.
    pub(super) fn read(&self, slot: usize, column: &mut Vec<T>) {
        let (before, own) = self.triangle.split_at(slot * self.stride);
        column.clear();
        column.extend((0..slot).map(|other| -before[other * self.stride + slot]));
        column.extend_from_slice(&own[slot..self.size()]);
        if !self.vectors.is_empty() {
            self.pairs().add_column(slot, 0, column);
        }
        column[slot] = T::zero();
    }

    /// Adds x·vᵀ − v·xᵀ, for vectors that are zero in vacant slots.
    pub(super) fn add_pair(&mut self, x: &[T], v: &[T]) -> Result<()> {
        for vector in [x, v] {
            let end = self.vectors.len() + self.stride;
            self.vectors.extend_from_slice(vector);
            self.vectors.resize(end, T::zero());
        }
        let may_wait = self.vectors.len() > 2 * self.stride || self.size() >= BLOCKED_SIZE;
        if may_wait && self.vectors.len() < BLOCK * self.stride { Ok(()) } else { self.flush() }
    }

    fn pairs(&self) -> Pairs<'_, T> {
        Pairs {
            entries: &self.vectors,
            stride: self.stride,
            depth: self.vectors.len() / self.stride,
        }
    }

    /// Applies the updates that wait. What lies on and above the diagonal is then arbitrary.
    pub(super) fn flush(&mut self) -> Result<()> {
        let (n, stride, depth) = (self.size(), self.stride, self.vectors.len() / self.stride);
        if depth == 2 {
            level_two::add_skew_pair(&mut self.triangle, stride, n, self.vectors.split_at(stride));
        } else if depth > 2 {
            let (ring, pairs) = (Floats::new(), Pairs { entries: &self.vectors, stride, depth });
            let target = ArrayViewMut2::from_shape((n, n).strides((1, stride)), &mut self.triangle);
            let multiplier = self.context.multiplier(&ring)?;
            pairs.add_to(multiplier, 0..n, Triangle::Lower, target.expect(CONTIGUOUS))?;
        }
        self.vectors.clear();
        Ok(())
    }
}
