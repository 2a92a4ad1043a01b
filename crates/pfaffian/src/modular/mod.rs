//! Arithmetic modulo primes that fit a float, and the way from integers to residues and back.

mod floats;
mod gaussian;
mod limbs;
mod prime;
mod reconstruct;
mod remainders;
mod small_field;

pub(crate) use floats::FloatResidues;
pub(crate) use gaussian::reconstruct_gaussian;
pub(crate) use limbs::Limbs;
pub(crate) use prime::Prime;
pub(crate) use reconstruct::{MAX_BITS, Norm, log2_norm, reconstruct};
pub(crate) use small_field::{Reducing, SmallField};
