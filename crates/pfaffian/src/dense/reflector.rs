//! Householder reflections H = I − τ·w·wᴴ.

use num_complex::ComplexFloat;

use crate::base::{Complex64, Number, Scaled, binary_exponent};

/// Turns `column` into the w that reflects it onto β times the unit vector at `kept`, and gives β
/// and τ. There is no τ if the column is such a multiple already.
pub(crate) fn reflect<T: Number>(column: &mut [T], kept: usize) -> (Scaled<T>, Option<f64>) {
    let head = std::mem::take(&mut column[kept]);
    let largest = column.iter().fold(0.0, |most: f64, entry| most.max(entry.magnitude()));
    if largest == 0.0 {
        return (head.into(), None);
    }
    let exponent = binary_exponent(largest.max(head.magnitude()));
    let scaled = |entry: T| entry.to_c64().times_power_of_two(-exponent);
    let norm = (column.iter().map(|&entry| scaled(entry).norm_sqr()).sum::<f64>()
        + scaled(head).norm_sqr())
    .sqrt();
    let phase = if head.is_zero() { Complex64::ONE } else { Scaled::from(head.to_c64()).sign() };
    let factor = (scaled(head) + phase * norm).recip();
    column.iter_mut().for_each(|entry| *entry = T::from_c64(scaled(*entry) * factor));
    column[kept] = T::one();
    (Scaled::new(T::from_c64(-phase * norm), exponent), Some(1.0 + scaled(head).norm() / norm))
}
