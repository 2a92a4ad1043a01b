//! A line as words between spaces, for formats whose header says what each word is.

use super::fault::{Place, Result, quote};
use super::text::Passage;

/// False for a blank line, a comment and a code fence.
pub(super) fn is_data(line: &str) -> bool {
    line.trim_start().starts_with(|c| !matches!(c, '%' | '#' | '`'))
}

/// The words of a line that are still to be read.
pub(super) struct Words<'a> {
    line: &'a Passage,
    rest: &'a str,
}

impl<'a> Words<'a> {
    pub(super) fn of(line: &'a Passage) -> Self {
        Self::from(line, line.text())
    }

    /// The words of `rest`, which ends `line`.
    pub(super) fn from(line: &'a Passage, rest: &'a str) -> Self {
        Self { line, rest: rest.trim_ascii_start() }
    }

    /// Whether nothing is left but a comment.
    pub(super) fn is_done(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with('%')
    }

    pub(super) fn place(&self) -> Place {
        self.line.place(self.line.text().len() - self.rest.len())
    }

    /// Passes the next word to `parse`, and places its complaint.
    pub(super) fn next<T>(
        &mut self,
        what: &str,
        parse: impl FnOnce(&str) -> std::result::Result<T, String>,
    ) -> Result<T> {
        let end = self.rest.bytes().position(|byte| byte.is_ascii_whitespace());
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        let parsed =
            if word.is_empty() { Err(format!("the {what} is missing")) } else { parse(word) };
        let parsed = parsed.map_err(|message| self.place().fault(message))?;
        self.rest = rest.trim_ascii_start();
        Ok(parsed)
    }

    pub(super) fn keyword<T: Copy>(&mut self, what: &str, choices: &[(&str, T)]) -> Result<T> {
        self.next(what, |word| {
            let choice = choices.iter().find(|(name, _)| word.eq_ignore_ascii_case(name));
            choice.map(|&(_, value)| value).ok_or_else(|| {
                let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
                format!("the {what} is {}, but must be one of: {}", quote(word), names.join(", "))
            })
        })
    }

    pub(super) fn integer(&mut self, what: &str, least: usize, most: usize) -> Result<usize> {
        self.next(what, |word| {
            word.parse().ok().filter(|value| (least..=most).contains(value)).ok_or_else(|| {
                format!("the {what} is {}, but must be from {least} to {most}", quote(word))
            })
        })
    }

    pub(super) fn end(&self) -> Result<()> {
        if self.is_done() {
            return Ok(());
        }
        let rest = quote(self.rest.trim_end());
        Err(self.place().fault(format!("{rest} is more than the header's format has room for")))
    }
}
