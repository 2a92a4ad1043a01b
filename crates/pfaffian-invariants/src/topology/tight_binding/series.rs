//! H(k) at many momenta, as one real matrix product.
//!
//! H(k) = Σ cos(k·R)·(T + T†) + sin(k·R)·i·(T − T†), and the real matrix Re H + Im H holds all of a
//! Hermitian H, as its symmetric and its skew part.

use std::collections::BTreeSet;

use ndarray::Array2;
use num_complex::Complex64;

use super::terms::{Terms, Vector};
use crate::linalg::{self, Matrix};
use crate::topology::zone::{self, PI, Point};

/// The matrices that are evaluated at once should have about this many entries at most.
const BATCH_ENTRIES: usize = 1 << 22;

pub(super) struct Series {
    pub(super) orbitals: usize,
    /// The components that the vectors have along each axis, in order.
    steps: [Vec<i32>; 3],
    /// Where each vector's components are in those.
    places: Vec<[usize; 3]>,
    /// For each vector, a row for its cosine and one for its sine.
    coefficients: Array2<f64>,
}

impl Series {
    pub(super) fn new(terms: &Terms) -> Self {
        let n = terms.orbitals;
        let mut coefficients = Vec::with_capacity(2 * terms.halves.len() * n * n);
        for hopping in terms.halves.values() {
            let pairs = || hopping.iter().zip(hopping.t());
            coefficients.extend(pairs().map(|(a, b)| (a.re + b.re) + (a.im - b.im)));
            coefficients.extend(pairs().map(|(a, b)| (a.re - b.re) - (a.im + b.im)));
        }
        let coefficients = Array2::from_shape_vec((2 * terms.halves.len(), n * n), coefficients);
        let steps = [0, 1, 2].map(|axis| {
            Vec::from_iter(terms.halves.keys().map(|vector| vector[axis]).collect::<BTreeSet<_>>())
        });
        let place = |vector: &Vector| {
            [0, 1, 2].map(|axis| steps[axis].partition_point(|&step| step < vector[axis]))
        };
        Self {
            orbitals: n,
            places: terms.halves.keys().map(place).collect(),
            steps,
            coefficients: coefficients.expect("each term has two rows"),
        }
    }

    pub(super) fn at(&self, points: &[Point]) -> Vec<Matrix> {
        let n = self.orbitals;
        let mut waves = Array2::zeros((points.len(), 2 * self.places.len()));
        for (point, mut row) in points.iter().zip(waves.rows_mut()) {
            // Many vectors share each step along an axis.
            let phases = [0, 1, 2].map(|axis| {
                self.steps[axis].iter().map(|&step| phase(point[axis], step)).collect::<Vec<_>>()
            });
            for (r, &[x, y, z]) in self.places.iter().enumerate() {
                let wave = phases[0][x] * phases[1][y] * phases[2][z];
                (row[2 * r], row[2 * r + 1]) = (wave.re, wave.im);
            }
        }
        let packed = linalg::product(waves.view(), self.coefficients.view());
        let unpack = |m: &[f64]| {
            let entry = |(i, j): (usize, usize)| {
                Complex64::new(m[i * n + j] + m[j * n + i], m[i * n + j] - m[j * n + i]) * 0.5
            };
            Matrix::from_shape_fn((n, n), entry)
        };
        packed.as_slice().expect("a product is stored by rows").chunks(n * n).map(unpack).collect()
    }

    /// H at each of any number of points, with few of them in memory at a time.
    pub(super) fn each(&self, points: &[Point]) -> impl Iterator<Item = Matrix> {
        points.chunks(self.batch()).flat_map(|points| self.at(points))
    }

    /// How many points are best evaluated at once.
    pub(super) fn batch(&self) -> usize {
        (BATCH_ENTRIES / self.orbitals.pow(2).max(self.places.len())).clamp(1, 256)
    }
}

/// exp(i·k·step), with the angle exact modulo 2π however long the step.
fn phase(k: i64, step: i32) -> Complex64 {
    let angle = (k.wrapping_mul(step.into()).wrapping_add(PI) & (2 * PI - 1)) - PI;
    Complex64::cis(zone::radians(angle))
}
