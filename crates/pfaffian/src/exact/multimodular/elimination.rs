//! The elimination of [`elimination`](crate::exact::elimination) modulo a prime below 2²⁵, in f64.
//!
//! Products of residues are integers that floats hold exactly, and so are sums of up to the prime's
//! capacity. So the matrix is reduced only once in that many columns, and between, the updates of a
//! panel of pivots are plain products: n³/3 flops. A zero pivot ends the panel early, so that rows
//! are exchanged only in a matrix that is up to date.

use super::envelope::{Envelope, Shape};
use super::update::Panel;
use crate::base::{Context, Floats, Multiplier, Quantity, Result, allocate};
use crate::exact::answer_len;
use crate::exact::elimination::adjugate_from;
use crate::graph::ordering::Order;
use crate::modular::Prime;

/// Columns in a panel; set by the `exact` benchmark.
const PANEL: usize = 64;

pub(super) struct PrimeElimination<'a> {
    context: &'a Context,
    /// The caller's choice of a kernel, if there is one.
    kernel: Option<Multiplier<'a, Floats<f64>>>,
    prime: Prime,
    shape: &'a Shape,
    matrix: Envelope,
    panel: Panel,
    order: Order,
    /// The number of eliminated columns.
    done: usize,
    /// Of the pivots.
    product: f64,
}

impl<'a> PrimeElimination<'a> {
    pub(super) fn new(
        context: &'a Context,
        prime: Prime,
        shape: &'a Shape,
        matrix: Envelope,
    ) -> Result<Self> {
        const FLOATS: &Floats<f64> = &Floats::new();
        let kernel =
            (!context.backend_is_auto()).then(|| context.multiplier(FLOATS)).transpose()?;
        let wanted =
            context.block_size.unwrap_or(PANEL).min(shape.order.rows.len() + shape.tile_width());
        let width = (wanted.min(prime.capacity()) / shape.tile_width()).max(1) * shape.tile_width();
        let slivers = matrix.slivers().len();
        assert!(shape.order.rows.len() <= slivers * matrix.height());
        let weights = allocate::zeroed(slivers * width * matrix.height())?;
        let panel = Panel { start: 0, width, active: Vec::with_capacity(slivers), weights };
        let order = shape.order.clone();
        Ok(Self { context, kernel, prime, shape, matrix, panel, order, done: 0, product: 1.0 })
    }

    /// The Pfaffian, or the adjugate's upper triangle.
    pub(super) fn solve(mut self) -> Result<Vec<u32>> {
        self.eliminate()?;
        let (prime, quantity, n) = (self.prime, self.shape.quantity, self.order.rows.len());
        let product = prime.canonical(if self.order.is_odd { -self.product } else { self.product });
        Ok(match (quantity, n - self.done) {
            (Quantity::Pfaffian, 0) => vec![product],
            (Quantity::PfaffianAdjugate, nullity @ (0 | 2)) => {
                let rest = |i, j| prime.canonical(self.matrix.get(i, j)).into();
                let places = self.shape.order.places();
                let upper = adjugate_from(&prime.ring(), &product.into(), &places, nullity, &rest);
                upper.into_iter().map(|entry| entry as u32).collect()
            }
            _ => vec![0; answer_len(quantity, n)],
        })
    }

    /// The order in which the pivots were found.
    pub(super) fn into_order(self) -> Order {
        self.order
    }

    /// Eliminates all the rows of A, or stops where the rest cannot change the answer.
    pub(super) fn eliminate(&mut self) -> Result<()> {
        let n = self.order.rows.len();
        // Rows that have become zero in A wait from `limit` on.
        let (mut limit, mut unreduced) = (n, 0);
        while self.done + 1 < limit {
            let start = self.done;
            if self.is_zero(start + 1, start) {
                if let Some(partner) = (start + 2..limit).find(|&i| !self.is_zero(i, start)) {
                    self.swap(start + 1, partner);
                } else if self.shape.quantity == Quantity::Pfaffian || limit + 2 == n {
                    break;
                } else {
                    limit -= 1;
                    self.swap(start, limit);
                    continue;
                }
            }
            self.context.report(start, n)?;
            let end = (start - start % self.shape.tile_width() + self.panel.width).min(limit & !1);
            let (height, slivers) = (self.matrix.height(), self.matrix.slivers());
            self.panel.start = start;
            self.panel.active.clear();
            self.panel
                .active
                .extend((start / height..slivers.len()).filter(|&s| slivers[s].first < end));
            if unreduced + (end - start) > self.prime.capacity() {
                self.reduce();
                unreduced = 0;
            }
            self.run_panel(end);
            unreduced += self.done - start;
        }
        self.context.report(n, n)
    }

    /// Takes pivots up to column `end` or the first that is zero, and brings the rest up to date.
    fn run_panel(&mut self, end: usize) {
        let (start, width) = (self.done, self.shape.tile_width());
        let mut tile = start - start % width..start - start % width + width;
        while self.done < end {
            let c = self.done;
            if c == tile.end {
                tile = c..c + width;
                self.subtract(tile.clone(), start..c);
            }
            let pivot = self.prime.reduce(-self.matrix.get(c + 1, c));
            let Some(inverse) = self.prime.invert(pivot) else { break };
            self.product = self.prime.reduce(self.product * pivot);
            self.panel.weigh(&mut self.matrix, self.prime, c, inverse);
            self.done += 2;
            if self.done < tile.end {
                self.subtract(tile.clone(), c..c + 2);
            }
        }
        self.subtract(
            tile.end..self.matrix.slivers().len() * self.matrix.height(),
            start..self.done,
        );
    }

    fn subtract(&mut self, columns: std::ops::Range<usize>, depth: std::ops::Range<usize>) {
        let is_parallel = self.context.is_parallel();
        // SAFETY: this module never changes the layout, lists the slivers in order, and passes the pivots that
        // it has just taken, with their own tile or later ones.
        unsafe { self.panel.subtract(&mut self.matrix, self.kernel, is_parallel, columns, depth) };
    }

    /// Reduces what is left of the active slivers. No other has been updated yet.
    fn reduce(&mut self) {
        for &sliver in &self.panel.active {
            let first = self.matrix.slivers()[sliver].first.max(self.done);
            let ends = [first, (sliver + 1) * self.matrix.height()];
            if let [Some(start), Some(end)] = ends.map(|j| self.matrix.column(sliver, j)) {
                self.prime.reduce_all(&mut self.matrix.entries_mut()[start..end]);
            }
        }
    }

    fn is_zero(&self, i: usize, j: usize) -> bool {
        self.prime.reduce(self.matrix.get(i, j)) == 0.0
    }

    fn swap(&mut self, p: usize, q: usize) {
        self.order.swap(p, q);
        self.matrix.swap(self.prime, self.done, p, q);
    }
}
