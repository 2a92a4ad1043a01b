//! The public functions, validation, and every choice of algorithm.

mod batch;
mod certified;
mod compiled;
mod decompositions;
mod exact_floats;
mod factorization;
mod form;
mod gaussian;
mod general;
mod matrix;
mod moves;
mod options;
mod packed;
mod plan;
mod precise;
mod rings;
mod scalar;
mod skew;
mod skew_test;
mod sparse;
mod updater;
mod validate;

pub use batch::{pfaffian_adjugate_batch, pfaffian_batch, pfaffian_inverse_batch};
pub use certified::{Certified, certified_pfaffian};
pub use decompositions::{CanonicalForm, Ltl, Tridiagonal, canonical_form, ltl, tridiagonalize};
pub use exact_floats::exact_pfaffian;
pub use factorization::{Factorization, factorize};
pub use form::SymplecticForm;
pub use general::{adjugate, charpoly, det, inverse};
pub use matrix::AsMatrix;
pub use options::Options;
pub use packed::Packed;
pub use scalar::{Float, Scalar};
pub use skew::{pfaffian, pfaffian_adjugate, pfaffian_in, pfaffian_polynomial, scaled_pfaffian};
pub use sparse::{SparseAnalysis, SparseFactorization};
pub use updater::{Proposal, Updater, updater};
