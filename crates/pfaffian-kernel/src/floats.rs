use std::fmt::{Debug, Display};
use std::marker::PhantomData;

use ndarray::{ArrayView1, ScalarOperand};
use num_complex::{Complex32, Complex64, ComplexFloat};
use num_traits::NumAssign;

use crate::simd::Real;
use crate::slices::{self, FloatKernels, Vectorized};
use crate::{Ring, RingVisitor};

/// `f32`, `f64`, `Complex32` or `Complex64`: their arithmetic, and conversions among them.
///
/// It cannot be implemented outside this crate.
#[allow(private_bounds, reason = "that seals the trait, and keeps its methods from callers")]
pub trait Native:
    ComplexFloat + NumAssign + ScalarOperand + Default + Debug + Display + Send + Sync + Vectorized
{
    /// How many reals make one number: 1 for a real type, and 2 for a complex one.
    const PARTS: usize = size_of::<Self>() / size_of::<Self::Real>();

    /// Rounds to this type; a real type drops the imaginary part.
    fn from_c64(value: Complex64) -> Self;

    /// The same number in the widest type.
    fn to_c64(self) -> Complex64;

    /// Rounds to this type.
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        Self::from_c64(Complex64::new(value, 0.0))
    }
}

macro_rules! native {
    ($type:ty, $from:expr, $to:expr) => {
        impl Native for $type {
            #[inline(always)]
            fn from_c64(value: Complex64) -> Self {
                $from(value)
            }

            #[inline(always)]
            fn to_c64(self) -> Complex64 {
                $to(self)
            }
        }
    };
}

native!(f32, |z: Complex64| z.re as f32, |x: f32| Complex64::new(x.into(), 0.0));
native!(f64, |z: Complex64| z.re, |x| Complex64::new(x, 0.0));
native!(Complex32, |z: Complex64| Complex32::new(z.re as f32, z.im as f32), |z: Complex32| {
    Complex64::new(z.re.into(), z.im.into())
});
native!(Complex64, |z| z, |z| z);

/// The floating-point numbers of type `T`: `f32`, `f64`, `Complex32` or `Complex64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Floats<T>(PhantomData<T>);

impl<T: Native> Floats<T> {
    /// The ring; it has no state.
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T: Native> Ring for Floats<T> {
    type Element = T;

    fn zero(&self) -> T {
        T::zero()
    }

    fn one(&self) -> T {
        T::one()
    }

    fn is_zero(&self, a: &T) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &T, b: &T) -> T {
        *a + *b
    }

    fn neg(&self, a: &T) -> T {
        -*a
    }

    fn mul(&self, a: &T, b: &T) -> T {
        *a * *b
    }

    fn sub(&self, a: &T, b: &T) -> T {
        *a - *b
    }

    fn integer(&self, k: i64) -> T {
        T::from_f64(k as f64)
    }

    fn dot(&self, a: ArrayView1<'_, T>, b: ArrayView1<'_, T>) -> T {
        match (a.as_slice(), b.as_slice()) {
            (Some(a), Some(b)) => slices::dot(a, b),
            _ => a.dot(&b),
        }
    }

    fn contains(&self, a: &T) -> bool {
        a.is_finite()
    }

    fn is_negligible(&self, sum: &T, entry: &T) -> bool {
        sum.to_c64().l1_norm() <= 256.0 * T::Real::PRECISION * entry.to_c64().l1_norm()
    }

    fn divide_by_integer(&self, a: &T, k: u64) -> Option<T> {
        (k != 0).then(|| T::from_c64(a.to_c64() / k as f64))
    }

    fn is_field(&self) -> bool {
        true
    }

    fn invert(&self, a: &T) -> Option<T> {
        // Complex division squares the divisor, so bring it near one first.
        let z = a.to_c64();
        let scale = z.re.abs().max(z.im.abs());
        Some(T::from_c64((z / scale).inv() / scale)).filter(|inverse| inverse.is_finite())
    }

    #[inline]
    fn float_kernels(&self) -> Option<&'static FloatKernels<Self>> {
        Some(T::kernels())
    }

    fn accept_ring_visitor<V: RingVisitor>(visitor: V) -> V::Output {
        visitor.visit::<true, true>()
    }
}
