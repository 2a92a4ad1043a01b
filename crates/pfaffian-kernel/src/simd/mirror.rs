//! The mirror image of a small block of a skew matrix.

use super::{Lanes, Simd};
use crate::Native;

/// The side of the blocks that [`Lanes::mirror_block`] takes.
pub const MIRROR_SIDE: usize = 4;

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
        if size_of::<T>() <= 8 && size_of::<S::f64s>() >= 32 {
            use std::arch::x86_64::*;
            // SAFETY: vectors this wide exist only with AVX2; the rest is the caller's promise.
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
