//! The entry types that the plain functions take, and the ring that each is computed in.

use ndarray::{Array2, ArrayView2, CowArray, Ix2};
use num_rational::Ratio;
use num_traits::Zero;
use pfaffian_kernel::simd::Real;
use pfaffian_kernel::{Native, slices};

use crate::float::Engine;
use crate::ring::{Floats, Integers, Rationals, Ring};
use crate::{BigInt, BigRational, Complex32, Complex64, Options, Result, allocate, general};

/// A number type that needs no explicit ring: a [`Float`], an integer or a fraction.
///
/// | Entries | `Output` | `Quotient` | `Ring` |
/// |---|---|---|---|
/// | a [`Float`] | the same | the same | [`Floats`] |
/// | `i8` to `u128`, `isize`, `usize`, [`BigInt`] | [`BigInt`] | [`BigRational`] | [`Integers`] |
/// | a [`Ratio`] of any of those integers | [`BigRational`] | [`BigRational`] | [`Rationals`] |
///
/// Where integer literals have no type and the result is taken with `?`, Rust cannot infer
/// `Output`. Give one entry a suffix, or the result a type.
///
/// It cannot be implemented outside this crate. For other types, implement [`Ring`] and use the
/// functions that end in `_in`.
#[allow(private_bounds, reason = "that seals the trait, and keeps its methods from callers")]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a float, an integer or a fraction",
    note = "for other entries, pass their ring to a function that ends in `_in`"
)]
pub trait Scalar:
    Entry<<Self as Scalar>::Output, <Self as Scalar>::Quotient> + Clone + Send + Sync + 'static
{
    /// The type of results.
    type Output: Clone + Send + Sync + 'static;

    /// The type of results that need division: the entries of an [`inverse`](crate::inverse).
    type Quotient: Clone + Send + Sync + 'static;

    /// The ring of `Output`.
    type Ring: Ring<Element = Self::Output> + Default;
}

/// `f32`, `f64`, [`Complex32`] or [`Complex64`].
///
/// Generic code gets arithmetic and conversions from [`Native`]:
///
/// ```
/// use pfaffian::{Complex32, Float};
///
/// fn modulus<T: Float>(x: f64) -> pfaffian::Result<f64> {
///     let (zero, x) = (T::zero(), T::from_f64(x));
///     Ok(pfaffian::pfaffian(&[[zero, x], [-x, zero]])?.to_c64().norm())
/// }
/// assert_eq!(modulus::<Complex32>(-2.0)?, 2.0);
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// It cannot be implemented outside this crate.
#[allow(private_bounds, reason = "that seals the trait, and keeps its methods from callers")]
pub trait Float:
    Scalar<Output = Self, Quotient = Self, Ring = Floats<Self>> + Native + Compiled
{
}

/// The steps that depend on the type of the entries.
pub(crate) trait Entry<Output, Quotient>: Sized {
    fn widen(a: ArrayView2<'_, Self>) -> Result<CowArray<'_, Output, Ix2>>;

    fn widened_inverse(options: &Options, a: ArrayView2<'_, Output>) -> Result<Array2<Quotient>>;
}

/// Reaches float code that is compiled once, in this crate, and not again in each caller.
pub(crate) trait Compiled: Native + Entry<Self, Self> {
    fn engine() -> &'static Engine<Self>;
}

// One implementation for all four, so that `Output` is known even for literals without a type.
#[diagnostic::do_not_recommend]
impl<T: Compiled> Scalar for T {
    type Output = T;
    type Quotient = T;
    type Ring = Floats<T>;
}

macro_rules! entry {
    ($type:ty => $output:ty, $quotient:ty, $inverse:path, |$a:ident| $widen:expr) => {
        impl Entry<$output, $quotient> for $type {
            #[inline]
            fn widen($a: ArrayView2<'_, Self>) -> Result<CowArray<'_, $output, Ix2>> {
                Ok($widen.into())
            }

            #[inline]
            fn widened_inverse(
                options: &Options,
                a: ArrayView2<'_, $output>,
            ) -> Result<Array2<$quotient>> {
                $inverse(options, a)
            }
        }
    };
}

macro_rules! floats {
    ($($type:ty),*) => {$(
        entry!($type => $type, $type, general::inverse_of_floats, |a| a);

        impl Float for $type {}

        impl Compiled for $type {
            #[inline]
            fn engine() -> &'static Engine<Self> {
                static ENGINE: Engine<$type> = Engine::new();
                &ENGINE
            }
        }
    )*};
}

macro_rules! exact {
    ($type:ty => $output:ty, $ring:ty, $inverse:path, |$a:ident| $widen:expr) => {
        entry!($type => $output, BigRational, $inverse, |$a| $widen);

        impl Scalar for $type {
            type Output = $output;
            type Quotient = BigRational;
            type Ring = $ring;
        }
    };
}

macro_rules! machine_integers {
    ($($type:ty),*) => {$(
        exact!($type => BigInt, Integers, general::inverse_of_integers, |a| {
            allocate::from_fn(a.nrows(), a.ncols(), |i, j| BigInt::from(a[[i, j]]))?
        });
        exact!(Ratio<$type> => BigRational, Rationals, general::inverse_of_fractions, |a| {
            allocate::from_fn(a.nrows(), a.ncols(), |i, j| fraction(a[[i, j]]))?
        });
    )*};
}

floats!(f32, f64, Complex32, Complex64);
machine_integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
exact!(BigInt => BigInt, Integers, general::inverse_of_integers, |a| a);
exact!(BigRational => BigRational, Rationals, general::inverse_of_fractions, |a| a);

/// Leaves a zero denominator for validation to report.
fn fraction<T: Into<BigInt> + Zero>(ratio: Ratio<T>) -> BigRational {
    let (numerator, denominator) = ratio.into_raw();
    let build = if denominator.is_zero() { BigRational::new_raw } else { BigRational::new };
    build(numerator.into(), denominator.into())
}

/// What the algorithms need to know of a float beyond arithmetic.
pub(crate) trait FloatExt: Native {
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

    /// `target += factor · source`.
    #[inline(always)]
    fn add_multiple(target: &mut [Self], factor: Self, source: &[Self]) {
        slices::add_multiple(target, factor, source);
    }
}

impl<T: Native> FloatExt for T {}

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
