//! Factorizations and tridiagonal forms, for whichever float type the matrix has.

use ndarray::{ArrayView2, Ix1, Ix2, aview1};
use numpy::{PyArray1, PyArray2, PyReadonlyArray1};
use pfaffian::{Factorization, Options, Quantity, Scaled, SparseFactorization};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::{Coordinates, Number, prepared, triples, unreadable, with_floats};
use crate::errors::{Failure, invalid, singular};
use crate::floats::{nanoseconds, present};
use crate::run::run;
use crate::settings::Settings;
use crate::sparse;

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

/// A sparse matrix and what its elimination has left.
#[allow(clippy::large_enum_variant, reason = "there is one for each Python object")]
enum Sparse<T: Number> {
    Regular(SparseFactorization<T>, Settings),
    /// It is singular in double precision, though its Pfaffian may be not quite zero.
    Singular(Scaled<T>),
}

impl<T: Number> Sparse<T> {
    fn new(
        n: usize,
        entries: &Coordinates<'_>,
        values: &PyReadonlyArray1<'_, T>,
        settings: Settings,
    ) -> PyResult<Self> {
        let entries = triples::<T>(entries)?;
        run(values.py(), settings, sparse::cost(n, &entries, settings), |context| {
            Ok(match context.options.factorize_sparse(n, &entries)? {
                Some(factors) => Self::Regular(factors, settings),
                None => Self::Singular(context.options.scaled_pfaffian_sparse(n, &entries)?),
            })
        })
    }
}

impl<T: Number> Typed for Sparse<T> {
    fn slogpf<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let pfaffian = match self {
            Self::Regular(factors, settings) => run(py, *settings, f64::INFINITY, |context| {
                Ok(factors.with_options(context.options.clone()).scaled_pfaffian()?)
            })?,
            Self::Singular(pfaffian) => *pfaffian,
        };
        present(py, pfaffian, true)
    }

    fn solve<'py>(&self, b: &Object<'py>) -> PyResult<Object<'py>> {
        let Self::Regular(factors, _) = self else {
            return Err(singular("the skew matrix is singular in double precision"));
        };
        let (py, borrowed) = (b.py(), prepared::<T, Ix2>(b)?);
        let mut x = borrowed.as_array().to_owned();
        let solve_each = || {
            x.columns_mut().into_iter().try_for_each(|mut column| {
                let mut own = column.to_vec();
                factors.solve(&mut own).map(|()| column.assign(&aview1(&own)))
            })
        };
        py.detach(solve_each).map_err(Failure::from)?;
        Ok(PyArray2::from_owned_array(py, x).into_any())
    }

    fn inverse<'py>(&self, _: Python<'py>) -> PyResult<Object<'py>> {
        Err(invalid("an inverse is dense, so it needs the factors of the dense matrix"))
    }

    fn condition_estimate(&self) -> f64 {
        match self {
            Self::Regular(factors, _) => factors.condition_estimate(),
            Self::Singular(_) => f64::INFINITY,
        }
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

    #[staticmethod]
    fn of_sparse(n: usize, entries: Coordinates<'_>, settings: Settings) -> PyResult<Self> {
        let values = &entries.2;
        with_floats!(values: Ix1 => Self(Box::new(Sparse::new(n, &entries, &values, settings)?)))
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
