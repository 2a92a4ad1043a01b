//! Whether a matrix of floats counts as skew-symmetric, and how it is then read.
//!
//! A pair aᵢⱼ, aⱼᵢ passes if its sum is within 256·ε of the largest entry. A computed inverse misses
//! by ε times a condition number, so a pair also passes within √ε·√(rᵢ·rⱼ), where rᵢ is the largest
//! entry of row i. A tolerance of the caller's replaces the first bound and rules out the second.
//! Here ε is the precision of the entries' type, or a coarser one that they were rounded to.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, CowArray, Ix2, Zip};

use super::{Options, validate};
use crate::base::{Error, Number, Result, Scaled, Triangle, allocate, check_finite};
use crate::dense::asymmetry;

/// The first bound in units of ε: room for a matrix made by a few long products.
const TOLERANCE: f64 = 256.0;

pub(super) const SKEW_HERMITIAN: &str =
    "it is skew-Hermitian, and a Pfaffian needs Aᵀ = −A with no conjugation";

/// What stands for the skew matrix.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Triangle(Triangle),
    /// (A − Aᵀ)/2, for a matrix that needs the second bound.
    SkewPart,
}

impl Reading {
    /// Entry `[i, j]` of the skew matrix for i < j, from the caller's `[i, j]` and `[j, i]`.
    #[inline]
    pub(crate) fn upper_entry<T: Number>(self, [upper, lower]: [T; 2]) -> T {
        match self {
            Self::Triangle(Triangle::Upper) => upper,
            Self::Triangle(Triangle::Lower) => -lower,
            // The sum is small, where the difference might overflow.
            Self::SkewPart => upper - (upper + lower) * T::from_f64(0.5),
        }
    }
}

/// Validates a dense matrix, and gives it or its skew part with the triangle to read.
pub(crate) fn validated<'a, T: Number>(
    options: &Options,
    a: ArrayView2<'a, T>,
) -> Result<(CowArray<'a, T, Ix2>, Triangle)> {
    read(a, of_finite(options, a)?)
}

pub(crate) fn read<T: Number>(
    a: ArrayView2<'_, T>,
    reading: Reading,
) -> Result<(CowArray<'_, T, Ix2>, Triangle)> {
    Ok(match reading {
        Reading::Triangle(triangle) => (a.into(), triangle),
        Reading::SkewPart => (skew_part(a)?.into(), Triangle::Upper),
    })
}

/// Validates a dense matrix without copying it.
pub(crate) fn of_finite<T: Number>(options: &Options, a: ArrayView2<'_, T>) -> Result<Reading> {
    validate::square(options, a)?;
    if options.trust.is_some() {
        check_finite(a, options.trust)?;
    }
    of_dense(options, a)
}

/// For a square matrix. A trusted triangle is not checked to be finite.
#[inline(always)]
pub(crate) fn of_dense<T: Number>(options: &Options, a: ArrayView2<'_, T>) -> Result<Reading> {
    // Every computation on a dense skew matrix comes here, except a Pfaffian at another precision.
    options.refuse_precision()?;
    match options.trust {
        Some(triangle) => Ok(Reading::Triangle(triangle)),
        None => by_both_triangles(options, a),
    }
}

#[inline]
fn by_both_triangles<T: Number>(options: &Options, a: ArrayView2<'_, T>) -> Result<Reading> {
    let miss = asymmetry::largest(&options.context, a)?;
    let passes = |tolerance: f64| a.iter().any(|entry| miss / entry.magnitude() <= tolerance);
    if miss == 0.0 || (miss.is_finite() && passes(tolerance::<T>(options))) {
        return Ok(Reading::Triangle(Triangle::Upper));
    }
    by_rows(options, a, miss)
}

#[inline(never)]
fn by_rows<T: Number>(options: &Options, a: ArrayView2<'_, T>, miss: f64) -> Result<Reading> {
    if !miss.is_finite() {
        check_finite(a, None)?;
    }
    let n = a.nrows();
    let mut sizes = vec![0.0; n];
    if a.strides()[0].unsigned_abs() < a.strides()[1].unsigned_abs() {
        for column in a.columns() {
            Zip::from(&mut sizes).and(column).for_each(|size, a| *size = a.magnitude().max(*size));
        }
    } else {
        for (size, row) in sizes.iter_mut().zip(a.rows()) {
            *size = row.fold(0.0, |most, a| a.magnitude().max(most));
        }
    }
    // Half the bound, since the miss is known only to six digits.
    let is_clear = |size: &f64| miss <= tolerance_by_rows::<T>(options) / 2.0 * size;
    if options.skew_tolerance.is_none() && sizes.iter().all(is_clear) {
        return Ok(Reading::SkewPart);
    }
    let pairs = (0..n).flat_map(|i| (i..n).map(move |j| ([i, j], [a[[i, j]], a[[j, i]]])));
    of_pairs(options, pairs, || sizes.iter().copied().fold(0.0, f64::max), &|i| sizes[i])
}

