use super::npy::{doubles, file};
use super::*;

pub(super) fn archive(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let members = arrays.iter().map(|(name, array)| (format!("{name}.npy"), array.clone()));
    zip::stored(&members.collect::<Vec<_>>()).unwrap()
}

fn floats(shape: &str, values: &[f64]) -> Vec<u8> {
    file("<f8", false, shape, &doubles(values))
}

fn sparse(format: &str, n: i64, data: Vec<u8>, indices: &[(&str, &[i64])]) -> Vec<u8> {
    let integers = |values: &[i64]| {
        let numbers: Vec<_> = values.iter().map(|value| value.to_le_bytes().to_vec()).collect();
        file("<i8", false, &format!("({},)", values.len()), &numbers)
    };
    let format = file("|S3", false, "()", &[format.into()]);
    let mut arrays = vec![("format", format), ("shape", integers(&[n, n])), ("data", data)];
    arrays.extend(indices.iter().map(|&(name, values)| (name, integers(values))));
    archive(&arrays)
}

#[test]
fn the_only_matrix_is_taken() {
    let (scalar, matrix) = (floats("()", &[1.0]), floats("(3, 3)", &PLAIN));
    let bytes = archive(&[("t", scalar.clone()), ("h", matrix.clone())]);
    assert_reads(&bytes, &PLAIN);
    assert_reads(gzip(&bytes), &PLAIN);
    assert_reads(archive(&[("stack", floats("(2, 1, 1)", &[1.0, 2.0]))]), &[1.0, 2.0]);
    assert_refuses(archive(&[("s", scalar.clone()), ("t", scalar)]), "is a matrix: `s`, `t`");

    let bytes = archive(&[("wide", floats("(2, 3)", &PLAIN[..6])), ("h", matrix)]);
    assert_refuses(&bytes, "--matrix NAME: `wide` (2×3), `h` (3×3)");
    assert_reads_named(&bytes, "h", &PLAIN);
}

#[test]
fn sparse_layouts() {
    let pair = floats("(2,)", &[5.0, 7.0]);
    let far = sparse("coo", 1 << 20, pair.clone(), &[("row", &[0, 999_999]), ("col", &[3, 1])]);
    assert_stays_sparse(far, 1 << 20, &[(0, 3), (999_999, 1)]);
    // Entries past the last row's end are spare room.
    let spare = sparse("csc", 2, pair, &[("indptr", &[0, 1, 1]), ("indices", &[1, 0])]);
    assert_reads(spare, &[0.0, 0.0, 5.0, 0.0]);
    let padded = floats("(2, 3)", &[f64::NAN, 1.0, 9.0, 2.0, 9.0, 9.0]);
    assert_reads(sparse("dia", 2, padded, &[("offsets", &[1, -1])]), &[0.0, 1.0, 2.0, 0.0]);
    let by_columns = file("<f8", true, "(1, 2, 2)", &doubles(&[1.0, 3.0, 2.0, 4.0]));
    let block = sparse("bsr", 2, by_columns, &[("indptr", &[0, 1]), ("indices", &[0])]);
    assert_reads(block, &[1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn faults() {
    let csr = |n, value, starts, indices| {
        sparse("csr", n, floats("(1,)", &[value]), &[("indptr", starts), ("indices", indices)])
    };
    assert_refuses(csr(2, 1.0, &[0, 1, 1], &[2]), "entry [0, 2] is outside the 2×2 matrix");
    assert_refuses(csr(2, f64::NAN, &[0, 0, 1], &[0]), "entry [1, 0] is not a finite number");
    for starts in [&[0, 1][..], &[0, 1, 0], &[1, 1, 1], &[0, 1, 2], &[0, 1, 1, 1]] {
        assert_refuses(csr(2, 1.0, starts, &[0]), "damaged");
    }
    assert_refuses(csr(2, 1.0, &[0, 1, 1], &[-1]), "damaged");
    assert_refuses(csr(1 << 40, 1.0, &[0], &[0]), "too large");
    assert_refuses(sparse("coo", 2, floats("(0,)", &[]), &[]), "lacks its array `row`");
    assert_refuses(sparse("lil", 2, floats("(0,)", &[]), &[]), "`lil` is not known");
    assert_refuses(zip::stored(&[("sheet.xml".into(), vec![])]).unwrap(), "no .npz file");

    let mut bytes = archive(&[("h", floats("(3, 3)", &PLAIN))]);
    assert_refuses(&bytes[..bytes.len() - 30], "cut short");
    let entry = bytes.windows(8).position(|number| number == 0.25_f64.to_le_bytes()).unwrap();
    bytes[entry] ^= 1;
    assert_refuses(bytes, "checksum");
}
