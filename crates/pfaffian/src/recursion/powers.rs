//! The skew matrices Q₀, Q₁, … that every giant step of Preparata–Sarwate reads twice.
//!
//! They outgrow the cache. So only their lower triangles are kept, with the same column of all of
//! them side by side, and a pass over them reads the memory in order.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, aview1};

use crate::base::{CONTIGUOUS, Result, Ring, allocate, mirror_lower};

pub(super) struct Powers<'a, R: Ring> {
    ring: &'a R,
    size: usize,
    count: usize,
    entries: Vec<R::Element>,
}

impl<'a, R: Ring> Powers<'a, R> {
    /// Room for `count` matrices of this size.
    pub(super) fn new(ring: &'a R, size: usize, count: usize) -> Result<Self> {
        let len = (size * (size - 1) / 2).saturating_mul(count);
        let mut entries = allocate::with_capacity(len)?;
        entries.resize(len, ring.zero());
        Ok(Self { ring, size, count, entries })
    }

    /// Where Q_r keeps the rows below j of column j.
    fn place(&self, r: usize, j: usize) -> std::ops::Range<usize> {
        let len = self.size - 1 - j;
        let start = self.count * (j * (2 * self.size - 1 - j) / 2) + r * len;
        start..start + len
    }

    pub(super) fn store(&mut self, r: usize, power: ArrayView2<'_, R::Element>) {
        for j in 0..self.size {
            let place = self.place(r, j);
            self.entries[place].clone_from_slice(below(power, j).to_slice().expect(CONTIGUOUS));
        }
    }

    /// `target = Q_r`.
    pub(super) fn restore(&self, r: usize, target: &mut Array2<R::Element>) {
        for j in 0..self.size {
            below_mut(target, j).clone_from_slice(&self.entries[self.place(r, j)]);
        }
        mirror_lower(self.ring, target.view_mut());
    }

    /// tr(Q_r·x)/2 for each r below `count`, and a skew x.
    pub(super) fn half_traces(
        &self,
        count: usize,
        x: ArrayView2<'_, R::Element>,
    ) -> Vec<R::Element> {
        let mut sums = vec![self.ring.zero(); count];
        for j in 0..self.size {
            let column = below(x, j);
            for (r, sum) in sums.iter_mut().enumerate() {
                let dot = self.ring.dot(aview1(&self.entries[self.place(r, j)]), column);
                self.ring.add_assign(sum, &dot);
            }
        }
        sums.iter().map(|sum| self.ring.neg(sum)).collect()
    }

    /// `target = Σ factors[r]·Q_r`.
    pub(super) fn combine(&self, factors: &[R::Element], target: &mut Array2<R::Element>) {
        let ring = self.ring;
        // Backwards, so as to start on what the traces left in the cache.
        for j in (0..self.size).rev() {
            let column = below_mut(target, j);
            column.fill(ring.zero());
            for (r, factor) in factors.iter().enumerate().rev() {
                // A copy that the sum cannot alias, so that the loop is vectorised.
                let factor = factor.clone();
                for (sum, entry) in column.iter_mut().zip(&self.entries[self.place(r, j)]).rev() {
                    ring.add_assign(sum, &ring.mul(&factor, entry));
                }
            }
        }
        mirror_lower(ring, target.view_mut());
    }
}

fn below<E>(x: ArrayView2<'_, E>, j: usize) -> ArrayView1<'_, E> {
    x.index_axis_move(Axis(1), j).split_at(Axis(0), j + 1).1
}

fn below_mut<E>(x: &mut Array2<E>, j: usize) -> &mut [E] {
    &mut x.column_mut(j).into_slice().expect(CONTIGUOUS)[j + 1..]
}
