//! Scalings of general matrices: of rows and columns apart, and by similarities.

use ndarray::{Array2, ArrayView2, ArrayViewMut1};
use pfaffian_kernel::simd::Real;

use crate::base::{Number, binary_exponent, entries_mut};

/// Balancing can creep along a chain of entries for n² sweeps, and has gained nearly all by this many.
const MAX_SWEEPS: usize = 64;

/// The exponents of R and C such that every row and column of R·A·C has its largest entry in [1, 2).
pub(crate) struct Equilibration {
    pub rows: Vec<i64>,
    pub columns: Vec<i64>,
}

impl Equilibration {
    pub(crate) fn new<T: Number>(a: ArrayView2<'_, T>) -> Self {
        let by_rows = Self::rows_first(a);
        let Self { rows: columns, columns: rows } = Self::rows_first(a.t());
        let by_columns = Self { rows, columns };
        // The order that raises the determinant more has undone the scaling that A really has.
        if by_columns.total() > by_rows.total() { by_columns } else { by_rows }
    }

    fn rows_first<T: Number>(a: ArrayView2<'_, T>) -> Self {
        const NONE: i64 = i64::MIN / 2;
        let raise = |largest: i64| if largest < NONE / 2 { 0 } else { -largest };
        let (mut rows, mut columns) = (vec![NONE; a.nrows()], vec![NONE; a.ncols()]);
        for_each_exponent(a, |i, _, exponent| rows[i] = rows[i].max(exponent));
        rows.iter_mut().for_each(|row| *row = raise(*row));
        for_each_exponent(a, |i, j, exponent| columns[j] = columns[j].max(exponent + rows[i]));
        Self { rows, columns: columns.into_iter().map(raise).collect() }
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

/// Visits the entries that are not zero, in the order of memory.
fn for_each_exponent<T: Number>(a: ArrayView2<'_, T>, mut visit: impl FnMut(usize, usize, i64)) {
    let by_rows = a.strides()[1].abs() <= a.strides()[0].abs();
    let lines = if by_rows { a.rows() } else { a.columns() };
    for (outer, line) in lines.into_iter().enumerate() {
        for (inner, entry) in line.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
            let (i, j) = if by_rows { (outer, inner) } else { (inner, outer) };
            visit(i, j, binary_exponent(entry.magnitude()));
        }
    }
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
