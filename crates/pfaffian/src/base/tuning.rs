//! From what size threads pay. Entering a pool takes tens of microseconds, so smaller work stays on
//! the calling thread. The benchmark that sets each figure is named.

use pfaffian_kernel::simd;

use super::Number;

/// Rows of a float matrix that is multiplied whole; `recursions` and `charpoly`.
pub(crate) const PRODUCT_ROWS: usize = 200;
/// Rows of a float matrix that is updated by blocks of columns; `dense`.
pub(crate) const UPDATE_ROWS: usize = 600;
/// Multiplications of words in one algorithm over a ring, or stored residues; `exact`.
pub(crate) const WORDS: f64 = 32768.0;
/// Nanoseconds of work in independent pieces; `exact`.
pub(crate) const NANOSECONDS: usize = 200_000;

/// Whether threads should share the steps of a dense elimination, even on cores that share no cache;
/// `threads`. Wide vectors shorten the arithmetic but not the signals.
pub(crate) fn elimination_is_large<T: Number>(n: usize) -> bool {
    let rows_of_f64: f64 = if simd::is_wide() { 1100.0 } else { 700.0 };
    (n as f64).powi(3) * (size_of::<T>() * T::PARTS) as f64 >= 8.0 * rows_of_f64.powi(3)
}
