//! The libraries' errors as the exceptions of `pfaffian._errors`.

use pfaffian::ErrorKind;
use pfaffian_invariants::ErrorKind as InvariantKind;
use pfaffian_invariants::topology::Boundary;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

/// For floats that miss skew symmetry, whether the library or Python has judged them.
pub(crate) const ROUNDED_SKEW_REMEDY: &str = "if that is only rounding, pass a larger \
    skew_tolerance=, or check=False to read only the upper triangle";

/// Any failure, in a form that can be made without the GIL.
pub(crate) enum Failure {
    /// With the member of a stack that is at fault.
    Library(pfaffian::Error, Option<usize>),
    Invariant(pfaffian_invariants::Error),
    Python(PyErr),
}

pub(crate) type Outcome<T> = Result<T, Failure>;

impl From<pfaffian::Error> for Failure {
    fn from(error: pfaffian::Error) -> Self {
        let index = error.batch_index();
        Self::Library(error, index)
    }
}

impl From<pfaffian_invariants::Error> for Failure {
    fn from(error: pfaffian_invariants::Error) -> Self {
        error.pfaffian_error().cloned().map_or(Self::Invariant(error), Self::from)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Library(error, index) => library(&error, index),
            Failure::Invariant(error) => invariant(error),
            Failure::Python(error) => error,
        }
    }
}

/// A plain `PfaffianError`.
pub(crate) fn invalid(message: &str) -> PyErr {
    exception("PfaffianError", message, |_| Ok(()))
}

pub(crate) fn singular(message: &str) -> PyErr {
    exception("SingularError", message, |_| Ok(()))
}

fn exception(
    class: &str,
    message: &str,
    describe: impl FnOnce(&Bound<'_, PyDict>) -> PyResult<()>,
) -> PyErr {
    Python::attach(|py| {
        let details = PyDict::new(py);
        describe(&details)?;
        let class = py.import("pfaffian._errors")?.getattr(class)?;
        class.call((message,), Some(&details)).map(PyErr::from_value)
    })
    .unwrap_or_else(|error| error)
}

fn library(error: &pfaffian::Error, index: Option<usize>) -> PyErr {
    let class = match error.kind() {
        ErrorKind::NotSkew => "NotSkewError",
        ErrorKind::Inaccurate => "InaccurateError",
        ErrorKind::Singular => "SingularError",
        _ => "PfaffianError",
    };
    // The exception names the member itself, by its index in the caller's shape.
    let message = match remedy(error) {
        Some(remedy) => format!("{}; {remedy}", error.reason()),
        None => error.reason().to_owned(),
    };
    exception(class, &message, |details| {
        details.set_item("entry", error.entry())?;
        details.set_item("index", index.map(|index| (index,)))?;
        if let Some(residual) = error.residual() {
            details.set_item("residual", residual)?;
        }
        match error.value().map(|value| value.saturating_value()) {
            Some(value) if value.im == 0.0 => details.set_item("value", value.re),
            Some(value) => details.set_item("value", value),
            None => Ok(()),
        }
    })
}

/// What takes the place of the library's remedy, which is in the terms of Rust.
fn remedy(error: &pfaffian::Error) -> Option<&'static str> {
    match error.kind() {
        ErrorKind::NotSkew if error.has_remedy() => Some(ROUNDED_SKEW_REMEDY),
        ErrorKind::OutOfRange if error.reason().starts_with("the solution") => {
            Some("scale the right side")
        }
        ErrorKind::OutOfRange => {
            Some("slogpf and slogdet give the sign and logarithm at any magnitude")
        }
        _ => None,
    }
}

fn invariant(error: pfaffian_invariants::Error) -> PyErr {
    let message = error.to_string();
    let class = match error.kind() {
        InvariantKind::Callback => {
            let raised = error.into_source().and_then(|source| source.downcast().ok());
            return raised.map_or_else(|| invalid(&message), |raised| *raised);
        }
        InvariantKind::ClosedGap => "ClosedGapError",
        InvariantKind::BrokenSymmetry => "BrokenSymmetryError",
        InvariantKind::Unresolved => "UnresolvedError",
        InvariantKind::NotPlanar => return exception("NotPlanarError", &message, |_| Ok(())),
        InvariantKind::Inaccurate => {
            return exception("InaccurateError", &message, |d| {
                d.set_item("residual", error.size())
            });
        }
        _ => return exception("PfaffianError", &message, |d| d.set_item("entry", error.entry())),
    };
    let boundary = error.boundary().map(|boundary| match boundary {
        Boundary::Periodic => "periodic",
        _ => "antiperiodic",
    });
    exception(class, &message, |details| {
        let momentum = error.point().map(|point| PyTuple::new(details.py(), point)).transpose()?;
        details.set_item("entry", error.entry())?;
        details.set_item("size", error.size())?;
        details.set_item("boundary", boundary)?;
        details.set_item("momentum", momentum)
    })
}
