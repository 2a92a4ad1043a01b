//! Pfaffians with a proved bound.

use ndarray::Ix2;
use pfaffian::num_complex::Complex;
use pfaffian::{BigRational, Certified, Complex64, Float};
use pyo3::prelude::*;

use crate::arrays::{unreadable, with_floats};
use crate::errors::Failure;
use crate::run::run;
use crate::settings::Settings;

/// The two parts of the sign, the logarithm and the bound.
type Proved = ((f64, f64), f64, f64);

fn parts<T: Float>(found: Certified<T>) -> Proved {
    let Complex64 { re, im } = found.sign().to_c64();
    ((re, im), found.ln_abs(), found.relative_error())
}

#[pyfunction]
pub(crate) fn certified(
    a: &Bound<'_, PyAny>,
    tolerance: f64,
    settings: Settings,
) -> PyResult<Proved> {
    let py = a.py();
    with_floats!(a: Ix2 => {
        let a = a.as_array();
        // It may come to exact arithmetic.
        let nanoseconds = 10.0 * (a.nrows() as f64 + 8.0).powi(4);
        parts(run(py, settings, nanoseconds, |context| Ok(context.options.certified_pfaffian(&a, tolerance)?))?)
    })
    .ok_or_else(unreadable)
}

/// The proved result for a value that is known exactly.
#[pyfunction]
pub(crate) fn certified_exact(
    re: BigRational,
    im: BigRational,
    tolerance: f64,
) -> PyResult<Proved> {
    Ok(parts(Certified::of_exact(&Complex::new(re, im), tolerance).map_err(Failure::from)?))
}
