//! The entry types that the plain functions take, and the ring that each is computed in.

use ndarray::ArrayView2;
use num_rational::Ratio;
use num_traits::Zero;
use pfaffian_kernel::Native;

use super::compiled::Compiled;
use super::plan::general_exact::inverse_of_integers;
use super::{Options, rings, sparse, validate};
use crate::base::{
    BigInt, BigRational, Complex32, Complex64, Error, Floats, Quantity, Result, Ring, allocate,
};
use crate::multiprecision::Precise;
use crate::ring::{Integers, Rationals};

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

/// The way from a type of entries to its compiled code.
pub(crate) trait Entry<Output, Quotient>: Sized {
    fn compute(
        options: &Options,
        a: ArrayView2<'_, Self>,
        quantity: Quantity,
    ) -> Result<Vec<Output>>;

    fn compute_inverse(options: &Options, a: ArrayView2<'_, Self>) -> Result<Vec<Quotient>>;

    fn compute_pfaffian(options: &Options, a: ArrayView2<'_, Self>) -> Result<Output> {
        Ok(Self::compute(options, a, Quantity::Pfaffian)?.swap_remove(0))
    }

    /// The Pfaffian or the determinant of a list of entries.
    fn compute_sparse(
        options: &Options,
        n: usize,
        entries: &[(usize, usize, Self)],
        quantity: Quantity,
    ) -> Result<Output>;

    /// The Pfaffian or the determinant of a list of entries, at the options' precision.
    fn compute_precise(
        options: &Options,
        n: usize,
        entries: &[(usize, usize, Self)],
        quantity: Quantity,
    ) -> Result<Precise>;
}

// One implementation for all four, so that `Output` is known even for literals without a type.
#[diagnostic::do_not_recommend]
impl<T: Compiled> Scalar for T {
    type Output = T;
    type Quotient = T;
    type Ring = Floats<T>;
}

impl<T: Compiled> Entry<T, T> for T {
    fn compute(options: &Options, a: ArrayView2<'_, T>, quantity: Quantity) -> Result<Vec<T>> {
        T::plain_plan(options, a.view(), quantity)?.run()
    }

    fn compute_inverse(options: &Options, a: ArrayView2<'_, T>) -> Result<Vec<T>> {
        Self::compute(options, a, Quantity::Inverse)
    }

    #[inline]
    fn compute_pfaffian(options: &Options, a: ArrayView2<'_, T>) -> Result<T> {
        T::pfaffian(options, a)?.value()
    }

    fn compute_sparse(
        options: &Options,
        n: usize,
        entries: &[(usize, usize, T)],
        quantity: Quantity,
    ) -> Result<T> {
        T::sparse(options, n, entries, quantity)?.scaled().value()
    }

    fn compute_precise(
        options: &Options,
        n: usize,
        entries: &[(usize, usize, T)],
        quantity: Quantity,
    ) -> Result<Precise> {
        Ok(T::sparse(options, n, entries, quantity)?.precise(T::PARTS == 2))
    }
}

impl Float for f32 {}
impl Float for f64 {}
impl Float for Complex32 {}
impl Float for Complex64 {}

/// For a `$type` whose entries `$widen` makes fractions, and whose dense matrices `$widen_all` makes ones of
/// `$output`. `$narrow` takes an `$output` from a fraction.
macro_rules! exact {
    ($type:ty => $output:ty, $ring:ident, $plan:path, $inverse:path, $widen_all:expr, $widen:expr, $narrow:expr) => {
        impl Scalar for $type {
            type Output = $output;
            type Quotient = BigRational;
            type Ring = $ring;
        }

        impl Entry<$output, BigRational> for $type {
            #[inline]
            fn compute(
                options: &Options,
                a: ArrayView2<'_, Self>,
                quantity: Quantity,
            ) -> Result<Vec<$output>> {
                validate::shape(options, a.dim())?;
                $plan(options, &$ring, $widen_all(a)?.view(), quantity)?.run()
            }

            #[inline]
            fn compute_inverse(
                options: &Options,
                a: ArrayView2<'_, Self>,
            ) -> Result<Vec<BigRational>> {
                validate::shape(options, a.dim())?;
                $inverse(options, $widen_all(a)?.view())
            }

            #[inline]
            fn compute_sparse(
                options: &Options,
                n: usize,
                entries: &[(usize, usize, Self)],
                quantity: Quantity,
            ) -> Result<$output> {
                sparse::exact(options, n, fractions(entries, $widen)?, quantity).map($narrow)
            }

            #[inline]
            fn compute_precise(
                options: &Options,
                n: usize,
                entries: &[(usize, usize, Self)],
                quantity: Quantity,
            ) -> Result<Precise> {
                sparse::rounded(options, n, fractions(entries, $widen)?, quantity)
            }
        }
    };
}

macro_rules! integers {
    ($type:ty, $widen_all:expr) => {
        exact!($type => BigInt, Integers, rings::integers, inverse_of_integers, $widen_all,
            |k| BigRational::from(BigInt::from(k)), |x| x.into_raw().0);
    };
}

macro_rules! ratios {
    ($type:ty, $widen_all:expr) => {
        exact!($type => BigRational, Rationals, rings::rationals, inverse_of_fractions, $widen_all,
            fraction, |x| x);
    };
}

macro_rules! machine_integers {
    ($($type:ty),*) => {$(
        integers!($type, |a| widened(a, BigInt::from));
        ratios!(Ratio<$type>, |a| widened(a, fraction));
    )*};
}

machine_integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
integers!(BigInt, Ok::<_, Error>);
ratios!(BigRational, Ok::<_, Error>);

fn fractions<T: Clone>(
    entries: &[(usize, usize, T)],
    widen: impl Fn(T) -> BigRational,
) -> Result<Vec<(usize, usize, BigRational)>> {
    allocate::list(entries.len(), |k| (entries[k].0, entries[k].1, widen(entries[k].2.clone())))
}

fn widened<T: Copy, W>(a: ArrayView2<'_, T>, widen: impl Fn(T) -> W) -> Result<ndarray::Array2<W>> {
    allocate::from_fn(a.nrows(), a.ncols(), |i, j| widen(a[[i, j]]))
}

fn inverse_of_fractions(
    options: &Options,
    a: ArrayView2<'_, BigRational>,
) -> Result<Vec<BigRational>> {
    BigRational::compute(options, a, Quantity::Inverse)
}

/// Leaves a zero denominator for validation to report.
fn fraction<T: Into<BigInt> + Zero>(ratio: Ratio<T>) -> BigRational {
    let (numerator, denominator) = ratio.into_raw();
    let build = if denominator.is_zero() { BigRational::new_raw } else { BigRational::new };
    build(numerator.into(), denominator.into())
}
