//! From a list of entries to a validated matrix whose rows are in a good order for the sweep.

use std::cell::LazyCell;
use std::collections::HashMap;

use super::Rows;
use super::profile::Profile;
use crate::float::skewness;
use crate::graph::lists::Lists;
use crate::graph::ordering;
use crate::scalar::FloatExt;
use crate::{
    Complex64, Error, ErrorKind, Float, Options, Result, Scaled, Triangle, allocate, validate,
};

/// A wavefront that no reordering would repay.
const NARROW: usize = 4;

pub(super) fn pfaffian<T: Float>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Scaled<T>> {
    let pairs = merged(options, n, entries)?;
    let pairs = upper_triangle(options, pairs)?;
    // From here on, memory in proportion to n is in proportion to the input.
    if n % 2 == 1 || n > 2 * pairs.len() {
        return Ok(T::zero().into());
    }
    let given = Sparse::new(n, &pairs, |i| i)?;
    let profile = Profile::of(&given)?;
    if profile.wavefront > NARROW && !profile.has_empty_row {
        let graph = Lists::new(n, &|add| {
            for pair in &pairs {
                add(pair.i as usize, pair.j);
                add(pair.j as usize, pair.i);
            }
        })?;
        let places = ordering::reverse_cuthill_mckee(&graph)?;
        let reordered = Sparse::new(n, &pairs, |i| places[i as usize])?;
        let better = Profile::of(&reordered)?;
        if better.work < profile.work {
            drop((graph, given, pairs));
            let pfaffian = super::pfaffian(options, &reordered, &better)?;
            return Ok(if ordering::is_odd(places) { -pfaffian } else { pfaffian });
        }
    }
    super::pfaffian(options, &given, &profile)
}

/// The entries `[i, j]` and `[j, i]`, for i ≤ j. A diagonal entry is both.
struct Pair<T> {
    i: u32,
    j: u32,
    upper: T,
    lower: T,
}

/// The finite entries that are to be read, in order, with duplicates added up.
fn merged<T: Float>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Vec<Pair<T>>> {
    let mut pairs = allocate::with_capacity(entries.len())?;
    for &(i, j, value) in entries {
        if i.max(j) >= n {
            let message = format!("entry [{i}, {j}] lies outside the {n}×{n} matrix");
            return Err(Error::new(ErrorKind::InvalidArgument, message).with_entry(i, j));
        }
        let only_if = |present: bool| if present { value } else { T::zero() };
        let (upper, lower) = match options.trust {
            None => (only_if(i <= j), only_if(i >= j)),
            Some(Triangle::Upper) => (only_if(i < j), T::zero()),
            Some(Triangle::Lower) => (T::zero(), only_if(i > j)),
        };
        if !(upper.is_zero() && lower.is_zero()) {
            pairs.push(Pair { i: i.min(j) as u32, j: i.max(j) as u32, upper, lower });
        }
    }
    // Stable, so that both triangles add their duplicates in the same order.
    pairs.sort_by_key(|pair| u64::from(pair.i) << 32 | u64::from(pair.j));
    pairs.dedup_by(|next, sum| {
        let is_same = (next.i, next.j) == (sum.i, sum.j);
        if is_same {
            (sum.upper, sum.lower) = (sum.upper + next.upper, sum.lower + next.lower);
        }
        is_same
    });
    match pairs.iter().find(|pair| !(pair.upper.is_finite() && pair.lower.is_finite())) {
        Some(pair) if pair.upper.is_finite() => Err(validate::not_finite(pair.j as _, pair.i as _)),
        Some(pair) => Err(validate::not_finite(pair.i as _, pair.j as _)),
        None => Ok(pairs),
    }
}

/// The pairs off the diagonal that are not zero, with the value to use in `upper`.
fn upper_triangle<T: Float>(options: &Options, mut pairs: Vec<Pair<T>>) -> Result<Vec<Pair<T>>> {
    let size = |pair: &Pair<T>| pair.upper.magnitude().max(pair.lower.magnitude());
    // The number of rows may still be far above that of the entries.
    let row_sizes = LazyCell::new(|| {
        let mut sizes = HashMap::<usize, f64>::new();
        for (row, entry) in pairs.iter().flat_map(|p| [(p.i, p.upper), (p.j, p.lower)]) {
            let size = sizes.entry(row as usize).or_default();
            *size = entry.magnitude().max(*size);
        }
        sizes
    });
    let places = pairs.iter().map(|p| ([p.i as usize, p.j as usize], [p.upper, p.lower]));
    let largest = pairs.iter().map(size).fold(0.0, f64::max);
    let reading = skewness::of_pairs(options, places, largest, &|i| row_sizes[&i])?;
    drop(row_sizes);
    pairs.retain_mut(|pair| {
        pair.upper = reading.upper_entry([pair.upper, pair.lower]);
        pair.i != pair.j && !pair.upper.is_zero()
    });
    pairs.shrink_to_fit();
    Ok(pairs)
}

/// The strict upper triangle by rows.
struct Sparse<T> {
    rows: Lists<(u32, T)>,
    bandwidth: usize,
}

impl<T: Float> Sparse<T> {
    /// The matrix with row and column `i` moved to `place(i)`.
    fn new(n: usize, pairs: &[Pair<T>], place: impl Fn(u32) -> u32) -> Result<Self> {
        let rows = Lists::new(n, &|add| {
            for pair in pairs {
                let (i, j) = (place(pair.i), place(pair.j));
                add(i.min(j) as usize, (i.max(j), if i < j { pair.upper } else { -pair.upper }));
            }
        })?;
        let distances = (0..n).flat_map(|i| rows.of(i).iter().map(move |&(j, _)| j as usize - i));
        Ok(Self { bandwidth: distances.max().unwrap_or(0), rows })
    }
}

impl<T: Float> Rows for Sparse<T> {
    fn size(&self) -> usize {
        self.rows.len()
    }

    fn bandwidth(&self) -> usize {
        self.bandwidth
    }

    fn read(&self, i: usize, entries: &mut Vec<(usize, Complex64)>) {
        entries.clear();
        entries.extend(self.rows.of(i).iter().map(|&(j, value)| (j as usize, value.to_c64())));
    }
}
