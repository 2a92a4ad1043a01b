//! S = Q·T·Qᵀ with a unitary Q and a real tridiagonal T, by reflections H = I − τ·w·wᴴ in LAPACK's form.
//!
//! Each leaves a column with one entry β. With y = τ̄·S·w̄, the rest becomes Hᴴ·S·H̄ = S + w·yᵀ − y·wᵀ.
//! That is 4n³/3 flops, half of them in matrix–vector products and half in one triangular product for
//! each block. The Pfaffian needs only every other column, and half as many. Entries cannot grow, so the
//! method is backward stable for every matrix.

pub(crate) mod band;
mod basis;
pub(crate) mod canonical;
mod product;

use num_complex::ComplexFloat;

pub(crate) use self::basis::basis;
use super::skew_update::Pairs;
use crate::base::{
    Complex64, Context, Floats, Number, Result, Scaled, SkewTriangle, allocate, binary_exponent,
    padded, workspace,
};
use crate::scaling::equilibrate;

/// Columns in a block; set by the `dense` benchmark.
const BLOCK_SIZE: usize = 32;
/// For the Pfaffian, the matrix is scaled unless the entries that matter are within this factor of the largest.
const UNEVEN: f64 = 64.0;

/// For a matrix of even size: the product of the β and of the reflections' determinants, −τ/τ̄.
pub(super) fn pfaffian<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    buffer: &mut Vec<u64>,
) -> Result<Scaled<T>> {
    let all = 0..matrix.size();
    // A reflection mixes rows, so a small row would drown in the rounding errors of a large one.
    let exponents = equilibrate::balance(matrix, &all, UNEVEN)?.unwrap_or_default();
    let mut factors = allocate::zeroed::<T>(all.end)?;
    reduce(context, matrix, false, &mut factors, buffer)?;
    let mut pfaffian = Scaled::new(T::one(), -exponents.iter().sum::<i64>());
    for k in all.step_by(2) {
        let tau = factors[k].to_c64();
        let determinant = if tau == Complex64::ZERO { Complex64::ONE } else { -tau / tau.conj() };
        pfaffian *= Scaled::from(matrix.entry(k, k + 1)) * T::from_c64(determinant).into();
    }
    Ok(pfaffian)
}

/// Overwrites a finite triangle with T and the vectors w, and gives `factors[k]` the τ that made
/// T[k, k + 1]. Unless it `is_full`, every other column is left out, and its τ is zero.
pub(crate) fn reduce<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    is_full: bool,
    factors: &mut [T],
    buffer: &mut Vec<u64>,
) -> Result<()> {
    let (n, ring) = (matrix.size(), Floats::new());
    let (multiplier, stride) = (context.multiplier(&ring)?, padded::<T>(n));
    let capacity = context.block_size.unwrap_or(BLOCK_SIZE).min(n).next_multiple_of(2);
    let (vectors, conjugate) =
        workspace::borrow::<T>(buffer, stride * (capacity + 1))?.split_at_mut(stride * capacity);
    factors.fill(T::zero());
    let (mut active, mut depth) = (0..n, 0);
    while active.len() > 1 {
        let first = matrix.take_next(&mut active).expect("two rows are left");
        let (rows, second) = (active.clone(), matrix.place(&active, 0));
        let (entries, fresh) = vectors.split_at_mut(stride * depth);
        let ((w, y), pending) =
            (fresh[..2 * stride].split_at_mut(stride), Pairs { entries, stride, depth });
        let column = matrix.column_mut(first, rows.clone());
        pending.add_column(first, rows.start, column);
        let tau = reflect(column, second - rows.start);
        factors[first.min(second)] = tau;
        w[rows.clone()].copy_from_slice(column);
        w[second] = T::one();
        if !is_full {
            matrix.take_next(&mut active);
        }
        if !tau.is_zero() && active.len() > 1 {
            rows.clone().for_each(|i| conjugate[i] = (w[i] * tau).conj());
            product::multiply(context, matrix, &rows, conjugate, y);
            pending.add_product(&conjugate[rows.clone()], rows.start, &mut y[rows.clone()]);
            depth += 2;
        }
        if depth == capacity {
            let pending = Pairs { entries: vectors, stride, depth };
            pending.add_to(multiplier, active.clone(), matrix.side(), matrix.square(&active))?;
            depth = 0;
            context.report(n - active.len(), n)?;
        }
    }
    Ok(())
}

/// Finds the H for which Hᴴ·column is a real β at `kept`, and gives τ. The column becomes w, which is 1 at
/// `kept`, with β there instead.
fn reflect<T: Number>(column: &mut [T], kept: usize) -> T {
    let mut head = std::mem::take(&mut column[kept]);
    let (mut squares, mut exponent) = (T::sum_of_squares(column), 0);
    if !((1.0 / T::SAFE..=T::SAFE).contains(&squares) && head.magnitude() <= T::SAFE) {
        let largest = column.iter().fold(0.0, |most: f64, entry| most.max(entry.magnitude()));
        if largest == 0.0 && head.to_c64().im == 0.0 {
            column[kept] = head;
            return T::zero();
        }
        exponent = binary_exponent(largest.max(head.magnitude()));
        column
            .iter_mut()
            .chain([&mut head])
            .for_each(|entry| *entry = entry.times_power_of_two(-exponent));
        squares = T::sum_of_squares(column);
    }
    let head = head.to_c64();
    let beta = -(squares + head.norm_sqr()).sqrt().copysign(head.re);
    let factor = T::from_c64((head - beta).recip());
    column.iter_mut().for_each(|entry| *entry *= factor);
    column[kept] = T::from_f64(beta.times_power_of_two(exponent));
    T::from_c64((beta - head) / beta)
}
