//! A pseudo-orthonormal frame for a metric in floats.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use crate::{Error, Result, linalg};

/// The relative miss of symmetry, or of skewness, that is put down to rounding.
pub(super) const SYMMETRY_TOLERANCE: f64 = 1e-8;

/// Each pass of balancing halves the spread of exponents, which starts below 2¹².
const BALANCING_PASSES: usize = 16;

/// The change to a frame in which the metric is diag(−1, …, −1, 1, …, 1).
pub(super) struct Frame {
    /// The factors on the given frame that bring the metric's rows to order 1.
    pub(super) scales: Array1<f64>,
    /// The new frame as columns, in terms of the given one. Its determinant is positive.
    pub(super) vectors: Array2<f64>,
    /// The number of −1s.
    pub(super) negative: usize,
}

impl Frame {
    #[inline]
    pub(super) fn new(metric: ArrayView2<f64>) -> Result<Self> {
        let n = linalg::square_size(metric, "the metric")?;
        linalg::check_finite(metric, "the metric")?;
        let (balanced, scales) = balance(metric)?;
        for ((i, j), x) in balanced.indexed_iter() {
            if (x - balanced[[j, i]]).abs() > SYMMETRY_TOLERANCE {
                return Err(asymmetric_metric((i, j)));
            }
        }
        let (values, mut vectors) = linalg::eigen(balanced.view())?;
        if values.iter().any(|x| x.abs() < 8.0 * n as f64 * f64::EPSILON) {
            return Err(degenerate_metric());
        }
        if linalg::sequential().det(&vectors)? < 0.0 {
            vectors.column_mut(0).mapv_inplace(|x| -x);
        }
        for ((i, j), x) in vectors.indexed_iter_mut() {
            *x *= scales[i] / values[j].abs().sqrt();
        }
        Ok(Self { scales, vectors, negative: values.iter().filter(|&&x| x < 0.0).count() })
    }

    pub(super) fn inverse_metric(&self) -> Array2<f64> {
        let mut signed = self.vectors.clone();
        let (mut timelike, _) = signed.view_mut().split_at(Axis(1), self.negative);
        timelike.mapv_inplace(|x| -x);
        signed.dot(&self.vectors.t())
    }
}

/// D·G·D, with the largest entry of each row near 1, and D. Polar coordinates need this near a
/// pole; scaling by the diagonal would not serve a null frame.
fn balance(metric: ArrayView2<f64>) -> Result<(Array2<f64>, Array1<f64>)> {
    let mut balanced = metric.to_owned();
    let mut scales = Array1::ones(metric.nrows());
    for _ in 0..BALANCING_PASSES {
        let largest = balanced.fold_axis(Axis(1), 0.0, |largest, x| x.abs().max(*largest));
        if largest.iter().any(|&x| x == 0.0) {
            return Err(degenerate_metric());
        }
        if largest.iter().all(|x| (0.5..=2.0).contains(x)) {
            break;
        }
        let factors = largest.mapv(|x| x.sqrt().recip());
        for ((i, j), x) in balanced.indexed_iter_mut() {
            *x = *x * factors[i] * factors[j];
        }
        scales *= &factors;
    }
    Ok((balanced, scales))
}

pub(super) fn asymmetric_metric(at: (usize, usize)) -> Error {
    Error::invalid("the metric is not symmetric").at_entry(at)
}

pub(super) fn degenerate_metric() -> Error {
    Error::invalid("the metric is degenerate")
}
