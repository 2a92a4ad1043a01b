//! Work that cannot fit is refused at once, under a cap on memory.
#![cfg(target_os = "linux")]

use super::*;

/// Runs with 2 GB of address space and two seconds of processor time.
fn run_capped(arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
    let script =
        format!("ulimit -v 2000000 && ulimit -t 2 && exec \"$0\" --threads 2 {arguments} -");
    finish(feed(Command::new("sh").args(["-c", &script, COMMAND]), input))
}

#[track_caller]
fn assert_refused(arguments: &str, input: impl AsRef<[u8]>, message: &str) {
    let outcome = run_capped(arguments, input);
    assert!(
        outcome.status == Some(1) && outcome.stderr.contains(message),
        "{arguments}: {outcome:?}"
    );
}

fn table(n: usize, entry: impl Fn(usize, usize) -> String) -> String {
    (0..n).map(|i| (0..n).map(|j| entry(i, j) + " ").collect::<String>() + "\n").collect()
}

fn variable(i: usize, j: usize) -> String {
    format!("a{i}_{j}")
}

#[test]
fn a_variable_for_each_entry() {
    let (skew, general) = (skew(24, variable), table(24, variable));
    // 23!!, 24 times that, 24! and 24 times that.
    assert_refused("", &skew, "about 3.2e11 terms");
    assert_refused("--json --mod 6", &skew, "about 3.2e11 terms");
    assert_refused("pf-adjugate", &skew, "about 7.6e12 terms");
    assert_refused("det", &general, "about 6.2e23 terms");
    assert_refused("adjugate", &general, "about 1.5e25 terms");
    let symmetric = table(24, |i, j| variable(i.min(j), i.max(j)));
    for (command, input) in [
        ("pf-polynomial", &skew),
        ("det", &skew),
        ("det", &symmetric),
        ("det", &table(12, |i, j| variable(i.min(j), i.max(j)))),
        ("det", &super::skew(14, variable)),
        ("charpoly", &general),
        ("inverse", &general),
        ("det", &table(11, variable)),
    ] {
        assert_refused(command, input, "terms or more");
    }
}

#[test]
fn sparse_and_few_variables_still_fit() {
    let chain = skew(24, |i, j| if j == i + 1 { variable(i, j) } else { "0".into() });
    let product: Vec<_> = (0..12).map(|k| variable(2 * k, 2 * k + 1)).collect();
    let outcome = run_capped("", chain);
    let mut factors: Vec<_> = outcome.stdout.trim_end().split('*').collect();
    factors.sort_by_key(|factor| product.iter().position(|name| name == factor));
    assert_eq!(factors, product, "{outcome:?}");
    let triangle =
        table(24, |i, j| if i <= j { format!("1*{}", variable(i, j)) } else { "0".into() });
    assert_eq!(run_capped("det", triangle).stdout.split('*').count(), 24);
    assert_eq!(run_capped("", skew(24, |_, _| "x".into())).stdout, "x^12\n");
}

#[test]
fn a_header_is_judged_before_its_data_are_unpacked() {
    let header = "{'descr': '|i1', 'fortran_order': False, 'shape': (20000, 20000), }\n";
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    let deflate = rawzip::CompressionMethod::DEFLATE;
    let (mut entry, sums) = archive.new_file("a.npy").compression_method(deflate).start().unwrap();
    let mut array = sums.wrap(flate2::write::DeflateEncoder::new(&mut entry, Default::default()));
    let opening = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()];
    array.write_all(&opening.concat()).unwrap();
    let (encoder, sums) = array.finish().unwrap();
    encoder.finish().unwrap();
    entry.finish(sums).unwrap();
    let mut npz = archive.finish().unwrap();
    // The directory claims all 400 MB, as that of a whole file would.
    let directory = npz.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    npz[directory + 24..][..4].copy_from_slice(&400_000_128_u32.to_le_bytes());
    assert_refused("det", npz, "too large: working with 400000000 entries");

    let mut mat = std::fs::read(format!("{SAMPLES}/../tests/files/one.mat")).unwrap();
    let sizes = mat.windows(8).position(|sizes| sizes == [4, 0, 0, 0, 4, 0, 0, 0]).unwrap();
    mat[sizes..][..8].copy_from_slice([20000_u32.to_le_bytes(); 2].as_flattened());
    assert_refused("det", mat, "too large: working with 400000000 entries");

    let octave = "# name: a\n# type: matrix\n# rows: 20000\n# columns: 20000\n";
    assert_refused("det", octave, "too large: working with 400000000 entries");
}
