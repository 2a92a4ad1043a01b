//! Tells the matrix in a table from its titles and labels.
//!
//! The matrix is square and ends the table, so the last row's width leaves two readings: with an
//! index column and without. A reading stands only if everything that it drops looks like a title
//! or a label. Where both stand and nothing tells them apart, the user is asked.

use std::collections::HashSet;

use super::diagnosis::diagnose;
use super::looks::{Kind, all_are_names, are_distinct, are_same, is_counting, is_label, numbers};
use super::{Row, forms};
use crate::read::fault::Result;
use crate::read::text::{has_word, is_letter};
use crate::read::{Labels, Settings};

/// What people call an index column, in lower case.
const INDEX_TITLES: [&str; 12] = [
    "id", "idx", "index", "label", "labels", "name", "names", "node", "row", "site", "state",
    "vertex",
];

const LABELS_OR_ENTRIES: &str = "the first row and column may be labels or entries; \
    say which with --labels both or --labels none";

fn is_index_title(text: &str) -> bool {
    INDEX_TITLES.iter().any(|title| text.eq_ignore_ascii_case(title))
}

pub(super) struct Layout {
    pub(super) first_row: usize,
    pub(super) order: usize,
    pub(super) has_index: bool,
}

/// One way to cut the table into headings, an index column and a matrix.
struct Reading<'a> {
    headings: &'a [Row],
    data: &'a [Row],
    margin: usize,
    skew: bool,
}

impl<'a> Reading<'a> {
    fn new(rows: &'a [Row], has_index: bool, skew: bool) -> Option<Self> {
        let (width, margin) = (rows.last()?.width, usize::from(has_index));
        let (headings, data) = rows.split_at(rows.len().checked_sub(width - margin)?);
        let fits = !data.is_empty()
            && data.iter().all(|row| row.width == width)
            && headings.iter().all(|row| row.waiting.len() == row.width);
        fits.then_some(Self { headings, data, margin, skew })
    }

    fn layout(&self) -> Layout {
        Layout { first_row: self.headings.len(), order: self.order(), has_index: self.margin == 1 }
    }

    fn order(&self) -> usize {
        self.data.len()
    }

