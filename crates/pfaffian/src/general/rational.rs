//! Fractions, by way of integers. With D the diagonal matrix that clears each row, and B = D·A:
//!
//! ```text
//! det A = det B / det D,    adj A = adj B · D / det D,    det(t·I − A) = det(t·D − B) / det D
//! ```

use ndarray::{Array2, ArrayView2};
use num_traits::{One, Signed, Zero};

use super::{determinant_from, singular};
use crate::base::{BigInt, BigRational, Context, Quantity, Result, allocate};
use crate::ring::Integers;
use crate::ring::divisors::{gcd, include};

/// B and D.
pub(crate) struct ClearedRows {
    pub matrix: Array2<BigInt>,
    pub denominators: Vec<BigInt>,
}

impl ClearedRows {
    /// If `is_uniform`, D is a multiple of I.
    pub(crate) fn new(a: ArrayView2<'_, BigRational>, is_uniform: bool) -> Result<Self> {
        let n = a.nrows();
        let multiple = |mut all: BigInt, denominator: &BigInt| {
            include(&mut all, denominator);
            all
        };
        let of_row = |i| a.row(i).iter().map(BigRational::denom).fold(BigInt::one(), multiple);
        let mut d: Vec<_> = (0..n).map(of_row).collect();
        if is_uniform {
            d = vec![d.iter().fold(BigInt::one(), multiple); n];
        }
        let matrix =
            allocate::from_fn(n, n, |i, j| a[[i, j]].numer() * (&d[i] / a[[i, j]].denom()))?;
        Ok(Self { matrix, denominators: d })
    }

    /// The answer for A from that for B. The inverse takes the adjugate, and the polynomial takes
    /// det(t·I − B) for a uniform D.
    pub(crate) fn restore(
        &self,
        context: &Context,
        quantity: Quantity,
        mut numerators: Vec<BigInt>,
    ) -> Result<Vec<BigRational>> {
        let d = &self.denominators;
        let denominator = match quantity {
            Quantity::Inverse => determinant_from(&Integers, self.matrix.view(), &numerators),
            _ => d.iter().product(),
        };
        if quantity == Quantity::Charpoly {
            (0..d.len()).for_each(|k| numerators[k] *= d[k..].iter().product::<BigInt>());
        } else if quantity.is_matrix() {
            numerators.iter_mut().zip(d.iter().cycle()).for_each(|(entry, d)| *entry *= d);
        }
        over(context, numerators, denominator)
    }
}

/// Each numerator over the one denominator, in lowest terms.
pub(crate) fn over(
    context: &Context,
    numerators: Vec<BigInt>,
    denominator: BigInt,
) -> Result<Vec<BigRational>> {
    if denominator.is_zero() {
        return Err(singular());
    }
    // Whatever divides a numerator and the denominator divides this, which is mostly short. So there
    // is one long gcd, and not one for each entry.
    let nonzero = numerators.iter().filter(|numerator| !numerator.is_zero());
    let mut product = BigInt::one();
    for (done, numerator) in nonzero.enumerate() {
        context.report(done, 2 * numerators.len())?;
        product = product * numerator % &denominator;
    }
    let shared = gcd(&product, &denominator);

    let total = numerators.len();
    let fraction = |(done, numerator): (usize, BigInt)| {
        context.report(total + done, 2 * total)?;
        if numerator.is_zero() {
            return Ok(BigRational::zero());
        }
        let divisor = gcd(&numerator, &shared) * denominator.signum();
        Ok(BigRational::new_raw(numerator / &divisor, &denominator / divisor))
    };
    numerators.into_iter().enumerate().map(fraction).collect()
}
