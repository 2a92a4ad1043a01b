//! Covers half of the zone, or of a plane, with cells in each of which the gap is proved to be open.
//!
//! The argument is that of `zone::cover`, with a bound in place of its estimate. The hoppings give matrices
//! Bₐ with ±∂²H/∂kₐ² ≤ Bₐ everywhere. In a cell with sides hₐ, H(k) then lies within ±E = ±Σ hₐ²·Bₐ/8 of a
//! convex combination of its values at the corners. So if each corner has a level μ with
//!
//! ```text
//! P†·(H + E)·P  <  μ  <  Q†·(H − E)·Q,
//! ```
//!
//! for the occupied and the empty states P and Q at the centre, the gap is open in the whole cell. Two
//! Cholesky factorizations test a level. Cells that fail are halved along their roughest axes.

use std::collections::HashMap;

use ndarray::{ArrayView2, s};
use num_complex::Complex64;

use super::pieces::Stage;
use super::series::Series;
use super::terms::Terms;
use crate::linalg::{self, Matrix};
use crate::topology::TopologyOptions;
use crate::topology::options::GapLimits;
use crate::topology::zone::{self, PI, Patch, Point, SMALLEST_SIDE};
use crate::{Error, ErrorKind, Result};

/// The pieces that are examined side by side. It does not depend on the threads, and so no result does.
const PIECES: usize = 64;

/// A cell is halved again, unseen, while E is expected to take more than this share of its gap.
const HOPELESS_SHARE: f64 = 0.5;

/// Bisections in the search for a level.
const LEVEL_TRIALS: usize = 8;

/// The most entries in the frames that a cover keeps.
const KEPT_ENTRIES: usize = 1 << 24;

/// What makes a gap count as open, and how much work may still go into showing it.
pub(super) struct Demands<'a> {
    pub(super) options: &'a TopologyOptions,
    pub(super) dimension: usize,
    pub(super) occupied: usize,
    pub(super) limits: GapLimits,
    /// What is proved of the gap. It is below the threshold, so that every gap is settled one way or the other.
    pub(super) margin: f64,
    pub(super) evaluations: usize,
}

impl Demands<'_> {
    /// The gap and the eigenvectors of H at `point`, if that gap is open.
    pub(super) fn states(&self, h: &Matrix, point: Point) -> Result<(f64, Matrix)> {
        let (energies, vectors) = linalg::eigen(h.view())?;
        let gap = energies[self.occupied] - energies[self.occupied - 1];
        if gap > self.limits.threshold {
            return Ok((gap, vectors));
        }
        let error = self.limits.refusal(gap).at_point(&zone::momentum(point, self.dimension));
        Err(match error.kind() {
            ErrorKind::ClosedGap => error.with_remedy(
                "a metal or a semimetal has no index, so check the number of occupied bands",
            ),
            _ => error,
        })
    }

    /// The occupied or the empty states, whichever are fewer. Both have the same index.
    pub(super) fn frame(&self, vectors: &Matrix) -> Matrix {
        let (occupied, empty) = vectors.view().split_at(ndarray::Axis(1), self.occupied);
        if occupied.len() <= empty.len() { occupied.to_owned() } else { empty.to_owned() }
    }
}

/// A cell, and what is known of its centre.
pub(super) struct Cell {
    pub(super) patch: Patch,
    pub(super) gap: f64,
    /// Kept on a plane, while there is room.
    pub(super) frame: Option<Matrix>,
}

/// A model on the axes that are to be covered.
pub(super) struct Region {
    pub(super) series: Series,
    axes: Vec<usize>,
    base: Point,
    /// Bₐ.
    curvatures: [Matrix; 3],
    /// Their mean eigenvalues.
    roughness: [f64; 3],
}

#[derive(Default)]
struct Findings {
    open: Vec<Cell>,
    undecided: Vec<Cell>,
    evaluations: usize,
}

impl Region {
    pub(super) fn new(terms: &Terms, axes: &[usize], base: Point) -> Self {
        let curvatures = terms.envelopes(|vector| vector.map(|step| f64::from(step).powi(2)));
        let roughness = curvatures.each_ref().map(|b| b.diag().sum().re / terms.orbitals as f64);
        Self { series: Series::new(terms), axes: axes.to_vec(), base, curvatures, roughness }
    }

