//! Powers of two D such that D·A·D has no entry much above 1, and entries near 1 along a matching.
//!
//! Pivots are chosen by size, so among rows of very different scales a rounding error could pass for
//! one. The exponents are the dual solution of the assignment problem on the entries' logarithms,
//! found by shortest augmenting paths on the entries that are not zero. The search has a budget
//! linear in their number; what it has found by then is a valid scaling too.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::allocate::list;
use crate::base::{Result, binary_exponent};
use crate::graph::lists::Lists;

/// How many times, on average, the search may look at each entry.
const BUDGET: usize = 256;
/// Each sweep halves the error of a dense matrix's exponents, which span at most 2¹¹.
const MEAN_SWEEPS: usize = 12;
/// How many bits the largest entry of a row may lie above such a mean.
const MEAN_EXCESS: i64 = 8;
const NONE: u32 = u32::MAX;

/// Calls its argument with the row, column and magnitude of each entry of one triangle.
type Entries<'a> = dyn Fn(&mut dyn FnMut(usize, usize, f64)) + 'a;

/// How finely the search tells magnitudes apart.
#[derive(Clone, Copy)]
pub(crate) enum Resolution {
    /// In factors of 4. The many ties keep augmenting paths short.
    Coarse,
    /// In factors of 1.00001. Along a chain, the ratios that a coarse search ignores multiply up.
    Fine,
}

impl Resolution {
    /// The logarithm of a factor of 4.
    fn steps_in_two_bits(self) -> i64 {
        match self {
            Self::Coarse => 1,
            Self::Fine => 1 << 17,
        }
    }

    #[inline]
    fn logarithm(self, magnitude: f64) -> i32 {
        match self {
            Self::Coarse => binary_exponent(magnitude).div_euclid(2) as i32,
            Self::Fine => (magnitude.log2() * self.steps_in_two_bits() as f64 / 2.0) as i32,
        }
    }
}

/// The exponents of D for the n×n skew matrix with these entries.
pub(crate) fn exponents(
    n: usize,
    each_entry: &Entries<'_>,
    resolution: Resolution,
) -> Result<Vec<i64>> {
    let logarithms = Logarithms(Lists::new(n, &|add| {
        each_entry(&mut |i, j, magnitude| {
            if magnitude != 0.0 {
                let logarithm = resolution.logarithm(magnitude);
                add(i, (j as u32, logarithm));
                add(j, (i as u32, logarithm));
            }
        });
    })?);
    solve(&logarithms, resolution)
}

/// The exponents of D, in coarse steps, for entries that may lie beyond the range of floats. They are listed
/// by row, column and binary exponent.
pub(crate) fn exponents_at_any_range(
    n: usize,
    entries: &[(usize, usize, i64)],
) -> Result<Vec<i64>> {
    let logarithms = Logarithms(Lists::new(n, &|add| {
        for &(i, j, exponent) in entries {
            let logarithm = exponent.div_euclid(2).clamp(i32::MIN.into(), i32::MAX.into()) as i32;
            add(i, (j as u32, logarithm));
            add(j, (i as u32, logarithm));
        }
    })?);
    solve(&logarithms, Resolution::Coarse)
}

fn solve(logarithms: &Logarithms, resolution: Resolution) -> Result<Vec<i64>> {
    let (n, steps) = (logarithms.0.len(), resolution.steps_in_two_bits());
    let mut search = Assignment::new(logarithms, MEAN_EXCESS / 2 * steps)?;
    for row in 0..n {
        if search.column_of[row] == NONE && search.budget > 0 {
            search.augment(row);
        }
    }
    // D is the mean of the two duals, which in half steps is their sum.
    let Assignment { row_duals: mut exponents, column_duals, .. } = search;
    exponents.iter_mut().zip(column_duals).for_each(|(exponent, other)| *exponent += other);
    // Rows that found no partner may still have room to rise.
    for i in 0..n {
        exponents[i] = logarithms.room(i, |j, logarithm| 2 * logarithm + exponents[j]);
    }
    exponents.iter_mut().for_each(|exponent| *exponent = (*exponent + steps / 2).div_euclid(steps));
    Ok(exponents)
}

/// By row, the column and the logarithm of each entry that is not zero.
struct Logarithms(Lists<(u32, i32)>);

impl Logarithms {
    fn row(&self, i: usize) -> impl Iterator<Item = (usize, i64)> {
        self.0.of(i).iter().map(|&(j, logarithm)| (j as usize, logarithm.into()))
    }

