//! Multifrontal elimination with 2×2 pivots and delayed rows (I. Duff and J. Reid, 1983).
//!
//! A [`Plan`] pairs the rows by a matching, and orders the pairs into a tree of dense fronts. Each
//! [`front`] eliminates what passes the threshold test among its own rows, and hands the rest to its
//! parent with the Schur complement. At a root every row may be a pivot.
//!
//! The fronts are generic in their [`arithmetic`]: [`doubles`] on the tuned dense code, or [`wide`] floats
//! and [`residues`] on the simpler [`elimination`].

mod arithmetic;
mod arranged;
mod doubles;
mod elimination;
mod factors;
mod front;
mod plan;
mod residues;
mod schedule;
mod wide;

pub(super) use self::arranged::Arranged;
pub(super) use self::factors::Triangles;
pub(super) use self::plan::{Ordering, Plan};
pub(super) use self::wide::WideInput;
