//! The Z₂ index of a time-reversal-invariant plane, by Fu and Kane's Pfaffian formula in a form
//! that needs no smooth gauge.
//!
//! Let V(k) be any orthonormal basis of the occupied states, and w = V†·U·V* the skew matrix of
//! time reversal at a momentum with k = −k. On each of the lines ky = 0 and π,
//!
//! ```text
//! z = conj(pf w(0)) · ∏ det(Vⱼ†·Vⱼ₊₁) · pf w(π),     along kx from 0 to π,
//! ```
//!
//! is independent of every V, and its phase is half the line's Berry phase. With Φ the Berry flux
//! between the lines, (−1)^ν is the phase of z(0) · conj(z(π)) · exp(−iΦ/2). The mesh keeps the
//! states of each cell within 45° of those at its centre, which fixes the branch of the cell's
//! flux, so the result is ±1 to rounding and not only in the limit of a fine mesh.

use std::collections::HashSet;

use pfaffian::Triangle;

use crate::linalg::{self, Matrix};
use crate::topology::zone::{self, PI, Patch, Point};
use crate::{Error, ErrorKind, Result};

/// How far the computed (−1)^ν may be from ±1. Only a tolerated miss of the symmetry moves it.
const PARITY_TOLERANCE: f64 = 0.25;

/// Gives V at a momentum.
type Frames<'a> = &'a mut dyn FnMut(Point) -> Result<Matrix>;

/// The plane on which the momentum along `normal` is `level`.
#[derive(Clone, Copy)]
pub(in crate::topology) struct Plane {
    pub(in crate::topology) normal: usize,
    pub(in crate::topology) level: i64,
}

impl Plane {
    /// The zone of a two-dimensional model.
    pub(in crate::topology) const ONLY: Self = Self { normal: 2, level: 0 };

    pub(in crate::topology) fn axes(self) -> [usize; 2] {
        [(self.normal + 1) % 3, (self.normal + 2) % 3]
    }

    pub(in crate::topology) fn base(self) -> Point {
        [0, 1, 2].map(|axis| if axis == self.normal { self.level } else { 0 })
    }
}

/// The vertices of the cells that tile half of a plane.
pub(in crate::topology) struct Mesh {
    plane: Plane,
    vertices: HashSet<Point>,
}

impl Mesh {
    pub(in crate::topology) fn new<'a>(
        plane: Plane,
        cells: impl Iterator<Item = &'a Patch>,
    ) -> Self {
        let axes @ [x, y] = plane.axes();
        let mut vertices = HashSet::new();
        for cell in cells {
            for mut vertex in (0..4).map(|bits| cell.corner(&axes, bits)) {
                vertices.insert(vertex);
                // Mirrored vertices make the invariant lines symmetric and the sides kx = ±π equal.
                if vertex[x].abs() == PI || vertex[y] % PI == 0 {
                    vertex[x] = -vertex[x];
                    vertices.insert(vertex);
                }
            }
        }
        Self { plane, vertices }
    }

    /// The vertices around a cell, counterclockwise.
    pub(in crate::topology) fn boundary(&self, cell: &Patch) -> Vec<Point> {
        let corners = [0, 1, 3, 2, 0].map(|bits| cell.corner(&self.plane.axes(), bits));
        let mut path = Vec::new();
        for edge in corners.windows(2) {
            self.walk(edge[0], edge[1], &mut path);
        }
        path
    }

    /// The vertices from kx = 0 to π, on the lines ky = 0 and π.
    pub(in crate::topology) fn half_lines(&self) -> [Vec<Point>; 2] {
        let [x, y] = self.plane.axes();
        [0, PI].map(|level| {
            let (mut start, mut path) = (self.plane.base(), Vec::new());
            start[y] = level;
            let mut end = start;
            end[x] = PI;
            self.walk(start, end, &mut path);
            path.push(end);
            path
        })
    }

    /// Appends the vertices on an edge, without its end. Smaller neighbours put more on it.
    fn walk(&self, from: Point, to: Point, path: &mut Vec<Point>) {
        let middle = [0, 1, 2].map(|axis| from[axis].midpoint(to[axis]));
        if self.vertices.contains(&middle) {
            self.walk(from, middle, path);
            self.walk(middle, to, path);
        } else {
            path.push(from);
        }
    }

    /// The Berry flux through a cell.
    pub(in crate::topology) fn flux(&self, cell: &Patch, frame: Frames<'_>) -> Result<f64> {
        let reference = frame(cell.centre())?;
        // In the gauge V·(P†V)⁻¹ = P + Q·X, an overlap is 1 + X†X′ with ‖X‖, ‖X′‖ < 1.
        let mut frames = Vec::new();
        for point in self.boundary(cell) {
            let frame = frame(point)?;
            let gauge = linalg::sequential().inverse(&overlap(&reference, &frame))?;
            frames.push(linalg::product(frame.view(), gauge.view()));
        }
        let edges = frames.iter().zip(frames.iter().cycle().skip(1));
        Ok(edges.map(|(a, b)| linalg::unwrapped_phase(&overlap(a, b))).sum())
    }

    /// The index, given the `flux` through all cells and the `unitary` of time reversal.
    pub(in crate::topology) fn index(
        &self,
        flux: f64,
        unitary: &Matrix,
        dimension: usize,
        frame: Frames<'_>,
    ) -> Result<u8> {
        let [bottom, top] = self.half_lines().map(|line| half_berry_phase(&line, unitary, frame));
        parity(bottom? - top? - flux / 2.0).ok_or_else(|| {
            let message =
                "the Berry phases of the invariant lines do not match the flux between them";
            let place = zone::momentum(self.plane.base(), dimension);
            Error::new(ErrorKind::Unresolved, message).at_point(&place)
        })
    }
}

/// The ν of exp(i·`angle`) = (−1)^ν.
pub(in crate::topology) fn parity(angle: f64) -> Option<u8> {
    (angle.sin().abs() < PARITY_TOLERANCE).then(|| u8::from(angle.cos() < 0.0))
}

/// The phase of the Pfaffian of a matrix that is skew but for a tolerated miss.
pub(in crate::topology) fn pfaffian_phase(skew: &Matrix) -> Result<f64> {
    Ok(linalg::sequential().trust(Triangle::Upper).scaled_pfaffian(skew)?.sign().arg())
}

/// The phase of z.
fn half_berry_phase(line: &[Point], unitary: &Matrix, frame: Frames<'_>) -> Result<f64> {
    let sewing = |frame: &Matrix| {
        overlap(frame, &linalg::product(unitary.view(), linalg::conjugate(frame.view()).view()))
    };
    let mut last = frame(line[0])?;
    let mut phase = -pfaffian_phase(&sewing(&last))?;
    for &point in &line[1..] {
        let next = frame(point)?;
        phase += linalg::sequential().scaled_det(&overlap(&last, &next))?.sign().arg();
        last = next;
    }
    Ok(phase + pfaffian_phase(&sewing(&last))?)
}

fn overlap(a: &Matrix, b: &Matrix) -> Matrix {
    linalg::product(linalg::adjoint(a.view()).view(), b.view())
}
