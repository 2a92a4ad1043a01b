//! The characteristic polynomial over a field, through A·L = L·H with L unit lower triangular and H
//! upper Hessenberg. Column k of that equation gives column k of H and column k + 1 of L:
//!
//! ```text
//! A·l_k = Σ_{i≤k+1} h_ik·l_i
//! p_{k+1}(t) = t·p_k(t) − Σ_{i≤k} h_ik · h_{i+1,i} ⋯ h_{k,k−1} · p_i(t)
//! ```
//!
//! n³ multiplications, all in dot products, so that a modular ring reduces only O(n²) times. A pivot
//! is any entry that is not zero, which suits exact fields; floats use only the second line.

use ndarray::{Array2, ArrayView2};

use super::lu::simplest_pivot;
use super::{dot, exchange};
use crate::base::{Context, Result, Ring, allocate, into_entries, reciprocal};

/// Rows that a product should take at a time, to load x once for all of them.
pub(super) const ROWS: usize = 4;

/// `(rows, stride, x, y)`: subtracts from each entry of y the dot product of x and the next row.
pub(super) type SubtractProduct<'a, E> = &'a dyn Fn(&[E], usize, &[E], &mut [E]);

/// `a` is row-major.
pub(crate) fn charpoly<R: Ring>(
    context: &Context,
    ring: &R,
    a: Array2<R::Element>,
) -> Result<Vec<R::Element>> {
    charpoly_with(context, ring, a, &|rows, stride, x, y| {
        for (y, row) in y.iter_mut().zip(rows.chunks(stride)) {
            *y = ring.sub(y, &dot(ring, &row[..x.len()], x));
        }
    })
}

/// The characteristic polynomial, for a ring that has a faster way than one dot product at a time.
pub(super) fn charpoly_with<R: Ring>(
    context: &Context,
    ring: &R,
    a: Array2<R::Element>,
    subtract_product: SubtractProduct<'_, R::Element>,
) -> Result<Vec<R::Element>> {
    let n = a.nrows();
    let (mut a, mut l) = (into_entries(a), into_entries(allocate::filled(n, n, ring.zero())?));
    let mut recurrence = Recurrence::new(ring, n)?;
    // Column k of L, and of H with what is left of A·l_k below it.
    let (mut l_k, mut h) = (vec![ring.zero(); n], vec![ring.zero(); n]);
    for k in 0..n {
        let next = k + 1;
        l_k[k] = ring.one();
        l_k[k..].iter_mut().for_each(|entry| *entry = ring.neg(entry));
        h.fill(ring.zero());
        subtract_product(&a[k..], n, &l_k[k..], &mut h);
        // Forward substitution, with as much as possible in products of several rows.
        for start in (0..next).step_by(ROWS) {
            let (known, rest) = h[..next.min(start + ROWS)].split_at_mut(start);
            subtract_product(&l[start * n..], n, known, rest);
            for i in 1..rest.len() {
                let terms = l[(start + i) * n + start..].iter().zip(&rest[..i]);
                let sum = terms.fold(ring.zero(), |sum, (l, h)| ring.add(&sum, &ring.mul(l, h)));
                rest[i] = ring.sub(&rest[i], &sum);
            }
        }
        let (known, rest) = h.split_at_mut(next);
        subtract_product(&l[next * n..], n, known, rest);
        if let Some(offset) = simplest_pivot(ring, &h[next..]) {
            let pivot = next + offset;
            if pivot != next {
                h.swap(next, pivot);
                exchange(&mut a, n, next, pivot);
                (0..next).for_each(|j| l.swap(next * n + j, pivot * n + j));
            }
            let inverse = reciprocal(ring, &h[next])?;
            for i in next + 1..n {
                l_k[i] = ring.mul(&h[i], &inverse);
                l[i * n + next] = l_k[i].clone();
            }
        } else {
            l_k.fill(ring.zero());
        }
        recurrence.push(ring, &h[..n.min(k + 2)]);
        context.report(next, n)?;
    }
    Ok(recurrence.finish())
}

/// det(t·I − H) from the upper Hessenberg part of `h`, without division.
pub(super) fn charpoly_of_hessenberg<R: Ring, T>(
    context: &Context,
    ring: &R,
    h: ArrayView2<'_, T>,
    convert: impl Fn(&T) -> R::Element,
) -> Result<Vec<R::Element>> {
    let mut recurrence = Recurrence::new(ring, h.nrows())?;
    for k in 0..h.ncols() {
        recurrence.push(ring, &h.column(k).iter().take(k + 2).map(&convert).collect::<Vec<_>>());
        context.report(k + 1, h.ncols())?;
    }
    Ok(recurrence.finish())
}

/// The characteristic polynomials p₀, p₁, … of the leading blocks of H.
struct Recurrence<E> {
    /// Row d holds the coefficients of t^d in p_d, p_{d+1}, ….
    by_power: Vec<Vec<E>>,
    /// h_{i+1,i} ⋯ h_{k,k−1} for each i ≤ k.
    products: Vec<E>,
}

impl<E: Clone> Recurrence<E> {
    fn new<R: Ring<Element = E>>(ring: &R, n: usize) -> Result<Self> {
        let rows = (0..=n).map(|power| allocate::with_capacity(n + 1 - power));
        let mut by_power = rows.collect::<Result<Vec<_>>>()?;
        by_power[0].push(ring.one());
        Ok(Self { by_power, products: Vec::with_capacity(n) })
    }

    /// Takes the next column of H, down to the subdiagonal if it has one.
    fn push<R: Ring<Element = E>>(&mut self, ring: &R, column: &[E]) {
        let k = self.products.len();
        self.products.push(ring.one());
        let weights: Vec<_> =
            self.products.iter().zip(column).map(|(product, h)| ring.mul(product, h)).collect();
        let mut from_lower_power = ring.zero();
        for (power, row) in self.by_power[..=k].iter_mut().enumerate() {
            let coefficient = ring.sub(&from_lower_power, &dot(ring, row, &weights[power..]));
            from_lower_power = row[k - power].clone();
            row.push(coefficient);
        }
        self.by_power[k + 1].push(from_lower_power);
        if let Some(subdiagonal) = column.get(k + 1) {
            self.products.iter_mut().for_each(|product| *product = ring.mul(product, subdiagonal));
        }
    }

    fn finish(self) -> Vec<E> {
        self.by_power.into_iter().rev().filter_map(|mut row| row.pop()).collect()
    }
}
