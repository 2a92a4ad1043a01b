//! The caller's matrix, in any storage, as a stream of entries.

use ndarray::ArrayView2;
use pfaffian::Triangle;

use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Dense(ArrayView2<'a, f64>),
    Band(ArrayView2<'a, f64>, Triangle),
    Sparse(&'a [(usize, usize, f64)]),
}

impl Source<'_> {
    /// Visits the entries of both triangles. A place may come more than once.
    pub(super) fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        match *self {
            Self::Dense(a) => a.indexed_iter().for_each(|((i, j), &x)| visit(i, j, x)),
            Self::Sparse(entries) => entries.iter().for_each(|&(i, j, x)| visit(i, j, x)),
            Self::Band(band, triangle) => {
                let above = match triangle {
                    Triangle::Upper => band.nrows() - 1,
                    Triangle::Lower => 0,
                };
                for ((j, row), &x) in band.t().indexed_iter() {
                    // The corner of the array that lies outside the matrix is padding.
                    if let Some(i) = (j + row).checked_sub(above).filter(|&i| i < band.ncols()) {
                        visit(i, j, x);
                        if i != j {
                            visit(j, i, -x);
                        }
                    }
                }
            }
        }
    }

    /// The largest modulus of an entry, if all are finite and inside the matrix.
    pub(super) fn largest_entry(&self, n: usize) -> Result<f64> {
        let mut result = Ok(0.0);
        self.for_each(|i, j, x| {
            if let Ok(largest) = result {
                result = check_entry(n, (i, j), x.is_finite()).map(|()| x.abs().max(largest));
            }
        });
        result
    }

    /// The largest absolute row sum, in multiples of `unit`.
    pub(super) fn row_sum_norm(&self, n: usize, unit: f64) -> f64 {
        let mut sums = vec![0.0; n];
        self.for_each(|i, _, x| sums[i] += x.abs() / unit);
        sums.into_iter().fold(0.0, f64::max)
    }
}

pub(in crate::topology) fn check_entry(n: usize, at: (usize, usize), finite: bool) -> Result<()> {
    if at.0.max(at.1) >= n {
        return Err(Error::invalid(format!("an index is outside the {n}×{n} matrix")).at_entry(at));
    }
    if !finite {
        return Err(Error::invalid("the Hamiltonian is not finite").at_entry(at));
    }
    Ok(())
}
