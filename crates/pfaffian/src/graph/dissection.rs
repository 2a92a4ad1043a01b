//! An order that keeps the fill small: nested dissection by level sets (A. George and J. Liu, 1978), and
//! approximate minimum fill (P. Amestoy, 1999) for parts that are small or have no small level.
//!
//! On lattices this needs about half the flops of a multilevel dissection, and is found in a tenth of the time.

use std::ops::Range;

use pfaffian_kernel::tasks;

use super::lists::Lists;
use super::matching::NONE;
use crate::base::{Context, Error, ErrorKind, Result, allocate};

/// No smaller part is divided, nor one with a smaller separator, whose fronts are cheap in any good order.
/// Both are set by the `sparse` benchmark.
const LEAF: usize = 250;
const SEPARATOR: f64 = 40.0;
/// Items of a graph from which threads pay.
const SHARED_SIZE: usize = 20_000;

/// A graph, with the whole graph's name for each vertex, and its first place in the order.
struct Part {
    graph: Lists<u32>,
    names: Vec<u32>,
    first: usize,
}

/// The vertices in order, for a graph whose lists are sorted, with no vertex twice in one.
pub(super) fn order(context: &Context, graph: &Lists<u32>) -> Result<Vec<u32>> {
    let mut order = allocate::list(graph.len(), |v| v as u32)?;
    let mut results = vec![divide(graph, &order, 0)];
    context.install(graph.total() >= SHARED_SIZE, |context| {
        let (threads, mut done) = (tasks::threads_for(usize::MAX, context.is_parallel()), 0);
        while !results.is_empty() {
            let mut parts = Vec::new();
            for result in results {
                let (halves, (first, last)) = result?;
                order[first..][..last.len()].copy_from_slice(&last);
                parts.extend(halves);
                done += last.len();
            }
            if graph.total() >= SHARED_SIZE {
                context.report(done, graph.len())?;
            }
            results = tasks::map(parts.len(), threads, &|k| {
                divide(&parts[k].graph, &parts[k].names, parts[k].first)
            });
        }
        Ok(order)
    })
}

/// The parts that are still to be ordered, and the vertices that follow them from some place on.
type Division = (Vec<Part>, (usize, Vec<u32>));

fn divide(graph: &Lists<u32>, names: &[u32], mut first: usize) -> Result<Division> {
    let Some(sides) = (graph.len() > LEAF).then(|| sides(graph)).flatten() else {
        let order = minimum_fill(graph)?.into_iter().map(|v| names[v as usize]).collect();
        return Ok((Vec::new(), (first, order)));
    };
    let (mut members, mut numbers) = ([const { Vec::new() }; 3], Vec::with_capacity(graph.len()));
    for (v, &side) in sides.iter().enumerate() {
        numbers.push(members[side as usize].len() as u32);
        members[side as usize].push(v);
    }
    let named = |side: usize| members[side].iter().map(|&v| names[v]).collect::<Vec<_>>();
    let mut parts = Vec::new();
    for (side, own) in members[..2].iter().enumerate() {
        let total = own.iter().map(|&v| graph.of(v).len()).sum();
        let graph = Lists::in_order(own.len(), total, |v, items| {
            let within = graph.of(own[v]).iter().filter(|&&w| sides[w as usize] == side as u8);
            items.extend(within.map(|&w| numbers[w as usize]));
        })?;
        parts.push(Part { graph, names: named(side), first });
        first += own.len();
    }
    Ok((parts, (first, named(2))))
}

/// 0 or 1 for each vertex, or 2 if it separates those two; none if no level divides the graph well.
fn sides(graph: &Lists<u32>) -> Option<Vec<u8>> {
    let n = graph.len();
    let mut levels =
        Levels { graph, of: vec![NONE; n], order: Vec::with_capacity(n), ends: Vec::new() };
    let mut largest = 0..0;
    for v in 0..n {
        if levels.of[v] == NONE {
            largest = std::cmp::max_by_key(largest, levels.search(v as u32), Range::len);
        }
    }
    if 2 * largest.len() <= n {
        // Whole components fall to either side.
        let cut = (n / 2..n)
            .chain((1..n / 2).rev())
            .find(|&k| levels.of[levels.order[k] as usize] == 0)?;
        let mut sides = vec![0; n];
        levels.order[cut..].iter().for_each(|&v| sides[v as usize] = 1);
        return Some(sides);
    }
    let furthest = levels.order[largest.end - 1];
    levels.of.fill(NONE);
    levels.order.clear();
    levels.search(furthest);
    let ends = &levels.ends;
    let shape = |level: usize| {
        [ends[level - 1], ends[level] - ends[level - 1], n - ends[level]].map(|count| count as f64)
    };
    let ratio = |level: &usize| shape(*level)[1] / (shape(*level)[0] * shape(*level)[2]);
    let is_balanced = |level: &usize| 5.0 * shape(*level)[0].min(shape(*level)[2]) >= n as f64;
    let level = (1..ends.len()).filter(is_balanced).min_by(|a, b| ratio(a).total_cmp(&ratio(b)))?;
    // At most as in a three-dimensional lattice with this many neighbours.
    let widest = (n as f64 * graph.total() as f64 / 4.0).cbrt();
    let side = |v: usize| match levels.of[v].cmp(&(level as u32)) {
        std::cmp::Ordering::Greater => 1,
        std::cmp::Ordering::Equal
            if graph.of(v).iter().any(|&w| levels.of[w as usize] > level as u32) =>
        {
            2
        }
        _ => 0,
    };
    (SEPARATOR..=widest).contains(&shape(level)[1]).then(|| (0..n).map(side).collect())
}

/// Breadth-first searches.
struct Levels<'a> {
    graph: &'a Lists<u32>,
    /// Each vertex's distance from the start of its search.
    of: Vec<u32>,
    order: Vec<u32>,
    /// Where each level of the last search ends in the order.
    ends: Vec<usize>,
}

impl Levels<'_> {
    /// Appends the component of `start` to the order, and gives its places there.
    fn search(&mut self, start: u32) -> Range<usize> {
        let (first, mut head) = (self.order.len(), self.order.len());
        self.ends.clear();
        self.of[start as usize] = 0;
        self.order.push(start);
        while head < self.order.len() {
            let end = self.order.len();
            self.ends.push(end);
            for place in std::mem::replace(&mut head, end)..end {
                for &w in self.graph.of(self.order[place] as usize) {
                    if self.of[w as usize] == NONE {
                        self.of[w as usize] = self.ends.len() as u32;
                        self.order.push(w);
                    }
                }
            }
        }
        first..head
    }
}

fn minimum_fill(graph: &Lists<u32>) -> Result<Vec<i32>> {
    i32::try_from(graph.total()).map_err(too_large)?;
    let mut total = 0;
    let starts = allocate::list(graph.len() + 1, |v| {
        total += v.checked_sub(1).map_or(0, |before| graph.of(before).len() as i32);
        total
    })?;
    let pattern = feral_amf::CscPattern {
        n: graph.len(),
        col_ptr: &starts,
        row_idx: bytemuck::cast_slice(graph.items()),
    };
    feral_amf::amf_order(&pattern).map_err(too_large)
}

pub(super) fn too_large(cause: impl std::fmt::Debug) -> Error {
    Error::new(
        ErrorKind::TooLarge,
        format!("the sparse matrix is too large to be ordered ({cause:?})"),
    )
}
