//! MAT-files of level 5, which MATLAB's -v6 and -v7, Octave and SciPy write.
//!
//! After a header come tagged elements, each a variable and perhaps compressed. A variable is itself
//! a run of elements: flags, dimensions, name, the indices if it is sparse, and then all real and
//! all imaginary parts, by columns. Any number may be stored in a narrower type than its class.
//!
//! It is read here because the crates for it drop sparse matrices or panic on damaged files, and
//! unpack a variable before its size is known.

use super::binary::{DataType, Kind, cut_short};
use super::choice::Choice;
use super::entry::Entry;
use super::fault::{Fault, Result};
use super::limits::square_order;
use super::sparse::{self, Sparse};
use super::{Arrangement, Entries, Matrices, Settings};
use flate2::read::ZlibDecoder;
use num_complex::Complex64;
use std::io::{self, BufRead, BufReader, Read};

pub(super) const MAGIC: &[u8] = b"MATLAB 5.0 MAT";

const HEADER_BYTES: usize = 128;
/// Of a name or a list of dimensions.
const MAX_FIELD_BYTES: usize = 1 << 12;
/// Elements start at multiples of this, but for those that follow a compressed one.
const ALIGNMENT: usize = 8;

const VARIABLE: u32 = 14;
const COMPRESSED: u32 = 15;

const CLASS_SPARSE: u8 = 5;
const CLASS_SINGLE: u8 = 7;
const CLASS_LAST_INTEGER: u8 = 15;
/// Objects such as strings and tables, which have no dimensions.
const CLASS_OPAQUE: u8 = 17;
const FLAG_LOGICAL: i64 = 0x200;
const FLAG_COMPLEX: i64 = 0x800;

const DAMAGED: &str = "the MAT-file is cut short or damaged; save it again, or use writematrix";

fn damaged() -> Fault {
    Fault::new(DAMAGED)
}

pub(super) fn read(input: impl Read, settings: Settings, choice: &mut Choice) -> Result<Matrices> {
    let mut file = Stream { input: &mut BufReader::new(input), big_endian: false, left: 0 };
    file.big_endian = match file.bytes::<HEADER_BYTES>()? {
        [.., b'I', b'M'] => false,
        [.., b'M', b'I'] => true,
        _ => return Err(damaged()),
    };
    while !file.input.fill_buf()?.is_empty() {
        let (code, length, big_endian) = (file.word()?, file.word()?, file.big_endian);
        let mut body = file.input.take(length.into());
        match code {
            VARIABLE => Stream { input: &mut body, big_endian, left: 0 }.offer(settings, choice)?,
            COMPRESSED => {
                let input = &mut BufReader::new(ZlibDecoder::new(&mut body));
                let mut unpacked = Stream { input, big_endian, left: 0 };
                let (VARIABLE, _) = (unpacked.word()?, unpacked.word()?) else {
                    return Err(damaged());
                };
                unpacked.offer(settings, choice)?;
            }
            _ => return Err(damaged()),
        }
        io::copy(&mut body, &mut io::sink())?;
        if body.limit() > 0 {
            return Err(damaged());
        }
    }
    choice.take()
}

struct Stream<'a> {
    input: &'a mut dyn BufRead,
    big_endian: bool,
    /// The bytes up to the next tag.
    left: usize,
}

