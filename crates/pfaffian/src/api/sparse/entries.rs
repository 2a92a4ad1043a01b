//! A caller's list of floats, validated, sorted and widened to double precision.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::ops::Range;

use num_traits::Zero;
use pfaffian_kernel::tasks;

use crate::api::{Options, skewness};
use crate::base::{Error, Number, Result, Triangle, Widen, allocate, not_finite};
use crate::graph::lists::Lists;
use crate::sparse::Upper;

/// From this many entries on, threads sort a range of rows each; `sparse`.
const SHARED_ENTRIES: usize = 1 << 15;
/// Each thread reads the whole list, so more gain nothing.
const MAX_PARTS: usize = 8;

/// The entries `[i, j]` and `[j, i]`, for i ≤ j. A diagonal entry is both.
#[derive(Clone, Copy, Default)]
struct Pair<T> {
    i: u32,
    j: u32,
    upper: T,
    lower: T,
}

/// The strict upper triangle of a skew matrix. With `keeps_zeros`, a zero that is given keeps its place.
pub(super) fn of_skew<T: Widen>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
    keeps_zeros: bool,
) -> Result<Vec<Upper<T::Double>>> {
    upper_triangle(options, &merged(options, options.trust, n, entries, keeps_zeros)?, keeps_zeros)
}

/// For any matrix M, that of the skew matrix with A[2i, 2j + 1] = M[i, j], whose Pfaffian is det M.
pub(super) fn of_general<T: Widen>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Vec<Upper<T::Double>>> {
    let parts = merged(options, None, n, entries, false)?;
    let mut upper = allocate::with_capacity(2 * parts.iter().map(Vec::len).sum::<usize>())?;
    for row in parts.iter().flat_map(|pairs| pairs.chunk_by(|one, other| one.i == other.i)) {
        upper.extend(row.iter().map(|p| Upper {
            i: 2 * p.i,
            j: 2 * p.j + 1,
            value: p.upper.to_double(),
        }));
        let below = row.iter().filter(|p| p.i != p.j);
        upper.extend(below.map(|p| Upper {
            i: 2 * p.i + 1,
            j: 2 * p.j,
            value: -p.lower.to_double(),
        }));
    }
    upper.retain(|entry| !entry.value.is_zero());
    Ok(upper)
}

pub(super) fn check_indices<T>(n: usize, entries: &[(usize, usize, T)]) -> Result<()> {
    let Some(&(i, j, _)) = entries.iter().find(|&&(i, j, _)| i.max(j) >= n) else { return Ok(()) };
    let message = format!("entry [{i}, {j}] lies outside the {n}×{n} matrix");
    Err(Error::invalid(message).with_entry(i, j))
}

/// Whether entry `[i, j]` counts, if only the triangle to `trust` does.
#[inline]
pub(super) fn is_read(trust: Option<Triangle>, i: usize, j: usize) -> bool {
    trust.is_none_or(|side| i != j && (i < j) == (side == Triangle::Upper))
}

/// The finite entries that are to be read, in order and in parts, with duplicates added up.
fn merged<T: Number>(
    options: &Options,
    trust: Option<Triangle>,
    n: usize,
    entries: &[(usize, usize, T)],
    keeps_zeros: bool,
) -> Result<Vec<Vec<Pair<T>>>> {
    check_indices(n, entries)?;
    let parts = options.context.install(entries.len() >= SHARED_ENTRIES, |context| {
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

fn upper_triangle<T: Widen>(
    options: &Options,
    parts: &[Vec<Pair<T>>],
    keeps_zeros: bool,
) -> Result<Vec<Upper<T::Double>>> {
    let pairs = || parts.iter().flatten();
    // The number of rows may still be far above that of the entries.
    let row_sizes = LazyCell::new(|| {
        let mut sizes = HashMap::<usize, f64>::new();
        for (row, entry) in pairs().flat_map(|p| [(p.i, p.upper), (p.j, p.lower)]) {
            let size = sizes.entry(row as usize).or_default();
            *size = entry.magnitude().max(*size);
        }
        sizes
    });
    let places = pairs().map(|p| ([p.i as usize, p.j as usize], [p.upper, p.lower]));
    let largest =
        || pairs().map(|p| p.upper.magnitude().max(p.lower.magnitude())).fold(0.0, f64::max);
    let reading = skewness::of_pairs(options, places, largest, &|i| row_sizes[&i])?;
    let mut upper = allocate::with_capacity(parts.iter().map(Vec::len).sum())?;
    pairs().for_each(|&Pair { i, j, upper: above, lower }| {
        let value = reading.upper_entry([above, lower].map(T::to_double));
        if i != j && (keeps_zeros || !value.is_zero()) {
            upper.push(Upper { i, j, value });
        }
    });
    Ok(upper)
}
