use ndarray::ArrayView1;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use pfaffian_kernel::RingVisitor;

use super::Ring;
use crate::base::BigInt;

/// The integers, without bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Integers;

impl Ring for Integers {
    type Element = BigInt;

    #[inline]
    fn zero(&self) -> BigInt {
        BigInt::ZERO
    }

    fn one(&self) -> BigInt {
        BigInt::one()
    }

    #[inline]
    fn is_zero(&self, a: &BigInt) -> bool {
        a.is_zero()
    }

    #[inline]
    fn add(&self, a: &BigInt, b: &BigInt) -> BigInt {
        if are_opposite(a, b) { BigInt::ZERO } else { a + b }
    }

    fn neg(&self, a: &BigInt) -> BigInt {
        -a
    }

    fn mul(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a * b
    }

    fn sub(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a - b
    }

    fn add_assign(&self, sum: &mut BigInt, a: &BigInt) {
        *sum += a;
    }

    fn integer(&self, k: i64) -> BigInt {
        k.into()
    }

    fn dot(&self, a: ArrayView1<'_, BigInt>, b: ArrayView1<'_, BigInt>) -> BigInt {
        // Sums of one sign never compare or borrow, and word products need no allocation.
        let (mut small, mut positive, mut negative) = (0i128, BigInt::ZERO, BigInt::ZERO);
        for (a, b) in a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()) {
            if let (Some(a), Some(b)) = (a.to_i64(), b.to_i64())
                && let Some(sum) = small.checked_add(i128::from(a) * i128::from(b))
            {
                small = sum;
            } else if a.sign() == b.sign() {
                positive += a * b;
            } else {
                negative += a * b;
            }
        }
        positive + negative + small
    }

    fn size(&self, a: &BigInt) -> usize {
        a.iter_u64_digits().len().max(1)
    }

    fn divide_by_integer(&self, a: &BigInt, k: u64) -> Option<BigInt> {
        let (quotient, remainder) = (k != 0).then(|| a.div_rem(&k.into()))?;
        remainder.is_zero().then_some(quotient)
    }

    fn invert(&self, a: &BigInt) -> Option<BigInt> {
        a.abs().is_one().then(|| a.clone())
    }

    fn accept_ring_visitor<V: RingVisitor>(visitor: V) -> V::Output {
        visitor.visit::<true, false>()
    }
}

/// Whether `a + b` is zero, which the test for skew symmetry asks of every pair.
#[inline]
pub(super) fn are_opposite(a: &BigInt, b: &BigInt) -> bool {
    a.sign() == -b.sign() && (a.is_zero() || a.iter_u64_digits().eq(b.iter_u64_digits()))
}
