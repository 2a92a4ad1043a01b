//! Vector code for whole slices of floats, compiled once, in this crate. Products in single precision are
//! compiled only for those who use them.

use bytemuck::Pod;
use num_complex::{Complex32, Complex64, ComplexFloat};

use crate::blocked::packed;
use crate::product::Part;
use crate::simd::{self, Real};
use crate::{Faer, Floats, Kernel, Native, Product, Ring};

/// `Σ aᵢ·bᵢ`, without conjugation.
#[inline(always)]
pub fn dot<T: Native>(a: &[T], b: &[T]) -> T {
    T::compiled_dot(a, b)
}

/// The sum of the squared moduli, without care for its range.
#[inline]
pub fn sum_of_squares<T: Native>(a: &[T]) -> f64 {
    match size_of::<T::Real>() {
        4 => dot::<f32>(bytemuck::cast_slice(a), bytemuck::cast_slice(a)).into(),
        _ => dot::<f64>(bytemuck::cast_slice(a), bytemuck::cast_slice(a)),
    }
}

/// `target += factor · source`.
#[inline(always)]
pub fn add_multiple<T: Native>(target: &mut [T], factor: T, source: &[T]) {
    T::compiled_add_multiple(target, factor, source);
}

type AddMultiple<T> = fn(&mut [T], T, &[T]);

/// What only a ring of floats has.
pub struct FloatKernels<R: Ring> {
    pub(crate) packed: fn(Product<'_, R::Element>, Part),
    /// Makes the n×n matrix with these columns skew, from its strict lower triangle, on threads if
    /// allowed. Gives that triangle's [`sum_of_squares`].
    pub mirror_lower: fn(&mut [R::Element], usize, bool) -> f64,
    /// `target += factor · source`.
    pub add_multiple: AddMultiple<R::Element>,
    /// The faer backend.
    pub faer: &'static dyn Kernel<R>,
    /// The OpenBLAS backend.
    #[cfg(feature = "openblas")]
    pub openblas: &'static dyn Kernel<R>,
}

/// What the vector code needs of a float, and its entry points for that type.
pub(crate) trait Vectorized: ComplexFloat<Real: Real> + Pod {
    fn compiled_dot(a: &[Self], b: &[Self]) -> Self;

    fn compiled_add_multiple(target: &mut [Self], factor: Self, source: &[Self]);

    fn kernels() -> &'static FloatKernels<Floats<Self>>
    where
        Self: Native;
}

macro_rules! vectorized {
    ($linkage:meta: $($type:ty),*) => {$(
        impl Vectorized for $type {
            #[inline(never)]
            fn compiled_dot(a: &[Self], b: &[Self]) -> Self {
                simd::dispatch(simd::Dot(a, b))
            }

            #[inline(never)]
            fn compiled_add_multiple(target: &mut [Self], factor: Self, source: &[Self]) {
                simd::dispatch(simd::AddMultiple(target, factor, source));
            }

            #[$linkage]
            fn kernels() -> &'static FloatKernels<Floats<Self>> {
                &FloatKernels {
                    packed: |product, part| simd::dispatch(packed::Multiply(product, part)),
                    mirror_lower: simd::mirror_lower,
                    add_multiple,
                    faer: &Faer,
                    #[cfg(feature = "openblas")]
                    openblas: &crate::OpenBlas,
                }
            }
        }
    )*};
}

vectorized!(inline(never): f64, Complex64);
// A function that is marked `inline` is compiled only in the crates that call it.
vectorized!(inline: f32, Complex32);
