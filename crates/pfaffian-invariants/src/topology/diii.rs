//! The Z₂ index of a superconducting wire with time reversal (class DIII), after Qi, Hughes and Zhang.
//!
//! The product of time reversal U·K and particle-hole symmetry anticommutes with H. Let A span one of
//! its two eigenspaces, so that U·A* spans the other. The block q = A†·H·U·A* is skew at k = 0 and π, and
//!
//! ```text
//! (−1)^ν = pf q(π) / pf q(0) · √(det q(0) / det q(π)),
//! ```
//!
//! with the root continued along k. Throughout a cell of the mesh, u†·q has a positive Hermitian part,
//! where u is the unitary factor of q at the centre. That fixes the branch.

use ndarray::{ArrayView2, s};
use num_complex::Complex64;
use pfaffian::AsMatrix;

use super::z2::{parity, pfaffian_phase};
use super::zone::{self, Bands, Filling, Hamiltonian, PI};
use super::{ParticleHole, TopologyOptions, antiunitary};
use crate::linalg::{self, Matrix};
use crate::{CallbackResult, Error, Result, Symmetry};

/// How far the square of the operators' product may be from a phase, at the least.
const OPERATOR_TOLERANCE: f64 = 1e-9;

/// The class DIII index of a wire: 1 if each end has a Kramers pair of Majorana modes, otherwise 0.
///
/// `hamiltonian(k)` is a 2π-periodic Bogoliubov–de Gennes matrix, and may return a `Result`. Time reversal
/// is T = `time_reversal`·K with T² = −1, for the whole matrix or one cell. The gap is checked at every k.
///
/// # Errors
/// As for [`z2_invariant`](super::z2_invariant), where the gap is the distance of the spectrum from zero;
/// and if the two symmetries do not commute, up to a phase.
pub fn diii_invariant<M: CallbackResult<Complex64>>(
    hamiltonian: impl FnMut(f64) -> M,
    time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
    particle_hole: &ParticleHole,
) -> Result<u8> {
    TopologyOptions::new().diii_invariant(hamiltonian, time_reversal, particle_hole)
}

impl TopologyOptions {
    /// [`diii_invariant`] with these options.
    ///
    /// # Errors
    /// As for [`diii_invariant`].
    pub fn diii_invariant<M: CallbackResult<Complex64>>(
        &self,
        mut hamiltonian: impl FnMut(f64) -> M,
        time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
        particle_hole: &ParticleHole,
    ) -> Result<u8> {
        let hamiltonian = &mut |k: &[f64]| hamiltonian(k[0]).into_matrix();
        self.diii(hamiltonian, time_reversal.as_matrix(), particle_hole)
    }

    fn diii(
        &self,
        hamiltonian: Hamiltonian<'_>,
        time_reversal: ArrayView2<Complex64>,
        particle_hole: &ParticleHole,
    ) -> Result<u8> {
        self.validate_inexact("the class DIII index")?;
        let n = zone::size_of_hamiltonian(hamiltonian, 1)?;
        let reversal = antiunitary::time_reversal(time_reversal, n, self.symmetry_tolerance)?;
        let conjugation = particle_hole.unitary(n)?;
        let chiral = chiral_basis(&reversal, &conjugation, self.symmetry_tolerance)?;
        let (left, right) =
            (linalg::adjoint(chiral.view()), reversal.dot(&linalg::conjugate(chiral.view())));
        let block = |h: Matrix| left.dot(&h).dot(&right);

        let symmetries =
            vec![(Symmetry::TimeReversal, reversal), (Symmetry::ParticleHole, conjugation)];
        let mut bands =
            Bands::with_symmetries(self, hamiltonian, 1, symmetries, Filling::BelowZero)?;
        let mut winding = 0.0;
        for cell in zone::cover(&mut bands, &[0], [0; 3])? {
            let states = bands.states(cell.centre())?;
            // The projector on the occupied states has the block −u/2.
            let unitary = block(states.occupied().dot(&linalg::adjoint(states.occupied()))) * -2.0;
            for (end, sign) in [(0, -1.0), (1, 1.0)] {
                let q = block(bands.matrix(cell.corner(&[0], end))?);
                winding += sign * linalg::unwrapped_phase(&linalg::adjoint(unitary.view()).dot(&q));
            }
        }
        let [start, end] = [0, PI].map(|k| pfaffian_phase(&block(bands.matrix([k, 0, 0])?)));
        let message = "the Pfaffians at k = 0 and π do not match the winding between them";
        parity(end? - start? - winding / 2.0).ok_or_else(|| bands.unresolved(message, [0; 3]))
    }
}

/// An orthonormal basis of one eigenspace of the product of the two operators, as columns.
fn chiral_basis(time_reversal: &Matrix, particle_hole: &Matrix, tolerance: f64) -> Result<Matrix> {
    let n = time_reversal.nrows();
    let product = time_reversal.dot(&linalg::conjugate(particle_hole.view()));
    let square = product.dot(&product);
    let phase = square.diag().sum() / n as f64;
    let (miss, _) = linalg::largest_difference(square.view(), (Matrix::eye(n) * phase).view());
    if miss > OPERATOR_TOLERANCE.max(4.0 * tolerance) {
        let message = format!(
            "time reversal and particle-hole symmetry must commute up to a phase, and miss by {miss:.2e}"
        );
        let remedy = "check that both are in the Hamiltonian's basis, and that time reversal acts on \
                      the holes as its conjugate";
        return Err(Error::invalid(message).with_size(miss).with_remedy(remedy));
    }
    let (_, vectors) = linalg::eigen((product / phase.sqrt()).view())?;
    Ok(vectors.slice(s![.., n / 2..]).to_owned())
}
