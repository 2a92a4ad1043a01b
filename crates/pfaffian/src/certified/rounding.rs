//! Step 1: what is known of rounding to nearest, in double precision.

use std::hint::black_box;

use crate::base::{Number, power_of_two};

/// u: an operation that does not underflow has no larger relative error.
pub(crate) const UNIT: f64 = f64::EPSILON / 2.0;
/// τ: every norm is raised by this, which outweighs whatever underflows.
pub(super) const TINY: f64 = power_of_two(-400);

/// A bound for a formula of numbers that are not negative, from its computed value.
#[inline]
pub(crate) fn up(computed: f64) -> f64 {
    computed * (1.0 + power_of_two(-20))
}

/// γ: the error of a sum of so many products, over the sum of their moduli. Each factor may be rounded.
pub(super) fn gamma<T: Number>(terms: usize) -> f64 {
    (terms + 4) as f64 * UNIT * if T::PARTS == 2 { 3.0 } else { 1.0 }
}

/// A bound on the Euclidean norm, of at least τ. It is not finite if an entry is not.
#[inline]
pub(super) fn norm<T: Number>(vector: &[T]) -> f64 {
    up(T::sum_of_squares(vector).sqrt() + TINY)
}

pub(super) fn modulus<T: Number>(z: T) -> f64 {
    z.to_c64().norm_sqr().sqrt()
}

/// The rounded sum and what it lacks, exactly (D. Knuth).
#[inline(always)]
pub(super) fn two_sum<T: Number>(a: T, b: T) -> (T, T) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// Whether this thread rounds to nearest and keeps subnormal numbers. A host may have changed either.
pub(crate) fn is_standard() -> bool {
    let [one, least, unit] = black_box([1.0, f64::MIN_POSITIVE, UNIT]);
    black_box(least / 2.0) * 2.0 == least && one + unit == one && one + 1.5 * unit > one
}
