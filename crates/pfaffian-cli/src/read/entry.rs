//! The text of one cell to its value.

use super::fault::quote;
use super::formula::{self, Formula, Parsed, is_non_number};
use super::numeral::{Numeral, split_sign};
use num_complex::Complex64;

/// Every integer of this many digits is an `f64`.
const SHORT_DIGITS: usize = 15;

/// What spreadsheets show in a cell that has no value.
const ERROR_CELLS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Entry {
    /// An integer that the `f64` holds exactly.
    Integer(f64),
    Decimal(f64),
    Complex(Complex64),
    /// One whose parts are such integers.
    Gaussian(Complex64),
    Formula {
        formula: Box<Formula>,
        has_decimal: bool,
        /// A name of √−1 that is attached to a number in it.
        suffix: Option<&'static str>,
    },
}

impl Entry {
    pub(super) fn formula(formula: Formula, has_decimal: bool) -> Self {
        Self::Formula { formula: Box::new(formula), has_decimal, suffix: None }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Notation {
    /// Decimals are not rounded.
    pub(super) exact: bool,
    /// `2 x` is a product, as in Mathematica.
    pub(super) spaces_multiply: bool,
}

/// On failure, the whole message but for the place.
#[inline]
pub(super) fn parse(text: &str, notation: Notation) -> Result<Entry, String> {
    parse_respelled(text, text, notation)
}

/// For a `text` that is what was `typed` with other decimal marks. Messages quote the latter.
#[inline]
pub(super) fn parse_respelled(
    text: &str,
    typed: &str,
    notation: Notation,
) -> Result<Entry, String> {
    match machine_number(text, notation.exact) {
        Some(entry) => Ok(entry),
        None => parse_slowly(text, typed, notation),
    }
}

/// Nearly all entries of large files, kept apart so that the readers' loops inline it.
#[inline(always)]
fn machine_number(text: &str, exact: bool) -> Option<Entry> {
    let (negative, digits) = split_sign(text);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return if exact { None } else { float(text).map(Entry::Decimal) };
    }
    (1..=SHORT_DIGITS).contains(&digits.len()).then(|| {
        let value = digits.bytes().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
        Entry::Integer(if negative { -value } else { value } as f64)
    })
}

/// The number in `np.float64(1.5)`, as NumPy prints its scalars in a list.
fn unwrapped(text: &str) -> Option<&str> {
    let (name, rest) = text.strip_prefix("np.")?.split_once('(')?;
    let kind = name.trim_end_matches(|c: char| c.is_ascii_digit());
    rest.strip_suffix(')').filter(|_| ["int", "uint", "float", "complex"].contains(&kind))
}

fn parse_slowly(text: &str, typed: &str, notation: Notation) -> Result<Entry, String> {
    let [text, typed] = [text, typed].map(|text| unwrapped(text).unwrap_or(text));
    if let Some(entry) = real(text, typed, notation.exact) {
        return entry;
    }
    if let Some(value) = complex(text) {
        let mut numbers = text.split(|c: char| !c.is_ascii_digit());
        let is_decimal = text.contains(['.', 'e', 'E', 'd', 'D', 'f', 'q', 'Q', '`', '^']);
        if !notation.exact && (is_decimal || numbers.all(|digits| digits.len() <= SHORT_DIGITS)) {
            return Ok(if is_decimal { Entry::Complex(value) } else { Entry::Gaussian(value) });
        }
        // Fortran's pair is no formula.
        if let Some((real, imaginary)) = text.split_once(',') {
            return parse_slowly(&format!("{real})+I*({imaginary}"), typed, notation);
        }
    }
    if let Some(message) = known_mistake(text, typed) {
        return Err(message);
    }
    let Parsed { formula, has_decimal, suffix } =
        formula::parse(text, typed, notation.spaces_multiply)
            .map_err(|reason| unreadable(typed, &reason))?;
    Ok(Entry::Formula { formula, has_decimal, suffix })
}

/// Nothing unless `text` is a single real number.
pub(super) fn parse_real(text: &str, exact: bool) -> Option<Result<Entry, String>> {
    real(text, text, exact)
}

fn real(text: &str, typed: &str, exact: bool) -> Option<Result<Entry, String>> {
    if let Some(entry) = machine_number(text, exact) {
        return Some(Ok(entry));
    }
    let (negative, unsigned) = split_sign(text);
    let numeral = Numeral::parse(unsigned)?;
    if numeral.is_decimal && !exact {
        let text = quote(typed);
        return Some(Err(format!(
            "{text} is outside the range of floating point; --exact reads it"
        )));
    }
    Some(numeral.to_rational().map_err(|reason| unreadable(typed, &reason)).map(|number| {
        let formula = Formula::Number(if negative { -number } else { number });
        Entry::formula(formula, numeral.is_decimal)
    }))
}

/// The value of a real number within the range of `f64`.
#[inline]
pub(super) fn float(text: &str) -> Option<f64> {
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() && value != 0.0 => Some(value),
        _ => {
            let (negative, unsigned) = split_sign(text);
            let value = Numeral::parse(unsigned)?.to_f64()?;
            Some(if negative { -value } else { value })
        }
    }
}

