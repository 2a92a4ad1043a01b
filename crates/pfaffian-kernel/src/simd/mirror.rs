//! The mirror image of a skew matrix's triangle, a small block at a time.

use super::{Lanes, Simd, WithSimd, dispatch, prefetch};
use crate::Native;
use crate::tasks::{self, Shared};

/// The side of the blocks that [`Lanes::mirror_block`] takes.
pub const MIRROR_SIDE: usize = 4;

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn has_avx2<S: Simd>() -> bool {
    use std::any::TypeId;
    TypeId::of::<S>() == TypeId::of::<pulp::x86::V3>()
        || TypeId::of::<S>() == TypeId::of::<pulp::x86::V4>()
}

impl<T: Native, S: Simd> Lanes<T, S> {
    /// `target = −sourceᵀ`, for blocks with contiguous columns that lie these strides apart.
    ///
    /// # Safety
    ///
    /// The source must be readable and the target writable, and they must not overlap.
    #[inline(always)]
    pub unsafe fn mirror_block(
        self,
        (source, source_stride): (*const T, isize),
        (target, target_stride): (*mut T, isize),
    ) {
        let from = |j: isize| source.wrapping_offset(j * source_stride);
        let to = |j: isize| target.wrapping_offset(j * target_stride);
        #[cfg(target_arch = "x86_64")]
        if size_of::<T>() <= 8 && has_avx2::<S>() {
            use std::arch::x86_64::*;
            // SAFETY: a value of `S` exists only where AVX2 does; the rest is the caller's promise.
            unsafe {
                if size_of::<T>() == 4 {
                    let sign = _mm_set1_ps(-0.0);
                    let mut a = _mm_xor_ps(sign, _mm_loadu_ps(from(0).cast()));
                    let mut b = _mm_xor_ps(sign, _mm_loadu_ps(from(1).cast()));
                    let mut c = _mm_xor_ps(sign, _mm_loadu_ps(from(2).cast()));
                    let mut d = _mm_xor_ps(sign, _mm_loadu_ps(from(3).cast()));
                    _MM_TRANSPOSE4_PS(&mut a, &mut b, &mut c, &mut d);
                    for (j, column) in (0..).zip([a, b, c, d]) {
                        _mm_storeu_ps(to(j).cast(), column);
                    }
                } else {
                    let sign = _mm256_set1_pd(bytemuck::cast(-T::zero()));
                    for half in [0, 2] {
                        let [a, b, c, d] = [0, 1, 2, 3].map(|j| from(j).offset(half).cast());
                        let even = _mm256_xor_pd(sign, _mm256_loadu2_m128d(c, a));
                        let odd = _mm256_xor_pd(sign, _mm256_loadu2_m128d(d, b));
                        _mm256_storeu_pd(to(half).cast(), _mm256_unpacklo_pd(even, odd));
                        _mm256_storeu_pd(to(half + 1).cast(), _mm256_unpackhi_pd(even, odd));
                    }
                }
            }
            return;
        }
        for j in 0..MIRROR_SIDE as isize {
            for i in 0..MIRROR_SIDE as isize {
                // SAFETY: the caller's promise.
                unsafe { to(j).offset(i).write(-*from(i).offset(j)) };
            }
        }
    }
}

/// Rows that are mirrored at once, so that both sides use whole cache lines.
const STRIP: usize = 4 * MIRROR_SIDE;

/// Makes the n×n matrix with these columns skew, by overwriting its diagonal and its upper triangle.
/// Gives the sum of the squared moduli in one triangle, without care for its range.
pub(crate) fn mirror_lower<T: Native>(entries: &mut [T], n: usize, parallel: bool) -> f64 {
    assert_eq!(Some(entries.len()), n.checked_mul(n));
    let (start, strips) = (Shared(entries.as_mut_ptr()), n.div_ceil(STRIP));
    let strip = |index| dispatch(Strip { start, n, first: (strips - 1 - index) * STRIP });
    match tasks::threads_for(tasks::WORK_PER_ENTRY * entries.len(), parallel) {
        1 => (0..strips).map(strip).sum(),
        threads => tasks::map(strips, threads, &strip).into_iter().sum(),
    }
}

/// The columns from `first` on, which only this task writes, and only above the diagonal.
struct Strip<T> {
    start: Shared<T>,
    n: usize,
    first: usize,
}

impl<T: Native> WithSimd for Strip<T> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (lanes, Self { start, n, first }) = (Lanes::<T, S>::new(simd), self);
        let at = |i: usize, j: usize| start.0.wrapping_add(i + j * n);
        let end = (n / MIRROR_SIDE * MIRROR_SIDE).min(first + STRIP);
        for j in (0..end / MIRROR_SIDE).map(|block| block * MIRROR_SIDE) {
            let mut i = first.max(j + MIRROR_SIDE);
            for column in j + 2 * MIRROR_SIDE..j + 3 * MIRROR_SIDE {
                prefetch(at(first, column));
                prefetch(at(end - 1, column));
            }
            while i < end {
                // SAFETY: a block below the diagonal and its image, both within the matrix.
                unsafe { lanes.mirror_block((at(i, j), n as isize), (at(j, i), n as isize)) };
                i += MIRROR_SIDE;
            }
        }
        let (mut squares, width) = (lanes.zero(), Lanes::<T, S>::WIDTH);
        for j in first..n.min(first + STRIP) {
            // SAFETY: entries of the strip down to the diagonal, and their images below it.
            unsafe {
                for i in if j < end { j / MIRROR_SIDE * MIRROR_SIDE } else { 0 }..j {
                    *at(i, j) = -*at(j, i);
                }
                *at(j, j) = T::zero();
                let (whole, mut own) = (j / width * width, lanes.zero());
                for i in (0..whole).step_by(width) {
                    let entries = lanes.read(at(i, j));
                    own = lanes.mul_add(entries, entries, own);
                }
                let rest = lanes.read_masked(at(whole, j), lanes.mask(whole, &(0..j)));
                squares = lanes.add(squares, lanes.mul_add(rest, rest, own));
            }
        }
        lanes.total(squares)
    }
}
