//! What the readers of sparse matrices share.

use super::fault::{Fault, Result};
use super::limits::check_memory;
use super::{Arrangement, Entries, Matrices};

/// Roughly what a row of a sparse matrix takes to reorder, even if it has no entries.
const BYTES_PER_ROW: usize = 64;
/// An entry's position, and its indices as the file has them.
const BYTES_PER_POSITION: usize = 24;

pub(super) fn check_rows(order: usize) -> Result<()> {
    check_memory(order as u128, BYTES_PER_ROW, || format!("a matrix of {order} rows"))
}

/// A sparse matrix that is being read.
pub(super) struct Sparse {
    order: usize,
    positions: Vec<(u32, u32)>,
    pub(super) entries: Entries,
}

impl Sparse {
    /// Refuses a matrix of `count` entries that would not fit in memory.
    pub(super) fn with_room(order: usize, count: u128, is_complex: bool) -> Result<Self> {
        check_rows(order)?;
        let entries = Entries::with_room(count, is_complex, BYTES_PER_POSITION)?;
        Ok(Self { order, positions: Vec::with_capacity(count as usize), entries })
    }

    /// Gives the next entry its position, counted from 0.
    pub(super) fn place(&mut self, row: i128, column: i128) -> Result<()> {
        let n = self.order;
        if ![row, column].iter().all(|index| (0..n as i128).contains(index)) {
            return Err(Fault::new(format!(
                "entry [{row}, {column}] is outside the {n}×{n} matrix"
            )));
        }
        self.positions.push((row as u32, column as u32));
        Ok(())
    }

    pub(super) fn finish(self) -> Matrices {
        Matrices::single(self.order, self.entries, Arrangement::Coordinates(self.positions))
    }
}

/// The row and column of each entry of a matrix in compressed rows, where row k has the columns
/// `indices[starts[k]..starts[k + 1]]`. For compressed columns, the two are exchanged.
pub(super) fn decompress<'a>(
    rows: usize,
    starts: &'a [i64],
    indices: &'a [i64],
) -> Result<impl Iterator<Item = (i128, i128)> + 'a> {
    let is_valid = starts.len() == rows + 1
        && starts[0] == 0
        && starts.is_sorted()
        && starts[rows] as u64 <= indices.len() as u64;
    if !is_valid {
        return Err(damaged());
    }
    Ok((0..).zip(starts.windows(2)).flat_map(|(row, ends)| {
        indices[ends[0] as usize..ends[1] as usize].iter().map(move |&column| (row, column.into()))
    }))
}

pub(super) fn damaged() -> Fault {
    Fault::new("the sparse matrix is damaged: its indices, entries and size do not agree")
}
