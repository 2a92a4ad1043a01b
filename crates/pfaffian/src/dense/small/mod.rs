//! Parlett–Reid for matrices that fit the cache, with no exchange of rows in a step.
//!
//! At these sizes the time goes to waiting for each pivot, not to arithmetic. So this works on a copy
//! with both triangles, in which any column is contiguous, and leaves finished rows where they are
//! for a while. Updating those too costs more flops, but a step has no branch on where its
//! pivot lies. Each step brings two columns up to date from the vectors x and v of all earlier steps.
//!
//! A graded matrix is not scaled, but its pivots are chosen as if it were. Steep grading, and
//! anything near the ends of the range, is left to the general code. So is an entry that is not
//! finite, which spreads along its row and reaches a pivot, and a matrix whose entries grow.

pub(super) mod copy;
mod pivots;
mod update;

use std::mem::MaybeUninit;

use ndarray::ArrayView2;
use pfaffian_kernel::simd::{self, Lanes, Real, Simd, WithSimd};

use self::update::Step;
use super::growth;
use crate::base::{Context, Number, Result, Scaled, Triangle, workspace};

/// A bit for each row.
type RowSet = u128;
const MAX_SIZE: usize = RowSet::BITS as usize;
/// The low bits of a magnitude give way to its row, so that one maximum finds both.
const ROW_BITS: u64 = MAX_SIZE as u64 - 1;
/// The most vectors whose sums fit the registers.
const GROUP: usize = 4;
/// The gaps that pivots leave are closed this often; set by the `dense` benchmark.
const STEPS_BETWEEN_MOVES: usize = 12;

/// Whether this is the fastest way for an even size n; set by the `dense` benchmark.
#[inline(always)]
pub(super) fn takes<T: Number>(context: &Context, n: usize) -> bool {
    let most = if size_of::<T>() > 8 { 96 } else { MAX_SIZE };
    context.block_size.is_none() && (2..=most).contains(&n)
}

/// The Pfaffian of a matrix that this module [`takes`], unless it is one for the general code.
#[inline(always)]
pub(super) fn pfaffian<T: Number>(
    a: ArrayView2<'_, T>,
    triangle: Triangle,
    buffer: &mut Vec<u64>,
) -> Result<Option<Scaled<T>>> {
    let n = a.nrows();
    assert!(n == a.ncols() && n.is_multiple_of(2) && (2..=MAX_SIZE).contains(&n));
    let memory = workspace::borrow(buffer, (n + 3) * (n + 128 / size_of::<T>()))?;
    let transposed = a.strides()[0] != 1;
    let (source, side) =
        if transposed { (a.reversed_axes(), triangle.transposed()) } else { (a, triangle) };
    let source = &source;
    // Constant bounds speed up the smallest sizes.
    let fixed = match n {
        6 => simd::dispatch_narrow(Eliminate::<T, 6> { source, side, memory }),
        8 => simd::dispatch_narrow(Eliminate::<T, 8> { source, side, memory }),
        10 => simd::dispatch_narrow(Eliminate::<T, 10> { source, side, memory }),
        _ => None,
    };
    let pfaffian =
        fixed.or_else(|| simd::dispatch_shortcut(Eliminate::<T, ANY> { source, side, memory })?);
    Ok(pfaffian.map(|pfaffian| if transposed && n % 4 == 2 { -pfaffian } else { pfaffian }))
}

const ANY: usize = 0;

/// The elimination for `N` rows, or for [`ANY`] size. Only that one takes graded matrices.
struct Eliminate<'a, 'b, T, const N: usize> {
    source: &'b ArrayView2<'a, T>,
    side: Triangle,
    memory: &'b mut [T],
}

/// Each pointer is to columns that lie `stride` apart.
struct Columns<T, S> {
    lanes: Lanes<T, S>,
    stride: usize,
    /// The size, rounded up to whole vectors.
    height: usize,
    /// A step leaves its vectors x and v in place of the two columns that it eliminates.
    matrix: *mut T,
    /// The bits of a magnitude that count; none on finished rows.
    masks: *mut T,
    /// The factors that would even out the rows of a graded matrix, and room for the next ones.
    weights: [*mut T; 2],
    is_graded: bool,
}

impl<T: Number, const N: usize> WithSimd for Eliminate<'_, '_, T, N> {
    type Output = Option<Scaled<T>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let n = if N == ANY { self.source.nrows() } else { N };
        let height = n.next_multiple_of(width);
        // Columns a power of two apart would fall into few sets of the cache.
        let is_aliased = (height * size_of::<T>()).is_multiple_of(256);
        let stride = if is_aliased { height + 64 / size_of::<T>() } else { height };
        let start = self.memory.as_mut_ptr();
        let column = |index: usize| start.wrapping_add(index * stride);
        let (masks, weights, matrix) = (column(1), [column(2), column(0)], column(3));
        let mut columns =
            Columns { lanes, stride, height, matrix, masks, weights, is_graded: false };
        let mut column_of: [u8; MAX_SIZE] = std::array::from_fn(|row| row as u8);
        let mut pairs = [const { MaybeUninit::<[*mut T; 2]>::uninit() }; MAX_SIZE / 2];
        let (mut next, mut depth) = (matrix, 0);
        let mut live = RowSet::MAX >> (MAX_SIZE - n) & !1;
        let (mut pfaffian, mut product, mut swaps) = (Scaled::from(T::one()), T::one(), 0);

