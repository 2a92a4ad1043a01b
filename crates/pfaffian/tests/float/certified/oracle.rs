//! Exact Pfaffians by fraction-free elimination, and exact distances from them.

use pfaffian::ndarray::Array2;
use pfaffian::num_complex::Complex;
use pfaffian::num_traits::float::FloatCore;
use pfaffian::num_traits::{One, ToPrimitive, Zero};
use pfaffian::{BigInt, BigRational, Complex64, Float, Scaled};

/// A Gaussian integer times a power of two.
#[derive(Clone)]
pub(super) struct Dyadic(Complex<BigInt>, i64);

impl Dyadic {
    pub(super) fn of<T: Float>(value: Scaled<T>) -> Self {
        Self::of_float(value.mantissa().to_c64()).shifted(value.exponent())
    }

    fn of_float(z: Complex64) -> Self {
        let part = |x: f64, unit: Complex<BigInt>| {
            let (mantissa, exponent, sign) = x.integer_decode();
            Self(
                unit * (BigInt::from(mantissa) * sign),
                if x == 0.0 { 9999 } else { exponent.into() },
            )
        };
        part(z.re, Complex::one()).minus(&part(-z.im, Complex::i()))
    }

    fn shifted(self, twos: i64) -> Self {
        Self(self.0, self.1 + twos)
    }

    fn in_units_of(&self, exponent: i64) -> Complex<BigInt> {
        let shift = (self.1 - exponent) as usize;
        Complex::new(&self.0.re << shift, &self.0.im << shift)
    }

    fn minus(&self, other: &Self) -> Self {
        let exponent = self.1.min(other.1);
        Self(self.in_units_of(exponent) - other.in_units_of(exponent), exponent)
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// |self / other − 1|.
    pub(super) fn distance_from(&self, other: &Self) -> f64 {
        let miss = self.minus(other);
        let square = BigRational::new_raw(miss.0.norm_sqr(), other.in_units_of(miss.1).norm_sqr());
        square.to_f64().unwrap().sqrt()
    }

    /// sign·eˣ to about 200 bits, as (e^(x/2³²))^(2³²).
    pub(super) fn exponential(sign: Complex64, x: f64) -> Self {
        const BITS: i64 = 256;
        let x = Self::of_float(x.into()).shifted(-32);
        let small = if x.1 < -BITS { x.0.re >> (-BITS - x.1) } else { x.in_units_of(-BITS).re };
        let (mut sum, mut term, mut exponent) = (BigInt::zero(), BigInt::one() << BITS, -BITS);
        for k in 1..24 {
            sum += &term;
            term = ((term * &small) >> BITS) / k;
        }
        for _ in 0..32 {
            let spare = 2 * sum.bits() as i64 - BITS;
            (sum, exponent) = (sum.pow(2) >> spare, 2 * exponent + spare);
        }
        let sign = Self::of_float(sign);
        Self(sign.0 * sum, sign.1 + exponent)
    }

    /// Of (A − Aᵀ)/2.
    pub(super) fn pfaffian<T: Float>(a: &Array2<T>) -> Self {
        let (n, entry) = (a.nrows(), |i, j| Self::of_float(a[[i, j]].to_c64()));
        let a = Array2::from_shape_fn((n, n), |(i, j)| entry(i, j).minus(&entry(j, i)).shifted(-1));
        let unit = a.iter().map(|entry| entry.1).min().unwrap_or(0);
        let mut a = a.map(|entry| entry.in_units_of(unit));
        // Each entry becomes the Pfaffian of the finished rows and its own two.
        let (mut last, mut sign) = (Complex::<BigInt>::one(), BigInt::one());
        for k in (0..n).step_by(2) {
            let Some(p) = (k + 1..n).find(|&p| !a[[k, p]].is_zero()) else {
                return Self(Complex::zero(), 0);
            };
            if p != k + 1 {
                (0..n).for_each(|i| a.swap([i, p], [i, k + 1]));
                (0..n).for_each(|j| a.swap([p, j], [k + 1, j]));
                sign = -sign;
            }
            for (i, j) in (k + 2..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
                let minor = &a[[k, k + 1]] * &a[[i, j]] - &a[[k, i]] * &a[[k + 1, j]]
                    + &a[[k, j]] * &a[[k + 1, i]];
                a[[i, j]] = if last.im.is_zero() { minor / &last.re } else { minor / &last };
                a[[j, i]] = -&a[[i, j]];
            }
            last = a[[k, k + 1]].clone();
        }
        Self(last * sign, unit * (n as i64 / 2))
    }
}
