//! Covers half of the Brillouin zone with cells in each of which the gap is open throughout.
//!
//! Let P and Q span the occupied and the empty states at a cell's centre. By interlacing, the gap
//! of any H is at least b(H) = λmin(Q†HQ) − λmax(P†HP), and b is concave. In the cell, H(k) lies
//! within an interpolation error e of a convex combination of its values at the corners, so
//!
//! ```text
//! gap(k) ≥ min over the corners of b(H) − 2e.
//! ```
//!
//! Where this is positive, the occupied space also stays within 45° of P. Other cells are halved,
//! smallest gap first. One that holds a closing never passes, so the search ends at the closing.
//!
//! Only e is an estimate, as it must be for a function known by samples. It is O(side²), so a gap
//! g at isolated points costs O(log 1/g) cells. It is measured at the centre and at a random
//! point, which no harmonic can alias, and is never taken to be below a quarter of the parent's,
//! nor below that of most cells of the same size.

use num_complex::Complex64;
use rand::Rng;
use rand::rngs::SmallRng;

use super::{Bands, Patch, Point, SMALLEST_SIDE, initial_patches};
use crate::Result;
use crate::linalg::{self, Matrix};
use crate::topology::generic_numbers;

/// The interpolation error is taken to be this many times the largest that was measured.
const SAFETY: f64 = 2.0;

/// Cells of one size are examined this many at a time, to pool their errors.
const BATCH: usize = 64;

/// An interval, square or cube along some of the axes.
#[derive(Clone, Copy)]
struct Cell {
    origin: Point,
    side: i64,
    /// The least interpolation error to assume.
    error: f64,
    /// The probe that showed the largest error in the parent, so that a narrow feature once seen
    /// is not lost.
    witness: Option<Point>,
}

impl Cell {
    fn patch(&self, axes: &[usize]) -> Patch {
        Patch::cube(self.origin, self.side, axes)
    }

    fn child(&self, axes: &[usize], bits: usize) -> Self {
        let mut child = Self { side: self.side / 2, error: self.error / 4.0, ..*self };
        child.origin = child.patch(axes).corner(axes, bits);
        child.witness = self.witness.filter(|point| {
            let inside =
                |&axis: &usize| (0..child.side).contains(&(point[axis] - child.origin[axis]));
            axes.iter().all(inside)
        });
        child
    }
}

struct Examined {
    cell: Cell,
    measured_error: f64,
    /// The least gap bound over the corners.
    bound: f64,
    central_gap: f64,
}

/// Gapped cells that tile the region through `base` in which the last of `axes` runs over [0, π]
/// and the others over [−π, π]. The symmetry, checked in every cell, gives the other half.
pub(in crate::topology) fn cover(
    bands: &mut Bands<'_>,
    axes: &[usize],
    base: Point,
) -> Result<Vec<Patch>> {
    let mut numbers = generic_numbers();
    let mut gapped = Vec::new();
    // A line has few cells to pool, and more of them cost little.
    let least = if axes.len() == 1 { BATCH } else { 2 };
    let initial = initial_patches(bands.options, least, axes, base)?.into_iter().map(|patch| {
        Cell { origin: patch.origin, side: patch.sides[axes[0]], error: 0.0, witness: None }
    });
    let mut batches: Vec<Vec<Cell>> = vec![initial.collect()];
    let mut is_first = true;
    while let Some(batch) = batches.pop() {
        let mut cells = Vec::with_capacity(batch.len());
        for cell in batch {
            cells.push(examine(bands, axes, cell, &mut numbers)?);
        }
        // The first cells pool their largest error. Later ones pool the upper quartile, so that
        // one sharp feature does not keep all of its neighbours refining.
        cells.sort_by(|a, b| b.measured_error.total_cmp(&a.measured_error));
        let pooled = cells[if is_first { 0 } else { (cells.len() - 1) / 4 }].measured_error;
        is_first = false;

        cells.sort_by(|a, b| a.central_gap.total_cmp(&b.central_gap));
        let mut children = Vec::new();
        for examined in cells {
            let mut cell = examined.cell;
            cell.error = cell.error.max(examined.measured_error).max(pooled);
            // Half the threshold, so that a gap just at the threshold is settled one way or the other.
            if examined.bound - 2.0 * SAFETY * cell.error > bands.threshold() / 2.0 {
                gapped.push(cell.patch(axes));
            } else if cell.side > SMALLEST_SIDE {
                children.extend((0..1 << axes.len()).map(|bits| cell.child(axes, bits)));
            } else {
                let message = "the Hamiltonian jumps, or its gap closes too steeply to follow";
                return Err(bands.unresolved(message, cell.patch(axes).centre()));
            }
        }
        batches.extend(children.chunks(BATCH).rev().map(<[Cell]>::to_vec));
    }
    Ok(gapped)
}

fn examine(
    bands: &mut Bands<'_>,
    axes: &[usize],
    mut cell: Cell,
    numbers: &mut SmallRng,
) -> Result<Examined> {
    let corners = (0..1 << axes.len())
        .map(|bits| bands.matrix(cell.patch(axes).corner(axes, bits)))
        .collect::<Result<Vec<Matrix>>>()?;
    let centre = cell.patch(axes).centre();
    let mut probe = cell.origin;
    for &axis in axes {
        probe[axis] += numbers.random_range(cell.side / 8..cell.side - cell.side / 8);
    }

    let (origin, side) = (cell.origin, cell.side as f64);
    let mut error_at = |point: Point| -> Result<f64> {
        let mut difference = bands.symmetric_matrix(point)?;
        for (bits, corner) in corners.iter().enumerate() {
            let weights = axes.iter().enumerate().map(|(i, &axis)| {
                let fraction = (point[axis] - origin[axis]) as f64 / side;
                if bits >> i & 1 == 1 { fraction } else { 1.0 - fraction }
            });
            difference.scaled_add(Complex64::from(-weights.product::<f64>()), corner);
        }
        let frobenius = difference.iter().map(|z| z.norm_sqr()).sum::<f64>().sqrt();
        Ok(frobenius.min(linalg::row_sum_norm(difference.view())))
    };
    let mut worst = (error_at(probe)?, probe);
    if let Some(witness) = cell.witness {
        let error = error_at(witness)?;
        if error > worst.0 {
            worst = (error, witness);
        }
    }
    cell.witness = Some(worst.1);
    let measured_error = error_at(centre)?.max(worst.0);

    let states = bands.states(centre)?;
    let mut bound = states.gap;
    for corner in &corners {
        if bound > 0.0 {
            bound = bound.min(bands.gap_bound(&states, corner)?);
        }
    }
    Ok(Examined { cell, measured_error, bound, central_gap: states.gap })
}
