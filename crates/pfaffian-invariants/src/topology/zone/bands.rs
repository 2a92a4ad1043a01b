//! The caller's H(k), with every sample checked.

use ndarray::{ArrayView2, s};
use num_complex::Complex64;

use super::{Cache, PI, Point, ROUNDING_GAP};
use crate::linalg::{self, Matrix};
use crate::topology::options::GapLimits;
use crate::topology::{TopologyOptions, antiunitary};
use crate::{Error, ErrorKind, Result, Symmetry};

pub(in crate::topology) type Hamiltonian<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Matrix>;

/// The number of rows at k = 0.
pub(in crate::topology) fn size_of_hamiltonian(
    hamiltonian: Hamiltonian<'_>,
    dimension: usize,
) -> Result<usize> {
    let origin = &[0.0; 3][..dimension];
    let size = hamiltonian(origin).and_then(|h| linalg::square_size(h.view(), "the Hamiltonian"));
    size.map_err(|error| error.at_point(origin))
}

/// Which states are occupied, and so what the gap is.
#[derive(Clone, Copy)]
pub(in crate::topology) enum Filling {
    /// This many bands. The gap is the direct one above them.
    Lowest(usize),
    /// Half of the bands. The gap is the distance of the spectrum from zero.
    BelowZero,
}

/// The eigenvectors at one momentum, where the gap is open.
pub(in crate::topology) struct States {
    vectors: Matrix,
    occupied: usize,
    pub(super) gap: f64,
}

impl States {
    pub(in crate::topology) fn occupied(&self) -> ArrayView2<'_, Complex64> {
        self.vectors.slice(s![.., ..self.occupied])
    }
}

/// All matrices and energies that this hands out are divided by the norm of H.
pub(in crate::topology) struct Bands<'a> {
    pub(super) options: &'a TopologyOptions,
    hamiltonian: Hamiltonian<'a>,
    dimension: usize,
    /// Each with the unitary U of its operator U·K.
    symmetries: Vec<(Symmetry, Matrix)>,
    filling: Filling,
    norm: f64,
    /// The largest miss of a symmetry so far.
    miss: (f64, Symmetry),
    evaluations: usize,
    cache: Cache,
}

impl<'a> Bands<'a> {
    pub(in crate::topology) fn new(
        options: &'a TopologyOptions,
        hamiltonian: Hamiltonian<'a>,
        dimension: usize,
        symmetry: (Symmetry, Matrix),
        filling: Filling,
    ) -> Result<Self> {
        Self::with_symmetries(options, hamiltonian, dimension, vec![symmetry], filling)
    }

    /// Surveys the zone: first the norm, then the symmetries, then the gap where k = −k.
    pub(in crate::topology) fn with_symmetries(
        options: &'a TopologyOptions,
        hamiltonian: Hamiltonian<'a>,
        dimension: usize,
        symmetries: Vec<(Symmetry, Matrix)>,
        filling: Filling,
    ) -> Result<Self> {
        if let Some(positions) = &options.positions {
            check_positions(positions.view(), symmetries[0].1.nrows(), dimension)?;
        }
        let mut bands = Self {
            options,
            hamiltonian,
            dimension,
            symmetries,
            filling,
            norm: 0.0,
            miss: (0.0, Symmetry::Hermitian),
            evaluations: 0,
            cache: Cache::default(),
        };
        let survey = super::survey_points(dimension);
        for &point in &survey {
            let norm = linalg::row_sum_norm(bands.evaluate(point)?.view());
            bands.norm = norm.clamp(f64::MIN_POSITIVE, f64::MAX).max(bands.norm);
        }
        for &point in &survey {
            let h = bands.symmetric_matrix(point)?;
            for axis in 0..dimension {
                let mut image = point;
                image[axis] -= 2 * PI;
                let shifted = bands.matrix(image)?;
                bands.require(Symmetry::Periodicity, &h, &shifted, point)?;
            }
        }
        for point in super::invariant_points(dimension) {
            bands.states(point)?;
        }
        Ok(bands)
    }

    /// H(k), checked to be Hermitian.
    pub(in crate::topology) fn matrix(&mut self, point: Point) -> Result<Matrix> {
        let mut cache = std::mem::take(&mut self.cache);
        let matrix = cache.get(point, || {
            let h = self.evaluate(point)?.mapv_into(|z| z / self.norm);
            self.require(Symmetry::Hermitian, &h, &linalg::adjoint(h.view()), point)?;
            Ok(h)
        });
        self.cache = cache;
        matrix
    }

    /// H(k), also checked against H(−k).
    pub(super) fn symmetric_matrix(&mut self, point: Point) -> Result<Matrix> {
        let h = self.matrix(point)?;
        let opposite = self.matrix(point.map(|k| -k))?;
        for index in 0..self.symmetries.len() {
            let (symmetry, unitary) = &self.symmetries[index];
            let image = antiunitary::transform(unitary.view(), opposite.view());
            let image = if *symmetry == Symmetry::ParticleHole { -image } else { image };
            self.require(*symmetry, &h, &image, point)?;
        }
        Ok(h)
    }

