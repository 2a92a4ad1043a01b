//! One front: assembled, partly eliminated, and handed on.
//!
//! Its rows are those that its children delayed, its own, its border and the probes, in that order. So a
//! child's rows keep their order in the parent. All come in pairs, which can pass each other
//! without changing the Pfaffian's sign.

use std::ops::Range;

use pfaffian_kernel::tasks;

use super::factors::FrontFactors;
use super::input::Input;
use super::too_wide;
use crate::base::{
    Context, Number, Result, Scaled, SkewTriangle, Triangle, Workspace, allocate, power_of_two,
    tuning,
};
use crate::dense::parlett_reid::Partial;
use crate::graph::tree::Tree;

/// How far a column may exceed its pivot. Less delays more rows, and more lets entries grow.
const THRESHOLD: f64 = 16.0;
/// The size of the probes' entries.
const PROBE: f64 = power_of_two(-120);
/// Smaller entries are dropped, since subnormal numbers are slow.
const FLOOR: f64 = power_of_two(-340);
const NOISE: f64 = power_of_two(-320);
/// The scaled input's largest magnitude, roughly.
const LARGEST: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Plain,
    /// With a [`gauge`] on every row, and noise in every entry of every front.
    Noisy,
    KeepingFactors,
}

/// What some fronts have found.
#[derive(Clone, Copy)]
pub(super) struct Summary<W> {
    pub pfaffian: Scaled<W>,
    /// Whether a root was left with rows, for want of pivots that are large beside the probes.
    pub is_blocked: bool,
    /// The size of the inverse in the Frobenius norm, very roughly.
    pub inverse_size: f64,
    /// Whether an entry came near the end of the range.
    pub has_tiny: bool,
    /// The rows that were handed on, and those of them that reached a root.
    pub delays: [usize; 2],
}

impl<W: Number> Summary<W> {
    pub(super) fn new(has_tiny: bool) -> Self {
        let pfaffian = W::one().into();
        Self { pfaffian, is_blocked: false, inverse_size: 0.0, has_tiny, delays: [0; 2] }
    }

    pub(super) fn merge(self, other: Self) -> Self {
        Self {
            pfaffian: self.pfaffian * other.pfaffian,
            is_blocked: self.is_blocked | other.is_blocked,
            inverse_size: self.inverse_size.max(other.inverse_size),
            has_tiny: self.has_tiny | other.has_tiny,
            delays: [0, 1].map(|k| self.delays[k] + other.delays[k]),
        }
    }
}

/// The Schur complement that a front hands on, and the summary of its subtree.
pub(super) struct Contribution<W> {
    pub summary: Summary<W>,
    front: usize,
    /// The places of its first rows, which are not of the border.
    delayed: Vec<u32>,
    /// The strict lower triangle, by columns and without gaps.
    entries: Vec<W>,
}

/// Rows of a contribution that stay neighbours in the parent, and the first one's row there.
type Run = (Range<usize>, usize);

pub(super) struct Fronts<'a, W> {
    pub context: &'a Context,
    pub tree: &'a Tree,
    pub input: &'a Input<W>,
    pub mode: Mode,
    /// The most rows, without the probes.
    pub widest: usize,
}

