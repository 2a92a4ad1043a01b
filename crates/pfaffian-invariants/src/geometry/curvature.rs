//! The Levi-Civita curvature in a coordinate frame, from the metric and two of its derivatives.
//!
//! With Γₚⱼₖ = ½(∂ⱼgₚₖ + ∂ₖgₚⱼ − ∂ₚgⱼₖ), the coefficient of dxᵏ∧dxˡ in Ωᵢⱼ is
//!
//! ```text
//! Rᵢⱼₖₗ = ½(∂ⱼ∂ₖgᵢₗ + ∂ᵢ∂ₗgⱼₖ − ∂ⱼ∂ₗgᵢₖ − ∂ᵢ∂ₖgⱼₗ) + Σ (g⁻¹)ₚₘ·(Γₚⱼₖ·Γₘᵢₗ − Γₚⱼₗ·Γₘᵢₖ).
//! ```
//!
//! It needs division by 2 and O(n⁵) ring operations. Derivatives by hyper-dual numbers take
//! n(n + 1)/2 calls of the metric, and have rounding error only.

use ndarray::{Array2, Array3, Array4, ArrayView3, ArrayView4, s};
use pfaffian::AsMatrix;
use pfaffian::ring::{Floats, Ring};

use super::euler::euler_form_in_frame;
use super::frame::{Frame, SYMMETRY_TOLERANCE, asymmetric_metric};
use super::{EvenExterior, Form};
use crate::{CallbackResult, Error, Result};

/// A number that carries its first and second derivatives. Write a metric in these as you would
/// in `f64`, with [`DualNum`](super::DualNum) in scope and the float on the right: `x.sin() * 2.0`.
pub type Dual = num_dual::HyperDual64;

pub(super) type Metric<'a> = &'a dyn Fn(&[Dual]) -> Result<Array2<Dual>>;

/// The metric and the curvature matrix at a point, in the coordinate frame.
#[derive(Clone, Debug)]
pub struct Curvature {
    metric: Array2<f64>,
    matrix: Array2<Form<f64>>,
}

impl Curvature {
    /// The Gram matrix G.
    pub fn metric(&self) -> &Array2<f64> {
        &self.metric
    }

    /// The matrix Ω of 2-forms.
    pub fn matrix(&self) -> &Array2<Form<f64>> {
        &self.matrix
    }
}

/// The curvature of `metric` at `point`, by automatic differentiation.
///
/// # Errors
/// If the metric has the wrong size, is not symmetric, is degenerate, or has an entry or a
/// derivative that is not finite, or if it fails.
pub fn curvature<M: CallbackResult<Dual>>(
    metric: impl Fn(&[Dual]) -> M,
    point: &[f64],
) -> Result<Curvature> {
    let found = differentiate(&|x| metric(x).into_matrix(), point);
    Ok(found.map_err(|error| error.at_point(point))?.0)
}

/// The curvature matrix over any ring of coefficients, from the inverse metric and the
/// derivatives `first[[k, i, j]]` = ∂ₖgᵢⱼ and `second[[k, l, i, j]]` = ∂ₖ∂ₗgᵢⱼ.
///
/// # Errors
/// If an axis does not have the length `forms.dimension()`, or the ring cannot divide by 2.
pub fn curvature_in<R: Ring>(
    forms: &EvenExterior<R>,
    inverse_metric: &(impl AsMatrix<Element = R::Element> + ?Sized),
    first: ArrayView3<R::Element>,
    second: ArrayView4<R::Element>,
) -> Result<Array2<Form<R::Element>>> {
    let (ring, n) = (forms.base(), forms.dimension());
    let inverse_metric = inverse_metric.as_matrix();
    let shapes = [inverse_metric.shape(), first.shape(), second.shape()];
    if shapes.into_iter().flatten().any(|&length| length != n) {
        return Err(Error::invalid(format!(
            "the inverse metric and the derivatives have shapes {shapes:?}, but the dimension is {n}"
        )));
    }
    let half = ring.divide_by_integer(&ring.one(), 2);
    let half = half.ok_or_else(|| Error::invalid("curvature needs a ring that can divide by 2"))?;

    let lowered = Array3::from_shape_fn((n, n, n), |(j, k, p)| {
        let sum = ring.add(&first[[j, p, k]], &first[[k, p, j]]);
        ring.mul(&half, &ring.sub(&sum, &first[[p, j, k]]))
    });
    let raised = Array3::from_shape_fn((n, n, n), |(j, k, p)| {
        ring.dot(inverse_metric.row(p), lowered.slice(s![j, k, ..]))
    });
    // Rᵢⱼₖₗ is this minus the same with k and l exchanged.
    let unsymmetrized = |i: usize, j: usize, k: usize, l: usize| {
        let linear = ring.mul(&half, &ring.add(&second[[j, k, i, l]], &second[[i, l, j, k]]));
        let quadratic = ring.dot(raised.slice(s![j, k, ..]), lowered.slice(s![i, l, ..]));
        ring.add(&linear, &quadratic)
    };
    let pairs = || (0..n).flat_map(|l| (0..l).map(move |k| (k, l)));
    let mut matrix = Array2::from_elem((n, n), forms.zero());
    for (i, j) in pairs() {
        let terms = pairs().map(|(k, l)| {
            let component = ring.sub(&unsymmetrized(i, j, k, l), &unsymmetrized(i, j, l, k));
            (1 << k | 1 << l, component)
        });
        matrix[[i, j]] = forms.collect(terms.collect());
        matrix[[j, i]] = forms.neg(&matrix[[i, j]]);
    }
    Ok(matrix)
}

