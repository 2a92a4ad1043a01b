//! One front: assembled, partly eliminated, and handed on.
//!
//! Its rows are those that its children delayed, its own, its border and the probes, in that order. So a
//! child's rows keep their order in the parent. All come in pairs, which can pass each other
//! without changing the Pfaffian's sign.

use std::ops::Range;

use pfaffian_kernel::tasks;

use super::arithmetic::{Arithmetic, Assembled, Eliminated};
use super::plan::too_wide;
use crate::base::{Context, Result, Triangle, Workspace, allocate, padded, tuning, workspace};
use crate::graph::lists::Lists;
use crate::graph::tree::Tree;
use crate::sparse::run::{Evidence, PROBES};

/// Work on a range of a front's columns, which is given their entries.
type ColumnTask<'a, Word> = dyn Fn(Range<usize>, &mut [Word]) + Sync + 'a;

/// What the fronts of a subtree have found.
pub(super) struct Summary<A: Arithmetic> {
    /// The product of their pivots; none if the matrix has turned out singular.
    pub pfaffian: Option<A::Product>,
    pub evidence: Evidence,
}

impl<A: Arithmetic> Summary<A> {
    pub(super) fn merged<'a>(
        arithmetic: &'a A,
        mut evidence: Evidence,
        parts: impl Iterator<Item = &'a Self>,
    ) -> Self {
        let mut pfaffian = Some(arithmetic.one());
        for part in parts {
            evidence.merge(&part.evidence);
            match (&mut pfaffian, &part.pfaffian) {
                (Some(product), Some(factor)) => arithmetic.multiply(product, factor),
                _ => pfaffian = None,
            }
        }
        Self { pfaffian, evidence }
    }
}

/// The Schur complement that a front hands on, and the summary of its subtree.
pub(super) struct Contribution<A: Arithmetic> {
    pub summary: Summary<A>,
    front: usize,
    /// The places of its first rows, which found no pivot.
    delayed: Vec<u32>,
    /// The strict lower triangle, by columns and without gaps.
    entries: Vec<A::Word>,
}

/// Rows of a contribution that stay neighbours in the parent.
struct Stretch {
    rows: Range<usize>,
    /// The parent's row for the first.
    target: usize,
}

/// One elimination of one matrix.
pub(super) struct Fronts<'a, A: Arithmetic> {
    pub arithmetic: &'a A,
    pub tree: &'a Tree,
    /// For each column of the matrix, the rows of its entries below the diagonal.
    pub rows: &'a Lists<u32>,
    /// Those entries, in the same order.
    pub values: &'a [A::Word],
    /// What is known before any front has run.
    pub evidence: Evidence,
}

