//! Pfaffians and determinants with all the digits of a precision.

use ndarray::{ArrayView2, Ix2};
use pfaffian::{BigRational, Precise, Quantity, Scalar};
use pyo3::prelude::*;

use crate::arrays::{unreadable, with_floats};
use crate::run::run;
use crate::settings::Settings;
use crate::task::{named, square};

/// The real and the imaginary part of a result.
pub(crate) type Parts = (BigRational, BigRational);

pub(crate) fn parts(value: &Precise) -> Parts {
    (value.re(), value.im())
}

/// For one matrix of floats.
#[pyfunction]
pub(crate) fn precise(
    #[pyo3(from_py_with = named)] task: Quantity,
    a: &Bound<'_, PyAny>,
    settings: Settings,
) -> PyResult<Parts> {
    let py = a.py();
    with_floats!(a: Ix2 => of_matrix(py, task, a.as_array(), settings)).ok_or_else(unreadable)?
}

/// For the integers or fractions of one matrix, by rows.
#[pyfunction]
pub(crate) fn precise_of_fractions(
    py: Python<'_>,
    #[pyo3(from_py_with = named)] task: Quantity,
    entries: Vec<BigRational>,
    settings: Settings,
) -> PyResult<BigRational> {
    Ok(of_matrix(py, task, square(entries)?.view(), settings)?.0)
}

fn of_matrix<T: Scalar>(
    py: Python<'_>,
    task: Quantity,
    a: ArrayView2<'_, T>,
    settings: Settings,
) -> PyResult<Parts> {
    run(py, settings, f64::INFINITY, |context| {
        Ok(parts(&match task {
            Quantity::Det => context.options.precise_det(&a)?,
            _ => context.options.precise_pfaffian(&a)?,
        }))
    })
}
