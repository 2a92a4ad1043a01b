//! Numbers as binary files store them.

use super::entry::Entry;
use super::fault::Fault;
use super::formula::Formula;
use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use std::fmt::Debug;
use std::io::{self, Read};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Boolean,
    Signed,
    Unsigned,
    Real,
    Complex,
}

#[derive(Clone, Copy)]
pub(super) struct DataType {
    pub(super) kind: Kind,
    /// Of one number, or of one part of a complex number.
    pub(super) bytes: usize,
    pub(super) big_endian: bool,
}

/// Why a number cannot be an entry.
#[derive(Clone, Copy)]
pub(super) struct Unusable(&'static str);

const NOT_FINITE: Unusable = Unusable("is not a finite number");
const OUT_OF_RANGE: Unusable = Unusable("is outside the range of f64; --exact reads it");

impl Unusable {
    pub(super) fn at(self, position: &[impl Debug]) -> Fault {
        Fault::new(format!("entry {position:?} {}", self.0))
    }
}

/// The fault for a failed read, with `message` if the file has ended.
pub(super) fn cut_short(error: io::Error, message: impl FnOnce() -> String) -> Fault {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Fault::new(message()),
        _ => error.into(),
    }
}

impl DataType {
    pub(super) fn is_complex(self) -> bool {
        self.kind == Kind::Complex
    }

    pub(super) fn is_float(self) -> bool {
        matches!(self.kind, Kind::Real | Kind::Complex)
    }

    pub(super) fn parts(self) -> usize {
        1 + usize::from(self.is_complex())
    }

    /// The machine epsilon, if it exceeds that of `f64`.
    pub(super) fn coarse_epsilon(self) -> Option<f64> {
        match self.bytes {
            2 if self.is_float() => Some(half::f16::EPSILON.to_f64()),
            4 if self.is_float() => Some(f32::EPSILON.into()),
            _ => None,
        }
    }

    /// The bits of the real and the imaginary part of the next number.
    pub(super) fn read_bits(self, input: &mut impl Read) -> io::Result<[u128; 2]> {
        let mut parts = [[0; 16]; 2];
        for bytes in &mut parts[..self.parts()] {
            input.read_exact(&mut bytes[..self.bytes])?;
            if self.big_endian {
                bytes[..self.bytes].reverse();
            }
        }
        Ok(parts.map(u128::from_le_bytes))
    }

    fn integer(self, bits: u128) -> Option<i128> {
        let unused = 128 - 8 * self.bytes;
        match self.kind {
            Kind::Boolean => Some((bits != 0).into()),
            Kind::Signed => Some((bits << unused) as i128 >> unused),
            Kind::Unsigned => Some(bits as i128),
            Kind::Real | Kind::Complex => None,
        }
    }

    /// Nothing unless the number is an integer that can be an index or a size.
    pub(super) fn index(self, [bits, _]: [u128; 2]) -> Option<i64> {
        self.integer(bits)?.try_into().ok()
    }

    pub(super) fn decode(
        self,
        [bits, imaginary]: [u128; 2],
        exact: bool,
    ) -> Result<Entry, Unusable> {
        let number = |number, has_decimal| Entry::formula(Formula::Number(number), has_decimal);
        Ok(match self.integer(bits) {
            Some(value) if value.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS => {
                Entry::Integer(value as i64 as f64)
            }
            Some(value) => number(BigRational::from_integer(value.into()), false),
            None if self.is_complex() => {
                Entry::Complex(Complex64::new(self.float(bits)?, self.float(imaginary)?))
            }
            None if exact && self.bytes > 8 => number(long_double(bits).ok_or(NOT_FINITE)?, true),
            None => Entry::Decimal(self.float(bits)?),
        })
    }

    /// One part of a number, rounded to `f64`.
    pub(super) fn float(self, bits: u128) -> Result<f64, Unusable> {
        let value = match (self.integer(bits), self.bytes) {
            (Some(integer), _) => integer as f64,
            (None, 2) => half::f16::from_bits(bits as u16).to_f64(),
            (None, 4) => f32::from_bits(bits as u32).into(),
            (None, 8) => f64::from_bits(bits as u64),
            (None, _) => {
                let exact = long_double(bits).ok_or(NOT_FINITE)?;
                let fits = |value: &f64| value.is_finite() && (*value != 0.0 || exact.is_zero());
                exact.to_f64().filter(fits).ok_or(OUT_OF_RANGE)?
            }
        };
        if value.is_finite() { Ok(value) } else { Err(NOT_FINITE) }
    }
}

/// The file does not say what a long double is. Like NumPy, we take it to be this processor's: the
/// 80-bit format on x86, and IEEE quadruple precision elsewhere.
fn long_double(bits: u128) -> Option<BigRational> {
    const BIAS: i64 = 16383;
    let is_x87 = cfg!(any(target_arch = "x86", target_arch = "x86_64"));
    let (stored_bits, fraction_bits) = if is_x87 { (64, 63) } else { (112, 112) };
    let (stored, top) = (bits & ((1 << stored_bits) - 1), (bits >> stored_bits) as u16);
    let (negative, exponent) = (top >> 15 == 1, i64::from(top & 0x7fff));
    // Only the 80-bit format stores its leading one, which must be there.
    let mantissa = stored | u128::from(exponent != 0) << fraction_bits;
    if exponent == 0x7fff || (is_x87 && mantissa != stored) {
        return None;
    }
    if mantissa == 0 {
        return Some(BigRational::zero());
    }
    let odd = BigInt::from(mantissa >> mantissa.trailing_zeros());
    let odd = if negative { -odd } else { odd };
    let power = exponent.max(1) - BIAS - fraction_bits + i64::from(mantissa.trailing_zeros());
    Some(BigRational::new_raw(odd << power.max(0), BigInt::from(1) << (-power).max(0)))
}