impl<A: Arithmetic> Fronts<'_, A> {
    /// `report` is told which share of the front is done.
    pub(super) fn eliminate(
        &self,
        context: &Context,
        index: usize,
        children: Vec<Contribution<A>>,
        workspace: &mut Workspace,
        report: &mut dyn FnMut(f64) -> Result<()>,
    ) -> Result<Contribution<A>> {
        let (arithmetic, words) = (self.arithmetic, self.arithmetic.words());
        let (planned, border) = (&self.tree.fronts[index], self.tree.border(index));
        let parts = children.iter().map(|child| &child.summary);
        let Summary { pfaffian, mut evidence } = Summary::merged(arithmetic, self.evidence, parts);
        let singular = |evidence| {
            let summary = Summary { pfaffian: None, evidence };
            Ok(Contribution { summary, front: index, delayed: Vec::new(), entries: Vec::new() })
        };
        let Some(mut pfaffian) = pfaffian else { return singular(evidence) };

        let mut rows: Vec<u32> =
            children.iter().flat_map(|child| &child.delayed).copied().collect();
        let (delayed, size) = (rows.len(), rows.len() + planned.size() + PROBES);
        if size > arithmetic.widest() + PROBES {
            return Err(too_wide(size, size * size * words * size_of::<A::Word>()));
        }
        rows.extend(2 * planned.own.start as u32..2 * planned.own.end as u32);
        let is_small = !tuning::front_is_large(size, words * size_of::<A::Word>());
        let sequential = (is_small && context.is_parallel()).then(|| context.sequential());
        let context = sequential.as_ref().unwrap_or(context);

        let stride = padded::<A::Word>(size * words);
        let entries = workspace::borrow(&mut workspace.matrix, stride * size)?;
        let mut front = Assembled { index, entries, stride, rows, border };
        self.assemble(context, &mut front, delayed, &children);
        drop(children);
        let panel = &mut workspace.panel;
        let Eliminated::Rows(done, factor) =
            arithmetic.eliminate(context, &mut front, &mut evidence, panel, report)?
        else {
            return singular(evidence);
        };
        arithmetic.multiply(&mut pfaffian, &factor);
        let entries = self.pack(context, &front, done)?;
        evidence.delayed += front.rows.len() - done;
        evidence.delayed_to_a_root += if border.is_empty() { delayed } else { 0 };
        let summary = Summary { pfaffian: Some(pfaffian), evidence };
        Ok(Contribution { summary, front: index, delayed: front.rows.split_off(done), entries })
    }

    /// Fills a front with the matrix's entries in its own columns, and adds its children's contributions.
    fn assemble(
        &self,
        context: &Context,
        front: &mut Assembled<'_, A::Word>,
        delayed: usize,
        children: &[Contribution<A>],
    ) {
        let (own, border) = (&self.tree.fronts[front.index].own, front.border);
        let (size, stride, words) = (front.size(), front.stride, self.arithmetic.words());
        let row_of = |place: usize| match place / 2 {
            pair if pair < own.end => delayed + place - 2 * own.start,
            pair => {
                let earlier = border.partition_point(|&other| (other as usize) < pair);
                delayed + 2 * (own.len() + earlier) + place % 2
            }
        };
        let mut taken = 0;
        let stretches = children.iter().map(|child| {
            let mut stretches: Vec<Stretch> = Vec::new();
            let mut add = |len: usize, target: usize| match stretches.last_mut() {
                Some(last) if last.target + last.rows.len() == target => last.rows.end += len,
                last => {
                    let start = last.map_or(0, |last| last.rows.end);
                    stretches.push(Stretch { rows: start..start + len, target });
                }
            };
            add(child.delayed.len(), taken);
            taken += child.delayed.len();
            let pairs = self.tree.border(child.front);
            pairs.iter().for_each(|&pair| add(2, row_of(2 * pair as usize)));
            add(PROBES, size - PROBES);
            stretches
        });
        let stretches: Vec<_> = stretches.collect();

        let own_columns = delayed..delayed + 2 * own.len();
        self.in_pieces(context, size, front.entries, |j| j * stride, &|columns, entries| {
            for (j, column) in columns.clone().zip(entries.chunks_mut(stride)) {
                column[(j + 1) * words..size * words].fill(A::Word::default());
                if own_columns.contains(&j) {
                    let place = 2 * own.start + j - delayed;
                    let values = self.values[self.rows.span(place).start * words..].chunks(words);
                    for (&i, value) in self.rows.of(place).iter().zip(values) {
                        column[row_of(i as usize) * words..][..words].copy_from_slice(value);
                    }
                    let probes = &mut column[(size - PROBES) * words..size * words];
                    self.arithmetic.write_probes(place, probes);
                }
            }
            for (child, stretches) in children.iter().zip(&stretches) {
                self.extend_add(entries, stride, &columns, &child.entries, stretches);
            }
        });
    }

    /// Adds a child's contribution to some `columns` of its parent, whose `entries` start with the first.
    fn extend_add(
        &self,
        entries: &mut [A::Word],
        stride: usize,
        columns: &Range<usize>,
        contribution: &[A::Word],
        stretches: &[Stretch],
    ) {
        let words = self.arithmetic.words();
        let size = stretches.last().map_or(0, |last| last.rows.end);
        for (index, Stretch { rows, target: first }) in stretches.iter().enumerate() {
            for target in columns.start.max(*first)..columns.end.min(first + rows.len()) {
                let j = rows.start + target - first;
                let source = &contribution[packed_start(size, j) * words..];
                let column = &mut entries[(target - columns.start) * stride..];
                let mut add = |rows: Range<usize>, first: usize| {
                    let sums = &mut column[first * words..][..rows.len() * words];
                    self.arithmetic.add(sums, &source[(rows.start - j - 1) * words..]);
                };
                add(j + 1..rows.end, target + 1);
                stretches[index + 1..].iter().for_each(|next| add(next.rows.clone(), next.target));
            }
        }
    }

    /// The triangle on the rows from `first` on, without gaps.
    fn pack(
        &self,
        context: &Context,
        front: &Assembled<'_, A::Word>,
        first: usize,
    ) -> Result<Vec<A::Word>> {
        let (size, words) = (front.size() - first, self.arithmetic.words());
        let start_of = |j: usize| packed_start(size, j) * words;
        let mut packed = allocate::zeroed(start_of(size))?;
        self.in_pieces(context, size, &mut packed, start_of, &|columns, mut packed| {
            for j in columns {
                let len = (size - 1 - j) * words;
                let source = &front.entries[(first + j) * front.stride + (first + j + 1) * words..];
                packed.split_off_mut(..len).unwrap_or_default().copy_from_slice(&source[..len]);
            }
        });
        Ok(packed)
    }

    /// Shares the columns of a triangle among threads. Each `task` gets some, with the entries from
    /// `start_of` the first.
    fn in_pieces(
        &self,
        context: &Context,
        size: usize,
        mut entries: &mut [A::Word],
        start_of: impl Fn(usize) -> usize,
        task: &ColumnTask<'_, A::Word>,
    ) {
        let rows_of_words = size * self.arithmetic.words().isqrt();
        let count = tuning::pieces_of_pass::<A::Word>(rows_of_words);
        let pieces = (0..count).map(|piece| {
            let columns = Triangle::Lower.columns_of_piece(size, piece, count);
            let len = start_of(columns.end) - start_of(columns.start);
            (columns, entries.split_off_mut(..len).unwrap_or_default())
        });
        let threads = tuning::threads_for_pass::<A::Word>(rows_of_words, context.is_parallel());
        tasks::for_each(pieces, threads, &|(columns, entries)| task(columns, entries));
    }
}

/// Where column j starts in a packed strict lower triangle of this size.
pub(super) fn packed_start(size: usize, j: usize) -> usize {
    j * (2 * size - 1 - j) / 2
}
