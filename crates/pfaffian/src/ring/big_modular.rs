use std::sync::OnceLock;

use ndarray::ArrayView1;
use num_traits::{One, Signed, ToPrimitive, Zero};
use pfaffian_kernel::RingVisitor;

use super::modular::{WITNESSES, modulus_too_small};
use super::{Modular, Ring};
use crate::base::{BigInt, BigUint, Result};

/// A longer modulus takes more than a second to test, and is treated as composite.
const MAX_PRIME_BITS: u64 = 4096;

/// The integers modulo any m ≥ 2, prime or not. Elements are the residues from 0 to m − 1.
///
/// It counts as a field if m has at most 4096 bits and passes a Miller–Rabin test. No result rests
/// on that test, since every inverse is computed. [`Modular`] is much faster where m fits a word.
#[derive(Clone, Debug)]
pub struct BigModular {
    modulus: BigUint,
    is_prime: OnceLock<bool>,
}

impl BigModular {
    /// The ring ℤ/m.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`](crate::ErrorKind::InvalidArgument) if the modulus is 0 or 1.
    pub fn new(modulus: BigUint) -> Result<Self> {
        if modulus.bits() < 2 {
            return Err(modulus_too_small());
        }
        Ok(Self { modulus, is_prime: OnceLock::new() })
    }

    /// The modulus.
    pub fn modulus(&self) -> &BigUint {
        &self.modulus
    }

    /// The residue of an integer of any size and sign.
    pub fn reduce(&self, a: &BigInt) -> BigUint {
        let residue = a.magnitude() % &self.modulus;
        if a.is_negative() { self.neg(&residue) } else { residue }
    }

    fn passes_miller_rabin(&self) -> bool {
        if let Some(word) = self.modulus.to_u64() {
            return Modular::new(word).is_ok_and(|ring| ring.is_field());
        }
        if self.modulus.bits() > MAX_PRIME_BITS || !self.modulus.bit(0) {
            return false;
        }
        let minus_one = &self.modulus - 1u8;
        let twos = minus_one.trailing_zeros().unwrap_or(0);
        // Composites are known that pass every small base, so some bases depend on the modulus.
        let small = WITNESSES.iter().map(|&base| BigUint::from(base));
        small.chain(WITNESSES[1..5].iter().map(|&k| self.modulus.sqrt() / k)).all(|base| {
            let power = base.modpow(&(&minus_one >> twos), &self.modulus);
            let squares = std::iter::successors(Some(power.clone()), |x| Some(self.mul(x, x)));
            power.is_one() || squares.take(twos as usize).any(|x| x == minus_one)
        })
    }
}

impl Ring for BigModular {
    type Element = BigUint;

    fn zero(&self) -> BigUint {
        BigUint::ZERO
    }

    fn one(&self) -> BigUint {
        BigUint::one()
    }

    fn is_zero(&self, a: &BigUint) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let sum = a + b;
        if sum < self.modulus { sum } else { sum - &self.modulus }
    }

    fn neg(&self, a: &BigUint) -> BigUint {
        match a {
            _ if a.is_zero() => BigUint::ZERO,
            _ if self.contains(a) => &self.modulus - a,
            _ => self.neg(&(a % &self.modulus)),
        }
    }

    fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        a * b % &self.modulus
    }

    fn integer(&self, k: i64) -> BigUint {
        self.reduce(&k.into())
    }

    /// Reduces once, at the end.
    fn dot(&self, a: ArrayView1<'_, BigUint>, b: ArrayView1<'_, BigUint>) -> BigUint {
        a.iter().zip(b).map(|(a, b)| a * b).sum::<BigUint>() % &self.modulus
    }

    fn contains(&self, a: &BigUint) -> bool {
        *a < self.modulus
    }

    fn size(&self, a: &BigUint) -> usize {
        a.iter_u64_digits().len().max(1)
    }

    fn divide_by_integer(&self, a: &BigUint, k: u64) -> Option<BigUint> {
        Some(self.mul(a, &self.invert(&k.into())?))
    }

    fn is_field(&self) -> bool {
        *self.is_prime.get_or_init(|| self.passes_miller_rabin())
    }

    fn invert(&self, a: &BigUint) -> Option<BigUint> {
        a.modinv(&self.modulus)
    }

    fn accept_ring_visitor<V: RingVisitor>(visitor: V) -> V::Output {
        visitor.visit::<true, true>()
    }
}
