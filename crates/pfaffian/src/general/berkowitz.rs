//! Borders the leading block M, of size k, with a row r, a column s and a corner a:
//!
//! ```text
//! p_{k+1}(t) = the polynomial part of  p_k(t) · (t − a − Σ_{i<k} r·Mⁱ·s / t^(i+1))
//! ```
//!
//! Never divides, so it works in any commutative ring: n⁴/4 multiplications, and only vectors beside
//! A. In floats it is as unstable as the recursions.

use ndarray::{ArrayView2, s};

use super::dot;
use crate::base::{Context, Multiplier, Result, Ring, Update, allocate};

pub(crate) fn charpoly<R: Ring>(
    context: &Context,
    multiplier: Multiplier<'_, R>,
    a: ArrayView2<'_, R::Element>,
) -> Result<Vec<R::Element>> {
    let (ring, n) = (multiplier.ring, a.nrows());
    let mut p = vec![ring.one()];
    let mut vector = allocate::filled(n, 1, ring.zero())?;
    let mut image = allocate::filled(n, 1, ring.zero())?;
    for k in 0..n {
        // Filled from the end, so that it meets p in the order of a dot product.
        let mut series = vec![ring.zero(); k + 1];
        series[k] = a[[k, k]].clone();
        (0..k).for_each(|i| vector[[i, 0]] = a[[i, k]].clone());
        for i in 0..k {
            // One product gives both M·v and, below it, r·v.
            let rows = if i + 1 < k { 0..k + 1 } else { k..k + 1 };
            let (target, left) = (image.slice_mut(s![rows.clone(), ..]), a.slice(s![rows, ..k]));
            multiplier.multiply(target, left, vector.slice(s![..k, ..]), Update::Replace);
            series[k - 1 - i] = image[[k, 0]].clone();
            std::mem::swap(&mut vector, &mut image);
            context.report(k * k * k + i * 3 * k, n * n * n)?;
        }
        p.push(ring.zero());
        for j in (1..=k + 1).rev() {
            p[j] = ring.sub(&p[j], &dot(ring, &p[..j], &series[k + 1 - j..]));
        }
    }
    Ok(p)
}
