//! Numbers with no pattern, which are the same in every run and on every thread.

use super::power_of_two;

/// 64 bits that each depend on every bit of the seed.
#[inline]
pub(crate) fn scramble(seed: u64) -> u64 {
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mix(mix(mix(seed.wrapping_add(1))))
}

/// A number from 0 up to 1, uniformly.
#[inline]
pub(crate) fn uniform(seed: u64) -> f64 {
    (scramble(seed) >> 11) as f64 * power_of_two(-53)
}

/// A number of either sign with a magnitude from 1 up to 2, for a test vector that has no small entry.
#[inline]
pub(crate) fn signed_unit(seed: u64) -> f64 {
    let centred = 2.0 * uniform(seed) - 1.0;
    centred + 1f64.copysign(centred)
}
