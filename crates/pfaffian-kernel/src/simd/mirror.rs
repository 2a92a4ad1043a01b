//! The mirror image of a skew matrix's triangle, a small block at a time.

use super::{Lanes, Simd, WithSimd, prefetch};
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

/// Makes the n×n matrix with these columns skew, by overwriting its diagonal and its upper triangle.
pub(crate) struct MirrorLower<'a, T>(pub &'a mut [T], pub usize);

impl<T: Native> WithSimd for MirrorLower<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Rows that are mirrored at once, so that both sides use whole cache lines.
        const STRIP: usize = 4 * MIRROR_SIDE;
        let (lanes, Self(entries, n)) = (Lanes::<T, S>::new(simd), self);
        assert_eq!(Some(entries.len()), n.checked_mul(n));
        let (start, in_blocks) = (entries.as_mut_ptr(), n / MIRROR_SIDE * MIRROR_SIDE);
        for strip in (0..in_blocks).step_by(STRIP) {
            let end = in_blocks.min(strip + STRIP);
            for j in (0..end / MIRROR_SIDE).map(|block| block * MIRROR_SIDE) {
                let mut i = strip.max(j + MIRROR_SIDE);
                for column in j + 2 * MIRROR_SIDE..j + 3 * MIRROR_SIDE {
                    prefetch(start.wrapping_add(strip + column * n));
                    prefetch(start.wrapping_add(end - 1 + column * n));
                }
                while i < end {
                    let (lower, upper) =
                        (start.wrapping_add(i + j * n), start.wrapping_add(j + i * n));
                    // SAFETY: a block below the diagonal and its image, both within the matrix.
                    unsafe { lanes.mirror_block((lower, n as isize), (upper, n as isize)) };
                    i += MIRROR_SIDE;
                }
            }
        }
        for j in 0..n {
            for i in if j < in_blocks { j / MIRROR_SIDE * MIRROR_SIDE } else { 0 }..j {
                entries[i + j * n] = -entries[j + i * n];
            }
            entries[j + j * n] = T::zero();
        }
    }
}
