//! Matrix Market files: array and coordinate, of every field and symmetry.

use super::entry::{self, Entry, Notation};
use super::fault::{Fault, Place, Result, not_square, quote};
use super::formula::Formula;
use super::limits::{MAX_ORDER, check_length, check_memory};
use super::text::{Lines, Passage};
use super::words::{Words, is_data};
use super::{Arrangement, Entries, Matrices, Settings, sparse};
use num_complex::Complex64;

const BANNER: &str = "MatrixMarket";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Integer,
    Real,
    Complex,
    Pattern,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

pub(super) fn is_banner(line: &str) -> bool {
    let word = line.trim_start().strip_prefix('%').map(|rest| rest.trim_start_matches('%'));
    let word = word.and_then(|rest| rest.trim_start().get(..BANNER.len()));
    word.is_some_and(|word| word.eq_ignore_ascii_case(BANNER))
}

/// Reads from the banner, which is the next line.
pub(super) fn read(lines: &mut Lines, length: Option<u64>, settings: Settings) -> Result<Matrices> {
    let mut line = Passage::default();
    lines.next_line(&mut line)?;
    let banner = line.text().trim_start().trim_start_matches('%').trim_start();
    let mut words = Words::from(&line, &banner[BANNER.len()..]);
    words.keyword("object", &[("matrix", ())])?;
    let is_array = words.keyword("format", &[("array", true), ("coordinate", false)])?;
    let field = words.keyword(
        "field",
        &[
            ("real", Field::Real),
            ("double", Field::Real),
            ("integer", Field::Integer),
            ("unsigned-integer", Field::Integer),
            ("complex", Field::Complex),
            ("pattern", Field::Pattern),
        ],
    )?;
    let symmetry = words.keyword(
        "symmetry",
        &[
            ("general", Symmetry::General),
            ("symmetric", Symmetry::Symmetric),
            ("skew-symmetric", Symmetry::Skew),
            ("hermitian", Symmetry::Hermitian),
        ],
    )?;
    if is_array && field == Field::Pattern {
        return Err(line.place(0).fault("a pattern matrix must have the format `coordinate`"));
    }
    let entries = Entries::default();
    let mut reader = Reader { lines, line, field, symmetry, exact: settings.exact, entries };
    reader.entries.has_decimal = matches!(field, Field::Real | Field::Complex);
    let (order, promised) = reader.size(is_array, length)?;
    let arrangement = match is_array {
        true => reader.array(order, promised)?,
        false => reader.coordinates(order, promised)?,
    };
    if reader.advance()? {
        let message = format!("the header promises {promised} entries, and here is one more");
        return Err(reader.line.place(0).fault(message));
    }
    Ok(Matrices::single(order, reader.entries, arrangement))
}

struct Reader<'a, 'b> {
    lines: &'a mut Lines<'b>,
    line: Passage,
    field: Field,
    symmetry: Symmetry,
    exact: bool,
    entries: Entries,
}

