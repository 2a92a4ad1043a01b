mod brackets;
mod entries;
mod forms;
mod market;
mod mat;
mod npy;
mod npz;
mod octave;
mod properties;
mod soundness;
mod tables;
mod zip;

use super::{Arrangement, Formula, IMAGINARY_UNITS, Matrices, Settings, read};
use num_complex::Complex64;
use num_traits::ToPrimitive;

/// A matrix that no transposition, shift or dropped row leaves alone.
const PLAIN: [f64; 9] = [7.0, -1.5, 2000.0, 4.0, 0.25, -6.0, 3.0, 8.0, 9.0];

fn try_read(bytes: impl AsRef<[u8]>, settings: Settings) -> super::Result<Matrices> {
    let bytes = bytes.as_ref();
    let matrices = read(bytes, Some(bytes.len() as u64), settings)?;
    soundness::check(&matrices);
    Ok(matrices)
}

/// A formula's value where x is 10, y is 100, and any other variable is 1000.
fn evaluate(formula: &Formula) -> Complex64 {
    match formula {
        Formula::Number(number) => number.to_f64().unwrap().into(),
        Formula::Name(name) => match name.as_str() {
            unit if IMAGINARY_UNITS.contains(&unit) => Complex64::I,
            "x" => 10.0.into(),
            "y" => 100.0.into(),
            _ => 1000.0.into(),
        },
        Formula::Negative(inner) => -evaluate(inner),
        Formula::Reciprocal(inner) => evaluate(inner).inv(),
        Formula::Power(base, exponent) => evaluate(base).powu(*exponent),
        Formula::Sum(terms) => terms.iter().map(evaluate).sum(),
        Formula::Product(factors) => factors.iter().map(evaluate).product(),
    }
}

/// Every entry, by matrices and then by rows.
fn values(matrices: &Matrices) -> Vec<Complex64> {
    let (n, entries) = (matrices.order, &matrices.entries);
    let value = |index| entries.formulas.get(&index).map_or(entries.number(index), evaluate);
    let mut dense = vec![Complex64::ZERO; matrices.batch.unwrap_or(1) * n * n];
    if let Arrangement::Coordinates(positions) = &matrices.arrangement {
        for (index, &(row, column)) in positions.iter().enumerate() {
            dense[row as usize * n + column as usize] += value(index);
        }
    } else {
        for (k, slot) in dense.iter_mut().enumerate() {
            *slot = value(matrices.index(k / n / n, k / n % n, k % n).unwrap());
        }
    }
    dense
}

#[track_caller]
fn assert_reads_with<T>(bytes: impl AsRef<[u8]>, settings: Settings, expected: &[T])
where
    T: Copy + Into<Complex64>,
{
    let shown: String = String::from_utf8_lossy(bytes.as_ref()).chars().take(600).collect();
    let matrices = try_read(bytes, settings).unwrap_or_else(|fault| panic!("{fault}\n{shown}"));
    let expected: Vec<Complex64> = expected.iter().map(|&value| value.into()).collect();
    assert!(values(&matrices) == expected, "misread as {:?}\n{shown}", values(&matrices));
}

#[track_caller]
fn assert_reads<T: Copy + Into<Complex64>>(bytes: impl AsRef<[u8]>, expected: &[T]) {
    assert_reads_with(bytes, Settings::default(), expected);
}

#[track_caller]
fn assert_refuses_with(bytes: impl AsRef<[u8]>, settings: Settings, expected: &str) {
    let shown: String = String::from_utf8_lossy(bytes.as_ref()).chars().take(600).collect();
    match try_read(bytes, settings) {
        Ok(matrices) => panic!("read as {:?}\n{shown}", values(&matrices)),
        Err(fault) => assert!(fault.to_string().contains(expected), "{fault}\n{shown}"),
    }
}

#[track_caller]
fn assert_refuses(bytes: impl AsRef<[u8]>, expected: &str) {
    assert_refuses_with(bytes, Settings::default(), expected);
}

fn complex(parts: &[(f64, f64)]) -> Vec<Complex64> {
    parts.iter().map(|&(re, im)| Complex64::new(re, im)).collect()
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    use std::io::Write;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[track_caller]
fn assert_reads_named(bytes: impl AsRef<[u8]>, name: &str, expected: &[f64]) {
    let matrices = super::read_named(bytes.as_ref(), None, Settings::default(), name).unwrap();
    soundness::check(&matrices);
    assert_eq!(values(&matrices), expected.iter().map(Complex64::from).collect::<Vec<_>>());
}

#[track_caller]
fn assert_stays_sparse(bytes: impl AsRef<[u8]>, order: usize, positions: &[(u32, u32)]) {
    let matrices = try_read(bytes, Settings::default()).unwrap();
    assert_eq!(matrices.order, order);
    assert!(matches!(matrices.arrangement, Arrangement::Coordinates(found) if found == positions));
}
