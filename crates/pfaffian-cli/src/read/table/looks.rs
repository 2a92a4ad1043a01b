//! What a cell or a row looks like, before it is known to be an entry or a label.

use std::collections::HashSet;

use super::Row;
use crate::read::entry::{self, Entry, Notation};
use crate::read::fault::Place;
use crate::read::formula::{Formula, IMAGINARY_UNITS};
use crate::read::text::{has_word, is_letter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    Integer,
    /// Any other number, or something like `nan` that stands for one.
    Number,
    Name,
    /// A polynomial that is not just a name.
    Polynomial,
    /// No entry at all.
    Text,
}

impl Kind {
    pub(super) fn of(text: &str) -> Self {
        let has_variable = |formula: &Formula| {
            formula.contains(&|part| matches!(part, Formula::Name(name) if !IMAGINARY_UNITS.contains(&name.as_str())))
        };
        match entry::parse(&text.replace(',', "."), Notation::default()) {
            Ok(Entry::Integer(_)) => Self::Integer,
            Ok(Entry::Formula { formula, .. }) if matches!(*formula, Formula::Name(_)) => {
                Self::Name
            }
            Ok(Entry::Formula { formula, .. }) if has_variable(&formula) => Self::Polynomial,
            Ok(_) => Self::Number,
            Err(_) if text.is_empty() => Self::Empty,
            Err(_) if is_faulty_number(text) => Self::Number,
            Err(_) => Self::Text,
        }
    }

    pub(super) fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Number)
    }

    pub(super) fn is_symbolic(self) -> bool {
        matches!(self, Self::Name | Self::Polynomial)
    }
}

/// Whether text that is no entry was meant as a number, so that it must not be dropped as a label.
fn is_faulty_number(text: &str) -> bool {
    let is_date = text.split(['-', '/']).filter(|part| part.parse::<u16>().is_ok()).count() == 3;
    entry::is_placeholder(text)
        || entry::parse_real(text, false).is_some()
        // Its comma is not a decimal one.
        || entry::parse(text, Notation::default()).is_ok()
        || !(is_date || text.contains(|c| is_letter(c) || "[=:|<".contains(c)))
}

pub(super) fn is_label(text: &str) -> bool {
    match Kind::of(text) {
        Kind::Name => true,
        // As in `site-1` and `m/s`.
        Kind::Polynomial => text.starts_with(is_letter) && !text.contains(['+', '*', '^', ' ']),
        kind => kind == Kind::Text && !text.starts_with('-'),
    }
}

/// Whether the texts are 0, 1, 2, … or 1, 2, 3, ….
pub(super) fn is_counting(texts: &[&str]) -> bool {
    let counts_from =
        |start: usize| (start..).zip(texts).all(|(k, text)| text.parse() == Ok(k as f64));
    counts_from(0) || counts_from(1)
}

/// Whether two lists of labels agree, as `10` and `10.0` do.
pub(super) fn are_same(first: &[&str], second: &[&str]) -> bool {
    first == second || numbers(first).is_some_and(|values| Some(values) == numbers(second))
}

pub(super) fn are_distinct(texts: &[&str]) -> bool {
    texts.iter().collect::<HashSet<_>>().len() == texts.len()
}

/// The values of the texts, if all are real numbers or fractions.
pub(super) fn numbers(texts: &[&str]) -> Option<Vec<f64>> {
    let number = |text: &&str| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        Some(entry::float(&above.replace(',', "."))? / entry::float(below)?)
    };
    texts.iter().map(number).collect()
}

pub(super) fn all_are_names(texts: &[&str]) -> bool {
    texts.iter().all(|text| Kind::of(text) == Kind::Name)
}

impl Row {
    pub(super) fn texts(&self) -> Vec<&str> {
        self.waiting.iter().map(|(text, _)| text.as_str()).collect()
    }

    pub(super) fn start(&self) -> Place {
        self.waiting[0].1
    }

    /// Whether this reads as prose, and not as a row of `width` cells with a slip in it.
    pub(super) fn is_title(&self, width: usize) -> bool {
        let texts = self.texts();
        let numbers = texts.iter().filter(|text| Kind::of(text).is_number()).count();
        let is_word = |text: &&str| match Kind::of(text) {
            Kind::Text => numbers == 0 || has_word(text) || text.contains(['=', ':']),
            Kind::Name | Kind::Polynomial => has_word(text) || self.width == 1,
            _ => false,
        };
        texts.len() == self.width
            && texts.iter().any(is_word)
            && (self.width.abs_diff(width) > 1
                || 2 * numbers <= self.width
                || is_label(texts[0]) && self.width != width)
    }
}
