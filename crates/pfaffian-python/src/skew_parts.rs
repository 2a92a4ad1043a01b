//! What `pfaffian.jax` and `pfaffian.torch` compute, into memory that they provide.

use ndarray::{ArrayView3, Ix1, Ix3};
use numpy::PyArray1;
use numpy::prelude::*;
use pfaffian::{Derivative, Options, Quantity, float_environment};
use pyo3::prelude::*;

use crate::arrays::{Number, unreadable, with_floats};
use crate::errors::invalid;
use crate::floats::nanoseconds;
use crate::run::run;
use crate::settings::Settings;

/// The results are the values or the signs, then any logarithms, then any matrices.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub name: &'static str,
    pub logarithm: bool,
    pub derivative: Option<Derivative>,
}

pub(crate) const TASKS: [Task; 5] = [
    Task { name: "pfaffian", logarithm: false, derivative: None },
    Task { name: "slogpf", logarithm: true, derivative: None },
    Task { name: "adjugate", logarithm: false, derivative: Some(Derivative::Adjugate) },
    Task { name: "inverse", logarithm: true, derivative: Some(Derivative::Inverse) },
    Task { name: "second", logarithm: false, derivative: Some(Derivative::Second) },
];

/// Room for the results; none for those that the task does not give.
pub(crate) struct Outputs<'a, T: Number> {
    pub values: &'a mut [T],
    pub logarithms: &'a mut [T::Part],
    pub matrices: &'a mut [T],
}

impl Task {
    pub(crate) fn result_count(self) -> usize {
        1 + usize::from(self.logarithm) + usize::from(self.derivative.is_some())
    }

    /// Whether there is a value, and any logarithm, for each of so many members.
    pub(crate) fn fits<T: Number>(self, count: usize, outputs: &Outputs<'_, T>) -> bool {
        outputs.values.len() == count
            && outputs.logarithms.len() == count * usize::from(self.logarithm)
    }

    pub(crate) fn run<T: Number>(
        self,
        options: &Options,
        a: ArrayView3<'_, T>,
        Outputs { values, logarithms, matrices }: Outputs<'_, T>,
    ) -> pfaffian::Result<()> {
        // XLA's threads flush subnormal numbers to zero, and PyTorch's may.
        float_environment::with_default(|| {
            let pfaffians = options.of_skew_parts(a, self.derivative, matrices)?;
            for (value, pfaffian) in values.iter_mut().zip(&pfaffians) {
                *value = if self.logarithm { pfaffian.sign() } else { pfaffian.saturating_value() };
            }
            for (logarithm, pfaffian) in logarithms.iter_mut().zip(pfaffians) {
                *logarithm = T::ln_abs(pfaffian);
            }
            Ok(())
        })
    }
}

/// Runs a task on a three-dimensional array, into flat arrays.
#[pyfunction]
pub(crate) fn of_skew_parts<'py>(
    task: &str,
    a: &Bound<'py, PyAny>,
    outputs: Vec<Bound<'py, PyAny>>,
) -> PyResult<()> {
    let is_meant = |known: &Task| known.name == task && known.result_count() == outputs.len();
    let Some(task) = TASKS.into_iter().find(is_meant) else {
        return Err(invalid(&format!("there is no task `{task}` with {} results", outputs.len())));
    };
    let py = a.py();
    with_floats!(a: Ix3 => into_arrays(py, task, a.as_array(), &outputs)).ok_or_else(unreadable)?
}

fn into_arrays<T: Number>(
    py: Python<'_>,
    task: Task,
    a: ArrayView3<'_, T>,
    arrays: &[Bound<'_, PyAny>],
) -> PyResult<()> {
    let mut values = writable(&arrays[0])?;
    let mut logarithms = task.logarithm.then(|| writable(&arrays[1])).transpose()?;
    let mut matrices = task.derivative.map(|_| writable(&arrays[arrays.len() - 1])).transpose()?;
    let outputs = Outputs {
        values: values.as_slice_mut()?,
        logarithms: logarithms.as_mut().map_or(Ok(&mut [][..]), |array| array.as_slice_mut())?,
        matrices: matrices.as_mut().map_or(Ok(&mut [][..]), |array| array.as_slice_mut())?,
    };
    let ((count, n, _), settings) = (a.dim(), Settings::plain());
    if !task.fits(count, &outputs) {
        return Err(unreadable());
    }
    let quantity = task.derivative.map_or(Quantity::Pfaffian, |_| Quantity::PfaffianAdjugate);
    let cost = count as f64 * nanoseconds::<T>(quantity, n, settings);
    run(py, settings, cost, |context| Ok(task.run(&context.options, a, outputs)?))
}

fn writable<'py, E: numpy::Element>(
    array: &Bound<'py, PyAny>,
) -> PyResult<numpy::PyReadwriteArray<'py, E, Ix1>> {
    array.cast::<PyArray1<E>>()?.try_readwrite().map_err(|_| unreadable())
}
