//! Transversals: entries that take each row and each column once. They tell whether tiny entries matter.
//!
//! Every term of the Pfaffian gives a transversal. If one exists among the entries of ordinary size,
//! terms with a tiny entry are negligible beside it.

use std::ops::Range;

use crate::base::{Number, SkewTriangle};

/// Whether the entries of magnitude `least` or more match an even number of rows to columns.
pub(crate) fn exists<T: Number>(
    matrix: &SkewTriangle<'_, T>,
    active: &Range<usize>,
    least: f64,
) -> bool {
    let is_edge = |a: &T| a.magnitude() >= least;
    if active.clone().step_by(2).all(|j| is_edge(&matrix.entry(j, j + 1))) {
        return true;
    }
    let (m, words) = (active.len(), active.len().div_ceil(64));
    let mut edges = vec![0u64; m * words];
    for (j, column) in active.clone().enumerate() {
        let rows = matrix.side().rows(column, active);
        let firsts = (rows.start - active.start..).step_by(16);
        // A whole run is tested in vectors, and most runs of a lattice are empty.
        let has_edge = |run: &[T]| run.iter().fold(false, |any, a| any | is_edge(a));
        let runs = firsts.zip(matrix.column(column, rows).chunks(16));
        for (first, run) in runs.filter(|(_, run)| has_edge(run)) {
            for (i, _) in (first..).zip(run).filter(|(_, a)| is_edge(a)) {
                edges[i * words + j / 64] |= 1 << (j % 64);
                edges[j * words + i / 64] |= 1 << (i % 64);
            }
        }
    }
    let (mut row_of, mut column_of, mut from) = (vec![0; m], vec![None; m], vec![0; m]);
    let (mut taken, mut seen, mut queue) = (vec![0u64; words], vec![0u64; words], Vec::new());
    'rows: for placed in 0..m {
        seen.fill(0);
        queue.clear();
        queue.push(placed);
        while let Some(row) = queue.pop() {
            let edges = &edges[row * words..][..words];
            if let Some(word) = (0..words).find(|&word| edges[word] & !taken[word] != 0) {
                let free = 64 * word + (edges[word] & !taken[word]).trailing_zeros() as usize;
                taken[word] |= 1 << (free % 64);
                from[free] = row;
                let mut next = Some(free);
                while let Some(column) = next {
                    row_of[column] = from[column];
                    next = column_of[from[column]].replace(column);
                }
                continue 'rows;
            }
            for word in 0..words {
                while edges[word] & !seen[word] != 0 {
                    let bit = (edges[word] & !seen[word]).trailing_zeros() as usize;
                    seen[word] |= 1 << bit;
                    from[64 * word + bit] = row;
                    queue.push(row_of[64 * word + bit]);
                }
            }
        }
        return false;
    }
    true
}
