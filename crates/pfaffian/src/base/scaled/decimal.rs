//! Scaled numbers in base ten.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use num_traits::{One, ToPrimitive, Zero};
use pfaffian_kernel::Native;
use pfaffian_kernel::simd::Real;

use crate::base::{BigUint, Complex64, Scaled, binary_exponent, power_of_two};

/// Decimal digits that are worked out; well beyond the 17 that identify an `f64`.
const DIGITS: u32 = 30;
/// Bits kept of a power of five beyond those of the digits; far more than the squarings use up.
const SPARE_BITS: u64 = 128;

impl<T: Native> Scaled<T> {
    /// The number as `mantissa · 10^exponent`, with the mantissa's modulus in [1, 10), or (0, 0).
    pub fn to_decimal(self) -> (T, i64) {
        if self.is_zero() || !self.mantissa.is_finite() {
            return (self.mantissa, 0);
        }
        let z = self.mantissa.to_c64();
        let (digits, exponent) = digits_of_float(z.norm(), self.exponent);
        let unit = Complex64::new(z.re / z.norm(), z.im / z.norm());
        // Parsing rounds once, where a conversion and a division would round twice.
        let modulus: f64 = format!("{digits}e-{}", DIGITS - 1).parse().unwrap_or(f64::NAN);
        if T::Real::narrow(modulus).widen() >= 10.0 {
            return (T::from_c64(unit), exponent + 1);
        }
        (T::from_c64(unit * modulus), exponent)
    }
}

/// Complex numbers are written `1+2i`. A precision asks for that many digits after the point, in
/// scientific notation.
impl<T: Native> fmt::Display for Scaled<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let z = self.mantissa.to_c64();
        let mut text = String::new();
        write_part::<T::Real>(&mut text, z.re.abs(), self.exponent, f.precision())?;
        if T::PARTS == 2 {
            text.push(if z.im < 0.0 { '-' } else { '+' });
            write_part::<T::Real>(&mut text, z.im.abs(), self.exponent, f.precision())?;
            text.push('i');
        }
        f.pad_integral(z.re >= 0.0 || z.re.is_nan(), "", &text)
    }
}

fn write_part<R: Real>(
    text: &mut String,
    mantissa: f64,
    exponent: i64,
    precision: Option<usize>,
) -> fmt::Result {
    if mantissa == 0.0 || !mantissa.is_finite() {
        return write!(text, "{mantissa}");
    }
    let Scaled { mantissa, exponent } = Scaled::new(mantissa, exponent);
    if exponent.unsigned_abs() < R::MAX_EXPONENT as u64 - 1 {
        let value = R::narrow(mantissa * power_of_two(exponent));
        return match precision {
            Some(precision) => write!(text, "{value:.precision$e}"),
            None if (1e-5..1e16).contains(&value.widen()) => write!(text, "{value}"),
            None => write!(text, "{value:e}"),
        };
    }
    let (digits, mut decimal_exponent) = digits_of_float(mantissa, exponent);
    let rounded = |kept: u32| {
        let unit = 10u128.pow(DIGITS - kept);
        (digits + unit / 2) / unit * unit
    };
    // Below a power of two the floats are twice as close.
    let half_gap = |below: bool| {
        let gap = digits as f64 * R::PRECISION / mantissa;
        if below && mantissa == 1.0 { gap / 4.0 } else { gap / 2.0 }
    };
    let identifies =
        |&kept: &u32| (rounded(kept).abs_diff(digits) as f64) < half_gap(rounded(kept) < digits);
    let kept = match precision {
        Some(precision) => precision.min(DIGITS as usize - 1) as u32 + 1,
        None => (1..DIGITS).find(identifies).unwrap_or(DIGITS),
    };
    let all = rounded(kept).to_string();
    if all.len() > DIGITS as usize {
        decimal_exponent += 1;
    }
    let point = if kept > 1 { "." } else { "" };
    write!(text, "{}{point}{}e{decimal_exponent}", &all[..1], &all[1..kept as usize])
}

/// The first [`DIGITS`] digits of the positive `mantissa · 2^exponent`, and its decimal exponent.
fn digits_of_float(mantissa: f64, exponent: i64) -> (u128, i64) {
    let shift = 52 - binary_exponent(mantissa);
    let integer = BigUint::from((mantissa * power_of_two(shift)) as u64);
    let (digits, decimal) =
        leading_digits(&integer, i128::from(exponent) - i128::from(shift), DIGITS);
    (digits.to_u128().expect("30 digits fit"), decimal)
}

/// The first `count` digits of the positive `integer · 2^twos`, rounded, and the decimal exponent of
/// the first.
pub(crate) fn leading_digits(integer: &BigUint, twos: i128, count: u32) -> (BigUint, i64) {
    let kept = 4 * u64::from(count) + SPARE_BITS;
    let least = BigUint::from(10u8).pow(count - 1);
    let limit = &least * 10u8;
    // log₁₀ 2 to 64 bits after the point, since the exponent may be too large for a float.
    let mut decimal = ((twos + i128::from(integer.bits()) - 1) * 0x4D10_4D42_7DE7_FBCC) >> 64;
    loop {
        let tens = i128::from(count) - 1 - decimal;
        let (fives, dropped) = power_of_five(tens.unsigned_abs(), kept);
        let (scaled, shift) = if tens >= 0 {
            (integer * fives, twos + tens + dropped)
        } else {
            ((integer << (2 * kept)) / fives, twos + tens - dropped - 2 * i128::from(kept))
        };
        let digits =
            if shift >= 0 { scaled << shift } else { ((scaled >> (-shift - 1)) + 1u8) >> 1 };
        match digits.cmp(&limit) {
            Ordering::Less if digits < least => decimal -= 1,
            Ordering::Less => return (digits, decimal as i64),
            Ordering::Equal => return (least, decimal as i64 + 1),
            Ordering::Greater => decimal += 1,
        }
    }
}

/// The `kept` leading bits of 5^exponent, and how many were dropped.
fn power_of_five(exponent: u128, kept: u64) -> (BigUint, i128) {
    let (mut power, mut dropped) = (BigUint::one(), i128::zero());
    for bit in (0..u128::BITS - exponent.leading_zeros()).rev() {
        power = &power * &power * if exponent >> bit & 1 == 1 { 5u8 } else { 1 };
        let excess = power.bits().saturating_sub(kept);
        power >>= excess;
        dropped = 2 * dropped + i128::from(excess);
    }
    (power, dropped)
}
