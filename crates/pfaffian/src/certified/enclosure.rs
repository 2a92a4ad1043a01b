//! Step 3: a skew matrix S that is known to within a radius, and whose Pfaffian gives the caller's.

use ndarray::{Array2, ArrayView2};

use super::product::zeros;
use super::rounding::{TINY, two_sum, up};
use crate::base::{
    Number, Result, Scaled, Triangle, entries_mut, power_of_two, with_both_triangles,
};
use crate::graph::ordering::Order;

/// ‖S − high − low‖ ≤ radius in the Frobenius norm, and `low` is at most u times `high`. Both are row-major.
pub(crate) struct Enclosure<T> {
    pub(super) high: Array2<T>,
    pub(super) low: Option<Array2<T>>,
    pub(super) radius: f64,
    /// The caller's Pfaffian over that of S: a power of two, with either sign.
    pub(super) factor: Scaled<T>,
}

impl<T: Number> Enclosure<T> {
    pub(crate) fn of_triangle(a: ArrayView2<'_, T>, triangle: Triangle) -> Result<Self> {
        let high = with_both_triangles(a.t(), triangle.transposed())?.reversed_axes();
        Ok(Self { high, low: None, radius: 0.0, factor: T::one().into() })
    }

    /// For (A − Aᵀ)/2. The halving, which might round, goes into the factor.
    pub(crate) fn of_skew_part(a: ArrayView2<'_, T>) -> Result<Self> {
        let n = a.nrows();
        let (mut high, mut low) = (zeros(n, n)?, zeros(n, n)?);
        for ((i, j), entry) in high.indexed_iter_mut() {
            (*entry, low[[i, j]]) = two_sum(a[[i, j]], -a[[j, i]]);
        }
        let factor = Scaled::new(T::one(), -(n as i64) / 2);
        Ok(Self { high, low: Some(low), radius: 0.0, factor })
    }

    pub(super) fn size(&self) -> usize {
        self.high.nrows()
    }

    fn parts(&mut self) -> impl Iterator<Item = &mut [T]> {
        [Some(&mut self.high), self.low.as_mut()].into_iter().flatten().map(entries_mut)
    }

    /// S ← P·S·Pᵀ.
    pub(super) fn permute(&mut self, order: &Order) {
        let (n, rows) = (self.size(), &order.rows);
        for entries in self.parts() {
            // Rows move along the cycles of the permutation, so that nothing else is allocated.
            let (mut held, mut is_done) = (vec![T::zero(); n], vec![false; n]);
            for start in 0..n {
                let mut i = start;
                if !is_done[start] {
                    held.copy_from_slice(&entries[start * n..][..n]);
                }
                while !std::mem::replace(&mut is_done[i], true) {
                    let [target, source] = [i, rows[i]].map(|row| row * n..(row + 1) * n);
                    let [target, source] = match rows[i] == start {
                        true => [&mut entries[target], &mut held[..]],
                        false => entries.get_disjoint_mut([target, source]).expect("two rows"),
                    };
                    target.iter_mut().zip(rows).for_each(|(entry, &j)| *entry = source[j]);
                    i = rows[i];
                }
            }
        }
        self.factor = if order.is_odd { -self.factor } else { self.factor };
    }

    /// S ← D·S·D, which is exact but for underflow.
    pub(super) fn scale(&mut self, exponents: &[i64]) {
        if exponents.iter().all(|&exponent| exponent == 0) {
            return;
        }
        let is_moderate = exponents.iter().all(|exponent| exponent.abs() <= 500);
        let factors: Vec<_> = exponents.iter().map(|&e| power_of_two(e.clamp(-500, 500))).collect();
        for entries in self.parts() {
            for (i, row) in entries.chunks_mut(exponents.len()).enumerate() {
                if is_moderate {
                    let scaled = |a: T, other: f64| T::from_c64(a.to_c64() * (factors[i] * other));
                    row.iter_mut().zip(&factors).for_each(|(a, &other)| *a = scaled(*a, other));
                } else {
                    let scaled = |a: T, other: i64| a.times_power_of_two(exponents[i] + other);
                    row.iter_mut().zip(exponents).for_each(|(a, &other)| *a = scaled(*a, other));
                }
            }
        }
        let most = exponents.iter().copied().max().unwrap_or(0);
        self.radius = up(self.radius.times_power_of_two(2 * most) + TINY);
        self.factor = self.factor.shifted(-exponents.iter().sum::<i64>());
    }
}
