//! A caller's list of floats, tested for skew symmetry and widened to double precision.

use std::cell::LazyCell;
use std::collections::HashMap;

use num_traits::Zero;

use crate::api::{Options, skew_test};
use crate::base::{Result, Widen, allocate};
use crate::sparse::Upper;
use crate::sparse::merge::{Pair, merged};

/// The strict upper triangle of a skew matrix. With `keeps_zeros`, a zero that is given keeps its place.
pub(super) fn of_skew<T: Widen>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
    keeps_zeros: bool,
) -> Result<Vec<Upper<T::Double>>> {
    upper_triangle(
        options,
        &merged(&options.context, options.trust, n, entries, keeps_zeros)?,
        keeps_zeros,
    )
}

/// For any matrix M, that of the skew matrix with A[2i, 2j + 1] = M[i, j], whose Pfaffian is det M.
pub(super) fn of_general<T: Widen>(
    options: &Options,
    n: usize,
    entries: &[(usize, usize, T)],
) -> Result<Vec<Upper<T::Double>>> {
    let parts = merged(&options.context, None, n, entries, false)?;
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
    let reading = skew_test::of_pairs(options, places, largest, &|i| row_sizes[&i])?;
    let mut upper = allocate::with_capacity(parts.iter().map(Vec::len).sum())?;
    pairs().for_each(|&Pair { i, j, upper: above, lower }| {
        let value = reading.upper_entry([above, lower].map(T::to_double));
        if i != j && (keeps_zeros || !value.is_zero()) {
            upper.push(Upper { i, j, value });
        }
    });
    Ok(upper)
}
