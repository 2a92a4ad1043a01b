//! The loops over many numbers, which are unrolled for the usual lengths.

use std::cell::Cell;

use super::Format;
use super::sum::{BIAS, DIGIT_BITS, DIGIT_BYTES, DIGIT_MASK, Sum};

/// Runs `$work` with room for the `$columns` of a sum and for one number's `$spare` digits. For the
/// lengths that are listed, they are arrays, so that the compiler unrolls every loop over them.
macro_rules! with_room {
    ($digits:expr, |$columns:ident, $spare:ident| $work:expr) => {
        with_room!([2, 3, 5, 7, 10], $digits, |$columns, $spare| $work)
    };
    ([$($length:literal),*], $digits:expr, |$columns:ident, $spare:ident| $work:expr) => {
        match $digits {
            $($length => {
                let ($columns, $spare) = (&mut [0i128; $length], &mut [0i64; $length]);
                $work
            })*
            length => {
                let ($columns, $spare) = (&mut vec![0i128; length], &mut vec![0i64; length]);
                $work
            }
        }
    };
}

/// The number of digits, at least `needed`, with the quickest code. A few more cost less than loops
/// that are not unrolled.
pub(super) fn quickest_length(needed: usize) -> usize {
    match needed {
        4 => 5,
        6 => 7,
        8 | 9 => 10,
        _ => needed,
    }
}

/// `sums[i] += terms[i]`, for real numbers of so many `digits`.
pub(super) fn add(digits: usize, sums: &mut [i64], terms: &[i64]) {
    with_room!(digits, |columns, _spare| add_each(sums, terms, columns));
}

#[inline(always)]
fn add_each(sums: &mut [i64], terms: &[i64], columns: &mut [i128]) {
    let words = 1 + columns.len();
    for (number, term) in sums.chunks_exact_mut(words).zip(terms.chunks_exact(words)) {
        if number[0] == 0 {
            number.copy_from_slice(term);
        } else if term[0] != 0 {
            columns.fill(0);
            let mut sum = Sum::new(columns, Sum::exponent_for(number).max(Sum::exponent_for(term)));
            sum.add(number);
            sum.add(term);
            sum.round(number);
        }
    }
}

/// The real weights that are not zero, in the form that multiplies a column quickest.
#[derive(Default)]
struct Weights {
    terms: Vec<Term>,
    /// Each weight's digits as one integer in two's complement, least significant byte first, and then as
    /// many bytes of its sign. A read from s bytes further on divides the weight by 256ˢ.
    bytes: Vec<u8>,
}

struct Term {
    /// Where the column that it multiplies starts.
    column: usize,
    /// The weight's exponent, without the bias.
    exponent: i64,
    /// Where the weight's bytes start.
    bytes: usize,
}

impl Weights {
    fn push(&mut self, column: usize, weight: &[i64], sign: i64) {
        if weight[0] == 0 {
            return;
        }
        let (start, length) = (self.bytes.len(), DIGIT_BYTES * (weight.len() - 1));
        self.terms.push(Term { column, exponent: weight[0] - BIAS, bytes: start });
        self.bytes.resize(start + 2 * length + 8, if sign * weight[1] < 0 { 0xff } else { 0 });
        let mut carried = 0;
        for (place, digit) in weight[1..].iter().rev().enumerate() {
            carried = (carried >> DIGIT_BITS) + sign * digit;
            self.bytes[start + DIGIT_BYTES * place..][..8].copy_from_slice(&carried.to_le_bytes());
        }
    }
}

/// See [`Format::add_columns`].
pub(super) fn add_columns(
    format: Format,
    target: &mut [i64],
    columns: &[i64],
    stride: usize,
    weights: &[i64],
) {
    thread_local!(static SPARE: Cell<Weights> = Cell::default());
    if target.is_empty() {
        return;
    }
    let mut prepared = SPARE.try_with(Cell::take).unwrap_or_default();
    let part = format.words_of_part();
    for result_part in 0..format.parts {
        prepared.terms.clear();
        prepared.bytes.clear();
        for (l, weight) in weights.chunks_exact(format.words()).enumerate() {
            // (a + i·b)·(c + i·d) has the real part a·c − b·d and the imaginary part a·d + b·c.
            for column_part in 0..format.parts {
                let sign = if column_part > result_part { -1 } else { 1 };
                let weight = &weight[(column_part ^ result_part) * part..][..part];
                prepared.push(l * stride + column_part * part, weight, sign);
            }
        }
        if !prepared.terms.is_empty() {
            let (target, step) = (&mut target[result_part * part..], format.words());
            with_room!(format.digits, |sum, aligned| add_real_columns(
                target, step, columns, &prepared, sum, aligned
            ));
        }
    }
    // This fails only while the thread ends.
    let _ = SPARE.try_with(|spare| spare.set(prepared));
}

/// Adds the weighted columns to the real numbers that start every `step` words of `target`.
#[inline(always)]
fn add_real_columns(
    target: &mut [i64],
    step: usize,
    columns: &[i64],
    weights: &Weights,
    sum_columns: &mut [i128],
    aligned: &mut [i64],
) {
    let digits = aligned.len();
    for (number, row) in target.chunks_mut(step).zip((0..).step_by(step)) {
        let (number, row) = (&mut number[..=digits], &columns[row..]);
        let exponents = weights.terms.iter().map(|term| row[term.column] + term.exponent);
        let top = exponents.max().unwrap_or(0);
        if top < BIAS / 2 {
            // Every term is zero, as half of all are in a bipartite graph.
            continue;
        }
        let top = top.max(Sum::exponent_for(number));
        sum_columns.fill(0);
        let mut sum = Sum::new(sum_columns, top);
        for term in &weights.terms {
            let entry = &row[term.column..][..=digits];
            let bytes_below = (top - entry[0] - term.exponent) as u64;
            if bytes_below < (DIGIT_BYTES * digits) as u64 {
                read_digits(&weights.bytes[term.bytes + bytes_below as usize..], aligned);
                sum.add_product(&entry[1..], aligned);
            }
        }
        sum.add(number);
        sum.round(number);
    }
}

/// The digits, most significant first, of the integer whose bytes start here.
#[inline(always)]
fn read_digits(bytes: &[u8], digits: &mut [i64]) {
    let bytes = &bytes[..DIGIT_BYTES * digits.len() + 1];
    let leading = digits.len() - 1;
    for (place, digit) in digits.iter_mut().rev().enumerate() {
        let word =
            i64::from_le_bytes(*bytes[DIGIT_BYTES * place..].first_chunk().expect("8 bytes"));
        *digit = if place == leading { word } else { word & DIGIT_MASK };
    }
}
