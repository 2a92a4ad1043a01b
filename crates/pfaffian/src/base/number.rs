//! The number trait of all floating-point algorithms.

use ndarray::ArrayView2;
use num_complex::{Complex32, Complex64};
use pfaffian_kernel::simd::Real;
use pfaffian_kernel::{Native, slices};

/// What the algorithms need to know of a float beyond arithmetic.
pub(crate) trait Number: Native {
    /// The distance from 1 to the next number.
    const EPSILON_F64: f64 = <Self::Real as Real>::PRECISION;
    /// Products of three magnitudes between `1 / SAFE` and `SAFE` stay in the normal range.
    const SAFE: f64 = power_of_two(<Self::Real as Real>::MAX_EXPONENT as i64 / 4);

    /// The larger of |re| and |im|: within √2 of the modulus, and it cannot overflow. Unspecified
    /// for NaN.
    #[inline(always)]
    fn magnitude(self) -> f64 {
        let (re, im) = (self.re().widen().abs(), self.im().widen().abs());
        if Self::PARTS == 2 && im > re { im } else { re }
    }

    /// Whether the number is finite, with a magnitude from `1 / SAFE` to `SAFE`.
    #[inline(always)]
    fn is_safe(self) -> bool {
        (Self::PARTS == 1 || self.is_finite())
            & (1.0 / Self::SAFE..=Self::SAFE).contains(&self.magnitude())
    }

    /// `self · 2^exponent`, exact unless the result leaves the normal range.
    #[inline]
    fn times_power_of_two(self, exponent: i64) -> Self {
        if exponent.unsigned_abs() <= 1000 {
            return Self::from_c64(self.to_c64() * power_of_two(exponent));
        }
        let exponent = exponent.clamp(-3000, 3000);
        let third = power_of_two(exponent / 3);
        Self::from_c64(self.to_c64() * third * third * power_of_two(exponent - exponent / 3 * 2))
    }

    /// `Σ aᵢ·bᵢ`, without conjugation.
    #[inline(always)]
    fn dot(a: &[Self], b: &[Self]) -> Self {
        slices::dot(a, b)
    }

    /// The sum of the squared moduli, without care for its range.
    #[inline]
    fn sum_of_squares(a: &[Self]) -> f64 {
        slices::sum_of_squares(a)
    }

    /// `target += factor · source`.
    #[inline(always)]
    fn add_multiple(target: &mut [Self], factor: Self, source: &[Self]) {
        slices::add_multiple(target, factor, source);
    }
}

impl<T: Native> Number for T {}

/// A float type and its counterpart in double precision, in which sparse matrices are computed.
pub(crate) trait Widen: Number {
    type Double: Number;

    #[inline(always)]
    fn to_double(self) -> Self::Double {
        Self::Double::from_c64(self.to_c64())
    }

    /// The matrix as it is, if it is in double precision already.
    fn as_double(_: ArrayView2<'_, Self>) -> Option<ArrayView2<'_, Self::Double>> {
        None
    }
}

impl Widen for f32 {
    type Double = f64;
}

impl Widen for f64 {
    type Double = f64;

    fn as_double(a: ArrayView2<'_, Self>) -> Option<ArrayView2<'_, Self>> {
        Some(a)
    }
}

impl Widen for Complex32 {
    type Double = Complex64;
}

impl Widen for Complex64 {
    type Double = Complex64;

    fn as_double(a: ArrayView2<'_, Self>) -> Option<ArrayView2<'_, Self>> {
        Some(a)
    }
}

/// 2^exponent, for an exponent from −1022 to 1023.
#[inline(always)]
pub(crate) const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// ⌊log₂ x⌋ of a positive finite number.
#[inline]
pub(crate) fn binary_exponent(x: f64) -> i64 {
    match (x.to_bits() >> 52) as i64 {
        0 => 63 - 1074 - i64::from(x.to_bits().leading_zeros()),
        biased => biased - 1023,
    }
}
