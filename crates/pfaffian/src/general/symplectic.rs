//! pf(t·J + A) over a field, by congruences that keep J.
//!
//! Call the two indices of the k-th block of J e_k and f_k. Step k leaves the row e_k with no entry
//! in later blocks but at f = f_{k+1}. With μ that row divided by its entry at f, and b the basis:
//!
//! ```text
//! b[e_{k+1}] += Σ_{j>k+1} (μ[f_j]·b[e_j] − μ[e_j]·b[f_j]),    then    b[i] −= μ[i]·b[f]  for i ≠ f
//! ```
//!
//! In the end A[e_i, e_j] = 0 and F = A[e_i, f_j] is Hessenberg, so pf(t·J + A) = det(t·I + F).
//! About n³/2 multiplications, in any characteristic. A pivot is any entry that is not zero.

use ndarray::{ArrayView2, s};

use super::hessenberg::charpoly_of_hessenberg;
use super::lu::simplest_pivot;
use super::{dot, exchange, subtract_multiple};
use crate::base::{Context, Result, Ring, reciprocal, row_major};

/// For the interleaved J and a skew matrix of even size with both triangles.
pub(crate) fn pfaffian_polynomial_in_field<R: Ring>(
    context: &Context,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<Vec<R::Element>> {
    let n = a.nrows();
    let mut matrix = row_major(a)?;
    let a = matrix.as_slice_mut().expect("it is row-major");
    // Entries that become zero are not written, since they are not read again.
    for e in (2..n).step_by(2) {
        context.report(e, n)?;
        let f = e + 1;
        let Some(offset) = simplest_pivot(ring, &a[(e - 2) * n..][e..n]) else { continue };
        let pivot = e + offset;
        if pivot > f {
            exchange(a, n, e, pivot & !1);
            exchange(a, n, f, pivot | 1);
        }
        if pivot % 2 == 0 {
            exchange(a, n, e, f);
            for i in 0..n {
                a[e * n + i] = ring.neg(&a[e * n + i]);
                a[i * n + e] = ring.neg(&a[i * n + e]);
            }
        }
        let inverse = reciprocal(ring, &a[(e - 2) * n + f])?;
        let mut mu: Vec<_> = a[(e - 2) * n..][..n].iter().map(|x| ring.mul(x, &inverse)).collect();
        mu[..e].fill(ring.zero());
        mu[f] = ring.zero();

        let weight =
            |i: usize| if i.is_multiple_of(2) { mu[i + 1].clone() } else { ring.neg(&mu[i - 1]) };
        let weights: Vec<_> = (f + 1..n).map(weight).collect();
        for i in (0..n).filter(|&i| i != e && (i > e || i % 2 == 1)) {
            let sum = dot(ring, &a[i * n..][f + 1..n], &weights);
            ring.add_assign(&mut a[i * n + e], &sum);
            a[e * n + i] = ring.neg(&a[i * n + e]);
        }

        let row_f = a[f * n..][..n].to_vec();
        for i in (1..e).step_by(2).chain(e..n) {
            let row = &mut a[i * n..][..n];
            let at_f = row[f].clone();
            subtract_multiple(ring, &mut row[e..], &at_f, &mu[e..]);
            subtract_multiple(ring, &mut row[e..], &mu[i], &row_f[e..]);
        }
    }
    // F is read from the rows f_j, as −Fᵀ.
    charpoly_of_hessenberg(context, ring, matrix.slice(s![n.min(1)..;2, ..;2]), Clone::clone)
}
