//! ‖A‖₁·‖A⁻¹‖₁ from a few solves, by Hager's ascent with Higham's extra vector.
//!
//! ‖A⁻¹·x‖₁ is convex, so on the unit ball it is largest at a unit vector, and its gradient
//! A⁻ᴴ·sign(A⁻¹·x) says which to try. O(n²). The result is a lower bound.

use ndarray::{Array1, ArrayView2, Axis};

use super::Ldl;
use crate::base::{Number, Scaled, Triangle};

/// Unit vectors that are tried, at most.
const MAX_STEPS: usize = 5;

impl<T: Number> Ldl<T> {
    pub(crate) fn condition_estimate(&self) -> f64 {
        match self.size() {
            0 => 1.0,
            _ if self.pfaffian.is_zero() => f64::INFINITY,
            _ => self.inverse_norm().map_or(f64::INFINITY, |norm| norm * self.norm.mantissa()),
        }
    }

    /// The same for D·A·D, which is what was eliminated. It needs the triangle of A again.
    pub(crate) fn scaled_condition(mut self, a: ArrayView2<'_, T>, triangle: Triangle) -> f64 {
        if self.exponents.iter().any(|&exponent| exponent != 0) {
            let (n, a) = (self.size(), if triangle == Triangle::Upper { a } else { a.t() });
            let (exponents, mut sums) =
                (std::mem::replace(&mut self.exponents, vec![0; n]), vec![0.0; n]);
            for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
                let size = a[[i, j]].magnitude().times_power_of_two(exponents[i] + exponents[j]);
                (sums[i], sums[j]) = (sums[i] + size, sums[j] + size);
            }
            self.norm = sums.into_iter().fold(0.0, f64::max).into();
        }
        self.condition_estimate()
    }

    /// ‖A⁻¹‖₁ times the power of two in ‖A‖₁, unless that overflows.
    fn inverse_norm(&self) -> Option<f64> {
        let n = self.size();
        let solve = |b: &Array1<T>| {
            let mut x = Array1::zeros(n);
            let (b, column) = (b.view().insert_axis(Axis(1)), x.view_mut().insert_axis(Axis(1)));
            self.add_solution(b, self.norm.exponent(), column).ok()?;
            x.iter().all(|x: &T| x.is_finite()).then_some(x)
        };
        let modulus = |x: &T| x.to_c64().norm();
        let norm = |x: &Array1<T>| x.iter().map(modulus).sum::<f64>();

        let mut x = solve(&Array1::from_elem(n, T::from_f64(1.0 / n as f64)))?;
        let mut estimate = norm(&x);
        for step in 0..MAX_STEPS {
            // A⁻ᴴ·s is minus the conjugate of A⁻¹·s̄, and only its moduli matter.
            let conjugate_sign =
                |x: &T| if x.is_zero() { T::one() } else { Scaled::from(x.conj()).sign() };
            let gradient = solve(&x.map(conjugate_sign))?;
            let steepest = (0..n).max_by_key(|&i| modulus(&gradient[i]).to_bits())?;
            x = solve(&Array1::from_shape_fn(n, |i| T::from_f64((i == steepest).into())))?;
            let previous = estimate;
            estimate = estimate.max(norm(&x));
            if step > 0 && estimate <= previous {
                break;
            }
        }
        let alternating = Array1::from_shape_fn(n, |i| {
            T::from_f64((1.0 + i as f64 / n as f64) * if i % 2 == 0 { 1.0 } else { -1.0 })
        });
        Some(estimate.max(norm(&solve(&alternating)?) / norm(&alternating)))
    }
}
