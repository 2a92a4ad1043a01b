//! Tables that hold a matrix in another form than a cell for each entry. They do not say how large
//! it is, from where they count or in what order they run, so they are named and not read.

use super::Row;
use super::looks::numbers;
use crate::read::fault::Result;

pub(super) const COORDINATES: &str = "if its lines are `i j value`, count from 1 and head them \
    with the lines `%%MatrixMarket matrix coordinate real general` and `ROWS COLUMNS ENTRIES`";
const PARTS: &str =
    "if its columns are real and imaginary parts, join each pair as 1+2i or (1,2), or save as .npy";

/// What headers call the two indices of an entry, in lower case.
const INDEX_NAMES: [[&str; 2]; 6] = [
    ["i", "j"],
    ["row", "col"],
    ["row", "column"],
    ["rows", "cols"],
    ["from", "to"],
    ["source", "target"],
];

fn are_indices(texts: &[&str]) -> bool {
    numbers(texts).is_some_and(|pair| pair.iter().all(|&k| k >= 0.0 && k.fract() == 0.0))
}

/// Whether a row is `(i, j) value`, as SciPy and MATLAB print sparse matrices.
fn is_printed_entry(row: &Row) -> bool {
    let texts = row.texts();
    let pair = texts[0].strip_prefix('(').and_then(|rest| rest.strip_suffix(')')?.split_once(','));
    row.width == 2
        && pair.is_some_and(|(i, j)| [i, j].iter().all(|k| k.trim().parse::<u32>().is_ok()))
        && texts.get(1).is_none_or(|value| !value.contains(','))
}

/// Whether each row is two indices and a value, as far as its cells are still text.
pub(super) fn are_coordinates(rows: &[Row]) -> bool {
    let is_entry = |row: &Row| {
        let texts = row.texts();
        (3..=4).contains(&row.width) && are_indices(&texts[..texts.len().min(2)])
    };
    rows.iter().all(|row| row.width == rows[0].width && (is_entry(row) || is_printed_entry(row)))
}

/// The other forms that rows of one width may be in, each with its remedy.
pub(super) fn advice(rows: &[Row]) -> impl Iterator<Item = &'static str> {
    let (count, width) = (rows.len(), rows[0].width);
    let has_parts = width == 2 * count || (width == 2 && count.isqrt().pow(2) == count);
    let forms = [(are_coordinates(rows), COORDINATES), (has_parts && count > 1, PARTS)];
    forms.into_iter().filter_map(|(fits, form)| fits.then_some(form))
}

/// A short list of entries is square by chance. Its header or its parentheses give it away.
pub(super) fn check_not_coordinates(heading: Option<&Row>, rows: &[Row]) -> Result<()> {
    let names_indices = heading.filter(|row| row.width == rows.len()).is_some_and(|row| {
        let is_named = |names: &[&str; 2]| {
            names.iter().zip(row.texts()).all(|(name, text)| text.eq_ignore_ascii_case(name))
        };
        INDEX_NAMES.iter().any(is_named)
    });
    if (names_indices && are_coordinates(rows)) || rows.iter().all(is_printed_entry) {
        let flag = if names_indices { "header" } else { "none" };
        let cause = format!("if this table is the matrix itself, add --labels {flag}");
        return Err(rows[0].start().fault(format!("{cause}; {COORDINATES}")));
    }
    Ok(())
}
