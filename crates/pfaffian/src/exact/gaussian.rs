//! Complex matrices with rational parts, skew or not, from their images modulo primes.

use ndarray::{Array2, ArrayView2};
use num_complex::Complex;
use num_traits::{One, Pow, Zero};

use crate::base::{BigInt, BigRational, Context, Error, ErrorKind, Quantity, Result, allocate};
use crate::modular::{log2_norm, reconstruct_gaussian};
use crate::ring::Modular;
use crate::ring::divisors::{fraction, include};

/// Computes a quantity of a matrix modulo a prime, as a list.
pub(crate) trait Image:
    Fn(&Modular, ArrayView2<'_, u64>, Quantity) -> Result<Vec<u64>> + Sync
{
}

impl<F: Fn(&Modular, ArrayView2<'_, u64>, Quantity) -> Result<Vec<u64>> + Sync> Image for F {}

/// Any quantity of the valid matrix with these real and imaginary `parts`, as a list.
pub(crate) fn of_fractions(
    context: &Context,
    parts: [ArrayView2<'_, BigRational>; 2],
    quantity: Quantity,
    image: &dyn Image,
) -> Result<Vec<Complex<BigRational>>> {
    let (n, mut common) = (parts[0].nrows(), BigInt::one());
    parts.iter().flatten().for_each(|entry| include(&mut common, entry.denom()));
    let [re, im] = parts.map(|part| {
        allocate::from_fn(n, n, |i, j| &common / part[[i, j]].denom() * part[[i, j]].numer())
    });
    let parts = [re?, im?];
    let (numerators, divisor) = match quantity {
        Quantity::Inverse => inverse(context, &parts, &common, image)?,
        _ => (of_integers(context, &parts, quantity, image)?, BigInt::one()),
    };
    let degree = |k: usize| match quantity {
        Quantity::Pfaffian => n / 2,
        Quantity::PfaffianAdjugate => (n / 2).saturating_sub(1),
        Quantity::PfaffianPolynomial | Quantity::Charpoly => k,
        Quantity::Det => n,
        Quantity::Adjugate => n - 1,
        Quantity::Inverse => 0,
    };
    context.map(numerators.len(), 100 * n * n, &|k| {
        context.report(k + 1, numerators.len())?;
        let divisor = Pow::pow(&common, degree(k)) * &divisor;
        let part = |numerator: &BigInt| fraction(numerator.clone(), divisor.clone());
        Ok(Complex::new(part(&numerators[k].re), part(&numerators[k].im)))
    })
}

/// For a valid matrix, and any quantity but the inverse.
pub(crate) fn of_integers(
    context: &Context,
    parts: &[Array2<BigInt>; 2],
    quantity: Quantity,
    image: &dyn Image,
) -> Result<Vec<Complex<BigInt>>> {
    // Hadamard's bound. With 1 added to each row's norm, it holds for sums of minors too.
    let row_bits = |i: usize| match log2_norm(parts.iter().flat_map(|part| part.row(i))) {
        bits if matches!(quantity, Quantity::Pfaffian | Quantity::Det) => bits,
        bits => bits.max(0.0) + 1.0,
    };
    let is_skew = quantity.is_of_skew_matrix();
    let bits = (0..parts[0].nrows()).map(row_bits).sum::<f64>() / if is_skew { 2.0 } else { 1.0 };
    reconstruct_gaussian(context, parts, bits, &|ring, a| image(ring, a, quantity))
}

/// The numerators and the real denominator of the inverse of `parts / common`.
fn inverse(
    context: &Context,
    parts: &[Array2<BigInt>; 2],
    common: &BigInt,
    image: &dyn Image,
) -> Result<(Vec<Complex<BigInt>>, BigInt)> {
    let det = of_integers(context, parts, Quantity::Det, image)?.remove(0);
    if det.is_zero() {
        let message = "the matrix is singular: its determinant is zero";
        return Err(Error::new(ErrorKind::Singular, message));
    }
    let (adjugate, factor) =
        (of_integers(context, parts, Quantity::Adjugate, image)?, det.conj() * common);
    Ok((adjugate.iter().map(|entry| entry * &factor).collect(), det.norm_sqr()))
}
