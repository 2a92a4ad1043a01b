//! Pfaffians of skew-symmetric matrices, in floating point and over any commutative ring.
//!
//! ```
//! use pfaffian::ndarray::array;
//!
//! let a = array![[0., 1., 2., 3.], [-1., 0., 4., 5.], [-2., -4., 0., 6.], [-3., -5., -6., 0.]];
//! assert_eq!(pfaffian::pfaffian(&a)?, 8.0);
//! # Ok::<(), pfaffian::Error>(())
//! ```
//!
//! # Finding a function
//!
//! Every computation is a method of [`Options`], which chooses the [`Algorithm`], the [`Backend`]
//! and the threads. Its name says what it takes and gives:
//!
//! | Name | Entries | Result |
//! |---|---|---|
//! | [`pfaffian`], [`det`], … | any [`Scalar`] | a plain number; exact for integers and fractions |
//! | `scaled_…` | a [`Float`] | a [`Scaled`] number, of any magnitude |
//! | `precise_…` | any [`Scalar`] | a [`Precise`] number, with all the bits of [`Options::precision`] |
//! | `…_in` | elements of the [ring] that is passed first | in that ring |
//!
//! Each method for dense matrices that has none of those marks is also a plain function, with the default
//! options. So are [`scaled_pfaffian`] and [`pfaffian_in`].
//!
//! Floats have more:
//!
//! | For | Use |
//! |---|---|
//! | No copy, and memory that is reused | [`Options::scaled_pfaffian_in_place`] |
//! | Many matrices of one size | [`pfaffian_batch`] |
//! | Their gradients | [`pfaffian_adjugate_batch`], [`pfaffian_inverse_batch`] |
//! | Band and sparse matrices | [`Options::scaled_pfaffian_band`], [`Options::scaled_pfaffian_sparse`], [`Options::scaled_det_sparse`] |
//! | Many sparse matrices of one pattern | [`Options::analyze_sparse`] |
//! | A proved sign and bound on the error | [`certified_pfaffian`], [`exact_pfaffian`] |
//! | Linear systems and the condition number | [`factorize`], [`Options::factorize_sparse`] |
//! | Tridiagonal forms, and the modes of a fermion Hamiltonian | [`ltl`], [`tridiagonalize`], [`canonical_form`] |
//! | A matrix that changes a few rows at a time | [`updater`] |
//!
//! # Recipes
//!
//! Large Pfaffians leave the range of floats. A [`Scaled`] result does not:
//!
//! ```
//! let a = [[0., 1e200, 0., 0.], [-1e200, 0., 0., 0.], [0., 0., 0., -1e200], [0., 0., 1e200, 0.]];
//! let pf = pfaffian::scaled_pfaffian(&a)?;
//! assert_eq!(pf.sign(), -1.0);
//! assert!((pf.ln_abs() - 400.0 * 10f64.ln()).abs() < 1e-12);
//! # Ok::<(), pfaffian::Error>(())
//! ```
//!
//! Integers widen to [`BigInt`] and never wrap. Any algorithm can be asked for by name:
//!
//! ```
//! use pfaffian::{Algorithm, BigInt, Options};
//!
//! let options = Options::new().algorithm(Algorithm::FaddeevLeverrier);
//! assert_eq!(options.pfaffian(&[[0, i64::MAX], [-i64::MAX, 0]])?, BigInt::from(i64::MAX));
//! # Ok::<(), pfaffian::Error>(())
//! ```
//!
//! # Rules
//!
//! - The 0×0 matrix has Pfaffian 1, and a matrix of odd size has 0.
//! - A singular matrix is no error. A sparse one gives 0, and a dense one of floats gives 0 or a value
//!   the size of rounding errors.
//! - A matrix that is not square, finite and skew-symmetric gives an [`Error`] that names the entry.
//!   For complex matrices skew-symmetric means Aᵀ = −A, with no conjugation.
//! - Only the functions named `in_place` change their input.
//!
//! # Cargo features
//!
//! - `openblas` adds that [`Backend`].
//! - `precompiled-f32` compiles single precision once, in this crate. Without it, a crate that uses `f32` or
//!   [`Complex32`] compiles the routines that it calls, on each of its own builds.
//!
//! # Other crates
//!
//! The interface has types and traits of [`ndarray`] and of the `num` crates, which are re-exported
//! in the versions that it takes. It also reads the matrices of `faer` 0.24; see [`AsMatrix`].

// `scripts/check_layers.py` gives the order in which these may import each other.
mod api;
mod base;
mod certified;
mod dense;
mod exact;
mod general;
mod graph;
mod modular;
mod multiprecision;
mod recursion;
pub mod ring;
mod scaling;
mod sparse;
mod updater;

pub use api::{
    AsMatrix, CanonicalForm, Certified, Factorization, Float, Ltl, Options, Proposal, Scalar,
    SparseAnalysis, SparseFactorization, SymplecticForm, Tridiagonal, Updater, adjugate,
    canonical_form, certified_pfaffian, charpoly, det, exact_pfaffian, factorize, inverse, ltl,
    pfaffian, pfaffian_adjugate, pfaffian_batch, pfaffian_in, pfaffian_polynomial, scaled_pfaffian,
    tridiagonalize, updater,
};
pub use api::{pfaffian_adjugate_batch, pfaffian_inverse_batch};
pub use base::{
    Algorithm, Backend, BigInt, BigRational, BigUint, Complex32, Complex64, Error, ErrorKind,
    Memory, Quantity, Result, Scaled, Triangle, Workspace,
};
#[cfg(feature = "testing")]
pub use certified::Rung;
pub use multiprecision::Precise;
// Shared with the crates beside this one, which pin this crate's version; not a public interface.
#[doc(hidden)]
pub use {
    api::Packed, base::available_cores, base::float_environment, dense::ldl::Derivative,
    graph::ordering::band_places,
};
pub use {ndarray, num_bigint, num_complex, num_rational, num_traits};

/// The matrix products that the algorithms run on, and the trait for one of your own.
pub mod kernel {
    #[cfg(feature = "openblas")]
    pub use pfaffian_kernel::OpenBlas;
    pub use pfaffian_kernel::{
        Blocked, Faer, Kernel, Naive, Product, ShapeMismatch, Strassen, Update,
    };
}
