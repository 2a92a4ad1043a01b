//! Octave's text format. Comments such as `# name: A`, `# type: sparse matrix` and `# rows: 3` head
//! each variable, and say how its lines are to be read.

use super::choice::Choice;
use super::entry::{self, Entry, Notation};
use super::fault::{Fault, Place, Result};
use super::limits::{check_length, square_order};
use super::sparse::Sparse;
use super::text::{Lines, Passage};
use super::words::{Words, is_data};
use super::{Arrangement, Entries, Matrices, Settings};

/// The words that the types of numeric variables are made of, less any digits.
const NUMERIC_WORDS: [&str; 11] = [
    "matrix",
    "scalar",
    "bool",
    "complex",
    "float",
    "int",
    "uint",
    "sparse",
    "diagonal",
    "permutation",
    "global",
];
/// The last words of the other types that a file may open with.
const OTHER_WORDS: [&str; 7] =
    ["string", "sq_string", "cell", "struct", "range", "double_range", "handle"];

/// The comments above one variable.
#[derive(Default)]
pub(super) struct Header {
    name: Option<String>,
    /// The words of its type.
    kind: Vec<String>,
    rows: Option<usize>,
    columns: Option<usize>,
    nonzeros: Option<usize>,
    /// The sizes are on the first line of data, and the entries come by columns.
    has_size_line: bool,
    /// A permutation lists the column for each row, and not the row for each column.
    is_by_rows: bool,
}