impl Stream<'_> {
    fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT]> {
        let mut bytes = [0; COUNT];
        self.input.read_exact(&mut bytes).map_err(|error| cut_short(error, || DAMAGED.into()))?;
        Ok(bytes)
    }

    fn word(&mut self) -> Result<u32> {
        let from_bytes = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        self.bytes().map(from_bytes)
    }

    fn skip_to_tag(&mut self) -> Result<()> {
        let left = std::mem::take(&mut self.left) as u64;
        io::copy(&mut self.input.take(left), &mut io::sink())?;
        Ok(())
    }

    /// Moves into the next element, and gives the type and the count of its numbers.
    fn element(&mut self) -> Result<(DataType, usize)> {
        self.skip_to_tag()?;
        // Up to four bytes of data share the eight of a tag.
        let first = self.word()?;
        let (code, length) = match first >> 16 {
            0 => (first, self.word()? as usize),
            short @ ..=4 => (first & 0xffff, short as usize),
            _ => return Err(damaged()),
        };
        self.left = if code == first { length.next_multiple_of(ALIGNMENT) } else { 4 };
        let (kind, bytes) = match code {
            1 | 3 | 5 => (Kind::Signed, 1 << (code / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (code / 2 - 1)),
            7 => (Kind::Real, 4),
            9 => (Kind::Real, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            // A name in UTF-8.
            16 => (Kind::Unsigned, 1),
            _ => return Err(damaged()),
        };
        Ok((DataType { kind, bytes, big_endian: self.big_endian }, length / bytes))
    }

    /// The next number of this element.
    fn number(&mut self, data_type: DataType) -> Result<[u128; 2]> {
        self.left = self.left.checked_sub(data_type.bytes).ok_or_else(damaged)?;
        data_type.read_bits(&mut self.input).map_err(|error| cut_short(error, || DAMAGED.into()))
    }

    fn integers(&mut self, (data_type, count): (DataType, usize)) -> Result<Vec<i64>> {
        let mut integers = Vec::with_capacity(count);
        for _ in 0..count {
            integers.push(data_type.index(self.number(data_type)?).ok_or_else(damaged)?);
        }
        Ok(integers)
    }

    /// The next element, which must be at most `most` integers.
    fn field(&mut self, most: usize) -> Result<Vec<i64>> {
        let element = self.element()?;
        if element.1 > most { Err(damaged()) } else { self.integers(element) }
    }

    fn offer(&mut self, settings: Settings, choice: &mut Choice) -> Result<()> {
        let flags = *self.field(2)?.first().ok_or_else(damaged)?;
        let class = flags as u8;
        let sizes = if class == CLASS_OPAQUE { Vec::new() } else { self.field(MAX_FIELD_BYTES)? };
        let sizes: Option<Vec<_>> = sizes.into_iter().map(|size| size.try_into().ok()).collect();
        let sizes = sizes.ok_or_else(damaged)?;
        let name: Vec<_> = self.field(MAX_FIELD_BYTES)?.into_iter().map(|c| c as u8).collect();
        // MATLAB keeps the insides of objects in a variable without a name.
        if !name.is_empty() {
            let shape = (CLASS_SPARSE..=CLASS_LAST_INTEGER).contains(&class).then_some(&sizes[..]);
            let read = || self.matrix(square_order(&sizes)?, flags, settings.exact);
            choice.offer(&String::from_utf8_lossy(&name), shape, read);
        }
        Ok(())
    }

    fn matrix(&mut self, n: usize, flags: i64, exact: bool) -> Result<Matrices> {
        let (class, is_complex) = (flags as u8, flags & FLAG_COMPLEX != 0);
        let is_logical = flags & FLAG_LOGICAL != 0;
        let (mut matrix, room) = if class == CLASS_SPARSE {
            let element = self.element()?;
            let mut matrix = Sparse::with_room(n, element.1 as u128, is_complex)?;
            let (rows, starts) = (self.integers(element)?, self.field(n + 1)?);
            for (column, row) in sparse::decompress(n, &starts, &rows)? {
                matrix.place(row, column)?;
            }
            // There may be room for more entries than there are, and for one if there is none.
            (matrix.finish(), starts[n] as usize..=rows.len().max(1))
        } else {
            let entries = Entries::with_room(n as u128 * n as u128, is_complex, 0)?;
            (Matrices::single(n, entries, Arrangement::ColumnMajor), n * n..=n * n)
        };
        matrix.entries.has_decimal = class <= CLASS_SINGLE && !is_logical;
        matrix.coarse_epsilon = (class == CLASS_SINGLE).then_some(f32::EPSILON.into());
        for is_imaginary in [false, true].into_iter().take(1 + usize::from(is_complex)) {
            let (mut data_type, stored) = self.element()?;
            if is_logical && stored < *room.start() {
                // MATLAB tags the bytes of a sparse logical matrix as doubles.
                data_type = DataType { kind: Kind::Boolean, bytes: 1, ..data_type };
            } else if !room.contains(&stored) {
                return Err(damaged());
            }
            for index in 0..*room.start() {
                let bits = self.number(data_type)?;
                let entry = match is_complex {
                    false => data_type.decode(bits, exact),
                    true => data_type.float(bits[0]).map(|part| match is_imaginary {
                        false => Entry::Decimal(part),
                        true => Entry::Complex(Complex64::new(matrix.entries.real[index], part)),
                    }),
                };
                let entry = entry.map_err(|cause| {
                    let (row, column) = matrix.position(index);
                    cause.at(&[row, column])
                })?;
                match is_imaginary {
                    false => matrix.entries.push(entry)?,
                    true => matrix.entries.set(index, entry)?,
                }
            }
        }
        // Reading to the end also checks a compressed variable's sum.
        self.skip_to_tag()?;
        if self.input.fill_buf()?.is_empty() { Ok(matrix) } else { Err(damaged()) }
    }
}
