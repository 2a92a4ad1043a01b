//! The fronts' parts of P·D·A·D·Pᵀ = L·B·Lᵀ, kept for solutions.

use std::sync::Arc;

use super::front::packed_start;
use super::plan::Plan;
use crate::base::{Number, Result, SkewTriangle, allocate, binary_exponent};

pub(super) struct FrontFactors<W> {
    front: usize,
    /// The places of its rows, without the probes; those that it eliminated come first.
    rows: Vec<u32>,
    pivots: Vec<W>,
    /// Their columns of L below the diagonal, without gaps.
    lower: Vec<W>,
}

impl<W: Number> FrontFactors<W> {
    /// For a `matrix` that holds L, on these `rows` and then the pairs of the `border`.
    pub(super) fn new(
        front: usize,
        rows: &[u32],
        border: &[u32],
        pivots: Vec<W>,
        matrix: &SkewTriangle<'_, W>,
    ) -> Result<Self> {
        let border = border.iter().flat_map(|&pair| [2 * pair, 2 * pair + 1]);
        let rows: Vec<_> = rows.iter().copied().chain(border).collect();
        let mut lower = allocate::with_capacity(packed_start(rows.len(), 2 * pivots.len()))?;
        for j in 0..2 * pivots.len() {
            lower.extend_from_slice(matrix.column(j, j + 1..rows.len()));
        }
        Ok(Self { front, rows, pivots, lower })
    }

    fn column(&self, j: usize) -> &[W] {
        &self.lower[packed_start(self.rows.len(), j)..]
    }

    /// `y ← B⁻¹·L⁻¹·y` on this front's rows.
    fn substitute_forwards(&self, y: &mut [W]) {
        for j in 0..2 * self.pivots.len() {
            let (head, tail) = y.split_at_mut(j + 1);
            W::add_multiple(tail, -head[j], self.column(j));
        }
        for (pair, &pivot) in y.chunks_exact_mut(2).zip(&self.pivots) {
            (pair[0], pair[1]) = (-pair[1] / pivot, pair[0] / pivot);
        }
    }

    /// `y ← L⁻ᵀ·y` on this front's rows.
    fn substitute_backwards(&self, y: &mut [W]) {
        for j in (0..2 * self.pivots.len()).rev() {
            let (head, tail) = y.split_at_mut(j + 1);
            head[j] -= W::dot(tail, self.column(j));
        }
    }

    /// Applies `work` to this front's entries of `y`, gathered in `own`.
    fn on_own_rows(&self, y: &mut [W], own: &mut Vec<W>, work: fn(&Self, &mut [W])) {
        own.clear();
        own.extend(self.rows.iter().map(|&row| y[row as usize]));
        work(self, own);
        self.rows.iter().zip(own).for_each(|(&row, entry)| y[row as usize] = *entry);
    }
}

/// All the factors of a regular matrix.
pub(crate) struct Triangles<W> {
    plan: Arc<Plan>,
    /// The exponents of D, by place.
    exponents: Vec<i64>,
    fronts: Vec<FrontFactors<W>>,
}

impl<W: Number> Triangles<W> {
    pub(super) fn new(
        plan: Arc<Plan>,
        exponents: Vec<i64>,
        mut fronts: Vec<FrontFactors<W>>,
    ) -> Self {
        fronts.sort_unstable_by_key(|factors| factors.front);
        Self { plan, exponents, fronts }
    }

    /// A⁻¹·b·2^shift, for a finite b. What overflows is not finite.
    pub(crate) fn solve(&self, b: &[W], shift: i64) -> Result<Vec<W>> {
        let place = |row: usize| self.plan.places[row] as usize;
        let size = |row: usize| binary_exponent(b[row].magnitude()) + self.exponents[place(row)];
        let mut x = allocate::zeroed::<W>(b.len())?;
        let mut left: Vec<_> = (0..b.len()).filter(|&row| !b[row].is_zero()).collect();
        // D·b may span more than floats do. Then its parts of each magnitude are solved for in turn.
        while let Some(top) = left.iter().map(|&row| size(row)).max() {
            let (mut y, mut own) = (allocate::zeroed::<W>(b.len())?, Vec::new());
            for row in left.extract_if(.., |row| top - size(*row) <= 2 * binary_exponent(W::SAFE)) {
                y[place(row)] = b[row].times_power_of_two(self.exponents[place(row)] - top);
            }
            for front in &self.fronts {
                front.on_own_rows(&mut y, &mut own, FrontFactors::substitute_forwards);
            }
            for front in self.fronts.iter().rev() {
                front.on_own_rows(&mut y, &mut own, FrontFactors::substitute_backwards);
            }
            for (row, x) in x.iter_mut().enumerate() {
                *x += y[place(row)].times_power_of_two(self.exponents[place(row)] + top + shift);
            }
        }
        Ok(x)
    }
}
