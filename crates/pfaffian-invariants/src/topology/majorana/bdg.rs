//! The Majorana number of Bogoliubov–de Gennes Hamiltonians.

use ndarray::ArrayView2;
use num_complex::Complex64;
use pfaffian::AsMatrix;

use super::{Source, common_size, try_both};
use crate::topology::options::Allowance;
use crate::topology::particle_hole::sparse_norm;
use crate::topology::zone::{self, Bands, Filling, Hamiltonian, PI};
use crate::topology::{ParticleHole, TopologyOptions};
use crate::{CallbackResult, Error, Result, Symmetry, linalg};

impl TopologyOptions {
    /// The Majorana number of two Bogoliubov–de Gennes matrices: a ring with periodic and with
    /// antiperiodic ends, or the Bloch matrices at k = 0 and π.
    ///
    /// # Errors
    /// As for [`majorana_number`](crate::topology::majorana_number); the symmetries checked are
    /// Hermitian and particle-hole. Exact mode is refused, because the change of basis rounds.
    pub fn majorana_number_bdg(
        &self,
        periodic: &(impl AsMatrix<Element = Complex64> + ?Sized),
        antiperiodic: &(impl AsMatrix<Element = Complex64> + ?Sized),
        particle_hole: &ParticleHole,
    ) -> Result<i32> {
        self.validate_for_bdg()?;
        let pair = [periodic.as_matrix(), antiperiodic.as_matrix()];
        let [first, second] = pair.map(linalg::row_sum_norm);
        self.majorana_of_bdg(pair, particle_hole, first.max(second))
    }

    /// [`majorana_number_bdg`](Self::majorana_number_bdg) for two `n`×`n` matrices given as
    /// (row, column, value), from both triangles. Entries at the same place add up.
    ///
    /// # Errors
    /// As for `majorana_number_bdg` and [`majorana_number_sparse`](Self::majorana_number_sparse).
    pub fn majorana_number_bdg_sparse(
        &self,
        n: usize,
        periodic: &[(usize, usize, Complex64)],
        antiperiodic: &[(usize, usize, Complex64)],
        particle_hole: &ParticleHole,
    ) -> Result<i32> {
        self.validate_for_bdg()?;
        let norm = sparse_norm(periodic).max(sparse_norm(antiperiodic));
        let [first, second] = try_both([periodic, antiperiodic], |bdg| {
            particle_hole.convert_sparse(n, bdg, Allowance::new(self, norm, 1.0))
        })?;
        let pair = [&first, &second].map(|converted| Source::Sparse(&converted.skew));
        self.majorana(n, pair, first.miss.max(second.miss))
    }

    /// The Majorana number of a 2π-periodic Bogoliubov–de Gennes Hamiltonian H(k).
    ///
    /// Two matrices cannot show a gap that closes away from k = 0 and π. This checks the gap and
    /// the symmetry over the whole Brillouin zone.
    ///
    /// # Errors
    /// As for [`z2_invariant`](crate::topology::z2_invariant). The gap is the distance of the
    /// spectrum from zero energy. Exact mode is refused.
    pub fn majorana_number_bloch<M: CallbackResult<Complex64>>(
        &self,
        mut hamiltonian: impl FnMut(f64) -> M,
        particle_hole: &ParticleHole,
    ) -> Result<i32> {
        self.majorana_of_bands(&mut |k| hamiltonian(k[0]).into_matrix(), particle_hole)
    }

    fn majorana_of_bands(
        &self,
        hamiltonian: Hamiltonian<'_>,
        particle_hole: &ParticleHole,
    ) -> Result<i32> {
        self.validate_for_bdg()?;
        let at_zero = hamiltonian(&[0.0]).map_err(|error| error.at_point(&[0.0]))?;
        let n = linalg::square_size(at_zero.view(), "the Hamiltonian")?;
        super::check_even(n)?;
        if n == 0 {
            return Ok(1);
        }
        let symmetry = (Symmetry::ParticleHole, particle_hole.unitary(n)?);
        let mut bands = Bands::new(self, hamiltonian, 1, symmetry, Filling::BelowZero)?;
        zone::cover(&mut bands, &[0], [0; 3])?;
        let pair = [bands.matrix([0; 3])?, bands.matrix([PI, 0, 0])?];
        // The matrices of `bands` are divided by the norm over the zone.
        self.majorana_of_bdg([pair[0].view(), pair[1].view()], particle_hole, 1.0)
    }

    fn majorana_of_bdg(
        &self,
        pair: [ArrayView2<Complex64>; 2],
        particle_hole: &ParticleHole,
        norm: f64,
    ) -> Result<i32> {
        let n = common_size(pair)?;
        let [first, second] =
            try_both(pair, |bdg| particle_hole.convert(bdg, Allowance::new(self, norm, 1.0)))?;
        let pair = [&first, &second].map(|converted| Source::Dense(converted.skew.view()));
        self.majorana(n, pair, first.miss.max(second.miss))
    }

    fn validate_for_bdg(&self) -> Result<()> {
        if self.exact {
            return Err(Error::invalid(
                "exact mode needs matrices in the Majorana basis, because the change of basis rounds",
            ));
        }
        self.validate()
    }
}
