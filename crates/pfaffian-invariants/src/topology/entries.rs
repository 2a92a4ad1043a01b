//! Complex sparse matrices as lists of entries.

use num_complex::Complex64;

pub(super) type Entry = (usize, usize, Complex64);

/// Sorts entries and adds up those at the same place.
pub(super) fn merge(mut entries: Vec<Entry>) -> Vec<Entry> {
    // Many lists are made of sorted runs, which the stable sort only merges.
    entries.sort_by_key(|&(i, j, _)| (i, j));
    entries.dedup_by(|next, kept| {
        let same = (next.0, next.1) == (kept.0, kept.1);
        if same {
            kept.2 += next.2;
        }
        same
    });
    entries
}

/// M·h·M†, for the M whose non-zero entries `column` lists by their rows.
pub(super) fn sandwich<Column: Iterator<Item = (usize, Complex64)>>(
    column: impl Fn(usize) -> Column,
    h: impl Iterator<Item = Entry>,
) -> Vec<Entry> {
    let half = h.flat_map(|(i, j, z)| column(i).map(move |(k, m)| (k, j, m * z)));
    let whole = merge(half.collect())
        .into_iter()
        .flat_map(|(i, j, z)| column(j).map(move |(k, m)| (i, k, z * m.conj())));
    merge(whole.collect())
}

/// The modulus and the place of the largest entry.
pub(super) fn largest(entries: &[Entry]) -> (f64, (usize, usize)) {
    let sizes = entries.iter().map(|&(i, j, z)| (z.norm(), (i, j)));
    sizes.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}
