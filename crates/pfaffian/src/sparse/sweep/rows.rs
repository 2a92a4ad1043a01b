//! How the sweep reads a matrix.

use crate::base::Complex64;

/// A skew matrix that is read from its first row to its last.
pub(crate) trait Rows: Sync {
    fn size(&self) -> usize;

    /// No entry lies further from the diagonal.
    fn bandwidth(&self) -> usize;

    /// Replaces `entries` by those right of the diagonal in row `i` that are not zero, each with
    /// its column.
    fn read(&self, i: usize, entries: &mut Vec<(usize, Complex64)>);

    /// Calls `visit` with the row, the column and the value of each of those entries.
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        let mut entries = Vec::new();
        for i in 0..self.size() {
            self.read(i, &mut entries);
            entries.iter().for_each(|&(j, value)| visit(i, j, value));
        }
    }
}

impl Rows for &dyn Rows {
    fn size(&self) -> usize {
        (**self).size()
    }

    fn bandwidth(&self) -> usize {
        (**self).bandwidth()
    }

    fn read(&self, i: usize, entries: &mut Vec<(usize, Complex64)>) {
        (**self).read(i, entries);
    }
}
