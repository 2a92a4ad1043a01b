//! Bracketed matrices, as NumPy, JSON, MATLAB, Julia, SageMath and Mathematica print them.
//!
//! The innermost brackets hold entries. Their depth tells the form:
//!
//! 1. `[1 2; 3 4]`, where a semicolon or a line end closes a row, or one `[1 2]` for each row;
//! 2. `[[1, 2], [3, 4]]`, a list of rows;
//! 3. a batch of those.
//!
//! In a JSON object, a matrix is a value that is a list of lists. Its key names it, as `A =` does
//! elsewhere.

use super::cells::{self, Cell, Separator};
use super::choice::Choice;
use super::entry::{self, ABRIDGED, Notation, is_abridged};
use super::fault::{Fault, Place, Result, not_square, quote};
use super::text::{Lines, Passage, Piece};
use super::wrapping::{self, Lead};
use super::{Arrangement, Entries, Matrices, Settings};

const BATCH_DEPTH: usize = 3;
/// Of the strings in a JSON object, any of which may turn out to be a key.
const MAX_KEY_BYTES: usize = 1 << 10;

/// Reads from the bracket after the `lead` of the next piece to the end of the input.
pub(super) fn read(
    lines: &mut Lines,
    lead: Lead,
    settings: Settings,
    choice: &mut Choice,
) -> Result<Matrices> {
    let mut reader =
        Reader { name: lead.name, choice: std::mem::take(choice), ..Reader::default() };
    reader.notation.exact = settings.exact;
    if let Some(piece) = lines.next_piece()? {
        let (skipped, text) = piece.text.split_at(lead.length);
        reader.uses_braces = text.starts_with('{');
        reader.scan(&Piece {
            text,
            start: piece.start.advanced(skipped.chars().count()),
            ..piece
        })?;
    }
    while let Some(piece) = lines.next_piece()? {
        reader.scan(&piece)?;
    }
    *choice = std::mem::take(&mut reader.choice);
    reader.finish(choice)
}

#[derive(Default)]
struct Reader<'a> {
    choice: Choice<'a>,
    /// The name for a matrix that starts now.
    name: String,
    /// The matrix that is open, or was last, is not the chosen one.
    skips: bool,
    notation: Notation,
    uses_braces: bool,
    in_object: bool,
    in_comment: bool,
    in_quotes: bool,
    /// Where each bracket that is still open stands.
    open: Vec<Place>,
    /// The last bracket was an opening one.
    in_innermost: bool,
    /// The text since the last bracket or the end of the last row.
    pending: Passage,
    cells: Vec<Cell>,
    /// The line of the last row, if that had commas and no bracket has opened since.
    list_line: Option<u32>,

    entry_depth: Option<usize>,
    entries: Entries,
    width: Option<usize>,
    /// In the matrix that is being read.
    rows: usize,
    finished_matrices: usize,
    finished_groups: usize,
    /// Told last, since another matrix may follow that was meant.
    misshapen: Option<Fault>,
}

