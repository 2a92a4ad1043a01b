//! A result with all its digits.

use std::f64::consts::LOG10_2;
use std::fmt;

use num_traits::{One, Signed, Zero};
use pfaffian_kernel::Native;

use super::DOUBLE_BITS;
use crate::base::{BigInt, BigRational, Complex64, Scaled, leading_digits};

/// A Pfaffian or a determinant with all the bits that [`Options::precision`](crate::Options::precision)
/// asked for, at any magnitude.
///
/// `Display` writes the decimal digits that so many bits hold, and a complex number as `1+2i`.
#[derive(Clone, Debug, PartialEq)]
pub struct Precise {
    /// The real part and the imaginary one.
    parts: [Dyadic; 2],
    bits: u32,
    is_complex: bool,
}

/// The number `odd · 2^exponent`, or zero with the exponent 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Dyadic {
    odd: BigInt,
    exponent: i64,
}

impl Precise {
    pub(super) fn new(parts: [Dyadic; 2], bits: u32, is_complex: bool) -> Self {
        Self { parts, bits, is_complex }
    }

    /// A finite number in double precision.
    pub(crate) fn from_scaled(value: Scaled<Complex64>, is_complex: bool) -> Self {
        let part = |mantissa: f64| {
            let (magnitude, exponent, sign) = num_traits::Float::integer_decode(mantissa);
            let exponent = i64::from(exponent) + value.exponent();
            Dyadic::rounded(BigInt::from(magnitude) * sign, exponent, DOUBLE_BITS)
        };
        Self::new([value.mantissa().re, value.mantissa().im].map(part), DOUBLE_BITS, is_complex)
    }

    /// The real part as a fraction, which adds to others without rounding.
    pub fn re(&self) -> BigRational {
        self.parts[0].to_fraction()
    }

    /// The imaginary part as a fraction. It is zero for a real matrix.
    pub fn im(&self) -> BigRational {
        self.parts[1].to_fraction()
    }

    /// The nearest number of a float type. A real type drops the imaginary part.
    pub fn to_scaled<T: Native>(&self) -> Scaled<T> {
        let rounded =
            |part: &Dyadic| Scaled::rounded(&part.odd, &BigInt::one()).shifted(part.exponent);
        Scaled::from_parts(self.parts.each_ref().map(rounded))
    }
}

impl fmt::Display for Precise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([re, im], digits) = (&self.parts, (f64::from(self.bits) * LOG10_2) as u32);
        let mut text = re.magnitude_in_decimal(digits);
        if self.is_complex {
            let sign = if im.odd.is_negative() { '-' } else { '+' };
            text += &format!("{sign}{}i", im.magnitude_in_decimal(digits));
        }
        f.pad_integral(!re.odd.is_negative(), "", &text)
    }
}

impl Dyadic {
    /// The nearest number of so many `bits` to `integer · 2^exponent`.
    pub(super) fn rounded(integer: BigInt, exponent: i64, bits: u32) -> Self {
        let dropped = integer.bits().saturating_sub(bits.into());
        let kept = (integer + (BigInt::one() << dropped >> 1u8)) >> dropped;
        match kept.trailing_zeros() {
            Some(twos) => Self { odd: kept >> twos, exponent: exponent + (dropped + twos) as i64 },
            None => Self::default(),
        }
    }

    fn to_fraction(&self) -> BigRational {
        let (up, down) = (self.exponent.max(0), (-self.exponent).max(0));
        BigRational::new_raw(&self.odd << up, BigInt::one() << down)
    }

    /// With at most so many significant `digits`, and in scientific notation where a [`Scaled`] would be.
    fn magnitude_in_decimal(&self, digits: u32) -> String {
        if self.odd.is_zero() {
            return "0".into();
        }
        let (leading, exponent) =
            leading_digits(self.odd.magnitude(), self.exponent.into(), digits);
        let all = leading.to_string();
        let text = all.trim_end_matches('0');
        let with_point_after = |whole: usize| match text.split_at_checked(whole) {
            Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
            _ => format!("{text:0<whole$}"),
        };
        match exponent {
            -5..0 => format!("0.{}{text}", "0".repeat((-1 - exponent) as usize)),
            0..16 => with_point_after(exponent as usize + 1),
            _ => format!("{}e{exponent}", with_point_after(1)),
        }
    }
}
