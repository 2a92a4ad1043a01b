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
use pfaffian_kernel::tasks;

use self::form::SizedForm;
use crate::base::{
    Algorithm, Backend, Context, Multiplier, Result, Ring, Update, allocate, entries_mut,
    mirror_lower,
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

/// Makes a column-major matrix skew from its lower triangle. For floats, gives the sum of its squares.
fn mirror<R: Ring>(multiplier: Multiplier<'_, R>, x: &mut Array2<R::Element>) -> Option<f64> {
    let (n, Some(floats)) = (x.nrows(), multiplier.ring.float_kernels()) else {
        mirror_lower(multiplier.ring, x.view_mut());
        return None;
    };
    Some(2.0 * (floats.mirror_lower)(entries_mut(x), n, multiplier.parallel))
}

/// Columns in one task of a pass between two products.
const STRIP: usize = 16;

/// The threads for a pass over so many entries.
fn threads_for<R: Ring>(multiplier: Multiplier<'_, R>, entries: usize) -> usize {
    tasks::threads_for(entries.saturating_mul(tasks::WORK_PER_ENTRY), multiplier.parallel)
}

/// Gives `task` each line of a contiguous square matrix with its number, on up to so many threads.
fn for_each_line<E: Send>(
    x: &mut Array2<E>,
    threads: usize,
    task: &(dyn Fn(usize, &mut [E]) + Sync),
) {
    let n = x.nrows();
    tasks::for_each(entries_mut(x).chunks_mut(STRIP * n).enumerate(), threads, &|(
        strip,
        lines,
    )| {
        (strip * STRIP..).zip(lines.chunks_mut(n)).for_each(|(j, line)| task(j, line));
    });
}

/// Whether the kernel sums outer products, and not dot products.
fn by_outer_products<R: Ring>(context: &Context, ring: &R) -> bool {
    ring.float_kernels().is_some() && context.backend != Backend::Naive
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
        let by_outer_products = by_outer_products(context, multiplier.ring);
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
