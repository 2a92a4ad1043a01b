//! Bär's recursion for Ψ(t) = pf(t·J + A), in any ring that divides by 1, …, n/2.
//!
//! C. Bär, *The Faddeev-LeVerrier algorithm and the Pfaffian*, arXiv:2008.04247.

mod faddeev_leverrier;
pub(crate) mod floats;
mod form;
mod powers;
mod preparata_sarwate;

pub(crate) use form::{Form, split_is_negative};
use ndarray::{Array2, ArrayView2, Axis};

use self::form::SizedForm;
use crate::base::{
    Algorithm, Backend, Context, Multiplier, Result, Ring, Update, allocate, entries_mut,
};
use crate::general::Expansion;
use crate::scaling::range::Rescale;

/// Runs either recursion on a skew matrix of even size with both triangles. It finds c₀, …, c_m of
/// Ψ, of which c_m is the Pfaffian, and N_m, the Pfaff-adjugate.
pub(crate) fn expand<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    algorithm: Algorithm,
    j: &Form<'_, R::Element>,
    rescale: Rescale<'_, R::Element>,
) -> Result<Expansion<R::Element>> {
    let multiplier = context.multiplier(ring)?;
    let (form, form_pfaffian) = SizedForm::new(multiplier, j, a.nrows());
    let mut expansion = if a.is_empty() {
        Expansion { coefficients: vec![ring.one()], exponents: vec![0], matrix: zeros(ring, 0)? }
    } else if algorithm == Algorithm::FaddeevLeverrier {
        faddeev_leverrier::expand(context, multiplier, &form, a, rescale)?
    } else {
        preparata_sarwate::expand(context, multiplier, &form, a, rescale)?
    };
    // The recursions are linear in their start, and have taken pf J to be 1.
    if let Some(factor) = form_pfaffian {
        for entry in expansion.coefficients.iter_mut().chain(entries_mut(&mut expansion.matrix)) {
            *entry = ring.mul(entry, &factor);
        }
    }
    Ok(expansion)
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
    fn new(context: &Context, multiplier: Multiplier<'a, R>, storage: Array2<R::Element>) -> Self {
        let by_outer_products =
            multiplier.ring.float_kernels().is_some() && context.backend != Backend::Naive;
        let entries = if by_outer_products { storage } else { storage.reversed_axes() };
        Self { multiplier, entries, by_outer_products }
    }

    /// B = J·x for a skew x.
    fn set(&mut self, j: &SizedForm<'_, R>, x: ArrayView2<'_, R::Element>) {
        j.multiply(self.oriented(x), &mut self.entries);
    }

    /// Writes the lower triangle of B·n.
    fn multiply(&self, n: &Array2<R::Element>, target: &mut Array2<R::Element>) {
        let (left, right) = (self.entries.view(), self.oriented(n.view()));
        self.multiplier.multiply_lower(target.view_mut(), left, right, Update::Replace);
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
