//! The deferred update S += Σ x·vᵀ − v·xᵀ, whose vectors x₀, v₀, x₁, v₁, … are a matrix's columns.

use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder, s};

use super::level_two::add_columns;
use crate::base::{CONTIGUOUS, Floats, Multiplier, Number, Result, Triangle, Update, allocate};

/// Weights that are gathered on the stack at a time; an even number.
const WEIGHTS: usize = 64;

/// Columns of a buffer, `stride` apart.
#[derive(Clone, Copy)]
pub(crate) struct Pairs<'a, T> {
    pub entries: &'a [T],
    pub stride: usize,
    /// The number of vectors.
    pub depth: usize,
}

impl<T: Number> Pairs<'_, T> {
    /// Adds column j of the sum to `target`, which starts at row `first`.
    #[inline]
    pub(crate) fn add_column(self, j: usize, first: usize, target: &mut [T]) {
        self.add_combination(first, target, |l| self.entries[l * self.stride + j]);
    }

    /// Adds the sum times z to `target`. Both start at row `first`.
    pub(crate) fn add_product(self, z: &[T], first: usize, target: &mut [T]) {
        self.add_combination(first, target, |l| {
            T::dot(&self.entries[l * self.stride + first..], z)
        });
    }

    /// Adds Σ x·f(v) − v·f(x), for a linear form f that is given the number of a vector.
    #[inline(always)]
    fn add_combination(self, first: usize, target: &mut [T], form: impl Fn(usize) -> T) {
        for start in (0..self.depth).step_by(WEIGHTS) {
            let (mut weights, count) = ([T::zero(); WEIGHTS], WEIGHTS.min(self.depth - start));
            for l in (0..count).step_by(2) {
                (weights[l], weights[l + 1]) = (form(start + l + 1), -form(start + l));
            }
            let columns = &self.entries[start * self.stride + first..];
            add_columns(target, columns, self.stride, &weights[..count]);
        }
    }

    /// Adds the sum on these `rows` to one strict triangle of `target`, in one triangular product.
    pub(crate) fn add_to(
        self,
        multiplier: Multiplier<'_, Floats<T>>,
        rows: Range<usize>,
        side: Triangle,
        target: ArrayViewMut2<'_, T>,
    ) -> Result<()> {
        let Some(m) = rows.len().checked_sub(1).filter(|_| self.depth > 0) else { return Ok(()) };
        let mut partners = allocate::with_capacity(self.depth * m)?;
        for l in 0..self.depth {
            let other = self.entries[(l ^ 1) * self.stride + rows.start..][..m].iter();
            partners.extend(other.map(|&entry| if l % 2 == 0 { entry } else { -entry }));
        }
        // One row down, so that the diagonal is left out.
        let shape = (m, self.depth).strides((1, self.stride));
        let left =
            ArrayView2::from_shape(shape, &self.entries[rows.start + 1..]).expect(CONTIGUOUS);
        let right = ArrayView2::from_shape((self.depth, m), &partners).expect(CONTIGUOUS);
        let (lower, update) = match side {
            Triangle::Lower => (target, Update::Add),
            Triangle::Upper => (target.reversed_axes(), Update::Subtract),
        };
        multiplier.multiply_lower(lower.slice_move(s![1.., ..m]), left, right, update);
        Ok(())
    }
}
