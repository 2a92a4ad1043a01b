//! P·A = L·U over a field, by halves, so that nearly all of the n³/3 multiplications are in matrix
//! products. With U = [[V, u], [0, δ]]:
//!
//! ```text
//! adj A = det P · det V · [[V, u], [0, 1]]⁻¹ · diag(δ, …, δ, 1) · L⁻¹·P
//! ```
//!
//! That never divides by δ, so it holds at rank n − 1, once the dependent column has been moved to
//! the end. In floats, unless entries grow, each column is that of the adjugate of a matrix near A.

mod rook;

use std::mem::swap;

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis};
use pfaffian_kernel::simd::prefetch;

use super::{identity, singular, subtract_multiple};
use crate::base::{
    CONTIGUOUS, Context, Multiplier, Quantity, Result, Ring, Triangle, Update, allocate,
    into_entries, negated_if, reciprocal, vectorized_for,
};
use crate::graph::ordering::Order;

/// Columns that are eliminated without a matrix product; set by the `charpoly` benchmark.
const BLOCK_SIZE: usize = 8;
/// A matrix with more rows outgrows the second-level cache.
const CACHED_ROWS: usize = 384;

/// Picks the pivot among the entries of a column, or `None` if they all count as zero.
pub(super) type Choose<'a, E> = &'a dyn Fn(&[E]) -> Option<usize>;

/// Makes the matrix afresh, column-major, so that a determinant needs no second copy.
pub(crate) type Source<'a, E> = &'a dyn Fn() -> Result<Array2<E>>;

/// The pivot for an exact field: the first of the shortest entries that are not zero.
pub(super) fn simplest_pivot<R: Ring>(ring: &R, column: &[R::Element]) -> Option<usize> {
    let usable = |i: &usize| !ring.is_zero(&column[*i]);
    let first = (0..column.len()).find(usable)?;
    if ring.size(&column[first]) <= 1 {
        return Some(first);
    }
    (first..column.len()).filter(usable).min_by_key(|&i| ring.size(&column[i]))
}

/// The determinant, adjugate or inverse over an exact field.
pub(crate) fn solve<R: Ring>(
    context: &Context,
    multiplier: Multiplier<'_, R>,
    (n, a): (usize, Source<'_, R::Element>),
    quantity: Quantity,
) -> Result<Vec<R::Element>> {
    let ring = multiplier.ring;
    let choose = |column: &[R::Element]| simplest_pivot(ring, column);
    let mut lu = Lu::new(context, multiplier, &choose, n);
    lu.factor_by_columns(a, quantity)?;
    let found = lu.finish(quantity)?;
    let factor = found.scalars.iter().fold(ring.one(), |product, x| ring.mul(&product, x));
    if quantity == Quantity::Det {
        return Ok(vec![factor]);
    }
    let entry = |i, j| found.entry(i, j).map_or_else(|| ring.zero(), |x| ring.mul(&factor, x));
    match (&found.matrix, quantity) {
        (None, Quantity::Inverse) => Err(singular()),
        _ => allocate::from_fn(n, n, entry).map(into_entries),
    }
}

/// An answer whose scalar factors are not yet multiplied, since in floats that could overflow.
pub(super) struct LuSolution<E> {
    /// L and U in one column-major matrix, for each attempt. An attempt ends at a zero pivot.
    pub attempts: Vec<Array2<E>>,
    /// How many pivots the last attempt found.
    pub pivots: usize,
    /// Their product is the determinant, or the factor of the matrix.
    pub scalars: Vec<E>,
    /// The answer for L·U. There is none for a determinant, a missing inverse or a zero adjugate.
    pub matrix: Option<Array2<E>>,
    /// The row of L·U that each row of A became.
    places: Vec<usize>,
    /// The column of L·U that each column of A became.
    column_places: Vec<usize>,
}

impl<E> LuSolution<E> {
    /// The row of the `matrix` for each row of the answer, and the same for columns.
    pub(super) fn places(&self) -> [&[usize]; 2] {
        [&self.column_places, &self.places]
    }

    /// An entry of the answer for A, without the scalars.
    #[inline]
    pub(super) fn entry(&self, i: usize, j: usize) -> Option<&E> {
        Some(&self.matrix.as_ref()?[[self.column_places[i], self.places[j]]])
    }
}

/// The factorization of a matrix that is not empty.
pub(super) struct Lu<'a, R: Ring> {
    context: &'a Context,
    multiplier: Multiplier<'a, R>,
    choose: Choose<'a, R::Element>,
    block: usize,
    n: usize,
    /// As in [`LuSolution`].
    attempts: Vec<Array2<R::Element>>,
    /// For each pivot so far, the row that it came from.
    swaps: Vec<usize>,
    reciprocals: Vec<R::Element>,
    column_swaps: Vec<[usize; 2]>,
}

