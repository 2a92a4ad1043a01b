//! One power of two for a whole matrix, which keeps the recursions in range.

use ndarray::Array2;

use crate::base::{Number, binary_exponent, entries_mut};

/// Divides by the power of two that brings the typical singular value near 1, and gives its exponent.
pub(crate) fn normalize<T: Number>(a: &mut Array2<T>) -> i64 {
    let (n, entries) = (a.nrows(), entries_mut(a));
    let largest = entries.iter().fold(0.0, |most: f64, entry| most.max(entry.magnitude()));
    if largest == 0.0 {
        return 0;
    }
    let top = binary_exponent(largest);
    let squares = entries
        .iter()
        .fold(0.0, |sum, entry| sum + entry.to_c64().times_power_of_two(-top).norm_sqr());
    let shift = top + ((squares / n as f64).log2() / 2.0).round() as i64;
    entries.iter_mut().for_each(|entry| *entry = entry.times_power_of_two(-shift));
    shift
}

/// As [`normalize`], but does nothing while the matrix is near 1 or is not finite. The sum of
/// its squares may be known.
pub(crate) fn keep_in_range<T: Number>(a: &mut Array2<T>, squares: Option<f64>) -> i64 {
    let entries = entries_mut(a);
    let is_near =
        (1.0 / T::SAFE..=T::SAFE).contains(&squares.unwrap_or_else(|| T::sum_of_squares(entries)));
    if is_near || !entries.iter().all(|entry| entry.is_finite()) { 0 } else { normalize(a) }
}

/// Keeps floats in range: divides a matrix by a power of two and returns the exponent. Exact rings
/// pass `&|_, _| 0`.
pub(crate) type Rescale<'a, E> = &'a (dyn Fn(&mut Array2<E>, Option<f64>) -> i64 + Sync);