/// The usual spellings of a complex number. The rest go through formulas, which take more memory.
fn complex(text: &str) -> Option<Complex64> {
    let inside = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    if let Some((real, imaginary)) = inside.and_then(|pair| pair.split_once(',')) {
        return Some(Complex64::new(float(real.trim())?, float(imaginary.trim())?));
    }
    let text = inside.unwrap_or(text).trim();
    let parts = ["j", "i", "*I", "im"].iter().find_map(|unit| text.strip_suffix(unit))?;
    let (_, rest) = Numeral::scan(split_sign(parts).1)?;
    let first = float(&parts[..parts.len() - rest.len()])?;
    if rest.is_empty() {
        return Some(Complex64::new(0.0, first));
    }
    let rest = rest.trim_start();
    let second = float(rest.strip_prefix(['+', '-'])?.trim_start())?;
    Some(Complex64::new(first, if rest.starts_with('-') { -second } else { second }))
}

fn unreadable(text: &str, reason: &str) -> String {
    format!("{} is not a number or a polynomial: {reason}", quote(text))
}

pub(super) fn starts_with_error_cell(text: &str) -> bool {
    ERROR_CELLS.iter().any(|cell| text.starts_with(cell))
}

/// Whether a program wrote this in place of a number: it is then a bad entry, and never a label.
pub(super) fn is_placeholder(text: &str) -> bool {
    let word = split_sign(text).1;
    is_non_number(word)
        || word.eq_ignore_ascii_case("n/a")
        || word == "∞"
        || starts_with_error_cell(text)
}

pub(super) fn is_abridged(text: &str) -> bool {
    text.contains("...") || text.contains(['…', '⋮', '⋯', '⋱']) || text.contains("<<")
}

pub(super) const ABRIDGED: &str = "this print-out is cut short with `...`, so entries are missing; \
    save the whole matrix, as numpy.save and numpy.savetxt do";

fn known_mistake(text: &str, typed: &str) -> Option<String> {
    let inside = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let is_grouped = || {
        let is_part = |byte: u8| byte.is_ascii_digit() || b" ,.'".contains(&byte);
        let groups = text.split([' ', ',', '.', '\'']).skip(1);
        split_sign(text).1.bytes().all(is_part) && groups.take(1).any(|group| group.len() == 3)
    };
    let cause = if text.is_empty() {
        return Some("this cell is empty; write 0 for zero".into());
    } else if is_abridged(text) {
        return Some(ABRIDGED.into());
    } else if is_placeholder(text) {
        "is not a finite number"
    } else if text.starts_with("***") {
        "is what Fortran writes when a number does not fit its field"
    } else if inside.is_some_and(|inside| Numeral::parse(inside.trim()).is_some()) {
        "is negative in accounts and positive elsewhere; write it without parentheses"
    } else if is_grouped() {
        "has thousands separators; --decimal-mark point or --decimal-mark comma reads them"
    } else {
        return None;
    };
    Some(format!("{} {cause}", quote(typed)))
}
