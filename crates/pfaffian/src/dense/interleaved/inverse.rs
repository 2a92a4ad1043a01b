//! The inverses of the matrices in the lanes, from the elimination that gives their Pfaffians.
//!
//! The steps are undone from the last to the first. Let a step have the pivot b, the multipliers
//! x = u / b and w = v / b, and leave a matrix with the inverse N. Then the one before it has
//!
//! ```text
//! ┌                             ┐
//! │ N   −N·x    N·w             │
//! │      0     −1/b − xᵀ·N·w    │
//! │             0               │
//! └                             ┘
//! ```
//!
//! as the upper triangle of its inverse. That takes 2n³/3 flops, in place. The search bounds x, but
//! not w, so a lane with a large w is left to the code for one matrix, which can search again.

use ndarray::ArrayView3;
use pfaffian_kernel::simd::{self, Lanes, MAX_WIDTH, Real, Simd, Vector, WithSimd};

use super::arithmetic::{Factor, reciprocal, size};
use super::scatter::scatter;
use super::step::{Group, Pivots, exchange};
use super::{MAX_SIZE, Members, UNROLLED, column, room};
use crate::base::{Number, Result, Scaled, Triangle};
use crate::dense::ldl::{Derivative, smallest_normal};
use crate::dense::thresholds;

/// The sizes at which this beats one matrix at a time; set by the `frameworks` benchmark.
pub(crate) const SIZES: std::ops::RangeInclusive<usize> = 2..=MAX_SIZE;

/// Writes the Pfaffians of a batch of an even size in [`SIZES`], and each one's `derivative` by rows.
/// For a member that it leaves to the general code, the Pfaffian is zero and the matrix arbitrary.
pub(crate) fn with_derivatives<T: Number>(
    batch: ArrayView3<'_, T>,
    triangle: Triangle,
    derivative: Derivative,
    (pfaffians, matrices): (&mut [Scaled<T>], &mut [T]),
    buffer: &mut Vec<u64>,
) -> Result<()> {
    let (members, packed) = (Members::new(batch, triangle), room(buffer)?);
    simd::dispatch_shortcut(Inverses { members, derivative, pfaffians, matrices, packed });
    Ok(())
}

struct Inverses<'a, 'b, T> {
    members: Members<'a, T>,
    derivative: Derivative,
    pfaffians: &'b mut [Scaled<T>],
    matrices: &'b mut [T],
    packed: &'b mut [T],
}

impl<T: Number> WithSimd for Inverses<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { members, derivative, pfaffians, matrices, packed } = self;
        let (count, n, _) = members.batch.dim();
        assert!(n % 2 == 0 && SIZES.contains(&n));
        assert!(pfaffians.len() == count && matrices.len() == count * n * n);
        let (zero, tables, packed) = (lanes.zero(), members.tables(), packed.as_mut_ptr());
        let mut steps = [Pivots { factors: zero, inverses: zero, rows: zero }; MAX_SIZE / 2];
        let mut spare = [zero; 2 * MAX_SIZE];
        let sign = if members.is_transposed { T::one() } else { -T::one() };

        let results = pfaffians.chunks_mut(width).zip(matrices.chunks_mut(width * n * n));
        for (first, (pfaffians, matrices)) in (0..).step_by(width).zip(results) {
            let mut group = members.group(lanes, &tables, first, packed);
            // SAFETY: the batch has members from `first` on, and `packed` has every place.
            let mut product = unsafe {
                let product = members.eliminate::<S, true>(&mut group, first, &mut steps);
                lanes.write(packed, lanes.sub(zero, reciprocal(lanes, lanes.read(packed))));
                product
            };
            let mut border = Border { group, steps: &steps, spare: &mut spare, largest: zero };
            // SAFETY: these are the steps that were just taken.
            unsafe {
                if n >= 4 {
                    border.undo::<true>(4);
                }
                if n >= 6 {
                    border.undo::<true>(6);
                }
                if n >= 8 {
                    border.undo::<true>(8);
                }
                for pair in UNROLLED / 2..n / 2 {
                    border.undo::<false>(2 * pair + 2);
                }
            }
            product.keep_where(
                lanes
                    .sub(lanes.splat(T::Real::narrow(thresholds::BATCHED_INVERSE)), border.largest),
            );
            product.write(pfaffians);

            let mut factors = [sign; MAX_WIDTH];
            if derivative == Derivative::Adjugate {
                for (factor, pfaffian) in factors.iter_mut().zip(&*pfaffians) {
                    let value = pfaffian.saturating_value();
                    let is_normal = value.magnitude() >= smallest_normal::<T>();
                    *factor = if is_normal { sign * value } else { T::zero() };
                }
            }
            let (factor, inverses) = (
                Factor::new(lanes, lanes.load(&factors)),
                (packed.cast_const(), n, members.is_reversed),
            );
            let mut sizes = [T::zero(); MAX_WIDTH];
            // SAFETY: `packed` holds the n columns of the inverses.
            let largest = unsafe { scatter(lanes, inverses, factor, &mut spare, matrices) };
            lanes.store(&mut sizes, largest);
            for (pfaffian, size) in pfaffians.iter_mut().zip(sizes) {
                if !(size.is_finite() && size.magnitude() >= 2.0 * smallest_normal::<T>()) {
                    *pfaffian = Scaled::default();
                }
            }
        }
    }
}

