//! Writes archives for the tests and the fuzz targets.

use std::io::Write;

/// An uncompressed zip archive of these names and contents.
pub(crate) fn stored(members: &[(String, Vec<u8>)]) -> Result<Vec<u8>, rawzip::Error> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, contents) in members {
        let (mut entry, sums) = archive.new_file(name.as_str()).start()?;
        let mut writer = sums.wrap(&mut entry);
        writer.write_all(contents)?;
        let (_, sums) = writer.finish()?;
        entry.finish(sums)?;
    }
    archive.finish()
}
