//! The Z₂ indices of a function H(k), from those of its invariant planes.

mod plane;

use std::fmt;

use ndarray::ArrayView2;
use num_complex::Complex64;
use pfaffian::AsMatrix;

pub(super) use self::plane::{Mesh, Plane, parity, pfaffian_phase};
use super::zone::{self, Bands, Cache, Filling, Hamiltonian, PI};
use super::{GapCheck, TopologyOptions, antiunitary};
use crate::linalg::Matrix;
use crate::{CallbackResult, Error, ErrorKind, Result, Symmetry};

/// The four indices ν₀; (ν₁ν₂ν₃) of a three-dimensional insulator. It prints as `1;(000)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Z2Indices {
    strong: u8,
    weak: [u8; 3],
}

impl Z2Indices {
    /// ν₀: 1 for a strong topological insulator, otherwise 0.
    pub fn strong(&self) -> u8 {
        self.strong
    }

    /// The indices of the planes k₁ = π, k₂ = π and k₃ = π.
    pub fn weak(&self) -> [u8; 3] {
        self.weak
    }

    /// From the `index` of each of the six invariant planes.
    pub(super) fn of_planes(
        check: GapCheck,
        index: &mut dyn FnMut(Plane) -> Result<u8>,
    ) -> Result<Self> {
        let (mut strong, mut weak) = ([0; 3], [0; 3]);
        for normal in 0..3 {
            weak[normal] = index(Plane { normal, level: PI })?;
            strong[normal] = weak[normal] ^ index(Plane { normal, level: 0 })?;
        }
        if strong == [strong[0]; 3] {
            return Ok(Self { strong: strong[0], weak });
        }
        let message = "the three pairs of invariant planes disagree on the strong index";
        Err(match check {
            GapCheck::Zone => Error::new(ErrorKind::Unresolved, message),
            GapCheck::Planes => Error::new(
                ErrorKind::ClosedGap,
                format!("{message}, so the gap closes between them"),
            )
            .with_size(0.0)
            .with_remedy("a check of the whole zone finds where"),
        })
    }
}

impl fmt::Display for Z2Indices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second, third] = self.weak;
        write!(f, "{};({first}{second}{third})", self.strong)
    }
}

/// The Z₂ index of the lowest `occupied` bands: 1 for a quantum spin Hall insulator, otherwise 0.
///
/// `hamiltonian(k1, k2)` must be continuous and 2π-periodic in each argument, and may return a
/// `Result`. Time reversal is T = `time_reversal`·K, with T² = −1; a matrix smaller than H acts on
/// each cell. The mesh refines itself until the direct gap is open throughout every cell.
///
/// ```
/// use pfaffian_invariants::{models::Bhz, topology::z2_invariant};
///
/// let model = Bhz::new(1.0);
/// assert_eq!(z2_invariant(|kx, ky| model.bloch(kx, ky), &model.time_reversal(), 2)?, 1);
/// # Ok::<(), pfaffian_invariants::Error>(())
/// ```
///
/// # Errors
/// [`ClosedGap`](crate::ErrorKind::ClosedGap) if the gap falls to 10⁻¹² of the norm anywhere;
/// [`BrokenSymmetry`](crate::ErrorKind::BrokenSymmetry) if H is not Hermitian, periodic and
/// symmetric; [`Unresolved`](crate::ErrorKind::Unresolved) if H jumps or the evaluations run out;
/// [`Callback`](crate::ErrorKind::Callback) if `hamiltonian` fails. Each gives the momentum.
pub fn z2_invariant<M: CallbackResult<Complex64>>(
    hamiltonian: impl FnMut(f64, f64) -> M,
    time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
    occupied: usize,
) -> Result<u8> {
    TopologyOptions::new().z2_invariant(hamiltonian, time_reversal, occupied)
}