    /// How many cells make a piece of work.
    pub(super) fn piece_size(&self) -> usize {
        self.series.batch().div_ceil(8)
    }

    /// Open cells that tile the half in which the last axis runs over [0, π].
    pub(super) fn cover(&self, demands: &mut Demands<'_>, stage: Stage<'_>) -> Result<Vec<Cell>> {
        let mut pending = zone::initial_patches(demands.options, 2, &self.axes, self.base)?;
        let (mut open, mut done, mut kept) = (Vec::new(), 0.0, 0);
        let (mut smallest, mut width) = (f64::INFINITY, PIECES);
        while let Some(next) = pending.last() {
            if demands.evaluations >= demands.options.max_evaluations {
                let place = zone::momentum(next.centre(), demands.dimension);
                return Err(zone::out_of_evaluations(demands.evaluations).at_point(&place));
            }
            let wave = pending.split_off(pending.len().saturating_sub(width * self.piece_size()));
            let pieces: Vec<&[Patch]> = wave.chunks(self.piece_size()).collect();
            let examine = |piece: &&[Patch]| self.examine(piece, demands);
            let mut undecided = Vec::new();
            for found in stage.part(done, done).map(&pieces, self.series.orbitals, &examine)? {
                demands.evaluations += found.evaluations;
                undecided.extend(found.undecided);
                for mut cell in found.open {
                    done += self.share(&cell.patch);
                    kept += cell.frame.as_ref().map_or(0, Matrix::len);
                    cell.frame.take_if(|_| kept > KEPT_ENTRIES);
                    open.push(cell);
                }
            }
            // While the gap keeps falling, follow it alone: a line of closings would fill every wave.
            width = PIECES;
            let gap = |index: &usize| undecided[*index].gap;
            if let Some(lowest) = (0..undecided.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                let cell = undecided.remove(lowest);
                if cell.gap < 0.9 * smallest {
                    (smallest, width) = (cell.gap, 1);
                }
                undecided.push(cell);
            }
            for cell in undecided {
                pending.extend(self.split(&cell, demands.dimension)?);
            }
        }
        Ok(open)
    }

    /// The fraction of the region that a patch takes.
    fn share(&self, patch: &Patch) -> f64 {
        self.axes
            .iter()
            .fold(2.0, |share, &axis| share * patch.sides[axis] as f64 / (2 * PI) as f64)
    }

    /// The typical size of each axis' term in E.
    fn losses(&self, patch: &Patch) -> [f64; 3] {
        [0, 1, 2].map(|axis| weight(patch, axis) * self.roughness[axis])
    }

    /// The share of the gap that E is expected to take.
    fn expected_loss(&self, patch: &Patch, gap: f64) -> f64 {
        2.0 * self.losses(patch).iter().sum::<f64>() / gap
    }

    fn split(&self, cell: &Cell, dimension: usize) -> Result<Vec<Patch>> {
        let mut parts = vec![cell.patch];
        while parts.len() == 1
            || (parts.len() < 8 && self.expected_loss(&parts[0], cell.gap) > HOPELESS_SHARE)
        {
            let losses = self.losses(&parts[0]);
            let axes =
                (0..3).filter(|&axis| parts[0].sides[axis] > SMALLEST_SIDE && losses[axis] > 0.0);
            let Some(axis) = axes.max_by(|&a, &b| losses[a].total_cmp(&losses[b])) else {
                let error =
                    Error::new(ErrorKind::Unresolved, "the gap closes too steeply to follow");
                return Err(error.at_point(&zone::momentum(cell.patch.centre(), dimension)));
            };
            parts = parts.into_iter().flat_map(|part| part.halves(axis)).collect();
        }
        Ok(parts)
    }

