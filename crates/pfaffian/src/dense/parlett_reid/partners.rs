//! Brings good pivots into a window that has few, as in a matrix [[0, M], [−Mᵀ, 0]] or a shuffled one.

use std::ops::Range;

use pfaffian_kernel::tasks;

use crate::base::{Number, SkewTriangle};
use crate::dense::level_two::largest;
use crate::dense::thresholds::MISSING_PARTNER;

/// Each of `count` leading columns with the row of its largest entry that may be a pivot. None if the
/// `window` has an entry nearly as large for every one of those columns.
pub(super) fn missing<T: Number>(
    matrix: &SkewTriangle<'_, T>,
    eligible: &Range<usize>,
    window: &Range<usize>,
    count: usize,
    threads: usize,
) -> Option<Vec<[usize; 2]>> {
    let found = tasks::map(count, threads, &|count| {
        let j = matrix.place(eligible, count);
        let [rows, near] = [eligible, window].map(|rows| matrix.side().rows(j, rows));
        let (size, place) = largest(matrix.column(j, rows.clone()));
        (size > MISSING_PARTNER * largest(matrix.column(j, near)).0, [j, rows.start + place])
    });
    found
        .iter()
        .any(|(is_far, _)| *is_far)
        .then(|| found.into_iter().map(|(_, pair)| pair).collect())
}

/// Brings as many of these `pairs` as fit into the first `depth` rows, and gives the exchanges.
pub(super) fn move_into_window<T: Number>(
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    pairs: &[[usize; 2]],
    depth: usize,
    threads: usize,
) -> Vec<[usize; 2]> {
    let mut wanted = Vec::with_capacity(depth);
    for pair in pairs {
        if wanted.len() < depth && !pair.iter().any(|row| wanted.contains(row)) {
            wanted.extend(*pair);
        }
    }
    let [leading, _] = matrix.split(active, depth);
    let free = (0..depth)
        .rev()
        .map(|count| matrix.place(active, count))
        .filter(|row| !wanted.contains(row));
    let far = wanted.iter().filter(|row| !leading.contains(row));
    let swaps: Vec<_> = free.zip(far).map(|(place, &row)| [place, row]).collect();
    permute(matrix, active, depth, &swaps, threads);
    swaps
}

/// Makes exchanges of one of the first `depth` rows with a later one, none twice.
fn permute<T: Number>(
    matrix: &mut SkewTriangle<'_, T>,
    active: &Range<usize>,
    depth: usize,
    swaps: &[[usize; 2]],
    threads: usize,
) {
    let [leading, rest] = matrix.split(active, depth);
    let mut moved: Vec<_> = swaps.iter().map(|pair| pair[1]).collect();
    moved.sort_unstable();
    assert!(swaps.iter().all(|[place, row]| leading.contains(place) && rest.contains(row)));
    // The rows between those that move are independent, and the first task takes those that do.
    tasks::run(moved.len() + 2, threads, &|task| {
        // SAFETY: an entry joins a row that moves to one other row, and only that row's task has it.
        let mut matrix = unsafe { matrix.alias() };
        if let Some(gap) = task.checked_sub(1) {
            let start = gap.checked_sub(1).map_or(rest.start, |before| moved[before] + 1);
            let rows = start..moved.get(gap).copied().unwrap_or(rest.end);
            return swaps.iter().for_each(|&pair| matrix.swap(pair, &rows));
        }
        for &pair in swaps {
            matrix.swap(pair, &leading);
            moved.iter().for_each(|&row| matrix.swap(pair, &(row..row + 1)));
        }
    });
}
