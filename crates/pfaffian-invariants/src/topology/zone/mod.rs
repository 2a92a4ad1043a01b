//! The Brillouin zone: checked samples of H(k), and a mesh on which its gap is known to be open.

mod bands;
mod cover;
mod patch;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use rand::Rng;

pub(super) use self::bands::{Bands, Filling, Hamiltonian, size_of_hamiltonian};
pub(super) use self::cover::cover;
pub(super) use self::patch::{Patch, SMALLEST_SIDE, initial_patches};
use super::generic_numbers;
use crate::linalg::Matrix;
use crate::{Error, ErrorKind, Result};

/// A momentum in fixed point, so that neighbouring cells agree exactly on their corners.
pub(super) type Point = [i64; 3];

/// π in the units of [`Point`].
pub(super) const PI: i64 = 1 << 50;

/// A relative gap this small is closed: momenta near π are themselves only good to 4·10⁻¹⁶.
pub(super) const ROUNDING_GAP: f64 = 1e-12;

/// How many generic momenta set the norm and test the symmetries before any gap is looked at.
const SURVEY_POINTS: usize = 24;

pub(super) fn radians(k: i64) -> f64 {
    k as f64 / PI as f64 * std::f64::consts::PI
}

pub(super) fn momentum(point: Point, dimension: usize) -> Vec<f64> {
    point[..dimension].iter().copied().map(radians).collect()
}

/// The momenta with k = −k.
pub(super) fn invariant_points(dimension: usize) -> impl Iterator<Item = Point> {
    (0..1 << dimension).map(|bits| [0, 1, 2].map(|axis| PI * (bits >> axis & 1)))
}

/// Generic momenta, and then the invariant ones.
pub(super) fn survey_points(dimension: usize) -> Vec<Point> {
    let mut numbers = generic_numbers();
    let generic = (0..SURVEY_POINTS).map(|_| [(); 3].map(|()| numbers.random_range(-PI..PI)));
    generic.chain(invariant_points(dimension)).collect()
}

pub(super) fn out_of_evaluations(evaluations: usize) -> Error {
    let message = format!(
        "the gap is not shown to be open after {evaluations} evaluations of the Hamiltonian"
    );
    Error::new(ErrorKind::Unresolved, message).with_remedy(
        "it may be small along a line or a surface, which takes a larger max_evaluations",
    )
}

/// The most matrix entries that a [`Cache`] holds.
const CACHE_ENTRIES: usize = 1 << 20;

/// Matrices at recent points. Neighbouring cells share most of theirs.
#[derive(Default)]
pub(super) struct Cache {
    matrices: HashMap<Point, Matrix>,
    entries: usize,
}

impl Cache {
    pub(super) fn get(
        &mut self,
        point: Point,
        compute: impl FnOnce() -> Result<Matrix>,
    ) -> Result<Matrix> {
        if self.entries > CACHE_ENTRIES {
            *self = Self::default();
        }
        Ok(match self.matrices.entry(point) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(slot) => {
                let matrix = slot.insert(compute()?);
                self.entries += matrix.len();
                matrix.clone()
            }
        })
    }
}
