//! Fronts modulo a prime. Residues are held in `f64`, so that updates run on the float kernel.

use ndarray::{ArrayViewMut2, ShapeBuilder};
use pfaffian_kernel::Blocked;

use super::arithmetic::{Arithmetic, Assembled, Eliminated};
use super::arranged::Arranged;
use super::elimination::{self, Field, Largest, Panel};
use super::front::Fronts;
use super::schedule;
use crate::base::{CONTIGUOUS, Context, Floats, Multiplier, Result, Triangle, vectorized};
use crate::dense::level_two;
use crate::dense::skew_update::Pairs;
use crate::graph::tree::Front;
use crate::modular::Prime;
use crate::sparse::matrix::MAX_FRONT;
use crate::sparse::run::Evidence;

/// An entry is a sum of a few reduced residues, and is reduced again whenever it gets products.
struct Residues(Prime);

impl<V> Arranged<V> {
    /// The Pfaffian without the [`links`](Self::links), from 0 to p − 1, given the reduced residues of the
    /// [`values`](Self::values).
    pub(crate) fn modulo(&self, context: &Context, prime: Prime, values: &[f64]) -> Result<u32> {
        self.plan.check_memory(size_of::<f64>(), false)?;
        let (tree, rows, evidence) = (&self.plan.tree, &self.rows, Evidence::default());
        let fronts = Fronts { arithmetic: &Residues(prime), tree, rows, values, evidence };
        let pfaffian = schedule::run(context, &fronts)?.pfaffian.unwrap_or(0.0);
        Ok(prime.canonical(if self.plan.is_odd { -pfaffian } else { pfaffian }))
    }
}

impl Arithmetic for Residues {
    type Word = f64;
    type Product = f64;

    #[inline(always)]
    fn words(&self) -> usize {
        1
    }

    fn nanoseconds(&self, front: &Front) -> f64 {
        front.nanoseconds()
    }

    fn widest(&self) -> usize {
        MAX_FRONT
    }

    fn one(&self) -> f64 {
        1.0
    }

    fn multiply(&self, product: &mut f64, factor: &f64) {
        *product = self.0.reduce(*product * factor);
    }

    #[inline(always)]
    fn add(&self, sums: &mut [f64], terms: &[f64]) {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }

    fn write_probes(&self, _: usize, _: &mut [f64]) {}

    fn eliminate(
        &self,
        context: &Context,
        front: &mut Assembled<'_, f64>,
        evidence: &mut Evidence,
        panel: &mut Vec<u64>,
        report: &mut dyn FnMut(f64) -> Result<()>,
    ) -> Result<Eliminated<f64>> {
        elimination::eliminate(self, context, front, evidence, panel, report)
    }
}

impl Field for Residues {
    /// Half of the products that a float holds exactly for the largest prime.
    const DEPTH: usize = 64;

    /// Zero, so that an update is never split: it is one product, as quick as in double precision.
    fn nanoseconds_per_term(&self) -> f64 {
        0.0
    }

    fn largest(&self, entries: &[f64]) -> Option<Largest> {
        entries.iter().position(|&entry| entry != 0.0).map(|index| Largest { index, log2: 0 })
    }

    #[inline(always)]
    fn negate(&self, entries: &mut [f64]) {
        entries.iter_mut().for_each(|entry| *entry = -*entry);
    }

    fn divide(&self, entries: &mut [f64], divisor: &[f64]) {
        let (prime, inverse) = (self.0, self.0.invert(divisor[0]).expect("a pivot is not zero"));
        vectorized(
            #[inline(always)]
            || entries.iter_mut().for_each(|entry| *entry = prime.reduce(*entry * inverse)),
        );
    }

    fn multiply_by_entry(&self, product: &mut f64, entry: &[f64]) {
        self.multiply(product, &entry[0]);
    }

    fn negate_product(&self, product: &mut f64) {
        *product = -*product;
    }

    fn add_columns(&self, target: &mut [f64], columns: &[f64], stride: usize, weights: &[f64]) {
        if !weights.is_empty() {
            level_two::add_columns(target, columns, stride, weights);
        }
        self.0.reduce_all(target);
    }

    fn update(
        &self,
        context: &Context,
        panel: &Panel<'_, f64>,
        columns: &mut [f64],
        stride: usize,
        first: usize,
    ) -> Result<()> {
        let (prime, rest) = (self.0, panel.size - first);
        let (ring, parallel) = (&Floats::new(), context.is_parallel());
        let pairs = Pairs { entries: panel.vectors, stride: panel.size, depth: panel.depth };
        let square =
            ArrayViewMut2::from_shape((rest, rest).strides((1, stride)), &mut columns[first..]);
        let multiplier = Multiplier { ring, kernel: &Blocked, parallel };
        pairs.add_to(multiplier, first..panel.size, Triangle::Lower, square.expect(CONTIGUOUS))?;
        vectorized(
            #[inline(always)]
            || {
                for (j, column) in (first..).zip(columns.chunks_mut(stride)) {
                    column[j + 1..panel.size].iter_mut().for_each(|x| *x = prime.reduce(*x));
                }
            },
        );
        Ok(())
    }
}
