//! Wannier90's `seedname_hr.dat`.
//!
//! ```text
//! a comment
//! the number of orbitals, n
//! the number of lattice vectors
//! the degeneracy of each vector, 15 to a line
//! R₁ R₂ R₃ i j Re Im      n² such lines for each vector in turn: ⟨i, 0|H|j, R⟩, counted from 1
//! ```
//!
//! A vector on the boundary of the Wigner–Seitz cell is listed once for each of its images, so its
//! entries are divided by its degeneracy. Memory follows what has been read, never what a header
//! promises. The fuzz target compiles this file alone, so it imports nothing from the crate.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use num_complex::Complex64;

/// Entries of all hoppings together, which then take 2 GiB.
pub(super) const MAX_ENTRIES: usize = 1 << 27;
pub(super) const MAX_VECTORS: usize = 1 << 20;
/// Cells that a hopping spans along one axis.
pub(super) const MAX_RANGE: i32 = 1_000_000;
const MAX_LINE_BYTES: usize = 1 << 20;
const MAX_BLANK_LINES: usize = 1000;

pub(super) struct Table {
    pub(super) orbitals: usize,
    pub(super) vectors: Vec<[i32; 3]>,
    /// By vector, row and column, divided by the degeneracies.
    pub(super) hoppings: Vec<Complex64>,
    /// The line of each of those.
    pub(super) lines: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Fault {
    /// Counted from 1.
    pub(super) line: u32,
    pub(super) message: String,
    pub(super) is_too_large: bool,
}

type Result<T> = std::result::Result<T, Fault>;

/// Reads a plain or gzipped file.
pub(super) fn read(input: &mut dyn Read) -> Result<Table> {
    let mut start = Vec::new();
    input.take(2).read_to_end(&mut start).map_err(|error| unreadable(1, &error))?;
    let mut input = BufReader::with_capacity(1 << 16, start.as_slice().chain(input));
    match start[..] {
        [0x1f, 0x8b] => parse(&mut BufReader::with_capacity(1 << 16, MultiGzDecoder::new(input))),
        [0xff, 0xfe] | [0xfe, 0xff] => Err(fault(1, "the text is UTF-16; save it as UTF-8")),
        _ => parse(&mut input),
    }
}

fn parse(input: &mut dyn BufRead) -> Result<Table> {
    let mut lines = Lines { input, text: Vec::new(), number: 0 };
    if !lines.advance()? {
        return Err(fault(1, "the file is empty"));
    }
    let orbitals = lines.count("the number of orbitals")?;
    lines.check_size(orbitals, 1)?;
    let count = lines.count("the number of lattice vectors")?;
    lines.check_size(orbitals, count)?;
    let degeneracies = lines.degeneracies(count)?;

    let mut table =
        Table { orbitals, vectors: Vec::new(), hoppings: Vec::new(), lines: Vec::new() };
    let (mut first_lines, mut block) = (HashMap::new(), Vec::<Hopping>::new());
    let promise = format!("the header promises {count} vectors of {orbitals}×{orbitals} entries");
    for degeneracy in degeneracies {
        block.clear();
        while block.len() < orbitals * orbitals {
            if !lines.advance_to_text()? {
                let read = table.hoppings.len() + block.len();
                return Err(lines.fault(format!(
                    "the file ends after {read} entries, but {promise}; is it cut short?"
                )));
            }
            let hopping = lines.hopping(orbitals)?;
            match block.first() {
                Some(first) if first.vector != hopping.vector => {
                    return Err(lines.fault(format!(
                        "the vector {:?} ends after {} entries, but {promise}; a line is missing, \
                         or the header is wrong",
                        first.vector,
                        block.len()
                    )));
                }
                Some(_) => {}
                None => {
                    if let Some(earlier) = first_lines.insert(hopping.vector, lines.number) {
                        return Err(lines.fault(format!(
                            "the vector {:?} has all its entries from line {earlier} on; {promise}",
                            hopping.vector
                        )));
                    }
                }
            }
            block.try_reserve(1).map_err(|_| out_of_memory(lines.number))?;
            block.push(hopping);
        }
        table.append(&block, degeneracy)?;
    }
    if lines.advance_to_text()? {
        return Err(lines.fault(format!("the file goes on, but {promise}, which end before this")));
    }
    Ok(table)
}

struct Hopping {
    vector: [i32; 3],
    /// In the vector's matrix, by rows.
    place: usize,
    value: Complex64,
    line: u32,
}

impl Table {
    /// Takes the entries of one vector, in any order.
    fn append(&mut self, block: &[Hopping], degeneracy: f64) -> Result<()> {
        let start = self.hoppings.len();
        let room = self.hoppings.try_reserve(block.len()).and(self.lines.try_reserve(block.len()));
        room.map_err(|_| out_of_memory(block[0].line))?;
        self.hoppings.resize(start + block.len(), Complex64::ZERO);
        self.lines.resize(start + block.len(), 0);
        for hopping in block {
            let earlier = std::mem::replace(&mut self.lines[start + hopping.place], hopping.line);
            if earlier != 0 {
                return Err(fault(hopping.line, format!("line {earlier} has this entry already")));
            }
            self.hoppings[start + hopping.place] = hopping.value / degeneracy;
        }
        self.vectors.push(block[0].vector);
        Ok(())
    }
}

struct Lines<'a> {
    input: &'a mut dyn BufRead,
    text: Vec<u8>,
    number: u32,
}

