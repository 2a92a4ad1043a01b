//! Keeps an elimination in range, and its pivots sound, by scaling S to D·S·D for powers of two in D.
//!
//! That is exact, and multiplies the Pfaffian by det D. Matrices with rows of ordinary and
//! similar magnitude are left alone.

use std::ops::Range;

use pfaffian_kernel::simd::{self, Simd, WithSimd};

use super::half::Half;
use super::matching;
use super::survey::{GRADED, Survey, steeply_graded};
use crate::Float;
use crate::scalar::{FloatExt, binary_exponent, power_of_two};

/// About the largest magnitude that any scaling leaves.
pub(super) const SCALED_SIZE: f64 = 2.0;

/// Scales a matrix of even size if it is graded or has extreme entries, and gives log₂ det D and the
/// largest magnitude. If an entry is not finite, gives `None` and changes nothing.
pub(super) fn prepare<T: Float>(half: &mut Half<'_, T>, parallel: bool) -> Option<(i64, f64)> {
    let all = 0..half.size();
    let (mut survey, mut total) = (Survey::new(half, &all, parallel)?, 0);
    if survey.has_extremes
        && let Some(exponents) = balance(half, &all, T::SAFE.sqrt())
    {
        (survey, total) = (Survey::new(half, &all, parallel)?, exponents.iter().sum());
    }
    let (spread, steep) = (survey.spread(), steeply_graded::<T>());
    if spread > GRADED {
        let exponents = row_exponents(half, &all, &survey);
        scale(half, &all, &exponents);
        total += exponents.iter().sum::<i64>();
    }
    if spread > steep
        && let Some(exponents) = balance(half, &all, steep)
    {
        total += exponents.iter().sum::<i64>();
    }
    Some((
        total,
        if spread > GRADED { SCALED_SIZE } else { survey.row_sizes().fold(0.0, f64::max) },
    ))
}

/// Scales a finite matrix if its Pfaffian rests on extreme entries, and gives the exponents of D.
pub(crate) fn balance_input<T: Float>(half: &mut Half<'_, T>) -> Vec<i64> {
    let n = half.size();
    balance(half, &(0..n), T::SAFE.sqrt()).unwrap_or_else(|| vec![0; n])
}

/// Scales the active part if it is far from 1 as a whole, or if the Pfaffian rests on an entry more
/// than `spread` times smaller than the largest. Then gives the exponents of D by row of the matrix.
pub(super) fn balance<T: Float>(
    half: &mut Half<'_, T>,
    active: &Range<usize>,
    spread: f64,
) -> Option<Vec<i64>> {
    // Magnitudes are ordered as their bits are, and integer comparisons are quicker.
    let entries = active.clone().flat_map(|j| half.column(j, half.side().rows(j, active)));
    let largest = f64::from_bits(entries.fold(0, |most, a| a.magnitude().to_bits().max(most)));
    let exponents = if largest == 0.0 || !largest.is_finite() {
        return None;
    } else if !matching::exists(half, active, (largest / spread).max(f64::MIN_POSITIVE)) {
        matching::exponents(half, active).or_else(|| uneven_rows(half, active, spread))?
    } else if (1.0 / T::SAFE..=T::SAFE).contains(&(largest * largest)) {
        return None;
    } else {
        let each = -binary_exponent(largest) / 2;
        (0..active.end).map(|i| if active.contains(&i) { each } else { 0 }).collect()
    };
    scale(half, active, &exponents);
    Some(exponents)
}

/// Brings the largest entry of every row near 1, so that pivots can be judged against 1.
pub(super) fn balance_fully<T: Float>(half: &mut Half<'_, T>) {
    let all = 0..half.size();
    if let Some(exponents) = uneven_rows(half, &all, 2.0) {
        scale(half, &all, &exponents);
    }
}

/// The [`row_exponents`], unless the largest entry of every row is within a factor `near` of 1.
fn uneven_rows<T: Float>(half: &Half<'_, T>, active: &Range<usize>, near: f64) -> Option<Vec<i64>> {
    let survey = Survey::new(half, active, false)?;
    let is_even = survey.row_sizes().all(|size| size == 0.0 || (1.0 / near..=near).contains(&size));
    (!is_even).then(|| row_exponents(half, active, &survey))
}

/// Exponents that bring the largest entry of every row into [1, 2), as far as 2¹⁰⁰⁰ can.
fn row_exponents<T: Float>(
    half: &Half<'_, T>,
    active: &Range<usize>,
    survey: &Survey<T>,
) -> Vec<i64> {
    // Half of each row's excess makes every entry small enough; then each row rises as far as it can.
    let half_way = |size| power_of_two(shortfall(size).div_euclid(2));
    let mut factors: Vec<f64> = survey.row_sizes().map(half_way).collect();
    simd::dispatch(Raise { half, active, factors: &mut factors });
    factors.into_iter().map(binary_exponent).collect()
}

/// The exponent that brings a magnitude into [1, 2).
#[inline(always)]
fn shortfall(size: f64) -> i64 {
    if size == 0.0 { 0 } else { -binary_exponent(size) }
}

/// Gives each row in turn the largest factor that keeps its entries below 2.
struct Raise<'a, 'b, T> {
    half: &'a Half<'b, T>,
    active: &'a Range<usize>,
    factors: &'a mut [f64],
}

impl<T: Float> WithSimd for Raise<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { half, active, factors } = self;
        // Magnitudes are ordered as their bits are, and the compiler vectorises maxima of integers.
        let size = |a: &T, factor: f64| (a.magnitude() * factor).to_bits() as i64;
        let (mut in_earlier_columns, mut rest) = (vec![0; active.end], active.clone());
        while let Some(j) = half.take_next(&mut rest) {
            let (column, mut most) = (half.column(j, rest.clone()), in_earlier_columns[j]);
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

fn scale<T: Float>(half: &mut Half<'_, T>, active: &Range<usize>, exponents: &[i64]) {
    let is_moderate = exponents.iter().all(|exponent| exponent.abs() <= 500);
    let factors: Vec<f64> =
        exponents.iter().filter(|_| is_moderate).map(|&e| power_of_two(e)).collect();
    for j in active.clone() {
        let rows = half.side().rows(j, active);
        let column = half.column_mut(j, rows.clone()).iter_mut();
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
