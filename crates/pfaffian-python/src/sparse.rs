//! Sparse matrices, and the analysis that many of one pattern share.

use ndarray::Ix1;
use numpy::PyReadonlyArray1;
use pfaffian::{BigRational, Options, Precise, Quantity, Result, Scaled, SparseAnalysis};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::{Coordinates, Number, triples, unreadable, with_floats};
use crate::floats::{nan_or_failure, nanoseconds, present};
use crate::precise::parts;
use crate::run::run;
use crate::settings::Settings;
use crate::task::named;

type Entries<T> = [(usize, usize, T)];

/// What is computed from a list of entries.
#[derive(Clone, Copy)]
enum Work<'a> {
    Pfaffian,
    Determinant,
    Analyzed(&'a SparseAnalysis),
}

impl Work<'_> {
    fn scaled<T: Number>(
        self,
        options: &Options,
        n: usize,
        entries: &Entries<T>,
    ) -> Result<Scaled<T>> {
        match self {
            Self::Pfaffian => options.scaled_pfaffian_sparse(n, entries),
            Self::Determinant => options.scaled_det_sparse(n, entries),
            // Each call has a progress hook of its own, which looks for signals.
            Self::Analyzed(analysis) => {
                analysis.with_options(options.clone()).scaled_pfaffian(entries)
            }
        }
    }

    fn precise<T: Number>(
        self,
        options: &Options,
        n: usize,
        entries: &Entries<T>,
    ) -> Result<Precise> {
        match self {
            Self::Pfaffian => options.precise_pfaffian_sparse(n, entries),
            Self::Determinant => options.precise_det_sparse(n, entries),
            Self::Analyzed(analysis) => {
                analysis.with_options(options.clone()).precise_pfaffian(entries)
            }
        }
    }
}

/// The Pfaffian or determinant of the n×n matrix with these entries, or its sign and logarithm. With a
/// precision, a value is its two parts as fractions.
#[pyfunction]
pub(crate) fn sparse<'py>(
    #[pyo3(from_py_with = named)] task: Quantity,
    n: usize,
    entries: Coordinates<'py>,
    logarithm: bool,
    settings: Settings,
) -> PyResult<Bound<'py, PyAny>> {
    let work = if task == Quantity::Det { Work::Determinant } else { Work::Pfaffian };
    let values = &entries.2;
    with_floats!(values: Ix1 => evaluate(n, &entries, &values, logarithm, settings, work))
        .ok_or_else(unreadable)?
}

/// The Pfaffian or determinant of integers or fractions: exact, unless the settings have a precision.
#[pyfunction]
pub(crate) fn sparse_fractions(
    py: Python<'_>,
    #[pyo3(from_py_with = named)] task: Quantity,
    n: usize,
    entries: Vec<(usize, usize, BigRational)>,
    settings: Settings,
) -> PyResult<BigRational> {
    run(py, settings, f64::INFINITY, |context| {
        let options = &context.options;
        Ok(match (task, settings.precision) {
            (Quantity::Det, None) => options.det_sparse(n, &entries)?,
            (Quantity::Det, Some(_)) => options.precise_det_sparse(n, &entries)?.re(),
            (_, None) => options.pfaffian_sparse(n, &entries)?,
            (_, Some(_)) => options.precise_pfaffian_sparse(n, &entries)?.re(),
        })
    })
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
        let (n, values, work) = (self.0.size(), &entries.2, Work::Analyzed(&self.0));
        with_floats!(values: Ix1 => evaluate(n, &entries, &values, logarithm, settings, work))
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
    work: Work<'_>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, entries) = (values.py(), triples::<T>(entries)?);
    let cost = cost(n, &entries, settings);
    if settings.precision.is_some() && !logarithm {
        let value =
            run(py, settings, cost, |context| Ok(work.precise(&context.options, n, &entries)?))?;
        return parts(&value).into_bound_py_any(py);
    }
    let value = run(py, settings, cost, |context| {
        work.scaled(&context.options, n, &entries).or_else(|error| nan_or_failure(error, settings))
    })?;
    present(py, value, logarithm)
}

/// In nanoseconds, if the matrix fills in completely.
pub(crate) fn cost<T>(n: usize, entries: &Entries<T>, settings: Settings) -> f64 {
    nanoseconds::<T>(Quantity::Pfaffian, n, settings) + 50.0 * entries.len() as f64
}
