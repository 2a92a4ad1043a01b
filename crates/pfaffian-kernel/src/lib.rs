//! Commutative rings and the matrix products over them that the `pfaffian` crate runs on.
//!
//! A [`Ring`] is a context object that does arithmetic on its elements. A [`Kernel`] multiplies
//! matrices over a ring. Both can be implemented outside this crate.
//!
//! ```
//! use pfaffian_kernel::ndarray::{Array2, array};
//! use pfaffian_kernel::{Blocked, Floats, Kernel, Product, Update};
//!
//! let a = array![[1.0, 2.0], [3.0, 4.0]];
//! let mut square = Array2::zeros((2, 2));
//! let product = Product::new(square.view_mut(), a.view(), a.view(), Update::Replace)?;
//! Blocked.multiply(&Floats::<f64>::new(), product);
//! assert_eq!(square, array![[7.0, 10.0], [15.0, 22.0]]);
//! # Ok::<(), pfaffian_kernel::ShapeMismatch>(())
//! ```

mod blocked;
mod faer_backend;
mod floats;
mod kernel;
mod naive;
#[cfg(feature = "openblas")]
mod openblas;
mod product;
mod ring;
mod strassen;
// Shared with the `pfaffian` crate, which pins this crate's version; not a public interface.
#[doc(hidden)]
pub mod simd;
#[doc(hidden)]
pub mod slices;
#[doc(hidden)]
pub mod tasks;

pub use blocked::Blocked;
pub use faer_backend::Faer;
pub use floats::{Floats, Native};
pub use kernel::Kernel;
pub use naive::Naive;
#[cfg(feature = "openblas")]
pub use openblas::OpenBlas;
pub use product::{Product, ShapeMismatch, Update};
pub use ring::{Ring, RingVisitor};
pub use strassen::Strassen;
pub use {ndarray, num_complex, num_traits};
