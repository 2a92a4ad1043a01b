//! Reduction by reflections H = I − τ·w·wᴴ, each of which leaves a column with one entry β.
//!
//! With y = τ·S·w̄:
//!
//! ```text
//! pf S = ±β · pf(S + w·yᵀ − y·wᵀ, without the first two rows and columns)
//! ```
//!
//! 2n³/3 flops, half of them in matrix–vector products and half in one triangular product per
//! block. H is unitary, so entries cannot grow and the method is backward stable for every matrix.

use std::ops::Range;

use super::reflector::reflect;
use super::skew_update::Pairs;
use crate::base::{Context, Floats, Multiplier, Number, Result, Scaled, SkewTriangle, workspace};
use crate::scaling::equilibrate;

/// Columns in a block; set by the `dense` benchmark.
const BLOCK_SIZE: usize = 32;
/// The matrix is scaled unless the entries that matter are within this factor of the largest.
const UNEVEN: f64 = 64.0;

pub(super) fn eliminate<T: Number>(
    context: &Context,
    multiplier: Multiplier<'_, Floats<T>>,
    matrix: &mut SkewTriangle<'_, T>,
    buffer: &mut Vec<u64>,
) -> Result<Scaled<T>> {
    let n = matrix.size();
    let capacity = context.block_size.unwrap_or(BLOCK_SIZE).min(n).next_multiple_of(2);
    let (vectors, conjugate) =
        workspace::borrow::<T>(buffer, n * (capacity + 1))?.split_at_mut(n * capacity);
    let mut pfaffian = Scaled::from(T::one());
    // A reflection mixes rows, so a small row would drown in the rounding errors of a large one.
    if let Some(exponents) = equilibrate::balance(matrix, &(0..n), UNEVEN)? {
        pfaffian = pfaffian.shifted(-exponents.iter().sum::<i64>());
    }
    let (mut active, mut depth) = (0..n, 0);
    while let Some(first) = matrix.take_next(&mut active) {
        let rows = active.clone();
        let second = matrix.take_next(&mut active).expect("the size is even");
        let (entries, fresh) = vectors.split_at_mut(n * depth);
        let ((w, y), pending) =
            (fresh[..2 * n].split_at_mut(n), Pairs { entries, stride: n, depth });
        w[rows.clone()].copy_from_slice(matrix.column(first, rows.clone()));
        pending.add_column(first, rows.start, &mut w[rows.clone()]);
        let (beta, tau) = reflect(&mut w[rows.clone()], second - rows.start);
        pfaffian *= beta
            * Scaled::from(matrix.pair_factor(if tau.is_some() { -T::one() } else { T::one() }));
        if beta.is_zero() || active.is_empty() {
            break;
        }

        if let Some(tau) = tau {
            rows.clone().for_each(|i| conjugate[i] = w[i].conj() * T::from_f64(tau));
            multiply(matrix, &rows, conjugate, y);
            pending.add_product(&conjugate[rows.clone()], rows.start, &mut y[rows.clone()]);
            depth += 2;
        }
        if depth == capacity {
            let pending = Pairs { entries: vectors, stride: n, depth };
            pending.add_to(multiplier, active.clone(), matrix.side(), matrix.square(&active))?;
            depth = 0;
            context.report(n - active.len(), n)?;
        }
    }
    Ok(pfaffian)
}

/// y = S·z on `rows`.
fn multiply<T: Number>(matrix: &SkewTriangle<'_, T>, rows: &Range<usize>, z: &[T], y: &mut [T]) {
    y[rows.clone()].fill(T::zero());
    for j in rows.clone() {
        let stored = matrix.side().rows(j, rows);
        let column = matrix.column(j, stored.clone());
        T::add_multiple(&mut y[stored.clone()], z[j], column);
        y[j] -= T::dot(column, &z[stored]);
    }
}
