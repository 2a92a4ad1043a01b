//! Chinese remaindering. With M = ∏ pᵢ and wᵢ = (M/pᵢ)⁻¹ mod pᵢ,
//!
//! ```text
//! x ≡ Σ (rᵢ·wᵢ mod pᵢ) · M/pᵢ   (mod M)
//! ```
//!
//! The sum is taken over a tree of products, so its large multiplications are balanced.

use num_traits::One;

use super::Prime;
use crate::base::{BigInt, BigUint, Ring};

/// Up to this many primes are summed directly. Their terms must add up within a word.
const LEAF: usize = 64;

/// What is shared by all the integers that are rebuilt from one list of primes.
pub(super) struct Remainders {
    product: BigUint,
    node: Node,
}

enum Node {
    Leaf(Vec<Term>),
    Branch(Box<[Remainders; 2]>),
}

struct Term {
    prime: Prime,
    weight: f64,
    /// The product of the leaf's other primes.
    cofactor: Vec<u32>,
}

impl Remainders {
    pub(super) fn new(primes: &[Prime]) -> Self {
        let mut tree = Self::multiply(primes);
        tree.weigh(&BigUint::one());
        tree
    }

    fn multiply(primes: &[Prime]) -> Self {
        if primes.len() > LEAF {
            let (first, second) = primes.split_at(primes.len() / 2);
            let halves = Box::new([Self::multiply(first), Self::multiply(second)]);
            let product = &halves[0].product * &halves[1].product;
            return Self { product, node: Node::Branch(halves) };
        }
        let product: BigUint = primes.iter().map(|prime| prime.get()).product();
        let term = |&prime: &Prime| Term {
            prime,
            weight: 0.0,
            cofactor: (&product / prime.get()).to_u32_digits(),
        };
        Self { node: Node::Leaf(primes.iter().map(term).collect()), product }
    }

    /// `outside` is congruent to the product of the primes that are not in this subtree.
    fn weigh(&mut self, outside: &BigUint) {
        let outside = outside % &self.product;
        match &mut self.node {
            Node::Branch(halves) => {
                let [first, second] = &mut **halves;
                first.weigh(&(&outside * &second.product));
                second.weigh(&(&outside * &first.product));
            }
            Node::Leaf(terms) => {
                let outside = outside.into();
                for term in terms {
                    let ring = term.prime.ring();
                    let inside = term
                        .cofactor
                        .iter()
                        .rev()
                        .fold(0, |high, &low| (high << 32 | u64::from(low)) % ring.modulus());
                    let others = ring.mul(&inside, &ring.reduce(&outside));
                    term.weight = term.prime.invert(others as f64).expect("the primes differ");
                }
            }
        }
    }

    /// The integer of least magnitude with these residues, which are in the order of the primes.
    pub(super) fn combine(&self, residues: &mut dyn Iterator<Item = u32>) -> BigInt {
        let value = self.sum(residues) % &self.product;
        let complement = &self.product - &value;
        if complement < value { -BigInt::from(complement) } else { value.into() }
    }

    fn sum(&self, residues: &mut dyn Iterator<Item = u32>) -> BigUint {
        let terms = match &self.node {
            Node::Leaf(terms) => terms,
            Node::Branch(halves) => {
                let [first, second] = &**halves;
                return first.sum(residues) * &second.product
                    + second.sum(residues) * &first.product;
            }
        };
        let mut sums = [0u64; LEAF];
        for (term, residue) in terms.iter().zip(residues) {
            let factor = u64::from(term.prime.canonical(f64::from(residue) * term.weight));
            for (sum, &digit) in sums.iter_mut().zip(&term.cofactor) {
                *sum += factor * u64::from(digit);
            }
        }
        let mut carry = 0;
        let digits = sums[..self.product.iter_u32_digits().len() + 1].iter().map(|sum| {
            carry = (carry >> 32) + sum;
            carry as u32
        });
        BigUint::new(digits.collect())
    }
}
