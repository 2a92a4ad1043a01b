//! Bär's recursion for Ψ(t) = pf(t·J + A), in any ring that divides by 1, …, n/2.
//!
//! C. Bär, *The Faddeev-LeVerrier algorithm and the Pfaffian*, arXiv:2008.04247.

mod faddeev_leverrier;
mod form;
mod powers;
mod preparata_sarwate;

use std::any::{Any, TypeId};

pub use form::SymplecticForm;
use ndarray::{Array2, ArrayView2, Axis};
use pfaffian_kernel::Update;

use self::form::Form;
use crate::float::square;
use crate::multiplier::Multiplier;
use crate::ring::{Floats, Ring};
use crate::{
    Algorithm, Backend, Complex32, Complex64, Error, ErrorKind, Options, Result, allocate, dispatch,
};

/// What a recursion finds.
pub(crate) struct Expansion<E> {
    /// c₀, …, c_m of Ψ, highest power first; c_m is the Pfaffian.
    pub coefficients: Vec<E>,
    /// The power of two that each coefficient is to be multiplied by. The last holds for the
    /// adjugate too.
    pub exponents: Vec<i64>,
    /// N_m, the Pfaff-adjugate.
    pub adjugate: Array2<E>,
}

/// Keeps floats in range: divides a matrix by a power of two and returns the exponent. Exact rings
/// pass `&|_| 0`.
pub(crate) type Rescale<'a, E> = &'a (dyn Fn(&mut Array2<E>) -> i64 + Sync);

impl Algorithm {
    pub(crate) fn is_recursion(self) -> bool {
        matches!(self, Self::FaddeevLeverrier | Self::PreparataSarwate)
    }
}

/// Runs Faddeev–LeVerrier if the options name it, and otherwise Preparata–Sarwate, on a skew matrix
/// of even size with both triangles. Call it inside [`Options::install`].
pub(crate) fn expand<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    rescale: Rescale<'_, R::Element>,
) -> Result<Expansion<R::Element>> {
    if let Some(k) = first_missing_divisor(ring, a.nrows() / 2) {
        return Err(cannot_divide(k));
    }
    let multiplier = options.multiplier(ring)?;
    let (form, form_pfaffian) = Form::new(options, multiplier, a.nrows())?;
    let mut expansion = if a.is_empty() {
        Expansion { coefficients: vec![ring.one()], exponents: vec![0], adjugate: a.to_owned() }
    } else if options.algorithm == Algorithm::FaddeevLeverrier {
        faddeev_leverrier::expand(options, multiplier, &form, a, rescale)?
    } else {
        preparata_sarwate::expand(options, multiplier, &form, a, rescale)?
    };
    // The recursions are linear in their start, and have taken pf J to be 1.
    if let Some(factor) = form_pfaffian {
        for entry in expansion.coefficients.iter_mut().chain(&mut expansion.adjugate) {
            *entry = ring.mul(entry, &factor);
        }
    }
    Ok(expansion)
}

/// The first of 2, …, `last` that the ring cannot divide by.
pub(crate) fn first_missing_divisor<R: Ring>(ring: &R, last: usize) -> Option<usize> {
    let zero = ring.zero();
    (2..=last).find(|&k| ring.divide_by_integer(&zero, k as u64).is_none())
}

fn cannot_divide(k: usize) -> Error {
    let message = format!(
        "at this size the recursions divide by {k}, which this ring cannot do; use division-free, \
         which works in any ring"
    );
    Error::new(ErrorKind::Unsupported, message)
}

fn divide<R: Ring>(ring: &R, a: R::Element, k: usize) -> Result<R::Element> {
    if k == 1 {
        Ok(a)
    } else {
        ring.divide_by_integer(&a, k as u64).ok_or_else(|| cannot_divide(k))
    }
}

/// A column-major matrix of zeros, the layout in which products write and read a right factor.
fn zeros<R: Ring>(ring: &R, n: usize) -> Result<Array2<R::Element>> {
    Ok(allocate::filled(n, n, ring.zero())?.reversed_axes())
}

/// The left factor B of a run of products B·N with skew N, laid out as the kernel likes it.
///
/// Dot products want B's rows and N's columns. The float kernels sum outer products and want the
/// opposite, so for them this holds −B by columns and takes Nᵀ = −N.
struct LeftFactor<'a, R: Ring> {
    multiplier: Multiplier<'a, R>,
    entries: Array2<R::Element>,
    by_outer_products: bool,
}

impl<'a, R: Ring> LeftFactor<'a, R> {
    /// Takes over a column-major matrix as storage.
    fn new(options: &Options, multiplier: Multiplier<'a, R>, storage: Array2<R::Element>) -> Self {
        let by_outer_products =
            dispatch::is_float::<R::Element>() && options.backend != Backend::Naive;
        let entries = if by_outer_products { storage } else { storage.reversed_axes() };
        Self { multiplier, entries, by_outer_products }
    }

    /// B = J·x for a skew x.
    fn set(&mut self, j: &Form<'_, R>, x: ArrayView2<'_, R::Element>) {
        j.multiply(self.oriented(x), &mut self.entries);
    }

    /// Writes the lower triangle of B·n.
    fn multiply(&self, n: &Array2<R::Element>, target: &mut Array2<R::Element>) {
        self.multiplier.multiply_lower(
            target.view_mut(),
            self.entries.view(),
            self.oriented(n.view()),
            Update::Replace,
        );
    }

    fn oriented<'x>(&self, x: ArrayView2<'x, R::Element>) -> ArrayView2<'x, R::Element> {
        if self.by_outer_products { x.reversed_axes() } else { x }
    }
}

/// tr(X·Y)/2 of skew matrices, which needs no division.
fn half_trace<R: Ring>(
    ring: &R,
    x: ArrayView2<'_, R::Element>,
    y: ArrayView2<'_, R::Element>,
) -> R::Element {
    let mut sum = ring.zero();
    for j in 0..x.ncols() {
        let [x, y] = [x.column(j), y.column(j)].map(|column| column.split_at(Axis(0), j + 1).1);
        ring.add_assign(&mut sum, &ring.dot(x, y));
    }
    ring.neg(&sum)
}

/// Completes a column-major skew matrix from its strict lower triangle.
fn mirror<R: Ring>(ring: &R, x: &mut Array2<R::Element>) {
    const BLOCK: usize = 8;
    let n = x.nrows();
    macro_rules! floats {
        ($($type:ty),*) => {$(
            if let Some(x) = (x as &mut dyn Any).downcast_mut::<Array2<$type>>()
                && TypeId::of::<R>() == TypeId::of::<Floats<$type>>()
            {
                return square::mirror_lower(x.view_mut());
            }
        )*};
    }
    floats!(f32, f64, Complex32, Complex64);
    let entries = x.as_slice_memory_order_mut().expect("made by `zeros`");
    for first in (0..n).step_by(BLOCK) {
        for i in first..n {
            let (earlier, column) = entries.split_at_mut(i * n);
            for (j, entry) in (first..).zip(&mut column[first..i.min(first + BLOCK)]) {
                *entry = ring.neg(&earlier[j * n + i]);
            }
        }
    }
    entries.iter_mut().step_by(n + 1).for_each(|entry| *entry = ring.zero());
}
