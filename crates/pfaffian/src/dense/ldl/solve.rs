//! A⁻¹·b = D·Pᵀ·L⁻ᵀ·B⁻¹·L⁻¹·P·D·b, in 2n² flops for each right side. Backward stable.

use ndarray::{Array2, ArrayView1, ArrayView2, ArrayViewMut2, s};

use super::triangular::substitute;
use super::{Ldl, on_kernel};
use crate::base::{
    CONTIGUOUS, Error, ErrorKind, Floats, Multiplier, Number, Result, Scaled, Triangle, allocate,
    binary_exponent, check_finite,
};

impl<T: Number> Ldl<T> {
    pub(crate) fn solve(&self, b: ArrayView2<'_, T>) -> Result<Array2<T>> {
        if b.nrows() != self.size() {
            let message =
                format!("the right side has {} rows and the matrix {}", b.nrows(), self.size());
            return Err(Error::invalid(message));
        }
        self.require_regular()?;
        let mut x = allocate::filled(b.nrows(), b.ncols(), T::zero())?;
        if x.is_empty() {
            return Ok(x);
        }
        check_finite(b, None)?;
        self.add_solution(b, 0, x.view_mut())?;
        for (x, b) in x.columns().into_iter().zip(b.columns()) {
            check_solution(x, b)?;
        }
        Ok(x)
    }

    /// Adds A⁻¹·b·2^shift to `x`, for a regular matrix. What overflows is not finite.
    pub(super) fn add_solution(
        &self,
        b: ArrayView2<'_, T>,
        shift: i64,
        mut x: ArrayViewMut2<'_, T>,
    ) -> Result<()> {
        let (order, exponents) = (&self.factors.order.rows, &self.exponents);
        let reciprocals = self.pivots_into(T::one());
        let mut rest = allocate::from_fn(b.nrows(), b.ncols(), |k, side| b[[order[k], side]])?;
        let size = |k: usize, entry: &T| {
            (!entry.is_zero()).then(|| binary_exponent(entry.magnitude()) + exponents[order[k]])
        };
        // D·b may span more than floats do. Then its parts of each magnitude are solved for in turn.
        loop {
            let mut tops = vec![None; b.ncols()];
            for ((k, side), entry) in rest.indexed_iter() {
                tops[side] = tops[side].max(size(k, entry));
            }
            if tops.iter().all(Option::is_none) {
                return Ok(());
            }
            let mut y = allocate::from_fn(b.nrows(), b.ncols(), |k, side| {
                match size(k, &rest[[k, side]]).zip(tops[side]) {
                    Some((size, top)) if top - size <= 2 * binary_exponent(T::SAFE) => {
                        std::mem::take(&mut rest[[k, side]])
                            .times_power_of_two(exponents[order[k]] - top)
                    }
                    _ => T::zero(),
                }
            })?;
            on_kernel(&self.context, b.nrows().min(4 * b.ncols()), |multiplier| {
                self.apply(multiplier, &reciprocals, y.view_mut());
                Ok(())
            })?;
            for ((k, side), entry) in y.indexed_iter() {
                let exponent = exponents[order[k]] + tops[side].unwrap_or(0) + shift;
                x[[order[k], side]] += entry.times_power_of_two(exponent);
            }
        }
    }

    /// `numerator` over each pivot.
    pub(super) fn pivots_into(&self, numerator: T) -> Vec<T> {
        let quotient = |&pivot: &T| (Scaled::from(numerator) / pivot.into()).saturating_value();
        self.factors.pivots.iter().map(quotient).collect()
    }

    /// `y ← L⁻ᵀ·C·L⁻¹·y` on as many of the last rows as `y` has, where C has the blocks
    /// [[0, −w], [w, 0]] of the `weights`.
    pub(super) fn apply(
        &self,
        multiplier: Multiplier<'_, Floats<T>>,
        weights: &[T],
        mut y: ArrayViewMut2<'_, T>,
    ) {
        let first = self.size() - y.nrows();
        let l = self.lower.slice(s![first.., first..]);
        substitute(multiplier, Triangle::Lower, l, y.view_mut());
        let sides = y.ncols();
        let pairs = y.as_slice_mut().expect(CONTIGUOUS).chunks_exact_mut(2 * sides);
        for (pair, &weight) in pairs.zip(&weights[first / 2..]) {
            let (upper, lower) = pair.split_at_mut(sides);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                (*upper, *lower) = (-weight * *lower, weight * *upper);
            }
        }
        substitute(multiplier, Triangle::Upper, l, y);
    }

    /// Rows x₀, v₀, x₁, v₁, … with Σ x·vᵀ − v·xᵀ = −Yᵀ·A⁻¹·Y, for a regular matrix.
    pub(crate) fn split_inverse(&self, y: ArrayView2<'_, T>) -> Result<Array2<T>> {
        let order = &self.factors.order.rows;
        let mut pairs = allocate::from_fn(y.nrows(), y.ncols(), |k, j| {
            y[[order[k], j]].times_power_of_two(self.exponents[order[k]])
        })?;
        on_kernel(&self.context, self.size(), |multiplier| {
            substitute(multiplier, Triangle::Lower, self.lower.view(), pairs.view_mut());
            Ok(())
        })?;
        for (k, reciprocal) in self.pivots_into(T::one()).into_iter().enumerate() {
            (0..y.ncols()).for_each(|j| pairs[[2 * k, j]] *= reciprocal);
        }
        Ok(pairs)
    }
}

/// Refuses a solution x for the right side b that has overflowed, or underflowed as a whole.
pub(crate) fn check_solution<T: Number>(x: ArrayView1<'_, T>, b: ArrayView1<'_, T>) -> Result<()> {
    let is_lost = !x.iter().any(|x| x.magnitude() >= smallest_normal::<T>());
    if !x.iter().all(|x| x.is_finite()) || is_lost && !b.iter().all(T::is_zero) {
        return Err(out_of_range::<T>("solution"));
    }
    Ok(())
}

pub(crate) fn smallest_normal<T: Number>() -> f64 {
    1f64.times_power_of_two(2 - 4 * binary_exponent(T::SAFE))
}

#[cold]
pub(super) fn out_of_range<T: Number>(what: &str) -> Error {
    let message = format!("the {what} is outside the range of f{}", 8 * size_of::<T::Real>());
    Error::new(ErrorKind::OutOfRange, message)
}
