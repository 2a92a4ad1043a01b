//! Makes both triangles of a skew matrix from one.

use ndarray::ArrayView2;
use pfaffian_kernel::simd::{Lanes, MIRROR_SIDE as SIDE, Simd};

use crate::base::{Number, Triangle};

/// Writes the skew matrix that has this triangle of `source` by columns, `stride` apart, with zeros
/// up to a whole vector. It reads nothing of the other triangle.
///
/// # Safety
///
/// `source` must be n×n, `stride` at least its size rounded up to whole vectors, and `target` must have
/// room for the columns.
#[inline(always)]
pub(crate) unsafe fn with_both_triangles<T: Number, S: Simd>(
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
            if n % 2 == 1 {
                lanes.write(last, lanes.zero());
            }
        }
        let in_blocks = if down == 1 { n / SIDE * SIDE } else { 0 };
        for first in (0..in_blocks / SIDE).map(|block| block * SIDE) {
            for high in 0..SIDE {
                for low in 0..high {
                    single(first + low, first + high);
                }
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
            for low in 0..high {
                single(low, high);
            }
            *to(high, high) = T::zero();
        }
    }
}
