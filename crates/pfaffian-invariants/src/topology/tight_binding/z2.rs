//! The Z₂ indices of a tight-binding model.

use std::collections::HashMap;

use ndarray::ArrayView2;
use num_complex::Complex64;
use pfaffian::AsMatrix;

use super::cover::{Cell, Demands, Region};
use super::narrowest::narrowest;
use super::pieces::Stage;
use super::series::Series;
use super::terms::Terms;
use super::{TightBinding, reversal};
use crate::linalg::{self, Matrix};
use crate::topology::options::GapLimits;
use crate::topology::z2::{Mesh, Plane, check_occupied};
use crate::topology::zone::{self, Point, ROUNDING_GAP};
use crate::topology::{GapCheck, TopologyOptions, Z2Indices, antiunitary};
use crate::{Error, Result, Symmetry};

/// The share of the progress that goes to the whole zone, where that is checked.
const ZONE_SHARE: f64 = 0.8;

/// The index of a symmetrised model, and how far to trust it. Energies are in the model's units.
#[derive(Clone, Debug)]
pub struct MaterialReport {
    /// The index in two dimensions, and the strong one in three.
    pub strong: u8,
    /// In three dimensions.
    pub indices: Option<Z2Indices>,
    /// The largest entry of H(k) − T·H(−k)·T⁻¹, over sample momenta.
    pub miss: f64,
    /// The largest norm of that matrix, which is the most by which symmetrising moves a gap there.
    pub miss_in_norm: f64,
    /// The smallest direct gap that was found.
    pub gap: f64,
    /// Its reduced momentum.
    pub momentum: Vec<f64>,
}

impl TopologyOptions {
    /// [`z2_invariant`](crate::topology::z2_invariant) for a model that hops along two axes.
    ///
    /// The gap is proved to be open, up to rounding. The work runs on the threads of the
    /// [`pfaffian_options`](Self::pfaffian_options).
    ///
    /// # Errors
    /// As for `z2_invariant`. A model that keeps time reversal only roughly should be
    /// [`symmetrized`](TightBinding::symmetrized) first.
    pub fn z2_invariant_tight_binding(
        &self,
        model: &TightBinding,
        time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
        occupied: usize,
    ) -> Result<u8> {
        let mut insulator = Insulator::new(self, model, 2, time_reversal.as_matrix(), occupied)?;
        insulator.index(Plane::ONLY, Stage::whole(&self.pfaffian))
    }

    /// [`z2_indices`](crate::topology::z2_indices) for a model in three dimensions.
    ///
    /// # Errors
    /// As for [`z2_invariant_tight_binding`](Self::z2_invariant_tight_binding).
    pub fn z2_indices_tight_binding(
        &self,
        model: &TightBinding,
        time_reversal: &(impl AsMatrix<Element = Complex64> + ?Sized),
        occupied: usize,
    ) -> Result<Z2Indices> {
        Insulator::new(self, model, 3, time_reversal.as_matrix(), occupied)?.indices()
    }

    /// Shared with the command; not a public interface. Finds time reversal, symmetrises, and computes in as
    /// many dimensions as the model hops along.
    #[doc(hidden)]
    pub fn z2_of_material(&self, model: &TightBinding, occupied: usize) -> Result<MaterialReport> {
        let unitary = model.time_reversal()?;
        let dimension = (0..3).filter(|&axis| model.terms.hops_along(axis)).count();
        if dimension < 2 {
            return Err(Error::invalid(format!(
                "the model hops along {dimension} of the axes, and a Z₂ index needs two or three"
            )));
        }
        let symmetric = model.symmetrized(&unitary)?;
        let mut insulator = Insulator::new(self, &symmetric, dimension, unitary.view(), occupied)?;
        let (strong, indices) = match dimension {
            2 => (insulator.index(Plane::ONLY, Stage::whole(&self.pfaffian))?, None),
            _ => insulator.indices().map(|indices| (indices.strong(), Some(indices)))?,
        };
        let norm = insulator.demands.limits.norm;
        let (gap, point) = narrowest(&Series::new(&insulator.terms), occupied, insulator.cells)?;

        let difference =
            reversal::miss(&model.terms.along(&model.axes(dimension)?, norm), &unitary);
        let (mut miss, mut miss_in_norm) = (0.0f64, 0.0f64);
        let points = [zone::survey_points(dimension), vec![point]].concat();
        for sample in Series::new(&difference).each(&points) {
            let (lowest, highest) = linalg::spectral_range(sample.view())?;
            (miss, miss_in_norm) =
                (miss.max(largest_entry(&sample).0), miss_in_norm.max(highest).max(-lowest));
        }
        let [miss, miss_in_norm, gap] = [miss, miss_in_norm, gap].map(|energy| energy * norm);
        let momentum = zone::momentum(point, dimension);
        Ok(MaterialReport { strong, indices, miss, miss_in_norm, gap, momentum })
    }
}

struct Insulator<'a> {
    /// The symmetric part, divided by the norm.
    terms: Terms,
    unitary: Matrix,
    demands: Demands<'a>,
    /// Of all covers so far.
    cells: Vec<Cell>,
}

