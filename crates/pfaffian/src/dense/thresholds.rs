//! How far the entries of a pivot's two columns may exceed it, in every elimination of floats.
//!
//! A lower threshold keeps the entries, and so the rounding errors, smaller. A higher one accepts more
//! pivots at first sight, and so is quicker.

/// The two thresholds of one search.
#[derive(Clone, Copy)]
pub(crate) struct Thresholds {
    /// In the rows that may be pivots. A larger entry there is a better pivot, and the search moves to it.
    pub in_eligible_rows: f64,
    /// In all rows. If a larger entry cannot be a pivot itself, the column has to wait.
    pub in_any_row: f64,
}

/// A dense Pfaffian. Random matrices stay below it, so they never search twice.
pub(crate) const DENSE: f64 = 4.0;

/// Within a window of leading rows. Its pivots must be nearly its best, to pass in the rows outside it.
pub(crate) const WINDOW: f64 = 1.25;

/// A column lacks a partner in a window if its largest entry there is this many times below its largest.
pub(crate) const MISSING_PARTNER: f64 = 3.0;

/// A factorization of so many rows. A small L makes a small singular value show in the pivots. Up to 128
/// rows, each pivot is the largest of both its columns; beyond, that search would take most of the time.
pub(crate) fn for_factors(rows: usize) -> f64 {
    if rows <= 128 { 1.0 } else { 2.0 }
}

/// The inverses of a batch, which hand a member to slower code if it fails. Twice this costs some
/// lattices over a digit, and half of it would hand on too many random matrices.
pub(crate) const BATCHED_INVERSE: f64 = 8.0;

/// A front of a sparse matrix, in the rows of its border. Less delays more rows, which widens the parent.
pub(crate) const FRONT: f64 = 16.0;

/// [`DENSE`] and [`FRONT`] for wide floats, as powers of two. Their guard bits pay for fewer delays.
pub(crate) const WIDE_SEARCH_BITS: i64 = 3;
pub(crate) const WIDE_FRONT_BITS: i64 = 8;

/// The sweep along a band, where a pivot that fails makes its row wait in the front.
pub(crate) const SWEEP: f64 = 4.0;

/// The sweep also lets the partner's column pass if it is within this factor of that row's own input.
pub(crate) const SWEEP_HARMLESS_GROWTH: f64 = 8.0;
