//! Polynomials of float matrices, by balancing and a unitary reduction to Hessenberg form.
//!
//! det(t·I − A) takes Householder similarities, 10n³/3 flops. pf(t·J + A) takes the unitary
//! symplectic congruences of Paige and Van Loan, which for J = [[0, I], [−I, 0]] give
//!
//! ```text
//! A → [[0, −Hᵀ], [H, G]],    pf(t·J + A) = pf J · det(t·I − H)
//! ```
//!
//! with H Hessenberg, in about 3n³ flops. Both reductions are backward stable. The recurrence for the
//! coefficients (La Budde's) then runs with an unbounded exponent.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, s};

use crate::base::{CONTIGUOUS, Context, Number, Result, Ring, Scaled, allocate, entries_mut};
use crate::dense::reflector::reflect;
use crate::general::hessenberg::charpoly_of_hessenberg;
use crate::graph::blocks::diagonal_blocks;
use crate::ring::wide::{Wide, WideNumber};
use crate::scaling::general::{balance, balance_symplectic, raise_to_the_top};

pub(crate) fn charpoly<T: Number>(
    context: &Context,
    a: ArrayView2<'_, T>,
) -> Result<Vec<WideNumber>> {
    let mut product = vec![Wide.one()];
    for block in diagonal_blocks(a) {
        let n = block.len();
        let mut h = allocate::from_fn(n, n, |j, i| a[[block[i], block[j]]])?.reversed_axes();
        balance(&mut h);
        let shift = raise_to_the_top(&mut h);
        for k in 1..n.saturating_sub(1) {
            if let Some(reflector) = Reflector::new(&h, k..n, k - 1) {
                reflector.multiply_rows(&mut h, k, k - 1);
                reflector.multiply_columns(&mut h, k, 0);
            }
            context.report(k, n)?;
        }
        let factor = coefficients(context, h.view(), shift)?;
        let mut longer = vec![Wide.zero(); product.len() + n];
        for (i, x) in product.iter().enumerate() {
            for (sum, y) in longer[i..].iter_mut().zip(&factor) {
                Wide.add_assign(sum, &(*x * *y));
            }
        }
        product = longer;
    }
    Ok(product)
}

/// For the interleaved J.
pub(crate) fn pfaffian_polynomial<T: Number>(
    context: &Context,
    a: Array2<T>,
) -> Result<Vec<WideNumber>> {
    let (n, m) = (a.nrows(), a.nrows() / 2);
    let source = |i: usize| 2 * (i % m) + i / m;
    let mut a = allocate::from_fn(n, n, |j, i| a[[source(i), source(j)]])?.reversed_axes();
    balance_symplectic(&mut a);
    let shift = raise_to_the_top(&mut a);
    for e in 1..m {
        let (column, f) = (e - 1, m + e);
        // diag(Q, Q̄) is symplectic, and Qᵀ = Q̄ for a reflector.
        let clear = |a: &mut Array2<T>, own: usize, other: usize| {
            if let Some(reflector) = Reflector::new(a, own..own + m - e, column) {
                let conjugate = reflector.conjugate();
                reflector.multiply_rows(a, own, column);
                conjugate.multiply_rows(a, other, column);
                conjugate.multiply_columns(a, own, e);
                reflector.multiply_columns(a, other, e);
            }
        };
        clear(&mut a, e, f);
        rotate(&mut a, e, f, column);
        clear(&mut a, f, e);
        context.report(e, m)?;
    }
    coefficients(context, a.slice(s![m.., ..m]), shift)
}

/// The characteristic polynomial of H / 2^shift.
fn coefficients<T: Number>(
    context: &Context,
    h: ArrayView2<'_, T>,
    shift: i64,
) -> Result<Vec<WideNumber>> {
    charpoly_of_hessenberg(context, &Wide, h, |entry| Scaled::new(entry.to_c64(), -shift))
}

/// The congruence in SU(2) on the indices e and f that clears the entry `[e, column]`.
fn rotate<T: Number>(a: &mut Array2<T>, e: usize, f: usize, column: usize) {
    if a[[e, column]].is_zero() {
        return;
    }
    let pair = [a[[e, column]], a[[f, column]]];
    let pair = pair.map(|entry| entry.to_c64() / pair[0].magnitude().max(pair[1].magnitude()));
    let [x, y] = pair.map(|entry| T::from_c64(entry / pair[0].norm().hypot(pair[1].norm())));
    for side in 0..2 {
        for k in column..a.nrows() {
            let (first, second) = if side == 0 { ([e, k], [f, k]) } else { ([k, e], [k, f]) };
            let (u, v) = (a[first], a[second]);
            (a[first], a[second]) = (y * u - x * v, x.conj() * u + y.conj() * v);
        }
    }
}

/// Q = I − w·wᴴ with |w|² = 2, for column-major matrices.
struct Reflector<T> {
    w: Vec<T>,
    w_conjugate: Vec<T>,
}

impl<T: Number> Reflector<T> {
    /// The reflector that clears these rows of a column but the first, unless they are clear.
    fn new(a: &Array2<T>, rows: Range<usize>, column: usize) -> Option<Self> {
        let mut w = a.column(column).to_slice().expect(CONTIGUOUS)[rows].to_vec();
        let factor = T::from_f64(reflect(&mut w, 0).1?.sqrt());
        w.iter_mut().for_each(|entry| *entry *= factor);
        Some(Self { w_conjugate: w.iter().map(|entry| entry.conj()).collect(), w })
    }

    fn conjugate(&self) -> Self {
        Self { w: self.w_conjugate.clone(), w_conjugate: self.w.clone() }
    }

    /// Q·A on the rows from `start`, in the columns from `first`.
    fn multiply_rows(&self, a: &mut Array2<T>, start: usize, first: usize) {
        for column in columns(a).skip(first) {
            let part = &mut column[start..];
            T::add_multiple(part, -T::dot(&self.w_conjugate, part), &self.w);
        }
    }

    /// A·Q on the columns from `start`, in the rows from `first`.
    fn multiply_columns(&self, a: &mut Array2<T>, start: usize, first: usize) {
        let mut image = vec![T::zero(); a.nrows() - first];
        for (column, &w) in columns(a).skip(start).zip(&self.w) {
            T::add_multiple(&mut image, w, &column[first..]);
        }
        for (column, &w) in columns(a).skip(start).zip(&self.w_conjugate) {
            T::add_multiple(&mut column[first..], -w, &image);
        }
    }
}

fn columns<T>(a: &mut Array2<T>) -> impl Iterator<Item = &mut [T]> {
    let n = a.nrows();
    entries_mut(a).chunks_exact_mut(n)
}
