//! The keyword arguments that every computation takes.

use std::sync::LazyLock;

use pfaffian::{Algorithm, Backend, Options, Triangle};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use crate::errors::{Failure, invalid};

/// The library's limit, checked here so that a call with nothing to compute refuses it too.
const MAX_THREADS: usize = 4096;

/// Worker processes of Dask and joblib are given `OMP_NUM_THREADS`, so that they do not each take
/// the whole machine.
static DEFAULT_THREADS: LazyLock<usize> = LazyLock::new(|| {
    // OpenMP allows a list, with a count for each level of nesting.
    let from_variable = |name| std::env::var(name).ok()?.split(',').next()?.trim().parse().ok();
    from_variable("PFAFFIAN_NUM_THREADS")
        .or_else(|| from_variable("OMP_NUM_THREADS"))
        .filter(|&count| count > 0)
        .unwrap_or_else(pfaffian::available_cores)
        .min(MAX_THREADS)
});

/// From the tuple `(algorithm, backend, threads, check, skew_tolerance, invalid)`, which may also
/// go on with `precision` and `entry_epsilon`.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub algorithm: Algorithm,
    pub backend: Backend,
    pub threads: usize,
    check: bool,
    skew_tolerance: Option<f64>,
    nan_for_invalid: bool,
    pub precision: Option<u32>,
    entry_epsilon: f64,
}

impl Settings {
    /// Those of a call with no keywords.
    pub(crate) fn plain() -> Self {
        Self {
            algorithm: Algorithm::Auto,
            backend: Backend::Auto,
            threads: *DEFAULT_THREADS,
            check: true,
            skew_tolerance: None,
            nan_for_invalid: false,
            precision: None,
            entry_epsilon: 0.0,
        }
    }

    /// The count of threads is always explicit, because rayon's global pool does not survive a fork.
    pub(crate) fn options(self) -> Options {
        let mut options = Options::new()
            .algorithm(self.algorithm)
            .backend(self.backend)
            .threads(self.threads)
            .entry_epsilon(self.entry_epsilon)
            .nan_for_invalid(self.nan_for_invalid);
        if let Some(tolerance) = self.skew_tolerance {
            options = options.skew_tolerance(tolerance);
        }
        if let Some(bits) = self.precision {
            options = options.precision(bits);
        }
        if self.check { options } else { options.trust(Triangle::Upper) }
    }

    /// Whether the matrix that met this error is to give NaN.
    pub(crate) fn excuses(self, error: &pfaffian::Error) -> bool {
        self.nan_for_invalid && error.kind().is_fault_of_entries()
    }
}

impl FromPyObject<'_, '_> for Settings {
    type Error = PyErr;

    fn extract(tuple: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let tuple = tuple.cast::<PyTuple>()?;
        let item = |index| tuple.get_borrowed_item(index);
        Ok(Self {
            algorithm: choice(&*item(0)?)?,
            backend: choice(&*item(1)?)?,
            threads: thread_count(&*item(2)?)?,
            check: item(3)?.is_truthy()?,
            skew_tolerance: skew_tolerance(&*item(4)?)?,
            nan_for_invalid: gives_nan(&*item(5)?)?,
            precision: if tuple.len() > 6 { precision(&*item(6)?)? } else { None },
            entry_epsilon: if tuple.len() > 7 { item(7)?.extract()? } else { 0.0 },
        })
    }
}

fn choice<T: std::str::FromStr<Err = pfaffian::Error>>(name: &Bound<'_, PyAny>) -> PyResult<T> {
    let name: Bound<'_, PyString> = name.str()?;
    Ok(name.to_str()?.parse().map_err(Failure::from)?)
}

fn thread_count(threads: &Bound<'_, PyAny>) -> PyResult<usize> {
    if threads.is_none() {
        return Ok(*DEFAULT_THREADS);
    }
    threads.extract().ok().filter(|count| (1..=MAX_THREADS).contains(count)).ok_or_else(|| {
        invalid(&format!("threads must be None or from 1 to {MAX_THREADS}, not {threads:?}"))
    })
}

fn skew_tolerance(tolerance: &Bound<'_, PyAny>) -> PyResult<Option<f64>> {
    if tolerance.is_none() {
        return Ok(None);
    }
    tolerance.extract().ok().filter(|&number: &f64| number >= 0.0).map(Some).ok_or_else(|| {
        invalid(&format!("skew_tolerance must be None or a number from 0 up, not {tolerance:?}"))
    })
}

fn precision(bits: &Bound<'_, PyAny>) -> PyResult<Option<u32>> {
    if bits.is_none() {
        return Ok(None);
    }
    bits.extract().ok().filter(|bits| (53..=16_384).contains(bits)).map(Some).ok_or_else(|| {
        invalid(&format!("precision must be None or from 53 to 16384 bits, not {bits:?}"))
    })
}

fn gives_nan(choice: &Bound<'_, PyAny>) -> PyResult<bool> {
    match choice.extract() {
        Ok("raise") => Ok(false),
        Ok("nan") => Ok(true),
        _ => Err(invalid(&format!("invalid must be \"raise\" or \"nan\", not {choice:?}"))),
    }
}

/// Raises if the settings are not valid.
#[pyfunction]
pub(crate) fn check_settings(settings: &Bound<'_, PyAny>) -> PyResult<()> {
    settings.extract::<Settings>().map(drop)
}
