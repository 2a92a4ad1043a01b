//! From what size threads pay. Entering a pool takes tens of microseconds, so smaller work stays on
//! the calling thread. The benchmark that sets each figure is named.

use pfaffian_kernel::tasks;

/// Rows of a float matrix that is multiplied whole; `recursions` and `charpoly`.
pub(crate) const PRODUCT_ROWS: usize = 200;
/// Rows of a float matrix that is updated by blocks of columns; `dense`.
pub(crate) const UPDATE_ROWS: usize = 600;
/// Multiplications of words in one algorithm over a ring, or stored residues; `exact`.
pub(crate) const WORDS: f64 = 32768.0;
/// Nanoseconds of work in independent pieces; `exact`.
pub(crate) const NANOSECONDS: usize = 200_000;

/// Rows of a real matrix in double precision whose elimination threads should share; `threads`.
pub(crate) const ELIMINATION_ROWS: f64 = 400.0;

/// Whether threads that are awake already should share one front; `sparse`.
pub(crate) fn front_is_large(rows: usize, bytes_per_entry: usize) -> bool {
    rows * bytes_per_entry >= 256 * size_of::<f64>()
}

/// The tasks in one pass over the triangle of an n×n matrix; `threads`.
pub(crate) fn pieces_of_pass<T>(n: usize) -> usize {
    (n.saturating_mul(n).saturating_mul(size_of::<T>()) >> 19).clamp(1, n.div_ceil(32).max(1))
}

pub(crate) fn threads_for_pass<T>(n: usize, parallel: bool) -> usize {
    match pieces_of_pass::<T>(n) {
        pieces if parallel && pieces > 1 => pieces.min(tasks::available()),
        _ => 1,
    }
}
