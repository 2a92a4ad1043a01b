//! With B = J·A and m = n/2:
//!
//! ```text
//! N₁ = −J,    c_k = tr(A·N_k) / 2k,    N_{k+1} = B·N_k − c_k·J,    pf A = c_m,    Padj A = N_m
//! ```
//!
//! Needs division by 1, …, m. Every N is skew, so a step is one triangle of one product, and the
//! first is a permutation: m − 2 products, n⁴/4 multiplications, and three matrices beside A. In
//! floats it loses digits exponentially in n.

use ndarray::ArrayView2;

use super::{LeftFactor, SizedForm, half_trace, mirror, zeros};
use crate::base::{Context, Multiplier, Result, Ring, divided};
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
    let mut b = LeftFactor::new(context, multiplier, zeros(ring, size)?);
    b.set(j, a);
    let (mut n, mut next) = (j.negated()?, zeros(ring, size)?);
    let (mut coefficients, mut exponents, mut exponent) = (vec![ring.one()], vec![0], 0);
    for k in 1..m {
        if k == 1 {
            j.subtract_sandwich(a, &mut next)?;
        } else {
            b.multiply(&n, &mut next);
        }
        // tr(A·N) = −tr(J·B·N), so the product holds the trace already.
        coefficients.push(divided(ring, ring.neg(&j.half_trace(next.view())), k)?);
        exponents.push(exponent);
        j.subtract_multiple(&coefficients[k], &mut next);
        let squares = mirror(multiplier, &mut next);
        exponent += rescale(&mut next, squares);
        std::mem::swap(&mut n, &mut next);
        context.report(k, m)?;
    }
    coefficients.push(divided(ring, half_trace(ring, a, n.view()), m)?);
    exponents.push(exponent);
    context.report(m, m)?;
    Ok(Expansion { coefficients, exponents, matrix: n })
}
