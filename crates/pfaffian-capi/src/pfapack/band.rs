//! `xSKBTRD`. The full form is a partial one too, so both modes give it.

use std::ffi::c_int;

use pfaffian::ndarray::ArrayViewMut2;
use pfaffian::{Float, Triangle};

use super::checks::{Basis, at};
use super::factors::check_range;
use super::info::{Checked, decompose};
use super::nan;
use crate::arguments::{Matrix, PFAFFIAN_COLUMN_MAJOR};
use crate::options::DEFAULTS;

pub(super) struct Band<'a, T> {
    ab: ArrayViewMut2<'a, T>,
    /// The position of `ab` among the arguments.
    position: c_int,
    triangle: Triangle,
    basis: Basis,
    q: Option<ArrayViewMut2<'a, T>>,
}

impl<T: Float> Band<'_, T> {
    pub(super) unsafe fn new(
        position: c_int,
        n: i64,
        kd: i64,
        (ab, leading): (*mut T, i64),
        triangle: Triangle,
    ) -> Checked<Self> {
        let shape = (kd as usize + 1, n as usize);
        // SAFETY: the caller's promise.
        let ab = unsafe {
            at(position, Matrix::new("AB", PFAFFIAN_COLUMN_MAJOR, shape, ab, leading).ok())?
                .into_view_mut()
        };
        Ok(Self { ab, position, triangle, basis: Basis::Unwanted, q: None })
    }

    /// Q is not looked at if it is unwanted.
    pub(super) unsafe fn with_basis(
        self,
        position: c_int,
        basis: Basis,
        (q, leading): (*mut T, i64),
    ) -> Checked<Self> {
        if basis == Basis::Unwanted {
            return Ok(self);
        }
        let n = self.ab.ncols() as i64;
        // SAFETY: the caller's promise.
        let q = unsafe {
            at(position, Matrix::square("Q", PFAFFIAN_COLUMN_MAJOR, n, q, leading).ok())?
                .into_view_mut()
        };
        Ok(Self { basis, q: Some(q), ..self })
    }

    /// Puts T beside the band's diagonal and in `e`, and det Q in `determinant`. Either may be empty.
    pub(super) fn tridiagonalize(
        mut self,
        e: &mut [T::Real],
        determinant: &mut [T],
    ) -> Checked<c_int> {
        if let (Basis::Formed, Some(q)) = (self.basis, &mut self.q) {
            q.fill(T::zero());
            q.diag_mut().fill(T::one());
        }
        let mut form = (Vec::new(), nan());
        let outcome = decompose(self.position, || {
            let (ab, q) = (self.ab.view(), self.q.as_mut().map(|q| q.view_mut()));
            let found = DEFAULTS.reading(None).tridiagonalize_band(ab, self.triangle, q)?;
            check_range(found.0.iter().copied()).map(|()| form = found)
        });
        if let (Err(_), Some(q)) = (outcome, &mut self.q) {
            q.fill(nan());
        }
        let entry = |k: usize| form.0.get(k).copied().unwrap_or_else(nan);
        (0..).zip(e).for_each(|(k, target)| *target = entry(k).re());
        determinant.fill(form.1);
        let (kd, n) = (self.ab.nrows() - 1, self.ab.ncols());
        for j in (1..n).filter(|_| kd > 0) {
            let place = if self.triangle == Triangle::Upper { [kd - 1, j] } else { [1, j - 1] };
            self.ab[place] = entry(j - 1);
        }
        outcome.map(|()| 0)
    }
}
