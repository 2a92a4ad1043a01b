//! General square matrices: determinant, characteristic polynomial, adjugate and inverse.

pub(crate) mod berkowitz;
pub(crate) mod euclid;
mod expansion;
pub(crate) mod float;
pub(crate) mod hessenberg;
pub(crate) mod laplace;
pub(crate) mod lu;
pub(crate) mod multimodular;
pub(crate) mod rational;
mod recursions;
pub(crate) mod small_field;
pub(crate) mod symplectic;

pub(crate) use expansion::{Check, Expansion};
use ndarray::{Array2, ArrayView2};

use crate::base::{Algorithm, Context, Error, ErrorKind, Result, Ring, allocate};
use crate::scaling::range::Rescale;

/// Runs Berkowitz or one of the recursions on a row-major matrix that is not empty. It finds
/// det(t·I − A) = Σ c_k·t^(n−k), and N = Σ_{k<n} c_k·A^(n−1−k), for which A·N = −c_n·I.
pub(crate) fn expand<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    algorithm: Algorithm,
    rescale: Rescale<'_, R::Element>,
) -> Result<Expansion<R::Element>> {
    let multiplier = context.multiplier(ring)?;
    if algorithm == Algorithm::Berkowitz {
        let known = berkowitz::charpoly(context, multiplier, a)?;
        return recursions::expand(context, multiplier, a, false, Some(&known), &|_, _| 0);
    }
    let is_plain = algorithm == Algorithm::FaddeevLeverrier;
    recursions::expand(context, multiplier, a, is_plain, None, rescale)
}

/// det A, from its adjugate by rows.
pub(crate) fn determinant_from<R: Ring>(
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    adjugate: &[R::Element],
) -> R::Element {
    if a.is_empty() { ring.one() } else { ring.dot(adjugate[..a.nrows()].into(), a.column(0)) }
}

/// tr(X·Y), quickest for a row-major X and a column-major Y.
fn trace_of_product<R: Ring>(
    ring: &R,
    x: ArrayView2<'_, R::Element>,
    y: ArrayView2<'_, R::Element>,
) -> R::Element {
    let mut sum = ring.zero();
    for i in 0..x.nrows() {
        ring.add_assign(&mut sum, &ring.dot(x.row(i), y.column(i)));
    }
    sum
}

#[inline(always)]
fn dot<R: Ring>(ring: &R, a: &[R::Element], b: &[R::Element]) -> R::Element {
    ring.dot(a.into(), b.into())
}

/// `target −= factor · source`.
#[inline(always)]
fn subtract_multiple<R: Ring>(
    ring: &R,
    target: &mut [R::Element],
    factor: &R::Element,
    source: &[R::Element],
) {
    if !ring.is_zero(factor) {
        let factor = &factor.clone();
        for (target, source) in target.iter_mut().zip(source) {
            *target = ring.sub(target, &ring.mul(factor, source));
        }
    }
}

/// Exchanges two rows of an n×n matrix, and the same two columns.
fn exchange<E>(a: &mut [E], n: usize, first: usize, second: usize) {
    (0..n).for_each(|j| a.swap(first * n + j, second * n + j));
    (0..n).for_each(|i| a.swap(i * n + first, i * n + second));
}

/// A column-major identity matrix.
fn identity<R: Ring>(ring: &R, n: usize) -> Result<Array2<R::Element>> {
    let mut identity = allocate::filled(n, n, ring.zero())?.reversed_axes();
    (0..n).for_each(|k| identity[[k, k]] = ring.one());
    Ok(identity)
}

pub(crate) fn singular() -> Error {
    Error::new(ErrorKind::Singular, "the matrix is singular: it has an adjugate but no inverse")
}
