//! Exact evaluation of real floats, each of which is an odd integer times a power of two.
//!
//! With exponents sᵢ + sⱼ at most that of aᵢⱼ, the matrix B = (aᵢⱼ / 2^(sᵢ+sⱼ)) is integral, and
//! pf A = pf B · 2^Σs. That is rounded once. The cost is that of the integer Pfaffian: about n
//! eliminations for f64 entries of one scale.

use ndarray::ArrayView2;
use num_traits::One;
use num_traits::float::FloatCore;

use super::pattern::Pattern;
use super::{Task, run_on_integers, skew_matrix, upper_places};
use crate::float::skewness::{self, Reading};
use crate::ring::Integers;
use crate::{AsMatrix, BigInt, Float, Options, Result, Scaled, Triangle};

/// The Pfaffian of a matrix of `f32` or `f64`, computed exactly and then rounded to the nearest.
///
/// Its sign is therefore proved, and it is zero only for a matrix that is exactly singular, however
/// ill-conditioned the matrix is. It takes about as long as n calls of
/// [`scaled_pfaffian`](crate::scaled_pfaffian). A matrix that is skew-symmetric only up to rounding
/// is read as [`Options::skew_tolerance`] says, and a skew part is taken without rounding.
///
/// ```
/// let (x, y) = (1.0 + f64::EPSILON, 1.0 - f64::EPSILON);
/// let a = [[0., x, 1., 0.], [-x, 0., 0., 1.], [-1., 0., 0., y], [0., -1., -y, 0.]];
/// assert_eq!(pfaffian::exact_pfaffian(&a)?.value()?, -f64::EPSILON.powi(2));
/// # Ok::<(), pfaffian::Error>(())
/// ```
///
/// # Errors
///
/// If the matrix is not square, finite and skew-symmetric.
pub fn exact_pfaffian<T: Float + Into<f64>>(
    a: &(impl AsMatrix<Element = T> + ?Sized),
) -> Result<Scaled<T>> {
    Options::new().exact_pfaffian(a)
}

impl Options {
    /// See [`exact_pfaffian`]. The algorithm is one for integers.
    pub fn exact_pfaffian<T: Float + Into<f64>>(
        &self,
        a: &(impl AsMatrix<Element = T> + ?Sized),
    ) -> Result<Scaled<T>> {
        let a: ArrayView2<'_, T> = a.as_matrix();
        let reading = skewness::of_finite(self, a)?;
        let entry = |i: usize, j: usize| Into::<f64>::into(a[[i, j]]);
        let (integer, exponent) = evaluate(self, a.nrows(), &|i, j| match reading {
            Reading::Triangle(Triangle::Upper) => [entry(i, j); 2],
            Reading::Triangle(Triangle::Lower) => [-entry(j, i); 2],
            Reading::SkewPart => [entry(i, j), -entry(j, i)],
        })?;
        Ok(Scaled::rounded(&integer, &BigInt::one()).shifted(exponent))
    }
}

/// The Pfaffian as an integer and a power of two. Each entry is the mean of two floats.
fn evaluate(
    options: &Options,
    n: usize,
    upper: &dyn Fn(usize, usize) -> [f64; 2],
) -> Result<(BigInt, i64)> {
    let terms = |i: usize, j: usize| {
        let pair = upper(i.min(j), i.max(j));
        let halved = usize::from(pair[0] != pair[1]);
        pair.into_iter().take(1 + halved).filter_map(move |term| {
            let (mantissa, exponent, sign) = term.integer_decode();
            let twos = (mantissa != 0).then(|| mantissa.trailing_zeros())?;
            let exponent = i64::from(exponent) + i64::from(twos) - halved as i64;
            Some((i64::from(sign) * (mantissa >> twos) as i64, exponent))
        })
    };
    let slack = |i: usize, s: &[i64]| {
        let in_column = |j: usize| terms(i, j).map(move |(_, exponent)| exponent - s[j]).min();
        (0..n).filter(|&j| j != i).filter_map(in_column).min().unwrap_or(0)
    };
    // Half of its least exponent is safe for every row. Then each takes what the others have left.
    let zeros = vec![0; n];
    let mut s: Vec<_> = (0..n).map(|i| slack(i, &zeros).div_euclid(2)).collect();
    for i in 0..n {
        s[i] = slack(i, &s);
    }
    let entries = upper_places(n).map(|(i, j)| {
        let term = |(odd, exponent)| BigInt::from(odd) << (exponent - s[i] - s[j]);
        ((i, j), terms(i, j).map(term).reduce(|sum, term| sum + term).unwrap_or_default())
    });
    let b = skew_matrix(&Integers, n, entries)?;
    let pattern = Pattern::of(&Integers, b.view(), Task::Pfaffian);
    Ok((run_on_integers(options, b.view(), &pattern)?.swap_remove(0), s.iter().sum()))
}
