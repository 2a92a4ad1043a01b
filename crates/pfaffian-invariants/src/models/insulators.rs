//! Quantum spin Hall insulators. The basis is spin ⊗ orbital, and two of four bands are occupied.

use ndarray::Array2;
use num_complex::Complex64;
use pfaffian::AsMatrix;

use super::Pauli::{One, X, Y, Z};
use super::pauli_sum;

/// i·sʸ ⊗ 1.
fn spin_flip() -> Array2<Complex64> {
    pauli_sum(&[(1.0, Y, One)]) * Complex64::I
}

/// The Bernevig–Hughes–Zhang model on the square lattice:
/// H = sin kx·sᶻσˣ + sin ky·σʸ + (m + cos kx + cos ky)·σᶻ. It is topological for 0 < |m| < 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bhz {
    mass: f64,
}

impl Bhz {
    /// The model with mass m.
    pub fn new(mass: f64) -> Self {
        Self { mass }
    }

    /// The 4×4 Bloch matrix, in the basis spin ⊗ orbital.
    pub fn bloch(&self, kx: f64, ky: f64) -> Array2<Complex64> {
        let mass = self.mass + kx.cos() + ky.cos();
        pauli_sum(&[(kx.sin(), Z, X), (ky.sin(), One, Y), (mass, One, Z)])
    }

    /// An open rectangle with `potentials[[x, y]]` on the site at (x, y), for the
    /// [localizer](crate::topology::localizer_index): its entries, and the position of each basis state.
    pub fn sample(
        &self,
        potentials: &(impl AsMatrix<Element = f64> + ?Sized),
    ) -> (Vec<(usize, usize, Complex64)>, Array2<f64>) {
        let potentials = potentials.as_matrix();
        let (width, height) = potentials.dim();
        let hop = |spin, orbital| {
            pauli_sum(&[(0.5, One, Z)]) - pauli_sum(&[(0.5, spin, orbital)]) * Complex64::I
        };
        let (hops, mass) = ([hop(Z, X), hop(One, Y)], pauli_sum(&[(self.mass, One, Z)]));
        let mut entries = Vec::new();
        for ((x, y), &potential) in potentials.indexed_iter() {
            let here = 4 * (x * height + y);
            entries.extend((0..4).map(|i| (here + i, here + i, mass[[i, i]] + potential)));
            let steps = [(x + 1 < width, 4 * height), (y + 1 < height, 4)];
            for (hop, (_, step)) in hops.iter().zip(steps).filter(|(_, (is_inside, _))| *is_inside)
            {
                for ((i, j), &z) in hop.indexed_iter().filter(|(_, z)| **z != Complex64::ZERO) {
                    let (row, column) = (here + i, here + step + j);
                    entries.extend([(row, column, z), (column, row, z.conj())]);
                }
            }
        }
        let place =
            |(state, axis): (usize, usize)| [state / 4 / height, state / 4 % height][axis] as f64;
        (entries, Array2::from_shape_fn((4 * potentials.len(), 2), place))
    }

    /// The unitary part of time reversal.
    pub fn time_reversal(&self) -> Array2<Complex64> {
        spin_flip()
    }
}

/// The Kane–Mele model on the honeycomb lattice, with hopping 1.
///
/// Without the Rashba term it is topological for |λᵥ| < 3√3·|λ_SO|.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KaneMele {
    spin_orbit: f64,
    staggered: f64,
    rashba: f64,
}

impl KaneMele {
    /// The model with intrinsic spin-orbit coupling λ_SO and staggered potential λᵥ.
    pub fn new(spin_orbit: f64, staggered: f64) -> Self {
        Self { spin_orbit, staggered, rashba: 0.0 }
    }

    /// Adds the term i·λ_R·(s × d)ᶻ on each bond of direction d, which mixes the spins.
    #[must_use]
    pub fn rashba(mut self, rashba: f64) -> Self {
        self.rashba = rashba;
        self
    }

    /// The 4×4 Bloch matrix, in the basis spin ⊗ sublattice. The Dirac points are at
    /// (k₁, k₂) = ±(2π/3, −2π/3).
    pub fn bloch(&self, k1: f64, k2: f64) -> Array2<Complex64> {
        let haldane = 2.0 * self.spin_orbit * (k1.sin() - k2.sin() - (k1 - k2).sin());
        let mut terms = vec![(self.staggered, One, Z), (haldane, Z, Z)];
        let cos_30 = 0.75f64.sqrt();
        for (phase, dx, dy) in [(0.0, 0.0, 1.0), (k1, -cos_30, -0.5), (k2, cos_30, -0.5)] {
            let (sin, cos) = f64::sin_cos(phase);
            terms.extend([(cos, One, X), (sin, One, Y)]);
            for (weight, spin) in [(self.rashba * dy, X), (-self.rashba * dx, Y)] {
                terms.extend([(weight * sin, spin, X), (-weight * cos, spin, Y)]);
            }
        }
        pauli_sum(&terms)
    }

    /// The unitary part of time reversal.
    pub fn time_reversal(&self) -> Array2<Complex64> {
        spin_flip()
    }
}
