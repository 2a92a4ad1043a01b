//! Exact scalings by powers of two, which keep a computation in range and its pivots sound.
//!
//! # The policy for skew matrices
//!
//! A skew matrix A is replaced by D·A·D, for a diagonal D of powers of two. That rounds nothing, unless an entry
//! underflows, and multiplies the Pfaffian by det D. But it changes which entries look large, and so the
//! pivots, and a needless scaling can ruin a well-conditioned matrix. So a matrix gets only the steps that it
//! calls for. There are three kinds of D:
//!
//! - A *common factor* for all rows.
//! - One that *evens out the rows*, by bringing the largest entry of each near 1.
//! - One *by a matching*. Of all ways to take one entry from each row and column, the [`assignment`] finds
//!   that with the largest product. D brings those entries near 1, and leaves no other much larger.
//!
//! The *spread* is the ratio between the largest entries of the largest and the smallest row. Before an
//! elimination for the Pfaffian, [`equilibrate::prepare`] makes two passes. The first keeps it in range:
//!
//! - If the spread is above 1/ε, it scales by a matching.
//! - Otherwise it acts only if some entry is so small or so large that products of a few may leave the range
//!   of floats. If every term of the Pfaffian needs a tiny entry, it scales by a matching. If not, it scales
//!   by a common factor where the largest entry is far from 1.
//!
//! The second keeps the pivots sound:
//!
//! - If the spread is still above [`GRADED`], it evens out the rows.
//! - If that spread was also above [`steeply_graded`], and every term still needs an entry that many times
//!   below the largest, it then scales by a matching.
//!
//! Entries can also decay during the elimination, as along a chain of alternately weak and strong bonds,
//! so that no choice made beforehand is right. So a [`balancer`] scales what is left as the elimination goes,
//! and has it start again if that came too late.
//!
//! An elimination that keeps its factors needs one D for all its steps. It scales by a matching if the
//! spread is above [`steeply_graded`], and otherwise at most by a common factor. If a pivot comes out tiny,
//! it starts again with a matching. If entries have decayed too, its value comes from an elimination for the
//! Pfaffian alone, so that asking for factors never changes the value.
//!
//! # Other matrices
//!
//! [`general`] scales the rows and columns of a matrix that is not skew. The recursions, for any matrix,
//! choose no pivots and need only the one factor of [`range`].

pub(crate) mod assignment;
pub(crate) mod balancer;
pub(crate) mod equilibrate;
pub(crate) mod general;
pub(crate) mod range;
mod row_maxima;

pub(crate) use self::row_maxima::RowMaxima;
use crate::base::{Number, binary_exponent};

/// A matrix is graded if the largest entries of two rows differ by more than this factor. Pivots that
/// are the largest of just one column then mislead, so the rows are evened out.
pub(crate) const GRADED: f64 = 32.0;

/// The spread from which evening out the rows may not be enough. A row that dominates all others holds their
/// largest entries, and so hides their true scales, which could then cost a quarter of the digits.
#[inline(always)]
pub(crate) fn steeply_graded<T: Number>() -> f64 {
    1.0 / T::EPSILON_F64.sqrt().sqrt()
}

/// The extremes among the largest entries of the rows that are not zero.
#[derive(Clone, Copy)]
pub(crate) struct RowSizes {
    smallest: f64,
    pub largest: f64,
}

impl RowSizes {
    pub(crate) const NONE: Self = Self { smallest: f64::INFINITY, largest: 0.0 };

    #[inline]
    pub(crate) fn with(self, size: f64) -> Self {
        let smallest = if size > 0.0 && size < self.smallest { size } else { self.smallest };
        Self { smallest, largest: if size > self.largest { size } else { self.largest } }
    }

    pub(crate) fn spread(self) -> f64 {
        self.largest / self.smallest
    }

    /// The binary exponent of the largest entry; 0 if there is none.
    pub(crate) fn top_exponent(self) -> i64 {
        if self.largest > 0.0 { binary_exponent(self.largest) } else { 0 }
    }
}
