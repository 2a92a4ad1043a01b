//! Floats modulo a prime. Each is an integer times a power of two, and two has an inverse.

use super::Prime;
use crate::base::Complex64;

/// The exponent of the last bit of the smallest `f64`, and the number of exponents from there up.
const LEAST_EXPONENT: i16 = -1075;
const EXPONENTS: usize = 2047;

/// A map from real or complex floats to residues that keeps sums and products.
pub(crate) struct FloatResidues {
    prime: Prime,
    /// The image of i, which is not needed for real numbers.
    imaginary_unit: f64,
    /// The residues of the powers of two from [`LEAST_EXPONENT`] on.
    powers: Vec<f64>,
}

impl FloatResidues {
    /// None if numbers are complex and the prime has no root of −1.
    pub(crate) fn new(prime: Prime, is_complex: bool) -> Option<Self> {
        let imaginary_unit = if is_complex { prime.imaginary_unit()? as f64 } else { 0.0 };
        let half = prime.invert(2.0)?;
        let least = (LEAST_EXPONENT..0).fold(1.0, |power, _| prime.reduce(power * half));
        let powers = std::iter::successors(Some(least), |power| Some(prime.reduce(2.0 * power)));
        Some(Self { prime, imaginary_unit, powers: powers.take(EXPONENTS).collect() })
    }

    pub(crate) fn prime(&self) -> Prime {
        self.prime
    }

    /// The reduced residue of a finite number.
    pub(crate) fn of(&self, z: Complex64) -> f64 {
        let imaginary = if z.im == 0.0 { 0.0 } else { self.imaginary_unit * self.of_real(z.im) };
        self.prime.reduce(self.of_real(z.re) + imaginary)
    }

    fn of_real(&self, x: f64) -> f64 {
        let (magnitude, exponent, sign) = num_traits::Float::integer_decode(x);
        let residue = f64::from(sign) * (magnitude % u64::from(self.prime.get())) as f64;
        self.prime.reduce(residue * self.powers[(exponent - LEAST_EXPONENT) as usize])
    }
}
