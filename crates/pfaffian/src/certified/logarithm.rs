//! Step 8: a logarithm that does not rest on the accuracy of the system's.

use num_traits::{FromPrimitive, One, Zero};

use crate::base::{BigInt, Complex64, Scaled, power_of_two};

/// The bits after the point.
const BITS: u64 = 128;

/// ln |value| for a finite value that is not zero: the nearest float to a number within 2⁻⁷⁰ of it.
pub(crate) fn ln_abs(value: Scaled<Complex64>) -> f64 {
    let fixed =
        |x: f64| BigInt::from_f64(x * power_of_two(BITS as i64)).expect("a finite mantissa");
    let (one, mantissa) = (BigInt::one() << BITS, value.mantissa());
    // |value|² = q·2ᵏ with q from 1 to 2, and ln q = 2·atanh((q − 1)/(q + 1)).
    let square = fixed(mantissa.re).pow(2) + fixed(mantissa.im).pow(2);
    let twos = square.bits() - 1 - 2 * BITS;
    let q = square >> (BITS + twos);
    let k = 2 * value.exponent() + twos as i64;
    let sum = atanh(((&q - &one) << BITS) / (&q + &one)) + k * atanh(&one / 3);
    Scaled::<f64>::rounded(&sum, &one).saturating_value()
}

/// For z from 0 to 1/3, where the series has 41 terms at most, and the error is below 2⁸ units.
fn atanh(z: BigInt) -> BigInt {
    let (square, mut power, mut sum, mut odd) = (z.pow(2) >> BITS, z, BigInt::zero(), 1u32);
    while !power.is_zero() {
        sum += &power / odd;
        (power, odd) = ((power * &square) >> BITS, odd + 2);
    }
    sum
}
