//! An O(n) test of whether G is still the inverse of S.
//!
//! Keep y = S·z for a fixed scattered z. Both matrices are skew, so x = G·w must have y·x = −z·w.
//! The miss is a random sample of the residual S·x − w, for the very vector that is about to be used.

use ndarray::ArrayView2;
use pfaffian_kernel::simd::dispatch;

use super::sums::{Pass, Sums, norm};
use crate::base::{Number, scramble};

/// A backward error, in units of ε, that a new factorization would hardly improve on.
const FRESH_DRIFT: f64 = 256.0;

#[derive(Clone)]
pub(super) struct Probe<T> {
    z: Vec<T>,
    y: Vec<T>,
    /// A typical singular value of S.
    scale: f64,
    /// The norms of the rows of S at the last factorization.
    row_norms: Vec<f64>,
}

impl<T: Number> Probe<T> {
    pub(super) fn new(n: usize) -> Self {
        let z = (0..n as u64).map(|i| T::from_f64(scramble::signed_unit(i))).collect();
        Self { z, y: vec![T::zero(); n], scale: 0.0, row_norms: vec![0.0; n] }
    }

    /// Starts afresh from S = D·A·D.
    pub(super) fn reset(&mut self, a: ArrayView2<'_, T>, scaling: &super::Scaling) {
        let mut column = vec![T::zero(); self.z.len()];
        self.y.fill(T::zero());
        for (j, source) in a.columns().into_iter().enumerate() {
            column.iter_mut().zip(source).for_each(|(entry, &value)| *entry = value);
            scaling.apply(&mut column, Some(j));
            self.row_norms[j] = norm(&column);
            T::add_multiple(&mut self.y, self.z[j], &column);
        }
        self.measure();
    }

    /// Follows S as it gains u·vᵀ − v·uᵀ.
    pub(super) fn add_pair(&mut self, u: &[T], v: &[T]) {
        T::add_multiple(&mut self.y, T::dot(v, &self.z), u);
        T::add_multiple(&mut self.y, -T::dot(u, &self.z), v);
        self.measure();
    }

    /// Follows S as its row `i` gains `change`.
    pub(super) fn add_to_row(&mut self, i: usize, change: &[T]) {
        self.y[i] += T::dot(change, &self.z);
        T::add_multiple(&mut self.y, -self.z[i], change);
        self.measure();
    }

    fn measure(&mut self) {
        self.scale = norm(&self.y) / (self.y.len() as f64).sqrt();
    }

    pub(super) fn scale(&self) -> f64 {
        self.scale
    }

    /// Whether row `i` with this norm is on the scale that it was factorized at.
    pub(super) fn is_usual_norm(&self, i: usize, norm: f64) -> bool {
        let slack = T::EPSILON_F64.powf(0.2);
        (slack..=1.0 / slack).contains(&(norm / self.row_norms[i]))
    }

    /// Whether G, with this backward error, can gain a term of this norm. A large term means that
    /// the new matrix is nearly singular, which magnifies the errors in the ratio.
    pub(super) fn can_absorb(&self, norm: f64, drift: f64) -> bool {
        let (n, magnification) = (self.z.len() as f64, norm * self.scale);
        // The estimate is about ten times the error in the Pfaffian, so this keeps half its digits.
        let allowed = 16.0 * T::EPSILON_F64.sqrt();
        let is_as_good_as_new = drift <= FRESH_DRIFT * T::EPSILON_F64;
        magnification <= n / T::EPSILON_F64.sqrt()
            && (is_as_good_as_new || drift * magnification / n.sqrt() <= allowed)
    }

    /// The sums of row `i` with column `i` of G, and the backward error of that column.
    pub(super) fn sums(&self, i: usize, row: &[T], column: &[T]) -> (Sums<T>, f64) {
        let sums = dispatch(Pass { b: row, g: column, y: &self.y });
        let drift = self.relative(sums.y_dot_g + self.z[i], sums.g_norm);
        (sums, drift)
    }

    /// The backward error of x = G·w.
    pub(super) fn drift(&self, w: &[T], x: &[T]) -> f64 {
        self.relative(T::dot(&self.y, x) + T::dot(&self.z, w), norm(x))
    }

    fn relative(&self, miss: T, norm: f64) -> f64 {
        let size = self.scale * norm;
        if miss.is_finite() && size.is_normal() { miss.magnitude() / size } else { f64::INFINITY }
    }

    /// Whether a backward error is small enough to go on with. It rises with n even in a new G, and
    /// so does the price of a refresh.
    pub(super) fn tolerates(&self, drift: f64) -> bool {
        let n = self.z.len();
        let units = if size_of::<T::Real>() == 4 { 1024 } else { (n * (n / 2).min(64)).max(512) };
        drift <= units as f64 * T::EPSILON_F64
    }
}
