//! From Bogoliubov–de Gennes matrices to the Majorana basis.
//!
//! A particle-hole operator P = U·K with P² = 1 fixes an orthonormal basis, the columns of a
//! unitary W with U = W·Wᵀ. If P·H·P⁻¹ = −H, then W†·H·W = i·A with A real and skew. W is unique
//! up to a real orthogonal factor, whose determinant cancels in a Majorana number.

use ndarray::{Array1, Array2, ArrayView2, array};
use num_complex::Complex64;
use pfaffian::AsMatrix;

use super::entries::{self, Entry, merge};
use super::options::Allowance;
use super::{TopologyOptions, antiunitary};
use crate::linalg::{self, Matrix};
use crate::{Error, Result, Symmetry};

/// How far the entries of an operator may be from unitary and symmetric.
const OPERATOR_TOLERANCE: f64 = 1e-10;

/// A usual ordering of the Nambu spinor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Nambu {
    /// (c₁, …, cₙ, c₁†, …, cₙ†): all particles, then all holes.
    Blocks,
    /// (c, c†) for each orbital in turn.
    Interleaved,
    /// (c↑, c↓, c↑†, c↓†) for each site in turn.
    Spinful,
    /// (c↑, c↓, c↓†, −c↑†) for each site in turn, in which P = τʸσʸK.
    TimeReversed,
}

/// A particle-hole operator P = U·K, and the change to the Majorana basis that it defines.
#[derive(Clone, Debug)]
pub struct ParticleHole {
    unitary: Matrix,
    /// W†.
    to_majorana: Matrix,
    layout: Layout,
}

/// How a small operator u extends to the whole matrix.
#[derive(Clone, Copy, Debug)]
enum Layout {
    /// 1 ⊗ u.
    PerCell,
    /// u ⊗ 1.
    PerBlock,
}

/// A Hamiltonian in the Majorana basis, and by how much the original missed its symmetries.
pub(super) struct Converted<M> {
    pub(super) skew: M,
    pub(super) miss: f64,
}

impl ParticleHole {
    /// The operator of a usual Nambu ordering, for matrices of any size.
    pub fn nambu(ordering: Nambu) -> Self {
        let exchange = array![[0.0, 1.0], [1.0, 0.0]];
        let (unitary, layout) = match ordering {
            Nambu::Blocks => (exchange, Layout::PerBlock),
            Nambu::Interleaved => (exchange, Layout::PerCell),
            Nambu::Spinful => (ndarray::linalg::kron(&exchange, &Array2::eye(2)), Layout::PerCell),
            Nambu::TimeReversed => {
                let rotation = array![[0.0, 1.0], [-1.0, 0.0]];
                (-ndarray::linalg::kron(&rotation, &rotation), Layout::PerCell)
            }
        };
        Self::with_layout(unitary.mapv(Complex64::from), layout)
    }

    /// The operator P = `unitary`·K. A `unitary` smaller than the Hamiltonian acts on each unit
    /// cell, repeated along the diagonal.
    ///
    /// # Errors
    /// If the matrix is not unitary, or P² is not +1.
    pub fn new(unitary: &(impl AsMatrix<Element = Complex64> + ?Sized)) -> Result<Self> {
        let unitary = unitary.as_matrix();
        let name = "the particle-hole operator";
        antiunitary::validate(unitary, 1.0, OPERATOR_TOLERANCE, name)?;
        Ok(Self::with_layout(unitary.to_owned(), Layout::PerCell))
    }

    /// The real skew matrix A with W†·H·W = i·A. Its eigenvalues are ±i times the energies.
    ///
    /// # Errors
    /// [`BrokenSymmetry`](crate::ErrorKind::BrokenSymmetry) if H is not Hermitian and
    /// particle-hole symmetric to 10⁻¹⁰ of its norm.
    pub fn to_majorana(
        &self,
        bdg: &(impl AsMatrix<Element = Complex64> + ?Sized),
    ) -> Result<Array2<f64>> {
        let bdg = bdg.as_matrix();
        let allowed = Allowance::new(&TopologyOptions::new(), linalg::row_sum_norm(bdg), 1.0);
        Ok(self.convert(bdg, allowed)?.skew)
    }