    fn examine(&self, patches: &[Patch], demands: &Demands<'_>) -> Result<Findings> {
        let centres: Vec<Point> = patches.iter().map(Patch::centre).collect();
        let (mut found, mut hopeful) = (Findings::default(), Vec::new());
        for (&patch, h) in patches.iter().zip(self.series.at(&centres)) {
            let (gap, vectors) = demands.states(&h, patch.centre())?;
            let cell = Cell { patch, gap, frame: None };
            match self.expected_loss(&patch, gap) < 1.0 {
                true => hopeful.push((cell, vectors)),
                false => found.undecided.push(cell),
            }
        }
        let corners = |patch: Patch| {
            (0..1 << self.axes.len()).map(move |bits| patch.corner(&self.axes, bits))
        };
        let mut points: Vec<Point> =
            hopeful.iter().flat_map(|(cell, _)| corners(cell.patch)).collect();
        points.sort_unstable();
        points.dedup();
        found.evaluations = centres.len() + points.len();
        let matrices: HashMap<&Point, Matrix> =
            points.iter().zip(self.series.at(&points)).collect();

        for (mut cell, vectors) in hopeful {
            let mut error = Matrix::zeros(vectors.dim());
            for &axis in &self.axes {
                let weight = weight(&cell.patch, axis);
                error.zip_mut_with(&self.curvatures[axis], |sum, b| *sum += b * weight);
            }
            let test = CornerTest::new(&vectors, demands.occupied, &error, demands.margin);
            if corners(cell.patch).all(|corner| test.passes(&matrices[&corner])) {
                cell.frame = (self.axes.len() == 2).then(|| demands.frame(&vectors));
                found.open.push(cell);
            } else {
                found.undecided.push(cell);
            }
        }
        Ok(found)
    }
}

/// hₐ²/8.
fn weight(patch: &Patch, axis: usize) -> f64 {
    zone::radians(patch.sides[axis]).powi(2) / 8.0
}

/// The inequality at the corners of one cell.
struct CornerTest<'a> {
    vectors: &'a Matrix,
    adjoint: Matrix,
    occupied: usize,
    /// P†·E·P and Q†·E·Q, each with half of the margin.
    errors: [Matrix; 2],
}

impl<'a> CornerTest<'a> {
    fn new(vectors: &'a Matrix, occupied: usize, error: &Matrix, margin: f64) -> Self {
        let adjoint = linalg::adjoint(vectors.view());
        let mut test = Self { vectors, adjoint, occupied, errors: Default::default() };
        test.errors = test.blocks(error);
        test.errors
            .iter_mut()
            .for_each(|block| block.diag_mut().mapv_inplace(|z| z + margin / 2.0));
        test
    }

    /// P†·h·P and Q†·h·Q.
    fn blocks(&self, h: &Matrix) -> [Matrix; 2] {
        let half = linalg::product(h.view(), self.vectors.view());
        [0..self.occupied, self.occupied..h.nrows()].map(|states| {
            linalg::product(self.adjoint.slice(s![states.clone(), ..]), half.slice(s![.., states]))
        })
    }

    fn passes(&self, h: &Matrix) -> bool {
        let [below, above] = self.blocks(h);
        let (negated, above) = (-(below + &self.errors[0]), above - &self.errors[1]);
        let least = |block: &Matrix| block.diag().fold(f64::INFINITY, |least, z| z.re.min(least));
        let (mut low, mut high) = (-least(&negated), least(&above));
        for _ in 0..LEVEL_TRIALS {
            let level = low.midpoint(high);
            match (exceeds(negated.view(), -level), exceeds(above.view(), level)) {
                (true, true) => return true,
                (false, false) => return false,
                (false, true) => low = level,
                (true, false) => high = level,
            }
        }
        false
    }
}

/// Whether all eigenvalues of a Hermitian matrix are above `level`, by Cholesky's factorization.
fn exceeds(a: ArrayView2<Complex64>, level: f64) -> bool {
    let n = a.nrows();
    // The factor by rows, with the reciprocals of its diagonal.
    let mut factor = a.as_standard_layout().into_owned().into_raw_vec_and_offset().0;
    for i in 0..n {
        let (earlier, rest) = factor.split_at_mut(i * n);
        let mut pivot = rest[i].re - level;
        for (j, other) in earlier.chunks_exact(n).enumerate() {
            let known: Complex64 = rest[..j].iter().zip(other).map(|(x, y)| x * y.conj()).sum();
            rest[j] = (rest[j] - known) * other[j].re;
            pivot -= rest[j].norm_sqr();
        }
        if pivot.is_nan() || pivot <= 0.0 {
            return false;
        }
        rest[i] = pivot.sqrt().recip().into();
    }
    true
}
