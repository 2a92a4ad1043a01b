//! Fronts in floats of any precision, whose exponents never overflow.

use std::ops::Neg;

use super::arithmetic::{Arithmetic, Assembled, Eliminated};
use super::arranged::Arranged;
use super::elimination::{self, Field, Largest};
use super::front::Fronts;
use super::plan::Plan;
use super::schedule;
use crate::base::{Complex64, Context, Number, Result, allocate, binary_exponent, power_of_two};
use crate::dense::growth::unchecked_growth;
use crate::graph::tree::Front;
use crate::multiprecision::{Format, MAX_TERMS, Precise};
use crate::scaling::assignment;
use crate::sparse::matrix::MAX_FRONT;
use crate::sparse::run::{Evidence, Perturbation, Run, probe_entries};

/// An entry of a matrix that is to be eliminated in wide floats.
pub(crate) trait WideInput: Copy + Default + Neg<Output = Self> {
    const IS_COMPLEX: bool;

    /// Roughly log₂ of its magnitude, for the scaling of the rows. It is not zero.
    fn log2(self) -> i64;

    /// Roughly its magnitude, or the nearest that is well within the range of floats.
    fn size(self) -> f64 {
        power_of_two(self.log2().clamp(-1000, 1000))
    }

    /// Writes it times 2^shift.
    fn write(self, format: Format, number: &mut [i64], shift: i64);
}

impl<W: Number> WideInput for W {
    const IS_COMPLEX: bool = W::PARTS == 2;

    fn log2(self) -> i64 {
        binary_exponent(self.magnitude())
    }

    fn size(self) -> f64 {
        self.magnitude()
    }

    fn write(self, format: Format, number: &mut [i64], shift: i64) {
        format.write_float(number, self.to_c64(), shift);
    }
}

struct Wide {
    format: Format,
    has_probes: bool,
}

impl<V: WideInput> Arranged<V> {
    /// One elimination of the matrix scaled by these `exponents`, with an estimate of its error.
    pub(crate) fn in_wide_floats(
        &self,
        context: &Context,
        exponents: &[i64],
        bits: u32,
        perturbation: Perturbation,
    ) -> Result<Run> {
        let wide = Wide { format: Format::new(bits, V::IS_COMPLEX), has_probes: true };
        let (pfaffian, evidence) = self.run_wide(context, &wide, exponents, Some(perturbation))?;
        let value = wide.format.to_scaled(&pfaffian);
        Ok(Run::new(value, bits, evidence, Some(perturbation), self.rows.len()))
    }

    /// One elimination with all its digits. It fails only if entries grow by half of them.
    pub(crate) fn precise(&self, context: &Context, bits: u32) -> Result<Precise> {
        let wide = Wide { format: Format::new(bits, V::IS_COMPLEX), has_probes: false };
        let (pfaffian, evidence) =
            self.run_wide(context, &wide, &self.exponents_at_any_range()?, None)?;
        if 2.0 * evidence.log2_growth > f64::from(bits) {
            return Err(unchecked_growth());
        }
        Ok(wide.format.to_precise(&pfaffian))
    }

    fn exponents_at_any_range(&self) -> Result<Vec<i64>> {
        if self.values.iter().all(|value| V::log2(*value).abs() <= 1000) {
            return self.exponents(V::size);
        }
        let mut entries = allocate::with_capacity(self.values.len())?;
        entries.extend(self.entries().map(|(i, j, value)| (i, j, V::log2(value))));
        assignment::exponents_at_any_range(self.rows.len(), &entries)
    }

    fn run_wide(
        &self,
        context: &Context,
        wide: &Wide,
        exponents: &[i64],
        perturbation: Option<Perturbation>,
    ) -> Result<(Vec<i64>, Evidence)> {
        let (format, words) = (wide.format, wide.words());
        self.plan.check_memory(words * size_of::<i64>(), false)?;
        let mut values = allocate::zeroed::<i64>(self.values.len().saturating_mul(words))?;
        let mut factor = vec![0; words];
        for ((i, j, value), number) in self.entries().zip(values.chunks_exact_mut(words)) {
            value.write(format, number, exponents[i] + exponents[j]);
            if let Some(perturbation) = perturbation {
                format.write_float(&mut factor, perturbation.exact_factor(i, j).into(), 0);
                format.multiply(number, &factor);
            }
        }
        let (tree, rows, evidence) = (&self.plan.tree, &self.rows, Evidence::default());
        let fronts = Fronts { arithmetic: wide, tree, rows, values: &values, evidence };
        let summary = schedule::run(context, &fronts)?;
        let (Some(mut pfaffian), Some(links)) = (summary.pfaffian, &self.links) else {
            return Ok((vec![0; words], summary.evidence));
        };
        for link in links {
            link.write(format, &mut factor, 0);
            format.multiply(&mut pfaffian, &factor);
        }
        let sign = if self.plan.is_odd { -Complex64::ONE } else { Complex64::ONE };
        format.multiply(&mut pfaffian, &format.number(sign, -exponents.iter().sum::<i64>()));
        Ok((pfaffian, summary.evidence))
    }
}

