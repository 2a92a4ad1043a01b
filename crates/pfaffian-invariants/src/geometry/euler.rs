//! The Euler form det(G)^(−1/2)·pf(Ω) of an oriented bundle of rank n.
//!
//! pf(Ω) is taken in the even exterior algebra, where no entry can be divided by, with the
//! Faddeev–LeVerrier recursion: n/2 − 2 products of matrices of forms. Floats first move to an
//! orthonormal frame, so that the recursion does not amplify the frame's condition number.
//!
//! For a metric with q negative directions, the root is (−1)^⌊q/2⌋·|det G|^(1/2). For even q that
//! sign gives g and −g the same Euler form, so the Gauss–Bonnet–Chern theorem holds in every
//! signature. For odd q it is a convention: a closed manifold then has χ = 0.

use std::collections::BTreeMap;

use ndarray::{Array2, ArrayView2};
use num_traits::{Signed, Zero};
use pfaffian::ring::{Floats, Rationals, Ring};
use pfaffian::{Algorithm, AsMatrix, BigRational, Options};

use super::frame::{Frame, SYMMETRY_TOLERANCE, asymmetric_metric, degenerate_metric};
use super::{EvenExterior, Form};
use crate::{Error, Result, linalg};

/// The Euler form as pf(Ω) over the square root of det G, which a general ring may not contain.
#[derive(Clone, Debug)]
pub struct EulerParts<E> {
    pfaffian: Form<E>,
    metric_determinant: E,
}

impl<E> EulerParts<E> {
    /// pf(Ω).
    pub fn pfaffian(&self) -> &Form<E> {
        &self.pfaffian
    }

    /// det G. With q negative directions, divide by (−1)^⌊q/2⌋·|det G|^(1/2).
    pub fn metric_determinant(&self) -> &E {
        &self.metric_determinant
    }
}

/// The Euler form, from the curvature matrix and the Gram matrix of an oriented frame.
///
/// The bundle's rank is the size of the matrices, and need not be the dimension of the base. The
/// metric may have any signature.
///
/// # Errors
/// If the curvature is not skew, if the metric is not symmetric or is degenerate, if their sizes
/// differ, or if an entry or the result is not finite.
#[inline]
pub fn euler_form(
    curvature: &(impl AsMatrix<Element = Form<f64>> + ?Sized),
    metric: &(impl AsMatrix<Element = f64> + ?Sized),
) -> Result<Form<f64>> {
    let (curvature, metric) = (curvature.as_matrix(), metric.as_matrix());
    check_sizes(curvature, metric)?;
    euler_form_in_frame(curvature, &Frame::new(metric)?)
}

/// [`euler_form`] for rational coefficients, computed exactly.
///
/// # Errors
/// As for [`euler_form`], and if |det G| is not the square of a rational; [`euler_form_in`] then
/// gives the two parts.
#[inline]
pub fn euler_form_rational(
    curvature: &(impl AsMatrix<Element = Form<BigRational>> + ?Sized),
    metric: &(impl AsMatrix<Element = BigRational> + ?Sized),
) -> Result<Form<BigRational>> {
    rational_euler_form(curvature.as_matrix(), metric.as_matrix())
}

/// The two parts of the Euler form over any ring of coefficients, such as symbolic expressions.
///
/// `options` governs the Pfaffian: choose a recursion with `algorithm`, and use `trust` if the
/// ring cannot recognise zero.
///
/// # Errors
/// If the sizes differ, if the metric is not symmetric or its determinant is zero, or if the
/// Pfaffian fails, as it does for a curvature that is not skew.
pub fn euler_form_in<R: Ring>(
    forms: &EvenExterior<R>,
    curvature: &(impl AsMatrix<Element = Form<R::Element>> + ?Sized),
    metric: &(impl AsMatrix<Element = R::Element> + ?Sized),
    options: &Options,
) -> Result<EulerParts<R::Element>> {
    let (curvature, metric, ring) = (curvature.as_matrix(), metric.as_matrix(), forms.base());
    check_sizes(curvature, metric)?;
    let metric_determinant = linalg::sequential().det_in(ring, &metric)?;
    for ((i, j), x) in metric.indexed_iter().filter(|((i, j), _)| i < j) {
        if !ring.is_negligible(&ring.sub(x, &metric[[j, i]]), x) {
            return Err(asymmetric_metric((i, j)));
        }
    }
    if ring.is_zero(&metric_determinant) {
        return Err(degenerate_metric());
    }
    Ok(EulerParts { pfaffian: options.pfaffian_in(forms, &curvature)?, metric_determinant })
}