    /// [`to_majorana`](Self::to_majorana) for the entries of an `n`×`n` matrix, from both
    /// triangles. Entries at the same place add up.
    ///
    /// # Errors
    /// As for `to_majorana`, and for an index outside the matrix.
    pub fn to_majorana_sparse(
        &self,
        n: usize,
        bdg: &[(usize, usize, Complex64)],
    ) -> Result<Vec<(usize, usize, f64)>> {
        let allowed = Allowance::new(&TopologyOptions::new(), sparse_norm(bdg), 1.0);
        Ok(self.convert_sparse(n, bdg, allowed)?.skew)
    }

    pub(super) fn convert(
        &self,
        bdg: ArrayView2<Complex64>,
        allowed: Allowance,
    ) -> Result<Converted<Array2<f64>>> {
        let n = linalg::square_size(bdg, "the Hamiltonian")?;
        linalg::check_finite(bdg, "the Hamiltonian")?;
        let minus_conjugate = bdg.mapv(|z| -z.conj());
        let partner = self.extend(&self.unitary, n)?.apply(minus_conjugate.view());
        let miss = check_symmetries(
            linalg::largest_difference(bdg, linalg::adjoint(bdg).view()),
            linalg::largest_difference(bdg, partner.view()),
            allowed,
        )?;
        let rotated = self.rotate(bdg)?;
        let skew = &rotated / 2.0 - &rotated.t() / 2.0;
        Ok(Converted { skew, miss })
    }

    pub(super) fn convert_sparse(
        &self,
        n: usize,
        bdg: &[Entry],
        allowed: Allowance,
    ) -> Result<Converted<Vec<(usize, usize, f64)>>> {
        for &(i, j, z) in bdg {
            super::majorana::check_entry(n, (i, j), z.is_finite())?;
        }
        let plus_bdg = |mut others: Vec<Entry>| {
            others.extend_from_slice(bdg);
            entries::largest(&merge(others))
        };
        let conjugate = bdg.iter().map(|&(i, j, z)| (i, j, z.conj()));
        let partner = self.extend(&self.unitary, n)?;
        let miss = check_symmetries(
            plus_bdg(conjugate.clone().map(|(i, j, z)| (j, i, -z)).collect()),
            plus_bdg(partner.apply_sparse(conjugate)),
            allowed,
        )?;
        let rotation = self.extend(&self.to_majorana, n)?;
        let upper = rotation
            .apply_sparse(bdg.iter().copied())
            .into_iter()
            .filter(|&(i, j, _)| i != j)
            .map(|(i, j, z)| if i < j { (i, j, z) } else { (j, i, -z) });
        let skew = merge(upper.collect())
            .into_iter()
            .filter(|(_, _, z)| z.im != 0.0)
            .flat_map(|(i, j, z)| [(i, j, z.im / 2.0), (j, i, -z.im / 2.0)])
            .collect();
        Ok(Converted { skew, miss })
    }

    /// Im(W†·h·W), for any block h of a Hamiltonian.
    pub(crate) fn rotate(&self, h: ArrayView2<Complex64>) -> Result<Array2<f64>> {
        let rotation = self.extend(&self.to_majorana, h.nrows())?;
        Ok(rotation.apply(h).mapv(|z| z.im))
    }

    /// U, for a Hamiltonian of `n` rows.
    pub(super) fn unitary(&self, n: usize) -> Result<Matrix> {
        let extended = self.extend(&self.unitary, n)?;
        Ok(extended.multiply(Matrix::eye(n).view()))
    }

    fn with_layout(unitary: Matrix, layout: Layout) -> Self {
        let to_majorana = linalg::conjugate(fixed_basis(&unitary).view());
        Self { unitary, to_majorana, layout }
    }

