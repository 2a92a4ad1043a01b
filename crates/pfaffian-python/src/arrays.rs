//! NumPy arrays and scalars of the four float types.

use ndarray::{Dimension, Ix1};
use numpy::prelude::*;
use numpy::{Element, PY_ARRAY_API, PyArray, PyReadonlyArray, PyReadonlyArray1, PyUntypedArray};
use pfaffian::{Complex32, Complex64, Float, Scaled};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::errors::invalid;

/// A float type that both the library and NumPy have.
pub(crate) trait Number: Float + Element {
    /// The type of a logarithm.
    type Part: Element + Copy + Send;

    /// What marks the result of a bad matrix.
    const NAN: Self;

    fn ln_abs(value: Scaled<Self>) -> Self::Part;
}

macro_rules! numbers {
    ($($type:ty: $part:ty = $nan:expr),*) => {$(
        impl Number for $type {
            type Part = $part;

            const NAN: Self = $nan;

            fn ln_abs(value: Scaled<Self>) -> $part {
                value.ln_abs() as $part
            }
        }
    )*};
}

numbers!(
    f32: f32 = f32::NAN,
    f64: f64 = f64::NAN,
    Complex32: f32 = Complex32::new(f32::NAN, f32::NAN),
    Complex64: f64 = Complex64::new(f64::NAN, f64::NAN)
);

/// Evaluates to `Some($body)` with `$a` borrowed as an array of its own float type and dimension
/// `$dimension`, or to `None` if it cannot be read in place as one.
macro_rules! with_floats {
    ($a:ident: $dimension:ty => $body:expr) => {
        $crate::arrays::with_floats!(
            $a: $dimension => $body; f64, pfaffian::Complex64, f32, pfaffian::Complex32
        )
    };
    ($a:ident: $dimension:ty => $body:expr; $($type:ty),*) => {
        $(if let Some($a) = $crate::arrays::borrow::<$type, $dimension>($a) {
            Some($body)
        } else)* {
            None
        }
    };
}
pub(crate) use with_floats;

/// The array, if it has this type and dimension, and a view can step through it.
#[inline]
pub(crate) fn borrow<'py, T: Element, D: Dimension>(
    a: &Bound<'py, PyAny>,
) -> Option<PyReadonlyArray<'py, T, D>> {
    let untyped = a.cast::<PyUntypedArray>().ok()?;
    // A field of a structured array can be aligned and yet lie a fraction of an element apart.
    let is_whole = |stride: &isize| stride.unsigned_abs().is_multiple_of(size_of::<T>());
    if !(untyped.is_aligned() && untyped.strides().iter().all(is_whole)) {
        return None;
    }
    a.cast::<PyArray<T, D>>().ok()?.try_readonly().ok()
}

/// As [`borrow`], for an array that the Python side has prepared.
pub(crate) fn prepared<'py, T: Element, D: Dimension>(
    a: &Bound<'py, PyAny>,
) -> PyResult<PyReadonlyArray<'py, T, D>> {
    borrow(a).ok_or_else(unreadable)
}

pub(crate) fn unreadable() -> PyErr {
    invalid("the array has another type or dimension than was expected, or is being written to")
}

/// A NumPy scalar, such as a `numpy.float32`.
#[inline]
pub(crate) fn scalar<T: Element + Copy>(
    py: Python<'_>,
    mut value: T,
) -> PyResult<Bound<'_, PyAny>> {
    let dtype = T::get_dtype(py);
    // SAFETY: the data has the type that `dtype` describes. NumPy copies it, steals no reference,
    // needs no base for a numeric type, and returns a new reference or null with an error set.
    unsafe {
        let (data, base) = ((&raw mut value).cast(), std::ptr::null_mut());
        let scalar = PY_ARRAY_API.PyArray_Scalar(py, data, dtype.as_dtype_ptr(), base);
        Bound::from_owned_ptr_or_err(py, scalar)
    }
}

/// Makes room for `more` elements, or fails with `MemoryError`.
pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> PyResult<()> {
    let message = "there is not enough memory for the computation";
    vector.try_reserve_exact(more).map_err(|_| PyMemoryError::new_err(message))
}

/// The rows, columns and values of a sparse matrix.
pub(crate) type Coordinates<'py> = (Bound<'py, PyAny>, Bound<'py, PyAny>, Bound<'py, PyAny>);

/// The library's form of a sparse matrix, from indices that are both of 32 bits or both of 64.
pub(crate) fn triples<T: Element + Copy>(
    entries: &Coordinates<'_>,
) -> PyResult<Vec<(usize, usize, T)>> {
    match borrow::<i32, Ix1>(&entries.0) {
        Some(_) => triples_from::<i32, T>(entries),
        None => triples_from::<i64, T>(entries),
    }
}

fn triples_from<I: Element + Copy + Into<i64>, T: Element + Copy>(
    (rows, columns, values): &Coordinates<'_>,
) -> PyResult<Vec<(usize, usize, T)>> {
    let rows: PyReadonlyArray1<'_, I> = prepared(rows)?;
    let columns: PyReadonlyArray1<'_, I> = prepared(columns)?;
    let values: PyReadonlyArray1<'_, T> = prepared(values)?;
    let mut triples = Vec::new();
    reserve(&mut triples, values.len())?;
    // The library refuses an index outside the matrix.
    let index = |i: I| usize::try_from(i.into()).unwrap_or(usize::MAX);
    let places = rows.as_array().into_iter().zip(columns.as_array());
    triples.extend(places.zip(values.as_array()).map(|((&i, &j), &x)| (index(i), index(j), x)));
    Ok(triples)
}
