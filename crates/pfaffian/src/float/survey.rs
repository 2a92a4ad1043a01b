//! One pass over a triangle that tells whether it can be eliminated as it is.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use pfaffian_kernel::simd::{self, Lanes, MAX_WIDTH, Real, Simd, Vector, WithSimd};
use pfaffian_kernel::tasks;

use super::half::Half;
use crate::scalar::FloatExt;
use crate::{Float, Triangle};

/// Pivots are chosen by size, which misleads if the largest entries of two rows differ by more than
/// this factor.
pub(super) const GRADED: f64 = 32.0;

/// A row that dominates all others holds their largest entries, and so hides their scale. From this
/// factor on, that could cost a quarter of the digits, and only a matching tells.
#[inline(always)]
pub(super) fn steeply_graded<T: Float>() -> f64 {
    1.0 / T::EPSILON_F64.sqrt().sqrt()
}

pub(super) struct Survey<T> {
    /// Whether some entry is too large or too small to eliminate.
    pub has_extremes: bool,
    /// The largest parts in each row, and then some zeros.
    largest: Vec<T>,
}

impl<T: Float> Survey<T> {
    /// `None` if an active entry is not finite.
    pub(super) fn new(half: &Half<'_, T>, active: &Range<usize>, parallel: bool) -> Option<Self> {
        let pairs = active.len() / 2;
        let threads = tasks::threads_for(8 * pairs * pairs, parallel);
        let survey = |pairs| simd::dispatch(Pairs { half, active, pairs });
        let whole = if threads == 1 {
            survey(0..pairs)
        } else {
            let (whole, pieces) = (Mutex::new(survey(0..0)), 4 * threads);
            tasks::run(pieces, threads, &|piece| {
                let part = survey(pairs * piece / pieces..pairs * (piece + 1) / pieces);
                whole.lock().unwrap_or_else(PoisonError::into_inner).merge(&part);
            });
            whole.into_inner().unwrap_or_else(PoisonError::into_inner)
        };
        let is_finite =
            |j| half.column(j, half.side().rows(j, active)).iter().all(|a| a.is_finite());
        (!whole.has_extremes || active.clone().all(is_finite)).then_some(whole)
    }

    /// The largest magnitude in each row of the matrix, to six digits; zero if it is not active.
    pub(super) fn row_sizes(&self) -> impl Iterator<Item = f64> {
        self.largest[..self.largest.len() - MAX_WIDTH]
            .iter()
            .map(|a| a.magnitude())
            .map(|size| if size < f64::MIN_POSITIVE { size } else { simd::leading_digits(size) })
    }

    /// The largest of the row sizes over the smallest that is not zero; NaN if there is none.
    pub(super) fn spread(&self) -> f64 {
        // Magnitudes are ordered as their bits are, and one less makes zero the largest.
        let (least, most) =
            self.row_sizes().map(f64::to_bits).fold((u64::MAX - 1, 0), |(least, most), bits| {
                (bits.wrapping_sub(1).min(least), bits.max(most))
            });
        f64::from_bits(most) / f64::from_bits(least + 1)
    }

    fn merge(&mut self, other: &Self) {
        self.has_extremes |= other.has_extremes;
        for (own, other) in self.largest.iter_mut().zip(&other.largest) {
            raise(own, other.magnitude());
        }
    }
}

#[inline(always)]
fn raise<T: Float>(largest: &mut T, magnitude: f64) {
    let own = largest.magnitude();
    *largest = T::from_f64(if magnitude > own { magnitude } else { own });
}

/// Some pairs of columns, counted from the start of an even number of active ones.
struct Pairs<'a, 'b, T> {
    half: &'a Half<'b, T>,
    active: &'a Range<usize>,
    pairs: Range<usize>,
}

impl<T: Float> WithSimd for Pairs<'_, '_, T> {
    type Output = Survey<T>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Survey<T> {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { half, active, pairs } = self;
        let mut largest = vec![T::zero(); active.end + MAX_WIDTH];
        let mut seen = Seen {
            lanes,
            least: [lanes.splat(T::Real::narrow(1.0)); 2],
            in_columns: [lanes.zero(); 2],
        };
        let (mut most, mut has_extremes) = (lanes.zero(), false);
        for j in pairs.map(|pair| active.start + 2 * pair) {
            let rows = half.side().rows(j + usize::from(half.side() == Triangle::Lower), active);
            let [left, right] =
                [j, j + 1].map(|j| half.column(j, rows.clone()).as_ptr().wrapping_sub(rows.start));
            seen.in_columns = [lanes.zero(); 2];
            // Vectors start on the same rows in every column, so `largest` is read as it was written.
            let mut i = rows.start / width * width;
            while i < rows.end {
                let (left, right) = (left.wrapping_add(i), right.wrapping_add(i));
                // SAFETY: only `rows` of the columns are read, and `largest` has a vector to spare.
                unsafe {
                    let entries = if rows.start <= i && i + width <= rows.end {
                        [lanes.read(left), lanes.read(right)]
                    } else {
                        let mask = lanes.mask(i, &rows);
                        [lanes.read_masked(left, mask), lanes.read_masked(right, mask)]
                    };
                    let place = largest.as_mut_ptr().add(i);
                    lanes.write(place, lanes.max_size(lanes.read(place), seen.add(entries)));
                }
                i += width;
            }
            let between = half.entry(j, j + 1);
            has_extremes |= !between.is_zero() & !between.is_safe();
            for (k, &in_column) in seen.in_columns.iter().enumerate() {
                most = lanes.max_size(most, in_column);
                let both = lanes.max(in_column, lanes.splat(T::Real::narrow(between.magnitude())));
                raise(&mut largest[j + k], lanes.largest(both).widen());
            }
        }
        // A sum keeps the NaN that a maximum would drop.
        has_extremes |= !lanes.total(most).is_finite();
        let least = lanes.smallest(seen.least[0]).min(lanes.smallest(seen.least[1]));
        has_extremes |=
            simd::leading_digits(lanes.largest(most).widen()) > T::SAFE || least < 1.0 / T::SAFE;
        Survey { has_extremes, largest }
    }
}

struct Seen<T: Float, S: Simd> {
    lanes: Lanes<T, S>,
    least: [Vector<T, S>; 2],
    in_columns: [Vector<T, S>; 2],
}

impl<T: Float, S: Simd> Seen<T, S> {
    /// Takes the same rows of two columns, and gives their larger parts.
    #[inline(always)]
    fn add(&mut self, [left, right]: [Vector<T, S>; 2]) -> Vector<T, S> {
        let lanes = self.lanes;
        let sizes = [lanes.abs(left), lanes.abs(right)];
        for (k, size) in sizes.into_iter().enumerate() {
            self.least[k] = lanes.min_nonzero(self.least[k], size);
            self.in_columns[k] = lanes.max_size(self.in_columns[k], size);
        }
        lanes.max_size(sizes[0], sizes[1])
    }
}
