//! Files from other programs' writers: see tests/files/write.py and write.m.

use super::*;

const FILES: &str = "../tests/files";
const A: &str = "2 0 0 -1\n3 5 0 0\n0 7 1 0\n0 0 4 6";
const Z: &str = "2 3i 0 -1\n3 5 7i 0\n0 7 1 4i\n0 0 4 6";
const PATTERN: &str = "1 0 0 1\n1 1 0 0\n0 1 1 0\n0 0 1 1";

/// The determinant and the adjugate together tell a matrix from its transpose and its multiples.
#[track_caller]
fn assert_holds(file: &str, flags: &str, table: &str) {
    let bytes = std::fs::read(format!("{SAMPLES}/{FILES}/{file}")).unwrap();
    for command in ["det", "adjugate"] {
        let expected = answer(&format!("{command} -"), table);
        let arguments = format!("{command} --exact {flags}");
        assert_eq!(answer(&format!("{arguments} {FILES}/{file}"), ""), expected, "{file} {flags}");
        assert_eq!(answer(&format!("{arguments} -"), &bytes), expected, "{file} {flags}");
    }
}

#[test]
fn a_file_with_one_matrix_needs_no_flag() {
    for file in ["one.npz", "csr.npz", "csc.npz", "coo.npz", "dia.npz", "one.mat"] {
        assert_holds(file, "", A);
    }
    assert_holds("bsr.npz", "", Z);
}

#[test]
fn a_flag_chooses_among_several() {
    for file in ["several.npz", "several.mat", "octave.mat", "octave.txt"] {
        assert_holds(file, "--matrix a", A);
        assert_holds(file, "--matrix z", Z);
        for message in ["--matrix NAME", "`a` (4×4)", "`z` (4×4)"] {
            assert_fails(&format!("det {FILES}/{file}"), "", 1, message);
        }
        assert_fails(&format!("det --matrix b {FILES}/{file}"), "", 1, "there is no `b`");
    }
    for file in ["several.mat", "octave.mat", "octave.txt"] {
        assert_holds(file, "--matrix s", A);
        assert_holds(file, "--matrix sz", Z);
        assert_fails(&format!("det --matrix record {FILES}/{file}"), "", 1, "not a numeric array");
    }
    for file in ["octave.mat", "octave.txt"] {
        assert_holds(file, "--matrix narrow", A);
        assert_holds(file, "--matrix pattern", PATTERN);
    }
    assert_holds("octave.txt", "--matrix sparse_pattern", PATTERN);
    // Octave 7 marks this one as a full matrix, and then misreads it itself.
    assert_fails(&format!("det --matrix sparse_pattern {FILES}/octave.mat"), "", 1, "damaged");
    assert_fails("--matrix a plain.txt", "", 1, "nothing in this file has a name");
    assert_fails("--matrix a --matrix b plain.txt", "", 2, "one name for each file");
}

#[test]
fn majorana_takes_a_name_for_each_file() {
    let flags = "majorana rings.txt rings.txt --matrix periodic";
    assert_eq!(answer(&format!("{flags} --matrix antiperiodic"), ""), "-1");
    assert_eq!(answer(flags, ""), "1");
}

#[test]
fn other_versions_of_mat_are_named() {
    assert_fails(&format!("det {FILES}/old.mat"), "", 1, "version 4; save it with -v7");
    assert_fails("det -", "MATLAB 7.3 MAT-file, Platform: GLNXA64", 1, "7.3, which is HDF5");
}
