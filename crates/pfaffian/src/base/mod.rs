//! What every layer uses: errors, numbers, memory, threads and the way to a matrix product.

mod affinity;
pub(crate) mod allocate;
mod choices;
mod context;
mod error;
pub mod float_environment;
mod matrices;
mod multiplier;
mod number;
mod pools;
mod quantity;
mod scaled;
pub(crate) mod scramble;
mod skew_triangle;
pub(crate) mod tuning;
mod vectorized;
pub(crate) mod workspace;

pub use choices::{Algorithm, Backend, Triangle};
pub(crate) use context::Context;
pub use error::{Error, ErrorKind, Result};
pub(crate) use matrices::*;
pub(crate) use multiplier::Multiplier;
pub use num_bigint::{BigInt, BigUint};
pub use num_complex::{Complex32, Complex64};
pub use num_rational::BigRational;
pub(crate) use number::{Number, Widen, binary_exponent, power_of_two};
pub(crate) use pfaffian_kernel::{Floats, Ring, Update};
pub use pools::available_cores;
pub use quantity::Quantity;
pub use scaled::Scaled;
pub(crate) use scaled::leading_digits;
pub(crate) use skew_triangle::{SkewTriangle, padded};
pub(crate) use vectorized::{vectorized, vectorized_for};
pub use workspace::Workspace;
