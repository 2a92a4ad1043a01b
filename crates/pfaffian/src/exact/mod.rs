//! Skew matrices over any ring but floats. Here a Pfaff-adjugate is its strict upper triangle by rows.

pub(crate) mod division_free;
pub(crate) mod elimination;
pub(crate) mod floats;
pub(crate) mod fractions;
pub(crate) mod gaussian;
pub(crate) mod laplace;
pub(crate) mod multimodular;
pub(crate) mod pattern;
pub(crate) mod terms;

use ndarray::Array2;

use crate::base::{Quantity, Result, Ring, allocate};

/// How many elements the answer has.
pub(crate) fn answer_len(quantity: Quantity, n: usize) -> usize {
    match quantity {
        Quantity::PfaffianAdjugate => n * n.saturating_sub(1) / 2,
        Quantity::PfaffianPolynomial => n / 2 + 1,
        _ => 1,
    }
}

/// The places above the diagonal, by rows.
pub(crate) fn upper_places(n: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..n).flat_map(move |i| (i + 1..n).map(move |j| (i, j)))
}

/// The skew matrix with these entries above the diagonal, and zeros at the other places.
pub(crate) fn skew_matrix<R: Ring>(
    ring: &R,
    n: usize,
    upper: impl Iterator<Item = ((usize, usize), R::Element)>,
) -> Result<Array2<R::Element>> {
    let mut a = allocate::filled(n, n, ring.zero())?;
    for ((i, j), entry) in upper {
        a[[j, i]] = ring.neg(&entry);
        a[[i, j]] = entry;
    }
    Ok(a)
}
