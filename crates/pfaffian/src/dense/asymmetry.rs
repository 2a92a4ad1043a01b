//! How far a square matrix is from skew, at the speed of reading it.

use std::ops::Range;

use ndarray::ArrayView2;
use pfaffian_kernel::simd::{self, Lanes, MIRROR_SIDE as SIDE, Real, Simd, WithSimd};
use pfaffian_kernel::tasks;

use crate::base::{Context, Number, Result, Triangle, tuning};

/// Columns that are compared at once, so that each cache line of their mirror image is fetched once.
const STRIP: usize = 4 * SIDE;
/// No smaller matrix is worth threads.
const SHARED_SIZE: usize = 256;

/// The largest magnitude of aᵢⱼ + aⱼᵢ to six digits, or infinity if one is not finite.
#[inline]
pub(crate) fn largest<T: Number>(context: &Context, a: ArrayView2<'_, T>) -> Result<f64> {
    let n = a.nrows();
    assert_eq!(n, a.ncols());
    let a = if a.strides()[0] == 1 { a } else { a.reversed_axes() };
    Ok(if n == SIDE {
        one_by_one(a, SIDE)
    } else if n < SIDE || a.strides()[0] != 1 {
        one_by_one(a, n)
    } else if n < SHARED_SIZE {
        simd::dispatch(InBlocks(&a, 0..n))
    } else {
        shared(context, a)?
    })
}

#[inline(never)]
fn shared<T: Number>(context: &Context, a: ArrayView2<'_, T>) -> Result<f64> {
    let (n, pieces) = (a.nrows(), tuning::pieces_of_pass::<T>(a.nrows()));
    context.install(context.elimination_is_large::<T>(n), |context| {
        let threads = tuning::threads_for_pass::<T>(n, context.is_parallel());
        let columns = |piece| Triangle::Lower.columns_of_piece(n, piece, pieces);
        let misses =
            tasks::map(pieces, threads, &|piece| simd::dispatch(InBlocks(&a, columns(piece))));
        Ok(misses.into_iter().fold(0.0, f64::max))
    })
}

/// A constant `n` unrolls the loops.
#[inline(always)]
fn one_by_one<T: Number>(a: ArrayView2<'_, T>, n: usize) -> f64 {
    let (mut most, mut is_finite) = (0.0, true);
    for j in 0..n {
        for i in 0..j + 1 {
            let sum = a[[i, j]] + a[[j, i]];
            most = if sum.magnitude() > most { sum.magnitude() } else { most };
            is_finite &= sum.is_finite();
        }
    }
    if is_finite { most } else { f64::INFINITY }
}

/// A square matrix of at least one block, with contiguous columns, and some from the start of a block.
struct InBlocks<'a, 'b, T>(&'b ArrayView2<'a, T>, Range<usize>);

impl<T: Number> WithSimd for InBlocks<'_, '_, T> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let (n, stride) = (self.0.nrows(), self.0.strides()[1]);
        let at =
            |i: usize, j: usize| self.0.as_ptr().wrapping_offset(i as isize + j as isize * stride);
        let mut most = lanes.zero();
        for strip in (0..self.1.len().div_ceil(STRIP)).map(|strip| self.1.start + strip * STRIP) {
            for i in (strip / SIDE..n.div_ceil(SIDE)).map(|block| block * SIDE) {
                let mut next = strip;
                while next <= i && next < self.1.end.min(strip + STRIP) {
                    // The last blocks overlap their neighbours.
                    let (i, j) = (i.min(n - SIDE), next.min(n - SIDE));
                    let [mut lower, mut image] = [[T::zero(); SIDE * SIDE]; 2];
                    // SAFETY: both blocks lie in the matrix, and the arrays hold one each.
                    unsafe {
                        for k in 0..SIDE {
                            at(i, j + k)
                                .copy_to_nonoverlapping(lower.as_mut_ptr().add(k * SIDE), SIDE);
                        }
                        lanes.mirror_block((at(j, i), stride), (image.as_mut_ptr(), SIDE as isize));
                    }
                    for k in 0..SIDE * SIDE / width {
                        let miss = lanes
                            .sub(lanes.load(&lower[k * width..]), lanes.load(&image[k * width..]));
                        most = lanes.max_size(most, lanes.abs(miss));
                    }
                    next += SIDE;
                }
            }
        }
        // A sum keeps the NaN that a maximum would drop.
        if lanes.total(most).is_finite() { lanes.largest(most).widen() } else { f64::INFINITY }
    }
}
