//! A sum of real numbers and their products, held without carries until it is rounded.

/// The bits of a digit. They are whole bytes, and leave room in 128 bits for a sum of 2¹⁵ products.
pub(super) const DIGIT_BITS: usize = 56;
pub(super) const DIGIT_BYTES: usize = DIGIT_BITS / 8;
pub(super) const DIGIT_MASK: i64 = (1 << DIGIT_BITS) - 1;
/// Added to each stored exponent, so that the exponent 0 can mark the number zero and lie below all others.
pub(super) const BIAS: i64 = 1 << 59;

/// The number `256^exponent · Σ columns[c] · 2^(−56·c)`. Like a stored one, its exponent is biased.
pub(super) struct Sum<'a> {
    columns: &'a mut [i128],
    exponent: i64,
}

impl<'a> Sum<'a> {
    /// There must be as many columns as the numbers have digits.
    #[inline(always)]
    pub(super) fn new(columns: &'a mut [i128], exponent: i64) -> Self {
        Self { columns, exponent }
    }

    /// The least exponent of a sum that can take this number. It then weighs as much as a product does.
    #[inline(always)]
    pub(super) fn exponent_for(number: &[i64]) -> i64 {
        number[0] - DIGIT_BYTES as i64
    }

    #[inline(always)]
    pub(super) fn add(&mut self, number: &[i64]) {
        let bytes_below = (self.exponent - Self::exponent_for(number)) as u64;
        if bytes_below < (DIGIT_BYTES * self.columns.len()) as u64 {
            let (digits, bytes) =
                (bytes_below as usize / DIGIT_BYTES, bytes_below as usize % DIGIT_BYTES);
            let factor = i128::from(1i64 << (DIGIT_BITS - 8 * bytes));
            for (column, &digit) in self.columns[digits..].iter_mut().zip(&number[1..]) {
                *column += i128::from(digit) * factor;
            }
        }
    }

    /// Adds the product of two lists of digits, whose exponents add up to the sum's. The columns past
    /// the last are dropped.
    #[inline(always)]
    pub(super) fn add_product(&mut self, left: &[i64], right: &[i64]) {
        for (c, column) in self.columns.iter_mut().enumerate() {
            let pairs = left[..=c].iter().zip(right[..=c].iter().rev());
            *column = pairs.fold(*column, |sum, (&a, &b)| sum + i128::from(a) * i128::from(b));
        }
    }

    /// Writes the sum as a number, rounded down.
    #[inline(always)]
    pub(super) fn round(self, number: &mut [i64]) {
        let Self { columns, exponent } = self;
        let mut head = 0;
        for column in columns.iter_mut().rev() {
            head += *column;
            *column = head & i128::from(DIGIT_MASK);
            head >>= DIGIT_BITS;
        }
        let digit = |c: usize| columns.get(c).map_or(0, |&column| column as i64);
        let length = |head: i128| 128 - (head ^ head >> 127).leading_zeros() as usize;

        // Digits join the head until it is longer than a leading digit, which takes more if terms cancelled.
        let mut joined = 0;
        while length(head) < DIGIT_BITS {
            if head == 0 && joined >= columns.len() {
                return number.fill(0);
            }
            head = head << DIGIT_BITS | i128::from(digit(joined));
            joined += 1;
        }
        let excess_bytes = length(head) / 8 - (DIGIT_BYTES - 1);
        let excess = 8 * excess_bytes;
        number[0] = exponent + (DIGIT_BYTES + excess_bytes) as i64 - (DIGIT_BYTES * joined) as i64;
        number[1] = (head >> excess) as i64;
        let mut higher = head as i64;
        for (c, target) in (joined..).zip(&mut number[2..=columns.len()]) {
            *target = (higher << (DIGIT_BITS - excess) | digit(c) >> excess) & DIGIT_MASK;
            higher = digit(c);
        }
    }
}
