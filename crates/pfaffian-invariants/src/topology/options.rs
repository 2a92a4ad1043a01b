//! Tolerances and limits of the topological invariants.

use ndarray::Array2;
use pfaffian::AsMatrix;

use crate::{Error, Result, Symmetry};

/// The default symmetry tolerance. A miss below it is put down to rounding.
const ROUNDING_MISS: f64 = 1e-10;

/// Where the gap of a three-dimensional insulator is checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GapCheck {
    /// In the whole Brillouin zone.
    #[default]
    Zone,
    /// On the six invariant planes, which is all that the indices need. A semimetal may pass.
    Planes,
}

/// Settings for the invariants, which are its methods.
///
/// Tolerances are relative to the Hamiltonian's norm: its largest absolute row sum, over both
/// boundary conditions or over sample momenta.
#[derive(Clone, Debug)]
pub struct TopologyOptions {
    pub(super) gap_tolerance: f64,
    pub(super) symmetry_tolerance: f64,
    pub(super) exact: bool,
    pub(super) initial_mesh: usize,
    pub(super) max_evaluations: usize,
    pub(super) positions: Option<Array2<f64>>,
    pub(super) gap_check: GapCheck,
    pub(super) pfaffian: pfaffian::Options,
}

impl Default for TopologyOptions {
    fn default() -> Self {
        Self {
            gap_tolerance: 0.0,
            symmetry_tolerance: ROUNDING_MISS,
            exact: false,
            initial_mesh: 8,
            max_evaluations: 2_000_000,
            positions: None,
            gap_check: GapCheck::Zone,
            pfaffian: pfaffian::Options::new(),
        }
    }
}

impl TopologyOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts a gap of this relative size as closed: set it to the accuracy of your data.
    ///
    /// A gap at the level of rounding is closed whatever this says. The default is 0.
    #[must_use]
    pub fn gap_tolerance(mut self, tolerance: f64) -> Self {
        self.gap_tolerance = tolerance;
        self
    }

    /// Lets an entry miss a symmetry by this relative amount. The default is 10⁻¹⁰.
    ///
    /// The gap must then also exceed the miss that is found.
    #[must_use]
    pub fn symmetry_tolerance(mut self, tolerance: f64) -> Self {
        self.symmetry_tolerance = tolerance;
        self
    }

    /// Proves the Majorana number of real skew matrices, taking each float at its exact value.
    ///
    /// The gap is then closed only when a Pfaffian is exactly zero. The matrices are made dense,
    /// and may have 4096 rows. Sparse entries at the same place are first added up in floats.
    #[must_use]
    pub fn exact(mut self, exact: bool) -> Self {
        self.exact = exact;
        self
    }

    /// Starts the scan of the Brillouin zone with at least this many cells along each axis.
    ///
    /// The default is 8. Raise it for an H(k) with a narrow feature that no sample would touch.
    #[must_use]
    pub fn initial_mesh(mut self, cells: usize) -> Self {
        self.initial_mesh = cells;
        self
    }

    /// Gives up as unresolved after this many calls of H(k). The default is 2·10⁶.
    #[must_use]
    pub fn max_evaluations(mut self, evaluations: usize) -> Self {
        self.max_evaluations = evaluations;
        self
    }

    /// For a function whose entry `[i, j]` carries exp(i·k·(rⱼ − rᵢ)), and so is not periodic.
    ///
    /// Row i is rᵢ in reduced coordinates, with one column for each argument of H(k).
    #[must_use]
    pub fn positions(mut self, positions: &(impl AsMatrix<Element = f64> + ?Sized)) -> Self {
        self.positions = Some(positions.as_matrix().to_owned());
        self
    }

    /// Chooses where the four Z₂ indices need an open gap. The default is the whole zone.
    #[must_use]
    pub fn gap_check(mut self, check: GapCheck) -> Self {
        self.gap_check = check;
        self
    }

    /// The algorithm, backend, threads and progress callback for the Pfaffians of a Majorana number or
    /// a localizer. A [`TightBinding`](super::TightBinding) model runs on its threads, and reports to its
    /// callback.
    #[must_use]
    pub fn pfaffian_options(mut self, options: pfaffian::Options) -> Self {
        self.pfaffian = options;
        self
    }

    /// For an invariant that is computed in floats alone.
    pub(super) fn validate_inexact(&self, invariant: &str) -> Result<()> {
        if self.exact {
            return Err(Error::invalid(format!("{invariant} has no exact mode")));
        }
        self.validate()
    }

    pub(super) fn validate(&self) -> Result<()> {
        for (name, tolerance) in
            [("gap", self.gap_tolerance), ("symmetry", self.symmetry_tolerance)]
        {
            if !(0.0..1.0).contains(&tolerance) {
                return Err(Error::invalid(format!(
                    "the {name} tolerance is {tolerance}; it must be at least 0 and below 1"
                )));
            }
        }
        Ok(())
    }
}

/// The limits that a gap must exceed, and the miss of a symmetry, as fractions of `norm`.
#[derive(Clone, Copy)]
pub(super) struct GapLimits {
    /// What rounding and the gap tolerance count as closed.
    pub(super) closed: f64,
    /// The same, with room for the miss.
    pub(super) threshold: f64,
    pub(super) miss: (f64, Symmetry),
    pub(super) norm: f64,
}

impl GapLimits {
    /// Blames a gap that is not above the threshold on the symmetry, if that alone is at fault.
    pub(super) fn refusal(&self, gap: f64) -> Error {
        let (miss, symmetry) = self.miss;
        if gap > self.closed && miss > ROUNDING_MISS.max(self.closed / 2.0) {
            let [miss, gap, threshold] = [miss, gap, self.threshold].map(|x| x * self.norm);
            return Error::too_rough(symmetry, miss, gap, threshold);
        }
        Error::closed_gap(gap * self.norm, self.threshold * self.norm)
    }
}

/// A symmetry tolerance, and the norm that it is a fraction of.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    tolerance: f64,
    /// In units of `unit`, so that it cannot overflow.
    norm: f64,
    unit: f64,
}

impl Allowance {
    pub(super) fn new(options: &TopologyOptions, norm: f64, unit: f64) -> Self {
        Self { tolerance: options.symmetry_tolerance, norm, unit }
    }

    /// The error for a `miss` in the Hamiltonian's units, if it is too large.
    pub(super) fn refusal(self, symmetry: Symmetry, miss: f64) -> Option<Error> {
        let Self { tolerance, norm, unit } = self;
        let error =
            || Error::beyond_tolerance(symmetry, miss / unit / norm, tolerance, norm * unit);
        (miss > tolerance * norm * unit).then(|| error().with_size(miss))
    }
}
