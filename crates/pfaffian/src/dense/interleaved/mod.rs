//! Parlett–Reid on several matrices at once, one in each lane of a vector.
//!
//! Each lane finds its own pivot and exchanges its own rows. Everything else is the same for all, so
//! the updates are whole vectors however short the columns are. A graded matrix, one whose entries
//! grow, and anything near the ends of the range, is left to the code for one matrix.

mod arithmetic;
mod gather;
pub(crate) mod inverse;
mod product;
mod scatter;
mod step;

use ndarray::ArrayView3;
use pfaffian_kernel::simd::{self, Lanes, Real, Simd, Vector, WithSimd};

use self::arithmetic::size;
use self::gather::{Ahead, MAX_LINES, cache_lines, gather};
use self::product::Product;
use self::step::{Group, Pivots, Signs, step};
use super::growth;
use crate::base::{Number, Result, Scaled, Triangle, workspace};
use crate::scaling::GRADED;

/// The sizes at which this beats one matrix at a time; set by the `batch` benchmark.
pub(crate) const SIZES: std::ops::RangeInclusive<usize> = 6..=48;
const MAX_SIZE: usize = 64;
/// The steps on this many rows and fewer are unrolled.
const UNROLLED: usize = 8;

/// Where column j of the upper triangle starts when the columns are packed together.
const fn column(j: usize) -> usize {
    j * j.saturating_sub(1) / 2
}

/// A vector of the widest kind for each place of the largest triangle, and two spare columns.
fn room<T: Number>(buffer: &mut Vec<u64>) -> Result<&mut [T]> {
    workspace::borrow(buffer, column(MAX_SIZE + 2) * 64 / size_of::<T>())
}

/// Writes the Pfaffians of a batch of an even size in [`SIZES`]. The `results` must be zero, and stay so for
/// each member that is left to the general code.
pub(crate) fn pfaffians<T: Number>(
    batch: ArrayView3<'_, T>,
    triangle: Triangle,
    results: &mut [Scaled<T>],
    buffer: &mut Vec<u64>,
) -> Result<()> {
    let (members, packed) = (Members::new(batch, triangle), room(buffer)?);
    simd::dispatch_shortcut(Pfaffians { members, results, packed });
    Ok(())
}

struct Pfaffians<'a, 'b, T> {
    members: Members<'a, T>,
    results: &'b mut [Scaled<T>],
    packed: &'b mut [T],
}

impl<T: Number> WithSimd for Pfaffians<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { members, results, packed } = self;
        let (count, n, _) = members.batch.dim();
        assert!(n % 2 == 0 && SIZES.contains(&n) && results.len() == count);
        let tables = members.tables();
        for (first, results) in (0..).step_by(width).zip(results.chunks_mut(width)) {
            let mut group = members.group(lanes, &tables, first, packed.as_mut_ptr());
            // SAFETY: the batch has members from `first` on, and `packed` has every place.
            unsafe { members.eliminate::<S, false>(&mut group, first, &mut []) }.write(results);
        }
    }
}

/// A batch, turned so that its triangles are upper ones whose columns are the contiguous lines.
#[derive(Clone, Copy)]
struct Members<'a, T> {
    batch: ArrayView3<'a, T>,
    is_transposed: bool,
    /// Whether the rows and the columns are in reverse order.
    is_reversed: bool,
}

/// What all groups of a batch look up. It is apart from [`Members`], which then stays in registers.
struct Tables<T: Number> {
    signs: Signs<T>,
    lines: ([isize; MAX_LINES], usize),
}

impl<'a, T: Number> Members<'a, T> {
    fn new(mut batch: ArrayView3<'a, T>, triangle: Triangle) -> Self {
        assert!(batch.dim().1 == batch.dim().2);
        let is_transposed = batch.strides()[1].unsigned_abs() > batch.strides()[2].unsigned_abs();
        let is_reversed = (triangle == Triangle::Lower) != is_transposed;
        if is_transposed {
            batch.swap_axes(1, 2);
        }
        if is_reversed {
            batch.invert_axis(ndarray::Axis(1));
            batch.invert_axis(ndarray::Axis(2));
        }
        Self { batch, is_transposed, is_reversed }
    }