impl Reader<'_, '_> {
    /// Moves to the next line that is neither blank nor a comment.
    fn advance(&mut self) -> Result<bool> {
        while self.lines.next_line(&mut self.line)? {
            if is_data(self.line.text()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn advance_to_entry(&mut self, found: usize, promised: usize) -> Result<()> {
        match self.advance()? {
            true => Ok(()),
            false => Err(Fault::new(format!(
                "the header promises {promised} entries, but the file ends after {found}"
            ))),
        }
    }

    /// The order, and the number of lines that follow.
    fn size(&mut self, is_array: bool, length: Option<u64>) -> Result<(usize, usize)> {
        if !self.advance()? {
            return Err(Fault::new("the file ends before the line that gives the matrix's size"));
        }
        let mut words = Words::of(&self.line);
        let order = words.integer("number of rows", 0, MAX_ORDER)?;
        let columns = words.integer("number of columns", 0, MAX_ORDER)?;
        let start = self.line.place(0);
        if order != columns {
            return Err(start.fault(not_square(order, columns)));
        }
        let n = order as u128;
        let promised = match (is_array, self.symmetry) {
            (false, _) => words.integer("number of entries", 0, usize::MAX)? as u128,
            (true, Symmetry::General) => n * n,
            (true, Symmetry::Skew) => n * n.saturating_sub(1) / 2,
            (true, _) => n * (n + 1) / 2,
        };
        words.end()?;
        let fits = || {
            check_length(promised, "0\n".len(), length)?;
            let stored = if is_array { n * n } else { 2 * promised };
            check_memory(stored, size_of::<f64>(), || {
                "the entries that the header promises".into()
            })?;
            sparse::check_rows(order)
        };
        fits().map_err(|fault| start.fault(fault.message))?;
        Ok((order, promised as usize))
    }

    /// Entries come by columns, and only from the diagonal down if the matrix has a symmetry.
    fn array(&mut self, order: usize, promised: usize) -> Result<Arrangement> {
        let mut found = 0;
        for (column, row) in (0..order).flat_map(|j| (0..order).map(move |i| (j, i))) {
            let (entry, place) = if self.symmetry != Symmetry::General && row < column {
                let source = row * order + column;
                let place = self.entries.place(source).unwrap_or_else(|| self.line.place(0));
                (self.symmetry.mirror(self.entries.get(source)), place)
            } else if self.symmetry == Symmetry::Skew && row == column {
                (Entry::Integer(0.0), self.line.place(0))
            } else {
                self.advance_to_entry(found, promised)?;
                found += 1;
                self.value(Words::of(&self.line), row == column)?
            };
            self.entries.push_at(entry, || place)?;
        }
        Ok(Arrangement::ColumnMajor)
    }

    fn coordinates(&mut self, order: usize, promised: usize) -> Result<Arrangement> {
        let mut positions = Vec::new();
        // The positions given above the diagonal of a matrix with a symmetry, and below it.
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for found in 0..promised {
            self.advance_to_entry(found, promised)?;
            let mut words = Words::of(&self.line);
            let row = words.integer("row", 1, order)? as u32 - 1;
            let column = words.integer("column", 1, order)? as u32 - 1;
            let (entry, place) = self.value(words, row == column)?;
            if self.symmetry != Symmetry::General && row != column {
                match row < column {
                    true => above.push(((column, row), place)),
                    false => below.push((row, column)),
                }
                self.entries.push_at(self.symmetry.mirror(entry.clone()), || place)?;
                positions.push((column, row));
            }
            self.entries.push_at(entry, || place)?;
            positions.push((row, column));
        }
        if !above.is_empty() {
            below.sort_unstable();
        }
        match above.iter().find(|(mirror, _)| below.binary_search(mirror).is_ok()) {
            None => Ok(Arrangement::Coordinates(positions)),
            Some((_, place)) => Err(place.fault(
                "this entry is in the file for both triangles, and would count twice; \
                 keep one, or write `general` in the first line",
            )),
        }
    }

    /// The entry that ends a line.
    fn value(&self, mut words: Words, on_diagonal: bool) -> Result<(Entry, Place)> {
        let place = words.place();
        let entry = match self.field {
            Field::Pattern => Entry::Integer(1.0),
            Field::Real => words.real(self.exact)?,
            Field::Integer => match words.real(true)? {
                Entry::Formula { formula, .. } if matches!(&*formula, Formula::Number(n) if !n.is_integer()) =>
                {
                    return Err(place.fault("the first line says `integer`, but this is not one"));
                }
                Entry::Formula { formula, .. } => Entry::formula(*formula, false),
                entry => entry,
            },
            Field::Complex => Entry::Complex(Complex64::new(words.float()?, words.float()?)),
        };
        words.end()?;
        if on_diagonal && self.symmetry.mirror(entry.clone()) != entry {
            return Err(place.fault("the symmetry in the first line forbids this diagonal entry"));
        }
        Ok((entry, place))
    }
}

impl Symmetry {
    /// The entry across the diagonal.
    fn mirror(self, entry: Entry) -> Entry {
        match (self, entry) {
            (Self::Hermitian, Entry::Complex(value)) => Entry::Complex(value.conj()),
            (Self::Skew, Entry::Integer(value)) => Entry::Integer(-value),
            (Self::Skew, Entry::Decimal(value)) => Entry::Decimal(-value),
            (Self::Skew, Entry::Complex(value)) => Entry::Complex(-value),
            (Self::Skew, Entry::Formula { formula, has_decimal, .. }) => {
                Entry::formula(formula.negated(), has_decimal)
            }
            (_, entry) => entry,
        }
    }
}

/// Numbers as Matrix Market writes them.
impl Words<'_> {
    fn real(&mut self, exact: bool) -> Result<Entry> {
        self.next("value", |word| {
            entry::parse_real(word, exact).unwrap_or_else(|| Err(not_real(word)))
        })
    }

    fn float(&mut self) -> Result<f64> {
        self.next("real or imaginary part", |word| entry::float(word).ok_or_else(|| not_real(word)))
    }
}

fn not_real(word: &str) -> String {
    let general = entry::parse(word, Notation::default()).err().filter(|_| !word.contains(','));
    general
        .unwrap_or_else(|| format!("{} is not a number as Matrix Market writes them", quote(word)))
}
