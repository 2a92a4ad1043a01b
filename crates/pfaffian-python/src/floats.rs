//! Floating-point matrices: one, or a stack.

use ndarray::{ArrayView2, ArrayView3, Axis, Ix2, Ix3};
use numpy::PyArray1;
use pfaffian::{Algorithm, Backend, Quantity, Scaled};
use pyo3::prelude::*;

use crate::arrays::{Number, reserve, scalar, unreadable, with_floats};
use crate::errors::{Failure, Outcome};
use crate::run::{Context, run};
use crate::settings::Settings;
use crate::task::{named, result_len};

/// The Pfaffian of one matrix, or its sign and logarithm. `None` if `a` needs preparing first.
#[pyfunction]
pub(crate) fn single<'py>(
    a: &Bound<'py, PyAny>,
    logarithm: bool,
    settings: Settings,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = a.py();
    with_floats!(a: Ix2 => of_single(py, a.as_array(), logarithm, settings)).transpose()
}

fn of_single<'py, T: Number>(
    py: Python<'py>,
    a: ArrayView2<'_, T>,
    logarithm: bool,
    settings: Settings,
) -> PyResult<Bound<'py, PyAny>> {
    let cost = nanoseconds::<T>(Quantity::Pfaffian, a.nrows(), settings);
    let value = run(py, settings, cost, |context| {
        context.options.scaled_pfaffian(&a).or_else(|error| nan_or_failure(error, settings))
    })?;
    present(py, value, logarithm)
}

/// The results for a three-dimensional array, as one flat array; or as one of signs and one of
/// logarithms.
#[pyfunction]
pub(crate) fn stack<'py>(
    #[pyo3(from_py_with = named)] task: Quantity,
    a: &Bound<'py, PyAny>,
    logarithm: bool,
    settings: Settings,
) -> PyResult<Bound<'py, PyAny>> {
    let py = a.py();
    with_floats!(a: Ix3 => of_stack(py, task, a.as_array(), logarithm, settings))
        .ok_or_else(unreadable)?
}

fn of_stack<'py, T: Number>(
    py: Python<'py>,
    task: Quantity,
    a: ArrayView3<'_, T>,
    logarithm: bool,
    settings: Settings,
) -> PyResult<Bound<'py, PyAny>> {
    let (count, n, _) = a.dim();
    let cost = count as f64 * nanoseconds::<T>(task, n, settings);
    let (values, logarithms, lost) = run(py, settings, cost, |context| {
        let (mut values, mut logarithms, mut lost) = (Vec::new(), Vec::new(), None);
        if task == Quantity::Pfaffian {
            let pfaffians = context.options.scaled_pfaffian_batch(a)?;
            reserve(&mut values, count)?;
            if logarithm {
                reserve(&mut logarithms, count)?;
                values.extend(pfaffians.iter().map(|value| value.sign()));
                logarithms.extend(pfaffians.into_iter().map(T::ln_abs));
            } else {
                values.extend(pfaffians.into_iter().map(|value| plain(value, &mut lost)));
            }
            return Ok((values, logarithms, lost));
        }
        if task == Quantity::PfaffianAdjugate
            && matches!(settings.algorithm, Algorithm::Auto | Algorithm::ParlettReid)
        {
            return Ok((adjugates(context, a, settings, &mut lost)?, logarithms, lost));
        }
        for (index, member) in a.outer_iter().enumerate().take_while(|_| !context.is_interrupted())
        {
            // That is quicker than an exponent for each entry, which is needed only to say what fails.
            if task == Quantity::Inverse
                && let Ok(inverse) = context.options.inverse(&member)
            {
                reserve(&mut values, inverse.len().saturating_mul(count - index))?;
                values.extend(inverse);
                continue;
            }
            let result = of_member(context, task, (index, member), settings)?;
            reserve(&mut values, result.len().saturating_mul(count - index))?;
            if logarithm {
                reserve(&mut logarithms, count - index)?;
                values.extend(result.iter().map(|value| value.sign()));
                logarithms.extend(result.into_iter().map(T::ln_abs));
            } else if task.is_matrix() {
                values.extend(plain_matrix(result, &mut lost));
            } else {
                values.extend(result.into_iter().map(|value| plain(value, &mut lost)));
            }
        }
        Ok((values, logarithms, lost))
    })?;
    warn_if_lost(py, lost)?;
    let values = PyArray1::from_vec(py, values).into_any();
    if logarithm {
        return Ok((values, PyArray1::from_vec(py, logarithms)).into_pyobject(py)?.into_any());
    }
    Ok(values)
}

