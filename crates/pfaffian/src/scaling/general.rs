//! Scalings of general matrices: of rows and columns apart, and by similarities.

use ndarray::{Array2, ArrayView2, ArrayViewMut1};
use pfaffian_kernel::simd::Real;

use crate::base::{Number, binary_exponent, entries_mut, vectorized};

/// Balancing can creep along a chain of entries for n² sweeps, and has gained nearly all by this many.
const MAX_SWEEPS: usize = 64;

/// The exponents of R and C such that every row and column of R·A·C has its largest entry in [1, 2).
pub(crate) struct Equilibration {
    pub rows: Vec<i64>,
    pub columns: Vec<i64>,
}

impl Equilibration {
    pub(crate) fn new<T: Number>(a: ArrayView2<'_, T>) -> Self {
        let [rows, columns] = raising(a, [&vec![0; a.nrows()], &vec![0; a.ncols()]]);
        let [rows_last, columns_last] = raising(a, [&rows, &columns]);
        let by_rows = Self { rows, columns: columns_last };
        let by_columns = Self { rows: rows_last, columns };
        // The order that raises the determinant more has undone the scaling that A really has.
        if by_columns.total() > by_rows.total() { by_columns } else { by_rows }
    }

    /// log₂(det R · det C).
    pub(crate) fn total(&self) -> i64 {
        self.rows.iter().chain(&self.columns).sum()
    }

    /// Whether the rows or the columns differ in scale by more than `T` can safely span.
    pub(crate) fn is_extreme<T: Number>(&self) -> bool {
        [&self.rows, &self.columns].into_iter().any(|exponents| {
            let (least, most) = (exponents.iter().min(), exponents.iter().max());
            most.zip(least).is_some_and(|(most, least)| most - least > binary_exponent(T::SAFE) / 2)
        })
    }
}

/// The exponents that bring the largest entry of each row of A·C, and of each column of R·A, to [1, 2).
fn raising<T: Number>(a: ArrayView2<'_, T>, [rows, columns]: [&[i64]; 2]) -> [Vec<i64>; 2] {
    const NONE: i64 = i64::MIN / 2;
    if a.strides()[1].abs() > a.strides()[0].abs() {
        let [columns, rows] = raising(a.t(), [columns, rows]);
        return [rows, columns];
    }
    let mut tops = [vec![NONE; a.nrows()], vec![NONE; a.ncols()]];
    let ([of_rows, of_columns], mut copy) = (&mut tops, Vec::new());
    for ((row, top), &own) in a.outer_iter().zip(of_rows).zip(rows) {
        let row = row.to_slice().unwrap_or_else(|| {
            copy = row.to_vec();
            &copy
        });
        *top = vectorized(
            #[inline(always)]
            || {
                let mut top = NONE;
                for ((entry, other), column_top) in row.iter().zip(columns).zip(&mut *of_columns) {
                    let size = entry.magnitude();
                    let exponent = if size == 0.0 { NONE } else { binary_exponent(size) };
                    (top, *column_top) =
                        (top.max(exponent + other), (exponent + own).max(*column_top));
                }
                top
            },
        );
    }
    tops.iter_mut().flatten().for_each(|top| *top = if *top < NONE / 2 { 0 } else { -*top });
    tops
}

/// A diagonal similarity that gives each row about the same largest entry as its column.
pub(crate) fn balance<T: Number>(a: &mut Array2<T>) {
    until_balanced(a.nrows(), |k| {
        let diagonal = std::mem::take(&mut a[[k, k]]);
        let shift = meeting_shift(a.column(k), a.row(k));
        rescale(a.column_mut(k), shift);
        rescale(a.row_mut(k), -shift);
        a[[k, k]] = diagonal;
        shift
    });
}

/// A diagonal congruence of a skew matrix that keeps [[0, I], [−I, 0]], and gives the rows k and
/// n/2 + k about the same largest entry.
pub(crate) fn balance_symplectic<T: Number>(a: &mut Array2<T>) {
    let m = a.nrows() / 2;
    until_balanced(m, |e| {
        let f = m + e;
        let shared = std::mem::take(&mut a[[e, f]]);
        a[[f, e]] = T::zero();
        let shift = meeting_shift(a.column(e), a.column(f));
        for (k, shift) in [(e, shift), (f, -shift)] {
            rescale(a.column_mut(k), shift);
            rescale(a.row_mut(k), shift);
        }
        (a[[e, f]], a[[f, e]]) = (shared, -shared);
        shift
    });
}

fn until_balanced(count: usize, mut step: impl FnMut(usize) -> i64) {
    for _ in 0..MAX_SWEEPS {
        if (0..count).filter(|&k| step(k) != 0).count() == 0 {
            break;
        }
    }
}

fn top_exponent<'a, T: Number>(entries: impl IntoIterator<Item = &'a T>) -> Option<i64> {
    let largest = entries.into_iter().fold(0.0, |most: f64, entry| most.max(entry.magnitude()));
    (largest > 0.0).then(|| binary_exponent(largest))
}

/// The s for which `rising`·2^s and `falling`·2^−s are of one size.
fn meeting_shift<'a, T: Number, L: IntoIterator<Item = &'a T>>(rising: L, falling: L) -> i64 {
    top_exponent(falling).zip(top_exponent(rising)).map_or(0, |(high, low)| (high - low) / 2)
}

fn rescale<T: Number>(mut line: ArrayViewMut1<'_, T>, shift: i64) {
    if shift != 0 {
        (0..line.len()).for_each(|k| line[k] = line[k].times_power_of_two(shift));
    }
}

/// Makes the matrix as large as unitary transformations can take without overflow, which leaves the
/// most room below, and gives the exponent that it was multiplied by.
pub(crate) fn raise_to_the_top<T: Number>(a: &mut Array2<T>) -> i64 {
    let Some(top) = top_exponent(&*a) else { return 0 };
    let shift = i64::from(T::Real::MAX_EXPONENT) - 8 - 2 * i64::from(a.nrows().ilog2()) - top;
    entries_mut(a).iter_mut().for_each(|entry| *entry = entry.times_power_of_two(shift));
    shift
}
