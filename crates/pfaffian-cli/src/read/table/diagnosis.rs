//! Says why a table holds no square matrix.

use super::looks::is_label;
use super::{Row, forms};
use crate::read::Labels;
use crate::read::entry::{self, Notation};
use crate::read::fault::{Fault, not_square, quote};

pub(super) fn diagnose(rows: &[Row], labels: Option<Labels>) -> Fault {
    let titles = count_titles(rows);
    let data = if titles < rows.len() { &rows[titles..] } else { rows };
    let (first, width) = (&data[0], data[0].width);
    let mut cells = data.iter().flat_map(|row| row.waiting.iter().skip(1));
    let slip = cells.find_map(|(text, place)| {
        let message = entry::parse(&text.replace(',', "."), Notation::default()).err();
        Some(place.fault(message.and(entry::parse(text, Notation::default()).err())?))
    });
    if let Some(fault) = slip {
        return fault;
    }
    // The first line of a list may give its size.
    if data.get(1).is_some_and(|row| row.width > width && data.len() != row.width)
        && forms::are_coordinates(&data[1..])
    {
        return first.start().fault(format!("this is not a square table; {}", forms::COORDINATES));
    }
    if let Some(row) = data.iter().find(|row| row.width != width) {
        return row.start().fault(format!(
            "the row that starts with {} has {} entries, but line {} has {width}",
            quote(&row.waiting[0].0),
            row.width,
            first.start().line
        ));
    }
    let cells = data.len() * width;
    let advice = match (data.len(), width) {
        _ if labels.is_some() => "; --labels does not make it so",
        (rows, _) if rows == width + 1 => "; if its first row is a header, add --labels header",
        (rows, _) if rows + 1 == width && rows > 1 => {
            "; if its first column is an index, add --labels index"
        }
        (rows, _) if rows == width => return rows_before(first),
        _ if cells.isqrt().pow(2) == cells => {
            "; a flat list does not tell rows from columns, so write each row on a line of its own"
        }
        _ => "",
    };
    let forms = forms::advice(data).map(|form| format!("; {form}"));
    first.start().fault(not_square(data.len(), width) + advice + &forms.collect::<String>())
}

fn rows_before(first: &Row) -> Fault {
    first.start().fault(
        "a square matrix starts here, but the lines above may belong to it; \
         mark them as comments with `#`",
    )
}

fn count_titles(rows: &[Row]) -> usize {
    let width = rows[rows.len() - 1].width;
    let is_heading =
        |row: &&Row| row.is_title(width) || row.texts().iter().all(|t| t.is_empty() || is_label(t));
    rows.iter().take_while(is_heading).count()
}