impl<'a> Insulator<'a> {
    /// Finds the norm, and checks the symmetry and then the gap where k = −k.
    fn new(
        options: &'a TopologyOptions,
        model: &TightBinding,
        dimension: usize,
        time_reversal: ArrayView2<Complex64>,
        occupied: usize,
    ) -> Result<Self> {
        options.validate_inexact("the Z₂ index")?;
        if options.positions.is_some() {
            let message = "a TightBinding model has no positions in its phases; leave them out";
            return Err(Error::invalid(message));
        }
        let (axes, n, tolerance) =
            (model.axes(dimension)?, model.orbitals(), options.symmetry_tolerance);
        let unitary = antiunitary::time_reversal(time_reversal, n, tolerance)?;
        check_occupied(occupied, n)?;

        let survey = zone::survey_points(dimension);
        let series = Series::new(&model.terms.along(&axes, 1.0));
        let norms = series.each(&survey).map(|h| linalg::row_sum_norm(h.view()));
        let norm = norms.fold(model.terms.largest_part().max(f64::MIN_POSITIVE), f64::max);
        let terms = model.terms.along(&axes, norm);

        let difference = reversal::miss(&terms, &unitary);
        let (mut miss, mut moved) = (0.0, 0.0);
        if difference.largest_part() > 0.0 {
            let series = Series::new(&difference);
            let misses = series.each(&survey).map(|sample| largest_entry(&sample)).zip(&survey);
            let ((largest, entry), &point) =
                misses.max_by(|a, b| a.0.0.total_cmp(&b.0.0)).expect("the survey has points");
            miss = largest;
            if miss > tolerance {
                let error = Error::beyond_tolerance(Symmetry::TimeReversal, miss, tolerance, norm);
                let remedy = "check the operator against the model's time_reversal; if the miss is noise, \
                              use the model that symmetrized gives";
                return Err(error
                    .at_entry(entry)
                    .at_point(&zone::momentum(point, dimension))
                    .with_remedy(remedy));
            }
            // The gap of the model itself is within this of its symmetric part's.
            let [envelope] = difference.envelopes(|_| [1.0]);
            moved = linalg::spectral_range(envelope.view())?.1;
        }
        let closed = options.gap_tolerance.max(ROUNDING_GAP);
        let limits = GapLimits {
            closed,
            threshold: closed + 1.25 * moved,
            miss: (miss, Symmetry::TimeReversal),
            norm,
        };
        let demands = Demands {
            options,
            dimension,
            occupied,
            limits,
            margin: closed / 2.0 + moved,
            evaluations: 0,
        };
        let invariant: Vec<Point> = zone::invariant_points(dimension).collect();
        for (&point, h) in invariant.iter().zip(series.each(&invariant)) {
            demands.states(&(h / norm), point)?;
        }
        Ok(Self { terms: terms.plus(-0.5, &difference), unitary, demands, cells: Vec::new() })
    }

    fn indices(&mut self) -> Result<Z2Indices> {
        let options = self.demands.options;
        let mut stage = Stage::whole(&options.pfaffian);
        if options.gap_check == GapCheck::Zone {
            let region = Region::new(&self.terms, &[0, 1, 2], [0; 3]);
            self.cells = region.cover(&mut self.demands, stage.part(0.0, ZONE_SHARE))?;
            stage = stage.part(ZONE_SHARE, 1.0);
        }
        let mut planes = 0.0;
        Z2Indices::of_planes(options.gap_check, &mut |plane| {
            planes += 1.0;
            self.index(plane, stage.part((planes - 1.0) / 6.0, planes / 6.0))
        })
    }

    fn index(&mut self, plane: Plane, stage: Stage<'_>) -> Result<u8> {
        let [x, y] = plane.axes();
        let region = Region::new(&self.terms.on(plane), &[x, y], plane.base());
        let mut cells = region.cover(&mut self.demands, stage.part(0.0, 0.6))?;
        // Neighbours go into one piece, and share their vertices there.
        cells.sort_by_key(|cell| {
            (cell.patch.origin[x].div_euclid(zone::PI / 2), cell.patch.origin[y])
        });
        let mesh = Mesh::new(plane, cells.iter().map(|cell| &cell.patch));

        let pieces: Vec<&[Cell]> = cells.chunks(region.piece_size()).collect();
        let flux = |cells: &&[Cell]| -> Result<f64> {
            let mut points: Vec<Point> =
                cells.iter().flat_map(|cell| mesh.boundary(&cell.patch)).collect();
            points.extend(
                cells.iter().filter(|cell| cell.frame.is_none()).map(|cell| cell.patch.centre()),
            );
            let mut frames = self.frames(&region.series, points)?;
            frames.extend(
                cells.iter().filter_map(|cell| Some((cell.patch.centre(), cell.frame.clone()?))),
            );
            cells
                .iter()
                .map(|cell| mesh.flux(&cell.patch, &mut |point| Ok(frames[&point].clone())))
                .sum()
        };
        let flux = stage.part(0.6, 1.0).map(&pieces, self.terms.orbitals, &flux)?.iter().sum();
        let frames = self.frames(&region.series, mesh.half_lines().concat())?;
        self.cells.extend(cells.into_iter().map(|cell| Cell { frame: None, ..cell }));
        mesh.index(flux, &self.unitary, self.demands.dimension, &mut |point| {
            Ok(frames[&point].clone())
        })
    }

    fn frames(&self, series: &Series, mut points: Vec<Point>) -> Result<HashMap<Point, Matrix>> {
        points.sort_unstable();
        points.dedup();
        let frame =
            |(&point, h)| Ok((point, self.demands.frame(&self.demands.states(&h, point)?.1)));
        points.iter().zip(series.each(&points)).map(frame).collect()
    }
}

fn largest_entry(a: &Matrix) -> (f64, (usize, usize)) {
    linalg::largest_difference(a.view(), Matrix::zeros(a.dim()).view())
}
