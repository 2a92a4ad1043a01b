//! Keeps an elimination in range, and its pivots sound, by scaling S to D·S·D for powers of two in D.
//!
//! That is exact, and multiplies the Pfaffian by det D. Matrices with rows of ordinary and
//! similar magnitude are left alone.

use std::ops::Range;

use pfaffian_kernel::simd::{self, Simd, WithSimd};

use super::assignment::{self, Resolution};
use super::row_maxima::RowMaxima;
use super::{GRADED, steeply_graded};
use crate::base::{Number, Result, SkewTriangle, binary_exponent, power_of_two};
use crate::graph::transversal;

/// About the largest magnitude that any scaling leaves.
pub(crate) const SCALED_SIZE: f64 = 2.0;

/// Scales a matrix of even size if it is graded or has extreme entries, and gives log₂ det D and about the
/// largest magnitude that is left. If an entry is not finite, gives `None` and changes nothing.
pub(crate) fn prepare<T: Number>(
    matrix: &mut SkewTriangle<'_, T>,
    parallel: bool,
) -> Result<Option<(i64, f64)>> {
    let all = 0..matrix.size();
    let Some(mut maxima) = RowMaxima::new(matrix, &all, parallel) else { return Ok(None) };
    let mut total = 0;
    // Such rows hide each other's scales completely, and the condition number is beyond 1/ε, so that no
    // scaling can make it matter more.
    let exponents = if maxima.extremes().spread() * T::EPSILON_F64 > 1.0 {
        Some(by_matching(matrix, &all, Resolution::Coarse)?)
            .inspect(|exponents| scale(matrix, &all, exponents))
    } else if maxima.has_extremes {
        // Entries within √SAFE of each other can be multiplied several times and stay in range.
        balance(matrix, &all, T::SAFE.sqrt())?
    } else {
        None
    };
    if let Some(exponents) = exponents {
        maxima = RowMaxima::new(matrix, &all, parallel).expect("a scaling makes no entry large");
        total = exponents.iter().sum();
    }
    let (sizes, steep) = (maxima.extremes(), steeply_graded::<T>());
    if sizes.spread() <= GRADED {
        return Ok(Some((total, sizes.largest)));
    }
    let exponents = row_exponents(matrix, &all, &maxima);
    scale(matrix, &all, &exponents);
    let further = if sizes.spread() > steep { balance(matrix, &all, steep)? } else { None };
    total += exponents.iter().chain(further.iter().flatten()).sum::<i64>();
    Ok(Some((total, SCALED_SIZE)))
}

/// Scales the active part if it is far from 1 as a whole, or if the Pfaffian rests on an entry more
/// than `spread` times smaller than the largest. Then gives the exponents of D by row of the matrix.
pub(crate) fn balance<T: Number>(
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    spread: f64,
) -> Result<Option<Vec<i64>>> {
    let largest = RowMaxima::new(matrix, active, false).map_or(0.0, |rows| rows.extremes().largest);
    let exponents = if largest == 0.0 {
        return Ok(None);
    } else if !transversal::exists(matrix, active, (largest / spread).max(f64::MIN_POSITIVE)) {
        by_matching(matrix, active, Resolution::Coarse)?
    } else {
        let each = common_exponent::<T>(largest);
        if each == 0 {
            return Ok(None);
        }
        (0..active.end).map(|i| if active.contains(&i) { each } else { 0 }).collect()
    };
    scale(matrix, active, &exponents);
    Ok(Some(exponents))
}

/// The one exponent for all rows that brings the `largest` magnitude near 1, or 0 if that is ordinary.
pub(crate) fn common_exponent<T: Number>(largest: f64) -> i64 {
    let is_ordinary = largest == 0.0 || (1.0 / T::SAFE..=T::SAFE).contains(&(largest * largest));
    if is_ordinary { 0 } else { -binary_exponent(largest) / 2 }
}

