//! What Pfaffians are used for, on your own model.
//!
//! - [`topology`]: the Majorana number of a superconducting wire, and the Z₂ indices of an
//!   insulator in two or three dimensions: a function H(k), a Wannier90 file or a disordered sample.
//!   [`models`] has standard Hamiltonians to try them on.
//! - [`geometry`]: the Euler form of a vector bundle, and the Euler characteristic of a metric.
//! - [`matchings`]: the number, or weighted sum, of the perfect matchings of a planar graph.
//!
//! ```
//! use pfaffian_invariants::{ErrorKind, models::KitaevChain, topology::TopologyOptions};
//!
//! let number = |mu| {
//!     let chain = KitaevChain::new(1.0, 0.5).chemical_potential(mu);
//!     TopologyOptions::new().majorana_number_bloch(|k| chain.bloch(k), &chain.particle_hole())
//! };
//! assert_eq!(number(1.0)?, -1);
//! assert_eq!(number(3.0)?, 1);
//! assert_eq!(number(2.0).unwrap_err().kind(), ErrorKind::ClosedGap);
//! # Ok::<(), pfaffian_invariants::Error>(())
//! ```

#![deny(unsafe_code)]

mod callback;
mod error;
pub mod geometry;
mod linalg;
pub mod matchings;
pub mod models;
pub mod topology;

pub use callback::CallbackResult;
pub use error::{Error, ErrorKind, Result, Symmetry};
/// The library whose matrices, numbers and options this crate takes.
pub use pfaffian;