impl Lines<'_> {
    /// Moves to the next line, if there is one.
    fn advance(&mut self) -> Result<bool> {
        self.text.clear();
        let next = self.number.saturating_add(1);
        let mut limited = (&mut *self.input).take(MAX_LINE_BYTES as u64 + 1);
        match limited.read_until(b'\n', &mut self.text) {
            Err(error) => return Err(unreadable(next, &error)),
            Ok(0) => return Ok(false),
            Ok(_) => self.number = next,
        }
        if self.text.len() > MAX_LINE_BYTES {
            return Err(self.fault("the line is over 1 MiB long, so this is no _hr.dat file"));
        }
        if self.text.trim_ascii().contains(&b'\r') {
            return Err(self.fault(
                "a carriage return stands inside the line; a _hr.dat file is text with line feeds",
            ));
        }
        Ok(true)
    }

    fn advance_to_text(&mut self) -> Result<bool> {
        for _ in 0..=MAX_BLANK_LINES {
            if !self.advance()? {
                return Ok(false);
            }
            if !self.text.trim_ascii().is_empty() {
                return Ok(true);
            }
        }
        Err(self.fault(format!("more than {MAX_BLANK_LINES} lines in a row are blank")))
    }

    fn words(&self) -> impl Iterator<Item = &[u8]> {
        self.text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
    }

    fn count(&mut self, what: &str) -> Result<usize> {
        if !self.advance_to_text()? {
            return Err(self.fault(format!("the file ends before {what}")));
        }
        let text = self.text.trim_ascii();
        match parsed(text) {
            Some(count @ 1..) => Ok(count),
            None if text.iter().all(u8::is_ascii_digit) => Err(self.too_large()),
            _ => Err(self.fault(format!(
                "{what} should stand here, not {}; Wannier90 writes a _hr.dat file if \
                 write_hr = true, and its first line is a comment",
                quoted(text)
            ))),
        }
    }

    fn check_size(&self, orbitals: usize, vectors: usize) -> Result<()> {
        let entries = orbitals.saturating_mul(orbitals).saturating_mul(vectors);
        if entries > MAX_ENTRIES || vectors > MAX_VECTORS { Err(self.too_large()) } else { Ok(()) }
    }

    fn degeneracies(&mut self, count: usize) -> Result<Vec<f64>> {
        let mut degeneracies = Vec::new();
        while degeneracies.len() < count {
            let before = degeneracies.len();
            if !self.advance_to_text()? {
                let message = format!("the file ends after {before} of {count} degeneracies");
                return Err(self.fault(message));
            }
            for word in self.words() {
                let Some(degeneracy @ 1u32..) = parsed(word) else {
                    return Err(self.fault(format!(
                        "{} is no degeneracy, which is a positive integer; the header promises \
                         {count} of them, and {before} come before this line",
                        quoted(word)
                    )));
                };
                degeneracies.push(f64::from(degeneracy));
            }
        }
        if degeneracies.len() > count {
            let message = format!("there are more degeneracies than the header's {count} vectors");
            return Err(self.fault(message));
        }
        Ok(degeneracies)
    }

    fn hopping(&self, orbitals: usize) -> Result<Hopping> {
        let mut words = self.words();
        let fields: [&[u8]; 8] = std::array::from_fn(|_| words.next().unwrap_or_default());
        let [x, y, z, row, column, real @ [_, ..], imaginary @ [_, ..], []] = fields else {
            return Err(self.fault(format!(
                "a hopping has the 7 fields R1 R2 R3 i j Re Im, but this line has {}; the file is \
                 cut short, its header is wrong, or it is no _hr.dat file",
                self.words().count()
            )));
        };
        let wrong = |word: &[u8], what: &str| self.fault(format!("{} is not {what}", quoted(word)));
        let step = |word: &[u8]| {
            let step = parsed(word).filter(|step| (-MAX_RANGE..=MAX_RANGE).contains(step));
            step.ok_or_else(|| wrong(word, &format!("a whole number of cells within ±{MAX_RANGE}")))
        };
        let orbital = |word: &[u8]| {
            let index = parsed::<usize>(word).filter(|index| (1..=orbitals).contains(index));
            index
                .ok_or_else(|| wrong(word, &format!("among the header's orbitals 1 to {orbitals}")))
        };
        let part = |word: &[u8]| fortran_real(word).ok_or_else(|| wrong(word, "a finite number"));
        Ok(Hopping {
            vector: [step(x)?, step(y)?, step(z)?],
            place: (orbital(row)? - 1) * orbitals + orbital(column)? - 1,
            value: Complex64::new(part(real)?, part(imaginary)?),
            line: self.number,
        })
    }

    fn fault(&self, message: impl Into<String>) -> Fault {
        fault(self.number, message)
    }

    fn too_large(&self) -> Fault {
        let message = format!(
            "{} is too large: a model may have {MAX_VECTORS} vectors, and {MAX_ENTRIES} entries in all",
            quoted(self.text.trim_ascii())
        );
        Fault { is_too_large: true, ..self.fault(message) }
    }
}

fn parsed<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// Its exponent may be marked by a D.
fn fortran_real(word: &[u8]) -> Option<f64> {
    let respelled = || str::from_utf8(word).ok()?.replace(['D', 'd'], "e").parse().ok();
    parsed(word).or_else(respelled).filter(|x: &f64| x.is_finite())
}

/// Short, and safe to send to a terminal.
fn quoted(text: &[u8]) -> String {
    const SHOWN: usize = 40;
    let start = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    format!(
        "`{}{}`",
        start.replace(char::is_control, " "),
        if text.len() > SHOWN { "…" } else { "" }
    )
}

fn fault(line: u32, message: impl Into<String>) -> Fault {
    Fault { line, message: message.into(), is_too_large: false }
}

fn unreadable(line: u32, error: &io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => fault(line, "the compressed file is cut short"),
        _ => fault(line, format!("cannot be read: {error}")),
    }
}

fn out_of_memory(line: u32) -> Fault {
    Fault {
        is_too_large: true,
        ..fault(line, "the model is too large for the memory that is free")
    }
}
