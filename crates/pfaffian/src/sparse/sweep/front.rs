//! The dense skew matrix of the rows in play. Each keeps one slot from entering to leaving.

use super::entry::Entry;
use crate::base::{Context, Result, allocate};
use crate::dense::skew_update::Pairs;

/// From this many slots on, updates wait for the kernel. `simulation --crossover` times this and
/// the next.
const BLOCKED_SIZE: usize = 128;
/// The vectors in one block of updates.
const BLOCK: usize = 32;

pub(super) struct Front<'a, E> {
    context: &'a Context,
    /// The strict lower triangle by columns; zero in vacant slots.
    triangle: Vec<E>,
    stride: usize,
    /// Ends with the last slot in use.
    occupied: Vec<bool>,
    /// The updates that wait, as in [`Pairs`].
    vectors: Vec<E>,
}

impl<'a, E: Entry> Front<'a, E> {
    pub(super) fn new(context: &'a Context, slots: usize) -> Result<Self> {
        // An odd number of cache lines spreads a row over all the sets of the cache.
        let stride = (slots.div_ceil(8) | 1) * 8;
        let len = stride.saturating_mul(stride);
        let mut triangle = allocate::with_capacity(len)?;
        triangle.resize(len, E::default());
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
            self.triangle[other.min(slot) * stride + other.max(slot)] = E::default();
        }
        if !self.vectors.is_empty() {
            self.vectors.chunks_exact_mut(stride).for_each(|vector| vector[slot] = E::default());
        }
        self.occupied[slot] = false;
        while self.occupied.pop_if(|occupied| !*occupied).is_some() {}
    }

    /// Adds `value` to entry `[i, j]`, off the diagonal.
    #[inline]
    pub(super) fn add(&mut self, i: usize, j: usize, value: E) {
        let entry = &mut self.triangle[i.min(j) * self.stride + i.max(j)];
        *entry = entry.plus(if i > j { value } else { -value });
    }

    /// Makes an entry exactly zero; no update may be waiting.
    pub(super) fn erase(&mut self, i: usize, j: usize) {
        self.triangle[i.min(j) * self.stride + i.max(j)] = E::default();
    }

    /// Replaces `column` by that of `slot`, with every update applied.
    pub(super) fn read(&self, slot: usize, column: &mut Vec<E>) {
        let (before, own) = self.triangle.split_at(slot * self.stride);
        column.clear();
        column.extend((0..slot).map(|other| -before[other * self.stride + slot]));
        column.extend_from_slice(&own[slot..self.size()]);
        if !self.vectors.is_empty() {
            E::add_column(self.pairs(), slot, column);
        }
        column[slot] = E::default();
    }

    /// Adds x·vᵀ − v·xᵀ, for vectors that are zero in vacant slots.
    pub(super) fn add_pair(&mut self, x: &[E], v: &[E]) -> Result<()> {
        for vector in [x, v] {
            let end = self.vectors.len() + self.stride;
            self.vectors.extend_from_slice(vector);
            self.vectors.resize(end, E::default());
        }
        let may_wait =
            self.vectors.len() > 2 * self.stride || (E::HAS_KERNEL && self.size() >= BLOCKED_SIZE);
        if may_wait && self.vectors.len() < BLOCK * self.stride { Ok(()) } else { self.flush() }
    }

    fn pairs(&self) -> Pairs<'_, E> {
        Pairs {
            entries: &self.vectors,
            stride: self.stride,
            depth: self.vectors.len() / self.stride,
        }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        if !self.vectors.is_empty() {
            let mut triangle = std::mem::take(&mut self.triangle);
            E::update(self.context, &mut triangle, self.size(), self.pairs())?;
            self.triangle = triangle;
            self.vectors.clear();
        }
        Ok(())
    }
}
