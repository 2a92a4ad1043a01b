//! Exact results for complex numbers with rational parts.

use ndarray::{Array2, ArrayView2};
use num_complex::Complex;
use num_traits::{One, Pow, Zero};

use super::skewness::SKEW_HERMITIAN;
use super::{Options, validate};
use crate::base::{
    Algorithm, BigInt, BigRational, Error, ErrorKind, Quantity, Result, Triangle, allocate,
};
use crate::modular::{log2_norm, reconstruct_gaussian};
use crate::ring::Rationals;
use crate::ring::divisors::{fraction, include};

impl Options {
    /// Any quantity of the matrix with these real and imaginary parts, as a list, for the front ends.
    #[doc(hidden)]
    pub fn gaussian_list(
        &self,
        parts: [ArrayView2<'_, BigRational>; 2],
        quantity: Quantity,
    ) -> Result<Vec<Complex<BigRational>>> {
        let n = validate::square(self, parts[0])?;
        let [re, im] = parts.map(|part| match quantity.is_of_skew_matrix() {
            true => validate::skew_in(self, &Rationals, part),
            false => Ok(part.into()),
        });
        if let (Ok(_), Some((i, j))) = (&re, im.as_ref().err().and_then(Error::entry))
            && self.trust.is_none()
            && parts[1] == parts[1].t()
        {
            return Err(validate::not_skew(i, j, SKEW_HERMITIAN.into()));
        }
        let (parts, mut common) = ([re?, im?], BigInt::one());
        parts.iter().flatten().for_each(|entry| include(&mut common, entry.denom()));
        let [re, im] = parts.map(|part| {
            allocate::from_fn(n, n, |i, j| &common / part[[i, j]].denom() * part[[i, j]].numer())
        });
        let parts = [re?, im?];
        let (numerators, divisor) = match quantity {
            Quantity::Inverse => inverse(self, &parts, &common)?,
            _ => (of_integers(self, &parts, quantity)?, BigInt::one()),
        };
        let degree = |k: usize| match quantity {
            Quantity::Pfaffian => n / 2,
            Quantity::PfaffianAdjugate => (n / 2).saturating_sub(1),
            Quantity::PfaffianPolynomial | Quantity::Charpoly => k,
            Quantity::Det => n,
            Quantity::Adjugate => n - 1,
            Quantity::Inverse => 0,
        };
        self.context.map(numerators.len(), 100 * n * n, &|k| {
            self.context.report(k + 1, numerators.len())?;
            let divisor = Pow::pow(&common, degree(k)) * &divisor;
            let part = |numerator: &BigInt| fraction(numerator.clone(), divisor.clone());
            Ok(Complex::new(part(&numerators[k].re), part(&numerators[k].im)))
        })
    }
}

/// For a valid matrix, and any quantity but the inverse.
pub(super) fn of_integers(
    options: &Options,
    parts: &[Array2<BigInt>; 2],
    quantity: Quantity,
) -> Result<Vec<Complex<BigInt>>> {
    // Hadamard's bound. With 1 added to each row's norm, it holds for sums of minors too.
    let row_bits = |i: usize| match log2_norm(parts.iter().flat_map(|part| part.row(i))) {
        bits if matches!(quantity, Quantity::Pfaffian | Quantity::Det) => bits,
        bits => bits.max(0.0) + 1.0,
    };
    let is_skew = quantity.is_of_skew_matrix();
    let bits = (0..parts[0].nrows()).map(row_bits).sum::<f64>() / if is_skew { 2.0 } else { 1.0 };
    let mut each = Options { context: options.context.sequential().silent(), ..options.clone() };
    each.trust = is_skew.then_some(Triangle::Upper);
    if each.algorithm == Algorithm::Multimodular {
        each.algorithm = Algorithm::Auto;
    }
    reconstruct_gaussian(&options.context, parts, bits, &|ring, a| each.list_in(ring, a, quantity))
}

/// The numerators and the real denominator of the inverse of `parts / common`.
fn inverse(
    options: &Options,
    parts: &[Array2<BigInt>; 2],
    common: &BigInt,
) -> Result<(Vec<Complex<BigInt>>, BigInt)> {
    let det = of_integers(options, parts, Quantity::Det)?.remove(0);
    if det.is_zero() {
        let message = "the matrix is singular: its determinant is zero";
        return Err(Error::new(ErrorKind::Singular, message));
    }
    let (adjugate, factor) =
        (of_integers(options, parts, Quantity::Adjugate)?, det.conj() * common);
    Ok((adjugate.iter().map(|entry| entry * &factor).collect(), det.norm_sqr()))
}
