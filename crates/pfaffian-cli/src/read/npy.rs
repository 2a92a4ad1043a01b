//! NumPy's .npy files, of every numeric type, in either order and byte order.
//!
//! The header is a Python dictionary of three keys. It is searched, and not parsed as Python: the
//! crates that do so check neither its nesting nor the product of its dimensions.

use super::binary::{DataType, Kind, cut_short};
use super::fault::{Fault, Result, quote};
use super::limits::{check_length, check_memory, square_order};
use super::{Arrangement, Entries, Matrices, Settings};
use std::io::{BufReader, Read};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses a header of more than 10,000 bytes.
const MAX_HEADER_BYTES: u32 = 1 << 16;
/// Of an array that holds one word.
const MAX_WORD_BYTES: u64 = 64;

/// An array of which only the header has been read.
pub(super) struct Array<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    /// Of the whole file in bytes, if it is known.
    length: Option<u64>,
    header: String,
    is_column_major: bool,
    pub(super) shape: Vec<usize>,
}

impl<'a> Array<'a> {
    /// NumPy's own limit.
    pub(super) const MAX_DIMENSIONS: u128 = 64;

    pub(super) fn open(mut input: Box<dyn Read + 'a>, length: Option<u64>) -> Result<Self> {
        let header = read_header(&mut input)?;
        let is_column_major = match field(&header, "fortran_order")? {
            value if value.starts_with("True") => true,
            value if value.starts_with("False") => false,
            _ => return Err(damaged("fortran_order")),
        };
        let shape = shape(field(&header, "shape")?).ok_or_else(|| damaged("shape"))?;
        let input = BufReader::with_capacity(1 << 16, input);
        Ok(Self { input, length, header, is_column_major, shape })
    }

    pub(super) fn data_type(&self) -> Result<DataType> {
        data_type(field(&self.header, "descr")?)
    }

    pub(super) fn count(&self) -> u128 {
        self.shape.iter().fold(1, |count, &size| count.saturating_mul(size as u128))
    }

    pub(super) fn matrices(self, settings: Settings) -> Result<Matrices> {
        let (data_type, dimensions) = (self.data_type()?, self.shape.len());
        let (batch, order) = match self.shape[..] {
            [members, rows, columns] => (Some(members), square_order(&[rows, columns])?),
            [_, _] => (None, square_order(&self.shape)?),
            _ => {
                return Err(Fault::new(format!(
                    "the array is {dimensions}-dimensional; a matrix has two dimensions, and a batch three"
                )));
            }
        };
        check_length(self.count(), data_type.parts() * data_type.bytes, self.length)?;
        check_memory(batch.unwrap_or(1) as u128, size_of::<f64>(), || "this array".into())?;
        let mut entries = Entries::with_room(self.count(), data_type.is_complex(), 0)?;
        entries.has_decimal = data_type.is_float();
        let arrangement =
            if self.is_column_major { Arrangement::ColumnMajor } else { Arrangement::RowMajor };
        self.for_each(|index, bits| {
            let entry = data_type.decode(bits, settings.exact);
            entries.push(entry.map_err(|cause| cause.at(&index[..dimensions]))?)
        })?;
        let coarse_epsilon = data_type.coarse_epsilon();
        Ok(Matrices { order, batch, entries, arrangement, coarse_epsilon })
    }

    /// For an array that the caller knows to fit in memory.
    pub(super) fn integers(self) -> Result<Vec<i64>> {
        let (data_type, mut integers) =
            (self.data_type()?, Vec::with_capacity(self.count() as usize));
        self.for_each(|_, bits| {
            let integer = data_type.index(bits);
            integers.push(integer.ok_or_else(|| Fault::new("an index or a size is no integer"))?);
            Ok(())
        })?;
        Ok(integers)
    }

    /// The ASCII text of an array that is one short string, of bytes or of wide characters.
    pub(super) fn word(self) -> Result<String> {
        let mut bytes = Vec::new();
        self.input.take(MAX_WORD_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes.into_iter().filter(|&byte| byte != 0).map(char::from).collect())
    }

