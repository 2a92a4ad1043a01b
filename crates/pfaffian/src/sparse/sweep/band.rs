//! LAPACK's band storage as the sweep reads it.

use std::ops::Range;

use ndarray::ArrayView2;

use super::rows::Rows;
use crate::base::{Complex64, Error, Number, Result, Triangle, not_finite};

/// A finite matrix in LAPACK's band storage.
pub(crate) struct Band<'a, T> {
    storage: ArrayView2<'a, T>,
    triangle: Triangle,
}

impl<'a, T: Number> Band<'a, T> {
    pub(crate) fn new(storage: ArrayView2<'a, T>, triangle: Triangle) -> Result<Self> {
        if storage.nrows() == 0 {
            let message = "band storage has kd + 1 rows, so at least one, and this has none";
            return Err(Error::invalid(message));
        }
        let band = Self { storage, triangle };
        for i in 0..band.size() {
            if let Some(j) = band.columns(i).find(|&j| !band.entry(i, j).is_finite()) {
                let (i, j) = if triangle == Triangle::Upper { (i, j) } else { (j, i) };
                return Err(not_finite(i, j));
            }
        }
        Ok(band)
    }

    fn columns(&self, i: usize) -> Range<usize> {
        i + 1..self.size().min(i + 1 + self.bandwidth())
    }

    #[inline]
    fn entry(&self, i: usize, j: usize) -> T {
        match self.triangle {
            Triangle::Upper => self.storage[[self.storage.nrows() - 1 - (j - i), j]],
            Triangle::Lower => -self.storage[[j - i, i]],
        }
    }
}

impl<T: Number> Rows for Band<'_, T> {
    fn size(&self) -> usize {
        self.storage.ncols()
    }

    fn bandwidth(&self) -> usize {
        (self.storage.nrows() - 1).min(self.size())
    }

    fn read(&self, i: usize, entries: &mut Vec<(usize, Complex64)>) {
        entries.clear();
        entries.extend(self.columns(i).map(|j| (j, self.entry(i, j).to_c64())));
        entries.retain(|entry| entry.1 != Complex64::ZERO);
    }
}