fn of_member<T: Number>(
    context: &Context<'_>,
    task: Quantity,
    (index, member): (usize, ArrayView2<'_, T>),
    settings: Settings,
) -> Outcome<Vec<Scaled<T>>> {
    match context.options.scaled_list(member, task) {
        Ok(result) => Ok(result),
        Err(error) if settings.excuses(&error) => {
            Ok(vec![T::NAN.into(); result_len(task, member.nrows())])
        }
        Err(error) => Err(Failure::Library(error, Some(index))),
    }
}

/// The Pfaff-adjugates of a stack. One that the batch marks is computed again alone, which tells a
/// fault from a result that is only out of range.
fn adjugates<T: Number>(
    context: &Context<'_>,
    a: ArrayView3<'_, T>,
    settings: Settings,
    lost: &mut Option<Scaled<T>>,
) -> Outcome<Vec<T>> {
    let (_, matrices) = context.options.clone().nan_for_invalid(true).pfaffian_adjugate_batch(a)?;
    let (mut entries, len) = (matrices.into_raw_vec_and_offset().0, a.dim().1.pow(2).max(1));
    for index in 0..entries.len() / len {
        if entries[index * len].is_nan() && !context.is_interrupted() {
            let member = (index, a.index_axis(Axis(0), index));
            let result = of_member(context, Quantity::PfaffianAdjugate, member, settings)?;
            let places = entries[index * len..].iter_mut();
            places.zip(plain_matrix(result, lost)).for_each(|(place, entry)| *place = entry);
        }
    }
    Ok(entries)
}

/// The nearest floats. Beside the largest entry, the underflow of others is less than a rounding error.
fn plain_matrix<T: Number>(
    entries: Vec<Scaled<T>>,
    lost: &mut Option<Scaled<T>>,
) -> impl Iterator<Item = T> + use<T> {
    let nonzero = entries.iter().filter(|entry| !entry.is_zero());
    if let Some(&largest) = nonzero.max_by_key(|entry| entry.exponent()) {
        plain(largest, lost);
    }
    entries.into_iter().map(Scaled::saturating_value)
}

#[cold]
pub(crate) fn nan_or_failure<T: Number>(
    error: pfaffian::Error,
    settings: Settings,
) -> Outcome<Scaled<T>> {
    if settings.excuses(&error) { Ok(T::NAN.into()) } else { Err(error.into()) }
}

/// A NumPy scalar, or two of them for a sign and a logarithm.
#[inline]
pub(crate) fn present<T: Number>(
    py: Python<'_>,
    value: Scaled<T>,
    logarithm: bool,
) -> PyResult<Bound<'_, PyAny>> {
    if logarithm {
        let pair = (scalar(py, value.sign())?, scalar(py, T::ln_abs(value))?);
        return Ok(pair.into_pyobject(py)?.into_any());
    }
    let mut lost = None;
    let value = plain(value, &mut lost);
    warn_if_lost(py, lost)?;
    scalar(py, value)
}

/// The nearest float. The first value that is out of range is kept in `lost`.
#[inline]
fn plain<T: Number>(value: Scaled<T>, lost: &mut Option<Scaled<T>>) -> T {
    if lost.is_none() {
        match value.value() {
            Ok(value) => return value,
            // The NaN that marks a bad matrix was asked for.
            Err(_) if value.ln_abs().is_nan() => {}
            Err(_) => *lost = Some(value),
        }
    }
    value.saturating_value()
}

#[inline]
fn warn_if_lost<T: Number>(py: Python<'_>, lost: Option<Scaled<T>>) -> PyResult<()> {
    if let Some(value) = lost {
        let arguments = (format!("{value:.3}"), T::get_dtype(py));
        py.import("pfaffian._errors")?.call_method1("warn_out_of_range", arguments)?;
    }
    Ok(())
}

/// The time for one matrix, to within an order of magnitude.
#[inline]
pub(crate) fn nanoseconds<T>(task: Quantity, n: usize, settings: Settings) -> f64 {
    if settings.precision.is_some() {
        return f64::INFINITY;
    }
    let (n, width) = (n as f64, (size_of::<T>() as f64 / 8.0).powi(2));
    let passes = match (settings.algorithm, task) {
        (Algorithm::Auto | Algorithm::ParlettReid, Quantity::Pfaffian) => 1.0,
        (Algorithm::FaddeevLeverrier | Algorithm::PreparataSarwate | Algorithm::Berkowitz, _) => {
            20.0 + 3.0 * n
        }
        _ => 20.0,
    };
    let slowness = if settings.backend == Backend::Naive { 100.0 } else { 1.0 };
    0.015 * (n + 12.0).powi(3) * width * passes * slowness
}
