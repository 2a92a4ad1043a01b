//! The checks on a move that is proposed to an updater. Each proposal gives the Pfaffian after it.

use ndarray::{ArrayView2, Axis, aview1};

use super::{Options, skew_test};
use crate::base::{Error, ErrorKind, Number, Result, Scaled, Triangle, allocate, not_finite};
use crate::updater::{Chain, Change};

pub(super) fn propose_row<T: Number>(
    options: &Options,
    chain: &mut Chain<T>,
    index: usize,
    row: &[T],
) -> Result<Scaled<T>> {
    let (length, n) = (row.len(), chain.matrix.nrows());
    check_index(index, n)?;
    if length != n {
        return Err(Error::invalid(format!("the new row has {length} entries, and must have {n}")));
    }
    let checked = || new_rows(options, n, &[index], aview1(row).insert_axis(Axis(0)));
    if options.trust.is_none() && !row[index].is_zero() {
        checked()?;
    }
    chain.propose_row(index, row)?.map_or_else(|| chain.propose(checked()?), Ok)
}

pub(super) fn propose_rows<T: Number>(
    options: &Options,
    chain: &mut Chain<T>,
    indices: &[usize],
    rows: ArrayView2<'_, T>,
) -> Result<Scaled<T>> {
    let n = chain.matrix.nrows();
    match *indices {
        [index] if rows.dim() == (1, n) => {
            propose_row(options, chain, index, &rows.row(0).to_vec())
        }
        _ => chain.propose(new_rows(options, n, indices, rows)?),
    }
}

pub(super) fn propose_low_rank<T: Number>(
    chain: &mut Chain<T>,
    factors: [ArrayView2<'_, T>; 2],
) -> Result<Scaled<T>> {
    chain.propose(low_rank(chain.matrix.nrows(), factors)?)
}

fn check_index(index: usize, n: usize) -> Result<()> {
    let error = || Error::invalid(format!("a {n}×{n} matrix has no row {index}"));
    if index < n { Ok(()) } else { Err(error()) }
}

fn new_rows<T: Number>(
    options: &Options,
    n: usize,
    indices: &[usize],
    given: ArrayView2<'_, T>,
) -> Result<Change<T>> {
    let (k, (height, length)) = (indices.len(), given.dim());
    if (height, length) != (k, n) {
        let message = format!("the new rows are {height}×{length}, and must be {k}×{n}");
        return Err(Error::invalid(message));
    }
    for (a, &index) in indices.iter().enumerate() {
        check_index(index, n)?;
        if indices[..a].contains(&index) {
            return Err(Error::invalid(format!("row {index} is to be replaced twice")));
        }
    }
    let mut rows = allocate::from_fn(k, n, |a, j| given[[a, j]])?;
    // Each place above or on the diagonal where two new rows cross.
    let crossings = || {
        let all = (0..k).flat_map(|a| (0..k).map(move |b| (a, b)));
        all.map(|(a, b)| (a, indices[a], b, indices[b])).filter(|(_, i, _, j)| i <= j)
    };
    let is_unread = |i: usize, j: usize| {
        let is_trusted = |side| if side == Triangle::Upper { i < j } else { i > j };
        options.trust.is_some_and(|side| !is_trusted(side)) && indices.contains(&j)
    };
    let mut largest = 0.0f64;
    for ((a, j), entry) in rows.indexed_iter() {
        if !entry.is_finite() && !is_unread(indices[a], j) {
            return Err(not_finite(indices[a], j));
        }
        largest = largest.max(entry.magnitude());
    }
    let pairs = crossings().map(|(a, i, b, j)| ([i, j], [given[[a, j]], given[[b, i]]]));
    // New rows are not the result of a solve, so they get no second bound.
    let reading = skew_test::of_pairs(options, pairs, || largest, &|_| 0.0)?;
    for (a, i, b, j) in crossings() {
        let upper = reading.upper_entry([rows[[a, j]], rows[[b, i]]]);
        (rows[[a, j]], rows[[b, i]]) = if i == j { Default::default() } else { (upper, -upper) };
    }
    Ok(Change::Rows { indices: indices.to_vec(), rows })
}

fn low_rank<T: Number>(n: usize, factors: [ArrayView2<'_, T>; 2]) -> Result<Change<T>> {
    let [(u_rows, k), (v_rows, v_columns)] = factors.map(|factor| factor.dim());
    if u_rows != n || (v_rows, v_columns) != (n, k) {
        return Err(Error::invalid(format!(
            "U is {u_rows}×{k} and V is {v_rows}×{v_columns}; both must have {n} rows, and \
             equally many columns"
        )));
    }
    let count = if n == 0 { 0 } else { k.saturating_mul(2) };
    let pairs = allocate::from_fn(count, n, |l, i| factors[l % 2][[i, l / 2]])?;
    match pairs.indexed_iter().find(|(_, entry)| !entry.is_finite()) {
        None => Ok(Change::Pairs(pairs)),
        Some(((l, i), _)) => {
            let (j, name) = (l / 2, ["U", "V"][l % 2]);
            let message = format!("entry [{i}, {j}] of {name} is NaN or infinite");
            Err(Error::new(ErrorKind::NotFinite, message).with_entry(i, j))
        }
    }
}
