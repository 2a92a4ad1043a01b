//! Makes both triangles of a skew matrix from one.

use ndarray::{ArrayView2, ArrayViewMut2};
use pfaffian_kernel::simd::{self, Lanes, MIRROR_SIDE as SIDE, Simd, WithSimd};

use crate::{Float, Triangle};

/// Writes the skew matrix that has this triangle of `source` by columns, `stride` apart, with zeros
/// up to a whole vector. It reads nothing of the other triangle.
///
/// # Safety
///
/// `source` must be n×n for an even n, `stride` at least its size rounded up to whole vectors, and `target` must have
/// room for the columns.
#[inline(always)]
pub(super) unsafe fn copy<T: Float, S: Simd>(
    lanes: Lanes<T, S>,
    source: &ArrayView2<'_, T>,
    n: usize,
    side: Triangle,
    target: *mut T,
    stride: usize,
) {
    let width = Lanes::<T, S>::WIDTH;
    let (down, across) = (source.strides()[0], source.strides()[1]);
    let from = |i: usize, j: usize| {
        source.as_ptr().wrapping_offset(i as isize * down + j as isize * across)
    };
    let to = |i: usize, j: usize| target.wrapping_add(i + j * stride);
    let stored = |low, high| if side == Triangle::Upper { (low, high) } else { (high, low) };
    // SAFETY: every index is below n, and the entries read are the stored ones.
    unsafe {
        let single = |low, high| {
            let (i, j) = stored(low, high);
            (*to(i, j), *to(j, i)) = (*from(i, j), -*from(i, j));
        };
        if !n.is_multiple_of(width) {
            let mut last = to(n / width * width, 0);
            for _ in 0..n / 2 {
                lanes.write(last, lanes.zero());
                lanes.write(last.add(stride), lanes.zero());
                last = last.wrapping_add(2 * stride);
            }
        }
        let in_blocks = if down == 1 { n / SIDE * SIDE } else { 0 };
        for first in (0..in_blocks / SIDE).map(|block| block * SIDE) {
            for high in 0..SIDE {
                (0..high).for_each(|low| single(first + low, first + high));
                *to(first + high, first + high) = T::zero();
            }
            let rows = if side == Triangle::Upper { 0..first } else { first + SIDE..in_blocks };
            for i in (rows.start / SIDE..rows.end / SIDE).map(|block| block * SIDE) {
                for j in 0..SIDE {
                    to(i, first + j).copy_from_nonoverlapping(from(i, first + j), SIDE);
                }
                lanes.mirror_block((from(i, first), across), (to(first, i), stride as isize));
            }
        }
        for high in in_blocks..n {
            (0..high).for_each(|low| single(low, high));
            *to(high, high) = T::zero();
        }
    }
}

/// Makes a square matrix with contiguous columns skew, by overwriting its diagonal and its upper
/// triangle.
pub(crate) fn mirror_lower<T: Float>(mut a: ArrayViewMut2<'_, T>) {
    let n = a.nrows();
    let entries = a.as_slice_memory_order_mut().expect("the callers own contiguous matrices");
    assert_eq!(entries.len(), n * n);
    simd::dispatch(MirrorLower(entries, n));
}

struct MirrorLower<'a, T>(&'a mut [T], usize);

impl<T: Float> WithSimd for MirrorLower<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Rows that are mirrored at once, so that both sides use whole cache lines.
        const STRIP: usize = 4 * SIDE;
        let (lanes, Self(entries, n)) = (Lanes::<T, S>::new(simd), self);
        let (start, in_blocks) = (entries.as_mut_ptr(), n / SIDE * SIDE);
        for strip in (0..in_blocks).step_by(STRIP) {
            let end = in_blocks.min(strip + STRIP);
            for j in (0..end / SIDE).map(|block| block * SIDE) {
                let mut i = strip.max(j + SIDE);
                for column in j + 2 * SIDE..j + 3 * SIDE {
                    simd::prefetch(start.wrapping_add(strip + column * n));
                    simd::prefetch(start.wrapping_add(end - 1 + column * n));
                }
                while i < end {
                    let (lower, upper) =
                        (start.wrapping_add(i + j * n), start.wrapping_add(j + i * n));
                    // SAFETY: a block below the diagonal and its image, both within the matrix.
                    unsafe { lanes.mirror_block((lower, n as isize), (upper, n as isize)) };
                    i += SIDE;
                }
            }
        }
        for j in 0..n {
            for i in if j < in_blocks { j / SIDE * SIDE } else { 0 }..j {
                entries[i + j * n] = -entries[j + i * n];
            }
            entries[j + j * n] = T::zero();
        }
    }
}
