//! P·S·Pᵀ = L·B·Lᵀ by blocked elimination with rook pivoting.
//!
//! For a pivot b = S[k, k + 1] with columns u and v,
//!
//! ```text
//! L[.., k] = v / b,   L[.., k + 1] = −u / b,   S ← S + L[.., k]·uᵀ + L[.., k + 1]·vᵀ.
//! ```
//!
//! The pivot is the largest entry of both its columns. That bounds all of L, so that a small
//! singular value shows in B and not in L, which the adjugate relies on. n³/3 flops, nearly all in
//! one triangular product for each block. It is backward stable, with less growth than partial
//! pivoting has.

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder, s};

use crate::base::{
    CONTIGUOUS, Context, Floats, Multiplier, Number, Result, Update, allocate, binary_exponent,
};
use crate::dense::growth::unchecked_growth;
use crate::dense::level_two::{add_columns, largest};
use crate::graph::ordering::Order;

/// Columns in a block; set by the `simulation` benchmark.
const BLOCK: usize = 32;

#[derive(Clone)]
pub(super) struct Factors<T> {
    /// L below the diagonal, by columns; the rest is arbitrary.
    lower: Vec<T>,
    stride: usize,
    pub pivots: Vec<T>,
    /// The row of S that each row of L stands for.
    pub order: Order,
}

impl<T> Factors<T> {
    pub(super) fn lower(&self) -> ArrayView2<'_, T> {
        let n = self.order.rows.len();
        ArrayView2::from_shape((n, n).strides((1, self.stride)), &self.lower).expect(CONTIGUOUS)
    }
}

/// Factorizes the matrix of even size whose strict lower triangle has columns `stride` apart.
pub(super) fn factorize<T: Number>(
    context: &Context,
    multiplier: Multiplier<'_, Floats<T>>,
    lower: Vec<T>,
    stride: usize,
) -> Result<Factors<T>> {
    let n = lower.len() / stride;
    let width = context.block_size.unwrap_or(BLOCK).min(n).next_multiple_of(2).max(2);
    let mut state = RookPivoting {
        factors: Factors { lower, stride, pivots: vec![], order: Order::identity(n) },
        columns: allocate::zeroed(stride * width)?,
        weights: Vec::new(),
        exchanges: Vec::new(),
        start: 0,
    };
    for start in (0..n).step_by(width) {
        let end = n.min(start + width);
        state.start = start;
        (start..end).step_by(2).for_each(|k| state.step(k));
        state.update(multiplier, end);
        context.report(end, n)?;
    }
    let RookPivoting { mut factors, exchanges, .. } = state;
    // Finished blocks were spared the exchanges, which are quicker a column at a time.
    for (j, column) in factors.lower.chunks_exact_mut(stride).enumerate() {
        let later = exchanges.iter().enumerate().skip((j / width + 1) * width);
        later.for_each(|(k, &other)| column.swap(k, other));
    }
    if factors.pivots.iter().all(|pivot| pivot.is_finite()) {
        return Ok(factors);
    }
    Err(unchecked_growth())
}

struct RookPivoting<T> {
    factors: Factors<T>,
    /// The columns u and v of each step of this block.
    columns: Vec<T>,
    weights: Vec<T>,
    /// The row that was brought to each place.
    exchanges: Vec<usize>,
    /// The first column of this block.
    start: usize,
}

impl<T: Number> RookPivoting<T> {
    fn step(&mut self, k: usize) {
        let (n, stride) = (self.factors.order.rows.len(), self.factors.stride);
        let [first, second] = self.find_pivot(k);
        self.exchange(k, k, first);
        self.exchange(k, k + 1, if second == k { first } else { second });

        let (u, v) = self.columns[(k - self.start) * stride..].split_at(stride);
        let pivot = v[k];
        self.factors.pivots.push(pivot);
        let (left, right) = self.factors.lower[k * stride..].split_at_mut(stride);
        left[k + 1] = T::zero();
        // Only ratios are needed, and the reciprocal must not overflow.
        let shift = match pivot.magnitude() {
            size if size == 0.0 || (1.0 / T::SAFE..=T::SAFE).contains(&size) => 0,
            size => -binary_exponent(size),
        };
        let factor =
            if pivot.is_zero() { pivot } else { T::one() / pivot.times_power_of_two(shift) };
        for (target, source, factor) in [(left, v, factor), (right, u, -factor)] {
            let pairs = target[k + 2..n].iter_mut().zip(&source[k + 2..n]);
            match shift {
                0 => pairs.for_each(|(l, &a)| *l = a * factor),
                _ => pairs.for_each(|(l, a)| *l = a.times_power_of_two(shift) * factor),
            }
        }
    }

