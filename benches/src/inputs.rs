//! Seeded matrices, most with a known Pfaffian.

#[path = "../../crates/pfaffian/tests/common/mod.rs"]
mod families;
#[path = "../../crates/pfaffian/tests/common/lattices.rs"]
pub mod lattices;
#[path = "../../crates/pfaffian/tests/common/structured.rs"]
pub mod structured;

use ndarray::{Array2, ShapeBuilder};
use pfaffian::{Float, Scaled};
use rand::seq::SliceRandom;

/// |actual / expected − 1|.
pub fn relative_error<T: Float>(actual: Scaled<T>, expected: Scaled<T>) -> f64 {
    families::relative_error(actual, expected)
}

/// The precision of `T`.
pub fn epsilon<T: Float>() -> f64 {
    families::epsilon::<T>()
}

/// A column-major skew matrix with independent entries, scaled so that its Pfaffian is near 1, since
/// the peers' plain routines would overflow.
pub fn random<T: Float>(seed: u64, n: usize) -> Array2<T> {
    let scale = (3.0 * std::f64::consts::E / (n * T::PARTS) as f64).sqrt();
    let mut a = Array2::zeros((n, n).f());
    a.assign(&(families::random_skew::<T>(&mut families::seeded(seed), n) * T::from_f64(scale)));
    a
}

/// Ones on a random pairing, plus dense noise. Its pivots lie in random rows, as those of [`random`]
/// do, but are all near 1, so the peers' running product fits single precision.
pub fn noisy_pairing<T: Float>(seed: u64, n: usize) -> Array2<T> {
    let mut a = random::<T>(seed, n) * T::from_f64(0.1);
    let mut order: Vec<usize> = (0..n).collect();
    order.shuffle(&mut families::seeded(seed));
    for pair in order.chunks_exact(2) {
        (a[[pair[0], pair[1]]], a[[pair[1], pair[0]]]) = (T::one(), -T::one());
    }
    a
}

/// Q·B·Qᵀ for a random unitary Q and 2×2 blocks of `values` in B, and its Pfaffian.
pub fn planted<T: Float>(seed: u64, values: &[T]) -> (Array2<T>, Scaled<T>) {
    families::planted(&mut families::seeded(seed), values)
}

/// A matrix on which the recursions stay accurate, and its Pfaffian.
pub fn well_behaved<T: Float>(seed: u64, n: usize) -> (Array2<T>, Scaled<T>) {
    families::well_behaved(&mut families::seeded(seed), n)
}
