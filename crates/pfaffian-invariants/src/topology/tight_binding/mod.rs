//! Models that are known by their hoppings, so that their gap can be proved.

mod cover;
mod narrowest;
mod pieces;
mod reversal;
mod series;
mod terms;
mod wannier90;
mod z2;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use ndarray::{Array2, Array3, ArrayView2, ArrayView3};
use num_complex::Complex64;
use pfaffian::AsMatrix;

use self::terms::{Terms, Vector};
use self::wannier90::{MAX_ENTRIES, MAX_RANGE, MAX_VECTORS};
pub use self::z2::MaterialReport;
use crate::linalg::{self, Matrix};
use crate::{Error, ErrorKind, Result, Symmetry};

/// Hoppings may miss H† = H by this fraction of the largest, as those that were printed do.
const HERMITIAN_TOLERANCE: f64 = 1e-5;

/// Two units in the last place that Wannier90 prints.
const PRINTED_ROUNDING: f64 = 2e-6;

/// Beyond this, the sums of a model's entries could overflow.
const LARGEST_ENTRY: f64 = 1e290;

/// The Hamiltonian H(k) = Σᵣ hoppings\[r\]·exp(i·k·vectors\[r\]), in up to three dimensions.
///
/// [`z2_invariant_tight_binding`](super::TopologyOptions::z2_invariant_tight_binding) and
/// [`z2_indices_tight_binding`](super::TopologyOptions::z2_indices_tight_binding) evaluate it in parallel,
/// and prove that its gap is open.
#[derive(Clone, Debug, PartialEq)]
pub struct TightBinding {
    dimension: usize,
    terms: Terms,
}

impl TightBinding {
    /// From lattice vectors in the rows of `vectors`, and an n×n matrix for each.
    ///
    /// List both R and −R. Matrices for the same vector add up. The Hermitian part is kept.
    ///
    /// # Errors
    /// [`ErrorKind::BrokenSymmetry`] if the matrix for −R misses the adjoint of that for R by 10⁻⁵ of the
    /// largest entry. [`ErrorKind::TooLarge`] past 2²⁰ vectors or 2²⁷ entries. [`ErrorKind::InvalidArgument`]
    /// for shapes that do not fit, entries that are not finite, and a hopping over more than 10⁶ cells.
    pub fn new(
        vectors: &(impl AsMatrix<Element = i64> + ?Sized),
        hoppings: ArrayView3<Complex64>,
    ) -> Result<Self> {
        let vectors = vectors.as_matrix();
        let listed = checked_vectors(vectors, hoppings.dim())?;
        let terms = hermitian_terms(&listed, hoppings, 0.0).map_err(|(error, _)| error)?;
        Ok(Self { dimension: vectors.ncols(), terms })
    }

    /// Reads Wannier90's `seedname_hr.dat`, plain or gzipped, and divides each hopping by the degeneracy of
    /// its vector. The model has three dimensions, even if no hopping leaves a plane.
    ///
    /// # Errors
    /// As for [`new`](Self::new), and if the file cannot be read or breaks the format. The message gives the
    /// line.
    pub fn from_wannier90(path: impl AsRef<Path>) -> Result<Self> {
        let unreadable = |error| Error::caused_by(ErrorKind::InvalidArgument, Box::new(error));
        Self::read_wannier90(&mut File::open(path).map_err(unreadable)?)
    }

    /// [`from_wannier90`](Self::from_wannier90) for a stream.
    ///
    /// # Errors
    /// As for `from_wannier90`.
    pub fn read_wannier90(input: &mut dyn Read) -> Result<Self> {
        let table = wannier90::read(input).map_err(|fault| {
            let kind =
                if fault.is_too_large { ErrorKind::TooLarge } else { ErrorKind::InvalidArgument };
            Error::new(kind, fault.message).on_line(fault.line)
        })?;
        let shape = (table.vectors.len(), table.orbitals, table.orbitals);
        let hoppings =
            ArrayView3::from_shape(shape, &table.hoppings).expect("every entry was read");
        let terms = hermitian_terms(&table.vectors, hoppings, PRINTED_ROUNDING)
            .map_err(|(error, place)| error.on_line(table.lines[place]))?;
        Ok(Self { dimension: 3, terms })
    }

    /// The number of orbitals, n.
    pub fn orbitals(&self) -> usize {
        self.terms.orbitals
    }

    /// The lattice vectors in ascending order, each once and with its opposite, and their matrices.
    pub fn hoppings(&self) -> (Array2<i64>, Array3<Complex64>) {
        let (all, n) = (self.terms.with_opposites(), self.orbitals());
        let vectors =
            Array2::from_shape_fn((all.len(), self.dimension), |(r, axis)| all[r].0[axis].into());
        (vectors, Array3::from_shape_fn((all.len(), n, n), |(r, i, j)| all[r].1[[i, j]]))
    }

