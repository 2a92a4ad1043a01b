//! One-dimensional superconductors, as Bloch matrices and as disordered rings.

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView2, linalg::kron};
use num_complex::Complex64;
use pfaffian::AsMatrix;

use super::Pauli::{One, X, Y, Z};
use super::pauli_sum;
use crate::linalg::{self, Matrix};
use crate::topology::{Boundary, Nambu, ParticleHole};
use crate::{Error, Result};

/// Kitaev's chain, H(k) = −(μ + 2t·cos k)·τᶻ + 2Δ·sin k·τʸ. It is topological for |μ| < 2|t|.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KitaevChain {
    hopping: f64,
    pairing: f64,
    chemical_potential: f64,
}

impl KitaevChain {
    /// The chain with hopping t and pairing Δ, at μ = 0.
    pub fn new(hopping: f64, pairing: f64) -> Self {
        Self { hopping, pairing, chemical_potential: 0.0 }
    }

    /// Sets μ.
    #[must_use]
    pub fn chemical_potential(mut self, chemical_potential: f64) -> Self {
        self.chemical_potential = chemical_potential;
        self
    }

    /// The Bogoliubov–de Gennes matrix at momentum `k`.
    pub fn bloch(&self, k: f64) -> Array2<Complex64> {
        let kinetic = -self.chemical_potential - 2.0 * self.hopping * k.cos();
        Z.matrix() * kinetic + Y.matrix() * (2.0 * self.pairing * k.sin())
    }

    /// The particle-hole operator of [`bloch`](Self::bloch).
    pub fn particle_hole(&self) -> ParticleHole {
        ParticleHole::nambu(Nambu::Interleaved)
    }

    /// The entries, in the Majorana basis, of a ring whose site j has the chemical potential
    /// μ + `shifts[j]`. The matrix has two rows for each site.
    pub fn ring(&self, shifts: &[f64], ends: Boundary) -> Vec<(usize, usize, f64)> {
        let sites = shifts.len();
        let mut entries = Vec::with_capacity(6 * sites);
        for (site, shift) in shifts.iter().enumerate() {
            let (next, sign) = next_site(site, sites, ends);
            let (here, next) = (2 * site, 2 * next);
            couple(&mut entries, here, here + 1, -(self.chemical_potential + shift));
            couple(&mut entries, here + 1, next, sign * (self.pairing + self.hopping));
            couple(&mut entries, here, next + 1, sign * (self.pairing - self.hopping));
        }
        entries
    }
}

/// A Rashba nanowire on a superconductor, in a magnetic field along the wire.
///
/// It is a strip of the square lattice with hopping 1, one chain for each channel:
/// H = (4 − 2cos kx − 2cos ky − μ + V)·τᶻ + α·(sin kx·σʸ − sin ky·σˣ)·τᶻ + E_Z·σˣ + Δ·τˣ, with μ
/// measured from the bottom of the lowest subband at α = 0. One clean channel turns topological
/// at E_Z² = Δ² + μ².
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nanowire {
    spin_orbit: f64,
    pairing: f64,
    chemical_potential: f64,
    zeeman: f64,
    channels: usize,
}

impl Nanowire {
    /// One channel with Rashba coupling α and pairing Δ, at μ = 0 and without a field.
    pub fn new(spin_orbit: f64, pairing: f64) -> Self {
        Self { spin_orbit, pairing, chemical_potential: 0.0, zeeman: 0.0, channels: 1 }
    }

    /// Sets μ.
    #[must_use]
    pub fn chemical_potential(mut self, chemical_potential: f64) -> Self {
        self.chemical_potential = chemical_potential;
        self
    }

    /// Sets the Zeeman energy E_Z.
    #[must_use]
    pub fn zeeman(mut self, zeeman: f64) -> Self {
        self.zeeman = zeeman;
        self
    }

    /// Sets the number of chains side by side.
    #[must_use]
    pub fn channels(mut self, channels: usize) -> Self {
        self.channels = channels;
        self
    }

    /// The Bogoliubov–de Gennes matrix of the clean wire at momentum `k`: four rows a channel.
    pub fn bloch(&self, k: f64) -> Array2<Complex64> {
        let forward = self.hop_along() * Complex64::cis(k);
        self.slice() + linalg::adjoint(forward.view()) + forward
    }