    #[inline(always)]
    fn strides(self) -> [isize; 3] {
        let strides = self.batch.strides();
        [strides[0], strides[1], strides[2]]
    }

    #[inline(always)]
    fn tables(self) -> Tables<T> {
        let signs = std::array::from_fn(|i| T::Real::narrow(if i < MAX_SIZE { 1.0 } else { -1.0 }));
        Tables { signs, lines: cache_lines::<T>(self.batch.dim().1, self.strides()) }
    }

    #[inline(always)]
    fn member(self, index: usize) -> *const T {
        self.batch.as_ptr().wrapping_offset(index as isize * self.batch.strides()[0])
    }

    /// The lanes for the members from `first` on.
    #[inline(always)]
    fn group<S: Simd>(
        self,
        lanes: Lanes<T, S>,
        tables: &Tables<T>,
        first: usize,
        packed: *mut T,
    ) -> Group<'_, T, S> {
        let (member, apart) = (self.member(first + Lanes::<T, S>::WIDTH), self.batch.strides()[0]);
        let ahead = Ahead { member, apart, lines: &tables.lines.0[..tables.lines.1] };
        Group { lanes, packed, signs: &tables.signs, ahead, partners: lanes.zero() }
    }

    /// Gathers minus the group's matrices, and eliminates all but their first two rows. If `KEEPS`,
    /// `steps[k]` gets the step on 2k + 2 rows.
    ///
    /// # Safety
    ///
    /// There must be a member `first`, of an even size from 2 to [`MAX_SIZE`], and the group must have
    /// all its [`room`].
    #[inline(always)]
    unsafe fn eliminate<S: Simd, const KEEPS: bool>(
        self,
        group: &mut Group<'_, T, S>,
        first: usize,
        steps: &mut [Pivots<T, S>],
    ) -> Product<T, S> {
        let ((count, n, _), lanes, packed) = (self.batch.dim(), group.lanes, group.packed);
        // Transposing, reversing and negating each negate the Pfaffian for n = 2 mod 4.
        let mut product = Product::new(lanes, n % 4 == 2 && self.is_transposed == self.is_reversed);
        macro_rules! take_step {
            ($is_unrolled:literal, $m:expr) => {
                let pivots = step::<T, S, $is_unrolled>(group, $m);
                product.times(pivots.factors);
                if KEEPS {
                    steps[$m / 2 - 1] = pivots;
                }
            };
        }
        // SAFETY: the caller's promise.
        unsafe {
            let count = (count - first).min(Lanes::<T, S>::WIDTH);
            gather(lanes, self.member(first), count, n, self.strides(), packed);
            let largest = ordinary_lanes(lanes, packed, n);
            for pair in (UNROLLED / 2..n / 2).rev() {
                take_step!(false, 2 * pair + 2);
                product.normalize();
            }
            if n >= 8 {
                take_step!(true, 8);
            }
            if n >= 6 {
                take_step!(true, 6);
                product.normalize();
            }
            if n >= 4 {
                take_step!(true, 4);
            }
            product.times(lanes.read(packed));
            let limit = lanes.splat(T::Real::narrow(growth::limit_without_search(n)));
            product.keep_where(lanes.sub(lanes.mul(largest, limit), group.partners));
        }
        product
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
            let mut in_columns = [size(lanes, lanes.read(right.add(j * width))); 2];
            for i in (0..j).map(|i| i * width) {
                let pair =
                    [size(lanes, lanes.read(left.add(i))), size(lanes, lanes.read(right.add(i)))];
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
            let in_row = lanes.read(sizes.add(i * width));
            (least, most) = (lanes.min_nonzero(least, in_row), lanes.max(most, in_row));
        }
    }
    let bound = lanes.mul(least, lanes.splat(T::Real::narrow(GRADED)));
    lanes.select_greater([most, bound, lanes.zero(), most])
}
