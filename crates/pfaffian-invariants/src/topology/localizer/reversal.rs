//! Time reversal on a sample, where even one cell may be too large for dense products.

use ndarray::ArrayView2;
use num_complex::Complex64;

use crate::topology::antiunitary::{self, TIME_REVERSAL};
use crate::topology::entries::{self, Entry, merge};
use crate::{Error, Result};

/// Entries of the unitary up to this are rounding.
const NEGLIGIBLE: f64 = 1e-14;

/// The least miss of unitarity that is allowed.
const ROUNDING: f64 = 1e-12;

/// States whose distance is at most this fraction of the largest coordinate are at one place.
const SAME_PLACE: f64 = 1e-12;

/// The unitary of T = U·K, repeated along the diagonal.
pub(super) struct Reversal {
    /// Of one cell, each with its non-zero entries by row.
    columns: Vec<Vec<(usize, Complex64)>>,
}

impl Reversal {
    /// Checks that T is antiunitary, squares to −1 and commutes with the positions.
    pub(super) fn new(
        size: usize,
        cell: &[Entry],
        positions: ArrayView2<f64>,
        tolerance: f64,
    ) -> Result<Self> {
        antiunitary::check_cell(size, positions.nrows())?;
        let is_bad = |(i, j, z): &&Entry| *i >= size || *j >= size || !z.is_finite();
        if let Some(&(i, j, _)) = cell.iter().find(is_bad) {
            return Err(Error::invalid(format!("{TIME_REVERSAL} is not finite")).at_entry((i, j)));
        }
        let mut cell = merge(cell.to_vec());
        cell.retain(|entry| entry.2.norm() > NEGLIGIBLE);
        let mut columns = vec![Vec::new(); size];
        cell.iter().for_each(|&(i, j, z)| columns[j].push((i, z)));
        let reversal = Self { columns };
        reversal.check_places(positions)?;

        let identity = |sign: f64| (0..size).map(move |i| (i, i, Complex64::from(sign)));
        let mut gram = entries::sandwich(|j| reversal.column(j), identity(1.0));
        gram.extend(identity(-1.0));
        let symmetric = cell.iter().flat_map(|&(i, j, z)| [(i, j, z), (j, i, z)]).collect();
        for (difference, demand) in [(gram, "be unitary"), (symmetric, "square to -1")] {
            let (miss, at) = entries::largest(&merge(difference));
            if miss.is_nan() || miss > tolerance.max(ROUNDING) {
                let message = format!("{TIME_REVERSAL} must {demand}, and misses by {miss:.2e}");
                return Err(Error::invalid(message).with_size(miss).at_entry(at));
            }
        }
        Ok(reversal)
    }

    pub(super) fn column(&self, j: usize) -> impl Iterator<Item = (usize, Complex64)> {
        let within = j % self.columns.len();
        self.columns[within].iter().map(move |&(i, z)| (j - within + i, z))
    }

    fn check_places(&self, positions: ArrayView2<f64>) -> Result<()> {
        let allowed = SAME_PLACE * positions.fold(0.0, |largest: f64, x| largest.max(x.abs()));
        for (j, here) in positions.rows().into_iter().enumerate() {
            let is_apart = |&i: &usize| {
                here.iter().zip(positions.row(i)).any(|(a, b)| (a - b).abs() > allowed)
            };
            if let Some(i) = self.column(j).map(|(i, _)| i).find(is_apart) {
                let message = format!(
                    "time reversal joins the states {j} and {i}, whose positions differ; give both the \
                     same position, or the operator for your order of the states"
                );
                return Err(Error::invalid(message));
            }
        }
        Ok(())
    }
}
