//! Python objects as the elements of a ring.
//!
//! The work stays on the calling thread, which holds the GIL. A ring's methods cannot fail, so an
//! exception unwinds through the algorithm to [`attempt`].

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use pfaffian::Options;
use pfaffian::Quantity;
use pfaffian::ring::Ring;
use pfaffian_invariants::geometry::EvenExterior;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

use crate::errors::{Failure, Outcome};
use crate::settings::Settings;
use crate::task::{named, square};

/// The integers 0 and ±1 never reach the objects' operators if that can be avoided, so that a class
/// need not mix with `int`.
#[derive(Clone)]
pub(crate) enum Element {
    Zero,
    One,
    MinusOne,
    Object(Arc<Py<PyAny>>),
}

impl Element {
    fn new(object: Bound<'_, PyAny>) -> Self {
        match object.cast_exact::<pyo3::types::PyInt>().ok().and_then(|k| k.extract::<i8>().ok()) {
            Some(0) => Self::Zero,
            Some(1) => Self::One,
            Some(-1) => Self::MinusOne,
            _ => Self::Object(Arc::new(object.unbind())),
        }
    }
}

impl<'py> IntoPyObject<'py> for &Element {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Self::Error> {
        let integer: i8 = match self {
            Element::Zero => 0,
            Element::One => 1,
            Element::MinusOne => -1,
            Element::Object(object) => return Ok(object.bind(py).clone()),
        };
        Ok(integer.into_pyobject(py)?.into_any())
    }
}

/// The functions of a `pfaffian._domains.objects.Operations`.
#[derive(FromPyObject)]
pub(crate) struct Objects {
    add: Py<PyAny>,
    multiply: Py<PyAny>,
    negate: Py<PyAny>,
    /// Without it, only the integer 0 counts as zero.
    is_zero: Option<Py<PyAny>>,
    divide_by_integer: Option<Py<PyAny>>,
    invert: Option<Py<PyAny>>,
}

/// The payload of an unwinding that an exception began.
struct Raised(PyErr);

fn attempt<T>(settings: Settings, work: impl FnOnce(&Options) -> Outcome<T>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(|| work(&settings.options().threads(1)))) {
        Ok(outcome) => Ok(outcome?),
        Err(payload) => match payload.downcast::<Raised>() {
            Ok(raised) => Err(raised.0),
            Err(panic) => resume_unwind(panic),
        },
    }
}

fn call<T>(
    function: &Py<PyAny>,
    arguments: impl for<'py> PyCallArgs<'py>,
    read: fn(Bound<'_, PyAny>) -> PyResult<T>,
) -> T {
    Python::attach(|py| {
        // Operators that are written in C do not look for Ctrl-C themselves.
        py.check_signals()?;
        read(function.bind(py).call1(arguments)?)
    })
    .unwrap_or_else(|error| resume_unwind(Box::new(Raised(error))))
}

fn evaluate(function: &Py<PyAny>, arguments: impl for<'py> PyCallArgs<'py>) -> Element {
    call(function, arguments, |result| Ok(Element::new(result)))
}

impl Ring for Objects {
    type Element = Element;

    fn zero(&self) -> Element {
        Element::Zero
    }

    fn one(&self) -> Element {
        Element::One
    }

    fn is_zero(&self, a: &Element) -> bool {
        match (a, &self.is_zero) {
            (Element::Zero, _) => true,
            (Element::Object(_), Some(is_zero)) => call(is_zero, (a,), |answer| answer.is_truthy()),
            _ => false,
        }
    }

    fn add(&self, a: &Element, b: &Element) -> Element {
        match (a, b) {
            (Element::Zero, other) | (other, Element::Zero) => other.clone(),
            _ => evaluate(&self.add, (a, b)),
        }
    }

    fn neg(&self, a: &Element) -> Element {
        match a {
            Element::Zero => Element::Zero,
            Element::One => Element::MinusOne,
            Element::MinusOne => Element::One,
            Element::Object(_) => evaluate(&self.negate, (a,)),
        }
    }

    fn mul(&self, a: &Element, b: &Element) -> Element {
        match (a, b) {
            (Element::Zero, _) | (_, Element::Zero) => Element::Zero,
            (Element::One, other) | (other, Element::One) => other.clone(),
            (Element::MinusOne, other) | (other, Element::MinusOne) => self.neg(other),
            _ => evaluate(&self.multiply, (a, b)),
        }
    }

    fn divide_by_integer(&self, a: &Element, k: u64) -> Option<Element> {
        let divide = self.divide_by_integer.as_ref()?;
        Some(if k == 1 || matches!(a, Element::Zero) {
            a.clone()
        } else {
            evaluate(divide, (a, k))
        })
    }

    fn is_field(&self) -> bool {
        self.invert.is_some()
    }

    fn invert(&self, a: &Element) -> Option<Element> {
        Some(evaluate(self.invert.as_ref()?, (a,)))
    }
}

/// The result, as a flat list, for the matrix with these entries by rows.
#[pyfunction]
pub(crate) fn objects<'py>(
    py: Python<'py>,
    #[pyo3(from_py_with = named)] task: Quantity,
    entries: Vec<Bound<'py, PyAny>>,
    ring: Objects,
    settings: Settings,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let a = square(entries.into_iter().map(Element::new).collect())?;
    let result = attempt(settings, |options| Ok(options.list_in(&ring, a.view(), task)?))?;
    result.iter().map(|element| Ok(element.into_pyobject(py)?)).collect()
}

/// The coefficient of the volume form in the Pfaffian of an n×n matrix of 2-forms on n coordinates.
/// An entry is a list of terms `((k, l), coefficient)`.
#[pyfunction]
pub(crate) fn pfaffian_of_forms<'py>(
    py: Python<'py>,
    entries: Vec<Vec<([usize; 2], Bound<'py, PyAny>)>>,
    ring: Objects,
    settings: Settings,
) -> PyResult<Bound<'py, PyAny>> {
    let forms = EvenExterior::new(ring, entries.len().isqrt()).map_err(Failure::from)?;
    let form = |terms: Vec<([usize; 2], Bound<'_, PyAny>)>| {
        terms.into_iter().try_fold(forms.zero(), |sum, (indices, coefficient)| {
            Ok(forms.add(&sum, &forms.term(&indices, Element::new(coefficient))?))
        })
    };
    let top = attempt(settings, |options| {
        let a = square(entries.into_iter().map(form).collect::<Outcome<_>>()?)?;
        Ok(forms.top_coefficient(&options.pfaffian_in(&forms, &a)?))
    })?;
    Ok((&top).into_pyobject(py)?)
}
