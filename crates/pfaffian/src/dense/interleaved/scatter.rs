//! Brings a group of skew matrices from the lanes into memory.

use pfaffian_kernel::simd::{Lanes, MIRROR_SIDE as SIDE, Real, Simd, Vector};

use super::arithmetic::{Factor, size};
use super::{MAX_SIZE, column};
use crate::base::Number;

/// Room for two rows, whose length together is a multiple of a block's side.
pub(super) type RowVectors<T, S> = [Vector<T, S>; 2 * MAX_SIZE];

/// Writes each lane's matrix times its `factor`, by rows, for as many lanes as `matrices` has room
/// for. Gives the size of each one's largest entry.
///
/// # Safety
///
/// `packed` must hold n columns, for an even n of at most [`MAX_SIZE`].
#[inline(always)]
pub(super) unsafe fn scatter<T: Number, S: Simd>(
    lanes: Lanes<T, S>,
    (packed, n, is_reversed): (*const T, usize, bool),
    factor: Factor<T, S>,
    rows: &mut RowVectors<T, S>,
    matrices: &mut [T],
) -> Vector<T, S> {
    let (width, zero) = (Lanes::<T, S>::WIDTH, lanes.zero());
    let count = (matrices.len() / (n * n)).min(width);
    let (rows, matrices) = (rows.as_mut_ptr().cast::<T>(), matrices.as_mut_ptr());
    let (minus_one, mut largest) = (lanes.splat(T::Real::narrow(-1.0)), zero);
    let (start, step) = if is_reversed { (n - 1, -1) } else { (0, 1) };
    for first in (0..n / 2).map(|pair| 2 * pair) {
        // SAFETY: places of the n columns, two rows of n vectors, and those rows of `count` matrices.
        unsafe {
            // The rows are negated, as a mirror image is. Adding to zero first turns −0 into 0.
            for k in 0..2 {
                let j = if is_reversed { n - 1 - (first + k) } else { first + k };
                let row = rows.add((k * n + start) * width);
                let to = |i: usize| row.wrapping_offset(step * (i * width) as isize);
                for i in 0..j {
                    let entry =
                        factor.mul_sub(lanes.read(packed.add((column(j) + i) * width)), zero);
                    largest = lanes.max_size(largest, size(lanes, entry));
                    lanes.write(to(i), lanes.mul(entry, minus_one));
                }
                lanes.write(to(j), lanes.mul(zero, minus_one));
                let mut place = column(j) + j;
                for i in j + 1..n {
                    place += i - 1;
                    let entry = factor.mul_add(lanes.read(packed.add(place * width)), zero);
                    lanes.write(to(i), lanes.mul(entry, minus_one));
                }
            }
            let from = |i: usize, lane: usize| rows.wrapping_add(i * width + lane);
            let to = |i: usize, lane: usize| matrices.wrapping_add((lane * n + first) * n + i);
            let in_blocks = count / SIDE * SIDE;
            for lane in (0..in_blocks / SIDE).map(|block| block * SIDE) {
                for i in (0..2 * n / SIDE).map(|block| block * SIDE) {
                    let source = (from(i, lane).cast_const(), width as isize);
                    lanes.mirror_block(source, (to(i, lane), (n * n) as isize));
                }
            }
            for lane in in_blocks..count {
                for i in 0..2 * n {
                    *to(i, lane) = -*from(i, lane);
                }
            }
        }
    }
    largest
}