    fn index(&self) -> Vec<&'a str> {
        self.data.iter().map(|row| row.waiting[0].0.as_str()).collect()
    }

    /// The cells of `row` that stand above the matrix's columns, if it is as wide as a header.
    fn over_columns(&self, row: &'a Row) -> Option<Vec<&'a str>> {
        let corner = row.width.checked_sub(self.order()).filter(|&corner| corner <= self.margin)?;
        Some(row.texts().split_off(corner))
    }

    /// The cells of the matrix that are still text.
    fn sample(&self) -> impl Iterator<Item = &'a str> {
        let margin = self.margin;
        self.data
            .iter()
            .flat_map(move |row| row.waiting.iter().skip(margin))
            .map(|cell| cell.0.as_str())
    }

    fn first_row(&self) -> Vec<&'a str> {
        self.sample().take(self.order()).collect()
    }

    /// Whether the matrix itself shows that integers on one side of it are no part of it.
    fn excludes_integers(&self) -> bool {
        let diagonal =
            self.data.iter().enumerate().filter_map(|(k, row)| row.waiting.get(k + self.margin));
        let mut diagonal = diagonal.map(|(text, _)| text.parse() == Ok(0.0));
        self.order() > 1
            && ((self.skew && diagonal.all(|is_zero| is_zero))
                || self.first_row().iter().all(|text| Kind::of(text) == Kind::Number))
    }

    fn is_size(&self, row: &Row) -> bool {
        let gives_order = |text: &&str| text.parse() == Ok(self.order());
        self.order() > 1 && row.width <= 2 && row.texts().iter().all(gives_order)
    }

    fn drops_only_headings(&self) -> bool {
        self.headings.iter().all(|row| {
            self.is_size(row)
                || self.over_columns(row).is_some_and(|labels| self.is_header(&labels))
                || (row.is_title(self.data[0].width) && !self.could_be_symbolic_row(row))
        })
    }

    fn could_be_symbolic_row(&self, row: &Row) -> bool {
        row.width == self.data[0].width
            && row.texts().iter().all(|text| Kind::of(text) != Kind::Text)
            && all_are_names(&self.first_row())
    }

    fn is_header(&self, labels: &[&str]) -> bool {
        if self.margin == 1 && (are_same(labels, &self.index()) || is_counting(labels)) {
            return true;
        }
        let words_only = labels.iter().all(|&text| matches!(text, "" | "-") || is_label(text));
        let could_be_data =
            self.margin == 0 && all_are_names(labels) && all_are_names(&self.first_row());
        (words_only && !could_be_data) || (is_counting(labels) && self.excludes_integers())
    }

    /// The last heading that is a header, with its labels.
    fn header(&self) -> Option<(&'a Row, Vec<&'a str>)> {
        let mut candidates =
            self.headings.iter().rev().filter_map(|row| Some((row, self.over_columns(row)?)));
        candidates.find(|(_, labels)| self.is_header(labels))
    }

    fn first_column_is_index(&self) -> bool {
        let index = self.index();
        let words_only = index.iter().all(|text| is_label(text));
        match self.header() {
            Some((row, labels)) => {
                let corner = (row.width > self.order()).then(|| Kind::of(&row.waiting[0].0));
                // Any other text in the corner may be the first entry of a symmetric matrix.
                let is_title = self.skew || is_index_title(&row.waiting[0].0);
                let is_no_entry = matches!(corner, None | Some(Kind::Empty))
                    || (is_title && matches!(corner, Some(Kind::Name | Kind::Text)));
                let is_repeated = are_same(&labels, &index) && are_distinct(&index) && is_no_entry;
                !corner.is_some_and(Kind::is_number)
                    && (words_only || is_counting(&index) || is_repeated)
            }
            None if words_only => !(all_are_names(&index) && all_are_names(&self.first_row())),
            None => is_counting(&index) && self.excludes_integers(),
        }
    }

    /// Whether a header and an index are labels, given that they may be entries too.
    fn labels_prevail(&self) -> Result<bool> {
        let Some((row, labels)) = self.header() else {
            return Ok(true);
        };
        let (corner, index) = (row.waiting[0].0.as_str(), self.index());
        let is_entry = |text: &&str| !matches!(Kind::of(text), Kind::Text | Kind::Empty);
        if row.width == self.order() {
            return Ok(are_same(&labels, &index)
                || !(all_are_names(&index) && all_are_names(&self.first_row())));
        }
        let is_formula = corner.contains(['(', '^', '*']) && numbers(&labels).is_some();
        if corner.starts_with(|c: char| c.is_ascii_digit() || c == '-') || is_formula {
            return Ok(false);
        }
        if !(is_entry(&corner) && labels.iter().chain(&index).all(is_entry))
            || is_index_title(corner)
            || (self.skew && self.order() > 1 && are_same(&labels, &index))
        {
            return Ok(true);
        }
        if self.order() == 1 || self.sample().any(|text| Kind::of(text).is_symbolic()) {
            return Ok(false);
        }
        if self.sample().any(|text| text.contains(['.', ','])) {
            return Ok(true);
        }
        Err(row.start().fault(LABELS_OR_ENTRIES))
    }

    /// A name that stands nowhere but in the corner may be the title of the numbers beside and below
    /// it, if they are the same or run in order as on the axes of a plot.
    fn check_no_axes(&self) -> Result<()> {
        let (first_row, index) = (self.first_row(), self.index());
        let (corner, sides) = (index[0], [&first_row[1..], &index[1..]]);
        let is_title =
            corner.starts_with(is_letter) && matches!(Kind::of(corner), Kind::Name | Kind::Text);
        if self.order() < 3 || !(is_title || corner.is_empty()) {
            return Ok(());
        }
        let [Some(across), Some(down)] = sides.map(numbers) else { return Ok(()) };
        let inside = || self.data[1..].iter().flat_map(|row| row.texts().split_off(1));
        let is_sorted = |side: &[f64]| side.is_sorted() || side.iter().rev().is_sorted();
        let are_axes = sides.iter().all(|side| are_distinct(side))
            && (across.iter().all(|label| down.contains(label))
                || (is_sorted(&across)
                    && is_sorted(&down)
                    && !inside().any(|text| Kind::of(text).is_symbolic())));
        let recurs =
            |text: &str| text.split(|c: char| !c.is_alphanumeric()).any(|name| name == corner);
        Err(self.data[0].start().fault(match corner {
            "" if are_axes => "this cell is empty; write 0 for zero, or add --labels both",
            _ if are_axes && !inside().any(recurs) => LABELS_OR_ENTRIES,
            _ => return Ok(()),
        }))
    }

    /// A labelled table that has lost or gained a line can be square with its labels, which would
    /// then pass for variables.
    fn check_no_stray_labels(&self) -> Result<()> {
        let (n, first_row, index) = (self.order(), self.first_row(), self.index());
        // A last column of notes or of labels does not make the matrix symbolic.
        let mut last_column = self.data.iter().filter_map(|row| row.waiting.get(n - 1));
        let columns = if n > 2 && last_column.all(|(text, _)| is_label(text)) { n - 1 } else { n };
        let has_variables = |row: &Row| {
            row.waiting.iter().take(columns).skip(1).any(|(text, _)| Kind::of(text).is_symbolic())
        };
        let are_labels = |texts: &[&str]| {
            texts.iter().all(|text| is_label(text))
                && (n > 2 || texts.iter().any(|text| has_word(text)))
        };
        let side = match (are_labels(&first_row), are_labels(&index)) {
            _ if n == 1 || self.data[1..].iter().any(has_variables) => return Ok(()),
            (true, _) => "row",
            (_, true) => "column",
            _ => return Ok(()),
        };
        Err(self.data[0].start().fault(format!(
            "the first {side} looks like labels, but without it the table is not square; \
             if these are variables, add --labels none, and if both sides are labels, --labels both"
        )))
    }

    /// The same labels in another order mean a permuted matrix, whose meaning we cannot guess.
    fn check_label_order(&self) -> Result<()> {
        let Some((row, labels)) = self.header() else {
            return Ok(());
        };
        let index = self.index();
        if labels != index && labels.iter().collect::<HashSet<_>>() == index.iter().collect() {
            return Err(row.start().fault(
                "the columns are labelled in another order than the rows; \
                 sort them alike, or take them as they stand with --labels both",
            ));
        }
        Ok(())
    }
}