impl Plan {
    /// The predicted time in wide floats, on one thread.
    pub(crate) fn nanoseconds_in(&self, format: Format) -> f64 {
        let wide = Wide { format, has_probes: true };
        self.tree.fronts.iter().map(|front| wide.nanoseconds(front)).sum()
    }
}

impl Arithmetic for Wide {
    type Word = i64;
    type Product = Vec<i64>;

    fn words(&self) -> usize {
        self.format.words()
    }

    fn nanoseconds(&self, front: &Front) -> f64 {
        // Adding and rounding an entry takes about as long as two terms.
        let (size, pivots) = (front.size() as f64, front.own.len() as f64);
        let terms = front.terms() + size * size + 40.0 * pivots;
        terms * self.nanoseconds_per_term()
    }

    fn widest(&self) -> usize {
        MAX_FRONT
    }

    fn one(&self) -> Vec<i64> {
        self.format.number(Complex64::ONE, 0)
    }

    fn multiply(&self, product: &mut Vec<i64>, factor: &Vec<i64>) {
        self.format.multiply(product, factor);
    }

    fn add(&self, sums: &mut [i64], terms: &[i64]) {
        self.format.add(sums, terms);
    }

    fn write_probes(&self, place: usize, entries: &mut [i64]) {
        let numbers = entries.chunks_exact_mut(self.words()).zip(probe_entries(place));
        for (number, entry) in numbers.filter(|_| self.has_probes) {
            self.format.write_float(number, entry.into(), 0);
        }
    }

    fn eliminate(
        &self,
        context: &Context,
        front: &mut Assembled<'_, i64>,
        evidence: &mut Evidence,
        panel: &mut Vec<u64>,
        report: &mut dyn FnMut(f64) -> Result<()>,
    ) -> Result<Eliminated<Vec<i64>>> {
        let outcome = elimination::eliminate(self, context, front, evidence, panel, report)?;
        if front.border.is_empty() {
            let (size, words) = (front.size(), self.words());
            let sample = &front.entries[(size - 2) * front.stride + (size - 1) * words..][..words];
            // A sample that has cancelled to zero says nothing.
            evidence
                .note_inverse(self.format.log2(sample).map_or(f64::NAN, |log2| log2 as f64 + 1.0));
        }
        Ok(outcome)
    }
}

impl Field for Wide {
    const DEPTH: usize = MAX_TERMS;

    fn nanoseconds_per_term(&self) -> f64 {
        self.format.nanoseconds_per_term()
    }

    fn largest(&self, entries: &[i64]) -> Option<Largest> {
        let sizes = entries.chunks_exact(self.words()).map(|entry| self.format.log2(entry));
        let found =
            sizes.enumerate().filter_map(|(index, log2)| Some(Largest { index, log2: log2? }));
        // The first of equals, which needs the shortest exchange.
        found.min_by_key(|entry| -entry.log2)
    }

    fn negate(&self, entries: &mut [i64]) {
        self.format.negate(entries);
    }

    fn divide(&self, entries: &mut [i64], divisor: &[i64]) {
        self.format.multiply(entries, &self.format.reciprocal(divisor));
    }

    fn multiply_by_entry(&self, product: &mut Vec<i64>, entry: &[i64]) {
        self.format.multiply(product, entry);
    }

    fn negate_product(&self, product: &mut Vec<i64>) {
        self.format.negate(product);
    }

    fn add_columns(&self, target: &mut [i64], columns: &[i64], stride: usize, weights: &[i64]) {
        self.format.add_columns(target, columns, stride, weights);
    }
}
