//! A list of entries as the sweep reads it.

use super::rows::Rows;
use crate::base::{Complex64, Number, Result};
use crate::graph::lists::Lists;
use crate::sparse::matrix::Upper;

/// The strict upper triangle by rows.
pub(super) struct Compressed<T> {
    rows: Lists<(u32, T)>,
    bandwidth: usize,
}

impl<T: Number> Compressed<T> {
    /// The matrix with row and column `i` moved to `place(i)`.
    pub(super) fn new(n: usize, entries: &[Upper<T>], place: impl Fn(u32) -> u32) -> Result<Self> {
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

impl<T: Number> Rows for Compressed<T> {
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