    fn extend<'a>(&self, cell: &'a Matrix, n: usize) -> Result<Extended<'a>> {
        let size = cell.nrows();
        if !n.is_multiple_of(size) {
            return Err(Error::invalid(format!(
                "the Hamiltonian has {n} rows, not a multiple of the particle-hole operator's {size}"
            )));
        }
        let stride = match self.layout {
            Layout::PerCell => 1,
            Layout::PerBlock => n / size,
        };
        Ok(Extended { cell, stride })
    }
}

/// An orthonormal basis of vectors that U·K fixes, as rows.
fn fixed_basis(unitary: &Matrix) -> Matrix {
    let n = unitary.nrows();
    // The vectors v + P·v, for v = eⱼ and i·eⱼ, span the fixed space over the reals.
    let mut candidates: Vec<Array1<Complex64>> = Vec::with_capacity(2 * n);
    for (j, column) in unitary.columns().into_iter().enumerate() {
        for phase in [Complex64::ONE, Complex64::I] {
            let mut candidate = column.mapv(|z| z * phase.conj());
            candidate[j] += phase;
            candidates.push(candidate);
        }
    }
    let inner = |a: &Array1<Complex64>, b: &Array1<Complex64>| -> f64 {
        a.iter().zip(b).map(|(x, y)| (x.conj() * y).re).sum()
    };
    let mut basis = Matrix::zeros((n, n));
    for mut row in basis.rows_mut() {
        // Taking the longest candidate keeps Gram–Schmidt stable.
        let lengths = candidates.iter().map(|v| inner(v, v)).enumerate();
        let (longest, square) = lengths.fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a });
        let unit = candidates.remove(longest).mapv(|z| z / square.sqrt());
        for candidate in &mut candidates {
            let along = inner(&unit, candidate);
            candidate.scaled_add((-along).into(), &unit);
        }
        row.assign(&unit);
    }
    basis
}

/// The operator M = 1 ⊗ `cell` ⊗ 1, whose last factor has size `stride`.
struct Extended<'a> {
    cell: &'a Matrix,
    stride: usize,
}

impl Extended<'_> {
    /// The non-zero entries of column `j`.
    fn column(&self, j: usize) -> impl Iterator<Item = (usize, Complex64)> {
        let within = j / self.stride % self.cell.nrows();
        let first = j - within * self.stride;
        let entries = self.cell.column(within).into_iter().enumerate();
        entries
            .filter(|(_, z)| **z != Complex64::ZERO)
            .map(move |(i, &z)| (first + i * self.stride, z))
    }

    /// M·h.
    fn multiply(&self, h: ArrayView2<Complex64>) -> Matrix {
        let mut product = Matrix::zeros(h.dim());
        for (j, row) in h.rows().into_iter().enumerate() {
            for (i, factor) in self.column(j) {
                product.row_mut(i).scaled_add(factor, &row);
            }
        }
        product
    }

    /// M·h·M†.
    fn apply(&self, h: ArrayView2<Complex64>) -> Matrix {
        let half = linalg::adjoint(self.multiply(h).view());
        linalg::adjoint(self.multiply(half.as_standard_layout().view()).view())
    }

    /// M·h·M†.
    fn apply_sparse(&self, h: impl Iterator<Item = Entry>) -> Vec<Entry> {
        entries::sandwich(|j| self.column(j), h)
    }
}

/// The largest absolute row sum.
pub(super) fn sparse_norm(entries: &[Entry]) -> f64 {
    let moduli = entries.iter().map(|&(i, _, z)| (i, 0, z.norm().into()));
    let sums = merge(moduli.collect());
    sums.iter().map(|(_, _, z)| z.re).fold(0.0, f64::max)
}

/// The larger of the two misses, each given with its place, if both are allowed.
fn check_symmetries(
    hermitian: (f64, (usize, usize)),
    particle_hole: (f64, (usize, usize)),
    allowed: Allowance,
) -> Result<f64> {
    for (symmetry, (miss, at)) in
        [(Symmetry::Hermitian, hermitian), (Symmetry::ParticleHole, particle_hole)]
    {
        if let Some(error) = allowed.refusal(symmetry, miss) {
            return Err(error.at_entry(at));
        }
    }
    Ok(hermitian.0.max(particle_hole.0))
}