/// The Euler form's coefficient of dx⁰∧…∧dxⁿ⁻¹, and the number of negative directions.
#[inline]
pub(super) fn euler_density(metric: Metric<'_>, point: &[f64]) -> Result<(f64, usize)> {
    let (curvature, frame) = differentiate(metric, point)?;
    let euler = euler_form_in_frame(curvature.matrix.view(), &frame)?;
    let forms = EvenExterior::new(Floats::<f64>::new(), point.len())?;
    Ok((forms.top_coefficient(&euler), frame.negative))
}

#[inline]
fn differentiate(metric: Metric<'_>, point: &[f64]) -> Result<(Curvature, Frame)> {
    let n = point.len();
    let forms = EvenExterior::new(Floats::<f64>::new(), n)?;
    let mut value = Array2::zeros((n, n));
    let mut first = Array3::zeros((n, n, n));
    let mut second = Array4::zeros((n, n, n, n));
    for (k, l) in (0..n).flat_map(|k| (k..n).map(move |l| (k, l))) {
        let mut x: Vec<Dual> = point.iter().map(|&x| Dual::from_re(x)).collect();
        (x[k].eps1, x[l].eps2) = (1.0, 1.0);
        let g = metric(&x)?;
        if g.dim() != (n, n) {
            let (rows, columns) = g.dim();
            let message = format!("the metric is {rows}×{columns}, but there are {n} coordinates");
            return Err(Error::invalid(message));
        }
        for ((i, j), g) in g.indexed_iter() {
            if ![g.re, g.eps1, g.eps1eps2].iter().all(|x| x.is_finite()) {
                let message = "the metric or one of its derivatives is not finite";
                return Err(Error::invalid(message).at_entry((i, j)));
            }
            value[[i, j]] = g.re;
            first[[k, i, j]] = g.eps1;
            (second[[k, l, i, j]], second[[l, k, i, j]]) = (g.eps1eps2, g.eps1eps2);
        }
    }
    let frame = Frame::new(value.view())?;
    check_symmetric_derivatives(first.as_slice(), &frame)?;
    check_symmetric_derivatives(second.as_slice(), &frame)?;
    let inverse = frame.inverse_metric();
    let matrix = curvature_in(&forms, &inverse, first.view(), second.view())?;
    if !matrix.iter().all(|form| forms.contains(form)) {
        return Err(Error::invalid("the curvature overflows"));
    }
    let metric = value;
    Ok((Curvature { metric, matrix }, frame))
}

/// A metric with one triangle left out can still be symmetric at the point itself.
fn check_symmetric_derivatives(derivatives: Option<&[f64]>, frame: &Frame) -> Result<()> {
    let n = frame.scales.len();
    for matrix in derivatives.unwrap_or_default().chunks((n * n).max(1)) {
        for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let scale = frame.scales[i] * frame.scales[j];
            let (upper, lower) = (matrix[i * n + j] * scale, matrix[j * n + i] * scale);
            if (upper - lower).abs() > SYMMETRY_TOLERANCE * (1.0 + upper.abs()) {
                return Err(asymmetric_metric((i, j)));
            }
        }
    }
    Ok(())
}
