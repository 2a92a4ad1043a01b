//! Floats of any precision up to [`MAX_BITS`], with an exponent that never overflows.
//!
//! Numbers lie side by side in slices of words, and a [`Format`] says how to read them. A real number is
//! an exponent e and L signed digits of 56 bits:
//!
//! ```text
//! 256ᵉ · (d₀ + d₁·2⁻⁵⁶ + d₂·2⁻¹¹² + …),    2⁴⁷ ≤ |d₀| ≤ 2⁵⁵.
//! ```
//!
//! Zero is all zero words, and a complex number is two real ones. Products of such digits add up in 128
//! bits with no carry, so a dot product is rounded only once. Exponents count bytes, so that a term is
//! aligned by reading its factor from another address. General-purpose crates allocate and round at
//! every operation, which would be most of an elimination's time.

mod dot;
mod precise;
mod sum;

use num_traits::Zero;
pub use precise::Precise;

use self::precise::Dyadic;
use self::sum::{BIAS, DIGIT_BITS, Sum};
use crate::base::{BigInt, BigRational, Complex64, Number, Scaled};

/// The precision of `f64`, which is the least that can be asked for.
pub(crate) const DOUBLE_BITS: u32 = f64::MANTISSA_DIGITS;
/// With more, a column of a [`Sum`] of [`MAX_TERMS`] complex products could overflow.
pub(crate) const MAX_BITS: u32 = 16_384;
/// The most columns that [`Format::add_columns`] takes.
pub(crate) const MAX_TERMS: usize = 32;
/// What a product can lose, because its factors lead with up to a byte of zeros and its tail is dropped.
const GUARD_BITS: usize = 24;

/// The layout of real or complex numbers of one precision.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    bits: u32,
    digits: usize,
    /// 1 for real numbers, and 2 for complex ones.
    parts: usize,
}

impl Format {
    /// Numbers whose arithmetic is right to at least so many `bits`.
    pub(crate) fn new(bits: u32, is_complex: bool) -> Self {
        let needed = (bits as usize + GUARD_BITS).div_ceil(DIGIT_BITS);
        Self { bits, digits: dot::quickest_length(needed), parts: 1 + usize::from(is_complex) }
    }

    /// The words of one number.
    pub(crate) fn words(self) -> usize {
        self.parts * self.words_of_part()
    }

    fn words_of_part(self) -> usize {
        1 + self.digits
    }

    /// Roughly the time of one term of [`add_columns`](Self::add_columns); set by the `precision` benchmark.
    pub(crate) fn nanoseconds_per_term(self) -> f64 {
        let products = self.digits * (self.digits + 1) / 2;
        (self.parts * self.parts) as f64 * (3.0 + 0.7 * products as f64)
    }

    /// ⌊log₂⌋ of the larger part's magnitude, to within one. None for zero.
    #[inline]
    pub(crate) fn log2(self, number: &[i64]) -> Option<i64> {
        let parts = number.chunks_exact(self.words_of_part()).filter(|part| part[0] != 0);
        parts.map(|part| 8 * (part[0] - BIAS) + i64::from(part[1].unsigned_abs().ilog2())).max()
    }

    pub(crate) fn negate(self, numbers: &mut [i64]) {
        for part in numbers.chunks_exact_mut(self.words_of_part()) {
            part[1..].iter_mut().for_each(|digit| *digit = -*digit);
        }
    }

    /// `sums[i] += terms[i]`.
    pub(crate) fn add(self, sums: &mut [i64], terms: &[i64]) {
        dot::add(self.digits, sums, terms);
    }

    /// `target[i] += Σ weights[l] · columns[l][i]`, for columns that are `stride` words apart.
    pub(crate) fn add_columns(
        self,
        target: &mut [i64],
        columns: &[i64],
        stride: usize,
        weights: &[i64],
    ) {
        assert!(weights.len() <= MAX_TERMS * self.words());
        dot::add_columns(self, target, columns, stride, weights);
    }

    /// `numbers[i] *= factor`.
    pub(crate) fn multiply(self, numbers: &mut [i64], factor: &[i64]) {
        let before = numbers.to_vec();
        numbers.fill(0);
        self.add_columns(numbers, &before, 0, factor);
    }