/// The two sides of `# key: value`.
fn field(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.trim_start().strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

fn starts_variable(line: &str) -> bool {
    matches!(field(line), Some(("name" | "type", _)))
}

impl Header {
    /// Takes in a comment, unless it heads the next variable.
    pub(super) fn absorbs(&mut self, line: &str) -> bool {
        if self.is_octave() && starts_variable(line) {
            return false;
        }
        let Some((key, value)) = field(line) else { return !is_data(line) };
        match key {
            "name" => *self = Self { name: Some(value.into()), ..Self::default() },
            "type" => self.kind = value.split_whitespace().map(String::from).collect(),
            "rows" => self.rows = value.parse().ok(),
            "columns" => self.columns = value.parse().ok(),
            "size" => (self.rows, self.columns) = (value.parse().ok(), value.parse().ok()),
            "nnz" => self.nonzeros = value.parse().ok(),
            "ndims" => self.has_size_line = true,
            "orient" => self.is_by_rows = value == "r",
            _ => {}
        }
        true
    }

    /// False for comments that only happen to look like Octave's, above a plain table.
    pub(super) fn is_octave(&self) -> bool {
        let has_size = self.rows.is_some() || self.columns.is_some() || self.has_size_line;
        match self.kind.last().map(String::as_str) {
            Some("matrix") => self.is_numeric() && (has_size || self.is("sparse")),
            Some(last) => self.name.is_some() && (self.is_numeric() || OTHER_WORDS.contains(&last)),
            None => false,
        }
    }

    fn is(&self, word: &str) -> bool {
        self.kind.iter().any(|own| own == word)
    }

    fn is_numeric(&self) -> bool {
        let is_known =
            |word: &String| NUMERIC_WORDS.contains(&word.trim_end_matches(char::is_numeric));
        !self.kind.is_empty() && self.kind.iter().all(is_known)
    }
}

/// Reads from the line after the first variable's `header`.
pub(super) fn read(
    mut header: Header,
    lines: &mut Lines,
    length: Option<u64>,
    settings: Settings,
    choice: &mut Choice,
) -> Result<Matrices> {
    let notation = Notation { exact: settings.exact, spaces_multiply: false };
    let mut reader = Reader { lines, line: Passage::default(), length, notation, members: 0 };
    // The members of cells and structures follow them, and look like variables.
    let mut members_left = 0_usize;
    loop {
        let sizes = reader.sizes(&header)?;
        if members_left == 0 {
            let shape = header.is_numeric().then_some(&sizes[..]);
            let name = header.name.as_deref().unwrap_or_default();
            choice.offer(name, shape, || reader.matrix(&header, square_order(&sizes)?));
        }
        while reader.advance()? {}
        let members = match header.kind.last().map(String::as_str) {
            Some("cell") => sizes.iter().fold(1_usize, |count, &size| count.saturating_mul(size)),
            Some("struct" | "handle") => reader.members,
            _ => 0,
        };
        members_left = members_left.saturating_sub(1).saturating_add(members);
        match reader.next_header()? {
            Some(next) => header = next,
            None => return choice.take(),
        }
    }
}

struct Reader<'a, 'b> {
    lines: &'a mut Lines<'b>,
    line: Passage,
    length: Option<u64>,
    notation: Notation,
    /// From the last `# length:` among this variable's lines.
    members: usize,
}

impl Reader<'_, '_> {
    fn next_header(&mut self) -> Result<Option<Header>> {
        let (mut header, mut is_found) = (Header::default(), false);
        self.members = 0;
        while let Some(piece) = self.lines.next_piece()? {
            let is_next = !header.kind.is_empty() && starts_variable(piece.text);
            if is_next || !header.absorbs(piece.text) {
                self.lines.step_back();
                break;
            }
            is_found = true;
        }
        Ok(is_found.then_some(header))
    }

    /// Moves to this variable's next line of data, if it has one.
    fn advance(&mut self) -> Result<bool> {
        while let Some(piece) = self.lines.next_piece()? {
            let is_next = starts_variable(piece.text);
            self.lines.step_back();
            if is_next {
                break;
            }
            self.lines.next_line(&mut self.line)?;
            let text = self.line.text();
            if let Some(("length", count)) = field(text) {
                self.members = count.parse().unwrap_or(0);
            } else if is_data(text) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn sizes(&mut self, header: &Header) -> Result<Vec<usize>> {
        if header.has_size_line && self.advance()? {
            let (mut words, mut sizes) = (Words::of(&self.line), Vec::new());
            while !words.is_done() {
                sizes.push(words.integer("size", 0, usize::MAX)?);
            }
            return Ok(sizes);
        }
        match (header.rows, header.columns) {
            (Some(rows), Some(columns)) => Ok(vec![rows, columns]),
            _ if header.is_numeric() && header.is("matrix") => Err(Fault::new(
                "the header of an Octave matrix needs `# rows:` and `# columns:` with numbers",
            )),
            _ => Ok(vec![1, 1]),
        }
    }

    fn matrix(&mut self, header: &Header, n: usize) -> Result<Matrices> {
        let (is_sparse, is_permutation) = (header.is("sparse"), header.is("permutation"));
        let is_full = !(is_sparse || is_permutation || header.is("diagonal"));
        let promised = match is_sparse {
            true => header.nonzeros.map(|count| count as u128),
            false => Some(n as u128 * if is_full { n as u128 } else { 1 }),
        };
        let (room, is_complex) = (promised.unwrap_or(0), header.is("complex"));
        check_length(room, "0\n".len(), self.length)?;
        let mut matrix = if is_full {
            let mut entries = Entries::with_room(room, is_complex, 0)?;
            self.for_each_entry(promised, |notation, words, _| {
                let (entry, place) = value(words, notation)?;
                entries.push_at(entry, || place)
            })?;
            let by_columns = header.has_size_line;
            let order = if by_columns { Arrangement::ColumnMajor } else { Arrangement::RowMajor };
            Matrices::single(n, entries, order)
        } else {
            let mut matrix = Sparse::with_room(n, room, is_complex)?;
            self.for_each_entry(promised, |notation, words, k| {
                let (k, start) = (k as i128, words.place());
                let mut index = |what| words.integer(what, 1, n).map(|i| i as i128 - 1);
                let (row, column) = match (is_permutation, header.is_by_rows) {
                    _ if is_sparse => (index("row")?, index("column")?),
                    (true, true) => (k, index("column")?),
                    (true, false) => (index("row")?, k),
                    (false, _) => (k, k),
                };
                let (entry, place) = if is_permutation {
                    (Entry::Integer(1.0), start)
                } else {
                    value(words, notation)?
                };
                matrix.place(row, column)?;
                matrix.entries.push_at(entry, || place)?;
                words.end()
            })?;
            matrix.finish()
        };
        matrix.coarse_epsilon = header.is("float").then_some(f32::EPSILON.into());
        Ok(matrix)
    }

    /// Calls `read` with the number of each entry, until it has taken all of this variable's words.
    fn for_each_entry(
        &mut self,
        promised: Option<u128>,
        mut read: impl FnMut(Notation, &mut Words, usize) -> Result<()>,
    ) -> Result<()> {
        let mut found = 0;
        while self.advance()? {
            let mut words = Words::of(&self.line);
            while !words.is_done() {
                if promised == Some(found as u128) {
                    let message =
                        format!("the header promises {found} entries, and here is one more");
                    return Err(words.place().fault(message));
                }
                read(self.notation, &mut words, found)?;
                found += 1;
            }
        }
        match promised.filter(|&promised| promised != found as u128) {
            Some(promised) => Err(Fault::new(format!(
                "the header promises {promised} entries, but the matrix ends after {found}"
            ))),
            None => Ok(()),
        }
    }
}

fn value(words: &mut Words, notation: Notation) -> Result<(Entry, Place)> {
    let place = words.place();
    Ok((words.next("value", |word| entry::parse(word, notation))?, place))
}
