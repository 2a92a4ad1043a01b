//! The invariants against known answers and independent oracles.

mod bdg;
mod characteristic;
mod diii;
mod euler;
mod growth;
mod localizer;
mod majorana;
mod matchings;
mod tight_binding;
mod wannier90;
mod z2;

use ndarray::Array2;
use num_complex::Complex64;
use pfaffian_invariants::{Error, ErrorKind, Result};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

type Matrix = Array2<Complex64>;

fn seeded(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

#[track_caller]
fn expect_error<T: std::fmt::Debug>(result: Result<T>, kind: ErrorKind) -> Error {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error
}

#[track_caller]
fn expect_invalid<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    let message = expect_error(result, ErrorKind::InvalidArgument).to_string();
    assert!(message.contains(cause), "{message}");
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

fn adjoint(a: &Matrix) -> Matrix {
    a.t().mapv(|z| z.conj())
}

/// A product of random reflections, with complex normals unless `imaginary` is zero.
fn random_unitary(n: usize, imaginary: f64, rng: &mut SmallRng) -> Matrix {
    (0..n).fold(Matrix::eye(n), |product, _| {
        let mut part = || rng.random_range(-1.0..1.0);
        let v = Matrix::from_shape_fn((n, 1), |_| Complex64::new(part(), imaginary * part()));
        let square: f64 = v.iter().map(|z| z.norm_sqr()).sum();
        &product - product.dot(&v).dot(&adjoint(&v)) * (2.0 / square)
    })
}

fn rotate(h: &Matrix, unitary: &Matrix) -> Matrix {
    unitary.dot(h).dot(&adjoint(unitary))
}

fn dense(n: usize, entries: &[(usize, usize, f64)]) -> Array2<f64> {
    let mut matrix = Array2::zeros((n, n));
    entries.iter().for_each(|&(i, j, x)| matrix[[i, j]] += x);
    matrix
}