/// Exponents that leave no active entry much above 1, and those of a matching near 1.
pub(crate) fn by_matching<T: Number>(
    matrix: &SkewTriangle<'_, T>,
    active: &Range<usize>,
    resolution: Resolution,
) -> Result<Vec<i64>> {
    let each_entry = |visit: &mut dyn FnMut(usize, usize, f64)| {
        for j in active.clone() {
            let rows = matrix.side().rows(j, active);
            rows.clone().zip(matrix.column(j, rows)).for_each(|(i, a)| visit(i, j, a.magnitude()));
        }
    };
    assignment::exponents(active.end, &each_entry, resolution)
}

/// Brings the largest entry of every row near 1, so that pivots can be judged against 1.
pub(crate) fn even_out_rows<T: Number>(matrix: &mut SkewTriangle<'_, T>) {
    let all = 0..matrix.size();
    if let Some(maxima) = RowMaxima::new(matrix, &all, false) {
        scale(matrix, &all, &row_exponents(matrix, &all, &maxima));
    }
}

/// Exponents that bring the largest entry of every row into [1, 2), as far as 2¹⁰⁰⁰ can.
fn row_exponents<T: Number>(
    matrix: &SkewTriangle<'_, T>,
    active: &Range<usize>,
    maxima: &RowMaxima<T>,
) -> Vec<i64> {
    // Half of each row's excess makes every entry small enough; then each row rises as far as it can.
    let half_way = |size| power_of_two(shortfall(size).div_euclid(2));
    let mut factors: Vec<f64> = maxima.row_sizes().map(half_way).collect();
    simd::dispatch(Raise { matrix, active, factors: &mut factors });
    factors.into_iter().map(binary_exponent).collect()
}

/// The exponent that brings a magnitude into [1, 2).
#[inline(always)]
fn shortfall(size: f64) -> i64 {
    if size == 0.0 { 0 } else { -binary_exponent(size) }
}

/// Gives each row in turn the largest factor that keeps its entries below 2.
struct Raise<'a, 'b, T> {
    matrix: &'a SkewTriangle<'b, T>,
    active: &'a Range<usize>,
    factors: &'a mut [f64],
}

impl<T: Number> WithSimd for Raise<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { matrix, active, factors } = self;
        // Magnitudes are ordered as their bits are, and the compiler vectorises maxima of integers.
        let size = |a: &T, factor: f64| (a.magnitude() * factor).to_bits() as i64;
        let (mut in_earlier_columns, mut rest) = (vec![0; active.end], active.clone());
        while let Some(j) = matrix.take_next(&mut rest) {
            let (column, mut most) = (matrix.column(j, rest.clone()), in_earlier_columns[j]);
            for (a, &factor) in column.iter().zip(&factors[rest.clone()]) {
                most = most.max(size(a, factor));
            }
            let factor = power_of_two(shortfall(f64::from_bits(most as u64)).min(1000));
            factors[j] = factor;
            for (a, most) in column.iter().zip(&mut in_earlier_columns[rest.clone()]) {
                *most = size(a, factor).max(*most);
            }
        }
    }
}

pub(crate) fn scale<T: Number>(
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    exponents: &[i64],
) {
    let is_moderate = exponents.iter().all(|exponent| exponent.abs() <= 500);
    let factors: Vec<f64> =
        exponents.iter().filter(|_| is_moderate).map(|&e| power_of_two(e)).collect();
    for j in active.clone() {
        let rows = matrix.side().rows(j, active);
        let column = matrix.column_mut(j, rows.clone()).iter_mut();
        if is_moderate {
            let own = factors[j];
            column
                .zip(&factors[rows])
                .for_each(|(a, row)| *a = T::from_c64(a.to_c64() * (row * own)));
        } else {
            column
                .zip(&exponents[rows])
                .for_each(|(a, row)| *a = a.times_power_of_two(row + exponents[j]));
        }
    }
}
