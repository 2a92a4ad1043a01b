use std::io::Write;

use super::*;

pub(super) const DOUBLE: u32 = 6;
const SPARSE: u32 = 5;
const LOGICAL: u32 = 0x200;
const COMPLEX: u32 = 0x800;

/// Writes MAT-files as MATLAB does, which SciPy and Octave do not in every respect.
#[derive(Clone, Copy)]
pub(super) struct Writer {
    pub(super) big_endian: bool,
    pub(super) compresses: bool,
}

const WRITERS: [Writer; 3] = [
    Writer { big_endian: false, compresses: false },
    Writer { big_endian: false, compresses: true },
    Writer { big_endian: true, compresses: true },
];

impl Writer {
    fn ordered<const N: usize>(self, mut little_endian: [u8; N]) -> [u8; N] {
        if self.big_endian {
            little_endian.reverse();
        }
        little_endian
    }

    fn tagged(self, code: u32, data: &[u8]) -> Vec<u8> {
        let tag = match data.len() as u32 {
            short @ 1..=4 => vec![short << 16 | code],
            length => vec![code, length],
        };
        let tag = tag.into_iter().flat_map(|word| self.ordered(word.to_le_bytes()));
        tag.chain(data.iter().copied()).collect()
    }

    fn element<const N: usize>(self, code: u32, numbers: impl Iterator<Item = [u8; N]>) -> Vec<u8> {
        let data: Vec<_> = numbers.flat_map(|number| self.ordered(number)).collect();
        let mut bytes = self.tagged(code, &data);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    }

    fn integers(self, values: &[i32]) -> Vec<u8> {
        self.element(5, values.iter().map(|value| value.to_le_bytes()))
    }

    pub(super) fn doubles(self, values: &[f64]) -> Vec<u8> {
        self.element(9, values.iter().map(|value| value.to_le_bytes()))
    }

    fn bytes(self, code: u32, values: &[u8]) -> Vec<u8> {
        self.element(code, values.iter().map(|&value| [value]))
    }

    pub(super) fn variable(
        self,
        name: &str,
        flags: u32,
        sizes: &[i32],
        parts: &[Vec<u8>],
    ) -> Vec<u8> {
        let flags = self.element(6, [flags, 0].map(u32::to_le_bytes).into_iter());
        let sizes = if sizes.is_empty() { Vec::new() } else { self.integers(sizes) };
        let name = self.bytes(1, name.as_bytes());
        let variable = self.tagged(14, &[flags, sizes, name, parts.concat()].concat());
        if !self.compresses {
            return variable;
        }
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(&variable).unwrap();
        self.tagged(15, &encoder.finish().unwrap())
    }

    pub(super) fn file(self, variables: &[Vec<u8>]) -> Vec<u8> {
        let title = format!("{:124}", "MATLAB 5.0 MAT-file");
        [title.as_bytes(), &self.ordered([0, 1]), &self.ordered(*b"IM"), &variables.concat()]
            .concat()
    }

    fn single(self, flags: u32, sizes: &[i32], parts: &[Vec<u8>]) -> Vec<u8> {
        self.file(&[self.variable("A", flags, sizes, parts)])
    }
}

#[test]
fn doubles_stored_in_narrow_types() {
    for w in WRITERS {
        let real = w.single(DOUBLE, &[2, 2], &[w.bytes(2, &[1, 3, 2, 200])]);
        assert_reads(&real, &[1.0, 2.0, 3.0, 200.0]);
        assert!(try_read(real, Settings::default()).unwrap().entries.has_decimal);
        let parts = [w.element(3, [(-300_i16).to_le_bytes()].into_iter()), w.doubles(&[0.5])];
        assert_reads(w.single(DOUBLE | COMPLEX, &[1, 1], &parts), &complex(&[(-300.0, 0.5)]));
        assert_reads::<f64>(w.single(DOUBLE, &[0, 0], &[w.doubles(&[])]), &[]);
    }
}

#[test]
fn sparse_matrices_with_spare_room() {
    for w in WRITERS {
        let with = |flags, values| {
            w.single(flags, &[2, 2], &[w.integers(&[1, 0, 0]), w.integers(&[0, 1, 2]), values])
        };
        assert_reads(with(SPARSE, w.doubles(&[3.0, 4.0, f64::NAN])), &[0.0, 4.0, 3.0, 0.0]);
        assert_stays_sparse(with(SPARSE, w.doubles(&[3.0, 4.0])), 2, &[(1, 0), (0, 1)]);
        assert_reads(with(SPARSE | LOGICAL, w.bytes(9, &[1, 1])), &[0.0, 1.0, 1.0, 0.0]);
        assert_refuses(with(SPARSE, w.doubles(&[3.0])), "damaged");
    }
}

#[test]
fn objects_are_passed_over() {
    for w in WRITERS {
        let string = w.variable("title", 17, &[], &[w.bytes(1, b"MCOS")]);
        let insides = w.variable("", 9, &[2, 2], &[w.bytes(2, &[0; 4])]);
        let matrix = w.variable("A", DOUBLE, &[2, 2], &[w.doubles(&[1.0, 3.0, 2.0, 4.0])]);
        assert_reads(w.file(&[string, matrix, insides]), &[1.0, 2.0, 3.0, 4.0]);
    }
}

#[test]
fn faults() {
    for w in WRITERS {
        let dense = |sizes, values| w.single(DOUBLE, sizes, &[w.doubles(values)]);
        assert_refuses(dense(&[2, 2], &[1.0, f64::NAN, 2.0, 4.0]), "entry [1, 0] is not a finite");
        assert_refuses(dense(&[1, 2], &[1.0, 2.0]), "1×2, which is not square");
        assert_refuses(dense(&[1, 1, 2], &[1.0, 2.0]), "3-dimensional");
        assert_refuses(dense(&[1, 1], &[1.0, 2.0]), "damaged");
        assert_refuses(dense(&[i32::MAX; 2], &[1.0]), "more memory than is available");
        assert_refuses(w.file(&[]), "holds no variable");
        let whole = dense(&[1, 1], &[1.0]);
        for length in 14..whole.len() {
            assert!(try_read(&whole[..length], Settings::default()).is_err(), "{length}");
        }
    }
    let w = WRITERS[1];
    let mut bytes = w.single(DOUBLE, &[1, 1], &[w.doubles(&[1.0])]);
    *bytes.last_mut().unwrap() ^= 1;
    assert_refuses(bytes, "cannot be read");
}
