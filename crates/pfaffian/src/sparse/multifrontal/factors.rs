//! The fronts' parts of P·D·A·D·Pᵀ = L·B·Lᵀ, kept for solutions.

use super::front::Mode;
use super::input::Input;
use super::{Plan, schedule};
use crate::base::{Context, Number, Result, Scaled, SkewTriangle, allocate};
use crate::sparse::Upper;

pub(super) struct FrontFactors<W> {
    front: usize,
    /// The places of its rows, without the probes; those that it eliminated come first.
    rows: Vec<u32>,
    pivots: Vec<W>,
    /// Their columns of L below the diagonal, without gaps.
    lower: Vec<W>,
}

impl<W: Number> FrontFactors<W> {
    pub(super) fn new(
        front: usize,
        rows: Vec<u32>,
        pivots: Vec<W>,
        matrix: &SkewTriangle<'_, W>,
    ) -> Result<Self> {
        let columns = (0..2 * pivots.len()).map(|j| matrix.column(j, j + 1..rows.len()));
        let mut lower = allocate::with_capacity(columns.clone().map(<[W]>::len).sum())?;
        columns.for_each(|column| lower.extend_from_slice(column));
        Ok(Self { front, rows, pivots, lower })
    }

    /// `y ← B⁻¹·L⁻¹·y`, or `y ← L⁻ᵀ·y`, for this front's columns.
    fn substitute(&self, y: &mut [W], own: &mut Vec<W>, is_forward: bool) {
        own.clear();
        own.extend(self.rows.iter().map(|&row| y[row as usize]));
        let (size, count) = (self.rows.len(), 2 * self.pivots.len());
        for j in (0..count).map(|step| if is_forward { step } else { count - 1 - step }) {
            let (column, (head, tail)) =
                (&self.lower[j * (2 * size - 1 - j) / 2..], own.split_at_mut(j + 1));
            if is_forward {
                W::add_multiple(tail, -head[j], column)
            } else {
                head[j] -= W::dot(tail, column)
            }
        }
        for (pair, &pivot) in own.chunks_exact_mut(2).zip(&self.pivots).filter(|_| is_forward) {
            (pair[0], pair[1]) = (-pair[1] / pivot, pair[0] / pivot);
        }
        self.rows.iter().zip(own).for_each(|(&row, entry)| y[row as usize] = *entry);
    }
}

/// A factorization of a real sparse skew matrix.
pub struct SparseFactors {
    places: Vec<u32>,
    /// Of D, by place.
    exponents: Vec<i64>,
    fronts: Vec<FrontFactors<f64>>,
    pfaffian: Scaled<f64>,
}

impl SparseFactors {
    /// For a plan that peels nothing. None if the matrix is singular, or far beyond the precision from it.
    pub(crate) fn new(
        context: &Context,
        plan: &Plan,
        entries: &[Upper<f64>],
    ) -> Result<Option<Self>> {
        plan.check_memory::<f64>(true)?;
        let input = Input::new(plan, entries)?;
        let (summary, mut fronts) = schedule::run(context, plan, &input, Mode::KeepingFactors)?;
        fronts.sort_unstable_by_key(|factors| factors.front);
        let (places, pfaffian) = (plan.places.clone(), input.factor * summary.pfaffian);
        let is_regular = !summary.is_blocked && !pfaffian.is_zero();
        Ok(is_regular.then_some(Self { places, exponents: input.exponents, fronts, pfaffian }))
    }

    /// The Pfaffian.
    pub fn scaled_pfaffian(&self) -> Scaled<f64> {
        self.pfaffian
    }

    /// Replaces b, with one entry for each row, by A⁻¹·b. What overflows is not finite.
    pub fn solve(&self, b: &mut [f64]) {
        let (mut y, mut own) = (vec![0.0; self.places.len()], Vec::new());
        let places = self.places.iter().map(|&place| place as usize);
        b.iter()
            .zip(places.clone())
            .for_each(|(b, k)| y[k] = b.times_power_of_two(self.exponents[k]));
        self.fronts.iter().for_each(|front| front.substitute(&mut y, &mut own, true));
        self.fronts.iter().rev().for_each(|front| front.substitute(&mut y, &mut own, false));
        b.iter_mut().zip(places).for_each(|(x, k)| *x = y[k].times_power_of_two(self.exponents[k]));
    }
}