    /// One over a number that is not zero, by Newton's iteration y ← y + y·(1 − number·y).
    pub(crate) fn reciprocal(self, number: &[i64]) -> Vec<i64> {
        let guess = Scaled::from(Complex64::ONE) / self.to_scaled(number);
        let mut reciprocal = self.number(guess.mantissa(), guess.exponent());
        let (mut residual, mut right_bits) = (vec![0; self.words()], 50);
        while right_bits < self.bits as usize + GUARD_BITS / 2 {
            self.write_float(&mut residual, -Complex64::ONE, 0);
            self.add_columns(&mut residual, number, 0, &reciprocal);
            self.negate(&mut residual);
            let before = reciprocal.clone();
            self.add_columns(&mut reciprocal, &before, 0, &residual);
            right_bits *= 2;
        }
        reciprocal
    }

    /// `value · 2^shift`, exactly.
    pub(crate) fn number(self, value: Complex64, shift: i64) -> Vec<i64> {
        let mut number = vec![0; self.words()];
        self.write_float(&mut number, value, shift);
        number
    }

    /// Makes `number` exactly `value · 2^shift`. A real format ignores the imaginary part.
    pub(crate) fn write_float(self, number: &mut [i64], value: Complex64, shift: i64) {
        for (part, value) in number.chunks_exact_mut(self.words_of_part()).zip([value.re, value.im])
        {
            let (magnitude, exponent, sign) = num_traits::Float::integer_decode(value);
            let exponent = i64::from(exponent) + shift;
            let integer = (i128::from(sign) * i128::from(magnitude)) << exponent.rem_euclid(8);
            // Two digits hold it, and the rest are zero.
            let (leading, rest) = part.split_at_mut(3);
            Sum::new(&mut [integer, 0], BIAS + exponent.div_euclid(8)).round(leading);
            rest.fill(0);
        }
    }

    /// Makes a real `number` the nearest to `value · 2^shift`, to within its last digit.
    pub(crate) fn write_fraction(self, number: &mut [i64], value: &BigRational, shift: i64) {
        let length = value.numer().bits() as i64 - value.denom().bits() as i64;
        let fraction_bits = (DIGIT_BITS * (self.digits - 1)) as i64;
        // The first column of the sum gets from 70 to 80 bits.
        let bytes = (length + shift - 72).div_euclid(8);
        let raised = shift - 8 * bytes + fraction_bits;
        let mut rest = (value.numer() << raised.max(0)) / (value.denom() << (-raised).max(0));
        let mut columns = vec![0; self.digits];
        for column in columns[1..].iter_mut().rev() {
            let higher = &rest >> DIGIT_BITS;
            *column = i128::try_from(rest - (&higher << DIGIT_BITS)).expect("one digit");
            rest = higher;
        }
        columns[0] = i128::try_from(rest).expect("at most 80 bits");
        Sum::new(&mut columns, BIAS + bytes).round(number);
    }

    /// The nearest number in double precision, to within its last bit.
    pub(crate) fn to_scaled(self, number: &[i64]) -> Scaled<Complex64> {
        let mut parts = [Scaled::default(); 2];
        for (scaled, part) in parts.iter_mut().zip(number.chunks_exact(self.words_of_part())) {
            let leading = part[1] as f64 + (part[2] as f64).times_power_of_two(-56);
            *scaled = Scaled::new(leading.into(), 8 * (part[0] - BIAS));
        }
        Scaled::from_parts(parts)
    }

    /// The number rounded to the bits that were asked for.
    pub(crate) fn to_precise(self, number: &[i64]) -> Precise {
        let mut parts = [Dyadic::default(), Dyadic::default()];
        for (dyadic, part) in parts.iter_mut().zip(number.chunks_exact(self.words_of_part())) {
            let join = |high: BigInt, &digit: &i64| (high << DIGIT_BITS) + digit;
            let integer = part[1..].iter().fold(BigInt::zero(), join);
            let exponent = 8 * (part[0] - BIAS) - (DIGIT_BITS * (self.digits - 1)) as i64;
            *dyadic = Dyadic::rounded(integer, exponent, self.bits);
        }
        Precise::new(parts, self.bits, self.parts == 2)
    }
}
