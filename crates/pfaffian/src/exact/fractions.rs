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

/// The row, the column and the value of each entry above the diagonal that is not zero.
type Entries<'a> = [(usize, usize, &'a BigRational)];

impl Denominators {
    /// For a dense matrix, with B.
    pub(crate) fn clear(
        a: ArrayView2<'_, BigRational>,
        pattern: &Pattern,
    ) -> Result<(Self, Array2<BigInt>)> {
        let entries: Vec<_> = pattern.places().map(|(i, j)| (i, j, &a[[i, j]])).collect();
        let this = Self::new(pattern.n, &entries, pattern.quantity);
        let cleared = entries.iter().map(|&(i, j, entry)| ((i, j), this.cleared(i, j, entry)));
        let matrix = skew_matrix(&Integers, pattern.n, cleared)?;
        Ok((this, matrix))
    }

    /// One of c and D is trivial.
    pub(crate) fn new(n: usize, entries: &Entries<'_>, quantity: Quantity) -> Self {
        let (mut common, mut rival) = (BigInt::one(), None);
        for (_, _, entry) in entries {
            include(&mut common, entry.denom());
            if common.bits() > SHORT_BITS && quantity != Quantity::PfaffianPolynomial {
                let (bits, d) = rival.get_or_insert_with(|| {
                    let d = row_scales(n, entries);
                    (d.iter().map(|d| d.bits() - 1).sum::<u64>(), d)
                });
                if (common.bits() - 1) * (n / 2) as u64 > *bits {
                    return Self { common: BigInt::one(), rows: Some(std::mem::take(d)) };
                }
            }
        }
        Self { common, rows: None }
    }

    /// Entry `[i, j]` of B, given that of A.
    pub(crate) fn cleared(&self, i: usize, j: usize, entry: &BigRational) -> BigInt {
        let (top, bottom) = (entry.numer(), entry.denom());
        match (&self.rows, self.common.to_i32(), top.to_i32(), bottom.to_i32()) {
            (Some(d), ..) => &d[i] * &d[j] / bottom * top,
            (_, Some(c), Some(top), Some(bottom)) => {
                (i64::from(c / bottom) * i64::from(top)).into()
            }
            _ => &self.common / bottom * top,
        }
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

/// Each row takes what the earlier ones leave of its denominators. Rows with many come last, so that
/// they take what they share with the others.
fn row_scales(n: usize, entries: &Entries<'_>) -> Vec<BigInt> {
    let mut weights = vec![0; n];
    for &(i, j, entry) in entries {
        weights[i] += entry.denom().bits() - 1;
        weights[j] += entry.denom().bits() - 1;
    }
    let rank = |row: usize| (weights[row], row);
    let mut later_first: Vec<_> = (entries.iter().filter(|entry| !entry.2.is_integer()))
        .map(|&(i, j, entry)| if rank(i) > rank(j) { (i, j, entry) } else { (j, i, entry) })
        .collect();
    later_first.sort_by_key(|&(later, earlier, _)| (rank(later), rank(earlier)));
    let mut d = vec![BigInt::one(); n];
    for (later, earlier, entry) in later_first {
        let left = entry.denom() / gcd(entry.denom(), &d[earlier]);
        include(&mut d[later], &left);
    }
    d
}
