//! Greatest common divisors, and what fractions need of them.
//!
//! `num-bigint` removes about one bit in each pass over its operands. Lehmer's method, here, removes
//! thirty or sixty, and fractions spend most of their time in it. It is quadratic. A half-gcd would take
//! about a dozen of the crate's Toom–Cook products, and so gain little below a million digits.

use num_integer::Integer;
use num_traits::{One, PrimInt, Signed, ToPrimitive, Zero};

use crate::base::{BigInt, BigRational, BigUint};

/// From this many words on, a pass takes longer than the divisions that find twice as many steps.
const LONG: usize = 256;

/// The greatest common divisor, which is not negative.
pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = if a.magnitude() < b.magnitude() { (b, a) } else { (a, b) };
    match b.magnitude().to_u64() {
        Some(0) => return a.abs(),
        Some(1) => return BigInt::one(),
        Some(b) => {
            let a = a.magnitude();
            let a = a.to_u64().or_else(|| (a % b).to_u64()).expect("a remainder of a word");
            return a.gcd(&b).into();
        }
        None => {}
    }
    let [mut a, mut b] = [a, b].map(|number| number.magnitude().to_u64_digits());
    while b.len() > 1 {
        let (top, spare) = (a.len() - 1, a[a.len() - 1].leading_zeros());
        let [x, y] = [&a, &b].map(|words| {
            let word = |k: usize| u128::from(words.get(k).copied().unwrap_or(0));
            let below = if a.len() < LONG { 0 } else { word(top - 2) << spare >> 64 };
            (((word(top) << 64 | word(top - 1)) << spare | below) >> 4) as i128
        });
        let short = || certain_steps((x >> 62) as i64, (y >> 62) as i64).map(i128::from);
        match if a.len() < LONG { short() } else { certain_steps(x, y) } {
            [_, 0, ..] => {
                let remainder = (from_words(&a) % from_words(&b)).to_u64_digits();
                a = std::mem::replace(&mut b, remainder);
            }
            steps => apply(steps, &mut a, &mut b),
        }
    }
    gcd(&from_words(&a).into(), &from_words(&b).into())
}

fn from_words(words: &[u64]) -> BigUint {
    BigUint::new(words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]).collect())
}

/// Replaces `a ≥ b` by two later remainders, in one pass.
fn apply(steps: [i128; 4], a: &mut Vec<u64>, b: &mut Vec<u64>) {
    let [p, q, r, s] = steps.map(|entry| i128::from(entry as i64));
    let (mut first, mut second) = (0, 0);
    b.resize(a.len(), 0);
    for (a, b) in a.iter_mut().zip(b.iter_mut()) {
        let (x, y) = (i128::from(*a), i128::from(*b));
        (first, second) = ((first >> 64) + p * x + q * y, (second >> 64) + r * x + s * y);
        (*a, *b) = (first as u64, second as u64);
    }
    for words in [a, b] {
        while words.pop_if(|word| *word == 0).is_some() {}
    }
}

/// The matrix of those steps of Euclid's algorithm that the leading bits `x ≥ y` decide. Its entries are
/// at most 2⁶².
fn certain_steps<I: PrimInt + Signed>(mut x: I, mut y: I) -> [I; 4] {
    let [mut p, mut q, mut r, mut s] = [I::one(), I::zero(), I::zero(), I::one()];
    while (y + r).is_positive() && (y + s).is_positive() {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) || (q - quotient * s).abs() > I::one() << 62 {
            break;
        }
        [p, q, r, s] = [r, s, p - quotient * r, q - quotient * s];
        (x, y) = (y, x - quotient * y);
    }
    [p, q, r, s]
}

/// Makes `multiple` the least positive multiple of itself that `divisor` divides. Neither is zero.
pub(crate) fn include(multiple: &mut BigInt, divisor: &BigInt) {
    if let (Some(multiple), Some(divisor)) = (multiple.to_u64(), divisor.to_u64())
        && multiple.is_multiple_of(divisor)
    {
        return;
    }
    *multiple *= divisor.abs() / gcd(multiple, divisor);
}

/// The fraction in lowest terms. The denominator is not zero.
pub(crate) fn fraction(numerator: BigInt, denominator: BigInt) -> BigRational {
    let common = gcd(&numerator, &denominator);
    let common = if denominator.is_negative() { -common } else { common };
    if common.is_one() || denominator.is_zero() {
        return BigRational::new_raw(numerator, denominator);
    }
    BigRational::new_raw(numerator / &common, denominator / common)
}
