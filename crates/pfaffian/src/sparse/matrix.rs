//! A sparse skew matrix as a list of entries, and the limits on its size.

use crate::base::Result;
use crate::graph::lists::Lists;

/// The most rows, so that an index fits 32 bits.
pub(crate) const MAX_SIZE: usize = u32::MAX as usize;
/// The most rows that a front may need at once; they take 8 GB.
pub(super) const MAX_FRONT: usize = 1 << 15;

/// Entry `[i, j]` for i < j. A matrix is a list of those that are not zero, sorted by place.
#[derive(Clone, Copy)]
pub(crate) struct Upper<T> {
    pub i: u32,
    pub j: u32,
    pub value: T,
}

impl<T> Upper<T> {
    /// Another value at the same place.
    pub(crate) fn with<V>(&self, value: V) -> Upper<V> {
        Upper { i: self.i, j: self.j, value }
    }
}

/// The neighbours of each of `n` rows.
pub(super) fn graph_of<'a, T: 'a>(
    n: usize,
    entries: impl Iterator<Item = &'a Upper<T>> + Clone,
) -> Result<Lists<u32>> {
    Lists::new(n, &|add| {
        for entry in entries.clone() {
            add(entry.i as usize, entry.j);
            add(entry.j as usize, entry.i);
        }
    })
}
