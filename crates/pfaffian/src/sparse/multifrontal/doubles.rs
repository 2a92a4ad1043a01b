//! Fronts in double precision, which run on the tuned dense elimination.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayViewMut2, ShapeBuilder};

use super::arithmetic::{Arithmetic, Assembled, Eliminated};
use super::arranged::Arranged;
use super::factors::{FrontFactors, Triangles};
use super::front::Fronts;
use super::schedule;
use crate::base::{
    CONTIGUOUS, Context, Number, Result, Scaled, SkewTriangle, Triangle, allocate, power_of_two,
};
use crate::dense::parlett_reid::Partial;
use crate::dense::thresholds;
use crate::graph::tree::Front;
use crate::multiprecision::DOUBLE_BITS;
use crate::scaling::equilibrate::SCALED_SIZE;
use crate::sparse::run::{Evidence, PROBES, Perturbation, Run, probe_entries};

/// The unit of the probes' entries. The dense elimination tests its pivots against every row, so the
/// probes must be too small to matter there.
const PROBE_UNIT: f64 = power_of_two(-120);
/// Probes that have grown to this show a huge inverse already, and are cleared before they block pivots.
const OVERGROWN_PROBE: f64 = power_of_two(-60);
/// Smaller entries are dropped from a Schur complement, since subnormal numbers are slow.
const FLOOR: f64 = power_of_two(-340);

struct Doubles<W> {
    widest: usize,
    /// Where the fronts leave their parts of the factorization, if that is wanted.
    factors: Option<Mutex<Vec<FrontFactors<W>>>>,
}

impl<W: Number> Arranged<W> {
    /// One elimination of the matrix scaled by these `exponents`.
    pub(crate) fn in_doubles(
        &self,
        context: &Context,
        exponents: &[i64],
        perturbation: Option<Perturbation>,
    ) -> Result<Run> {
        let doubles = Doubles { widest: self.plan.widest, factors: None };
        self.run_doubles(context, &doubles, exponents, perturbation)
    }

    /// One elimination and its factors, unless the Pfaffian came out as zero. The plan must peel nothing.
    pub(crate) fn factorize(
        &self,
        context: &Context,
        exponents: Vec<i64>,
    ) -> Result<(Run, Option<Triangles<W>>)> {
        self.plan.check_memory(size_of::<W>(), true)?;
        let doubles = Doubles { widest: self.plan.widest, factors: Some(Mutex::default()) };
        let run = self.run_doubles(context, &doubles, &exponents, None)?;
        let fronts = doubles.factors.unwrap_or_default().into_inner();
        let fronts = fronts.unwrap_or_else(PoisonError::into_inner);
        let triangles = || Triangles::new(self.plan.clone(), exponents, fronts);
        Ok((run, (!run.value.is_zero()).then(triangles)))
    }

    fn run_doubles(
        &self,
        context: &Context,
        doubles: &Doubles<W>,
        exponents: &[i64],
        perturbation: Option<Perturbation>,
    ) -> Result<Run> {
        let (mut values, mut evidence) =
            (allocate::with_capacity(self.values.len())?, Evidence::default());
        self.entries().for_each(|(i, j, value)| {
            let value = value.times_power_of_two(exponents[i] + exponents[j]);
            evidence.may_have_underflowed |= value.magnitude() < 1.0 / W::SAFE;
            values.push(perturbation.map_or(value, |p| value * W::from_f64(p.factor(i, j))));
        });
        let (tree, rows) = (&self.plan.tree, &self.rows);
        let fronts = Fronts { arithmetic: doubles, tree, rows, values: &values, evidence };
        let summary = schedule::run(context, &fronts)?;
        let mut value = Scaled::default();
        if let (Some(pfaffian), Some(links)) = (summary.pfaffian, &self.links) {
            let unscaled = pfaffian.shifted(-exponents.iter().sum::<i64>());
            value = links.iter().fold(unscaled, |product, &link| product * link.into()).cast();
        }
        let value = if self.plan.is_odd { -value } else { value };
        Ok(Run::new(value, DOUBLE_BITS, summary.evidence, perturbation, rows.len()))
    }
}