impl<W: Number> Fronts<'_, W> {
    /// `report` is told which share of the front is done.
    pub(super) fn eliminate(
        &self,
        index: usize,
        children: Vec<Contribution<W>>,
        workspace: &mut Workspace,
        factors: &mut Vec<FrontFactors<W>>,
        report: &mut dyn FnMut(f64) -> Result<()>,
    ) -> Result<Contribution<W>> {
        let (front, border) = (&self.tree.fronts[index], self.tree.border(index));
        let start = Summary::new(self.input.has_tiny);
        let mut summary = children.iter().map(|child| child.summary).fold(start, Summary::merge);
        if summary.pfaffian.is_zero() {
            return Ok(Contribution {
                summary,
                front: index,
                delayed: Vec::new(),
                entries: Vec::new(),
            });
        }
        let mut rows: Vec<u32> =
            children.iter().flat_map(|child| &child.delayed).copied().collect();
        let (delayed, size) = (rows.len(), rows.len() + front.size() + 2);
        let probes = size - 2..size;
        if size > self.widest + 2 {
            return Err(too_wide::<W>(size, size * size));
        }
        rows.extend(2 * front.own.start as u32..2 * front.own.end as u32);
        let sequential;
        let context = if self.context.is_parallel() && !tuning::front_is_large::<W>(size) {
            sequential = self.context.sequential();
            &sequential
        } else {
            self.context
        };
        let mut matrix = SkewTriangle::in_buffer(size, Triangle::Lower, &mut workspace.matrix)?;
        self.assemble(context, index, delayed, &children, &mut matrix);
        drop(children);

        let mut partial = Partial::new(context, &mut matrix, LARGEST, &mut workspace.panel);
        partial.protected = size - rows.len();
        partial.thresholds[1] = THRESHOLD;
        if self.mode == Mode::KeepingFactors {
            partial.keep_factors();
        }
        loop {
            while let Some(block) = partial.next_block()? {
                summary.has_tiny |= block.is_extreme;
                report(partial.active.start as f64 / rows.len() as f64)?;
            }
            let active = partial.active.clone();
            if !border.is_empty() || active == probes {
                break;
            }
            let left = active.start..probes.start;
            if left.clone().flat_map(|j| partial.matrix.column(j, probes.clone())).all(W::is_zero) {
                break;
            }
            summary.is_blocked = true;
            left.for_each(|j| partial.matrix.column_mut(j, probes.clone()).fill(W::zero()));
        }
        partial.growth.check::<W>(size)?;
        partial.swaps.iter().for_each(|&[a, c]| rows.swap(a, c));
        summary.pfaffian *= partial.pfaffian;
        let (done, pivots) = (partial.active.start, partial.finish_factors());
        if let Some(pivots) = pivots {
            let all = rows
                .iter()
                .copied()
                .chain(border.iter().flat_map(|&pair| [2 * pair, 2 * pair + 1]));
            factors.push(FrontFactors::new(index, all.collect(), pivots?, &matrix)?);
        }

        let left = rows.split_off(done);
        let is_empty = |j| (done..probes.start).all(|i| matrix.entry(i, j).is_zero());
        if border.is_empty() {
            summary.delays[1] += delayed;
            summary.is_blocked |= !left.is_empty();
            summary.inverse_size = matrix.entry(size - 1, size - 2).magnitude() / (PROBE * PROBE);
        }
        if !left.is_empty()
            && (border.is_empty() || !summary.has_tiny && (done..done + left.len()).any(is_empty))
        {
            summary.pfaffian = W::zero().into();
        }
        summary.delays[0] += left.len();
        let drops = summary.has_tiny && self.mode != Mode::Noisy;
        let entries = packed(context, &matrix, done..size, drops)?;
        Ok(Contribution { summary, front: index, delayed: left, entries })
    }

    fn assemble(
        &self,
        context: &Context,
        index: usize,
        delayed: usize,
        children: &[Contribution<W>],
        matrix: &mut SkewTriangle<'_, W>,
    ) {
        let (own, border, size) =
            (&self.tree.fronts[index].own, self.tree.border(index), matrix.size());
        let row_of = |place: usize| match place / 2 {
            pair if pair < own.end => delayed + place - 2 * own.start,
            pair => {
                delayed
                    + 2 * (own.len() + border.partition_point(|&other| (other as usize) < pair))
                    + place % 2
            }
        };
        let mut taken = 0;
        let runs = children.iter().map(|child| {
            let mut runs: Vec<Run> = Vec::new();
            let mut add = |len: usize, target: usize| match runs.last_mut() {
                Some((rows, first)) if *first + rows.len() == target => rows.end += len,
                last => {
                    let start = last.map_or(0, |last| last.0.end);
                    runs.push((start..start + len, target));
                }
            };
            add(child.delayed.len(), taken);
            taken += child.delayed.len();
            self.tree
                .border(child.front)
                .iter()
                .for_each(|&pair| add(2, row_of(2 * pair as usize)));
            add(2, size - 2);
            runs
        });
        let runs: Vec<_> = runs.collect();

        let pieces = tuning::pieces_of_pass::<W>(size);
        tasks::run(pieces, tuning::threads_for_pass::<W>(size, context.is_parallel()), &|piece| {
            // SAFETY: each task has some columns to itself.
            let mut matrix = unsafe { matrix.alias() };
            let columns = Triangle::Lower.columns_of_piece(size, piece, pieces);
            for j in columns.clone() {
                let column = matrix.column_mut(j, j + 1..size);
                column.fill(W::zero());
                if self.mode == Mode::Noisy {
                    (0..).zip(&mut *column).for_each(|(i, entry)| {
                        *entry = scattered(NOISE, (index * size + j) * size + i)
                    });
                }
                let Some(place) = (j + 2 * own.start)
                    .checked_sub(delayed)
                    .filter(|place| own.contains(&(place / 2)))
                else {
                    continue;
                };
                for &(i, value) in self.input.columns.of(place) {
                    let factor = || W::from_f64(gauge(i as usize) * gauge(place));
                    column[row_of(i as usize) - j - 1] +=
                        if self.mode == Mode::Noisy { value * factor() } else { value };
                }
                let probes = [0, 1].map(|k| scattered(PROBE, 2 * place + k));
                column[size - j - 3..].copy_from_slice(&probes);
            }
            children
                .iter()
                .zip(&runs)
                .for_each(|(child, runs)| extend_add(&mut matrix, &columns, &child.entries, runs));
        });
    }
}

