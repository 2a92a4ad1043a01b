//! The Euler form, and the Euler characteristic by the Gauss–Bonnet–Chern theorem.
//!
//! In a frame (s₁, …, sₙ) with Gram matrix G, the curvature matrix is Ωᵢⱼ = g(R(·,·)sⱼ, sᵢ): on a
//! surface, Ω₁₂ = K·det G·dx¹∧dx². The Euler form is det(G)^(−1/2)·pf(Ω), and its integral over a
//! closed manifold is (2π)^(n/2)·χ. Indices count from 0.

// The functions that lead to a Pfaffian of forms, or to a real eigenproblem, are marked `inline`. That leaves
// a third of this crate's code to be compiled only by those who call it.
mod curvature;
mod euler;
mod exterior;
mod frame;
mod quadrature;

pub use curvature::{Curvature, Dual, curvature, curvature_in};
pub use euler::{EulerParts, euler_form, euler_form_in, euler_form_rational};
pub use exterior::{EvenExterior, Form};
/// The elementary functions of a [`Dual`].
pub use num_dual::DualNum;
pub use quadrature::{Estimate, QuadratureOptions, euler_characteristic};
