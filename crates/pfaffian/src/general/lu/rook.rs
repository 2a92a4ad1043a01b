//! P·A·Q = L·U with pivots that are the largest of both their row and their column.
//!
//! That keeps entries from growing, and shows the rank in the pivots. The updates of a block wait
//! for one matrix product, and each line that the search looks at is brought up to date alone.

use ndarray::{Array2, s};

use super::Lu;
use crate::base::{CONTIGUOUS, Result, Ring, Update, allocate, reciprocal};
use crate::general::subtract_multiple;

/// Steps in a block.
const BLOCK_SIZE: usize = 32;

impl<R: Ring> Lu<'_, R> {
    /// Factors a column-major `a` afresh. It stops early only if the rank is below n − 1.
    pub(in crate::general) fn factor_by_rook(&mut self, a: Array2<R::Element>) -> Result<()> {
        let (ring, n) = (self.multiplier.ring, self.n);
        (self.attempts, self.swaps, self.reciprocals, self.column_swaps) = Default::default();
        let mut rest = Remainder {
            ring,
            factors: a,
            rows: allocate::filled(BLOCK_SIZE, n, ring.zero())?,
            start: 0,
        };
        let mut has_dependent_column = false;
        while let k = self.swaps.len()
            && k < n
        {
            if k == rest.start + BLOCK_SIZE {
                let (left, target) =
                    rest.factors.multi_slice_mut((s![k.., rest.start..k], s![k.., k..]));
                let right = rest.rows.slice(s![.., k..]);
                self.multiplier.multiply(target, left.view(), right, Update::Subtract);
                rest.start = k;
                self.context.report(k, n)?;
            }
            if !self.step(&mut rest, k)? {
                if k + 1 == n || std::mem::replace(&mut has_dependent_column, true) {
                    rest.factors[[k, k]] = rest.column(k, k).swap_remove(0);
                    break;
                }
                self.exchange_columns(&mut rest, k, n - 1);
            }
        }
        self.attempts.push(rest.factors);
        Ok(())
    }

    /// Makes column and row k of the factors, unless column k has no pivot.
    fn step(&mut self, rest: &mut Remainder<'_, R>, k: usize) -> Result<bool> {
        let (ring, choose) = (rest.ring, self.choose);
        let better = |line: &[R::Element], held: usize| {
            choose(line)
                .filter(|&best| choose(&[line[held].clone(), line[best].clone()]) == Some(1))
        };
        let mut column = rest.column(k, k);
        let Some(mut i) = choose(&column) else { return Ok(false) };
        let (mut j, mut row) = (0, rest.row(k, k + i));
        // An entry has the same bits in its row and its column, so each move gains, and the search ends.
        while let Some(next) = better(&row, j) {
            (j, column) = (next, rest.column(k, k + next));
            let Some(next) = better(&column, i) else { break };
            (i, row) = (next, rest.row(k, k + next));
        }
        column.swap(0, i);
        row.swap(0, j);
        (0..self.n).for_each(|l| rest.factors.swap([k, l], [k + i, l]));
        self.exchange_columns(rest, k, k + j);

        let inverse = reciprocal(ring, &column[0])?;
        for (l, (below, beside)) in (k..).zip(column.iter().zip(row)) {
            rest.factors[[l, k]] = ring.mul(below, &inverse);
            rest.factors[[k, l]] = beside.clone();
            rest.rows[[k - rest.start, l]] = beside;
        }
        self.swaps.push(k + i);
        self.reciprocals.push(inverse);
        Ok(true)
    }

    fn exchange_columns(&mut self, rest: &mut Remainder<'_, R>, first: usize, second: usize) {
        for matrix in [&mut rest.factors, &mut rest.rows] {
            (0..matrix.nrows()).for_each(|i| matrix.swap([i, first], [i, second]));
        }
        self.column_swaps.push([first, second]);
    }
}

/// The factors so far, and the part of the matrix that lacks the updates from step `start` on.
struct Remainder<'a, R: Ring> {
    ring: &'a R,
    factors: Array2<R::Element>,
    /// A row-major copy of the rows of U from `start` on.
    rows: Array2<R::Element>,
    start: usize,
}

impl<R: Ring> Remainder<'_, R> {
    /// Column j from row k on, after k steps.
    fn column(&self, k: usize, j: usize) -> Vec<R::Element> {
        let stored = |j| &self.factors.column(j).to_slice().expect(CONTIGUOUS)[k..];
        let mut column = stored(j).to_vec();
        for l in self.start..k {
            subtract_multiple(self.ring, &mut column, &self.factors[[l, j]], stored(l));
        }
        column
    }

    /// Row i from column k on, after k steps.
    fn row(&self, k: usize, i: usize) -> Vec<R::Element> {
        let mut row = self.factors.slice(s![i, k..]).to_vec();
        for (l, earlier) in (self.start..k).zip(self.rows.rows()) {
            let earlier = &earlier.to_slice().expect("it is row-major")[k..];
            subtract_multiple(self.ring, &mut row, &self.factors[[i, l]], earlier);
        }
        row
    }
}