impl<'a, R: Ring> Lu<'a, R> {
    pub(super) fn new(
        context: &'a Context,
        multiplier: Multiplier<'a, R>,
        choose: Choose<'a, R::Element>,
        n: usize,
    ) -> Self {
        let block = context.block_size.unwrap_or(BLOCK_SIZE);
        let (attempts, swaps, reciprocals, column_swaps) = Default::default();
        Self { context, multiplier, choose, block, n, attempts, swaps, reciprocals, column_swaps }
    }

    /// Factors `a` with each pivot from the next column, as far as the quantity needs.
    pub(super) fn factor_by_columns(
        &mut self,
        a: Source<'_, R::Element>,
        quantity: Quantity,
    ) -> Result<()> {
        let last = self.n - 1;
        loop {
            let mut factors = a()?;
            for &[moved, last] in &self.column_swaps {
                (0..self.n).for_each(|i| factors.swap([i, moved], [i, last]));
            }
            self.factor(factors.view_mut(), quantity != Quantity::Det)?;
            self.attempts.push(factors);
            // A second dependent column means a rank below n − 1.
            let is_last = self.swaps.len() >= last || self.attempts.len() == 2;
            if quantity != Quantity::Adjugate || is_last {
                return Ok(());
            }
            self.column_swaps.push([self.swaps.len(), last]);
            (self.swaps, self.reciprocals) = (vec![], vec![]);
        }
    }

    /// L and U in one column-major matrix, and the number of pivots.
    pub(super) fn factors(&self) -> (ArrayView2<'_, R::Element>, usize) {
        (self.attempts[self.attempts.len() - 1].view(), self.swaps.len())
    }

    /// For any quantity but the characteristic polynomial.
    pub(super) fn finish(mut self, quantity: Quantity) -> Result<LuSolution<R::Element>> {
        let (ring, n, last) = (self.multiplier.ring, self.n, self.n - 1);
        let (mut rows, mut columns) = (Order::identity(n), Order::identity(n));
        self.swaps.iter().enumerate().for_each(|(k, &row)| rows.swap(k, row));
        self.column_swaps.iter().for_each(|&[first, second]| columns.swap(first, second));
        let (places, column_places) = (rows.places(), columns.places());
        if quantity == Quantity::Adjugate {
            self.reciprocals.truncate(last);
            self.reciprocals.push(ring.one());
        }
        let (factors, pivots) = self.factors();
        let signed_pivots = |count| {
            let sign = negated_if(ring, rows.is_odd != columns.is_odd, ring.one());
            (0..count).map(|k| factors[[k, k]].clone()).chain([sign]).collect()
        };
        let (scalars, matrix) = match quantity {
            Quantity::Det if pivots == n => (signed_pivots(n), None),
            Quantity::Inverse if pivots == n => (vec![], Some(self.invert(factors, None)?)),
            Quantity::Adjugate if pivots >= last => {
                (signed_pivots(last), Some(self.invert(factors, Some(&factors[[last, last]]))?))
            }
            _ => (vec![ring.zero()], None),
        };
        Ok(LuSolution { attempts: self.attempts, pivots, scalars, matrix, places, column_places })
    }

