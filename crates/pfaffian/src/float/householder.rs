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

use ndarray::{ArrayView2, ShapeBuilder, s};
use num_complex::ComplexFloat;

use super::half::Half;
use super::{equilibrate, workspace};
use crate::multiplier::Multiplier;
use crate::ring::Floats;
use crate::scalar::{FloatExt, binary_exponent};
use crate::{Complex64, Float, Options, Result, Scaled};

/// Columns in a block; set by the `dense` benchmark.
const BLOCK_SIZE: usize = 32;
/// The matrix is scaled unless the entries that matter are within this factor of the largest.
const UNEVEN: f64 = 64.0;

pub(super) fn eliminate<T: Float>(
    options: &Options,
    multiplier: Multiplier<'_, Floats<T>>,
    half: &mut Half<'_, T>,
    buffer: &mut Vec<u64>,
) -> Result<Scaled<T>> {
    let n = half.size();
    let capacity = options.block_size.unwrap_or(BLOCK_SIZE).min(n).next_multiple_of(2);
    // The pending update is left·rightᵀ, with columns w, y, … and y, −w, ….
    let (left, memory) =
        workspace::borrow::<T>(buffer, n * (2 * capacity + 1))?.split_at_mut(n * capacity);
    let (right, conjugate) = memory.split_at_mut(n * capacity);
    let mut pfaffian = Scaled::from(T::one());
    // A reflection mixes rows, so a small row would drown in the rounding errors of a large one.
    if let Some(exponents) = equilibrate::balance(half, &(0..n), UNEVEN) {
        pfaffian = pfaffian.shifted(-exponents.iter().sum::<i64>());
    }
    let (mut active, mut depth) = (0..n, 0);
    while let Some(first) = half.take_next(&mut active) {
        let rows = active.clone();
        let second = half.take_next(&mut active).expect("the size is even");
        let (pending, fresh) = left.split_at_mut(n * depth);
        let (w, y) = fresh[..2 * n].split_at_mut(n);
        let pending = || pending.chunks_exact(n).zip(right.chunks_exact(n));

        w[rows.clone()].copy_from_slice(half.column(first, rows.clone()));
        for (left, right) in pending() {
            T::add_multiple(&mut w[rows.clone()], right[first], &left[rows.clone()]);
        }
        let (beta, tau) = reflect(&mut w[rows.clone()], second - rows.start);
        pfaffian *=
            beta * Scaled::from(half.pair_factor(if tau.is_some() { -T::one() } else { T::one() }));
        if beta.is_zero() || active.is_empty() {
            break;
        }

        if let Some(tau) = tau {
            rows.clone().for_each(|i| conjugate[i] = w[i].conj() * T::from_f64(tau));
            multiply(half, &rows, conjugate, y);
            for (left, right) in pending() {
                let weight = T::dot(&right[rows.clone()], &conjugate[rows.clone()]);
                T::add_multiple(&mut y[rows.clone()], weight, &left[rows.clone()]);
            }
            for i in active.clone() {
                (right[n * depth + i], right[n * (depth + 1) + i]) = (y[i], -w[i]);
            }
            depth += 2;
        }
        if depth == capacity {
            let [left, right] = [&*left, &*right].map(|entries| {
                let whole =
                    ArrayView2::from_shape((n, depth).f(), entries).expect("the block is full");
                whole.slice_move(s![active.clone(), ..])
            });
            half.add_skew_product(multiplier, &active, left, right);
            depth = 0;
            options.report(n - active.len(), n)?;
        }
    }
    Ok(pfaffian)
}

/// Turns `column` into the w that reflects it onto β times the unit vector at `kept`, and gives β
/// and τ. There is no τ if the column is such a multiple already.
fn reflect<T: Float>(column: &mut [T], kept: usize) -> (Scaled<T>, Option<f64>) {
    let head = std::mem::take(&mut column[kept]);
    let largest = column.iter().fold(0.0, |most: f64, entry| most.max(entry.magnitude()));
    if largest == 0.0 {
        return (head.into(), None);
    }
    let exponent = binary_exponent(largest.max(head.magnitude()));
    let scaled = |entry: T| entry.to_c64().times_power_of_two(-exponent);
    let norm = (column.iter().map(|&entry| scaled(entry).norm_sqr()).sum::<f64>()
        + scaled(head).norm_sqr())
    .sqrt();
    let phase = if head.is_zero() { Complex64::ONE } else { Scaled::from(head.to_c64()).sign() };
    let factor = (scaled(head) + phase * norm).recip();
    column.iter_mut().for_each(|entry| *entry = T::from_c64(scaled(*entry) * factor));
    column[kept] = T::one();
    (Scaled::new(T::from_c64(-phase * norm), exponent), Some(1.0 + scaled(head).norm() / norm))
}

/// y = S·z on `rows`.
fn multiply<T: Float>(half: &Half<'_, T>, rows: &Range<usize>, z: &[T], y: &mut [T]) {
    y[rows.clone()].fill(T::zero());
    for j in rows.clone() {
        let stored = half.side().rows(j, rows);
        let column = half.column(j, stored.clone());
        T::add_multiple(&mut y[stored.clone()], z[j], column);
        y[j] -= T::dot(column, &z[stored]);
    }
}
