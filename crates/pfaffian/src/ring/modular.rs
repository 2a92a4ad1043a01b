use ndarray::ArrayView1;
use num_traits::Signed;
use pfaffian_kernel::RingVisitor;

use super::Ring;
use crate::base::{BigInt, Error, Result, power};

/// No composite number below 3·10²³ passes the Miller–Rabin test to all of these bases.
pub(super) const WITNESSES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// The integers modulo a word m ≥ 2, prime or not. Elements are the residues from 0 to m − 1.
///
/// For a larger modulus, see [`BigModular`](super::BigModular).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modular {
    modulus: u64,
    is_prime: bool,
}

impl Modular {
    /// The ring ℤ/m.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`](crate::ErrorKind::InvalidArgument) if the modulus is 0 or 1.
    pub fn new(modulus: u64) -> Result<Self> {
        if modulus < 2 {
            return Err(modulus_too_small());
        }
        let ring = Self { modulus, is_prime: false };
        Ok(Self { is_prime: ring.passes_miller_rabin(), ..ring })
    }

    /// The field of a number that is known to be prime.
    pub(crate) fn of_prime(modulus: u64) -> Self {
        Self { modulus, is_prime: true }
    }

    /// The modulus.
    pub fn modulus(&self) -> u64 {
        self.modulus
    }

    /// The residue of an integer of any size and sign. For an `i64`, see [`Ring::integer`].
    pub fn reduce(&self, a: &BigInt) -> u64 {
        let residue = a.iter_u64_digits().rev().fold(0, |high, low| self.join(high, low));
        if a.is_negative() { self.neg(&residue) } else { residue }
    }

    /// The residue of `high · 2⁶⁴ + low`.
    #[inline]
    fn join(&self, high: u64, low: u64) -> u64 {
        self.remainder(u128::from(high) << 64 | u128::from(low))
    }

    #[inline]
    fn remainder(&self, a: u128) -> u64 {
        match u64::try_from(a) {
            Ok(a) => a % self.modulus,
            Err(_) => (a % u128::from(self.modulus)) as u64,
        }
    }

    fn passes_miller_rabin(&self) -> bool {
        if let Some(&factor) = WITNESSES.iter().find(|&&p| self.modulus.is_multiple_of(p)) {
            return factor == self.modulus;
        }
        let minus_one = self.modulus - 1;
        let twos = minus_one.trailing_zeros();
        // Four bases are enough below 3,215,031,751.
        let enough = if self.modulus < 1 << 31 { 4 } else { WITNESSES.len() };
        WITNESSES[..enough].iter().all(|base| {
            let power = power(self, base, minus_one >> twos);
            let squares = std::iter::successors(Some(power), |x| Some(self.mul(x, x)));
            power == 1 || squares.take(twos as usize).any(|x| x == minus_one)
        })
    }

    /// For fewer than 2³² terms.
    #[inline(always)]
    pub(crate) fn dot_of_slices(&self, a: &[u64], b: &[u64]) -> u64 {
        self.sum_of_products(a.iter().zip(b))
    }

    #[inline(always)]
    fn sum_of_products<'a>(&self, pairs: impl Iterator<Item = (&'a u64, &'a u64)>) -> u64 {
        if self.modulus <= 1 << 32 {
            // Half words, so that the loop has no carries and runs in vectors.
            let (mut high, mut low) = (0, 0);
            for (&a, &b) in pairs {
                let product = u64::from(a as u32) * u64::from(b as u32);
                high += product >> 32;
                low += u64::from(product as u32);
            }
            return self.remainder((u128::from(high) << 32) + u128::from(low));
        }
        let (mut carries, mut sum) = (0, 0u128);
        for (&a, &b) in pairs {
            let carry;
            (sum, carry) = sum.overflowing_add(u128::from(a) * u128::from(b));
            carries += u64::from(carry);
        }
        self.join(self.join(carries, (sum >> 64) as u64), sum as u64)
    }
}

pub(super) fn modulus_too_small() -> Error {
    Error::invalid("a modulus must be at least 2")
}

impl Ring for Modular {
    type Element = u64;

    #[inline]
    fn zero(&self) -> u64 {
        0
    }

    #[inline]
    fn one(&self) -> u64 {
        1
    }

    #[inline]
    fn is_zero(&self, a: &u64) -> bool {
        *a == 0
    }

    #[inline]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.sub(a, &self.modulus.wrapping_sub(*b))
    }

    #[inline]
    fn neg(&self, a: &u64) -> u64 {
        self.sub(&0, a)
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        self.remainder(u128::from(*a) * u128::from(*b))
    }

    #[inline]
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(*b);
        difference.wrapping_add(if borrow { self.modulus } else { 0 })
    }

    #[inline]
    fn integer(&self, k: i64) -> u64 {
        let residue = k.unsigned_abs() % self.modulus;
        if k < 0 { self.neg(&residue) } else { residue }
    }

    /// Reduces once, at the end.
    fn dot(&self, a: ArrayView1<'_, u64>, b: ArrayView1<'_, u64>) -> u64 {
        if a.len() > u32::MAX as usize {
            return a.iter().zip(b).fold(0, |sum, (a, b)| self.add(&sum, &self.mul(a, b)));
        }
        match (a.as_slice(), b.as_slice()) {
            (Some(a), Some(b)) => self.dot_of_slices(a, b),
            _ => self.sum_of_products((0..a.len().min(b.len())).map(|i| (&a[i], &b[i]))),
        }
    }

    #[inline]
    fn contains(&self, a: &u64) -> bool {
        *a < self.modulus
    }

    fn divide_by_integer(&self, a: &u64, k: u64) -> Option<u64> {
        Some(self.mul(a, &self.invert(&(k % self.modulus))?))
    }

    fn is_field(&self) -> bool {
        self.is_prime
    }

    fn invert(&self, a: &u64) -> Option<u64> {
        // Euclid's cofactors alternate in sign, so their magnitudes fit in words.
        let (mut remainders, mut cofactors) = ([self.modulus, *a], [0, 1]);
        let mut is_negative = false;
        while remainders[1] > 1 {
            let quotient = remainders[0] / remainders[1];
            remainders = [remainders[1], remainders[0] % remainders[1]];
            cofactors = [cofactors[1], cofactors[0] + quotient * cofactors[1]];
            is_negative = !is_negative;
        }
        let inverse = if is_negative { self.neg(&cofactors[1]) } else { cofactors[1] };
        (remainders[1] == 1).then_some(inverse)
    }

    fn accept_ring_visitor<V: RingVisitor>(visitor: V) -> V::Output {
        visitor.visit::<true, true>()
    }
}