    /// Two rows whose entry is the largest of both, or that are both zero. Their columns are left in
    /// this step's places.
    fn find_pivot(&mut self, k: usize) -> [usize; 2] {
        let mut rows = [k, k + 1];
        let (mut size, mut next) = self.fetch(k, 0, k);
        if size == 0.0 {
            next = k + 1;
        }
        let mut side = 1;
        loop {
            rows[side] = next;
            let (other, at) = self.fetch(k, side, next);
            // An entry may round differently in its two columns.
            if other <= size || at == rows[1 - side] {
                return rows;
            }
            (size, next, side) = (other, at, 1 - side);
        }
    }

    /// Brings column `j` up to date in one of the two places of step `k`, and gives the magnitude
    /// and the row of its largest entry.
    fn fetch(&mut self, k: usize, side: usize, j: usize) -> (f64, usize) {
        let Factors { lower, stride, order, .. } = &self.factors;
        let (n, stride) = (order.rows.len(), *stride);
        let (earlier, places) = self.columns.split_at_mut((k - self.start) * stride);
        let column = &mut places[side * stride..][..n];
        for (entry, other) in column[k..j].iter_mut().zip(lower[k * stride..].chunks(stride)) {
            *entry = -other[j];
        }
        column[j..].copy_from_slice(&lower[j * stride..][j..n]);
        self.weights.clear();
        self.weights.extend(earlier.chunks(stride).map(|column| column[j]));
        add_columns(&mut column[k..], &lower[self.start * stride + k..], stride, &self.weights);
        column[j] = T::zero();
        let (size, at) = largest(&column[k..]);
        (size, k + at)
    }

    /// Moves row and column `p` to the place `i` of step `k`. The matrix need not receive it there,
    /// since that column has been fetched.
    fn exchange(&mut self, k: usize, i: usize, p: usize) {
        self.exchanges.push(p);
        if i == p {
            return;
        }
        let Factors { lower, stride, order, .. } = &mut self.factors;
        let (n, stride) = (order.rows.len(), *stride);
        order.swap(i, p);
        let fetched = self.columns[..(k + 2 - self.start) * stride].chunks_mut(stride);
        let finished = lower[self.start * stride..k * stride].chunks_mut(stride);
        fetched.chain(finished).for_each(|column| column.swap(i, p));
        let (old, later) = lower[i * stride..].split_at_mut(stride);
        let (between, new) = later.split_at_mut((p - i - 1) * stride);
        for (column, &entry) in between.chunks_mut(stride).zip(&old[i + 1..p]) {
            column[p] = -entry;
        }
        new[p + 1..n].copy_from_slice(&old[p + 1..n]);
    }

    /// Applies this block's steps to the rows and columns from `end` on.
    fn update(&mut self, multiplier: Multiplier<'_, Floats<T>>, end: usize) {
        let Factors { lower, stride, order, .. } = &mut self.factors;
        let shape = |columns: usize| (order.rows.len(), columns).strides((1, *stride));
        let whole = ArrayViewMut2::from_shape(shape(order.rows.len()), lower).expect(CONTIGUOUS);
        let (left, target) = whole.multi_slice_move((s![end.., self.start..end], s![end.., end..]));
        let right =
            ArrayView2::from_shape(shape(end - self.start), &self.columns).expect(CONTIGUOUS);
        multiplier.multiply_lower(target, left.view(), right.slice(s![end.., ..]).t(), Update::Add);
    }
}