impl Reader<'_> {
    fn scan(&mut self, piece: &Piece) -> Result<()> {
        let (mut rest, mut place) = (piece.text, piece.start);
        while !self.in_comment && !rest.is_empty() {
            let is_mark =
                |byte| matches!(byte, b'['..=b']' | b'{' | b'}' | b';' | b'"' | b'#' | b'%' | b'/');
            let (run, marked) = rest.split_at(rest.bytes().position(is_mark).unwrap_or(rest.len()));
            self.keep(run, place)?;
            place = place.advanced(run.chars().count());
            if marked == "\\" && piece.ends_line {
                // Mathematica breaks long lines so, even inside a number.
                return Ok(());
            }
            let taken = if marked.is_empty() { 0 } else { self.take_mark(marked, place)? };
            (rest, place) = (&marked[taken..], place.advanced(taken));
        }
        if piece.ends_line { self.end_line(place) } else { Ok(()) }
    }

    /// Acts on the mark that starts `text`, and returns its length.
    fn take_mark(&mut self, text: &str, place: Place) -> Result<usize> {
        let (opening, closing) = if self.uses_braces { (b'{', b'}') } else { (b'[', b']') };
        let (depth, mark) = (self.open.len(), text.as_bytes()[0]);
        match mark {
            b'"' if self.uses_braces && depth == 1 && self.entry_depth.is_none() => {
                (self.in_object, self.uses_braces, self.in_quotes) = (true, false, true);
                self.open.clear();
                // Any name so far was the object's, and not a matrix's.
                (self.choice, self.skips) = (Choice::new(self.choice.wanted), false);
            }
            b'"' if self.in_object && self.open.is_empty() => {
                self.in_quotes = !self.in_quotes;
                if self.in_quotes {
                    self.name.clear();
                }
            }
            b'"' => {
                self.in_quotes = !self.in_quotes;
                self.keep("\"", place)?;
            }
            b'\\' if text[1..].starts_with(['"', '\\']) => {
                return self.keep(&text[..2], place).map(|()| 2);
            }
            _ if self.in_quotes => self.keep(&text[..1], place)?,
            b'#' | b'%' if !entry::starts_with_error_cell(text) => self.in_comment = true,
            // Julia's `1//2` has no space after the strokes.
            b'/' if text.starts_with("// ") || (depth == 0 && text.starts_with("//")) => {
                let function = text[2..].trim();
                if self.uses_braces && !["MatrixForm", "InputForm", "TableForm"].contains(&function)
                {
                    return Err(place.fault(format!("{} changes the matrix", quote(text))));
                }
                self.in_comment = true;
            }
            b';' if self.rows_are_lines() => self.end_bare_row(place)?,
            _ if mark == opening => self.open_bracket(place)?,
            _ if mark == closing => self.close_bracket(place)?,
            _ => self.keep(&text[..1], place)?,
        }
        Ok(1)
    }

    fn keep(&mut self, text: &str, place: Place) -> Result<()> {
        if self.in_object
            && self.in_quotes
            && self.open.is_empty()
            && self.name.len() < MAX_KEY_BYTES
        {
            self.name.push_str(text);
        }
        let is_padding = self.pending.text().is_empty() && text.trim_start().is_empty();
        if text.is_empty() || is_padding || self.in_other_field() {
            return Ok(());
        }
        self.pending.push(text, place)
    }

    /// In a JSON object, and in no list of lists.
    fn in_other_field(&self) -> bool {
        self.in_object && self.open.len() < 2
    }

    fn rows_are_lines(&self) -> bool {
        self.open.len() == 1 && self.in_innermost && !self.in_object && !self.uses_braces
    }

    fn end_line(&mut self, place: Place) -> Result<()> {
        (self.in_comment, self.in_quotes) = (false, false);
        if self.rows_are_lines() {
            // MATLAB's mark for a row that goes on.
            match self.pending.text().trim_end().strip_suffix("...") {
                Some(row) => self.pending.truncate(row.len()),
                None => return self.end_bare_row(place),
            }
        }
        self.keep(" ", place)
    }

    fn open_bracket(&mut self, place: Place) -> Result<()> {
        if self.open.is_empty() && !self.in_object {
            self.drop_assignment();
        }
        let follows_list =
            self.list_line.take() == Some(place.line) && self.pending.text().is_empty();
        if follows_list && self.open.len() == 1 && !self.in_object {
            return Err(
                place.fault("in Julia these lists are columns; for rows, put commas between them")
            );
        }
        self.drop_filler()?;
        if self.open.len() == BATCH_DEPTH {
            let limit = format!("brackets nest deeper than the limit of {BATCH_DEPTH}, a batch's");
            return Err(place.fault(limit));
        }
        let starts_group = self.open.len() == usize::from(self.in_object);
        let has_group_per_row = self.entry_depth == Some(1) && self.rows <= self.finished_groups;
        let is_named = starts_group && !self.name.is_empty();
        if is_named {
            self.skips = !self.choice.admits(&std::mem::take(&mut self.name), "", true);
        }
        if starts_group
            && self.finished_groups > 0
            && (is_named || !has_group_per_row)
            && !self.skips
        {
            return Err(place.fault("a second matrix starts here; a batch is one list of matrices"));
        }
        self.open.push(place);
        self.in_innermost = true;
        Ok(())
    }

    fn close_bracket(&mut self, place: Place) -> Result<()> {
        let depth = self.open.len();
        let Some(&start) = self.open.last() else {
            return Err(place.fault("this bracket closes nothing"));
        };
        if self.in_innermost && self.in_other_field() {
            self.open.pop();
            return Ok(());
        }
        match (self.in_innermost, depth) {
            (true, 1) => self.end_bare_row(place)?,
            (true, _) => self.end_row(start)?,
            (false, _) => self.drop_filler()?,
        }
        if self.entry_depth == Some(depth + 1) && !self.skips {
            self.end_matrix(start);
        }
        self.finished_groups += usize::from(depth == 1 && !self.skips);
        self.open.pop();
        self.in_innermost = false;
        Ok(())
    }

    /// Takes the name from `B =` between two matrices.
    fn drop_assignment(&mut self) {
        let text = [wrapping::after_harmless(self.pending.text()), "["].concat();
        if let (name, "[") = wrapping::after_wrappers(&text)
            && !name.is_empty()
        {
            self.name = name.into();
            self.pending.clear();
        }
    }

    /// Drops text that is outside every row, which must mean nothing.
    fn drop_filler(&mut self) -> Result<()> {
        let text = self.pending.text();
        let rest = match self.open.is_empty() {
            true => wrapping::after_harmless(text),
            false => text.trim_start_matches(|c: char| c.is_whitespace() || c == ',' || c == ';'),
        };
        if !rest.is_empty() {
            let message = match is_abridged(rest) {
                true => ABRIDGED.into(),
                false => format!("{} is outside the rows of the matrix", quote(rest.trim_end())),
            };
            return Err(self.pending.place(text.len() - rest.len()).fault(message));
        }
        self.pending.clear();
        Ok(())
    }

    /// Ends a row that has no brackets of its own. Blank ones do not count.
    fn end_bare_row(&mut self, end: Place) -> Result<()> {
        if self.pending.text().is_empty() {
            return Ok(());
        }
        self.end_row(Place { column: 1, ..end })
    }

    fn end_row(&mut self, start: Place) -> Result<()> {
        if self.skips {
            self.pending.clear();
            return Ok(());
        }
        let depth = self.open.len();
        if *self.entry_depth.get_or_insert(depth) != depth {
            return Err(start.fault("this row is nested to another depth than the rows before it"));
        }
        let row = self.pending.text();
        if self.uses_braces || cells::find_outside(row.as_bytes(), 0, |b| b == b',') < row.len() {
            cells::split(row, Separator::Byte(b','), &mut self.cells);
            self.list_line = Some(start.line).filter(|_| !self.uses_braces);
        } else {
            cells::split(row, Separator::Spaces, &mut self.cells);
            if depth > 1 {
                join_padded_complex(row, &mut self.cells);
            }
        }
        let notation = Notation { spaces_multiply: self.uses_braces, ..self.notation };
        for cell in &self.cells {
            let place = || self.pending.place(cell.start);
            let entry = entry::parse(&row[cell.clone()], notation).map_err(|m| place().fault(m))?;
            self.entries.push_at(entry, place)?;
        }
        let (found, expected) = (self.cells.len(), *self.width.get_or_insert(self.cells.len()));
        if found != expected {
            let message = format!("this row has {found} entries, but the first has {expected}");
            return Err(start.fault(message));
        }
        self.rows += 1;
        self.pending.clear();
        Ok(())
    }

    fn end_matrix(&mut self, start: Place) {
        let (rows, width) = (std::mem::take(&mut self.rows), self.width.unwrap_or(0));
        self.finished_matrices += 1;
        if rows != width {
            self.misshapen.get_or_insert(start.fault(not_square(rows, width)));
        }
    }

    fn finish(mut self, choice: &Choice) -> Result<Matrices> {
        if let Some(place) = self.open.last() {
            return Err(place.fault("this bracket is never closed; is the file cut short?"));
        }
        self.drop_filler()?;
        choice.check()?;
        self.misshapen.map_or(Ok(()), Err)?;
        let order = self.width.unwrap_or(0);
        if self.entry_depth.is_none() && (self.in_object || self.uses_braces) {
            return Err(Fault::new(
                "there is no list of rows in these braces; from pandas, use orient=\"values\"",
            ));
        }
        if self.entry_depth == Some(1) && self.rows != order {
            return Err(Fault::new(not_square(self.rows, order)));
        }
        let batch = (self.entry_depth == Some(BATCH_DEPTH)).then_some(self.finished_matrices);
        Ok(Matrices { batch, ..Matrices::single(order, self.entries, Arrangement::RowMajor) })
    }
}

/// NumPy aligns complex numbers with spaces after the real part, as in `[1. +2.j 3.5-4.j]`.
fn join_padded_complex(row: &str, cells: &mut Vec<Cell>) {
    cells.dedup_by(|second, first| {
        let (real, imaginary) = (&row[first.clone()], &row[second.clone()]);
        let joins = imaginary.starts_with(['+', '-'])
            && imaginary.strip_suffix('j').is_some_and(is_pointed)
            && is_pointed(real);
        if joins {
            first.end = second.end;
        }
        joins
    });
}

fn is_pointed(number: &str) -> bool {
    number.contains('.') && number.parse::<f64>().is_ok()
}
