//! The tasks of `skew_parts` as handlers that XLA calls from compiled code, without the GIL.

mod interface;

use std::ffi::{CString, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::sync::OnceLock;

use ndarray::ArrayView3;
use pfaffian::{Complex32, Complex64, ErrorKind};
use pyo3::prelude::*;

use self::interface::{Buffer, EXECUTE_STAGE, ErrorCode, Frame, VERSIONS, element};
use crate::arrays::Number;
use crate::settings::Settings;
use crate::skew_parts::{Outputs, TASKS, Task};

type Handler = extern "C" fn(&Frame) -> *mut c_void;

/// The version that the handlers claim. Some releases of XLA take none but their own.
static VERSION: OnceLock<(c_int, c_int)> = OnceLock::new();

/// The name of each task, with a capsule for `jax.ffi.register_ffi_target`; nothing if the handlers do
/// not serve this `version` of the interface.
#[pyfunction]
pub(crate) fn xla_handlers(
    py: Python<'_>,
    version: (c_int, c_int),
) -> PyResult<Vec<(&'static str, Bound<'_, PyAny>)>> {
    if !VERSIONS.contains(&version) {
        return Ok(Vec::new());
    }
    VERSION.get_or_init(|| version);
    let handlers: [Handler; TASKS.len()] =
        [handler::<0>, handler::<1>, handler::<2>, handler::<3>, handler::<4>];
    let named = TASKS.into_iter().zip(handlers).map(|(task, handler)| {
        // SAFETY: a function needs no destructor, and JAX looks for a capsule with no name. The call
        // returns a new reference, or null with an error set.
        let capsule = unsafe {
            let new = pyo3::ffi::PyCapsule_New(handler as *mut c_void, std::ptr::null(), None);
            Bound::from_owned_ptr_or_err(py, new)
        };
        Ok((task.name, capsule?))
    });
    named.collect()
}

/// Gives null, or an error.
extern "C" fn handler<const TASK: usize>(frame: &Frame) -> *mut c_void {
    if frame.answer_query(*VERSION.get().unwrap_or(VERSIONS.end())) {
        return std::ptr::null_mut();
    }
    let (code, message) = match catch_unwind(AssertUnwindSafe(|| execute(frame, TASKS[TASK]))) {
        Ok(Some(Ok(()))) => return std::ptr::null_mut(),
        Ok(Some(Err(error))) if error.kind() == ErrorKind::TooLarge => {
            (ErrorCode::ResourceExhausted, error.to_string())
        }
        Ok(Some(Err(error))) => (ErrorCode::InvalidArgument, error.to_string()),
        Ok(None) => (
            ErrorCode::InvalidArgument,
            "the operands have the wrong types or shapes; call it through pfaffian.jax".into(),
        ),
        Err(_) => (ErrorCode::Internal, "an internal error; please report it".into()),
    };
    frame.error(code, &CString::new(format!("pfaffian: {message}")).unwrap_or_default())
}

/// `None` if the frame is not one for this task.
fn execute(frame: &Frame, task: Task) -> Option<pfaffian::Result<()>> {
    let counts = (frame.arguments.len(), frame.results.len());
    if frame.stage != EXECUTE_STAGE || counts != (1, task.result_count()) {
        return None;
    }
    match frame.arguments.buffer(0)?.element {
        element::F32 => on_floats::<f32>(frame, task, [element::F32; 2]),
        element::F64 => on_floats::<f64>(frame, task, [element::F64; 2]),
        element::COMPLEX32 => {
            on_floats::<Complex32>(frame, task, [element::COMPLEX32, element::F32])
        }
        element::COMPLEX64 => {
            on_floats::<Complex64>(frame, task, [element::COMPLEX64, element::F64])
        }
        _ => None,
    }
}

/// The codes must be those of `T` and of its parts.
fn on_floats<T: Number>(
    frame: &Frame,
    task: Task,
    [whole, part]: [c_int; 2],
) -> Option<pfaffian::Result<()>> {
    let input = frame.arguments.buffer(0)?;
    let (leading, &[rows, columns]) = input.shape().split_last_chunk()?;
    let shape = (product(leading)?, rows as usize, columns as usize);
    let result = |index: usize| frame.results.buffer(index);
    // SAFETY: the types have been checked. XLA keeps the buffers for the call, and since none is
    // declared an alias, no result overlaps another buffer.
    let (a, outputs) = unsafe {
        let outputs = Outputs {
            values: entries::<T>(result(0)?, whole)?.as_mut(),
            logarithms: if task.logarithm { entries(result(1)?, part)?.as_mut() } else { &mut [] },
            matrices: match task.derivative {
                Some(_) => entries(result(task.result_count() - 1)?, whole)?.as_mut(),
                None => &mut [],
            },
        };
        (ArrayView3::from_shape(shape, entries::<T>(input, whole)?.as_ref()).ok()?, outputs)
    };
    task.fits(shape.0, &outputs).then(|| task.run(&Settings::plain().options(), a, outputs))
}

fn product(shape: &[i64]) -> Option<usize> {
    shape.iter().try_fold(1usize, |product, &size| product.checked_mul(size.try_into().ok()?))
}

/// The contents of a buffer, if it has the element type with this code.
fn entries<E>(buffer: &Buffer, element: c_int) -> Option<NonNull<[E]>> {
    let len = product(buffer.shape())?;
    let start = if len == 0 { NonNull::dangling() } else { NonNull::new(buffer.data.cast::<E>())? };
    (buffer.element == element && start.is_aligned())
        .then(|| NonNull::slice_from_raw_parts(start, len))
}
