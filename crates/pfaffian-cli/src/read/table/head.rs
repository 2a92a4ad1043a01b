//! The first lines of a table, and the lines that are no part of it.

use crate::read::entry::{ABRIDGED, float, is_abridged, starts_with_error_cell};
use crate::read::fault::{Result, quote};
use crate::read::text::{Passage, has_word};
use crate::read::wrapping::{self, Lead};

/// Titles and headers must end within this many lines, not counting comments.
const HEAD_LINES: usize = 100;
/// Wide rows fill the head sooner.
const HEAD_BYTES: usize = 1 << 21;

#[derive(Default)]
pub(in crate::read) struct Head {
    pub(super) lines: Vec<Passage>,
    /// From Excel's `sep=;`.
    pub(super) separator: Option<u8>,
    /// From MATLAB's `1.0e+03 *`.
    pub(super) factor: Option<String>,
    bytes: usize,
    has_numbers: bool,
}

impl Head {
    pub(super) fn is_full(&self) -> bool {
        self.lines.len() >= HEAD_LINES || (self.bytes >= HEAD_BYTES && self.lines.len() >= 8)
    }

    /// Whether the lines so far could be a title above a matrix in another format.
    pub(in crate::read) fn may_be_title(&self) -> bool {
        !self.has_numbers && !self.is_full()
    }

    pub(in crate::read) fn check_leads_to_brackets(&self) -> Result<()> {
        match self.lines.last().filter(|line| wrapping::changes_what_follows(line.text())) {
            Some(line) => {
                Err(line.place(0).fault(format!("{} changes the matrix", quote(line.text()))))
            }
            None => Ok(()),
        }
    }

    /// Names a matrix by an `A =` on the line before it, if its own line does not.
    pub(in crate::read) fn named(&self, lead: Lead) -> Lead {
        match self.lines.last().map(|line| wrapping::after_wrappers(line.text())) {
            Some((name, "")) if lead.name.is_empty() => Lead { name: name.into(), ..lead },
            _ => lead,
        }
    }

    pub(in crate::read) fn push(&mut self, line: &mut Passage) -> Result<()> {
        if !keep_content(line)? {
            return Ok(());
        }
        let text = line.text().trim();
        let factor = text.strip_suffix('*').or_else(|| text.strip_prefix("Common scale factor is"));
        if let Some(factor) = factor.map(str::trim).filter(|factor| float(factor).is_some())
            && !self.has_numbers
        {
            (self.factor, self.has_numbers) = (Some(factor.into()), true);
        } else if let [b's', b'e', b'p', b'=', separator @ (b',' | b';' | b'\t' | b'|')] =
            line.text().trim_matches(' ').as_bytes()
        {
            self.separator = Some(*separator);
        } else {
            let starts_number = |c: char| c.is_ascii_digit() || "+-.,;(\"".contains(c);
            self.has_numbers |= text.starts_with(starts_number) && !has_word(text);
            self.bytes += text.len();
            self.lines.push(line.clone());
        }
        Ok(())
    }
}

/// Cuts off any comment, and tells whether cells are left.
pub(super) fn keep_content(line: &mut Passage) -> Result<bool> {
    // A spreadsheet that did not split a row saves it as one quoted cell.
    line.unquote();
    if let Some(start) = comment_start(line.text()) {
        line.truncate(start);
    }
    let text = line.text().trim();
    let is_block_title = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit());
    if text.strip_prefix("Columns ").is_some_and(is_block_title) {
        return Err(line.place(0).fault(
            "this print-out is split into blocks of columns; save the matrix with writematrix or mat2str",
        ));
    }
    // A title may end in dots; a row of data has no words.
    if text.len() < 1 << 10 && is_abridged(text) && !has_word(text) {
        return Err(line.place(0).fault(ABRIDGED));
    }
    let is_fence = text.starts_with("```") || text.starts_with("~~~");
    let is_pandas_footer = text.starts_with('[') && text.ends_with(" columns]");
    let is_blank = text.bytes().all(|byte| b",;|\" \t".contains(&byte));
    let is_rule = ["---", "==="]
        .iter()
        .any(|rule| text.bytes().all(|byte| b"-=+|: \t".contains(&byte)) && text.contains(rule));
    Ok(!(is_fence || is_pandas_footer || is_blank || is_rule))
}

fn comment_start(text: &str) -> Option<usize> {
    if text.trim_start().starts_with("//") {
        return Some(0);
    }
    let bytes = text.as_bytes();
    let start = memchr::memchr3_iter(b'#', b'%', b'!', bytes).find(|&offset| {
        let follows_space = offset == 0 || bytes[offset - 1].is_ascii_whitespace();
        follows_space && !starts_with_error_cell(&text[offset..])
    })?;
    let in_quotes = memchr::memchr_iter(b'"', &bytes[..start]).count() % 2 == 1;
    (!in_quotes).then_some(start)
}