impl<W: Number> Arithmetic for Doubles<W> {
    type Word = W;
    type Product = Scaled<W>;

    #[inline(always)]
    fn words(&self) -> usize {
        1
    }

    fn nanoseconds(&self, front: &Front) -> f64 {
        front.nanoseconds()
    }

    fn widest(&self) -> usize {
        self.widest
    }

    fn one(&self) -> Scaled<W> {
        W::one().into()
    }

    fn multiply(&self, product: &mut Scaled<W>, factor: &Scaled<W>) {
        *product *= *factor;
    }

    #[inline(always)]
    fn add(&self, sums: &mut [W], terms: &[W]) {
        sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum += term);
    }

    fn write_probes(&self, place: usize, entries: &mut [W]) {
        entries.copy_from_slice(&probe_entries(place).map(|entry| W::from_f64(PROBE_UNIT * entry)));
    }

    fn eliminate(
        &self,
        context: &Context,
        front: &mut Assembled<'_, W>,
        evidence: &mut Evidence,
        panel: &mut Vec<u64>,
        report: &mut dyn FnMut(f64) -> Result<()>,
    ) -> Result<Eliminated<Scaled<W>>> {
        let (size, eligible, is_root) = (front.size(), front.rows.len(), front.border.is_empty());
        let probes = size - PROBES..size;
        let square =
            ArrayViewMut2::from_shape((size, size).strides((1, front.stride)), front.entries);
        let mut matrix =
            SkewTriangle::new(square.expect(CONTIGUOUS), Triangle::Lower).expect(CONTIGUOUS);
        let mut partial = Partial::new(context, &mut matrix, SCALED_SIZE, panel);
        partial.protected = size - eligible;
        partial.thresholds.in_any_row = thresholds::FRONT;
        if self.factors.is_some() {
            partial.keep_factors();
        }
        loop {
            while let Some(block) = partial.next_block()? {
                evidence.may_have_underflowed |= block.is_extreme;
                report(partial.active.start as f64 / eligible as f64)?;
            }
            // At a root nothing but the probes can block a pivot, however small they are.
            let harmless = if is_root { 0.0 } else { OVERGROWN_PROBE };
            let (left, matrix) = (partial.active.start..eligible, &mut *partial.matrix);
            let mut beside_left = left.flat_map(|j| matrix.column(j, probes.clone()));
            if beside_left.all(|entry| entry.magnitude() <= harmless) {
                break;
            }
            evidence.log2_inverse = f64::INFINITY;
            for j in partial.active.start..probes.start {
                matrix.column_mut(j, probes.clone()).fill(W::zero());
            }
        }
        partial.growth.check::<W>(size)?;
        evidence.note_inverse(-partial.smallest_column.log2());
        evidence.note_growth((SCALED_SIZE * partial.growth.peak).log2());
        partial.swaps.iter().for_each(|&[a, c]| front.rows.swap(a, c));
        let (done, pfaffian) = (partial.active.start, partial.pfaffian);
        if let (Some(pivots), Some(factors)) = (partial.finish_factors(), &self.factors) {
            let own = FrontFactors::new(front.index, &front.rows, front.border, pivots?, &matrix)?;
            factors.lock().unwrap_or_else(PoisonError::into_inner).push(own);
        }

        let is_zero_row = |j| (done..probes.start).all(|i| matrix.entry(i, j).is_zero());
        if (done..eligible).any(|j| is_root || is_zero_row(j)) {
            return Ok(Eliminated::Singular);
        } else if is_root {
            let sample = matrix.entry(size - 1, size - 2).magnitude() / (PROBE_UNIT * PROBE_UNIT);
            evidence.note_inverse(sample.log2());
        } else if evidence.may_have_underflowed {
            drop_tiny_entries(&mut matrix, done..size);
        }
        Ok(Eliminated::Rows(done, pfaffian))
    }
}

fn drop_tiny_entries<W: Number>(matrix: &mut SkewTriangle<'_, W>, rows: Range<usize>) {
    for j in rows.clone() {
        for entry in matrix.column_mut(j, j + 1..rows.end) {
            *entry = if entry.magnitude() < FLOOR { W::zero() } else { *entry };
        }
    }
}
