use ndarray::ArrayView1;
use num_traits::{One, Zero};
use pfaffian_kernel::RingVisitor;

use super::divisors::{fraction, gcd};
use super::integers::are_opposite;
use super::{Integers, Ring};
use crate::base::{BigInt, BigRational};

/// The rationals, without bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rationals;

impl Ring for Rationals {
    type Element = BigRational;

    fn zero(&self) -> BigRational {
        BigRational::zero()
    }

    fn one(&self) -> BigRational {
        BigRational::one()
    }

    #[inline]
    fn is_zero(&self, a: &BigRational) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &BigRational, b: &BigRational) -> BigRational {
        if are_opposite(a.numer(), b.numer()) && a.denom() == b.denom() {
            return self.zero();
        }
        let (mut numerator, mut denominator) = a.clone().into_raw();
        add_unreduced(&mut numerator, &mut denominator, b.numer(), b.denom());
        fraction(numerator, denominator)
    }

    fn neg(&self, a: &BigRational) -> BigRational {
        -a
    }

    fn mul(&self, a: &BigRational, b: &BigRational) -> BigRational {
        fraction(a.numer() * b.numer(), a.denom() * b.denom())
    }

    fn integer(&self, k: i64) -> BigRational {
        BigInt::from(k).into()
    }

    /// Brings the sum to lowest terms once, at the end.
    fn dot(&self, a: ArrayView1<'_, BigRational>, b: ArrayView1<'_, BigRational>) -> BigRational {
        let (mut numerator, mut denominator) = (BigInt::ZERO, BigInt::one());
        for (a, b) in a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()) {
            let term = (a.numer() * b.numer(), a.denom() * b.denom());
            add_unreduced(&mut numerator, &mut denominator, &term.0, &term.1);
        }
        fraction(numerator, denominator)
    }

    #[inline]
    fn contains(&self, a: &BigRational) -> bool {
        !a.denom().is_zero()
    }

    fn size(&self, a: &BigRational) -> usize {
        Integers.size(a.numer()) + Integers.size(a.denom())
    }

    fn divide_by_integer(&self, a: &BigRational, k: u64) -> Option<BigRational> {
        (k != 0).then(|| fraction(a.numer().clone(), a.denom() * k))
    }

    fn is_field(&self) -> bool {
        true
    }

    fn invert(&self, a: &BigRational) -> Option<BigRational> {
        (!a.is_zero()).then(|| a.recip())
    }

    fn accept_ring_visitor<V: RingVisitor>(visitor: V) -> V::Output {
        visitor.visit::<true, true>()
    }
}

/// Adds `top / bottom`, over the least common denominator.
fn add_unreduced(numerator: &mut BigInt, denominator: &mut BigInt, top: &BigInt, bottom: &BigInt) {
    if denominator == bottom {
        *numerator += top;
        return;
    }
    let common = gcd(denominator, bottom);
    let (missing, surplus) = (bottom / &common, &*denominator / common);
    if !missing.is_one() {
        *numerator *= &missing;
        *denominator *= missing;
    }
    *numerator += top * surplus;
}
