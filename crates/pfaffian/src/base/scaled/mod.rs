mod decimal;
mod rounding;

use std::ops::{Div, Mul, MulAssign, Neg};

pub(crate) use decimal::leading_digits;
use pfaffian_kernel::Native;
use pfaffian_kernel::simd::Real;

use super::{Error, ErrorKind, Number, Result, binary_exponent, power_of_two};

/// A float with an unbounded exponent: `mantissa · 2^exponent`.
///
/// `Display` writes it in decimal at any magnitude, with the fewest digits that identify it.
///
/// ```
/// use pfaffian::Scaled;
///
/// let huge = Scaled::from(-1.5e300) * Scaled::from(2e300);
/// assert_eq!(format!("{huge:.3}"), "-3.000e600");
/// assert_eq!(huge.sign(), -1.0);
/// assert!(huge.value().is_err());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scaled<T> {
    mantissa: T,
    exponent: i64,
}

impl<T: Native> Scaled<T> {
    /// The number `mantissa · 2^exponent`.
    #[inline]
    pub fn new(mantissa: T, exponent: i64) -> Self {
        if mantissa.is_zero() {
            return Self { mantissa: T::zero(), exponent: 0 };
        } else if !mantissa.is_finite() {
            return Self { mantissa, exponent: 0 };
        }
        let shift = binary_exponent(mantissa.magnitude());
        let mantissa = mantissa.times_power_of_two(-shift);
        Self { mantissa, exponent: exponent.saturating_add(shift) }
    }

    /// The same as `from` for a number that [is safe](Number::is_safe), with no branch.
    #[inline(always)]
    pub(crate) fn from_safe(value: T) -> Self {
        let exponent = (value.magnitude().to_bits() >> 52) as i64 - 1023;
        Self { mantissa: T::from_c64(value.to_c64() * power_of_two(-exponent)), exponent }
    }

    /// The same as [`new`](Self::new) for zero or a product of three safe numbers, with no branch.
    #[inline(always)]
    pub(crate) fn from_product(value: T, exponent: i64) -> Self {
        let own = Self::from_safe(value);
        let exponent = if value.is_zero() { 0 } else { own.exponent + exponent };
        // Adding zero turns −0 into 0.
        Self { mantissa: own.mantissa + T::zero(), exponent }
    }

    /// Zero, or a number whose larger part, real or imaginary, has a magnitude in [1, 2).
    pub fn mantissa(self) -> T {
        self.mantissa
    }

    /// The power of two; 0 for zero.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// Whether the number is exactly zero.
    pub fn is_zero(self) -> bool {
        self.mantissa.is_zero()
    }

    /// The number divided by its modulus: ±1 if real, a phase if complex, and 0 for zero.
    pub fn sign(self) -> T {
        let z = self.mantissa.to_c64();
        if self.is_zero() { T::zero() } else { T::from_c64(z / z.norm()) }
    }

    /// The natural logarithm of the modulus; −∞ for zero.
    pub fn ln_abs(self) -> f64 {
        // Near 1, adding the two logarithms would cancel.
        let near = self.exponent.clamp(-1, 0);
        let modulus = self.mantissa.to_c64().norm().times_power_of_two(near);
        modulus.ln() + (self.exponent - near) as f64 * std::f64::consts::LN_2
    }

    /// The number as a plain float.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::OutOfRange`] if it would overflow, or lose digits to underflow.
    #[inline]
    pub fn value(self) -> Result<T> {
        let value = self.saturating_value();
        let is_normal = self.exponent >= 2 - i64::from(T::Real::MAX_EXPONENT);
        if value.is_finite() && (is_normal || Self::from(value) == self) {
            return Ok(value);
        }
        Err(self.out_of_range())
    }

    #[cold]
    fn out_of_range(self) -> Error {
        let bits = 8 * size_of::<T::Real>();
        let message = format!("the result {self} is outside the range of f{bits}");
        Error::new(ErrorKind::OutOfRange, message).with_remedy(
            "`scaled_pfaffian` and the other `scaled_` functions give it as a mantissa and an exponent",
        )
    }

    /// The nearest plain float, which may be infinite or zero.
    #[inline]
    pub fn saturating_value(self) -> T {
        self.mantissa.times_power_of_two(self.exponent)
    }

    /// The number times 2^exponent.
    pub(crate) fn shifted(self, exponent: i64) -> Self {
        Self::new(self.mantissa, self.exponent.saturating_add(exponent))
    }

    /// The nearest number of another type; a real one drops the imaginary part.
    pub(crate) fn cast<U: Native>(self) -> Scaled<U> {
        Scaled::new(U::from_c64(self.mantissa.to_c64()), self.exponent)
    }

    /// The sum, rounded as that of plain floats is.
    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        let leads = other.is_zero() || (!self.is_zero() && self.exponent >= other.exponent);
        let (large, small) = if leads { (self, other) } else { (other, self) };
        Self::new(large.mantissa + small.in_units_of(large.exponent), large.exponent)
    }

    /// The mantissa for an exponent that is no less than its own; otherwise zero.
    #[inline(always)]
    pub(crate) fn in_units_of(self, exponent: i64) -> T {
        let gap = exponent - self.exponent;
        let unit = if (0..=512).contains(&gap) { power_of_two(-gap) } else { 0.0 };
        T::from_c64(self.mantissa.to_c64() * unit)
    }
}

impl<T: Native> From<T> for Scaled<T> {
    #[inline]
    fn from(value: T) -> Self {
        Self::new(value, 0)
    }
}

impl<T: Native> Mul for Scaled<T> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent.saturating_add(other.exponent))
    }
}

impl<T: Native> MulAssign for Scaled<T> {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        *self = *self * other;
    }
}

/// As for plain floats, division by zero gives a mantissa that is not finite.
impl<T: Native> Div for Scaled<T> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent.saturating_sub(other.exponent))
    }
}

impl<T: Native> Neg for Scaled<T> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        // Subtraction from zero, because negation would give −0.
        Self { mantissa: T::zero() - self.mantissa, ..self }
    }
}
