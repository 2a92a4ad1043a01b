//! Parlett–Reid on several real matrices at once, one in each lane of a vector.
//!
//! Each lane finds its own pivot and exchanges its own rows. Everything else is the same for all, so
//! the updates are whole vectors however short the columns are. A graded matrix, one whose entries
//! grow, and anything near the ends of the range, is left to the code for one matrix.

mod gather;
mod product;
mod step;

use ndarray::ArrayView3;
use pfaffian_kernel::simd::{self, Lanes, MAX_WIDTH, Real, Simd, Vector, WithSimd};

use self::gather::{Ahead, cache_lines, gather};
use self::product::Product;
use self::step::{Group, step};
use super::growth;
use crate::base::{Number, Result, Scaled, Triangle, workspace};
use crate::scaling::GRADED;

/// The sizes at which this beats one matrix at a time; set by the `batch` benchmark.
pub(crate) const SIZES: std::ops::RangeInclusive<usize> = 6..=MAX_SIZE;
const MAX_SIZE: usize = 48;
/// The steps on this many rows and fewer are unrolled.
const UNROLLED: usize = 8;

/// Where column j of the upper triangle starts when the columns are packed together.
const fn column(j: usize) -> usize {
    j * j.saturating_sub(1) / 2
}

/// Writes the Pfaffians of a batch of real matrices of an even size in [`SIZES`]. It writes zero for
/// each that it leaves to the general code.
pub(crate) fn pfaffians<T: Number>(
    batch: ArrayView3<'_, T>,
    triangle: Triangle,
    results: &mut [Scaled<T>],
    buffer: &mut Vec<u64>,
) -> Result<()> {
    let packed = workspace::borrow(buffer, column(MAX_SIZE + 2) * MAX_WIDTH)?;
    // Reversing both axes and transposing each negate the Pfaffian for n = 2 mod 4. Whichever
    // triangle is read, they turn it into an upper one whose columns are the contiguous lines.
    let (mut batch, mut triangle, mut negate) = (batch, triangle, false);
    if batch.strides()[1].unsigned_abs() > batch.strides()[2].unsigned_abs() {
        batch.swap_axes(1, 2);
        (triangle, negate) = (triangle.transposed(), batch.dim().1 % 4 == 2);
    }
    if triangle == Triangle::Lower {
        batch.invert_axis(ndarray::Axis(1));
        batch.invert_axis(ndarray::Axis(2));
        negate ^= batch.dim().1 % 4 == 2;
    }
    // The matrices are gathered with the other sign.
    negate ^= batch.dim().1 % 4 == 2;
    simd::dispatch(Groups { batch, negate, results, packed });
    Ok(())
}

struct Groups<'a, T> {
    batch: ArrayView3<'a, T>,
    negate: bool,
    results: &'a mut [Scaled<T>],
    packed: &'a mut [T],
}

impl<T: Number> WithSimd for Groups<'_, T> {
    type Output = ();

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "constant bounds unroll the loops over lanes")]
    fn with_simd<S: Simd>(self, simd: S) {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { batch, negate, results, packed } = self;
        let (count, n, _) = batch.dim();
        assert!(T::PARTS == 1 && n % 2 == 0 && SIZES.contains(&n));
        assert!(batch.dim() == (results.len(), n, n));
        let strides = [0, 1, 2].map(|axis| batch.strides()[axis]);
        let packed = packed.as_mut_ptr();
        // A window on these gives the sign of each row in an exchange.
        let signs = std::array::from_fn(|i| if i < MAX_SIZE { T::one() } else { -T::one() });
        let limit = lanes.splat(T::Real::narrow(growth::limit_without_search(n)));
        let (lines, line_count) = cache_lines::<T>(n, strides);

        for (first, results) in (0..count).step_by(width).zip(results.chunks_mut(width)) {
            let member = batch.as_ptr().wrapping_offset(first as isize * strides[0]);
            let next = member.wrapping_offset(width as isize * strides[0]);
            let ahead = Ahead { member: next, apart: strides[0], lines: &lines[..line_count] };
            let mut group = Group { lanes, packed, signs: &signs, ahead, partners: lanes.zero() };
            let mut product = Product::new(lanes, negate);
            // SAFETY: the batch has this many members from `member`, and `packed` has every place.
            unsafe {
                gather(lanes, member, results.len(), n, strides, packed);
                let largest = ordinary_lanes(lanes, packed, n);
                for pair in (UNROLLED / 2..n / 2).rev() {
                    product.times(step::<T, S, false>(&mut group, 2 * pair + 2));
                    product.normalize();
                }
                if n >= 8 {
                    product.times(step::<T, S, true>(&mut group, 8));
                }
                product.times(step::<T, S, true>(&mut group, 6));
                product.normalize();
                product.times(step::<T, S, true>(&mut group, 4));
                product.times(lanes.read(packed));
                product.keep_where(lanes.sub(lanes.mul(largest, limit), group.partners));
            }
            product.write(results);
        }
    }
}

/// Each lane's largest magnitude, or zero if its matrix is graded. An entry that is huge or not finite
/// needs no test here, since it reaches a pivot.
///
/// # Safety
///
/// `packed` must hold n columns.
#[inline(always)]
unsafe fn ordinary_lanes<T: Number, S: Simd>(
    lanes: Lanes<T, S>,
    packed: *mut T,
    n: usize,
) -> Vector<T, S> {
    let width = Lanes::<T, S>::WIDTH;
    let sizes = packed.wrapping_add(column(MAX_SIZE + 1) * width);
    let (mut least, mut most) = (lanes.splat(T::Real::narrow(T::SAFE)), lanes.zero());
    // SAFETY: places of the first n columns, and the spare column after the last.
    unsafe {
        for j in (0..n / 2).map(|pair| 2 * pair) {
            let [left, right] = [j, j + 1].map(|j| packed.add(column(j) * width));
            let mut in_columns = [lanes.abs(lanes.read(right.add(j * width))); 2];
            for i in (0..j).map(|i| i * width) {
                let pair =
                    [lanes.abs(lanes.read(left.add(i))), lanes.abs(lanes.read(right.add(i)))];
                in_columns = [
                    lanes.max_size(in_columns[0], pair[0]),
                    lanes.max_size(in_columns[1], pair[1]),
                ];
                let in_row =
                    lanes.max_size(lanes.read(sizes.add(i)), lanes.max_size(pair[0], pair[1]));
                lanes.write(sizes.add(i), in_row);
            }
            lanes.write(sizes.add(j * width), in_columns[0]);
            lanes.write(sizes.add((j + 1) * width), in_columns[1]);
        }
        for i in 0..n {
            let size = lanes.read(sizes.add(i * width));
            (least, most) = (lanes.min_nonzero(least, size), lanes.max(most, size));
        }
    }
    let bound = lanes.mul(least, lanes.splat(T::Real::narrow(GRADED)));
    lanes.select_greater([most, bound, lanes.zero(), most])
}
