//! The factor R of a band matrix A = Q·R, by Householder reflections, in place.
//!
//! LU with row pivoting takes half the time, but its entries can grow exponentially in the band's
//! width, and a ring of rings makes them do so. Q is not kept.

use super::stored::Stored;

/// Beside its column's length a smaller entry changes nothing, and it would decay into slow
/// subnormal numbers.
const NEGLIGIBLE: f64 = f64::EPSILON * f64::EPSILON;

pub(super) struct BandQr<'a> {
    a: Stored<'a>,
    /// One past the last column of each row that may not be zero.
    ends: Vec<usize>,
}

impl<'a> BandQr<'a> {
    /// For entries of order 1. `None` if a diagonal entry of R is zero, or its square underflows.
    pub(super) fn new(mut a: Stored<'a>) -> Option<Self> {
        let mut ends: Vec<usize> = (0..a.n).map(|i| a.after(i).end).collect();
        let (mut reflector, mut sums) = (Vec::new(), Vec::new());
        for k in 0..a.n {
            let column = (k..a.after(k).end).map(|i| (i, a.data[a.index(i, k)]));
            let length = column.clone().map(|(_, x)| x * x).sum::<f64>().sqrt();
            if length == 0.0 {
                return None;
            }
            reflector.clear();
            reflector.extend(column.filter(|&(i, x)| i == k || x.abs() > NEGLIGIBLE * length));
            if reflector.len() == 1 {
                continue;
            }
            let length = length.copysign(reflector[0].1);
            reflector[0].1 += length;
            let factor = -1.0 / (length * reflector[0].1);

            let end = reflector.iter().map(|&(i, _)| ends[i]).max().unwrap_or(k);
            sums.clear();
            sums.resize(end - k, 0.0);
            for &(i, w) in &reflector {
                add_multiple(&mut sums, w, &a.data[a.index(i, k)..]);
            }
            for &(i, w) in &reflector {
                let start = a.index(i, k);
                add_multiple(&mut a.data[start..], factor * w, &sums);
                ends[i] = end;
            }
        }
        Some(Self { a, ends })
    }

    pub(super) fn size(&self) -> usize {
        self.a.n
    }

    /// Row k of R, from the diagonal on.
    fn row(&self, k: usize) -> &[f64] {
        &self.a.data[self.a.index(k, k)..self.a.index(k, self.ends[k])]
    }

    pub(super) fn ln_abs_determinant(&self) -> f64 {
        (0..self.a.n).map(|k| self.row(k)[0].abs().ln()).sum()
    }

    /// `x ← R⁻¹·x`.
    pub(super) fn solve(&self, x: &mut [f64]) {
        for k in (0..self.a.n).rev() {
            let row = self.row(k);
            let known: f64 = row[1..].iter().zip(&x[k + 1..]).map(|(r, x)| r * x).sum();
            x[k] = (x[k] - known) / row[0];
        }
    }

    /// `x ← R⁻ᵀ·x`.
    pub(super) fn solve_transposed(&self, x: &mut [f64]) {
        for k in 0..self.a.n {
            let (row, known) = (self.row(k), x[k] / self.row(k)[0]);
            x[k] = known;
            add_multiple(&mut x[k + 1..], -known, &row[1..]);
        }
    }
}

/// `target += factor · source`, as far as the shorter goes.
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(sum, x)| *sum += factor * x);
}
