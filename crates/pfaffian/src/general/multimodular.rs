//! Integer results from LU or Hessenberg modulo primes, up to Hadamard's bound, so they are proved.
//!
//! With r_i the Euclidean norm of row i of B:
//!
//! ```text
//! |det B| ≤ ∏ r_i,    |adj B| ≤ ∏ max(r_i, 1),    |coefficient of det(t·D − B)| ≤ ∏ (r_i + d_i)
//! ```
//!
//! The last holds because no coefficient exceeds the largest value on the unit circle. Both methods
//! are right at any rank, so only a prime that divides det D is passed over. For entries of b bits
//! the cost is O(n³) for each of n·(b + log₂ n / 2) / 24 primes.

use ndarray::ArrayView2;

use super::small_field;
use crate::base::{BigInt, Context, Quantity, Result, allocate};
use crate::modular::{Limbs, MAX_BITS, Prime, log2_norm, reconstruct};

/// Whether this is faster than the methods without division, for entries of so many words.
pub(crate) fn is_fastest(n: usize, words: usize) -> bool {
    // Set by the `charpoly --sweep` benchmark. Residues of very long entries cost n³·words², which
    // outgrows Berkowitz's n⁵·words^1.5.
    let (n, words) = (n as f64, words as f64);
    let least = if words <= 1.0 { 5.0 } else { 8.0 * (words / 512.0).max(1.0).powf(0.25) };
    n >= least && 64.0 * (words + 1.0) * n < MAX_BITS
}

/// The determinant or adjugate of B, or det(t·D − B). D is diagonal and positive, and I by default.
pub(crate) fn solve(
    context: &Context,
    b: ArrayView2<'_, BigInt>,
    d: Option<&[BigInt]>,
    quantity: Quantity,
) -> Result<Vec<BigInt>> {
    let n = b.nrows();
    let bits = |(i, row)| {
        let norm: f64 = log2_norm(row);
        if quantity != Quantity::Charpoly {
            return norm.max(0.0);
        }
        let diagonal = d.map_or(0.0, |d| log2_norm([&d[i]]));
        norm.max(diagonal) + (1.0 + (-(norm - diagonal).abs()).exp2()).log2()
    };
    let bits = b.rows().into_iter().enumerate().map(bits).sum();
    let (entries, denominators) = (Limbs::new(b)?, d.map(Limbs::new).transpose()?);
    let each = context.sequential().silent();
    let image = |prime: Prime| {
        let mut a = allocate::filled(n, n, 0.0)?;
        entries.reduce(prime, a.as_slice_mut().expect("it is row-major"));
        let mut factor = 1.0;
        if let Some(denominators) = &denominators {
            let mut d = vec![0.0; n];
            denominators.reduce(prime, &mut d);
            for (mut row, d) in a.rows_mut().into_iter().zip(d) {
                let Some(inverse) = prime.invert(d) else { return Ok(None) };
                row.mapv_inplace(|entry| prime.reduce(entry * inverse));
                factor = prime.reduce(factor * d);
            }
        }
        let residues = small_field::solve(&each, prime, a, quantity)?;
        Ok(Some(residues.iter().map(|residue| prime.canonical(residue * factor)).collect()))
    };
    reconstruct(context, bits, (n + 20).saturating_pow(3) / 5, &image)
}
