//! The smallest gap, by a compass search from the narrowest cells of a cover.

use super::cover::Cell;
use super::series::Series;
use crate::topology::zone::{PI, Patch, Point};
use crate::{Result, linalg};

/// How many separate valleys are searched.
const STARTS: usize = 6;

/// A search ends once no step changes the gap by more than this fraction.
const SETTLED: f64 = 1e-4;

const MAX_STEPS: usize = 400;

/// The smallest gap that is found, and its momentum. A search stays on the axes that its cell spans.
pub(super) fn narrowest(
    series: &Series,
    occupied: usize,
    mut cells: Vec<Cell>,
) -> Result<(f64, Point)> {
    cells.sort_by(|a, b| a.gap.total_cmp(&b.gap));
    let (mut starts, mut best) = (Vec::<&Patch>::new(), (f64::INFINITY, [0; 3]));
    for cell in &cells {
        if starts.len() < STARTS && !starts.iter().any(|start| are_near(start, &cell.patch)) {
            starts.push(&cell.patch);
            let found = descend(series, occupied, cell)?;
            best = if found.0 < best.0 { found } else { best };
        }
    }
    Ok((best.0, best.1.map(wrapped)))
}

fn are_near(a: &Patch, b: &Patch) -> bool {
    let distance = |axis: usize| wrapped(a.centre()[axis] - b.centre()[axis]).abs();
    (0..3).all(|axis| distance(axis) <= 2 * (a.sides[axis] + b.sides[axis]))
}

/// Into (−π, π].
fn wrapped(k: i64) -> i64 {
    PI - (PI - k).rem_euclid(2 * PI)
}

fn descend(series: &Series, occupied: usize, cell: &Cell) -> Result<(f64, Point)> {
    let (mut best, mut steps) =
        ((cell.gap, cell.patch.centre()), cell.patch.sides.map(|side| side / 2));
    for _ in 0..MAX_STEPS {
        let mut neighbours = Vec::new();
        for axis in (0..3).filter(|&axis| steps[axis] > 0) {
            for step in [-steps[axis], steps[axis]] {
                neighbours.push([0, 1, 2].map(|i| best.1[i] + if i == axis { step } else { 0 }));
            }
        }
        let (here, mut change) = (best.0, 0.0f64);
        for (&point, h) in neighbours.iter().zip(series.each(&neighbours)) {
            let energies = linalg::eigenvalues(h.view())?;
            let gap = energies[occupied] - energies[occupied - 1];
            change = change.max((gap - here).abs());
            best = if gap < best.0 { (gap, point) } else { best };
        }
        if change <= SETTLED * here {
            break;
        }
        if best.0 == here {
            steps = steps.map(|step| step / 2);
        }
    }
    Ok(best)
}
