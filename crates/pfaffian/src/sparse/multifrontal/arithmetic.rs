//! What a front needs of its numbers.

use bytemuck::Pod;

use crate::base::{Context, Result};
use crate::graph::tree::Front;
use crate::sparse::run::{Evidence, PROBES};

/// A kind of number. Each takes [`words`](Self::words) words in a row, and zero is all zero words.
pub(super) trait Arithmetic: Sync {
    type Word: Pod + Default + Send + Sync;
    /// A product of pivots, which must not overflow.
    type Product: Send + Sync;

    fn words(&self) -> usize;

    /// The predicted time of a front in which no row is delayed, on one thread.
    fn nanoseconds(&self, front: &Front) -> f64;

    /// The most rows that delays may give a front.
    fn widest(&self) -> usize;

    fn one(&self) -> Self::Product;

    fn multiply(&self, product: &mut Self::Product, factor: &Self::Product);

    /// `sums[i] += terms[i]`.
    fn add(&self, sums: &mut [Self::Word], terms: &[Self::Word]);

    /// Writes the entries that join the row at this place to the probes, if this arithmetic has any.
    fn write_probes(&self, place: usize, entries: &mut [Self::Word]);

    /// Eliminates what it can of a front's `rows`, and leaves the Schur complement in the last rows.
    /// `report` is told which share of the work is done.
    fn eliminate(
        &self,
        context: &Context,
        front: &mut Assembled<'_, Self::Word>,
        evidence: &mut Evidence,
        panel: &mut Vec<u64>,
        report: &mut dyn FnMut(f64) -> Result<()>,
    ) -> Result<Eliminated<Self::Product>>;
}

/// A front's strict lower triangle, by columns. Its rows are the `rows`, the `border` and the probes.
pub(super) struct Assembled<'a, Word> {
    /// Its number in the tree.
    pub index: usize,
    pub entries: &'a mut [Word],
    /// The words from one column to the next.
    pub stride: usize,
    /// The places of the rows that may be pivots. An elimination exchanges these as it does the rows.
    pub rows: Vec<u32>,
    /// The later pairs that those are joined to; none at a root.
    pub border: &'a [u32],
}

impl<Word> Assembled<'_, Word> {
    pub(super) fn size(&self) -> usize {
        self.rows.len() + 2 * self.border.len() + PROBES
    }
}

pub(super) enum Eliminated<Product> {
    /// So many of the first rows are gone, and the Pfaffian has gained this factor.
    Rows(usize, Product),
    /// The Pfaffian is zero in this arithmetic.
    Singular,
}