/// Adds two rows and columns at a time to the inverses.
struct Border<'a, T: Number, S: Simd> {
    group: Group<'a, T, S>,
    steps: &'a [Pivots<T, S>; MAX_SIZE / 2],
    /// For x and w, in turns.
    spare: &'a mut [Vector<T, S>; 2 * MAX_SIZE],
    /// The largest size in any w so far.
    largest: Vector<T, S>,
}

impl<T: Number, S: Simd> Border<'_, T, S> {
    /// Undoes the step on `m` rows.
    ///
    /// # Safety
    ///
    /// As for that step.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "constant bounds keep the vectors in registers")]
    unsafe fn undo<const IS_UNROLLED: bool>(&mut self, m: usize) {
        let Group { lanes, packed, signs, .. } = self.group;
        let Pivots { inverses, rows, .. } = self.steps[m / 2 - 1];
        let (width, second, zero) = (Lanes::<T, S>::WIDTH, m - 2, lanes.zero());
        let at = |j: usize| packed.wrapping_add(column(j) * width);
        // −N·x takes the place of v, and N·w that of x.
        let (left, right) = (at(second), at(m - 1));
        let (multipliers, inverse) =
            (self.spare.as_chunks_mut::<2>().0, Factor::new(lanes, inverses));
        // SAFETY: all rows and columns are below m.
        unsafe {
            for j in (0..second / 2).map(|pair| 2 * pair) {
                for j in j..j + 2 {
                    let w = inverse.times(lanes.read(left.add(j * width)));
                    self.largest = lanes.max_size(self.largest, size(lanes, w));
                    multipliers[j] = [lanes.read(right.add(j * width)), w];
                }
                let (own, columns) = ([multipliers[j], multipliers[j + 1]], [at(j), at(j + 1)]);
                let entry = Factor::new(lanes, lanes.read(columns[1].add(j * width)));
                let mut sums = [
                    [entry.mul_sub(own[1][0], zero), entry.times(own[1][1])],
                    [entry.times(own[0][0]), entry.mul_sub(own[0][1], zero)],
                ];
                for (i, &[x, w]) in multipliers[..j].iter().enumerate() {
                    let (left, right) = (left.add(i * width), right.add(i * width));
                    let mut row = [lanes.read(left), lanes.read(right)];
                    for k in 0..2 {
                        let entry = Factor::new(lanes, lanes.read(columns[k].add(i * width)));
                        row = [entry.mul_sub(own[k][0], row[0]), entry.mul_add(own[k][1], row[1])];
                        sums[k] = [entry.mul_add(x, sums[k][0]), entry.mul_sub(w, sums[k][1])];
                    }
                    lanes.write(left, row[0]);
                    lanes.write(right, row[1]);
                }
                for k in 0..2 {
                    lanes.write(left.add((j + k) * width), sums[k][0]);
                    lanes.write(right.add((j + k) * width), sums[k][1]);
                }
            }

            // The exchange moves the corner to the pivot's row, but not that row's entry to the corner.
            let (mut corner, mut moved, mut row) = (lanes.sub(zero, inverses), zero, zero);
            for (i, &[x, _]) in multipliers[..second].iter().enumerate() {
                let entries = lanes.read(right.add(i * width));
                corner = Factor::new(lanes, x).mul_sub(entries, corner);
                moved = lanes.select_equal([rows, row, entries, moved]);
                row = lanes.add(row, lanes.splat(T::Real::narrow(1.0)));
            }
            lanes.write(right.add(second * width), corner);
            exchange::<T, S, IS_UNROLLED>(lanes, packed, second, rows, signs);
            lanes.write(right.add(second * width), lanes.select_equal([rows, row, corner, moved]));
        }
    }
}
