//! The rings that come with the library, and the trait for one of your own.
//!
//! ```
//! use pfaffian::ring::{Integers, Modular, Polynomials, Ring};
//!
//! assert_eq!(pfaffian::pfaffian_in(&Modular::new(6)?, &[[0, 4], [2, 0]])?, 4);
//!
//! let ring = Polynomials::new(Integers, ["x"])?;
//! let entry = ring.sub(&ring.pow(&ring.variable("x")?, 2)?, &ring.one());
//! let a = [[ring.zero(), entry.clone()], [ring.neg(&entry), ring.zero()]];
//! assert_eq!(pfaffian::pfaffian_in(&ring, &a)?.to_string(), "x^2 - 1");
//! # Ok::<(), pfaffian::Error>(())
//! ```

mod big_modular;
pub(crate) mod divisors;
mod integers;
mod modular;
mod polynomials;
mod rationals;
pub(crate) mod wide;

pub use big_modular::BigModular;
pub use integers::Integers;
pub use modular::Modular;
pub use pfaffian_kernel::{Floats, Native, Ring};
pub use polynomials::{Polynomial, Polynomials};
pub use rationals::Rationals;
