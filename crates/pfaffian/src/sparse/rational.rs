//! The Pfaffian of a sparse matrix of fractions: exact, or rounded at a precision of the caller's.
//!
//! The exact one is rebuilt from its images modulo primes, all on one analysis. Their number follows from
//! Hadamard's bound |pf A| ≤ ∏ √rᵢ, where rᵢ is the Euclidean norm of row i, so the result is proved.

use std::ops::Neg;

use num_traits::{One, Zero};

use super::analysis::{Analysis, Purpose};
use super::matrix::Upper;
use super::multifrontal::{Arranged, WideInput};
use crate::base::{BigInt, BigRational, Context, Error, ErrorKind, Quantity, Result, allocate};
use crate::exact::fractions::Denominators;
use crate::modular::{Limbs, MAX_BITS, Norm, reconstruct};
use crate::multiprecision::{Format, Precise};

/// A reference to a long number, with a sign. The default is never read.
struct Signed<'a, T> {
    number: Option<&'a T>,
    is_negated: bool,
}

impl<T> Clone for Signed<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Signed<'_, T> {}

impl<T> Default for Signed<'_, T> {
    fn default() -> Self {
        Self { number: None, is_negated: false }
    }
}

impl<T> Neg for Signed<'_, T> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

impl<T: Clone + Zero + Neg<Output = T>> Signed<'_, T> {
    fn value(self) -> T {
        let number = self.number.cloned().unwrap_or_else(T::zero);
        if self.is_negated { -number } else { number }
    }
}

fn borrowed<T>(entries: &[Upper<T>]) -> Result<Vec<Upper<Signed<'_, T>>>> {
    let signed = |number| Signed { number: Some(number), is_negated: false };
    allocate::list(entries.len(), |k| entries[k].with(signed(&entries[k].value)))
}

impl WideInput for Signed<'_, BigRational> {
    const IS_COMPLEX: bool = false;

    fn log2(self) -> i64 {
        let length = |x: &BigRational| x.numer().bits() as i64 - x.denom().bits() as i64;
        self.number.map_or(0, length)
    }

    fn write(self, format: Format, number: &mut [i64], shift: i64) {
        format.write_fraction(number, &self.value(), shift);
    }
}

/// One elimination of the entries rounded to so many `bits`.
pub(crate) fn precise(
    context: &Context,
    n: usize,
    entries: &[Upper<BigRational>],
    bits: u32,
) -> Result<Precise> {
    let entries = borrowed(entries)?;
    Analysis::new(context, n, &entries, Purpose::Pfaffian)?.precise(context, &entries, bits)
}

pub(crate) fn exact(
    context: &Context,
    n: usize,
    entries: &[Upper<BigRational>],
) -> Result<BigRational> {
    let fractions = borrowed(entries)?;
    let analysis = Analysis::new(context, n, &fractions, Purpose::Pfaffian)?;
    let Some(plan) = analysis.plan(context, &fractions)? else { return Ok(BigRational::zero()) };
    let listed: Vec<_> = entries.iter().map(|e| (e.i as usize, e.j as usize, &e.value)).collect();
    let denominators = Denominators::new(n, &listed, Quantity::Pfaffian);
    let cleared = allocate::list(entries.len(), |k| {
        let (i, j, value) = listed[k];
        entries[k].with(denominators.cleared(i, j, value))
    })?;
    let numerator = of_integers(context, &Arranged::new(plan, &borrowed(&cleared)?)?)?;
    Ok(denominators.restore(context, Quantity::Pfaffian, n, vec![numerator])?.remove(0))
}

fn of_integers(context: &Context, matrix: &Arranged<Signed<'_, BigInt>>) -> Result<BigInt> {
    let Some(links) = matrix.links() else { return Ok(BigInt::zero()) };
    let values = allocate::list(matrix.values().len(), |k| matrix.values()[k].value())?;
    let mut norms = allocate::list(matrix.size(), |_| Norm::default())?;
    for ((i, j, _), value) in matrix.entries().zip(&values) {
        norms[i].include(value);
        norms[j].include(value);
    }
    let bits: f64 = norms.iter().map(|norm| norm.log2() / 2.0).sum();
    if bits > MAX_BITS {
        let message = format!(
            "the exact result may have {bits:.0} bits, and the limit is {MAX_BITS}; use floats, or ask \
             for a `precision`"
        );
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    let (limbs, each) = (Limbs::new(&values)?, context.sequential().silent());
    let work = matrix.plan().nanoseconds() as usize + limbs.len();
    let rest = reconstruct(context, bits, work, &|prime| {
        let mut residues = allocate::zeroed(values.len())?;
        limbs.reduce(prime, &mut residues);
        Ok(Some(vec![matrix.modulo(&each, prime, &residues)?]))
    })?;
    Ok(product(links) * &rest[0])
}

/// By halves, so that the long multiplications are few.
fn product(factors: &[Signed<'_, BigInt>]) -> BigInt {
    match factors {
        [] => BigInt::one(),
        [factor] => factor.value(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}