pub(super) fn find(rows: &[Row], settings: Settings) -> Result<Layout> {
    if let Some(labels) = settings.labels {
        return as_told(rows, labels).ok_or_else(|| diagnose(rows, Some(labels)));
    }
    let reading = |has_index| {
        Reading::new(rows, has_index, settings.skew).filter(Reading::drops_only_headings)
    };
    if let Some(indexed) = reading(true).filter(Reading::first_column_is_index)
        && indexed.labels_prevail()?
    {
        indexed.check_label_order()?;
        return Ok(indexed.layout());
    }
    match reading(false) {
        Some(plain) => {
            plain.check_no_stray_labels()?;
            plain.check_no_axes()?;
            forms::check_not_coordinates(plain.headings.last(), plain.data)?;
            Ok(plain.layout())
        }
        None => wrapped(rows).ok_or_else(|| diagnose(rows, None)),
    }
}

fn as_told(rows: &[Row], labels: Labels) -> Option<Layout> {
    let reading = Reading::new(rows, labels.index, false)?;
    let titles = reading.headings.len().checked_sub(usize::from(labels.header))?;
    let width = reading.data[0].width;
    let is_heading = |row: &Row| row.is_title(width) || reading.is_size(row);
    reading.headings[..titles].iter().all(is_heading).then(|| reading.layout())
}

/// Some Fortran compilers break each row into full lines and a shorter last one.
fn wrapped(rows: &[Row]) -> Option<Layout> {
    let first_row = rows.iter().take_while(|row| row.is_title(0)).count();
    let lines = &rows[first_row..];
    let full = lines.first()?.width;
    let period = lines.iter().position(|line| line.width != full)? + 1;
    let last = lines[period - 1].width;
    let order = full * (period - 1) + last;
    let repeats = lines.iter().enumerate().all(|(k, line)| line.width == lines[k % period].width);
    (last < full && repeats && lines.len() == order * period).then_some(Layout {
        first_row,
        order,
        has_index: false,
    })
}
