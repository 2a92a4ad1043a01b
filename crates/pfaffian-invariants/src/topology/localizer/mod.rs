//! The Z₂ index of the spectral localizer in class AII (Loring, 2015; Loring and Schulz-Baldes).
//!
//! The localizer is κ·Σ Xₐ⊗Γₐ + H⊗Γ, for anticommuting Γs, with X and H counted from a centre and an
//! energy. Take ℂⁿ as ℝ²ⁿ. There the factor i, time reversal T and i·T are real skew matrices that
//! anticommute, and they commute with H and X. So they can serve for the Γs:
//!
//! ```text
//! two dimensions:    (−1)^ν = sign pf  (i·H + κ·(X + i·Y)·T),
//! three dimensions:  (−1)^ν = sign det (H + i·κ·Z + κ·(X + i·Y)·T).
//! ```
//!
//! Both are 1 for the trivial H = 1. The singular values of each matrix are the moduli of the localizer's
//! eigenvalues, so the smallest is its gap.

mod reversal;

use ndarray::ArrayView2;
use num_complex::Complex64;
use pfaffian::AsMatrix;

use self::reversal::Reversal;
use super::entries::{self, Entry, merge};
use super::options::GapLimits;
use super::particle_hole::sparse_norm;
use super::{TopologyOptions, antiunitary, majorana};
use crate::{Error, ErrorKind, Result, Symmetry, linalg};

/// Where and how sharply [`localizer_index`] probes a sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Localizer {
    kappa: f64,
    energy: f64,
    center: Option<Vec<f64>>,
}

impl Localizer {
    /// `kappa` is an energy per length. A good one is a few times the bulk gap divided by the sample's
    /// width, and the index stays the same over a wide range around it.
    pub fn new(kappa: f64) -> Self {
        Self { kappa, energy: 0.0, center: None }
    }

    /// The Fermi energy. The default is 0.
    #[must_use]
    pub fn energy(mut self, energy: f64) -> Self {
        self.energy = energy;
        self
    }

    /// The point whose surroundings are probed. The default is the middle of the sample's bounding box.
    #[must_use]
    pub fn center(mut self, center: &[f64]) -> Self {
        self.center = Some(center.to_vec());
        self
    }

    /// κ·(r − centre) for each basis state, with z = 0 in two dimensions.
    fn offsets(&self, positions: ArrayView2<f64>) -> Result<Vec<[f64; 3]>> {
        let (kappa, energy, dimension) = (self.kappa, self.energy, positions.ncols());
        if !(kappa > 0.0 && kappa.is_finite() && energy.is_finite()) {
            return Err(Error::invalid(format!(
                "kappa is {kappa} and the energy {energy}; both must be finite, and kappa positive"
            )));
        }
        if !matches!(dimension, 2 | 3) {
            return Err(Error::invalid(format!(
                "positions has {dimension} columns; give a row of 2 or 3 coordinates for each basis state"
            )));
        }
        linalg::check_finite(positions, "positions")?;
        if dimension == 3 && lie_in_a_plane(positions) {
            return Err(Error::invalid(
                "the positions lie in a plane, where the index of three dimensions is always 0; give only the \
                 two coordinates in that plane",
            ));
        }
        let middle = |axis| {
            let extreme = |pick| positions.column(axis).iter().copied().reduce(pick).unwrap_or(0.0);
            extreme(f64::min as fn(f64, f64) -> f64).midpoint(extreme(f64::max))
        };
        let center = self.center.clone().unwrap_or_else(|| (0..dimension).map(middle).collect());
        if center.len() != dimension || !center.iter().all(|x| x.is_finite()) {
            return Err(Error::invalid(format!(
                "center is {center:?}; it must be {dimension} finite coordinates, like a row of positions"
            )));
        }
        let offset = |i, axis| center.get(axis).map_or(0.0, |c| kappa * (positions[[i, axis]] - c));
        Ok((0..positions.nrows()).map(|i| [0, 1, 2].map(|axis| offset(i, axis))).collect())
    }
}

