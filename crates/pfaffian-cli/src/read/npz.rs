//! NumPy's .npz files: zip archives of .npy arrays, which may be the parts of one sparse matrix as
//! `scipy.sparse.save_npz` writes them.
//!
//! An archive's directory is at its end, so its bytes are held. Only the arrays that are needed are
//! unpacked, as streams, once their headers have passed the limits.

use super::choice::Choice;
use super::fault::{Fault, Result, quote};
use super::limits::{check_memory, square_order};
use super::npy::Array;
use super::sparse::{self, Sparse};
use super::{Matrices, Settings};
use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};
use std::io::Read;

pub(super) const MAGIC: &[u8] = b"PK\x03\x04";

/// The first read of an archive whose length is not known.
const FIRST_BYTES: u64 = 1 << 16;

struct Member {
    name: String,
    method: CompressionMethod,
    location: ZipArchiveEntryWayfinder,
}

struct Archive<'a> {
    zip: ZipSliceArchive<&'a [u8]>,
    members: Vec<Member>,
}

pub(super) fn read(
    input: impl Read,
    length: Option<u64>,
    settings: Settings,
    choice: &mut Choice,
) -> Result<Matrices> {
    let bytes = read_all(input, length)?;
    let archive = Archive::new(&bytes)?;
    if ["format", "shape", "data"].iter().all(|name| archive.member(name).is_ok()) {
        return archive.sparse(settings);
    }
    for member in &archive.members {
        let array = archive.open(member)?;
        let shape = array.data_type().is_ok().then(|| array.shape.clone());
        choice.offer(&member.name, shape.as_deref(), || array.matrices(settings));
    }
    choice.take()
}

fn read_all(mut input: impl Read, length: Option<u64>) -> Result<Vec<u8>> {
    let (mut bytes, mut step) = (Vec::new(), length.map_or(FIRST_BYTES, |length| length + 1));
    loop {
        check_memory(bytes.len() as u128 + u128::from(step), 1, || "this archive".into())?;
        bytes.reserve_exact(step as usize);
        if input.by_ref().take(step).read_to_end(&mut bytes)? < step as usize {
            return Ok(bytes);
        }
        step = bytes.len() as u64;
    }
}

impl From<rawzip::Error> for Fault {
    fn from(error: rawzip::Error) -> Self {
        Self::new(format!("this .npz file or zip archive is cut short or damaged: {error}"))
    }
}

impl<'a> Archive<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let zip = ZipArchive::from_slice(bytes)?;
        let mut members = Vec::new();
        for record in zip.entries() {
            let record = record?;
            if let Some(name) = record.file_path().as_bytes().strip_suffix(b".npy") {
                let name = String::from_utf8_lossy(name).into();
                let (method, location) = (record.compression_method(), record.wayfinder());
                members.push(Member { name, method, location });
            }
        }
        if members.is_empty() {
            return Err(Fault::new(
                "this is a zip archive, as .xlsx files are, but no .npz file; \
                 unpack it, or save the matrix as .npy or CSV",
            ));
        }
        Ok(Self { zip, members })
    }

    fn member(&self, name: &str) -> Result<&Member> {
        let member = self.members.iter().find(|member| member.name == name);
        member.ok_or_else(|| Fault::new(format!("the sparse matrix lacks its array `{name}`")))
    }

    fn open(&self, member: &Member) -> Result<Array<'_>> {
        let entry = self.zip.get_entry(member.location)?;
        let unpacked: Box<dyn Read> = match member.method {
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
            other => {
                let cause = format!("the archive is compressed by the method {other}");
                return Err(Fault::new(cause + "; unpack it, or save it with numpy.savez"));
            }
        };
        let length = member.location.uncompressed_size_hint();
        Array::open(Box::new(entry.verifying_reader(unpacked)), Some(length))
    }

    fn array(&self, name: &str) -> Result<Array<'_>> {
        self.open(self.member(name)?)
    }

    /// An array of at most `most` integers.
    fn indices(&self, name: &str, most: u128) -> Result<Vec<i64>> {
        let array = self.array(name)?;
        if array.count() > most { Err(sparse::damaged()) } else { array.integers() }
    }

    fn sparse(&self, settings: Settings) -> Result<Matrices> {
        let sizes = self.indices("shape", Array::MAX_DIMENSIONS)?;
        let sizes: Option<Vec<_>> = sizes.into_iter().map(|size| size.try_into().ok()).collect();
        let n = square_order(&sizes.ok_or_else(sparse::damaged)?)?;
        let data = self.array("data")?;
        let (count, data_type) = (data.count(), data.data_type()?);
        let mut matrix = Sparse::with_room(n, count, data_type.is_complex())?;
        matrix.entries.has_decimal = data_type.is_float();
        let position = self.positions(n, &data)?;
        data.for_each(|index, bits| {
            let Some((row, column)) = position(index) else { return Ok(()) };
            let entry = data_type.decode(bits, settings.exact);
            matrix.place(row, column)?;
            matrix.entries.push(entry.map_err(|cause| cause.at(&[row, column]))?)
        })?;
        Ok(Matrices { coarse_epsilon: data_type.coarse_epsilon(), ..matrix.finish() })
    }

    /// The position in the matrix for each index into `data`; none for padding.
    fn positions(&self, n: usize, data: &Array) -> Result<Positions> {
        let format = self.array("format")?.word()?;
        let stored = *data.shape.first().ok_or_else(sparse::damaged)?;
        let list = |name| {
            let indices = self.indices(name, stored as u128)?;
            if indices.len() == stored { Ok(indices) } else { Err(sparse::damaged()) }
        };
        let blocks = |height: usize, width: usize| -> Result<Positions> {
            let (starts, indices) = (self.indices("indptr", n as u128 + 1)?, list("indices")?);
            let corners = sparse::decompress(n / height, &starts, &indices)?;
            // Any index that does not fit is outside the matrix either way.
            let narrow = |index| u32::try_from(index).map_err(|_| sparse::damaged());
            let corners = corners.map(|(row, column)| Ok([narrow(row)?, narrow(column)?]));
            let corners: Vec<_> = corners.collect::<Result<_>>()?;
            Ok(Box::new(move |[block, i, j]| {
                let [row, column] = corners.get(block)?.map(i128::from);
                Some((row * height as i128 + i as i128, column * width as i128 + j as i128))
            }))
        };
        Ok(match (format.as_str(), &data.shape[1..]) {
            ("csr", []) => blocks(1, 1)?,
            ("csc", []) => {
                let transposed = blocks(1, 1)?;
                Box::new(move |index| transposed(index).map(|(row, column)| (column, row)))
            }
            ("bsr", &[height, width]) if height > 0 && width > 0 => blocks(height, width)?,
            ("coo", []) => {
                let (rows, columns) = (list("row")?, list("col")?);
                Box::new(move |[k, ..]| Some((rows[k].into(), columns[k].into())))
            }
            ("dia", &[length]) if length > 0 => {
                let offsets = list("offsets")?;
                Box::new(move |[diagonal, column, _]| {
                    let row = column as i128 - i128::from(offsets[diagonal]);
                    (column < n && (0..n as i128).contains(&row)).then_some((row, column as i128))
                })
            }
            ("dia", [0]) => Box::new(|_| None),
            ("csr" | "csc" | "bsr" | "coo" | "dia", _) => return Err(sparse::damaged()),
            _ => {
                let cause = format!("the sparse format {} is not known", quote(&format));
                return Err(Fault::new(cause + "; save the matrix as csr"));
            }
        })
    }
}

type Positions = Box<dyn Fn([usize; 3]) -> Option<(i128, i128)>>;