    /// The particle-hole operator of [`bloch`](Self::bloch).
    pub fn particle_hole(&self) -> ParticleHole {
        ParticleHole::nambu(Nambu::TimeReversed)
    }

    /// The entries, in the Majorana basis, of a ring with the potential V = `disorder[[site,
    /// channel]]`. The matrix has four rows for each element of `disorder`.
    ///
    /// # Errors
    /// If `disorder` does not have one column for each channel.
    pub fn ring(
        &self,
        disorder: &(impl AsMatrix<Element = f64> + ?Sized),
        ends: Boundary,
    ) -> Result<Vec<(usize, usize, f64)>> {
        self.ring_entries(disorder.as_matrix(), ends)
    }

    fn ring_entries(
        &self,
        disorder: ArrayView2<f64>,
        ends: Boundary,
    ) -> Result<Vec<(usize, usize, f64)>> {
        let (sites, channels) = disorder.dim();
        if channels != self.channels {
            return Err(Error::invalid(format!(
                "the disorder has {channels} columns, but the wire has {} channels",
                self.channels
            )));
        }
        let particle_hole = self.particle_hole();
        let entries_of = |block: Matrix| -> Result<Vec<(usize, usize, f64)>> {
            let rotated = particle_hole.rotate(block.view())?;
            let nonzero = rotated.indexed_iter().filter(|(_, x)| **x != 0.0);
            Ok(nonzero.map(|((i, j), &x)| (i, j, x)).collect())
        };
        let hop = entries_of(self.hop_along())?;
        let mut slice = entries_of(self.slice())?;
        let mut potential = entries_of(pauli_sum(&[(1.0, Z, One)]))?;
        slice.retain(|(i, j, _)| i < j);
        potential.retain(|(i, j, _)| i < j);

        let per_site = hop.len() + slice.len() + channels * potential.len();
        let mut entries = Vec::with_capacity(2 * sites * per_site);
        for (site, potentials) in disorder.rows().into_iter().enumerate() {
            let (next, sign) = next_site(site, sites, ends);
            let (here, next) = (4 * channels * site, 4 * channels * next);
            for &(i, j, x) in &slice {
                couple(&mut entries, here + i, here + j, x);
            }
            for &(i, j, x) in &hop {
                couple(&mut entries, here + i, next + j, sign * x);
            }
            for (channel, v) in potentials.iter().enumerate() {
                let first = here + 4 * channel;
                for &(i, j, x) in &potential {
                    couple(&mut entries, first + i, first + j, v * x);
                }
            }
        }
        Ok(entries)
    }

    /// The Hamiltonian of one cross-section.
    fn slice(&self) -> Matrix {
        let width = self.channels;
        // 2·cos(π/(width + 1)), written so that it is exactly zero for one chain.
        let confinement = 2.0 * (PI / 2.0 - PI / (width as f64 + 1.0)).sin();
        let on_site = pauli_sum(&[
            (2.0 + confinement - self.chemical_potential, Z, One),
            (self.zeeman, One, X),
            (self.pairing, X, One),
        ]);
        let shift = Matrix::from_shape_fn((width, width), |(i, j)| f64::from(i + 1 == j).into());
        let across = kron(&shift, &hop(-self.spin_orbit, X));
        kron(&Matrix::eye(width), &on_site) + linalg::adjoint(across.view()) + across
    }

    fn hop_along(&self) -> Matrix {
        kron(&Matrix::eye(self.channels), &hop(self.spin_orbit, Y))
    }
}

/// The coefficient of exp(ik) in (−2cos k + α·sin k·σ)·τᶻ.
fn hop(spin_orbit: f64, spin: super::Pauli) -> Matrix {
    pauli_sum(&[(-1.0, Z, One)]) - pauli_sum(&[(spin_orbit / 2.0, Z, spin)]) * Complex64::I
}

/// The next site round a ring, and the sign of the bond to it.
fn next_site(site: usize, sites: usize, ends: Boundary) -> (usize, f64) {
    match ends {
        _ if site + 1 < sites => (site + 1, 1.0),
        Boundary::Periodic => (0, 1.0),
        Boundary::Antiperiodic => (0, -1.0),
    }
}

fn couple(entries: &mut Vec<(usize, usize, f64)>, i: usize, j: usize, value: f64) {
    if value != 0.0 {
        entries.extend([(i, j, value), (j, i, -value)]);
    }
}
