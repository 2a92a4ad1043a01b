//! Exact scalings by powers of two, which keep a computation in range and its pivots sound.
//!
//! # The policy for skew matrices
//!
//! A skew matrix A is replaced by D·A·D, for a diagonal D of powers of two. That rounds nothing, and
//! multiplies the Pfaffian by det D. But it changes which entries look large, and so the pivots, and a
//! needless scaling can ruin a well-conditioned matrix. So every elimination takes the mildest step that
//! its matrix calls for:
//!
//! | The matrix | D | Made by |
//! |---|---|---|
//! | has rows of similar, ordinary size | none | |
//! | is far from 1 as a whole | one factor for all rows | [`equilibrate::common_exponent`] |
//! | is [graded](GRADED) | brings the largest entry of each row near 1 | [`equilibrate::prepare`] |
//! | is [steeply graded](steeply_graded), or its Pfaffian rests on tiny entries | brings the entries of a heaviest matching near 1, and no other above that | [`assignment`] |
//!
//! Entries can also decay during the elimination, as along a chain with edge modes, so that no choice made
//! beforehand is right. An elimination for the Pfaffian alone then scales what is left as it goes, with a
//! [`balancer`], and starts again if that came too late. One that keeps its factors has room for only one D,
//! and does not even out gently graded rows, since its pivots are chosen more strictly. If a pivot comes out
//! tiny, it starts again with a matching. If entries have decayed, its value comes from an elimination for the
//! Pfaffian alone, so that asking for factors never changes the value.
//!
//! # Other matrices
//!
//! [`general`] scales the rows and columns of a matrix that is not skew. The recursions choose no pivots, and
//! need only the one factor of [`range`].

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

/// A row that dominates all others holds their largest entries, and so hides their scale. From this
/// factor on, that could cost any pivoting a quarter of the digits, and only a matching tells.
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
