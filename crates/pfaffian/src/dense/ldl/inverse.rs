//! The inverse and the Pfaff-adjugate, from one matrix that exists at any rank.
//!
//! With b the smallest pivot and S = D·A·D,
//!
//! ```text
//! N = Pᵀ·L⁻ᵀ·(b·B⁻¹)·L⁻¹·P,   S⁻¹ = N / b,   Padj S = N · pf S / b.
//! ```
//!
//! b·B⁻¹ holds ratios of pivots, with 1 for b's own, and pf S / b is the product of the others. So
//! nothing is divided by b, which may be zero. The rounding errors in a tiny b cancel, and the
//! adjugate is accurate as long as the rank is clearly n − 2 or more. 2n³/3 flops.

use ndarray::{Array2, ArrayViewMut2, s};

use super::solve::{out_of_range, smallest_normal};
use super::triangular::substitute;
use super::{Ldl, on_kernel};
use crate::base::{
    CONTIGUOUS, Context, Floats, Number, Result, Scaled, Triangle, allocate, are_finite,
    mirror_lower, square,
};

/// Columns of N that are solved for together; set by the `simulation` benchmark.
const COLUMNS: usize = 96;

/// Padj A = scale · D·N·D, and A⁻¹ = D·N·D / pivot.
pub(crate) struct Cofactors<T> {
    /// N, by columns.
    pub matrix: Vec<T>,
    pub scale: Scaled<T>,
    pub pivot: T,
}

impl<T: Number> Ldl<T> {
    pub(crate) fn inverse(&self) -> Result<Array2<T>> {
        self.require_regular()?;
        let Cofactors { matrix, pivot, .. } = self.cofactors(&self.context)?;
        let factor = Scaled::from(T::one()) / pivot.into();
        in_range(self.unscaled(&matrix, factor, T::times_power_of_two)?)
    }

    /// The Pfaff-adjugate, at any rank. Only the hook of `context` counts.
    pub(crate) fn adjugate(&self, context: &Context) -> Result<Array2<Scaled<T>>> {
        let Cofactors { matrix, scale, .. } = self.cofactors(context)?;
        self.unscaled(&matrix, scale, Scaled::new)
    }

    /// Writes L⁻¹ below the diagonal of `target`, and nothing above it. Only the hook of `context` counts.
    pub(crate) fn invert_lower(
        &self,
        context: &Context,
        mut target: ArrayViewMut2<'_, T>,
    ) -> Result<()> {
        let n = self.size();
        on_kernel(&self.context, n, |multiplier| {
            for first in (0..n).step_by(COLUMNS) {
                let end = n.min(first + COLUMNS);
                let mut block = columns_of_identity(n - first, end - first)?;
                let l = self.lower.slice(s![first.., first..]);
                substitute(multiplier, Triangle::Lower, l, block.view_mut());
                for (k, row) in block.outer_iter().enumerate() {
                    let row = row.slice_move(s![..k.min(end - first)]);
                    target.slice_mut(s![first + k, first..first + row.len()]).assign(&row);
                }
                context.report(end, n)?;
            }
            Ok(())
        })
    }

    /// factor·D·N·D, with each entry built from a mantissa and an exponent.
    pub(super) fn unscaled<V>(
        &self,
        matrix: &[T],
        factor: Scaled<T>,
        build: impl Fn(T, i64) -> V,
    ) -> Result<Array2<V>> {
        let (n, minus) = (self.size(), -factor.mantissa());
        let mut entries = allocate::with_capacity(n * n)?;
        // A column of N is minus its row. Adding zero turns −0 into 0.
        for (column, own) in matrix.chunks(n.max(1)).zip(&self.exponents) {
            let exponents = self.exponents.iter().map(|other| factor.exponent() + own + other);
            let built = column.iter().zip(exponents).map(|(&a, e)| build(a * minus + T::zero(), e));
            entries.extend(built);
        }
        Ok(square(entries))
    }

    /// Only the hook of `context` counts.
    pub(crate) fn cofactors(&self, context: &Context) -> Result<Cofactors<T>> {
        let (n, pivots, order) = (self.size(), &self.factors.pivots, &self.factors.order);
        let size = |&k: &usize| pivots[k].magnitude().to_bits();
        let smallest = (0..pivots.len()).min_by_key(size);
        let (scale, pivot) =
            (self.product_of_pivots(smallest), smallest.map_or(T::one(), |k| pivots[k]));

        let Some(smallest) = smallest.filter(|_| !scale.is_zero()) else {
            return Ok(Cofactors { matrix: allocate::zeroed(n * n)?, scale, pivot });
        };
        let mut weights = self.pivots_into(pivot);
        weights[smallest] = T::one();

        // P·N·Pᵀ by columns. The rows of a block of columns from its diagonal down need only the
        // trailing part of L.
        let mut permuted = allocate::filled(n, n, T::zero())?.reversed_axes();
        on_kernel(&self.context, n, |multiplier| {
            for first in (0..n).step_by(COLUMNS) {
                let end = n.min(first + COLUMNS);
                let mut block = columns_of_identity(n - first, end - first)?;
                self.apply(multiplier, &weights, block.view_mut());
                permuted.slice_mut(s![first.., first..end]).assign(&block);
                context.report(end, n)?;
            }
            Ok(())
        })?;
        mirror_lower(&Floats::new(), permuted.view_mut());
        let places = order.places();
        let permuted = permuted.as_slice_memory_order().expect(CONTIGUOUS);
        if !are_finite(permuted) {
            return Err(out_of_range::<T>("inverse of the triangular factor"));
        }
        let mut matrix = allocate::with_capacity(n * n)?;
        for &place in &places {
            let column = &permuted[place * n..][..n];
            matrix.extend(places.iter().map(|&place| column[place]));
        }
        Ok(Cofactors { matrix, scale, pivot })
    }
}

fn columns_of_identity<T: Number>(rows: usize, columns: usize) -> Result<Array2<T>> {
    let mut block = allocate::filled(rows, columns, T::zero())?;
    (0..columns).for_each(|k| block[[k, k]] = T::one());
    Ok(block)
}

/// An inverse, unless its largest entry has overflowed or underflowed.
pub(crate) fn in_range<T: Number>(inverse: Array2<T>) -> Result<Array2<T>> {
    let is_normal = |entry: &T| entry.magnitude() >= smallest_normal::<T>();
    let fits = inverse.iter().all(|a| a.is_finite()) && inverse.iter().any(is_normal);
    if fits || inverse.is_empty() { Ok(inverse) } else { Err(out_of_range::<T>("inverse")) }
}
