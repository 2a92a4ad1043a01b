//! The quantities that can be asked for, and the library's function for each.

use ndarray::{Array2, ArrayView2};
use pfaffian::ring::Ring;
use pfaffian::{Float, Options, Result, Scaled};
use pyo3::prelude::*;

use crate::errors::invalid;

/// From the name of the Python function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Task {
    Pfaffian,
    PfaffianAdjugate,
    PfaffianPolynomial,
    Det,
    Charpoly,
    Adjugate,
    Inverse,
}

impl FromPyObject<'_, '_> for Task {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(match name.extract()? {
            "pfaffian" => Self::Pfaffian,
            "pfaffian_adjugate" => Self::PfaffianAdjugate,
            "pfaffian_polynomial" => Self::PfaffianPolynomial,
            "det" => Self::Det,
            "charpoly" => Self::Charpoly,
            "adjugate" => Self::Adjugate,
            "inverse" => Self::Inverse,
            other => return Err(invalid(&format!("there is no task `{other}`"))),
        })
    }
}

/// Both give the result as a flat list; a matrix comes by rows.
impl Task {
    pub(crate) fn in_ring<R: Ring>(
        self,
        options: &Options,
        ring: &R,
        a: ArrayView2<'_, R::Element>,
    ) -> Result<Vec<R::Element>> {
        Ok(match self {
            Self::Pfaffian => vec![options.pfaffian_in(ring, &a)?],
            Self::PfaffianAdjugate => by_rows(options.pfaffian_adjugate_in(ring, &a)?),
            Self::PfaffianPolynomial => options.pfaffian_polynomial_in(ring, &a)?,
            Self::Det => vec![options.det_in(ring, &a)?],
            Self::Charpoly => options.charpoly_in(ring, &a)?,
            Self::Adjugate => by_rows(options.adjugate_in(ring, &a)?),
            Self::Inverse => by_rows(options.inverse_in(ring, &a)?),
        })
    }

    pub(crate) fn in_floats<T: Float>(
        self,
        options: &Options,
        a: ArrayView2<'_, T>,
    ) -> Result<Vec<Scaled<T>>> {
        Ok(match self {
            Self::Pfaffian => vec![options.scaled_pfaffian(&a)?],
            Self::PfaffianAdjugate => by_rows(options.scaled_pfaffian_adjugate(&a)?),
            Self::PfaffianPolynomial => options.scaled_pfaffian_polynomial(&a)?,
            Self::Det => vec![options.scaled_det(&a)?],
            Self::Charpoly => options.scaled_charpoly(&a)?,
            Self::Adjugate => by_rows(options.scaled_adjugate(&a)?),
            Self::Inverse => by_rows(options.scaled_inverse(&a)?),
        })
    }

    /// The length of that list for an n×n matrix.
    pub(crate) fn result_len(self, n: usize) -> usize {
        match self {
            Self::Pfaffian | Self::Det => 1,
            Self::PfaffianPolynomial => n / 2 + 1,
            Self::Charpoly => n + 1,
            Self::PfaffianAdjugate | Self::Adjugate | Self::Inverse => n * n,
        }
    }

    pub(crate) fn gives_matrix(self) -> bool {
        matches!(self, Self::PfaffianAdjugate | Self::Adjugate | Self::Inverse)
    }
}

fn by_rows<E>(matrix: Array2<E>) -> Vec<E> {
    matrix.into_iter().collect()
}

/// The n×n matrix with these entries, by rows.
pub(crate) fn square<E>(entries: Vec<E>) -> PyResult<Array2<E>> {
    let n = entries.len().isqrt();
    Array2::from_shape_vec((n, n), entries).map_err(|_| invalid("the matrix is not square"))
}
