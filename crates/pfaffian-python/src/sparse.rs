//! Sparse matrices of floats, and the analysis that many of one pattern share.

use ndarray::Ix1;
use numpy::PyReadonlyArray1;
use pfaffian::{Options, Quantity, Result, Scaled, SparseAnalysis};
use pyo3::prelude::*;

use crate::arrays::{Coordinates, Number, triples, unreadable, with_floats};
use crate::floats::{nan_or_failure, nanoseconds, present};
use crate::run::run;
use crate::settings::Settings;
use crate::task::named;

type Entries<T> = [(usize, usize, T)];

/// The Pfaffian or determinant of the n×n matrix with these entries, or its sign and logarithm.
#[pyfunction]
pub(crate) fn sparse<'py>(
    #[pyo3(from_py_with = named)] task: Quantity,
    n: usize,
    entries: Coordinates<'py>,
    logarithm: bool,
    settings: Settings,
) -> PyResult<Bound<'py, PyAny>> {
    let values = &entries.2;
    with_floats!(values: Ix1 => evaluate(n, &entries, &values, logarithm, settings, |options, list| {
        match task {
            Quantity::Det => options.scaled_det_sparse(n, list),
            _ => options.scaled_pfaffian_sparse(n, list),
        }
    }))
    .ok_or_else(unreadable)?
}

#[pyclass(frozen, module = "pfaffian._native")]
pub(crate) struct Analysis(SparseAnalysis);

#[pymethods]
impl Analysis {
    #[new]
    fn new(n: usize, entries: Coordinates<'_>, settings: Settings) -> PyResult<Self> {
        let values = &entries.2;
        with_floats!(values: Ix1 => analyze(n, &entries, &values, settings))
            .ok_or_else(unreadable)?
            .map(Self)
    }

    fn pfaffian<'py>(
        &self,
        entries: Coordinates<'py>,
        logarithm: bool,
        settings: Settings,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (n, values) = (self.0.size(), &entries.2);
        // Each call has a progress hook of its own, which looks for signals.
        with_floats!(values: Ix1 => evaluate(n, &entries, &values, logarithm, settings, |options, list| {
            self.0.with_options(options.clone()).scaled_pfaffian(list)
        }))
        .ok_or_else(unreadable)?
    }
}

fn analyze<T: Number>(
    n: usize,
    entries: &Coordinates<'_>,
    values: &PyReadonlyArray1<'_, T>,
    settings: Settings,
) -> PyResult<SparseAnalysis> {
    let entries = triples::<T>(entries)?;
    run(values.py(), settings, cost(n, &entries, settings), |context| {
        Ok(context.options.analyze_sparse(n, &entries)?)
    })
}

fn evaluate<'py, T: Number>(
    n: usize,
    entries: &Coordinates<'py>,
    values: &PyReadonlyArray1<'py, T>,
    logarithm: bool,
    settings: Settings,
    work: impl FnOnce(&Options, &Entries<T>) -> Result<Scaled<T>> + Send,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, entries) = (values.py(), triples::<T>(entries)?);
    let value = run(py, settings, cost(n, &entries, settings), |context| {
        work(&context.options, &entries).or_else(|error| nan_or_failure(error, settings))
    })?;
    present(py, value, logarithm)
}

/// In nanoseconds, if the matrix fills in completely.
fn cost<T>(n: usize, entries: &Entries<T>, settings: Settings) -> f64 {
    nanoseconds::<T>(Quantity::Pfaffian, n, settings) + 50.0 * entries.len() as f64
}
