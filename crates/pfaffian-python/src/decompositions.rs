//! Factorizations and tridiagonal forms, for whichever float type the matrix has.

use ndarray::{ArrayView2, Ix2};
use numpy::{PyArray1, PyArray2};
use pfaffian::{Factorization, Options, Quantity};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::{Number, prepared, unreadable, with_floats};
use crate::errors::Failure;
use crate::floats::{nanoseconds, present};
use crate::run::run;
use crate::settings::Settings;

type Object<'py> = Bound<'py, PyAny>;

/// For work that takes about as long as an inverse.
fn decompose<T: Number, V: Send>(
    py: Python<'_>,
    a: ArrayView2<'_, T>,
    settings: Settings,
    work: impl FnOnce(&Options, ArrayView2<'_, T>) -> pfaffian::Result<V> + Send,
) -> PyResult<V> {
    let cost = nanoseconds::<T>(Quantity::Inverse, a.nrows(), settings);
    run(py, settings, cost, |context| Ok(work(&context.options, a)?))
}

#[pyfunction]
pub(crate) fn ltl<'py>(a: &Object<'py>, settings: Settings) -> PyResult<Object<'py>> {
    let py = a.py();
    with_floats!(a: Ix2 => {
        let form = decompose(py, a.as_array(), settings, |options, a| options.ltl(&a))?;
        let order = PyArray1::from_iter(py, form.order.into_iter().map(|row| row as isize));
        let [t, l] = [form.t, form.l].map(|matrix| PyArray2::from_owned_array(py, matrix));
        (t, l, order).into_bound_py_any(py)?
    })
    .ok_or_else(unreadable)
}

#[pyfunction]
pub(crate) fn tridiagonalize<'py>(a: &Object<'py>, settings: Settings) -> PyResult<Object<'py>> {
    let py = a.py();
    with_floats!(a: Ix2 => {
        let form = decompose(py, a.as_array(), settings, |options, a| options.tridiagonalize(&a))?;
        let [t, q] = [form.t, form.q].map(|matrix| PyArray2::from_owned_array(py, matrix));
        (t, q).into_bound_py_any(py)?
    })
    .ok_or_else(unreadable)
}

#[pyfunction]
pub(crate) fn canonical_form<'py>(a: &Object<'py>, settings: Settings) -> PyResult<Object<'py>> {
    let py = a.py();
    with_floats!(a: Ix2 => {
        let form = decompose(py, a.as_array(), settings, |options, a| options.canonical_form(&a))?;
        let values = PyArray1::from_vec(py, form.values);
        (values, PyArray2::from_owned_array(py, form.q)).into_bound_py_any(py)?
    })
    .ok_or_else(unreadable)
}

/// A factorization of any float type.
trait Typed: Send + Sync {
    fn slogpf<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
    fn solve<'py>(&self, b: &Object<'py>) -> PyResult<Object<'py>>;
    fn inverse<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
    fn condition_estimate(&self) -> f64;
}

impl<T: Number> Typed for Factorization<T> {
    fn slogpf<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        present(py, self.scaled_pfaffian(), true)
    }

    fn solve<'py>(&self, b: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, borrowed) = (b.py(), prepared::<T, Ix2>(b)?);
        let b = borrowed.as_array();
        let x = py.detach(|| self.solve(&b)).map_err(Failure::from)?;
        Ok(PyArray2::from_owned_array(py, x).into_any())
    }

    fn inverse<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let inverse = py.detach(|| self.inverse()).map_err(Failure::from)?;
        Ok(PyArray2::from_owned_array(py, inverse).into_any())
    }

    fn condition_estimate(&self) -> f64 {
        self.condition_estimate()
    }
}

/// The state of a `pfaffian.Factorization`. A right side must have the type of the matrix.
#[pyclass(frozen, module = "pfaffian._native")]
pub(crate) struct Factors(Box<dyn Typed>);

#[pymethods]
impl Factors {
    #[new]
    fn new(a: &Object<'_>, settings: Settings) -> PyResult<Self> {
        let py = a.py();
        with_floats!(a: Ix2 => {
            Self(Box::new(decompose(py, a.as_array(), settings, |options, a| options.factorize(&a))?))
        })
        .ok_or_else(unreadable)
    }

    fn slogpf<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.0.slogpf(py)
    }

    fn solve<'py>(&self, b: &Object<'py>) -> PyResult<Object<'py>> {
        self.0.solve(b)
    }

    fn inverse<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.0.inverse(py)
    }

    fn condition_estimate(&self, py: Python<'_>) -> f64 {
        py.detach(|| self.0.condition_estimate())
    }
}
