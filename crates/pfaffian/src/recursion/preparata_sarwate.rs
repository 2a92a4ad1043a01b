//! Faddeev–LeVerrier, s steps at a time. With B = J·A and the skew matrices Q_r = A·B^r:
//!
//! ```text
//! c_{k+r} = (tr(Q_r·N_k) − Σ_{i<r} c_{k+i}·tr(Q_{r−1−i}·J)) / 2(k + r)             for r < s
//! N_{k+s} = B^s·N_k − J·(Σ_{i<s−1} c_{k+i}·Q_{s−2−i})·J − c_{k+s−1}·J,    B^s = J·Q_{s−1}
//! ```
//!
//! Needs division by 1, …, n/2. With s ≈ √(n/2) it takes about √(2n) triangular products and holds
//! s/2 + 3 matrices beside A. In floats it is as unstable as the plain recursion. The scheme is that
//! of F. Johansson, arXiv:2011.12573, carried over to the Pfaffian.

use ndarray::ArrayView2;

use super::powers::Powers;
use super::{LeftFactor, SizedForm, by_outer_products, half_trace, mirror, zeros};
use crate::base::{Context, Multiplier, Result, Ring, Update, assign, divided, entries_mut};
use crate::general::Expansion;
use crate::scaling::range::Rescale;

pub(super) fn expand<R: Ring>(
    context: &Context,
    multiplier: Multiplier<'_, R>,
    j: &SizedForm<'_, R>,
    a: ArrayView2<'_, R::Element>,
    rescale: Rescale<'_, R::Element>,
) -> Result<Expansion<R::Element>> {
    let (ring, size, m) = (multiplier.ring, a.nrows(), a.nrows() / 2);
    let products = |s: usize| s - 1 + (m - 1).div_ceil(s);
    let most = context.max_powers.unwrap_or(m).min(m.isqrt() + 1);
    let stride = (1..=most).min_by_key(|&s| products(s)).unwrap_or(1);

    // Baby steps. B·Q is not Q·B, so B is the right factor here and the left one later.
    let (mut b, by_outer_products) = (zeros(ring, size)?, by_outer_products(context, ring));
    if by_outer_products {
        b.swap_axes(0, 1);
    }
    j.multiply(if by_outer_products { a } else { a.t() }, &mut b);
    let (mut n, mut next) = (zeros(ring, size)?, zeros(ring, size)?);
    let (mut q, mut traces) = (Powers::new(multiplier, size, stride)?, Vec::with_capacity(stride));
    assign(&mut n, a);
    for r in 0..stride {
        if r > 0 {
            // Q = −Qᵀ, and the transpose has the contiguous rows that dot products want.
            let left = if by_outer_products { n.view() } else { n.t() };
            multiplier.multiply_lower(next.view_mut(), left, b.view(), Update::Replace);
            mirror(multiplier, &mut next);
            std::mem::swap(&mut n, &mut next);
            context.report(r, products(stride))?;
        }
        q.push(n.view());
        traces.push(j.half_trace(n.view()));
    }
    entries_mut(&mut n).fill(ring.zero());
    j.subtract_multiple(&ring.one(), &mut n);
    mirror(multiplier, &mut n);

    // Giant steps.
    let mut b_power =
        LeftFactor::new(context, multiplier, if by_outer_products { b.reversed_axes() } else { b });
    let (mut c, mut exponents, mut exponent) = (vec![ring.one()], vec![0], 0);
    for (step, k) in (1..m).step_by(stride).enumerate() {
        let s = stride.min(m - k);
        for (r, mut sum) in q.half_traces(s, n.view()).into_iter().enumerate() {
            for i in 0..r {
                sum = ring.sub(&sum, &ring.mul(&c[k + i], &traces[r - 1 - i]));
            }
            c.push(divided(ring, sum, k + r)?);
            exponents.push(exponent);
        }
        let mut factors: Vec<_> = c[k..k + s - 1].iter().rev().cloned().collect();
        if step == 0 {
            // B^s·N₁ = −J·Q_{s−1}·J joins the sum, and needs no product.
            factors.push(ring.one());
            entries_mut(&mut next).fill(ring.zero());
        } else {
            if step == 1 || s < stride {
                q.restore(s - 1, &mut next);
                b_power.set(j, next.view());
            }
            b_power.multiply(&n, &mut next);
        }
        q.combine(&factors, &mut n);
        j.subtract_sandwich(n.view(), &mut next)?;
        j.subtract_multiple(&c[k + s - 1], &mut next);
        let squares = mirror(multiplier, &mut next);
        exponent += rescale(&mut next, squares);
        std::mem::swap(&mut n, &mut next);
        context.report(stride + step, products(stride))?;
    }
    c.push(divided(ring, half_trace(ring, a, n.view()), m)?);
    exponents.push(exponent);
    Ok(Expansion { coefficients: c, exponents, matrix: n })
}
