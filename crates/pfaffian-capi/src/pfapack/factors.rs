//! `xSKTRF` and `xSKTRD`, which serve for their unblocked twins `xSKTF2` and `xSKTD2` too.

use std::ffi::c_int;

use pfaffian::ndarray::ArrayViewMut2;
use pfaffian::{Float, Packed, Triangle};

use super::checks::at;
use super::info::{Checked, decompose};
use super::nan;
use crate::arguments::{Matrix, PFAFFIAN_COLUMN_MAJOR};
use crate::options::DEFAULTS;
use crate::status::{Outcome, invalid};

/// A matrix to be overwritten by its factors.
pub(super) struct Dense<'a, T> {
    a: ArrayViewMut2<'a, T>,
    /// The position of `a` among the arguments.
    position: c_int,
    triangle: Triangle,
    is_full: bool,
}

impl<T: Float> Dense<'_, T> {
    #[inline(always)]
    pub(super) unsafe fn new(
        position: c_int,
        n: i64,
        (a, leading): (*mut T, i64),
        triangle: Triangle,
        is_full: bool,
    ) -> Checked<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            let a = at(position, Matrix::square("A", PFAFFIAN_COLUMN_MAJOR, n, a, leading).ok())?;
            Ok(Self { a: a.into_view_mut(), position, triangle, is_full })
        }
    }

    /// Gives the place k of the first zero pivot, T(k, k + 1), or 0. Even after a failure, the n `pivots`
    /// are rows of the matrix.
    #[inline(always)]
    pub(super) fn ltl(mut self, pivots: &mut [c_int]) -> Checked<c_int> {
        // SAFETY: the two types have one layout, and no row is past `c_int::MAX`.
        let rows = unsafe { &mut *(std::ptr::from_mut(pivots) as *mut [u32]) };
        let mut first_zero = None;
        let outcome = decompose(self.position, || {
            first_zero = DEFAULTS.reading(None).ltl_in_place(self.packed(), rows)?;
            Ok(())
        });
        if let Err(fault) = outcome {
            self.spoil();
            (1..).zip(pivots).for_each(|(row, pivot)| *pivot = row);
            return Err(fault);
        }
        pivots.iter_mut().for_each(|pivot| *pivot += 1);
        let below = c_int::from(self.triangle == Triangle::Lower);
        Ok(first_zero.map_or(0, |column| column as c_int + below))
    }

    /// Fills the n − 1 entries of `tau`, and of `e` unless that is empty.
    pub(super) fn tridiagonalize(mut self, e: &mut [T::Real], tau: &mut [T]) -> Checked<c_int> {
        let outcome = decompose(self.position, || {
            DEFAULTS.reading(None).tridiagonalize_in_place(self.packed(), tau)?;
            check_range((0..tau.len()).map(|k| self.beside_diagonal(k)))
        });
        if outcome.is_ok() {
            self.a.diag_mut().fill(T::zero());
        } else {
            self.spoil();
            tau.fill(nan());
        }
        (0..).zip(e).for_each(|(k, entry)| *entry = self.beside_diagonal(k).re());
        outcome.map(|()| 0)
    }

    #[inline(always)]
    fn packed(&mut self) -> Packed<'_, T> {
        Packed { a: self.a.view_mut(), triangle: self.triangle, is_full: self.is_full }
    }

    /// Entry k of T, or zero if the mode leaves it out.
    fn beside_diagonal(&self, k: usize) -> T {
        match self.triangle {
            _ if !self.is_full && k % 2 == 1 => T::zero(),
            Triangle::Upper => self.a[[k, k + 1]],
            Triangle::Lower => self.a[[k + 1, k]],
        }
    }

    #[cold]
    fn spoil(&mut self) {
        let is_upper = self.triangle == Triangle::Upper;
        for ((i, j), entry) in self.a.indexed_iter_mut() {
            if i != j && (i < j) == is_upper {
                *entry = nan();
            }
        }
    }
}

/// An entry of T is the length of a column, which may overflow though the column is finite.
pub(super) fn check_range<T: Float>(mut entries: impl Iterator<Item = T>) -> Outcome {
    if entries.all(|entry| entry.is_finite()) {
        return Ok(());
    }
    Err(invalid("the tridiagonal form is outside the range of the type; scale the matrix".into()))
}
