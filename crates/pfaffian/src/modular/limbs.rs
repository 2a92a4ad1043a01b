//! Residues of many integers of any size: `Σ limbₖ · (2²⁴ᵏ mod p)`, for sixteen integers at a time.

use num_traits::Signed;
use pfaffian_kernel::simd::{self, Simd, WithSimd};

use super::Prime;
use crate::base::{BigInt, Result, allocate};

const LIMB_BITS: u64 = 24;
/// Integers that share a length, and are reduced side by side.
const GROUP: usize = 16;
/// This many products of a limb and a residue, and one of two residues, stay below 2⁵³.
const RUN: usize = 24;

/// A list of integers, laid out to be reduced modulo one prime after another.
pub(crate) struct Limbs {
    /// For each group, the number of limbs of its longest member.
    lengths: Vec<usize>,
    /// Group by group, least significant first. Each limb has the sign of its integer.
    limbs: Vec<[i32; GROUP]>,
    has_long: bool,
}

impl Limbs {
    pub(crate) fn new<'a>(integers: impl IntoIterator<Item = &'a BigInt>) -> Result<Self> {
        Self::of(&integers.into_iter().collect::<Vec<_>>())
    }

    pub(crate) fn of(integers: &[&BigInt]) -> Result<Self> {
        let length = |group: &[&BigInt]| {
            group.iter().map(|a| a.bits()).max().unwrap_or(0).div_ceil(LIMB_BITS) as usize
        };
        let lengths: Vec<_> = integers.chunks(GROUP).map(length).collect();
        let mut limbs = allocate::zeroed::<[i32; GROUP]>(lengths.iter().sum())?;
        let mut rest = &mut limbs[..];
        for (group, &length) in integers.chunks(GROUP).zip(&lengths) {
            let own;
            (own, rest) = rest.split_at_mut(length);
            for (lane, integer) in group.iter().enumerate() {
                let sign = if integer.is_negative() { -1 } else { 1 };
                let (mut digits, mut buffer, mut bits) = (integer.iter_u32_digits(), 0u64, 0);
                for limb in &mut *own {
                    if bits < LIMB_BITS {
                        buffer |= u64::from(digits.next().unwrap_or(0)) << bits;
                        bits += 32;
                    }
                    limb[lane] = sign * (buffer % (1 << LIMB_BITS)) as i32;
                    (buffer, bits) = (buffer >> LIMB_BITS, bits - LIMB_BITS);
                }
            }
        }
        Ok(Self { has_long: lengths.iter().any(|&length| length > 1), lengths, limbs })
    }

    /// The number of limbs, in groups: roughly the nanoseconds that a reduction takes.
    pub(crate) fn len(&self) -> usize {
        self.limbs.len()
    }

    /// Writes the reduced residues to `target`, which is as long as the list.
    pub(crate) fn reduce(&self, prime: Prime, target: &mut [f64]) {
        simd::dispatch(Reduce(self, prime, target));
    }
}

struct Reduce<'a>(&'a Limbs, Prime, &'a mut [f64]);

impl WithSimd for Reduce<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self(list, prime, target) = self;
        let mut powers = [1.0; RUN + 1];
        if list.has_long {
            for k in 0..RUN {
                powers[k + 1] = prime.reduce(powers[k] * (1 << LIMB_BITS) as f64);
            }
        }
        let mut rest = &list.limbs[..];
        for (target, &length) in target.chunks_mut(GROUP).zip(&list.lengths) {
            let own;
            (own, rest) = rest.split_at(length);
            let mut sums = [0.0; GROUP];
            for run in own.chunks(RUN).rev() {
                for sum in &mut sums {
                    *sum *= powers[RUN];
                }
                for (limb, power) in run.iter().zip(&powers) {
                    for lane in 0..GROUP {
                        sums[lane] += f64::from(limb[lane]) * power;
                    }
                }
                for sum in &mut sums {
                    *sum = prime.reduce(*sum);
                }
            }
            match target.first_chunk_mut() {
                Some(whole) => *whole = sums,
                None => target.copy_from_slice(&{ sums }[..target.len()]),
            }
        }
    }
}