/// The strict upper triangle of (A − Aᵀ)/2.
pub(crate) fn skew_part<T: Number>(a: ArrayView2<'_, T>) -> Result<Array2<T>> {
    allocate::from_fn(a.nrows(), a.ncols(), |i, j| {
        if i < j { Reading::SkewPart.upper_entry([a[[i, j]], a[[j, i]]]) } else { T::zero() }
    })
}

/// Overwrites the upper triangle with that of the skew part.
#[inline(never)]
pub(crate) fn keep_skew_part<T: Number>(mut a: ArrayViewMut2<'_, T>) {
    for (i, j) in (0..a.nrows()).flat_map(|j| (0..j).map(move |i| (i, j))) {
        a[[i, j]] = Reading::SkewPart.upper_entry([a[[i, j]], a[[j, i]]]);
    }
}

fn epsilon<T: Number>(options: &Options) -> f64 {
    T::EPSILON_F64.max(options.entry_epsilon)
}

/// The first bound, relative to the largest entry.
fn tolerance<T: Number>(options: &Options) -> f64 {
    // Half precision has only eleven bits, of which the full tolerance would waive eight.
    let by_default = |epsilon: f64| (TOLERANCE * epsilon).min(epsilon.sqrt() / 4.0);
    options.skew_tolerance.unwrap_or_else(|| by_default(epsilon::<T>(options)))
}

/// The second bound, relative to the rows. In half precision √ε is 3%, which is no rounding error.
fn tolerance_by_rows<T: Number>(options: &Options) -> f64 {
    epsilon::<T>(options).min(f32::EPSILON.into()).sqrt()
}

/// Judges the places `[i, j]` with i ≤ j, each with its finite entry and the mirror image of that.
/// `row_size` is asked only for a pair that misses the first bound.
pub(crate) fn of_pairs<T: Number>(
    options: &Options,
    pairs: impl Iterator<Item = ([usize; 2], [T; 2])> + Clone,
    largest: impl FnOnce() -> f64,
    row_size: &dyn Fn(usize) -> f64,
) -> Result<Reading> {
    if let Some(triangle) = options.trust {
        return Ok(Reading::Triangle(triangle));
    }
    let (largest, tolerance) = (largest(), tolerance::<T>(options));
    let miss = |a: T, b: T| (a.to_c64() / largest + b.to_c64() / largest).magnitude();
    let allowed = |[i, j]: [usize; 2]| {
        let by_rows =
            || tolerance_by_rows::<T>(options) * row_size(i).sqrt() * row_size(j).sqrt() / largest;
        options.skew_tolerance.unwrap_or_else(|| by_rows().max(tolerance))
    };
    let (mut most, mut fault) = (0.0, None);
    for (place, entries @ [upper, lower]) in pairs.clone().filter(|(_, [a, b])| *a != -*b) {
        let miss = miss(upper, lower);
        most = miss.max(most);
        let is_worst = fault.is_none_or(|(_, _, worst)| miss > worst);
        if miss > tolerance && is_worst && miss > allowed(place) {
            fault = Some((place, entries, miss));
        }
    }
    let Some((place, entries, worst)) = fault else {
        let is_close = most <= tolerance;
        return Ok(if is_close { Reading::Triangle(Triangle::Upper) } else { Reading::SkewPart });
    };
    let is_skew_hermitian = T::PARTS == 2
        && pairs.into_iter().all(|(place, [a, b])| miss(a, b.conj()) <= allowed(place));
    let ([i, j], [entry, mirror]) = (place, entries.map(Scaled::from));
    let what = if i == j {
        format!("entry [{i}, {i}] on the diagonal is {entry}")
    } else {
        format!("entry [{i}, {j}] is {entry} but entry [{j}, {i}] is {mirror}")
    };
    let figures = (!is_skew_hermitian).then(|| [worst, allowed(place)]);
    Err(not_skew(place, what, figures).with_residual(most))
}

/// The `figures` are the miss and its bound; there are none for a skew-Hermitian matrix.
#[cold]
fn not_skew([i, j]: [usize; 2], what: String, figures: Option<[f64; 2]>) -> Error {
    let Some(figures) = figures else {
        return validate::not_skew(i, j, format!("{what}; {SKEW_HERMITIAN}"));
    };
    let written = |digits: usize| figures.map(|figure| format!("{figure:.digits$e}"));
    let [miss, allowed] = written((1..16).find(|&k| written(k)[0] != written(k)[1]).unwrap_or(16));
    let why =
        format!("{what}, a miss of {miss} times the largest entry where {allowed} is allowed");
    validate::not_skew(i, j, why).with_remedy(
        "if that is only rounding, raise `Options::skew_tolerance`, or read one triangle with \
         `Options::trust`",
    )
}