/// Whether the points of three coordinates differ, and span no volume.
fn lie_in_a_plane(positions: ArrayView2<f64>) -> bool {
    let Some(mean) = positions.mean_axis(ndarray::Axis(0)) else { return false };
    let centred = &positions - &mean;
    let moment = |i: usize, j: usize| centred.column(i % 3).dot(&centred.column(j % 3));
    let trace = moment(0, 0) + moment(1, 1) + moment(2, 2);
    let part = |i, j| moment(i, j) / trace;
    let minor = |j: usize| part(1, j + 1) * part(2, j + 2) - part(1, j + 2) * part(2, j + 1);
    (0..3).map(|j| part(0, j) * minor(j)).sum::<f64>() < 1e-14
}

/// The Z₂ index of a sample with open edges, which needs no translation symmetry: 1 for a quantum spin Hall
/// insulator or a strong topological insulator, otherwise 0.
///
/// `hamiltonian` lists (row, column, value) from both triangles, and entries at the same place add up.
/// `positions` has a row of 2 or 3 coordinates for each basis state. Time reversal is
/// T = `time_reversal`·K with T² = −1, for the whole matrix or one cell.
///
/// ```
/// use pfaffian_invariants::models::Bhz;
/// use pfaffian_invariants::topology::{Localizer, localizer_index};
///
/// let model = Bhz::new(1.0);
/// let (entries, positions) = model.sample(&[[0.0; 10]; 10]);
/// assert_eq!(localizer_index(&entries, &positions, &model.time_reversal(), &Localizer::new(0.4))?, 1);
/// # Ok::<(), pfaffian_invariants::Error>(())
/// ```
///
/// # Errors
/// [`ErrorKind::ClosedGap`] if the localizer has an eigenvalue within rounding, or the gap tolerance, of
/// zero; [`ErrorKind::BrokenSymmetry`] if H is not Hermitian and symmetric; and [`ErrorKind::Pfaffian`] if
/// the factors do not fit in memory.
pub fn localizer_index(
    hamiltonian: &[(usize, usize, Complex64)],
    positions: &(impl AsMatrix<Element = f64> + ?Sized),
    time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
    localizer: &Localizer,
) -> Result<u8> {
    TopologyOptions::new().localizer_index(hamiltonian, positions, time_reversal, localizer)
}

impl TopologyOptions {
    /// [`localizer_index`] with these options.
    ///
    /// # Errors
    /// As for [`localizer_index`].
    pub fn localizer_index(
        &self,
        hamiltonian: &[(usize, usize, Complex64)],
        positions: &(impl AsMatrix<Element = f64> + ?Sized),
        time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
        localizer: &Localizer,
    ) -> Result<u8> {
        let (cell, positions) = (time_reversal.as_matrix(), positions.as_matrix());
        let size = linalg::square_size(cell, antiunitary::TIME_REVERSAL)?;
        let listed = cell.indexed_iter().map(|((i, j), &z)| (i, j, z));
        let listed: Vec<Entry> = listed.filter(|entry| entry.2 != Complex64::ZERO).collect();
        self.localizer_index_listed(hamiltonian, positions, (size, &listed), localizer)
    }

    /// Shared with the Python package; not a public interface. Time reversal is its size and its entries.
    #[doc(hidden)]
    pub fn localizer_index_listed(
        &self,
        hamiltonian: &[(usize, usize, Complex64)],
        positions: ArrayView2<f64>,
        (size, time_reversal): (usize, &[(usize, usize, Complex64)]),
        localizer: &Localizer,
    ) -> Result<u8> {
        self.validate_inexact("the localizer index")?;
        let (n, offsets) = (positions.nrows(), localizer.offsets(positions)?);
        let reversal = Reversal::new(size, time_reversal, positions, self.symmetry_tolerance)?;
        for &(i, j, z) in hamiltonian {
            majorana::check_entry(n, (i, j), z.is_finite())?;
        }
        let mut h = merge(hamiltonian.to_vec());
        let energy_scale = sparse_norm(&h);
        let reach = offsets.iter().map(|r| r.iter().map(|x| x.abs()).sum()).fold(0.0, f64::max);
        let norm = (energy_scale + localizer.energy.abs() + reach).max(f64::MIN_POSITIVE);
        if !norm.is_finite() {
            return Err(Error::invalid("the localizer's norm overflows; use larger units"));
        }
        let (miss, symmetry) = self.miss_in_norm(&h, &reversal, energy_scale)?;

        h.extend((0..n).map(|i| (i, i, Complex64::from(-localizer.energy))));
        let (rows, upper) = skew_matrix(&h, &offsets, &reversal, positions.ncols(), norm);
        drop(h);
        let (closed, miss) = (self.gap_tolerance * energy_scale / norm, miss / norm);
        match majorana::sign_of_sparse(&self.pfaffian, rows, upper, closed + 2.0 * miss)? {
            Ok(sign) => Ok(u8::from(sign < 0)),
            Err([gap, threshold]) => {
                let closed = threshold - 2.0 * miss;
                let error =
                    GapLimits { closed, threshold, miss: (miss, symmetry), norm }.refusal(gap);
                let remedy = match error.kind() {
                    ErrorKind::ClosedGap => {
                        "this is the localizer's gap, which closes at an edge or a transition; try \
                         another center, energy or kappa"
                    }
                    _ => "average the Hamiltonian with its image under the symmetry",
                };
                Err(error.with_remedy(remedy))
            }
        }
    }

