//! Formats that users may bring and that we do not read, with what to do.

/// Enough for every mark below.
pub(super) const OPENING_BYTES: u64 = 512;

/// Each format's mark, and its offset in the file.
const FORMATS: [(usize, &[u8], &str); 17] = [
    (0, b"\x1f\x8b", "compressed twice; pipe it through `gzip -dc`"),
    (0, b"\x1f\x9d", "packed with compress; pipe it through `gzip -dc`"),
    (4, b"1AY&SY", "compressed with bzip2; pipe it through `bzip2 -dc`"),
    (0, b"\xfd7zXZ", "compressed with xz; pipe it through `xz -dc`"),
    (0, b"\x5d\0\0\x80\0\xff", "compressed with lzma; pipe it through `xz -dc`"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through `zstd -dc`"),
    (0, b"\x04\x22\x4d\x18", "compressed with lz4; pipe it through `lz4 -dc`"),
    (0, b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (257, b"ustar\0", "a tar archive; unpack it first"),
    (257, b"ustar  \0", "a tar archive; unpack it first"),
    (0, b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (0, b"MATLAB 7.3 MAT", "a MAT-file of version 7.3, which is HDF5; save it with -v7"),
    (0, b"Octave-1-", "in Octave's binary format; save it with -v7 or -text"),
    (0, b"\x89HDF", "an HDF5 file; save the matrix as .npy"),
    (0, b"\x80\x04\x95", "a Python pickle; save the matrix with numpy.save"),
    (0, b"\x80\x05\x95", "a Python pickle; save the matrix with numpy.save"),
    (0, b"PAR1\x15", "a Parquet file; save the table as CSV"),
];

/// What the file with this opening is, and the remedy.
pub(super) fn advice(opening: &[u8]) -> Option<&'static str> {
    let has =
        |offset, mark| opening.get(offset..).is_some_and(|rest: &[u8]| rest.starts_with(mark));
    let marked = FORMATS.iter().find(|&&(offset, mark, _)| has(offset, mark));
    let is_old_mat =
        [u32::from_le_bytes, u32::from_be_bytes].iter().any(|&word| is_mat_4(opening, word));
    let old_mat = is_old_mat.then_some("a MAT-file of version 4; save it with -v7");
    marked.map(|&(_, _, advice)| advice).or(old_mat)
}

/// It has no mark, but opens with a code of four decimal digits, the rows, the columns, whether
/// there is an imaginary part, and the length of a name.
fn is_mat_4(opening: &[u8], word: fn([u8; 4]) -> u32) -> bool {
    const LARGEST_SIZE: u32 = 1 << 24;
    opening.as_chunks().0.first_chunk().is_some_and(|words: &[_; 5]| {
        matches!(
            words.map(word),
            [0..=52 | 1000..=1052, 1..LARGEST_SIZE, 1..LARGEST_SIZE, 0..=1, 2..=64]
        )
    })
}
