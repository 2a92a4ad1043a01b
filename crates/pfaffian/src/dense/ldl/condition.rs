//! ‖A‖₁·‖A⁻¹‖₁ from a few solves, by Hager's ascent with Higham's extra vector.
//!
//! ‖A⁻¹·x‖₁ is convex, so on the unit ball it is largest at a unit vector, and its gradient
//! A⁻ᴴ·sign(A⁻¹·x) says which to try. O(n²). The result is a lower bound.

use ndarray::{ArrayView2, Axis, aview_mut1, aview1};

use super::Ldl;
use crate::base::scramble::signed_unit;
use crate::base::{Number, Result, Scaled, Triangle, are_finite};

/// Unit vectors that are tried, at most.
const MAX_STEPS: usize = 5;

impl<T: Number> Ldl<T> {
    pub(crate) fn condition_estimate(&self) -> f64 {
        match self.size() {
            0 => 1.0,
            _ if self.pfaffian.is_zero() => f64::INFINITY,
            n => {
                // The power of two in ‖A‖₁ goes into each solution, so that neither overflows needlessly.
                let solve = |b: &[T]| {
                    let mut x = vec![T::zero(); n];
                    let column = aview_mut1(&mut x).insert_axis(Axis(1));
                    self.add_solution(
                        aview1(b).insert_axis(Axis(1)),
                        self.norm.exponent(),
                        column,
                    )?;
                    Ok(x)
                };
                estimate_inverse_norm(n, &solve) * self.norm.mantissa()
            }
        }
    }

    /// The condition estimate of D·A·D, which is what was eliminated. It needs the triangle of A again.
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
}

/// A lower bound on ‖A⁻¹‖₁ for a skew matrix of n > 0 rows, given a way to `solve` with it. It is infinite
/// if a solution fails or overflows.
pub(crate) fn estimate_inverse_norm<T: Number>(
    n: usize,
    solve: &dyn Fn(&[T]) -> Result<Vec<T>>,
) -> f64 {
    let solve = |b: &[T]| solve(b).ok().filter(|x| are_finite(x));
    let vector =
        |entry: &dyn Fn(usize) -> f64| (0..n).map(|i| T::from_f64(entry(i))).collect::<Vec<_>>();
    let modulus = |x: &T| x.to_c64().norm();
    let norm = |x: &[T]| x.iter().map(modulus).sum::<f64>();

    let ascend = |start: Vec<T>, steps: usize| {
        let mut x = solve(&start)?;
        let mut estimate = norm(&x) / norm(&start);
        for step in 0..steps {
            // A⁻ᴴ·s is minus the conjugate of A⁻¹·s̄, and only its moduli matter.
            let conjugate_sign =
                |x: &T| if x.is_zero() { T::one() } else { Scaled::from(x.conj()).sign() };
            let gradient = solve(&x.iter().map(conjugate_sign).collect::<Vec<_>>())?;
            let steepest = (0..n).max_by_key(|&i| modulus(&gradient[i]).to_bits())?;
            x = solve(&vector(&|i| (i == steepest).into()))?;
            let previous = estimate;
            estimate = estimate.max(norm(&x));
            if step > 0 && estimate <= previous {
                break;
            }
        }
        Some(estimate)
    };
    let even = vector(&|_| 1.0 / n as f64);
    // A lattice's soft modes are often orthogonal to every regular start.
    let irregular = vector(&|i| signed_unit(i as u64));
    let alternating =
        vector(&|i| (1.0 + i as f64 / n as f64) * if i % 2 == 0 { 1.0 } else { -1.0 });
    let starts = [(even, MAX_STEPS), (irregular, MAX_STEPS), (alternating, 0)];
    starts
        .map(|(start, steps)| ascend(start, steps).unwrap_or(f64::INFINITY))
        .into_iter()
        .fold(0.0, f64::max)
}
