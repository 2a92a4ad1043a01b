//! Complex floats with an unbounded exponent, as a ring. Work that would leave the range of plain
//! floats is done here, with the same code and the same rounding errors, but more slowly.

use ndarray::ArrayView1;

use crate::base::{Complex64, Ring, Scaled};

pub(crate) type WideNumber = Scaled<Complex64>;

pub(crate) struct Wide;

/// Adds in the scale of the largest term, and normalises once.
#[inline(always)]
fn sum_of_products<'a>(
    pairs: impl Iterator<Item = (&'a WideNumber, &'a WideNumber)> + Clone,
) -> WideNumber {
    let mut top = i64::MIN / 2;
    for (a, b) in pairs.clone() {
        if a.exponent() + b.exponent() > top && !a.is_zero() && !b.is_zero() {
            top = a.exponent() + b.exponent();
        }
    }
    let mut sum = Complex64::ZERO;
    for (a, b) in pairs {
        sum += a.in_units_of(top - b.exponent()) * b.mantissa();
    }
    Scaled::new(sum, top)
}

impl Ring for Wide {
    type Element = WideNumber;

    fn zero(&self) -> WideNumber {
        WideNumber::default()
    }

    fn one(&self) -> WideNumber {
        Complex64::ONE.into()
    }

    fn is_zero(&self, a: &WideNumber) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &WideNumber, b: &WideNumber) -> WideNumber {
        a.plus(*b)
    }

    fn neg(&self, a: &WideNumber) -> WideNumber {
        -*a
    }

    fn mul(&self, a: &WideNumber, b: &WideNumber) -> WideNumber {
        *a * *b
    }

    fn dot(&self, a: ArrayView1<'_, WideNumber>, b: ArrayView1<'_, WideNumber>) -> WideNumber {
        match (a.to_slice(), b.to_slice()) {
            (Some(a), Some(b)) => sum_of_products(a.iter().zip(b)),
            _ => sum_of_products(a.iter().zip(b.iter())),
        }
    }

    fn invert(&self, a: &WideNumber) -> Option<WideNumber> {
        (!a.is_zero()).then(|| self.one() / *a)
    }
}
