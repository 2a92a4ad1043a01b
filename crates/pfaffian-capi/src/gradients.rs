//! What the two batches of gradients have in common.

use std::ffi::c_int;

use pfaffian::ndarray::{Array3, ArrayView3};
use pfaffian::{Float, Options, Scaled};

use crate::arguments::{Matrix, size};
use crate::options::{pfaffian_options, reading, wants_nan};
use crate::output::Values;
use crate::status::guard;

type Routine<T> = fn(&Options, ArrayView3<'_, T>) -> pfaffian::Result<(Vec<Scaled<T>>, Array3<T>)>;
/// The first of some matrices, its leading dimension, and the distance to the next.
type Stack<P> = (P, i64, i64);

/// The arguments are those of `pfaffian_adjugate_batch`, whose output has this `name`.
pub(crate) unsafe fn write<T: Float>(
    (routine, name): (Routine<T>, &str),
    [layout, triangle]: [c_int; 2],
    [count, n]: [i64; 2],
    (a, lda, stride): Stack<*const T>,
    (matrices, ldp, stride_p): Stack<*mut T>,
    (value, exponent): (*mut T, *mut i64),
    handle: *const pfaffian_options,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let (options, count) = (reading(handle, triangle)?, size("count", count)?);
        // An empty batch has no first matrix to point to.
        let n = if count == 0 { n.min(0) } else { n };
        let first = Matrix::square("a", layout, n, a, lda)?;
        let output = Matrix::square(name, layout, n, matrices, ldp)?;
        let values = Values::new(value, exponent, count)?;
        if count == 0 {
            return Ok(());
        }
        let apart = output.distance([name, "stride_p"], count, stride_p)?;
        let (mut pfaffians, results) = routine(options, first.stack(count, stride)?)?;
        if wants_nan(handle) {
            values.mark_out_of_range(&mut pfaffians);
        }
        values.write(&pfaffians)?;
        for (k, result) in results.outer_iter().enumerate() {
            Matrix::square(name, layout, n, matrices.wrapping_add(k * apart), ldp)?.assign(result);
        }
        Ok(())
    })
}
