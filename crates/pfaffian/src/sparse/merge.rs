//! Sorts a list of entries by place, adds up duplicates, and joins each entry to its mirror image.

use std::ops::Range;

use pfaffian_kernel::tasks;

use crate::base::{Context, Error, Number, Result, Triangle, allocate, not_finite};
use crate::graph::lists::Lists;

/// From this many entries on, threads sort a range of rows each; set by the `sparse` benchmark.
const SHARED_ENTRIES: usize = 1 << 15;
/// Each thread reads the whole list, so more gain nothing.
const MAX_PARTS: usize = 8;

/// The entries `[i, j]` and `[j, i]`, for i ≤ j. A diagonal entry is both.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pair<T> {
    pub i: u32,
    pub j: u32,
    pub upper: T,
    pub lower: T,
}

pub(crate) fn check_indices<T>(n: usize, entries: &[(usize, usize, T)]) -> Result<()> {
    let Some(&(i, j, _)) = entries.iter().find(|&&(i, j, _)| i.max(j) >= n) else { return Ok(()) };
    let message = format!("entry [{i}, {j}] lies outside the {n}×{n} matrix");
    Err(Error::invalid(message).with_entry(i, j))
}

/// Whether entry `[i, j]` counts, if only the triangle to `trust` does.
#[inline]
pub(crate) fn is_read(trust: Option<Triangle>, i: usize, j: usize) -> bool {
    trust.is_none_or(|side| i != j && (i < j) == (side == Triangle::Upper))
}

/// The finite entries that are to be read, in order and in parts, with duplicates added up.
pub(crate) fn merged<T: Number>(
    context: &Context,
    trust: Option<Triangle>,
    n: usize,
    entries: &[(usize, usize, T)],
    keeps_zeros: bool,
) -> Result<Vec<Vec<Pair<T>>>> {
    check_indices(n, entries)?;
    let parts = context.install(entries.len() >= SHARED_ENTRIES, |context| {
        let count = tasks::threads_for(usize::MAX, context.is_parallel()).min(MAX_PARTS);
        let rows = |part| n.div_ceil(count) * part..n.div_ceil(count) * (part + 1);
        Ok(tasks::map(count, count, &|part| {
            of_rows(trust, entries, keeps_zeros, rows(part), count)
        }))
    })?;
    parts.into_iter().collect()
}

/// One of `count` parts: the pairs with i in these `rows`.
fn of_rows<T: Number>(
    trust: Option<Triangle>,
    entries: &[(usize, usize, T)],
    keeps_zeros: bool,
    rows: Range<usize>,
    count: usize,
) -> Result<Vec<Pair<T>>> {
    let is_own = |&&(i, j, value): &&(usize, usize, T)| {
        is_read(trust, i, j) && rows.contains(&i.min(j)) && (keeps_zeros || !value.is_zero())
    };
    let own = entries.iter().filter(is_own).map(|&(i, j, value)| {
        let [upper, lower] =
            [i <= j, i >= j].map(|is_here| if is_here { value } else { T::zero() });
        Pair { i: i.min(j) as u32, j: i.max(j) as u32, upper, lower }
    });
    let mut pairs = sorted(own, &rows, entries.len().div_ceil(count) + entries.len() / 16)?;
    pairs.dedup_by(|next, sum| {
        let is_same = (next.i, next.j) == (sum.i, sum.j);
        if is_same {
            (sum.upper, sum.lower) = (sum.upper + next.upper, sum.lower + next.lower);
        }
        is_same
    });
    match pairs.iter().find(|pair| !(pair.upper.is_finite() && pair.lower.is_finite())) {
        Some(pair) if pair.upper.is_finite() => Err(not_finite(pair.j as _, pair.i as _)),
        Some(pair) => Err(not_finite(pair.i as _, pair.j as _)),
        None => Ok(pairs),
    }
}

/// About `expected` pairs of these `rows` by place, in linear time if the rows are short. The order of
/// duplicates is kept, so that both triangles add theirs alike.
fn sorted<T: Number>(
    given: impl Iterator<Item = Pair<T>> + Clone,
    rows: &Range<usize>,
    expected: usize,
) -> Result<Vec<Pair<T>>> {
    let place = |pair: &Pair<T>| u64::from(pair.i) << 32 | u64::from(pair.j);
    let (mut pairs, mut last) = (allocate::with_capacity(expected)?, 0);
    let is_in_order = given.clone().all(|pair| {
        pairs.push(pair);
        std::mem::replace(&mut last, place(&pair)) <= place(&pair)
    });
    if is_in_order {
        return Ok(pairs);
    }
    drop(pairs);
    // Rows share a list where there are more of them than pairs.
    let shift = (rows.len() / expected + 1).ilog2();
    let mut lists = Lists::new((rows.len() >> shift) + 1, &|add| {
        given.clone().for_each(|pair| add((pair.i as usize - rows.start) >> shift, pair));
    })?;
    (0..lists.len()).for_each(|list| lists.of_mut(list).sort_by_key(place));
    Ok(lists.into_items())
}