fn recursion() -> Options {
    Options::new().algorithm(Algorithm::FaddeevLeverrier)
}

fn check_sizes<E>(curvature: ArrayView2<Form<E>>, metric: ArrayView2<E>) -> Result<()> {
    let rank = linalg::square_size(curvature, "the curvature")?;
    let size = linalg::square_size(metric, "the metric")?;
    if rank != size {
        let message = format!("the curvature is {rank}×{rank} but the metric is {size}×{size}");
        return Err(Error::invalid(message));
    }
    Ok(())
}

fn flips_sign(negative_directions: usize) -> bool {
    negative_directions / 2 % 2 == 1
}

#[inline]
pub(super) fn euler_form_in_frame(
    curvature: ArrayView2<Form<f64>>,
    frame: &Frame,
) -> Result<Form<f64>> {
    let forms = EvenExterior::largest(Floats::<f64>::new());
    let mut orthonormal = Array2::from_elem(curvature.dim(), forms.zero());
    for (basis, component) in skew_components(curvature, frame)? {
        let moved = frame.vectors.t().dot(&component).dot(&frame.vectors);
        for ((i, j), form) in orthonormal.indexed_iter_mut() {
            let x = (moved[[i, j]] - moved[[j, i]]) / 2.0;
            if x != 0.0 {
                form.terms.push((basis, x));
            }
        }
    }
    let euler = recursion().threads(1).pfaffian_in(&forms, &orthonormal)?;
    if !forms.contains(&euler) {
        return Err(Error::invalid("the Euler form overflows"));
    }
    Ok(if flips_sign(frame.negative) { forms.neg(&euler) } else { euler })
}

/// The matrix of coefficients of each basis form, checked to be finite and skew.
#[inline]
fn skew_components(
    curvature: ArrayView2<Form<f64>>,
    frame: &Frame,
) -> Result<BTreeMap<u64, Array2<f64>>> {
    let balanced = |x: f64, (i, j): (usize, usize)| x.abs() * frame.scales[i] * frame.scales[j];
    let mut components = BTreeMap::new();
    let mut largest = 0.0;
    for (at, form) in curvature.indexed_iter() {
        for &(basis, x) in &form.terms {
            let component = components.entry(basis);
            component.or_insert_with(|| Array2::zeros(curvature.dim()))[at] = x;
            largest = balanced(x, at).max(largest);
        }
    }
    for component in components.values() {
        linalg::check_finite(component.view(), "the curvature")?;
        for ((i, j), x) in component.indexed_iter() {
            if balanced(x + component[[j, i]], (i, j)) > SYMMETRY_TOLERANCE * largest {
                let message = "the curvature is not skew (both indices must be lowered: G·Ω)";
                return Err(Error::invalid(message).at_entry((i, j)));
            }
        }
    }
    Ok(components)
}

#[inline]
fn rational_euler_form(
    curvature: ArrayView2<Form<BigRational>>,
    metric: ArrayView2<BigRational>,
) -> Result<Form<BigRational>> {
    let forms = EvenExterior::largest(Rationals);
    let parts = euler_form_in(&forms, &curvature, &metric, &recursion())?;
    if forms.is_zero(&parts.pfaffian) {
        return Ok(parts.pfaffian);
    }
    let square = parts.metric_determinant.abs();
    let mut root = BigRational::new(square.numer().sqrt(), square.denom().sqrt());
    if &root * &root != square {
        return Err(Error::invalid(format!(
            "|det G| = {square} has no rational square root; `euler_form_in` gives the two parts"
        )));
    }
    // All eigenvalues are real, so Descartes' rule of signs counts the positive ones exactly.
    let mut coefficients = pfaffian::charpoly(&metric)?.to_vec();
    coefficients.retain(|x| !x.is_zero());
    let changes = coefficients.windows(2);
    let positive = changes.filter(|pair| pair[0].is_negative() != pair[1].is_negative());
    if flips_sign(metric.nrows() - positive.count()) {
        root = -root;
    }
    Ok(forms.mul(&parts.pfaffian, &forms.term(&[], root.recip())?))
}
