//! The Pfaffians of (A − Aᵀ)/2 and their derivatives, for frameworks of automatic differentiation.
//!
//! Those move each entry on its own, and cannot take an error for one member from compiled code.

use ndarray::{ArrayView2, ArrayView3};

use super::gradients::Job;
use super::share::{Part, among_threads, size_of_members};
use super::{fits_lanes, write_pfaffians};
use crate::api::{Float, Options};
use crate::base::{
    CONTIGUOUS, Complex64, Error, Number, Result, Scaled, Triangle, Widen, Workspace, workspace,
};
use crate::dense::interleaved;
use crate::dense::ldl::Derivative;

/// Rows that are read together, so that both triangles are read by whole cache lines.
const STRIP: usize = 16;

impl Options {
    /// The Pfaffians of the members' skew parts. A `derivative` of each goes into `matrices` by rows,
    /// as the nearest floats. A bad member gives NaN, and so does the inverse of a singular one.
    #[doc(hidden)]
    pub fn of_skew_parts<T: Float>(
        &self,
        batch: ArrayView3<'_, T>,
        derivative: Option<Derivative>,
        matrices: &mut [T],
    ) -> Result<Vec<Scaled<T>>> {
        T::skew_parts(self, batch, derivative, matrices)
    }
}

pub(in crate::api) fn of_skew_parts<T: Widen>(
    options: &Options,
    batch: ArrayView3<'_, T>,
    derivative: Option<Derivative>,
    matrices: &mut [T],
) -> Result<Vec<Scaled<T>>> {
    let options = options.clone().trust(Triangle::Upper).nan_for_invalid(true);
    let n = size_of_members(&options, batch)?;
    let len = derivative.map_or(0, |derivative| derivative.rows(n) * n);
    if batch.dim().0.checked_mul(len) != Some(matrices.len()) {
        return Err(Error::invalid(format!("each member needs room for {len} derivatives")));
    }
    let job = derivative.map(|derivative| Job { derivative, saturates: true });
    let in_lanes = match job {
        Some(job) => job.in_lanes(&options, n),
        None => fits_lanes(&options, n, interleaved::SIZES),
    };
    let task = |options: &Options, part: Part<'_, T>, memory: &mut Workspace| {
        let Part { members, first, pfaffians, matrices } = part;
        let mut buffer = std::mem::take(&mut memory.members);
        let copies = workspace::borrow(&mut buffer, members.len())?;
        for (a, copy) in members.outer_iter().zip(copies.chunks_exact_mut((n * n).max(1))) {
            write_skew_part(a, copy);
        }
        let copies = ArrayView3::from_shape(members.dim(), copies).expect(CONTIGUOUS);
        let part = Part { members: copies.permuted_axes([0, 2, 1]), first, pfaffians, matrices };
        match job {
            Some(job) => job.run(options, part, memory)?,
            None => write_pfaffians(options, part, memory)?,
        }
        memory.members = buffer;
        // An elimination does not read the diagonal.
        for (k, a) in members.outer_iter().enumerate() {
            if !(0..n).all(|i| a[[i, i]].is_finite()) {
                let nan = T::from_c64(Complex64::new(f64::NAN, f64::NAN));
                pfaffians[k] = nan.into();
                matrices[k * len..][..len].fill(nan);
            }
        }
        Ok(())
    };
    among_threads(&options, batch, matrices, in_lanes, &task)
}

/// Writes the strict upper triangle by columns. A skew matrix stays exactly as it is.
fn write_skew_part<T: Number>(a: ArrayView2<'_, T>, columns: &mut [T]) {
    let n = a.nrows();
    assert!(a.ncols() == n);
    let half = |a: T| T::from_c64(a.to_c64() * 0.5);
    for top in (0..n).step_by(STRIP) {
        for j in top + 1..n {
            for (i, entry) in (top..).zip(&mut columns[j * n + top..j * n + j.min(top + STRIP)]) {
                // SAFETY: i < j < n.
                let (upper, lower) = unsafe { (*a.uget([i, j]), *a.uget([j, i])) };
                // Halving first would round a subnormal number, and halving last may overflow.
                let twice = upper - lower;
                *entry = if twice.is_finite() { half(twice) } else { half(upper) - half(lower) };
            }
        }
    }
}
