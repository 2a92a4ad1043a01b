//! Boxes in the Brillouin zone, made by halving.

use super::{PI, Point};
use crate::topology::TopologyOptions;
use crate::{Error, Result};

/// Smaller boxes have no room for a probe, and are near the spacing of floats.
pub(in crate::topology) const SMALLEST_SIDE: i64 = 8;

#[derive(Clone, Copy)]
pub(in crate::topology) struct Patch {
    pub(in crate::topology) origin: Point,
    /// Zero along the axes that it does not span.
    pub(in crate::topology) sides: [i64; 3],
}

impl Patch {
    pub(super) fn cube(origin: Point, side: i64, axes: &[usize]) -> Self {
        Self { origin, sides: [0, 1, 2].map(|axis| if axes.contains(&axis) { side } else { 0 }) }
    }

    /// The corner that is far along `axes[i]` where bit i of `bits` is set.
    pub(in crate::topology) fn corner(&self, axes: &[usize], bits: usize) -> Point {
        let mut point = self.origin;
        for (i, &axis) in axes.iter().enumerate() {
            point[axis] += self.sides[axis] * (bits >> i & 1) as i64;
        }
        point
    }

    pub(in crate::topology) fn centre(&self) -> Point {
        [0, 1, 2].map(|axis| self.origin[axis] + self.sides[axis] / 2)
    }

    pub(in crate::topology) fn halves(mut self, axis: usize) -> [Self; 2] {
        self.sides[axis] /= 2;
        [self, Self { origin: self.corner(&[axis], 1), ..self }]
    }
}

/// Tiles the region through `base` in which the last of `axes` runs over [0, π] and the others over
/// [−π, π], with at least `least` cubes to a period.
pub(in crate::topology) fn initial_patches(
    options: &TopologyOptions,
    least: usize,
    axes: &[usize],
    base: Point,
) -> Result<Vec<Patch>> {
    let requested = options.initial_mesh;
    let per_axis = requested.max(least).checked_next_power_of_two();
    let count = per_axis.and_then(|cells| cells.checked_pow(axes.len() as u32));
    let limit = options.max_evaluations.min(u32::MAX as usize);
    let (Some(per_axis), Some(count)) = (per_axis, count.filter(|&count| count / 2 <= limit))
    else {
        return Err(Error::invalid(format!(
            "an initial mesh of {requested} cells per axis needs more than {limit} evaluations"
        )));
    };
    let side = 2 * PI / per_axis as i64;
    let patch = |mut index: usize| {
        let mut origin = base;
        for (i, &axis) in axes.iter().enumerate() {
            let start = if i + 1 == axes.len() { 0 } else { -PI };
            origin[axis] = start + side * (index % per_axis) as i64;
            index /= per_axis;
        }
        Patch::cube(origin, side, axes)
    };
    Ok((0..count / 2).map(patch).collect())
}
