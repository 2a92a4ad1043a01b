//! General square matrices: determinant, characteristic polynomial, adjugate and inverse.

mod berkowitz;
mod faddeev_leverrier;
mod float;
mod hessenberg;
mod interface;
mod laplace;
mod lu;
mod multimodular;
mod preparata_sarwate;
mod rational;
mod select;
mod small_field;
mod symplectic;

pub(crate) use float::pfaffian_polynomial;
pub use interface::{adjugate, charpoly, det, inverse};
pub(crate) use interface::{inverse_of_floats, inverse_of_fractions, inverse_of_integers};
use ndarray::{Array2, ArrayView2};
pub(crate) use select::algorithm as resolve;
pub(crate) use small_field::{SmallField, determinant_modulo};
pub(crate) use symplectic::pfaffian_polynomial_in_field;

use crate::recursion::Rescale;
use crate::ring::Ring;
use crate::{Algorithm, Error, ErrorKind, Options, Result, allocate};

/// What is asked for. Every answer is a list: one number, the coefficients from the highest power
/// down, or a matrix by rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Determinant,
    Charpoly,
    Adjugate,
    Inverse,
}

impl Task {
    fn gives_matrix(self) -> bool {
        matches!(self, Self::Adjugate | Self::Inverse)
    }

    /// The O(n³) algorithm for floats and fields.
    fn elimination(self) -> Algorithm {
        if self == Self::Charpoly { Algorithm::Hessenberg } else { Algorithm::Lu }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Determinant => "determinant",
            Self::Charpoly => "characteristic polynomial",
            Self::Adjugate => "adjugate",
            Self::Inverse => "inverse",
        }
    }
}

/// det(t·I − A) = Σ c_k·t^(n−k), and N = Σ_{k<n} c_k·A^(n−1−k), for which A·N = −c_n·I.
struct Expansion<E> {
    coefficients: Vec<E>,
    /// The power of two that each coefficient is to be multiplied by; the last holds for N too.
    exponents: Vec<i64>,
    matrix: Array2<E>,
}

/// Runs Berkowitz or one of the recursions on a row-major matrix that is not empty.
fn expand<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    algorithm: Algorithm,
    rescale: Rescale<'_, R::Element>,
) -> Result<Expansion<R::Element>> {
    let multiplier = options.multiplier(ring)?;
    match algorithm {
        Algorithm::FaddeevLeverrier => faddeev_leverrier::expand(options, multiplier, a, rescale),
        Algorithm::Berkowitz => {
            let known = berkowitz::charpoly(options, multiplier, a)?;
            preparata_sarwate::expand(options, multiplier, a, Some(&known), &|_| 0)
        }
        _ => preparata_sarwate::expand(options, multiplier, a, None, rescale),
    }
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

fn negated_if<R: Ring>(ring: &R, negate: bool, a: R::Element) -> R::Element {
    if negate { ring.neg(&a) } else { a }
}

/// The inverse of a pivot, which is not zero, in a field.
fn reciprocal<R: Ring>(ring: &R, pivot: &R::Element) -> Result<R::Element> {
    ring.invert(pivot).ok_or_else(|| {
        let message = "the ring says that it is a field, but did not invert an element that is \
                       not zero; use berkowitz, which works in any ring";
        Error::new(ErrorKind::Unsupported, message)
    })
}

fn row_major<E: Clone>(a: ArrayView2<'_, E>) -> Result<Array2<E>> {
    allocate::from_fn(a.nrows(), a.ncols(), |i, j| a[[i, j]].clone())
}

/// A column-major identity matrix.
fn identity<R: Ring>(ring: &R, n: usize) -> Result<Array2<R::Element>> {
    let mut identity = allocate::filled(n, n, ring.zero())?;
    identity.diag_mut().fill(ring.one());
    Ok(identity.reversed_axes())
}

/// The entries of a matrix that `allocate` made, in the order of memory.
fn entries<E>(a: Array2<E>) -> Vec<E> {
    a.into_raw_vec_and_offset().0
}

fn singular() -> Error {
    Error::new(ErrorKind::Singular, "the matrix is singular: it has an adjugate but no inverse")
}