    /// Factors the next columns, from the diagonal down, and stops at the first without a pivot.
    fn factor(&mut self, panel: ArrayViewMut2<'_, R::Element>, needs_lower: bool) -> Result<()> {
        if panel.ncols() <= self.block {
            self.factor_block(panel)?;
            return self.context.report(self.swaps.len(), self.n);
        }
        let (start, half) = (self.swaps.len(), self.half(panel.ncols()));
        let (mut left, mut right) = panel.split_at(Axis(1), half);
        self.factor(left.view_mut(), true)?;
        if self.swaps.len() < start + half {
            return Ok(());
        }
        self.swap_rows(right.view_mut(), start);
        let (corner, mut below) = left.split_at(Axis(0), half);
        let (mut beside, mut rest) = right.split_at(Axis(0), half);
        self.divide(Triangle::Lower, corner.view(), 0, beside.view_mut());
        self.multiplier.multiply(rest.view_mut(), below.view(), beside.view(), Update::Subtract);
        self.factor(rest, needs_lower)?;
        if needs_lower {
            self.swap_rows(below.view_mut(), start + half);
        }
        Ok(())
    }

    fn factor_block(&mut self, mut panel: ArrayViewMut2<'_, R::Element>) -> Result<()> {
        let (ring, start) = (self.multiplier.ring, self.swaps.len());
        let mut columns: Vec<_> = panel.axis_iter_mut(Axis(1)).map(contiguous).collect();
        for k in 0..columns.len() {
            let Some(offset) = (self.choose)(&columns[k][k..]) else { break };
            columns.iter_mut().for_each(|column| column.swap(k, k + offset));
            let (done, later) = columns.split_at_mut(k + 1);
            let inverse = reciprocal(ring, &done[k][k])?;
            let multipliers = &mut done[k][k + 1..];
            vectorized_for::<R::Element, _>(
                #[inline(always)]
                || {
                    scale(ring, multipliers, &inverse);
                    for column in later {
                        let (above, below) = column.split_at_mut(k + 1);
                        subtract_multiple(ring, below, &above[k], multipliers);
                    }
                },
            );
            self.swaps.push(start + k + offset);
            self.reciprocals.push(inverse);
        }
        Ok(())
    }

    /// Makes the swaps from step `start` on in a block whose first row is `start`.
    fn swap_rows(&self, mut block: ArrayViewMut2<'_, R::Element>, start: usize) {
        let swaps = self.swaps[start..].iter().map(|row| row - start).enumerate();
        let swaps: Vec<_> = swaps.filter(|(k, row)| k != row).collect();
        if swaps.is_empty() {
            return;
        }
        // Two columns share the work of reading the list, and fetch the places in the next two.
        let (ahead, is_large) = (2 * block.strides()[1], self.n > CACHED_ROWS);
        let mut columns = block.axis_iter_mut(Axis(1)).map(contiguous);
        while let Some(one) = columns.next() {
            let later = one.as_ptr().wrapping_offset(ahead);
            match columns.next().map(|other| &mut other[..one.len()]) {
                Some(other) => swaps.iter().for_each(|&(k, row)| {
                    if is_large {
                        prefetch(later.wrapping_add(row));
                        prefetch(later.wrapping_offset(ahead / 2).wrapping_add(row));
                    }
                    one.swap(k, row);
                    other.swap(k, row);
                }),
                None => swaps.iter().for_each(|&(k, row)| one.swap(k, row)),
            }
        }
    }

    fn half(&self, size: usize) -> usize {
        (size / 2).next_multiple_of(self.block)
    }