    /// H(k) at a reduced momentum. Components along which nothing hops may be left out, from the last.
    ///
    /// # Errors
    /// If there are too few or too many components, or one is not finite.
    pub fn bloch(&self, momentum: &[f64]) -> Result<Array2<Complex64>> {
        if !momentum.iter().all(|k| k.is_finite()) {
            return Err(Error::invalid("the momentum is not finite").at_point(momentum));
        }
        let axes = self.axes(momentum.len())?;
        let mut half = Matrix::zeros((self.orbitals(), self.orbitals()));
        for (vector, hopping) in &self.terms.halves {
            let steps = axes.iter().zip(momentum);
            let angle =
                steps.map(|(&axis, k)| f64::from(vector[axis]) * (k % std::f64::consts::TAU)).sum();
            half.scaled_add(Complex64::cis(angle), hopping);
        }
        Ok(linalg::adjoint(half.view()) + half)
    }

    /// The `count` axes that a momentum refers to.
    fn axes(&self, count: usize) -> Result<Vec<usize>> {
        let mut axes: Vec<usize> = (0..self.dimension).collect();
        while axes.len() > count
            && let Some(idle) = axes.iter().rposition(|&axis| !self.terms.hops_along(axis))
        {
            axes.remove(idle);
        }
        if axes.len() != count {
            return Err(Error::invalid(format!(
                "the model has {} dimensions, not {count}; give a momentum for each, and take diii_invariant for one, \
                 z2_invariant for two, or z2_indices for three",
                axes.len()
            )));
        }
        Ok(axes)
    }
}

fn checked_vectors(
    vectors: ArrayView2<i64>,
    (count, rows, columns): (usize, usize, usize),
) -> Result<Vec<Vector>> {
    let (listed, dimension) = vectors.dim();
    if !(1..=3).contains(&dimension) || listed != count || rows != columns || count.min(rows) == 0 {
        return Err(Error::invalid(format!(
            "the vectors are {listed}×{dimension} and the hoppings {count}×{rows}×{columns}; give m vectors \
             of 1 to 3 components and m square matrices, and let neither be empty"
        )));
    }
    if count > MAX_VECTORS || count * rows * columns > MAX_ENTRIES {
        let message = format!(
            "{count} hoppings of {rows}×{rows} entries are too many: a model may have {MAX_VECTORS} \
             vectors, and {MAX_ENTRIES} entries in all"
        );
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    if let Some(step) = vectors.iter().find(|step| step.unsigned_abs() > MAX_RANGE as u64) {
        return Err(Error::invalid(format!(
            "a hopping spans {step} cells, and may span {MAX_RANGE}"
        )));
    }
    let step = |r, axis| vectors.get((r, axis)).map_or(0, |&step| step as i32);
    Ok((0..count).map(|r| [0, 1, 2].map(|axis| step(r, axis))).collect())
}

/// The Hermitian part, or else an error and the number of the entry at fault. A miss up to `rounding` passes.
fn hermitian_terms(
    vectors: &[Vector],
    hoppings: ArrayView3<Complex64>,
    rounding: f64,
) -> Result<Terms, (Error, usize)> {
    let n = hoppings.dim().1;
    let (mut sums, mut largest) = (BTreeMap::new(), 0.0);
    for (r, (&vector, hopping)) in vectors.iter().zip(hoppings.outer_iter()).enumerate() {
        for (place, z) in hopping.iter().enumerate() {
            let size = z.l1_norm();
            if size.is_nan() || size > LARGEST_ENTRY {
                let message = format!(
                    "the hopping for the vector {vector:?} is not finite, or is above {LARGEST_ENTRY:e}"
                );
                return Err((
                    Error::invalid(message).at_entry((place / n, place % n)),
                    r * n * n + place,
                ));
            }
            largest = size.max(largest);
        }
        sums.entry(vector).or_insert_with(|| (r, Matrix::zeros((n, n)))).1 += &hopping;
    }
    let (allowed, zero) = (rounding.max(HERMITIAN_TOLERANCE * largest), Matrix::zeros((n, n)));
    for (vector, (r, hopping)) in &sums {
        let opposite = sums.get(&terms::opposite(*vector)).map(|(_, hopping)| hopping);
        let adjoint = linalg::adjoint(opposite.unwrap_or(&zero).view());
        let (miss, (i, j)) = linalg::largest_difference(hopping.view(), adjoint.view());
        if miss > allowed {
            let message = format!(
                "the model is not Hermitian: the hopping for the vector {vector:?} misses the adjoint of that \
                 for its opposite by {miss:.2e}, more than {allowed:.2e}"
            );
            let remedy = match opposite {
                Some(_) => "check both, and their degeneracies if they come from a file",
                None => "the opposite vector must be listed too",
            };
            let error = Error::of_symmetry(Symmetry::Hermitian, miss, message).with_remedy(remedy);
            return Err((error.at_entry((i, j)), (r * n + i) * n + j));
        }
    }
    Ok(Terms::new(n, sums.into_iter().map(|(vector, (_, hopping))| (vector, hopping * 0.5))))
}
