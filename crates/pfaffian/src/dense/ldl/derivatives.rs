//! The matrices that the derivatives of a Pfaffian are made of, as plain floats.
//!
//! With W = L⁻¹·P·D, pf(A + E) = pf(B + W·E·Wᵀ) / det W. The terms of second order in E each take two
//! blocks k and l of W·E·Wᵀ, times the product of all the other pivots. So the second derivative
//! needs no division, and is right at any rank.

use ndarray::{ArrayViewMut2, s};

use super::solve::{out_of_range, smallest_normal};
use super::{Cofactors, Ldl};
use crate::base::{CONTIGUOUS, Context, Number, Result, Scaled, allocate, are_finite};

/// A matrix with n columns that gives a derivative of the Pfaffian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Derivative {
    /// The Pfaff-adjugate.
    Adjugate,
    /// The inverse, for the logarithm.
    Inverse,
    /// Three blocks of n/2 rows: the even rows of W, its odd rows, and a square of weights followed by
    /// zeros. Weight [k, l] is the Pfaffian with 1 in place of those two pivots, and 0 for k = l.
    /// W may be divided by a power of two, and the weights multiplied by its fourth power.
    Second,
}

impl Derivative {
    /// The rows of this matrix for one of size `n`.
    pub fn rows(self, n: usize) -> usize {
        if self == Self::Second { n / 2 * 3 } else { n }
    }
}

impl<T: Number> Ldl<T> {
    /// Writes a derivative by rows. If the range of a first derivative is at fault, the nearest floats
    /// are written, and the error is the inner one. Only the hook of `context` counts.
    pub(crate) fn write_derivative(
        &self,
        context: &Context,
        derivative: Derivative,
        target: &mut [T],
    ) -> Result<Result<()>> {
        match derivative {
            Derivative::Second => return self.write_second_derivative(context, target).map(Ok),
            Derivative::Inverse => self.require_regular()?,
            Derivative::Adjugate => {}
        }
        let Cofactors { matrix, scale, pivot } = self.cofactors(context)?;
        let (factor, name) = match derivative {
            Derivative::Inverse => (Scaled::from(T::one()) / pivot.into(), "inverse"),
            _ => (scale, "Pfaff-adjugate"),
        };
        let entries = self.unscaled(&matrix, factor, T::times_power_of_two)?;
        target.copy_from_slice(entries.as_slice().expect(CONTIGUOUS));
        let is_normal = |entry: &T| entry.magnitude() >= smallest_normal::<T>();
        let is_zero = factor.is_zero() || target.is_empty();
        let fits = is_zero || are_finite(target) && target.iter().any(is_normal);
        if self.has_lost_a_pivot() && !are_finite(target) {
            // Beside entries that overflow, the others rest on the lost pivot, and are not even near.
            target
                .iter_mut()
                .filter(|entry| entry.is_finite())
                .for_each(|entry| *entry *= T::from_f64(f64::NAN));
        }
        Ok(if fits { Ok(()) } else { Err(out_of_range::<T>(name)) })
    }

    fn write_second_derivative(&self, context: &Context, target: &mut [T]) -> Result<()> {
        let (n, pivots) = (self.size(), self.pivots());
        target.fill(T::zero());
        if n % 2 == 1 {
            return Ok(());
        }
        let mut inverse = allocate::filled(n, n, T::zero())?;
        inverse.diag_mut().fill(T::one());
        self.invert_lower(context, inverse.view_mut())?;
        // The derivative has four factors W. Their common scale goes to the weights, which are then in
        // range if it is.
        let common = self.exponents.iter().sum::<i64>() / n.max(1) as i64;
        let mut target = ArrayViewMut2::from_shape((n / 2 * 3, n), target).expect(CONTIGUOUS);
        for ((i, k), entry) in inverse.indexed_iter() {
            let j = self.factors.order.rows[k];
            target[[i % 2 * (n / 2) + i / 2, j]] =
                entry.times_power_of_two(self.exponents[j] - common);
        }

        let mut after = vec![Scaled::from(T::one()); pivots.len()];
        (1..pivots.len()).rev().for_each(|l| after[l - 1] = after[l] * pivots[l].into());
        let mut weights = target.slice_mut(s![n.., ..]);
        let mut before = self.unit_pfaffian().shifted(4 * common);
        for (k, &pivot) in pivots.iter().enumerate() {
            let mut others = before;
            for l in k + 1..pivots.len() {
                let weight = (others * after[l]).saturating_value();
                (weights[[k, l]], weights[[l, k]]) = (weight, weight);
                others *= pivots[l].into();
            }
            before *= pivot.into();
        }
        Ok(())
    }
}
