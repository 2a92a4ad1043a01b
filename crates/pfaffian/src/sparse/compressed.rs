//! From a list of entries to a matrix whose rows are in a good order for the sweep.

use super::Rows;
use super::profile::Profile;
use crate::base::{Complex64, Context, Number, Result, Scaled};
use crate::graph::lists::Lists;
use crate::graph::ordering;

/// A wavefront that no reordering would repay.
const NARROW: usize = 4;

/// For the pairs off the diagonal whose `upper` entry is not zero.
pub(crate) fn pfaffian<T: Number>(
    context: &Context,
    n: usize,
    pairs: Vec<Pair<T>>,
) -> Result<Scaled<T>> {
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
            let pfaffian = super::pfaffian(context, &reordered, &better)?;
            return Ok(if ordering::is_odd(places) { -pfaffian } else { pfaffian });
        }
    }
    super::pfaffian(context, &given, &profile)
}

/// The entries `[i, j]` and `[j, i]`, for i ≤ j. A diagonal entry is both.
pub(crate) struct Pair<T> {
    pub i: u32,
    pub j: u32,
    pub upper: T,
    pub lower: T,
}

/// The strict upper triangle by rows.
struct Sparse<T> {
    rows: Lists<(u32, T)>,
    bandwidth: usize,
}

impl<T: Number> Sparse<T> {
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

impl<T: Number> Rows for Sparse<T> {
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