    /// What brings the largest `size(column, logarithm)` of a row to 0.
    fn room(&self, i: usize, size: impl Fn(usize, i64) -> i64) -> i64 {
        -self.row(i).map(|(j, logarithm)| size(j, logarithm)).max().unwrap_or(0)
    }
}

/// A partial matching, and duals with `logarithm + row dual + column dual ≤ 0`, equal on it.
struct Assignment<'a> {
    logarithms: &'a Logarithms,
    row_duals: Vec<i64>,
    column_duals: Vec<i64>,
    row_of: Vec<u32>,
    column_of: Vec<u32>,
    /// By column, the length of the shortest path so far and the row that it comes from.
    paths: Vec<(i64, u32)>,
    budget: usize,
}

impl<'a> Assignment<'a> {
    const UNREACHED: (i64, u32) = (i64::MAX, NONE);

    fn new(logarithms: &'a Logarithms, allowed_excess: i64) -> Result<Self> {
        let n = logarithms.0.len();
        let halves = || list(n, |i| logarithms.room(i, |_, logarithm| logarithm).div_euclid(2));
        let mut row_duals = halves()?;
        // Evening out the geometric means all but solves a dense D·A·D, and keeps the paths short.
        for _ in 0..if logarithms.0.total() / n.max(1) > n / 4 { MEAN_SWEEPS } else { 0 } {
            let sum =
                |i| logarithms.row(i).map(|(j, logarithm)| logarithm + row_duals[j]).sum::<i64>();
            let mean = |i| sum(i) / logarithms.0.of(i).len().max(1) as i64;
            row_duals = list(n, |i| (row_duals[i] - mean(i)) / 2)?;
        }
        // Where entries decay, the means say nothing of the scales, and would grade the matrix.
        let excess = |i| row_duals[i] - logarithms.room(i, |j, logarithm| logarithm + row_duals[j]);
        if (0..n).any(|i| excess(i) > allowed_excess) {
            row_duals = halves()?;
        }
        let column_duals =
            list(n, |j| logarithms.room(j, |i, logarithm| logarithm + row_duals[i]))?;
        Ok(Self {
            logarithms,
            row_duals,
            column_duals,
            row_of: list(n, |_| NONE)?,
            column_of: list(n, |_| NONE)?,
            paths: list(n, |_| Self::UNREACHED)?,
            budget: logarithms.0.total().saturating_mul(BUDGET),
        })
    }

    /// Matches one more row, if a path leads from it to a free column: Dijkstra's search.
    fn augment(&mut self, start: usize) {
        let (mut queue, mut reached) = (BinaryHeap::new(), Vec::new());
        let (mut row, mut distance) = (start, 0);
        // The nearest free column so far; nothing further away needs a look.
        let (mut shortest, mut end) = (i64::MAX, None);
        'search: loop {
            self.budget = self.budget.saturating_sub(self.logarithms.0.of(row).len());
            for (j, logarithm) in self.logarithms.row(row) {
                let length = distance - logarithm - self.row_duals[row] - self.column_duals[j];
                if length < self.paths[j].0.min(shortest) {
                    if self.paths[j] == Self::UNREACHED {
                        reached.push(j);
                    }
                    self.paths[j] = (length, row as u32);
                    if self.row_of[j] == NONE {
                        (shortest, end) = (length, Some(j));
                    } else {
                        queue.push(Reverse((length, reached.len(), j)));
                    }
                }
            }
            (row, distance) = loop {
                match queue.pop() {
                    Some(Reverse((length, _, j))) if length < shortest => {
                        if length == self.paths[j].0 {
                            break (self.row_of[j] as usize, length);
                        }
                    }
                    _ => break 'search,
                }
            };
        }
        if let Some(mut column) = end {
            self.row_duals[start] += shortest;
            for &j in reached.iter().filter(|&&j| self.paths[j].0 < shortest) {
                self.column_duals[j] -= shortest - self.paths[j].0;
                self.row_duals[self.row_of[j] as usize] += shortest - self.paths[j].0;
            }
            while column != NONE as usize {
                let row = self.paths[column].1;
                self.row_of[column] = row;
                column = std::mem::replace(&mut self.column_of[row as usize], column as u32) as _;
            }
        }
        reached.into_iter().for_each(|j| self.paths[j] = Self::UNREACHED);
    }
}
