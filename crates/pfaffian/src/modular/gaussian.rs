//! Gaussian integers from two real images for each prime p ≡ 1 mod 4. There −1 has a root r, and with
//! u and v the images of x + i·y for i = r and i = −r,
//!
//! ```text
//! x = (u + v) / 2,    y = (u − v) / (2·r).
//! ```

use ndarray::{Array2, ArrayView2};
use num_complex::Complex;

use super::{Limbs, MAX_BITS, reconstruct};
use crate::base::{BigInt, Context, Error, ErrorKind, Result, Ring, allocate, reciprocal};
use crate::ring::Modular;

/// Polynomials in the entries of a matrix, modulo a prime.
type Image<'a> = dyn Fn(&Modular, ArrayView2<'_, u64>) -> Result<Vec<u64>> + Sync + 'a;

/// Their values, of modulus at most 2^`bits`, for the square matrix with these real and imaginary `parts`.
pub(crate) fn reconstruct_gaussian(
    context: &Context,
    parts: &[Array2<BigInt>; 2],
    bits: f64,
    image: &Image<'_>,
) -> Result<Vec<Complex<BigInt>>> {
    if bits > MAX_BITS / 2.0 {
        let message = format!(
            "the result may have {bits:.0} bits, and complex numbers are limited to {}; use floats",
            MAX_BITS / 2.0
        );
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    let (n, limbs) = (parts[0].nrows(), [Limbs::new(&parts[0])?, Limbs::new(&parts[1])?]);
    let work = 2000 + n * n * (20 + n / 8) + limbs[0].len();
    let mut values = reconstruct(context, bits, work, &|prime| {
        let (ring, p) = (prime.ring(), u64::from(prime.get()));
        let Some(root) = prime.imaginary_unit() else { return Ok(None) };
        let [mut re, mut im] = [allocate::zeroed(n * n)?, allocate::zeroed(n * n)?];
        limbs[0].reduce(prime, &mut re);
        limbs[1].reduce(prime, &mut im);
        let at = |unit: u64| {
            let entry = |k: usize| u64::from(prime.canonical(re[k] + unit as f64 * im[k]));
            image(&ring, allocate::from_fn(n, n, |i, j| entry(i * n + j))?.view())
        };
        let (half, quotient) = (p.div_ceil(2), reciprocal(&ring, &ring.add(&root, &root))?);
        let pairs = at(root)?.into_iter().zip(at(p - root)?).flat_map(|(u, v)| {
            [ring.mul(&ring.add(&u, &v), &half), ring.mul(&ring.sub(&u, &v), &quotient)]
        });
        Ok(Some(pairs.map(|residue| residue as u32).collect()))
    })?
    .into_iter();
    Ok(std::iter::from_fn(|| Some(Complex::new(values.next()?, values.next()?))).collect())
}
