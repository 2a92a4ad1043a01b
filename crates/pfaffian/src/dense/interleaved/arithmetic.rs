//! Arithmetic between the numbers in the same lane of two vectors, real or complex.

use pfaffian_kernel::simd::{Lanes, MAX_WIDTH, Real, Simd, Vector};

use crate::base::{Complex64, Number};

/// A number in each lane, made ready to multiply many vectors.
#[derive(Clone, Copy)]
pub(super) struct Factor<T: Number, S: Simd> {
    lanes: Lanes<T, S>,
    /// The real part, in the places of both parts.
    re: Vector<T, S>,
    /// For complex numbers, minus and plus the imaginary part.
    im: Vector<T, S>,
}

impl<T: Number, S: Simd> Factor<T, S> {
    #[inline(always)]
    pub(super) fn new(lanes: Lanes<T, S>, a: Vector<T, S>) -> Self {
        if const { T::PARTS == 1 } {
            return Self { lanes, re: a, im: a };
        }
        let (zero, swapped, is_real) = (lanes.zero(), lanes.swap_parts(a), each(lanes, T::one()));
        let re = lanes.select_greater([is_real, zero, a, swapped]);
        Self { lanes, re, im: lanes.select_greater([is_real, zero, lanes.sub(zero, swapped), a]) }
    }

    #[inline(always)]
    pub(super) fn times(self, a: Vector<T, S>) -> Vector<T, S> {
        let Self { lanes, re, im } = self;
        let product = lanes.mul(a, re);
        if const { T::PARTS == 1 } {
            product
        } else {
            lanes.mul_add(lanes.swap_parts(a), im, product)
        }
    }

    /// `c + self·a`.
    #[inline(always)]
    pub(super) fn mul_add(self, a: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        let Self { lanes, re, im } = self;
        let sum = lanes.mul_add(a, re, c);
        if const { T::PARTS == 1 } { sum } else { lanes.mul_add(lanes.swap_parts(a), im, sum) }
    }

    /// `c − self·a`.
    #[inline(always)]
    pub(super) fn mul_sub(self, a: Vector<T, S>, c: Vector<T, S>) -> Vector<T, S> {
        let Self { lanes, re, im } = self;
        let sum = lanes.mul_sub(a, re, c);
        if const { T::PARTS == 1 } { sum } else { lanes.mul_sub(lanes.swap_parts(a), im, sum) }
    }
}

/// `value` in every lane.
#[inline(always)]
pub(super) fn each<T: Number, S: Simd>(lanes: Lanes<T, S>, value: T) -> Vector<T, S> {
    lanes.load(&[value; MAX_WIDTH])
}

/// |re| + |im|, in the places of both parts. Unlike the larger of the two, it keeps a NaN.
#[inline(always)]
pub(super) fn size<T: Number, S: Simd>(lanes: Lanes<T, S>, a: Vector<T, S>) -> Vector<T, S> {
    let a = lanes.abs(a);
    if const { T::PARTS == 1 } { a } else { lanes.add(a, lanes.swap_parts(a)) }
}

/// `1 / a`, in the lanes that hold a [safe](Number::is_safe) number.
#[inline(always)]
pub(super) fn reciprocal<T: Number, S: Simd>(lanes: Lanes<T, S>, a: Vector<T, S>) -> Vector<T, S> {
    if const { T::PARTS == 1 } {
        return lanes.div(lanes.splat(T::Real::narrow(1.0)), a);
    }
    let conjugate = lanes.mul(a, each(lanes, T::from_c64(Complex64::new(1.0, -1.0))));
    lanes.div(conjugate, size(lanes, lanes.mul(a, a)))
}