    /// The larger miss of the two symmetries, as a row sum, if each entry's is within the tolerance.
    fn miss_in_norm(&self, h: &[Entry], reversal: &Reversal, norm: f64) -> Result<(f64, Symmetry)> {
        let mut worst = (0.0, Symmetry::Hermitian);
        for symmetry in [Symmetry::Hermitian, Symmetry::TimeReversal] {
            let negated = h.iter().map(|&(i, j, z)| (i, j, -z.conj()));
            let (mut difference, remedy) = match symmetry {
                Symmetry::Hermitian => {
                    (negated.map(|(i, j, z)| (j, i, z)).collect(), "list both triangles")
                }
                _ => (entries::sandwich(|j| reversal.column(j), negated), antiunitary::REMEDY),
            };
            difference.extend_from_slice(h);
            let mut difference = merge(difference);
            difference.retain(|entry| entry.2 != Complex64::ZERO);
            let (miss, at) = entries::largest(&difference);
            if miss > self.symmetry_tolerance * norm {
                let error =
                    Error::beyond_tolerance(symmetry, miss / norm, self.symmetry_tolerance, norm);
                return Err(error.at_entry(at).with_remedy(remedy));
            }
            let miss = sparse_norm(&difference);
            worst = if miss > worst.0 { (miss, symmetry) } else { worst };
        }
        Ok(worst)
    }
}

/// The rows and the strict upper triangle of the real matrix whose Pfaffian has the sign (−1)^ν, divided by
/// `norm`. State i has the rows 2i and 2i + 1 of ℝ²ⁿ.
fn skew_matrix(
    h: &[Entry],
    offsets: &[[f64; 3]],
    reversal: &Reversal,
    dimension: usize,
    norm: f64,
) -> (usize, Vec<(usize, usize, f64)>) {
    let mut upper = Vec::new();
    // The map ψ ↦ z·ψ, or ψ ↦ z·ψ* if `conjugation` is −1.
    let mut add = |(i, j, z): Entry, conjugation: f64| {
        let block = [z.re, -z.im * conjugation, z.im, z.re * conjugation];
        for (k, x) in block.into_iter().enumerate().filter(|(_, x)| *x != 0.0) {
            let (row, column, x) = (2 * i + k / 2, 2 * j + k % 2, x / norm);
            // det M is the Pfaffian of the matrix with A[2r, 2c + 1] = M[r, c].
            match dimension {
                2 => upper.extend((row < column).then_some((row, column, x))),
                _ if row <= column => upper.push((2 * row, 2 * column + 1, x)),
                _ => upper.push((2 * column + 1, 2 * row, -x)),
            }
        }
    };
    let factor = if dimension == 2 { Complex64::I } else { Complex64::ONE };
    h.iter().for_each(|&(i, j, z)| add((i, j, factor * z), 1.0));
    for (j, &[x, y, z]) in offsets.iter().enumerate() {
        add((j, j, Complex64::new(0.0, z)), 1.0);
        reversal.column(j).for_each(|(i, u)| add((i, j, Complex64::new(x, y) * u), -1.0));
    }
    (2 * (dimension - 1) * offsets.len(), upper)
}