/// The four Z₂ indices of the lowest `occupied` bands of `hamiltonian(k1, k2, k3)`.
///
/// The gap is checked in the whole zone, so a Weyl or Dirac semimetal is an error even when all
/// six invariant planes are gapped. [`GapCheck::Planes`] leaves that out.
///
/// # Errors
/// As for [`z2_invariant`].
pub fn z2_indices<M: CallbackResult<Complex64>>(
    hamiltonian: impl FnMut(f64, f64, f64) -> M,
    time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
    occupied: usize,
) -> Result<Z2Indices> {
    TopologyOptions::new().z2_indices(hamiltonian, time_reversal, occupied)
}

impl TopologyOptions {
    /// [`z2_invariant`] with these options.
    ///
    /// # Errors
    /// As for [`z2_invariant`].
    pub fn z2_invariant<M: CallbackResult<Complex64>>(
        &self,
        mut hamiltonian: impl FnMut(f64, f64) -> M,
        time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
        occupied: usize,
    ) -> Result<u8> {
        let hamiltonian = &mut |k: &[f64]| hamiltonian(k[0], k[1]).into_matrix();
        self.insulator(hamiltonian, 2, time_reversal.as_matrix(), occupied)?.index(Plane::ONLY)
    }

    /// [`z2_indices`] with these options.
    ///
    /// # Errors
    /// As for [`z2_invariant`].
    pub fn z2_indices<M: CallbackResult<Complex64>>(
        &self,
        mut hamiltonian: impl FnMut(f64, f64, f64) -> M,
        time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
        occupied: usize,
    ) -> Result<Z2Indices> {
        let hamiltonian = &mut |k: &[f64]| hamiltonian(k[0], k[1], k[2]).into_matrix();
        self.insulator(hamiltonian, 3, time_reversal.as_matrix(), occupied)?.indices(self.gap_check)
    }

    fn insulator<'a>(
        &'a self,
        hamiltonian: Hamiltonian<'a>,
        dimension: usize,
        time_reversal: ArrayView2<Complex64>,
        occupied: usize,
    ) -> Result<Insulator<'a>> {
        self.validate_inexact("the Z₂ index")?;
        let n = zone::size_of_hamiltonian(hamiltonian, dimension)?;
        let unitary = antiunitary::time_reversal(time_reversal, n, self.symmetry_tolerance)?;
        check_occupied(occupied, n)?;
        let symmetry = (Symmetry::TimeReversal, unitary.clone());
        let bands = Bands::new(self, hamiltonian, dimension, symmetry, Filling::Lowest(occupied))?;
        Ok(Insulator { bands, unitary, dimension })
    }
}

pub(super) fn check_occupied(occupied: usize, n: usize) -> Result<()> {
    if occupied % 2 == 1 || !(1..n).contains(&occupied) {
        return Err(Error::invalid(format!(
            "{occupied} of {n} bands are occupied; bands come in Kramers pairs, \
             and at least one pair must be occupied and one empty"
        )));
    }
    Ok(())
}

struct Insulator<'a> {
    bands: Bands<'a>,
    unitary: Matrix,
    dimension: usize,
}

impl Insulator<'_> {
    fn indices(&mut self, check: GapCheck) -> Result<Z2Indices> {
        if check == GapCheck::Zone {
            zone::cover(&mut self.bands, &[0, 1, 2], [0; 3])?;
        }
        Z2Indices::of_planes(check, &mut |plane| self.index(plane))
    }

    fn index(&mut self, plane: Plane) -> Result<u8> {
        let patches = zone::cover(&mut self.bands, &plane.axes(), plane.base())?;
        let (mesh, mut cache) = (Mesh::new(plane, patches.iter()), Cache::default());
        let mut frame =
            |point| cache.get(point, || Ok(self.bands.states(point)?.occupied().to_owned()));
        let mut flux = 0.0;
        for patch in &patches {
            flux += mesh.flux(patch, &mut frame)?;
        }
        mesh.index(flux, &self.unitary, self.dimension, &mut frame)
    }
}
