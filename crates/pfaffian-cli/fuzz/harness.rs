//! The command's readers, compiled without the library.

#[allow(dead_code, unused_imports)]
#[path = "../src/read/mod.rs"]
mod read;
#[path = "../src/read/tests/soundness.rs"]
mod soundness;
#[path = "../src/read/tests/zip.rs"]
mod zip;

use read::{DecimalMark, Labels, Settings};

// The readers ask the library only how much memory is free.
extern crate self as pfaffian;

struct Memory {
    free: u64,
}

impl Memory {
    /// What `run` allows the fuzzer.
    fn now() -> Self {
        Self { free: 1 << 30 }
    }
}

/// Reads `opening` followed by `data`, whose last byte chooses the settings.
pub fn read_and_check(opening: &[u8], data: &[u8]) {
    let Some((&choice, data)) = data.split_last() else { return };
    let bit = |k: u8| choice >> k & 1 == 1;
    let settings = Settings {
        exact: bit(0),
        skew: bit(1),
        labels: bit(7).then(|| Labels { header: bit(2), index: bit(3) }),
        decimal_mark: bit(6).then(|| if bit(4) { DecimalMark::Comma } else { DecimalMark::Point }),
    };
    let bytes = [opening, data].concat();
    let length = bit(5).then_some(bytes.len() as u64);
    if let Ok(matrices) = read::read(bytes.as_slice(), length, settings) {
        soundness::check(&matrices);
    }
}

/// Reads a whole file of any format: as it is, by the name of a matrix, and with its sums mended if
/// it is an archive, so that changes to the members get past them.
pub fn read_file_and_check(data: &[u8]) {
    read_and_check(b"", data);
    let Some((&choice, file)) = data.split_last() else { return };
    let name = ["a", "z", "s", "sz"][usize::from(choice % 4)];
    if let Ok(matrices) = read::read_named(file, None, Settings::default(), name) {
        soundness::check(&matrices);
    }
    if let Ok(mended) = with_sums_mended(file) {
        read_and_check(&mended, &[choice]);
    }
}

fn with_sums_mended(file: &[u8]) -> Result<Vec<u8>, rawzip::Error> {
    let (archive, mut members) = (rawzip::ZipArchive::from_slice(file)?, Vec::new());
    for record in archive.entries() {
        let record = record?;
        let name = String::from_utf8_lossy(record.file_path().as_bytes()).into();
        members.push((name, archive.get_entry(record.wayfinder())?.data().to_vec()));
    }
    zip::stored(&members)
}
