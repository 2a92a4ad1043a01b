//! The quantities that can be asked for. Each result is a flat list; a matrix comes by rows.

use ndarray::Array2;
use pfaffian::Quantity;
use pyo3::prelude::*;

use crate::errors::invalid;

/// From the name of the Python function.
pub(crate) fn named(name: &Bound<'_, PyAny>) -> PyResult<Quantity> {
    Ok(match name.extract()? {
        "pfaffian" => Quantity::Pfaffian,
        "pfaffian_adjugate" => Quantity::PfaffianAdjugate,
        "pfaffian_polynomial" => Quantity::PfaffianPolynomial,
        "det" => Quantity::Det,
        "charpoly" => Quantity::Charpoly,
        "adjugate" => Quantity::Adjugate,
        "inverse" => Quantity::Inverse,
        other => return Err(invalid(&format!("there is no task `{other}`"))),
    })
}

/// The length of the result for an n×n matrix.
pub(crate) fn result_len(quantity: Quantity, n: usize) -> usize {
    match quantity {
        Quantity::PfaffianPolynomial => n / 2 + 1,
        Quantity::Charpoly => n + 1,
        _ if quantity.is_matrix() => n * n,
        _ => 1,
    }
}

/// The n×n matrix with these entries, by rows.
pub(crate) fn square<E>(entries: Vec<E>) -> PyResult<Array2<E>> {
    let n = entries.len().isqrt();
    Array2::from_shape_vec((n, n), entries).map_err(|_| invalid("the matrix is not square"))
}
