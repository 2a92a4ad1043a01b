//! Ψ(t) = pf(t·J + A) without any division, by adding one pair of rows at a time. If A is bordered
//! by the columns u and v and the corner entry a, the Schur complement gives
//!
//! ```text
//! Ψ′(t) = Ψ(t) · (t + a − Σ_{i≥0} sᵢ / tⁱ⁺¹),    s_{p+q} = (Cᵖ·u)ᵀ · J · (C^q·v),    C = A·J
//! ```
//!
//! The sᵢ are the sums over alternating closed walks of Mahajan, Subramanya and Vinay, grouped by
//! their highest pair as in G. Rote's *Division-free algorithms for the determinant and the
//! Pfaffian*. Works in any commutative ring, with n⁴/16 multiplications. The adjugate takes n⁴/4
//! more: it is Bär's N, and with Ψ known that recursion needs no division either.

use ndarray::{Array1, Array2, ArrayView2, s};

use crate::base::{Context, Result, Ring, Triangle, Update, allocate, mirrored, row_major};

pub(crate) fn polynomial<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<Vec<R::Element>> {
    let (multiplier, m) = (context.multiplier(ring)?, a.nrows() / 2);
    let steps_before = |k: usize| (k * k).pow(2) / 4;
    let mut coefficients = Array1::from_elem(1, ring.one());
    for k in 0..m {
        let leading = a.slice(s![..2 * k, ..2 * k]);
        // The rows are Cᵖ·u and Cᵖ·v, negated together, which leaves the sᵢ as they are.
        let mut walks = row_major(a.slice(s![2 * k..2 * k + 2, ..2 * k]))?;
        let mut series = vec![ring.one(), a[[2 * k, 2 * k + 1]].clone()];
        while series.len() < k + 2 {
            // −uᵀ·J·v = (J·u)ᵀ·v
            let turned = times_j(ring, walks.view())?;
            series.push(ring.dot(turned.row(0), walks.row(1)));
            let wanted = (k + 2 - series.len()).min(2);
            if wanted > 0 {
                let target = walks.slice_mut(s![2 - wanted.., ..]).reversed_axes();
                let right = turned.slice(s![2 - wanted.., ..]).reversed_axes();
                multiplier.multiply(target, leading, right, Update::Replace);
                series.push(ring.dot(turned.row(0), walks.row(1)));
            }
            let done = steps_before(k) + k * k * (series.len() - 2);
            context.report(done.min(steps_before(m)), steps_before(m))?;
        }
        let series = Array1::from(series);
        coefficients = Array1::from_shape_fn(k + 2, |degree| {
            let terms = degree.min(k) + 1;
            let series = series.slice(s![degree + 1 - terms..=degree;-1]);
            ring.dot(coefficients.slice(s![..terms]), series)
        });
    }
    context.report(steps_before(m).max(1), steps_before(m).max(1))?;
    Ok(coefficients.into_iter().collect())
}

/// N₁ = −J and N_{k+1} = J·(A·N_k − c_k), in which J·A·N_k is skew.
pub(crate) fn adjugate<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<Array2<R::Element>> {
    let coefficients = polynomial(context, ring, a)?;
    let (multiplier, size, m) = (context.multiplier(ring)?, a.nrows(), a.nrows() / 2);
    let b = row_major(times_j(ring, a.t())?.t())?;
    let mut n = allocate::filled(size, size, ring.zero())?;
    for (k, coefficient) in coefficients[..m].iter().enumerate() {
        let mut next = allocate::filled(size, size, ring.zero())?;
        (0..m).for_each(|i| next[[2 * i + 1, 2 * i]] = coefficient.clone());
        if k > 0 {
            // N = −Nᵀ, and the transpose has the contiguous columns that a right factor should have.
            multiplier.multiply_lower(next.view_mut(), b.view(), n.t(), Update::Subtract);
        }
        n = mirrored(ring, next.view(), Triangle::Lower)?;
        context.report(k + 1, m)?;
    }
    Ok(n)
}

/// J times each row.
fn times_j<R: Ring>(ring: &R, x: ArrayView2<'_, R::Element>) -> Result<Array2<R::Element>> {
    allocate::from_fn(x.nrows(), x.ncols(), |i, j| {
        if j % 2 == 0 { x[[i, j + 1]].clone() } else { ring.neg(&x[[i, j - 1]]) }
    })
}
