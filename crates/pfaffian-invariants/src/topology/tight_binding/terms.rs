//! Hoppings without their adjoints: H(k) = Σ T·exp(i·k·R) + h.c.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use num_complex::Complex64;

use crate::linalg::{self, Matrix};
use crate::topology::z2::Plane;

pub(super) type Vector = [i32; 3];

pub(super) fn opposite(vector: Vector) -> Vector {
    vector.map(|step| -step)
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Terms {
    pub(super) orbitals: usize,
    /// T for each R that is not below −R. That for R = 0 is Hermitian.
    pub(super) halves: BTreeMap<Vector, Matrix>,
}

impl Terms {
    /// The sum of any such terms.
    pub(super) fn new(orbitals: usize, terms: impl Iterator<Item = (Vector, Matrix)>) -> Self {
        let mut halves = BTreeMap::new();
        for (mut vector, mut hopping) in terms {
            if vector < [0; 3] {
                (vector, hopping) = (opposite(vector), linalg::adjoint(hopping.view()));
            }
            match halves.entry(vector) {
                Entry::Vacant(slot) => _ = slot.insert(hopping.as_standard_layout().into_owned()),
                Entry::Occupied(sum) => *sum.into_mut() += &hopping,
            }
        }
        if let Some(on_site) = halves.get_mut(&[0; 3]) {
            *on_site = (&*on_site + linalg::adjoint(on_site.view())) * 0.5;
        }
        Self { orbitals, halves }
    }

    /// The same vectors with other matrices.
    pub(super) fn map(&self, change: impl Fn(&Matrix) -> Matrix) -> Self {
        Self::new(
            self.orbitals,
            self.halves.iter().map(|(&vector, hopping)| (vector, change(hopping))),
        )
    }

    /// This plus `factor` times `other`, which has the same vectors.
    pub(super) fn plus(mut self, factor: f64, other: &Self) -> Self {
        for (sum, term) in self.halves.values_mut().zip(other.halves.values()) {
            sum.zip_mut_with(term, |sum, term| *sum += term * factor);
        }
        self
    }

    /// With only these axes, as the first ones, and in multiples of `unit`.
    pub(super) fn along(&self, axes: &[usize], unit: f64) -> Self {
        let terms = self.halves.iter().map(|(vector, hopping)| {
            ([0, 1, 2].map(|i| axes.get(i).map_or(0, |&axis| vector[axis])), hopping / unit)
        });
        Self::new(self.orbitals, terms)
    }

    /// A model with far fewer terms, and the same H(k) on `plane`.
    pub(super) fn on(&self, plane: Plane) -> Self {
        let terms = self.halves.iter().map(|(&(mut vector), hopping)| {
            let is_odd = std::mem::take(&mut vector[plane.normal]) % 2 != 0;
            (vector, if is_odd && plane.level != 0 { -hopping } else { hopping.clone() })
        });
        Self::new(self.orbitals, terms)
    }

    /// The terms of H(k) = Σ T·exp(i·k·R), in ascending order of R.
    pub(super) fn with_opposites(&self) -> Vec<(Vector, Matrix)> {
        let backward = self.halves.iter().rev().filter(|(vector, _)| **vector != [0; 3]);
        let backward =
            backward.map(|(&vector, hopping)| (opposite(vector), linalg::adjoint(hopping.view())));
        let forward = self
            .halves
            .iter()
            .map(|(&vector, hopping)| (vector, hopping * if vector == [0; 3] { 2.0 } else { 1.0 }));
        backward.chain(forward).collect()
    }

    pub(super) fn hops_along(&self, axis: usize) -> bool {
        self.halves.iter().any(|(vector, hopping)| {
            vector[axis] != 0 && hopping.iter().any(|&t| t != Complex64::ZERO)
        })
    }

    /// The largest real or imaginary part of any T.
    pub(super) fn largest_part(&self) -> f64 {
        let entries = self.halves.values().flatten();
        entries.fold(0.0, |largest, z| z.re.abs().max(z.im.abs()).max(largest))
    }

    /// Matrices B with −B ≤ Σ w·(T·exp(i·k·R) + h.c.) ≤ B at every k, for each of the `weights` w ≥ 0 of R.
    ///
    /// Column j of T, of length s, adds t·eⱼ†·exp(i·θ) + h.c. ≤ t·t†/s + s·eⱼ·eⱼ†. Hoppings between different
    /// orbitals do not add up in B as their norms would, which gains a factor of three on real materials.
    pub(super) fn envelopes<const N: usize>(
        &self,
        weights: impl Fn(Vector) -> [f64; N],
    ) -> [Matrix; N] {
        let mut sums = [(); N].map(|()| Matrix::zeros((self.orbitals, self.orbitals)));
        for (&vector, hopping) in &self.halves {
            let lengths = hopping.map_axis(ndarray::Axis(0), |t| {
                t.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
            });
            let directions = hopping * &lengths.mapv(|s| if s > 0.0 { 1.0 / s } else { 0.0 });
            let mut bound =
                linalg::product(directions.view(), linalg::adjoint(hopping.view()).view());
            bound.diag_mut().zip_mut_with(&lengths, |entry, s| *entry += s);
            for (sum, weight) in sums.iter_mut().zip(weights(vector)) {
                sum.zip_mut_with(&bound, |sum, bound| *sum += bound * weight);
            }
        }
        sums
    }
}
