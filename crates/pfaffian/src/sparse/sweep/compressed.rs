//! A list of entries as the sweep reads it.

use super::Rows;
use super::profile::Profile;
use crate::base::{Complex64, Context, Number, Result, Scaled};
use crate::graph::lists::Lists;
use crate::graph::ordering;
use crate::sparse::Upper;

/// The Pfaffian, by a sweep with each row at its place.
pub(crate) fn of_entries<T: Number>(
    context: &Context,
    n: usize,
    entries: &[Upper<T>],
    places: Option<&[u32]>,
) -> Result<Scaled<T>> {
    let rows = Sparse::new(n, entries, |i| places.map_or(i, |places| places[i as usize]))?;
    let pfaffian = super::pfaffian(context, &rows, &Profile::of(&rows)?)?;
    Ok(if places.is_some_and(|places| ordering::is_odd(places.to_vec())) {
        -pfaffian
    } else {
        pfaffian
    })
}

/// The strict upper triangle by rows.
struct Sparse<T> {
    rows: Lists<(u32, T)>,
    bandwidth: usize,
}

impl<T: Number> Sparse<T> {
    /// The matrix with row and column `i` moved to `place(i)`.
    fn new(n: usize, entries: &[Upper<T>], place: impl Fn(u32) -> u32) -> Result<Self> {
        let rows = Lists::new(n, &|add| {
            for entry in entries {
                let (i, j) = (place(entry.i), place(entry.j));
                add(i.min(j) as usize, (i.max(j), if i < j { entry.value } else { -entry.value }));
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
