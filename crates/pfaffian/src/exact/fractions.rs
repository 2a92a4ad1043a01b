//! Fractions, by way of integers. For a number c and a diagonal D that make B = c·D·A·D integral,
//!
//! ```text
//! pf A = pf B / (cᵐ·det D),    Padj A = c·D·Padj(B)·D / (cᵐ·det D),    m = n/2
//! ```
//!
//! A common denominator c suits entries that share their denominators, and D those that do not.
//! Whichever makes the divisor shorter is used. The polynomial admits only c.

use ndarray::{Array2, ArrayView2};
use num_traits::{One, Pow, ToPrimitive};

use super::pattern::Pattern;
use super::{skew_matrix, upper_places};
use crate::base::{BigInt, BigRational, Context, Quantity, Result};
use crate::ring::Integers;
use crate::ring::divisors::{fraction, gcd, include};

/// A common denominator up to this length is taken without a look at the alternative.
const SHORT_BITS: u64 = 16;

/// c and D.
pub(crate) struct Denominators {
    common: BigInt,
    rows: Option<Vec<BigInt>>,
}

impl Denominators {
    /// Gives B too.
    pub(crate) fn clear(
        a: ArrayView2<'_, BigRational>,
        pattern: &Pattern,
    ) -> Result<(Self, Array2<BigInt>)> {
        let (common, rows) = scales(a, pattern);
        let entry = |(i, j): (usize, usize)| {
            let (top, bottom) = (a[[i, j]].numer(), a[[i, j]].denom());
            match (&rows, common.to_i32(), top.to_i32(), bottom.to_i32()) {
                (Some(d), ..) => &d[i] * &d[j] / bottom * top,
                (_, Some(c), Some(top), Some(bottom)) => {
                    (i64::from(c / bottom) * i64::from(top)).into()
                }
                _ => &common / bottom * top,
            }
        };
        let matrix =
            skew_matrix(&Integers, pattern.n, pattern.places().map(|place| (place, entry(place))))?;
        Ok((Self { common, rows }, matrix))
    }

    /// The answer for A from that for B.
    pub(crate) fn restore(
        self,
        context: &Context,
        quantity: Quantity,
        n: usize,
        mut numerators: Vec<BigInt>,
    ) -> Result<Vec<BigRational>> {
        let Self { common, rows } = self;
        let is_adjugate = quantity == Quantity::PfaffianAdjugate;
        let mut divisor = Pow::pow(&common, (n / 2).saturating_sub(is_adjugate.into()));
        if let Some(mut d) = rows {
            if let [numerator] = &mut numerators[..]
                && !is_adjugate
            {
                // A gcd is quadratic, so one for each factor is quicker than one for their product.
                for factor in &mut d {
                    let shared = gcd(numerator, factor);
                    *numerator /= &shared;
                    *factor /= shared;
                }
                return Ok(vec![BigRational::new_raw(numerators.remove(0), d.iter().product())]);
            }
            divisor = d.iter().product();
            for (x, (i, j)) in numerators.iter_mut().zip(upper_places(n)).filter(|_| is_adjugate) {
                *x *= &d[i] * &d[j];
            }
        }
        context.map(numerators.len(), 10 * divisor.bits() as usize, &|k| {
            if numerators.len() > 1 {
                context.report(k + 1, numerators.len())?;
            }
            let is_polynomial = quantity == Quantity::PfaffianPolynomial;
            let divisor = if is_polynomial { Pow::pow(&common, k) } else { divisor.clone() };
            Ok(fraction(numerators[k].clone(), divisor))
        })
    }
}

/// c and D, of which one is trivial.
fn scales(a: ArrayView2<'_, BigRational>, pattern: &Pattern) -> (BigInt, Option<Vec<BigInt>>) {
    let (mut common, mut rival) = (BigInt::one(), None);
    for place in pattern.places() {
        include(&mut common, a[place].denom());
        if common.bits() > SHORT_BITS && pattern.quantity != Quantity::PfaffianPolynomial {
            let (bits, d) = rival.get_or_insert_with(|| {
                let d = row_scales(a, pattern);
                (d.iter().map(|d| d.bits() - 1).sum::<u64>(), d)
            });
            if (common.bits() - 1) * (pattern.n / 2) as u64 > *bits {
                return (BigInt::one(), Some(std::mem::take(d)));
            }
        }
    }
    (common, None)
}

/// Each row takes what the earlier ones leave of its denominators. Rows with many come last, so that
/// they take what they share with the others.
fn row_scales(a: ArrayView2<'_, BigRational>, pattern: &Pattern) -> Vec<BigInt> {
    let mut weights = vec![0; pattern.n];
    for (i, j) in pattern.places() {
        weights[i] += a[[i, j]].denom().bits() - 1;
        weights[j] += a[[i, j]].denom().bits() - 1;
    }
    let mut order: Vec<_> = (0..pattern.n).collect();
    order.sort_by_key(|&row| weights[row]);
    let mut d = vec![BigInt::one(); pattern.n];
    for (place, &i) in order.iter().enumerate() {
        for &j in &order[..place] {
            let bottom = a[[i.min(j), i.max(j)]].denom();
            if !bottom.is_one() {
                let left = bottom / gcd(bottom, &d[j]);
                include(&mut d[i], &left);
            }
        }
    }
    d
}
