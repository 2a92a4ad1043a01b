//! The reader of `_hr.dat` files, on files that are written here in Wannier90's format.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use pfaffian_invariants::topology::TightBinding;
use pfaffian_invariants::{ErrorKind, Result};

use crate::tight_binding::{distance, model};
use crate::{expect_error, random_unitary, seeded};

/// Three orbitals and 17 vectors, with no symmetry. Its hoppings take the lines 6 to 158.
fn example() -> (TightBinding, Vec<String>) {
    let mut rng = seeded(41);
    let vector = |r: i64| [r % 3, r / 3, -(r / 4)];
    let model = model(&(0..9).map(|r| (vector(r), random_unitary(3, 1.0, &mut rng))).collect());
    let (vectors, hoppings) = model.hoppings();
    let degeneracies: Vec<i64> =
        vectors.rows().into_iter().map(|r| 1 + r[0].abs() + r[2].abs()).collect();
    let mut lines =
        vec![" written on 1Jan2000 at 00:00:00".into(), format!("{:12}", 3), format!("{:12}", 17)];
    lines.extend(degeneracies.chunks(15).map(|row| row.iter().map(|d| format!("{d:5}")).collect()));
    for (r, vector) in vectors.rows().into_iter().enumerate() {
        let place: String = vector.iter().map(|step| format!("{step:5}")).collect();
        for (j, i) in ndarray::indices((3, 3)) {
            let z = hoppings[[r, i, j]] * degeneracies[r] as f64;
            lines.push(format!("{place}{:5}{:5}{:12.6}{:12.6}", i + 1, j + 1, z.re, z.im));
        }
    }
    (model, lines)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<TightBinding> {
    TightBinding::read_wannier90(&mut bytes.as_ref())
}

fn gzipped(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn expect_fault(result: Result<TightBinding>, line: usize, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.starts_with(&format!("line {line}: ")) && message.contains(cause), "{message}");
}

#[test]
fn a_file_gives_back_its_model() {
    let (model, mut lines) = example();
    let text = lines.join("\n") + "\n";
    let (found, k) = (read(&text).unwrap(), [0.3, -1.1, 2.0]);
    assert!(distance(&found.bloch(&k).unwrap(), &model.bloch(&k).unwrap()) < 2e-5);

    assert_eq!(read(gzipped(&text)).unwrap(), found);
    assert_eq!(
        read(format!("\u{feff}{}", lines.join("\r\n\r\n").replace("   ", "\t"))).unwrap(),
        found
    );
    lines[5..14].reverse();
    lines[0].clear();
    lines[20] += "D+00";
    assert_eq!(read(lines.join("\n")).unwrap(), found);
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused_at_its_last_line() {
    let text = example().1.join("\n");
    // Only the last digits of the last number cannot be missed.
    for length in 0..text.len() - 9 {
        let (start, message) = (&text[..length], read(&text[..length]).unwrap_err().to_string());
        assert!(
            message.starts_with(&format!("line {}: ", start.lines().count().max(1))),
            "{length}: {message}"
        );
    }
    let packed = gzipped(&text);
    for length in [5, packed.len() / 2, packed.len() - 1] {
        assert!(read(&packed[..length]).unwrap_err().to_string().contains("cut short"));
    }
}

#[test]
fn a_mislabelled_file_is_refused_at_the_line_that_shows_it() {
    let lines = example().1;
    let with = |line: usize, text: &str| {
        let mut lines = lines.clone();
        lines[line - 1] = text.into();
        read(lines.join("\n"))
    };
    let (start, first) = (&lines[6][..15], &lines[5]);
    for (line, text, at, cause) in [
        (2, "2", 8, "orbitals 1 to 2"),
        (2, "4", 15, "ends after 9 entries"),
        (2, "0", 2, "number of orbitals"),
        (2, "2.5 0.0 0.0", 2, "write_hr"),
        (3, "15", 5, "7 fields"),
        (3, "16", 5, "more degeneracies"),
        (3, "18", 6, "no degeneracy"),
        (5, "1 0", 5, "no degeneracy"),
        (7, "", 15, "a line is missing"),
        (7, first, 7, "line 6 has this entry"),
        (15, first, 15, "from line 6 on"),
        (7, &format!("{start} 2 1 NaN 0"), 7, "finite"),
        (7, &format!("{start} 2 1 ************ 0"), 7, "finite"),
        (7, &format!("{start} 2 1 0 0 0 0 0 0"), 7, "has 11"),
        (7, &format!("{start} 2 1 99 0"), 7, "not Hermitian"),
        (7, "0.5 0 0 2 1 0 0", 7, "whole number"),
    ] {
        expect_fault(with(line, text), at, cause);
    }
    assert!(with(5, "1 9").unwrap_err().to_string().contains("degeneracies"));
    expect_fault(read(lines.join("\n") + "\n" + first), 159, "goes on");
    expect_fault(read(lines.join("\r")), 1, "carriage return");
    expect_fault(read(b"\xff\xfew\0"), 1, "UTF-16");
    expect_error(TightBinding::from_wannier90("no such file"), ErrorKind::InvalidArgument);
}

#[test]
fn an_oversize_file_is_refused_without_reading_on() {
    let endless = |start: &str, byte| {
        TightBinding::read_wannier90(&mut start.as_bytes().chain(std::io::repeat(byte)))
    };
    for (header, line) in [
        ("\n20000\n", 2),
        ("\n99999999999999999999999\n", 2),
        ("\n1000\n1000\n", 3),
        ("\n1\n9999999\n", 3),
    ] {
        assert_eq!(endless(header, b'1').unwrap_err().kind(), ErrorKind::TooLarge);
        expect_fault(endless(header, b'1'), line, "too large");
    }
    expect_fault(endless("\n2\n1\n", b'1'), 4, "1 MiB");
    expect_fault(endless("\n2\n1\n", b'\n'), 1004, "blank");
    expect_fault(read("\n11000\n1\n1\n0 0 0 1 1 0 0\n"), 5, "ends after 1 entries");
}