    pub(in crate::topology) fn states(&mut self, point: Point) -> Result<States> {
        let (energies, vectors) = linalg::eigen(self.matrix(point)?.view())?;
        let (occupied, gap) = match self.filling {
            Filling::Lowest(count) => (count, energies[count] - energies[count - 1]),
            Filling::BelowZero => {
                let distances = energies.iter().map(|energy| energy.abs());
                (energies.len() / 2, distances.fold(f64::INFINITY, f64::min))
            }
        };
        if gap <= self.threshold() {
            return Err(self.limits().refusal(gap).at_point(&self.momentum(point)));
        }
        Ok(States { vectors, occupied, gap })
    }

    /// A lower bound on the gap of `h`, from its Rayleigh quotients on the occupied and on the
    /// empty `states`. It is concave in `h`.
    pub(super) fn gap_bound(&self, states: &States, h: &Matrix) -> Result<f64> {
        let blocks = linalg::adjoint(states.vectors.view()).dot(&h.dot(&states.vectors));
        let split = states.occupied;
        let (_, top) = linalg::spectral_range(blocks.slice(s![..split, ..split]))?;
        let (bottom, _) = linalg::spectral_range(blocks.slice(s![split.., split..]))?;
        Ok(match self.filling {
            Filling::Lowest(_) => bottom - top,
            Filling::BelowZero => bottom.min(-top),
        })
    }

    /// The largest gap that counts as closed.
    pub(super) fn threshold(&self) -> f64 {
        self.limits().threshold
    }

    fn limits(&self) -> GapLimits {
        let closed = self.options.gap_tolerance.max(ROUNDING_GAP);
        GapLimits {
            closed,
            threshold: closed + 2.0 * self.miss.0,
            miss: self.miss,
            norm: self.norm,
        }
    }

    pub(in crate::topology) fn unresolved(&self, message: &str, point: Point) -> Error {
        Error::new(ErrorKind::Unresolved, message).at_point(&self.momentum(point))
    }

    fn momentum(&self, point: Point) -> Vec<f64> {
        super::momentum(point, self.dimension)
    }

    fn evaluate(&mut self, point: Point) -> Result<Matrix> {
        if self.evaluations == self.options.max_evaluations {
            return Err(super::out_of_evaluations(self.evaluations).at_point(&self.momentum(point)));
        }
        self.evaluations += 1;
        let k = self.momentum(point);
        let n = self.symmetries[0].1.nrows();
        let checked = (self.hamiltonian)(&k).and_then(|h| {
            if h.dim() != (n, n) {
                let (rows, columns) = h.dim();
                return Err(Error::invalid(format!(
                    "the Hamiltonian is {rows}×{columns}, but it is {n}×{n} at k = 0"
                )));
            }
            linalg::check_finite(h.view(), "the Hamiltonian")?;
            Ok(match &self.options.positions {
                Some(positions) => without_positions(h, positions.view(), &k),
                None => h,
            })
        });
        checked.map_err(|error| error.at_point(&k))
    }

    fn require(&mut self, symmetry: Symmetry, h: &Matrix, image: &Matrix, at: Point) -> Result<()> {
        let (miss, entry) = linalg::largest_difference(h.view(), image.view());
        let allowed = self.options.symmetry_tolerance;
        if miss > allowed {
            let error = Error::beyond_tolerance(symmetry, miss, allowed, self.norm);
            let error = error.with_remedy(self.remedy(symmetry));
            return Err(error.at_entry(entry).at_point(&self.momentum(at)));
        }
        if miss > self.miss.0 {
            self.miss = (miss, symmetry);
        }
        Ok(())
    }

    fn remedy(&self, symmetry: Symmetry) -> &'static str {
        match symmetry {
            Symmetry::Periodicity if self.options.positions.is_some() => {
                "check the positions: they are in reduced coordinates, and entry [i, j] must carry \
                 exp(i·k·(r_j − r_i)); for the opposite convention, negate them"
            }
            Symmetry::Periodicity => {
                "use reduced momenta, and if the phases carry the places of the orbitals, give those \
                 as positions"
            }
            Symmetry::Hermitian => "if the miss is noise, return (H + H†)/2",
            _ => antiunitary::REMEDY,
        }
    }
}

fn check_positions(positions: ArrayView2<f64>, n: usize, dimension: usize) -> Result<()> {
    let (rows, columns) = positions.dim();
    if (rows, columns) != (n, dimension) {
        return Err(Error::invalid(format!(
            "positions is {rows}×{columns}, but must be {n}×{dimension}: a row for each basis state, \
             and a column for each component of the momentum"
        )));
    }
    linalg::check_finite(positions, "positions")
}

/// Divides entry [i, j] by exp(i·k·(rⱼ − rᵢ)).
fn without_positions(mut h: Matrix, positions: ArrayView2<f64>, k: &[f64]) -> Matrix {
    let phases = positions.dot(&ndarray::aview1(k)).mapv(Complex64::cis);
    h.indexed_iter_mut().for_each(|((i, j), z)| *z *= phases[i] * phases[j].conj());
    h
}
