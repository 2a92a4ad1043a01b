//! The skew matrices Q₀, Q₁, … that every giant step of Preparata–Sarwate reads twice.
//!
//! They outgrow the cache. So only their lower triangles are kept, with the same few columns of all
//! of them side by side, and a task of a pass reads its memory in order.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, aview1};
use pfaffian_kernel::tasks;

use super::{STRIP, for_each_line, mirror, threads_for};
use crate::base::{CONTIGUOUS, Multiplier, Result, Ring, allocate};

pub(super) struct Powers<'a, R: Ring> {
    multiplier: Multiplier<'a, R>,
    size: usize,
    threads: usize,
    /// For each strip of columns, its part of Q₀, then of Q₁, and so on.
    strips: Vec<Vec<R::Element>>,
}

impl<'a, R: Ring> Powers<'a, R> {
    /// Room for `count` matrices of this size.
    pub(super) fn new(multiplier: Multiplier<'a, R>, size: usize, count: usize) -> Result<Self> {
        allocate::probe::<R::Element>((size * (size - 1) / 2).saturating_mul(count))?;
        let threads = threads_for(multiplier, size * size);
        let mut this = Self { multiplier, size, threads, strips: Vec::new() };
        for first in (0..size).step_by(STRIP) {
            this.strips.push(allocate::with_capacity(this.place(count, first).start)?);
        }
        Ok(this)
    }

    /// Where the strip of column j keeps its rows below j of Q_r.
    fn place(&self, r: usize, j: usize) -> std::ops::Range<usize> {
        let before = |j: usize| j * (2 * self.size - 1 - j) / 2;
        let first = j / STRIP * STRIP;
        let start =
            r * (before(self.size.min(first + STRIP)) - before(first)) + before(j) - before(first);
        start..start + self.size - 1 - j
    }

    fn column(&self, r: usize, j: usize) -> &[R::Element] {
        &self.strips[j / STRIP][self.place(r, j)]
    }

    /// Stores the next matrix.
    pub(super) fn push(&mut self, power: ArrayView2<'_, R::Element>) {
        tasks::for_each(self.strips.iter_mut().enumerate(), self.threads, &|(index, strip)| {
            for j in index * STRIP..power.ncols().min((index + 1) * STRIP) {
                strip.extend_from_slice(below(power, j).to_slice().expect(CONTIGUOUS));
            }
        });
    }

    /// `target = Q_r`.
    pub(super) fn restore(&self, r: usize, target: &mut Array2<R::Element>) {
        for_each_line(target, self.threads, &|j, column| {
            column[j + 1..].clone_from_slice(self.column(r, j))
        });
        mirror(self.multiplier, target);
    }

    /// tr(Q_r·x)/2 for each r below `count`, and a skew x.
    pub(super) fn half_traces(
        &self,
        count: usize,
        x: ArrayView2<'_, R::Element>,
    ) -> Vec<R::Element> {
        let ring = self.multiplier.ring;
        let by_strip = tasks::map(self.strips.len(), self.threads, &|index| {
            let mut own = Vec::with_capacity(self.place(1, index * STRIP).start);
            for j in index * STRIP..self.size.min((index + 1) * STRIP) {
                own.extend_from_slice(below(x, j).to_slice().expect(CONTIGUOUS));
            }
            let powers = self.strips[index].chunks(own.len().max(1)).take(count);
            powers.map(|power| ring.dot(aview1(power), aview1(&own))).collect::<Vec<_>>()
        });
        let mut sums = vec![ring.zero(); count];
        for dots in by_strip {
            sums.iter_mut().zip(dots).for_each(|(sum, dot)| *sum = ring.sub(sum, &dot));
        }
        sums
    }

    /// `target = Σ factors[r]·Q_r`.
    pub(super) fn combine(&self, factors: &[R::Element], target: &mut Array2<R::Element>) {
        let ring = self.multiplier.ring;
        for_each_line(target, self.threads, &|j, column| {
            let column = &mut column[j + 1..];
            column.fill(ring.zero());
            for (r, factor) in factors.iter().enumerate() {
                if let Some(floats) = ring.float_kernels() {
                    (floats.add_multiple)(column, factor.clone(), self.column(r, j));
                    continue;
                }
                for (sum, entry) in column.iter_mut().zip(self.column(r, j)) {
                    ring.add_assign(sum, &ring.mul(factor, entry));
                }
            }
        });
        mirror(self.multiplier, target);
    }
}

fn below<E>(x: ArrayView2<'_, E>, j: usize) -> ArrayView1<'_, E> {
    x.index_axis_move(Axis(1), j).split_at(Axis(0), j + 1).1
}
