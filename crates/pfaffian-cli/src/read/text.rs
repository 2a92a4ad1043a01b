//! Bytes to lines: encodings, line ends and typographic characters are settled here, once.

use super::fault::{Fault, Place, Result};
use super::limits::MAX_ROW_BYTES;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{BufRead, BufReader, Read};

/// A longer line comes in several pieces, so that a matrix on one line is never held as text.
const PIECE_BYTES: usize = 1 << 20;

/// Stands for a letter in a code page that the file does not name.
pub(super) const UNKNOWN_LETTER: char = char::REPLACEMENT_CHARACTER;

/// A line, or a part of a very long one.
pub(super) struct Piece<'a> {
    pub(super) text: &'a str,
    pub(super) start: Place,
    pub(super) ends_line: bool,
}

pub(super) struct Lines<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    bytes: Vec<u8>,
    text: String,
    start: Place,
    ends_line: bool,
    after_carriage_return: bool,
    repeat: bool,
}

impl<'a> Lines<'a> {
    /// `opening` is a copy of the first bytes of `input`.
    pub(super) fn new(input: Box<dyn Read + 'a>, opening: &[u8]) -> Self {
        let input = match utf16(opening) {
            None => input,
            encoding => Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(input)),
        };
        Self {
            input: BufReader::with_capacity(1 << 16, input),
            bytes: Vec::new(),
            text: String::new(),
            start: Place { line: 0, column: 1 },
            ends_line: true,
            after_carriage_return: false,
            repeat: false,
        }
    }

    pub(super) fn next_piece(&mut self) -> Result<Option<Piece<'_>>> {
        if !std::mem::take(&mut self.repeat) {
            self.start = match self.ends_line {
                true => Place { line: self.start.line.saturating_add(1), column: 1 },
                false => self.start.advanced(self.text.chars().count()),
            };
            if !self.fetch()? {
                return Ok(None);
            }
            self.decode()?;
        }
        Ok(Some(Piece { text: &self.text, start: self.start, ends_line: self.ends_line }))
    }

    /// Makes the last piece the next one too.
    pub(super) fn step_back(&mut self) {
        self.repeat = true;
    }

    /// Replaces `line` by the next whole line. False at the end of the input.
    pub(super) fn next_line(&mut self, line: &mut Passage) -> Result<bool> {
        line.clear();
        while let Some(piece) = self.next_piece()? {
            line.push(piece.text, piece.start)?;
            if piece.ends_line {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn fetch(&mut self) -> Result<bool> {
        let continues_line = !std::mem::replace(&mut self.ends_line, true);
        self.bytes.clear();
        loop {
            let available = self.input.fill_buf()?;
            let Some(&first) = available.first() else {
                return Ok(continues_line || !self.bytes.is_empty());
            };
            if std::mem::take(&mut self.after_carriage_return) && first == b'\n' {
                self.input.consume(1);
                continue;
            }
            if let Some(end) = memchr::memchr2(b'\n', b'\r', available) {
                self.bytes.extend_from_slice(&available[..end]);
                self.after_carriage_return = available[end] == b'\r';
                self.input.consume(end + 1);
                return Ok(true);
            }
            // Cutting before a comma or a space splits no character and no two-character mark.
            let cut = match self.bytes.len() {
                ..PIECE_BYTES => None,
                PIECE_BYTES..MAX_ROW_BYTES => memchr::memchr2(b',', b' ', available),
                _ => return Err(too_long(self.start)),
            };
            let taken = cut.unwrap_or(available.len());
            self.bytes.extend_from_slice(&available[..taken]);
            self.input.consume(taken);
            if cut.is_some() {
                self.ends_line = false;
                return Ok(true);
            }
            refuse_binary(&self.bytes[self.bytes.len() - taken..])?;
        }
    }

    fn decode(&mut self) -> Result<()> {
        refuse_binary(&self.bytes)?;
        self.text.clear();
        match std::str::from_utf8(&self.bytes) {
            Ok(text) if text.is_ascii() && memchr::memchr(0x1a, &self.bytes).is_none() => {
                self.text.push_str(text);
            }
            Ok(text) => self.text.extend(text.trim_start_matches('\u{feff}').chars().map(plain)),
            // The Windows code pages agree on spaces and dashes, but not on letters.
            Err(_) => {
                let (text, _) = WINDOWS_1252.decode_without_bom_handling(&self.bytes);
                let known = |c: char| {
                    if c.is_ascii() || c == '…' { c } else { UNKNOWN_LETTER }
                };
                self.text.extend(text.chars().map(plain).map(known));
            }
        }
        Ok(())
    }
}

fn refuse_binary(bytes: &[u8]) -> Result<()> {
    match memchr::memchr(0, bytes) {
        None => Ok(()),
        Some(_) => Err(Fault::new(
            "this is binary data, and neither a .npy, .npz or MAT-file nor text in UTF-8, UTF-16 or a code page",
        )),
    }
}

fn too_long(place: Place) -> Fault {
    place.fault(format!("this row is longer than the limit of {} MiB", MAX_ROW_BYTES >> 20))
}

/// UTF-16 shows by its mark, or else by the zero halves of its ASCII characters.
fn utf16(opening: &[u8]) -> Option<&'static Encoding> {
    match opening {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The ASCII character that a typographic one stands for.
fn plain(c: char) -> char {
    match c {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((c as u32 - 0xfee0) as u8),
        // Zero-width spaces, and the end-of-file mark of DOS.
        '\u{200b}' | '\u{feff}' | '\u{1a}' => ' ',
        _ if !c.is_ascii() && c.is_whitespace() => ' ',
        _ => c,
    }
}

/// Text that remembers where in the file each of its characters stood.
#[derive(Clone, Default)]
pub(super) struct Passage {
    text: String,
    /// Byte offsets with their places. From one to the next, a byte is a column.
    marks: Vec<(usize, Place)>,
}

impl Passage {
    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.marks.clear();
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
        self.marks.truncate(self.marks.partition_point(|mark| mark.0 <= length));
    }

    /// Turns quotes that enclose all of the text into spaces.
    pub(super) fn unquote(&mut self) {
        let inside = self.text.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        if inside.is_some_and(|inside| !inside.contains('"')) {
            self.text = self.text.replace('"', " ");
        }
    }

    pub(super) fn push(&mut self, text: &str, start: Place) -> Result<()> {
        let base = self.text.len();
        if base + text.len() > MAX_ROW_BYTES {
            return Err(too_long(start));
        }
        self.marks.push((base, start));
        if !text.is_ascii() {
            let wide = text.char_indices().enumerate().filter(|(_, (_, c))| !c.is_ascii());
            self.marks.extend(wide.map(|(count, (offset, c))| {
                (base + offset + c.len_utf8(), start.advanced(count + 1))
            }));
        }
        self.text.push_str(text);
        Ok(())
    }

    /// The place of the character at a byte offset.
    pub(super) fn place(&self, offset: usize) -> Place {
        let before = &self.marks[..self.marks.partition_point(|mark| mark.0 <= offset)];
        let (base, start) = before.last().copied().unwrap_or((0, Place { line: 1, column: 1 }));
        start.advanced(offset - base)
    }
}

/// True if the text holds three letters in a row, which no number does.
pub(super) fn has_word(text: &str) -> bool {
    text.split(|c| !is_letter(c)).any(|run| run.chars().nth(2).is_some())
}

pub(super) fn is_letter(c: char) -> bool {
    c.is_alphabetic() || c == UNKNOWN_LETTER
}
