//! Vector code for whole slices of floats, compiled once, in this crate.

use bytemuck::Pod;
use num_complex::{Complex32, Complex64, ComplexFloat};

use crate::Native;
use crate::simd::{self, Real};

/// `Σ aᵢ·bᵢ`, without conjugation.
#[inline(always)]
pub fn dot<T: Native>(a: &[T], b: &[T]) -> T {
    T::compiled_dot(a, b)
}

/// `target += factor · source`.
#[inline(always)]
pub fn add_multiple<T: Native>(target: &mut [T], factor: T, source: &[T]) {
    T::compiled_add_multiple(target, factor, source);
}

/// What the vector code needs of a float, and its entry points for that type.
pub(crate) trait Vectorized: ComplexFloat<Real: Real> + Pod {
    fn compiled_dot(a: &[Self], b: &[Self]) -> Self;

    fn compiled_add_multiple(target: &mut [Self], factor: Self, source: &[Self]);
}

macro_rules! vectorized {
    ($($type:ty),*) => {$(
        impl Vectorized for $type {
            #[inline(never)]
            fn compiled_dot(a: &[Self], b: &[Self]) -> Self {
                simd::dispatch(simd::Dot(a, b))
            }

            #[inline(never)]
            fn compiled_add_multiple(target: &mut [Self], factor: Self, source: &[Self]) {
                simd::dispatch(simd::AddMultiple(target, factor, source));
            }
        }
    )*};
}

vectorized!(f32, f64, Complex32, Complex64);
