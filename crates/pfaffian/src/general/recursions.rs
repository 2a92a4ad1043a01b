//! Faddeev–LeVerrier, s steps at a time (F. Johansson, arXiv:2011.12573). From N₁ = I,
//!
//! ```text
//! c_{k+r} = −(tr(A^(r+1)·N_k) + Σ_{i<r} c_{k+i}·tr A^(r−i)) / (k + r)             for r < s
//! N_{k+s} = A^s·N_k + Σ_{i<s} c_{k+i}·A^(s−1−i)
//! ```
//!
//! Needs division by 1, …, n, unless the coefficients are known: the second line alone then gives
//! the adjugate in any ring. The plain recursion is s = 1, with n − 2 products. Preparata–Sarwate takes
//! s ≈ √n and about 2√n products, and holds s + 1 matrices. In floats both lose digits exponentially.

use ndarray::{Array2, ArrayView2};

use super::{Expansion, identity, trace_of_product};
use crate::base::{Context, Multiplier, Result, Ring, Update, allocate, assign, divided, zip_into};
use crate::scaling::range::Rescale;

/// With `known` coefficients, `rescale` must do nothing.
pub(super) fn expand<R: Ring>(
    context: &Context,
    multiplier: Multiplier<'_, R>,
    a: ArrayView2<'_, R::Element>,
    is_plain: bool,
    known: Option<&[R::Element]>,
    rescale: Rescale<'_, R::Element>,
) -> Result<Expansion<R::Element>> {
    let (ring, size) = (multiplier.ring, a.nrows());
    let steps = |s: usize| s - 1 + (size - 1).div_ceil(s);
    let most = if is_plain { 1 } else { context.max_powers.unwrap_or(size).min(size.isqrt() + 1) };
    let stride = (1..=most).min_by_key(|&s| steps(s)).unwrap_or(1);

    // Baby steps, with A in the layout of a right factor.
    let mut n = identity(ring, size)?;
    assign(&mut n, a);
    let mut stored: Vec<Array2<R::Element>> = Vec::with_capacity(stride);
    while stored.len() + 1 < stride {
        let mut power = allocate::filled(size, size, ring.zero())?;
        let previous = stored.last().map_or(a.view(), |power| power.view());
        multiplier.multiply(power.view_mut(), previous, n.view(), Update::Replace);
        stored.push(power);
        context.report(stored.len(), steps(stride))?;
    }
    let power = |r: usize| if r == 1 { a.view() } else { stored[r - 2].view() };
    let trace = |r| (0..size).fold(ring.zero(), |sum, i| ring.add(&sum, &power(r)[[i, i]]));
    let traces: Vec<_> = (1..=stride).map(trace).collect();

    // Giant steps. The first starts from N₁ = I, and needs no product.
    let mut next = allocate::filled(size, size, ring.zero())?;
    n = identity(ring, size)?;
    let (mut c, mut exponents, mut exponent) = (vec![ring.one()], vec![0], 0);
    let find = |c: &[R::Element], n: &Array2<R::Element>, k: usize, r: usize| {
        if let Some(known) = known {
            return Ok(known[k + r].clone());
        }
        let mut sum =
            if k == 1 { traces[r].clone() } else { trace_of_product(ring, power(r + 1), n.view()) };
        for i in 0..r {
            ring.add_assign(&mut sum, &ring.mul(&c[k + i], &traces[r - 1 - i]));
        }
        divided(ring, ring.neg(&sum), k + r)
    };
    for (step, k) in (1..size).step_by(stride).enumerate() {
        let s = stride.min(size - k);
        for r in 0..s {
            c.push(find(&c, &n, k, r)?);
            exponents.push(exponent);
        }
        if k == 1 {
            assign(&mut next, power(s));
        } else {
            multiplier.multiply(next.view_mut(), power(s), n.view(), Update::Replace);
        }
        for i in (0..s - 1).filter(|i| !ring.is_zero(&c[k + i])) {
            let factor = c[k + i].clone();
            zip_into(&mut next, power(s - 1 - i), |sum, entry| {
                ring.add_assign(sum, &ring.mul(&factor, entry));
            });
        }
        (0..size).for_each(|i| ring.add_assign(&mut next[[i, i]], &c[k + s - 1]));
        exponent += rescale(&mut next, None);
        assign(&mut n, next.view());
        context.report(stride + step, steps(stride))?;
    }
    c.push(find(&c, &n, size, 0)?);
    exponents.push(exponent);
    Ok(Expansion { coefficients: c, exponents, matrix: n })
}
