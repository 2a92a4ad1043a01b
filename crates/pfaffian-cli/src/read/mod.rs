//! Reads matrices from files. The contents decide the format, never the name.
//!
//! Input is streamed, so that a file takes the memory of its numbers and not of its text. This
//! module uses nothing else of the crate or of the library: the fuzz targets compile it alone.

mod binary;
mod brackets;
mod cells;
mod choice;
mod entries;
mod entry;
mod fault;
mod foreign;
mod formula;
mod limits;
mod market;
mod mat;
mod npy;
mod npz;
mod numeral;
mod octave;
mod sparse;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod words;
mod wrapping;

pub(crate) use entries::Entries;
pub(crate) use fault::{Fault, quote};
pub(crate) use formula::{Formula, IMAGINARY_UNITS};
pub(crate) use limits::check_memory;

use choice::Choice;
use fault::Result;
use flate2::read::MultiGzDecoder;
use std::io::{Cursor, Read};
use text::{Lines, Passage};

/// What the user said about the file, or the task implies.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    /// Decimals are not rounded.
    pub(crate) exact: bool,
    /// The matrix must be skew, which settles some doubts about labels.
    pub(crate) skew: bool,
    pub(crate) labels: Option<Labels>,
    pub(crate) decimal_mark: Option<DecimalMark>,
}

/// Which of a table's first row and first column are labels.
#[derive(Clone, Copy)]
pub(crate) struct Labels {
    pub(crate) header: bool,
    pub(crate) index: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

/// One square matrix, or a batch of them.
pub(crate) struct Matrices {
    pub(crate) order: usize,
    /// The number of matrices, if the file has three dimensions.
    pub(crate) batch: Option<usize>,
    pub(crate) entries: Entries,
    pub(crate) arrangement: Arrangement,
    /// The machine epsilon of the numbers as the file stores them, if it exceeds that of `f64`.
    pub(crate) coarse_epsilon: Option<f64>,
}

pub(crate) enum Arrangement {
    RowMajor,
    /// The first index runs fastest, that of the batch included.
    ColumnMajor,
    /// The row and column of each entry. Repeated positions add.
    Coordinates(Vec<(u32, u32)>),
}

impl Matrices {
    fn single(order: usize, entries: Entries, arrangement: Arrangement) -> Self {
        Self { order, batch: None, entries, arrangement, coarse_epsilon: None }
    }

    /// The row and column of the entry with this index, for a single matrix.
    pub(crate) fn position(&self, index: usize) -> (usize, usize) {
        match &self.arrangement {
            Arrangement::RowMajor => (index / self.order, index % self.order),
            Arrangement::ColumnMajor => (index % self.order, index / self.order),
            Arrangement::Coordinates(positions) => {
                (positions[index].0 as usize, positions[index].1 as usize)
            }
        }
    }

    /// The index in `entries` of an entry of one of the matrices, if the file holds it.
    pub(crate) fn index(&self, member: usize, row: usize, column: usize) -> Option<usize> {
        match &self.arrangement {
            Arrangement::RowMajor => Some((member * self.order + row) * self.order + column),
            Arrangement::ColumnMajor => {
                Some((column * self.order + row) * self.batch.unwrap_or(1) + member)
            }
            Arrangement::Coordinates(positions) => {
                positions.iter().position(|&(i, j)| (i as usize, j as usize) == (row, column))
            }
        }
    }
}

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Reads the matrix in `input`, whose `length` in bytes may be known.
pub(crate) fn read(input: impl Read, length: Option<u64>, settings: Settings) -> Result<Matrices> {
    read_chosen(Box::new(input), length, settings, Choice::new(None))
}

/// Reads the matrix of this name, from a file that may hold others.
pub(crate) fn read_named(
    input: impl Read,
    length: Option<u64>,
    settings: Settings,
    name: &str,
) -> Result<Matrices> {
    read_chosen(Box::new(input), length, settings, Choice::new(Some(name)))
}

fn read_chosen(
    input: Box<dyn Read + '_>,
    length: Option<u64>,
    settings: Settings,
    mut choice: Choice,
) -> Result<Matrices> {
    let (opening, input) = peek(input)?;
    let ((opening, input), length) = match opening.starts_with(GZIP_MAGIC) {
        true => (peek(Box::new(MultiGzDecoder::new(input)))?, None),
        false => ((opening, input), length),
    };
    let matrices = if opening.starts_with(npy::MAGIC) {
        npy::Array::open(input, length)?.matrices(settings)
    } else if opening.starts_with(npz::MAGIC) {
        npz::read(input, length, settings, &mut choice)
    } else if opening.starts_with(mat::MAGIC) {
        mat::read(input, settings, &mut choice)
    } else if let Some(advice) = foreign::advice(&opening) {
        Err(Fault::new(format!("this is {advice}")))
    } else {
        read_text(&mut Lines::new(input, &opening), length, settings, &mut choice)
    }?;
    choice.check().map(|()| matrices)
}

/// The first bytes of `input`, and `input` with them still in it.
fn peek<'a>(mut input: Box<dyn Read + 'a>) -> Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut opening = Vec::new();
    input.by_ref().take(foreign::OPENING_BYTES).read_to_end(&mut opening)?;
    Ok((opening.clone(), Box::new(Cursor::new(opening).chain(input))))
}

/// Reads lines as a table's until one of them shows another format, or the data begin.
fn read_text(
    lines: &mut Lines,
    length: Option<u64>,
    settings: Settings,
    choice: &mut Choice,
) -> Result<Matrices> {
    let (mut head, mut comments) = (table::Head::default(), octave::Header::default());
    let mut line = Passage::default();
    while head.may_be_title()
        && let Some(piece) = lines.next_piece()?
    {
        let (is_market, lead) = (market::is_banner(piece.text), wrapping::lead(piece.text));
        let is_comment = comments.absorbs(piece.text);
        if let (None, Some(arguments)) = (&lead, wrapping::other_arguments(piece.text)) {
            return Err(piece.start.fault(format!(
                "{} may change the matrix; leave it out, and for residues add --mod",
                quote(arguments)
            )));
        }
        lines.step_back();
        if is_market {
            return market::read(lines, length, settings);
        } else if !is_comment && comments.is_octave() {
            break;
        } else if let Some(lead) = lead {
            head.check_leads_to_brackets()?;
            return brackets::read(lines, head.named(lead), settings, choice);
        }
        lines.next_line(&mut line)?;
        head.push(&mut line)?;
    }
    match comments.is_octave() {
        true => octave::read(comments, lines, length, settings, choice),
        false => table::read(head, lines, settings),
    }
}