    /// U⁻¹·L⁻¹, with all rows of L⁻¹ but the last multiplied by `scale`.
    fn invert(
        &self,
        factors: ArrayView2<'_, R::Element>,
        scale: Option<&R::Element>,
    ) -> Result<Array2<R::Element>> {
        /// Columns between two reports of progress.
        const STRIP: usize = 192;
        let (ring, n) = (self.multiplier.ring, self.n);
        let mut inverse = identity(ring, n)?;
        for (index, mut strip) in inverse.axis_chunks_iter_mut(Axis(1), STRIP).enumerate() {
            let first = index * STRIP;
            let trailing = factors.split_at(Axis(0), first).1.split_at(Axis(1), first).1;
            self.divide(Triangle::Lower, trailing, 0, strip.view_mut().split_at(Axis(0), first).1);
            if let Some(scale) = scale {
                for column in strip.axis_iter_mut(Axis(1)).map(contiguous) {
                    column[first..n - 1].iter_mut().for_each(|x| *x = ring.mul(x, scale));
                }
            }
            self.divide(Triangle::Upper, factors, 0, strip);
            self.context.report(n.min(first + STRIP), n)?;
        }
        Ok(inverse)
    }

    /// Multiplies `target` by the inverse of a diagonal block of L, or of the one of U at `start`.
    fn divide(
        &self,
        side: Triangle,
        block: ArrayView2<'_, R::Element>,
        start: usize,
        target: ArrayViewMut2<'_, R::Element>,
    ) {
        let size = block.nrows();
        if size <= self.block {
            return self.substitute(side, block, start, target);
        }
        let half = self.half(size);
        let (upper, lower) = block.split_at(Axis(0), half);
        let (upper, lower) = (upper.split_at(Axis(1), half), lower.split_at(Axis(1), half));
        let (top, bottom) = target.split_at(Axis(0), half);
        let (top, bottom) = ((upper.0, start, top), (lower.1, start + half, bottom));
        let (mut first, coupling, mut second) = match side {
            Triangle::Lower => (top, lower.0, bottom),
            Triangle::Upper => (bottom, upper.1, top),
        };
        self.divide(side, first.0, first.1, first.2.view_mut());
        self.multiplier.multiply(second.2.view_mut(), coupling, first.2.view(), Update::Subtract);
        self.divide(side, second.0, second.1, second.2);
    }

    /// Substitution in a small block. The columns of `target` are short, so some at a time are turned into rows.
    fn substitute(
        &self,
        side: Triangle,
        block: ArrayView2<'_, R::Element>,
        start: usize,
        mut target: ArrayViewMut2<'_, R::Element>,
    ) {
        const LANES: usize = 16;
        let (ring, size) = (self.multiplier.ring, block.nrows());
        let mut rows: Vec<[_; LANES]> = vec![std::array::from_fn(|_| ring.zero()); size];
        for mut columns in target.axis_chunks_iter_mut(Axis(1), LANES) {
            let mut exchange = |rows: &mut [[R::Element; LANES]]| {
                for (lane, column) in columns.axis_iter_mut(Axis(1)).map(contiguous).enumerate() {
                    column.iter_mut().zip(&mut *rows).for_each(|(x, row)| swap(x, &mut row[lane]));
                }
            };
            exchange(&mut rows);
            vectorized_for::<R::Element, _>(
                #[inline(always)]
                || {
                    for step in 0..size {
                        let k = if side == Triangle::Lower { step } else { size - 1 - step };
                        if side == Triangle::Upper {
                            scale(ring, &mut rows[k], &self.reciprocals[start + k]);
                        }
                        let known = rows[k].clone();
                        for i in side.rows(k, &(0..size)) {
                            subtract_multiple(ring, &mut rows[i], &block[[i, k]], &known);
                        }
                    }
                },
            );
            exchange(&mut rows);
        }
    }
}

#[inline(always)]
fn scale<R: Ring>(ring: &R, entries: &mut [R::Element], factor: &R::Element) {
    let factor = factor.clone();
    entries.iter_mut().for_each(|entry| *entry = ring.mul(entry, &factor));
}

fn contiguous<E>(column: ndarray::ArrayViewMut1<'_, E>) -> &mut [E] {
    column.into_slice().expect(CONTIGUOUS)
}
