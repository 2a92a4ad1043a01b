//! Prime fields whose residues are floats, so that the f64 kernel can multiply matrices over them.

use std::sync::LazyLock;

use crate::base::scramble::scramble;
use crate::base::{Ring, power, vectorized};
use crate::ring::Modular;

/// Primes are taken downwards from here, where 128 products of residues add up to just below 2⁵³.
const START: u32 = (1 << 24) - 17;
/// How many primes are kept: enough for the problems that are too small to hide the search.
const KEPT: usize = 64;
/// Adding and subtracting this rounds a float below 2⁵¹ to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// A prime p below [`Prime::LIMIT`]. A *reduced* residue is an integer of magnitude at most
/// p/2 + 2, and is 0 if it is a multiple of p.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prime {
    value: f64,
    reciprocal: f64,
}

impl Prime {
    /// Above this, too few products fit in a float for a matrix product to pay.
    pub(crate) const LIMIT: u64 = 1 << 25;

    /// The prime of a field that is small enough.
    pub(crate) fn of(ring: &Modular) -> Option<Self> {
        let value = ring.modulus() as f64;
        (ring.is_field() && ring.modulus() < Self::LIMIT)
            .then(|| Self { value, reciprocal: 1.0 / value })
    }

    /// The primes between 2¹⁶ and 2²⁴, largest first.
    pub(crate) fn descending() -> impl Iterator<Item = Self> {
        static FIRST: LazyLock<Vec<Prime>> =
            LazyLock::new(|| Prime::down_from(START).take(KEPT).collect());
        FIRST.iter().copied().chain(Self::down_from(FIRST[KEPT - 1].get() - 2))
    }

    /// The primes downwards from a place above 2²³ that the `seed` chooses.
    pub(crate) fn descending_at_random(seed: u64) -> impl Iterator<Item = Self> {
        Self::down_from(START - 2 * (scramble(seed) >> 42) as u32)
    }

    fn down_from(odd: u32) -> impl Iterator<Item = Self> {
        let candidates = (1 << 16..=odd).rev().step_by(2);
        candidates.filter_map(|k| Self::of(&Modular::new(k.into()).ok()?))
    }

    /// A residue whose square is −1, which stands for i. There is one if p ≡ 1 mod 4.
    pub(crate) fn imaginary_unit(self) -> Option<u64> {
        let (ring, p) = (self.ring(), u64::from(self.get()));
        // Half of all bases give one.
        let mut candidates = (2..p).map(|base| power(&ring, &base, p / 4));
        (p % 4 == 1).then(|| candidates.find(|root| ring.mul(root, root) == p - 1))?
    }

    pub(crate) fn get(self) -> u32 {
        self.value as u32
    }

    /// The same field, with residues from 0 to p − 1.
    pub(crate) fn ring(self) -> Modular {
        Modular::of_prime(self.get().into())
    }

    /// How many products of reduced residues may be added to one before it must be reduced again.
    pub(crate) fn capacity(self) -> usize {
        let p = u64::from(self.get());
        (((1 << 53) - 4 * p) / (p / 2 + 3).pow(2)).min(1 << 20) as usize
    }

    /// Reduces an integer that is within the [`capacity`](Self::capacity). Loops over this vectorise.
    #[inline(always)]
    pub(crate) fn reduce(self, x: f64) -> f64 {
        x - (x * self.reciprocal + ROUNDER - ROUNDER) * self.value
    }

    pub(crate) fn reduce_all(self, integers: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || integers.iter_mut().for_each(|x| *x = self.reduce(*x)),
        );
    }

    /// The residue from 0 to p − 1 of an integer that is within the capacity.
    #[inline(always)]
    pub(crate) fn canonical(self, x: f64) -> u32 {
        let x = self.reduce(x);
        (x + if x < 0.0 { self.value } else { 0.0 }) as u32
    }

    /// The reduced inverse, or `None` for a multiple of p.
    pub(crate) fn invert(self, x: f64) -> Option<f64> {
        Some(self.reduce(self.ring().invert(&self.canonical(x).into())? as f64))
    }
}