/// Adds a contribution to some columns of its parent.
fn extend_add<W: Number>(
    matrix: &mut SkewTriangle<'_, W>,
    columns: &Range<usize>,
    entries: &[W],
    runs: &[Run],
) {
    let (size, len) = (matrix.size(), runs.last().map_or(0, |run| run.0.end));
    for (index, (rows, first)) in runs.iter().enumerate() {
        for target in columns.start.max(*first)..columns.end.min(first + rows.len()) {
            let j = rows.start + target - first;
            let (source, column) = (
                &entries[packed_start(len, j)..][..len - 1 - j],
                matrix.column_mut(target, target + 1..size),
            );
            let mut add = |rows: Range<usize>, first: usize| {
                let sums = &mut column[first - target - 1..][..rows.len()];
                sums.iter_mut()
                    .zip(&source[rows.start - j - 1..])
                    .for_each(|(sum, &entry)| *sum += entry);
            };
            add(j + 1..rows.end, target + 1);
            runs[index + 1..].iter().for_each(|(rows, first)| add(rows.clone(), *first));
        }
    }
}

/// Where column j starts in a packed strict triangle of this size.
fn packed_start(size: usize, j: usize) -> usize {
    j * (2 * size - 1 - j) / 2
}

fn packed<W: Number>(
    context: &Context,
    matrix: &SkewTriangle<'_, W>,
    rows: Range<usize>,
    drops_tiny: bool,
) -> Result<Vec<W>> {
    let (size, pieces) = (rows.len(), tuning::pieces_of_pass::<W>(rows.len()));
    let mut entries = allocate::with_capacity::<W>(packed_start(size, size - 1))?;
    let start = tasks::Shared(entries.as_mut_ptr());
    tasks::run(pieces, tuning::threads_for_pass::<W>(size, context.is_parallel()), &|piece| {
        for j in Triangle::Lower.columns_of_piece(size, piece, pieces) {
            let source = matrix.column(rows.start + j, rows.start + j + 1..rows.end);
            // SAFETY: within the capacity, and each task has some columns to itself.
            let column = unsafe {
                let target = { start }.0.add(packed_start(size, j));
                target.copy_from_nonoverlapping(source.as_ptr(), source.len());
                std::slice::from_raw_parts_mut(target, source.len())
            };
            if drops_tiny {
                column
                    .iter_mut()
                    .for_each(|a| *a = if a.magnitude() < FLOOR { W::zero() } else { *a });
            }
        }
    });
    // SAFETY: every column has been written.
    unsafe { entries.set_len(packed_start(size, size - 1)) };
    Ok(entries)
}

/// A factor near 1 for the row at this place, which changes every rounding error.
pub(super) fn gauge(place: usize) -> f64 {
    1.0 + scattered::<f64>(1.0 / 64.0, usize::MAX / 2 - place)
}

/// A magnitude from `size` to twice that, with either sign, and no pattern in the seed.
fn scattered<W: Number>(size: f64, seed: usize) -> W {
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = mix(mix(mix(seed as u64 + 1)));
    W::from_f64(f64::from_bits(bits << 11 >> 63 << 63 | size.to_bits() | bits >> 12))
}
