//! The determinant modulo any word, by an LU whose pivots need not be units. n³/3 multiplications.
//!
//! If a column has no unit, Euclid's algorithm on the rows makes its first entry divide the others as an
//! integer. Each column of L and row of U is formed by dot products when it is needed (Crout's order), so
//! a sum is reduced only once.

use ndarray::ArrayView2;
use num_integer::Integer;

use crate::base::{Context, Result, Ring, allocate, into_entries, row_major, vectorized};
use crate::ring::Modular;

pub(crate) fn det(context: &Context, ring: &Modular, a: ArrayView2<'_, u64>) -> Result<u64> {
    let (n, mut det) = (a.nrows(), ring.one());
    // Row i holds its part of L, and then what is left of A. U is stored by columns.
    let (mut rows, mut upper) = (into_entries(row_major(a)?), allocate::zeroed::<u64>(n * n)?);
    for k in 0..n {
        let rest = &mut rows[k * n..];
        let known = &upper[k * n..][..k];
        vectorized(
            #[inline(always)]
            || {
                for row in rest.chunks_exact_mut(n) {
                    row[k] = ring.sub(&row[k], &ring.dot_of_slices(&row[..k], known));
                }
            },
        );
        let is_odd = bring_up_pivot(ring, rest, n, k);
        let (first, others) = rest.split_at_mut(n);
        let (pivot, inverse) = (first[k], ring.invert(&first[k]));
        det = ring.mul(&det, &if is_odd { ring.neg(&pivot) } else { pivot });
        if det == 0 {
            break;
        }
        for row in others.chunks_exact_mut(n) {
            row[k] = inverse.map_or_else(|| row[k] / pivot, |inverse| ring.mul(&row[k], &inverse));
        }
        vectorized(
            #[inline(always)]
            || {
                for (column, entry) in upper.chunks_exact_mut(n).zip(&*first).skip(k + 1) {
                    column[k] = ring.sub(entry, &ring.dot_of_slices(&first[..k], &column[..k]));
                }
            },
        );
        context.report(k + 1, n)?;
    }
    Ok(det)
}

/// Makes entry k of the first row a unit, or a divisor of those below it. Tells whether an odd number of
/// rows were exchanged for that.
fn bring_up_pivot(ring: &Modular, rows: &mut [u64], n: usize, k: usize) -> bool {
    let is_unit = |row: &[u64]| row[k] != 0 && row[k].gcd(&ring.modulus()) == 1;
    let unit = rows.chunks_exact(n).position(is_unit);
    let (first, others) = rows.split_at_mut(n);
    if let Some(place) = unit {
        if place > 0 {
            first.swap_with_slice(&mut others[(place - 1) * n..][..n]);
        }
        return place > 0;
    }
    let mut is_odd = false;
    for other in others.chunks_exact_mut(n) {
        while !other[k].is_multiple_of(first[k]) {
            let quotient = other[k].checked_div(first[k]).unwrap_or(0);
            for (entry, above) in other.iter_mut().zip(&mut *first) {
                (*above, *entry) = (ring.sub(entry, &ring.mul(&quotient, above)), *above);
            }
            is_odd = !is_odd;
        }
    }
    is_odd
}
