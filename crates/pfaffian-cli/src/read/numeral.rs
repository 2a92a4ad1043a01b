//! Unsigned numbers as C, Fortran, Julia and Mathematica write them.

use super::limits::{MAX_DIGITS, MAX_EXPONENT};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Pow;

pub(super) struct Numeral<'a> {
    whole: &'a str,
    fraction: &'a str,
    /// With its sign; empty if there is none.
    exponent: &'a str,
    /// It has a point or an exponent.
    pub(super) is_decimal: bool,
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Whether `text` starts with a minus sign, and what follows any sign.
pub(super) fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

impl<'a> Numeral<'a> {
    /// The numeral at the start of `text`, and the text after it.
    pub(super) fn scan(text: &'a str) -> Option<(Self, &'a str)> {
        let (whole, rest) = split_digits(text);
        let (fraction, mut rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        // Mathematica's precision mark, as in 1.5`20.
        if rest.starts_with('`') {
            rest = rest.trim_start_matches('`');
            rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        }
        let mut exponent = "";
        let marked = rest.strip_prefix(['e', 'E', 'd', 'D', 'q', 'Q', 'f']);
        if let Some(signed) = marked.or_else(|| rest.strip_prefix("*^")) {
            let (digits, after) = split_digits(split_sign(signed).1);
            if !digits.is_empty() {
                (exponent, rest) = (&signed[..signed.len() - after.len()], after);
            }
        }
        let is_decimal = text.len() - rest.len() > whole.len();
        Some((Self { whole, fraction, exponent, is_decimal }, rest))
    }

    /// The numeral that is all of `text`.
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let (numeral, rest) = Self::scan(text)?;
        // Fortran drops the letter to make room for a third digit: 0.12345-100.
        let room_made =
            matches!(rest.as_bytes(), [b'+' | b'-', b'1'..=b'9', b'0'..=b'9', b'0'..=b'9'])
                && numeral.whole.len() <= 1
                && !numeral.fraction.is_empty()
                && numeral.exponent.is_empty();
        match room_made {
            true => Some(Self { exponent: rest, ..numeral }),
            false => rest.is_empty().then_some(numeral),
        }
    }

    /// The nearest `f64`, unless that is infinite, or zero for a number that is not.
    pub(super) fn to_f64(&self) -> Option<f64> {
        if self.whole.bytes().chain(self.fraction.bytes()).all(|digit| digit == b'0') {
            return Some(0.0);
        }
        let exponent = if self.exponent.is_empty() { "0" } else { self.exponent };
        let value: f64 = [self.whole, ".", self.fraction, "e", exponent].concat().parse().ok()?;
        (value.is_finite() && value != 0.0).then_some(value)
    }

    pub(super) fn to_rational(&self) -> Result<BigRational, String> {
        if self.whole.len() > MAX_DIGITS {
            return Err(format!("it has more digits than the limit of {MAX_DIGITS}"));
        }
        let exponent = if self.exponent.is_empty() { Ok(0) } else { self.exponent.parse::<i32>() };
        let within = |size: usize| size <= MAX_EXPONENT;
        let exponent = exponent
            .ok()
            .filter(|exponent| {
                within(exponent.unsigned_abs() as usize) && within(self.fraction.len())
            })
            .ok_or_else(|| {
                format!("its exponent or its decimal places exceed the limit of {MAX_EXPONENT}")
            })?;
        let fraction = self.fraction.trim_end_matches('0');
        let digits = ["0", self.whole, fraction].concat();
        let digits: BigInt = digits.parse().expect("scanned as digits");
        let shift = exponent - fraction.len() as i32;
        let power = BigInt::from(10).pow(shift.unsigned_abs());
        Ok(match shift {
            0.. => BigRational::from_integer(digits * power),
            _ => BigRational::new(digits, power),
        })
    }
}
