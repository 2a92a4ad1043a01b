//! Band and sparse matrices, and dense ones beyond double precision.
//!
//! An [`Analysis`] of the pattern sends a matrix that can be ordered into a narrow band to the [`sweep`],
//! and any other to the [`multifrontal`] elimination. For floats, the [`ladder`] repeats the elimination
//! with more and more precision until its result can be trusted. Fractions go to [`rational`].

mod analysis;
mod factors;
pub(crate) mod floats;
mod ladder;
mod matrix;
pub(crate) mod merge;
mod multifrontal;
pub(crate) mod rational;
mod route;
mod run;
mod sweep;

pub(crate) use self::analysis::{Analysis, Purpose};
pub(crate) use self::factors::Factors;
pub(crate) use self::matrix::{MAX_SIZE, Upper};
pub(crate) use self::sweep::Band;
