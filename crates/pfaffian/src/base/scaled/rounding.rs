//! Scaled numbers from fractions, rounded once.

use num_complex::Complex;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use pfaffian_kernel::Native;

use crate::base::{BigInt, BigRational, Complex64, Scaled};

impl<T: Native> Scaled<T> {
    /// The nearest number to a fraction of any size, with ties to even.
    ///
    /// As for plain floats, a denominator of zero gives a mantissa that is not finite.
    pub fn from_rational(fraction: &BigRational) -> Self {
        Self::rounded(fraction.numer(), fraction.denom())
    }

    /// The number with these real and imaginary parts. A real type drops the second.
    pub(crate) fn from_parts([re, im]: [Scaled<T>; 2]) -> Self {
        re.plus(Self::new(T::from_c64(im.mantissa.to_c64() * Complex64::I), im.exponent))
    }

    pub(crate) fn rounded(numerator: &BigInt, denominator: &BigInt) -> Self {
        let (leading, exponent) = leading_bits(numerator, denominator);
        let rounded =
            if size_of::<T::Real>() == 4 { f64::from(leading as f32) } else { leading as f64 };
        let divisor = if denominator.is_zero() { 0.0 } else { 1.0 };
        Self::new(T::from_f64(rounded / divisor), exponent)
    }
}

impl From<&Complex<BigRational>> for Scaled<Complex64> {
    /// Rounds each part of an exact complex number once.
    fn from(exact: &Complex<BigRational>) -> Self {
        Self::from_parts([&exact.re, &exact.im].map(Self::from_rational))
    }
}

/// At least 61 bits of a quotient and their exponent. The last bit is set if any further one is, so
/// that they round as the quotient does.
fn leading_bits(numerator: &BigInt, denominator: &BigInt) -> (i64, i64) {
    if numerator.is_zero() || denominator.is_zero() {
        return (numerator.signum().to_i64().expect("a sign"), 0);
    }
    let exponent = numerator.bits() as i64 - denominator.bits() as i64 - 62;
    let top = numerator.magnitude() << (-exponent).max(0);
    let (quotient, remainder) = top.div_rem(&(denominator.magnitude() << exponent.max(0)));
    let leading = quotient.to_i64().expect("63 bits") | i64::from(!remainder.is_zero());
    (if numerator.sign() == denominator.sign() { leading } else { -leading }, exponent)
}
