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
use crate::ring::Integers;
use crate::{AsMatrix, BigInt, Float, Options, Result, Scaled, Triangle, validate};

/// The Pfaffian of a matrix of `f32` or `f64`, computed exactly and then rounded to the nearest.
///
/// Its sign is therefore proved, and it is zero only for a matrix that is exactly singular, however
/// ill-conditioned the matrix is. It takes about as long as n calls of
/// [`scaled_pfaffian`](crate::scaled_pfaffian). A matrix that is skew-symmetric only up to rounding
/// is taken to be that of its upper triangle.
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
        let place = match validate::skew_floats(self, a)? {
            Triangle::Upper => |i, j| ([i, j], 1.0),
            Triangle::Lower => |i, j| ([j, i], -1.0),
        };
        let (integer, exponent) = evaluate(self, a.nrows(), &|i, j| {
            let (place, sign) = place(i, j);
            sign * Into::<f64>::into(a[place])
        })?;
        Ok(Scaled::rounded(&integer, &BigInt::one()).shifted(exponent))
    }
}

/// The Pfaffian as an integer and a power of two.
fn evaluate(
    options: &Options,
    n: usize,
    upper: &dyn Fn(usize, usize) -> f64,
) -> Result<(BigInt, i64)> {
    let parts = |i: usize, j: usize| {
        let (mantissa, exponent, sign) = upper(i.min(j), i.max(j)).integer_decode();
        let twos = (mantissa != 0).then(|| mantissa.trailing_zeros())?;
        Some((i64::from(sign) * (mantissa >> twos) as i64, i64::from(exponent) + i64::from(twos)))
    };
    let slack = |i: usize, s: &[i64]| {
        (0..n).filter(|&j| j != i).filter_map(|j| Some(parts(i, j)?.1 - s[j])).min().unwrap_or(0)
    };
    // Half of its least exponent is safe for every row. Then each takes what the others have left.
    let zeros = vec![0; n];
    let mut s: Vec<_> = (0..n).map(|i| slack(i, &zeros).div_euclid(2)).collect();
    for i in 0..n {
        s[i] = slack(i, &s);
    }
    let entries = upper_places(n).filter_map(|(i, j)| {
        let (odd, exponent) = parts(i, j)?;
        Some(((i, j), BigInt::from(odd) << (exponent - s[i] - s[j])))
    });
    let b = skew_matrix(&Integers, n, entries)?;
    let pattern = Pattern::of(&Integers, b.view(), Task::Pfaffian);
    Ok((run_on_integers(options, b.view(), &pattern)?.swap_remove(0), s.iter().sum()))
}
