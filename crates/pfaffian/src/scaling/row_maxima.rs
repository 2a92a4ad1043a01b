//! One pass over a triangle that tells whether it can be eliminated as it is.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use pfaffian_kernel::simd::{self, Lanes, MAX_WIDTH, Real, Simd, Vector, WithSimd};
use pfaffian_kernel::tasks;

use super::RowSizes;
use crate::base::{Number, SkewTriangle, Triangle, tuning};

pub(crate) struct RowMaxima<T> {
    /// Whether some entry is too large or too small to eliminate.
    pub has_extremes: bool,
    /// Whether that may be one that is not finite.
    pub may_overflow: bool,
    /// The largest parts in each row, and then some zeros.
    largest: Vec<T>,
}

impl<T: Number> RowMaxima<T> {
    /// `None` if an active entry is not finite.
    pub(super) fn new(
        matrix: &SkewTriangle<'_, T>,
        active: &Range<usize>,
        parallel: bool,
    ) -> Option<Self> {
        let (size, side) = (active.len(), matrix.side());
        let threads = tuning::threads_for_pass::<T>(size, parallel);
        let measure = |columns| Self::of_columns(matrix, active, columns);
        let whole = if threads == 1 {
            measure(0..size)
        } else {
            let (whole, pieces) = (Mutex::new(measure(0..0)), 3 * threads);
            tasks::run(pieces, threads, &|piece| {
                let part = measure(side.columns_of_piece(size, piece, pieces));
                whole.lock().unwrap_or_else(PoisonError::into_inner).merge(&part);
            });
            whole.into_inner().unwrap_or_else(PoisonError::into_inner)
        };
        let is_finite =
            |j| matrix.column(j, matrix.side().rows(j, active)).iter().all(|a| a.is_finite());
        (!whole.may_overflow || active.clone().all(is_finite)).then_some(whole)
    }

    /// Of an even range of columns alone, counted from the first active one.
    pub(crate) fn of_columns(
        matrix: &SkewTriangle<'_, T>,
        active: &Range<usize>,
        columns: Range<usize>,
    ) -> Self {
        simd::dispatch(ColumnPairs { matrix, active, pairs: columns.start / 2..columns.end / 2 })
    }

    /// The largest magnitude in each row of the matrix, to six digits; zero if it is not active.
    pub(super) fn row_sizes(&self) -> impl Iterator<Item = f64> {
        self.largest[..self.largest.len() - MAX_WIDTH]
            .iter()
            .map(|a| a.magnitude())
            .map(|size| if size < f64::MIN_POSITIVE { size } else { simd::leading_digits(size) })
    }

    pub(crate) fn extremes(&self) -> RowSizes {
        self.row_sizes().fold(RowSizes::NONE, RowSizes::with)
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.has_extremes |= other.has_extremes;
        self.may_overflow |= other.may_overflow;
        for (own, other) in self.largest.iter_mut().zip(&other.largest) {
            raise(own, other.magnitude());
        }
    }
}

#[inline(always)]
fn raise<T: Number>(largest: &mut T, magnitude: f64) {
    let own = largest.magnitude();
    *largest = T::from_f64(if magnitude > own { magnitude } else { own });
}

/// Some pairs of columns, counted from the start of an even number of active ones.
struct ColumnPairs<'a, 'b, T> {
    matrix: &'a SkewTriangle<'b, T>,
    active: &'a Range<usize>,
    pairs: Range<usize>,
}

impl<T: Number> WithSimd for ColumnPairs<'_, '_, T> {
    type Output = RowMaxima<T>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> RowMaxima<T> {
        let (lanes, width) = (Lanes::<T, S>::new(simd), Lanes::<T, S>::WIDTH);
        let Self { matrix, active, pairs } = self;
        assert!(active.end <= matrix.size() && pairs.end <= active.len() / 2);
        let mut largest = vec![T::zero(); active.end + MAX_WIDTH];
        let mut seen = Seen {
            lanes,
            least: [lanes.splat(T::Real::narrow(1.0)); 2],
            in_columns: [lanes.zero(); 2],
        };
        let (mut most, mut has_extremes, mut may_overflow) = (lanes.zero(), false, false);
        for j in pairs.map(|pair| active.start + 2 * pair) {
            let rows =
                matrix.side().rows(j + usize::from(matrix.side() == Triangle::Lower), active);
            let [left, right] =
                [matrix.column_origin(j, &rows), matrix.column_origin(j + 1, &rows)];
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
            let between = matrix.entry(j, j + 1);
            has_extremes |= !between.is_zero() & !between.is_safe();
            may_overflow |= !between.is_finite();
            for (k, &in_column) in seen.in_columns.iter().enumerate() {
                most = lanes.max_size(most, in_column);
                let both = lanes.max(in_column, lanes.splat(T::Real::narrow(between.magnitude())));
                raise(&mut largest[j + k], lanes.largest(both).widen());
            }
        }
        // A sum keeps the NaN that a maximum would drop.
        may_overflow |= !lanes.total(most).is_finite();
        let least = lanes.smallest(seen.least[0]).min(lanes.smallest(seen.least[1]));
        has_extremes |=
            simd::leading_digits(lanes.largest(most).widen()) > T::SAFE || least < 1.0 / T::SAFE;
        RowMaxima { has_extremes: has_extremes | may_overflow, may_overflow, largest }
    }
}

struct Seen<T: Number, S: Simd> {
    lanes: Lanes<T, S>,
    least: [Vector<T, S>; 2],
    in_columns: [Vector<T, S>; 2],
}

impl<T: Number, S: Simd> Seen<T, S> {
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
