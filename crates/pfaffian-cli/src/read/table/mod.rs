//! Plain tables: a line for each row, perhaps with titles, a header row and an index column.
//!
//! What is a label shows only once the rows are counted. So the first lines, and the first cell of
//! every later one, wait as text while a zero holds their place. All other cells are converted as
//! they come.

mod diagnosis;
mod dialect;
mod forms;
mod head;
mod layout;
mod looks;
mod marks;

pub(super) use head::Head;

use super::cells::Cell;
use super::entry::{self, Entry, Notation};
use super::fault::{Fault, Place, Result};
use super::text::{Lines, Passage};
use super::{Arrangement, Entries, Matrices, Settings};
use dialect::Dialect;
use marks::Marks;

/// A line of the table.
struct Row {
    /// The text and place of its first cells: all of them near the top, and later only one.
    waiting: Vec<(String, Place)>,
    width: usize,
    /// Of its first cell among the entries.
    first_index: usize,
}

pub(super) fn read(mut head: Head, lines: &mut Lines, settings: Settings) -> Result<Matrices> {
    let mut line = Passage::default();
    while !head.is_full() && lines.next_line(&mut line)? {
        head.push(&mut line)?;
    }
    let dialect = Dialect::of(&head, settings.decimal_mark);
    let mut table = Table {
        dialect,
        notation: Notation { exact: settings.exact, spaces_multiply: false },
        marks: Marks::new(settings.decimal_mark, dialect.separator),
        factor: head.factor,
        rows: Vec::new(),
        cells: Vec::new(),
        entries: Entries::default(),
    };
    for line in head.lines {
        table.push(&line, usize::MAX)?;
    }
    while lines.next_line(&mut line)? {
        if head::keep_content(&mut line)? {
            table.push(&line, 1)?;
        }
    }
    table.finish(settings)
}

struct Table {
    dialect: Dialect,
    notation: Notation,
    marks: Marks,
    /// What MATLAB prints above a matrix to shorten its entries.
    factor: Option<String>,
    rows: Vec<Row>,
    cells: Vec<Cell>,
    entries: Entries,
}

impl Table {
    /// Adds a line, of which the first `waiting` cells may be labels.
    fn push(&mut self, line: &Passage, waiting: usize) -> Result<()> {
        let mut cells = std::mem::take(&mut self.cells);
        self.dialect.split(line.text(), &mut cells);
        let mut row =
            Row { waiting: Vec::new(), width: cells.len(), first_index: self.entries.len() };
        for (column, cell) in cells.iter().enumerate() {
            let (text, place) = (&line.text()[cell.clone()], || line.place(cell.start));
            let entry = if column < waiting {
                self.entries.account_for(
                    size_of::<Row>() + 4 * size_of::<(String, Place)>() + text.len(),
                )?;
                row.waiting.push((text.into(), place()));
                Entry::Integer(0.0)
            } else {
                self.parse(text, place)?
            };
            self.entries.push_at(entry, place)?;
        }
        self.rows.push(row);
        self.cells = cells;
        Ok(())
    }

    #[inline(always)]
    fn parse(&mut self, typed: &str, place: impl Fn() -> Place) -> Result<Entry> {
        let text = self.marks.with_point(typed, &place)?;
        let mut entry = entry::parse_respelled(&text, typed, self.notation);
        if let (Some(factor), Ok(_)) = (&self.factor, &entry) {
            entry = entry::parse_respelled(&format!("{factor}*({text})"), typed, self.notation);
        }
        entry.map_err(|message| place().fault(message))
    }

    fn finish(mut self, settings: Settings) -> Result<Matrices> {
        let rows = std::mem::take(&mut self.rows);
        if rows.is_empty() {
            return Err(Fault::new("there is no matrix: the input is empty, or all comments"));
        }
        let layout = layout::find(&rows, settings)?;
        let margin = usize::from(layout.has_index);
        for row in &rows[layout.first_row..] {
            for (column, (text, place)) in row.waiting.iter().enumerate().skip(margin) {
                let entry = self.parse(text, || *place)?;
                self.entries.set(row.first_index + column, entry)?;
            }
        }
        self.marks.check_unambiguous()?;
        self.entries.crop(rows[layout.first_row].first_index, layout.order + margin, margin);
        Ok(Matrices::single(layout.order, self.entries, Arrangement::RowMajor))
    }
}