    /// Visits the numbers in the file's order, each with its index in the first three dimensions.
    pub(super) fn for_each(
        mut self,
        mut visit: impl FnMut([usize; 3], [u128; 2]) -> Result<()>,
    ) -> Result<()> {
        let (data_type, count, mut index) = (self.data_type()?, self.count(), [0; 3]);
        let mut fastest_first: Vec<_> = self.shape.iter().copied().enumerate().take(3).collect();
        if !self.is_column_major {
            fastest_first.reverse();
        }
        for found in 0..count {
            let message =
                || format!("the header promises {count} entries, but the file ends after {found}");
            let bits = data_type.read_bits(&mut self.input);
            visit(index, bits.map_err(|error| cut_short(error, message))?)?;
            for &(axis, size) in &fastest_first {
                index[axis] += 1;
                if index[axis] < size {
                    break;
                }
                index[axis] = 0;
            }
        }
        // Reading to the end also checks a compressed file's sum.
        match self.input.read(&mut [0])? {
            0 => Ok(()),
            _ => Err(Fault::new("more data follow the array; save one array to a file")),
        }
    }
}

fn damaged(key: &str) -> Fault {
    Fault::new(format!("the .npy header is damaged: it has no valid {key}"))
}

fn read_header(input: &mut impl Read) -> Result<String> {
    let mut fill = |buffer: &mut [u8]| {
        let message = || "the file ends inside its .npy header".into();
        input.read_exact(buffer).map_err(|error| cut_short(error, message))
    };
    let (mut opening, mut length) = ([0; MAGIC.len() + 2], [0; 4]);
    fill(&mut opening)?;
    match opening[MAGIC.len()] {
        _ if !opening.starts_with(MAGIC) => return Err(damaged("opening")),
        1 => fill(&mut length[..2])?,
        2 | 3 => fill(&mut length)?,
        version => return Err(Fault::new(format!(".npy version {version} is not known"))),
    }
    let length = u32::from_le_bytes(length);
    if length > MAX_HEADER_BYTES {
        return Err(damaged("length"));
    }
    let mut header = vec![0; length as usize];
    fill(&mut header)?;
    Ok(String::from_utf8_lossy(&header).replace('"', "'"))
}

/// The header from the value of `key` on.
fn field<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let after_key = header.split_once(&format!("'{key}'")).map(|(_, rest)| rest.trim_start());
    let value = after_key.and_then(|rest| rest.strip_prefix(':'));
    value.map(str::trim_start).ok_or_else(|| damaged(key))
}

fn shape(value: &str) -> Option<Vec<usize>> {
    let (sizes, _) = value.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote `4L`.
    let sizes = sizes.split(',').map(|size| size.trim().trim_end_matches('L'));
    sizes.filter(|size| !size.is_empty()).map(|size| size.parse().ok()).collect()
}

fn data_type(value: &str) -> Result<DataType> {
    let Some((code, _)) = value.strip_prefix('\'').and_then(|rest| rest.split_once('\'')) else {
        return Err(Fault::new("the array holds records; save a plain numeric array"));
    };
    let (kind, bytes) = match code.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1) {
        Some(("b", "1") | ("?", "")) => (Kind::Boolean, "1"),
        Some(("i", bytes @ ("1" | "2" | "4" | "8"))) => (Kind::Signed, bytes),
        Some(("u", bytes @ ("1" | "2" | "4" | "8"))) => (Kind::Unsigned, bytes),
        Some(("f", bytes @ ("2" | "4" | "8" | "12" | "16"))) => (Kind::Real, bytes),
        Some(("c", bytes @ ("8" | "16" | "24" | "32"))) => (Kind::Complex, bytes),
        _ => {
            return Err(Fault::new(format!(
                "the array's dtype is {}, which is not numeric; convert it, or save it as text",
                quote(code)
            )));
        }
    };
    let bytes: usize = bytes.parse().expect("matched as digits");
    let bytes = if kind == Kind::Complex { bytes / 2 } else { bytes };
    let big_endian =
        code.starts_with('>') || (cfg!(target_endian = "big") && !code.starts_with('<'));
    Ok(DataType { kind, bytes, big_endian })
}