        // SAFETY: the memory holds n + 3 columns. A safe key comes from a live row, so p is one.
        unsafe {
            copy::with_both_triangles(lanes, self.source, n, self.side, matrix, stride);
            let (mut keys, largest) = columns.begin(n, N == ANY)?;
            let mut partners = lanes.zero();
            loop {
                let key = lanes.largest(keys);
                let p = (key.bits() & ROW_BITS) as usize;
                // The comparison is false for NaN too.
                let is_in_range = key.widen() >= 1.0 / T::SAFE;
                if !is_in_range || !(*next.add(p)).is_safe() {
                    return None;
                }
                let pivot = *next.add(p);
                // This shows the compiler that a fixed size needs only one word.
                let bit: RowSet = if N == ANY { 1 << p } else { (1u32 << (p % 32)).into() };
                swaps += 1 + (live & bit.wrapping_sub(1)).count_ones();
                live ^= bit;
                product *= pivot;
                if live == 0 {
                    // The fixed sizes have too few steps for growth to matter.
                    let most = largest * growth::limit_without_search(n);
                    let is_stable = N != ANY || lanes.largest(partners).widen() <= most;
                    let product = if swaps % 2 == 0 { product } else { -product };
                    return is_stable.then(|| pfaffian * product.into());
                } else if !product.is_safe() {
                    pfaffian *= std::mem::replace(&mut product, T::one()).into();
                }
                let third = live.trailing_zeros() as usize;
                live &= live - 1;
                (*masks.add(p), *masks.add(third)) = (T::zero(), T::zero());

                let inverse = T::one() / pivot;
                let [v, u] = [p, third].map(|row| {
                    column(3 + if N == ANY { usize::from(column_of[row]) } else { row })
                });
                let earlier = std::slice::from_raw_parts(pairs.as_ptr().cast(), depth);
                let step = Step {
                    p,
                    third,
                    inverse,
                    x_third: *next.add(third) * inverse,
                    targets: [next, v, u],
                    earlier,
                };
                // Where one group covers the column, skipping rows gains less than its branch costs.
                let mut top =
                    if height <= GROUP / T::PARTS * width { 0 } else { third / width * width };
                keys = lanes.zero();
                while height - top > GROUP / T::PARTS * width {
                    [keys, partners] = if T::PARTS == 1 {
                        columns.update::<GROUP>(step, top, [keys, partners])
                    } else {
                        columns.update::<{ GROUP / 2 }>(step, top, [keys, partners])
                    };
                    top += GROUP / T::PARTS * width;
                }
                [keys, partners] = match (height - top) / width {
                    4 if T::PARTS == 1 => columns.update::<4>(step, top, [keys, partners]),
                    3 if T::PARTS == 1 => columns.update::<3>(step, top, [keys, partners]),
                    2 => columns.update::<2>(step, top, [keys, partners]),
                    _ => columns.update::<1>(step, top, [keys, partners]),
                };
                pairs[depth].write([next, v]);
                (next, depth) = (u, depth + 1);
                if N == ANY
                    && n - 2 * depth >= 2 * STEPS_BETWEEN_MOVES
                    && depth % STEPS_BETWEEN_MOVES == 0
                {
                    swaps += columns.close_gaps(n, &mut live, &mut column_of);
                    keys = columns.search(next, live.trailing_zeros() as usize / width * width);
                }
            }
        }
    }
}

impl<T: Number, S: Simd> Columns<T, S> {
    /// Moves the first live rows into the gaps among the last, and counts the exchanges of live rows
    /// that this amounts to.
    ///
    /// # Safety
    ///
    /// The masks, the weights and the matrix must be n + 2 columns in a row, with n rows.
    #[inline(never)]
    unsafe fn close_gaps(&self, n: usize, live: &mut RowSet, column_of: &mut [u8]) -> u32 {
        let below = |row: usize| (1 << row) - 1;
        let kept = RowSet::MAX >> (MAX_SIZE - n) & !below(n - live.count_ones() as usize);
        let (mut swaps, mut moves, mut count) = (0, [[0u8; 2]; MAX_SIZE / 2], 0);
        while *live != kept {
            let [from, to] = [*live, kept & !*live].map(|rows| rows.trailing_zeros() as usize);
            swaps += (*live & below(to)).count_ones() - 1;
            *live ^= 1 << from | 1 << to;
            column_of[to] = column_of[from];
            (moves[count], count) = ([from as u8, to as u8], count + 1);
        }
        // A few columns at a time, which stay in the cache for all the moves.
        for pair in usize::from(!self.is_graded)..n / 2 + 1 {
            let [left, right] =
                [0, 1].map(|k| self.masks.wrapping_add((2 * pair + k) * self.stride));
            for [from, to] in moves[..count].iter().map(|rows| rows.map(usize::from)) {
                // SAFETY: the caller's promise.
                unsafe { (*left.add(to), *right.add(to)) = (*left.add(from), *right.add(from)) };
            }
        }
        for [from, to] in moves[..count].iter().map(|rows| rows.map(usize::from)) {
            // SAFETY: as above.
            unsafe { *self.masks.add(to) = self.masks.add(from).replace(T::zero()) };
        }
        swaps
    }
}
