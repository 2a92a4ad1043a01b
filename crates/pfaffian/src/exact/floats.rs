//! Exact evaluation of floats, whose parts are each an odd integer times a power of two.
//!
//! With exponents sᵢ + sⱼ at most that of aᵢⱼ, the matrix B = (aᵢⱼ / 2^(sᵢ+sⱼ)) is integral, and
//! pf A = pf B · 2^Σs. That is rounded once. The cost is that of the integer Pfaffian: about n
//! eliminations for f64 entries of one scale.

use ndarray::Array2;
use num_traits::float::FloatCore;

use super::{skew_matrix, upper_places};
use crate::base::{BigInt, Complex64, Result};
use crate::ring::Integers;

/// So many `parts` of B, the real one first, and Σs. Each entry of A is the mean of two floats.
pub(crate) fn integral(
    n: usize,
    parts: usize,
    upper: &dyn Fn(usize, usize) -> [Complex64; 2],
) -> Result<(Vec<Array2<BigInt>>, i64)> {
    let decode = |term: f64| {
        let (mantissa, exponent, sign) = term.integer_decode();
        let twos = (mantissa != 0).then(|| mantissa.trailing_zeros())?;
        Some((i64::from(sign) * (mantissa >> twos) as i64, i64::from(exponent) + i64::from(twos)))
    };
    let terms = |i: usize, j: usize, part: usize| match upper(i.min(j), i.max(j))
        .map(|z| [z.re, z.im][part])
    {
        [x, y] if x == y => [decode(x), None],
        pair => pair.map(|term| decode(term).map(|(odd, exponent)| (odd, exponent - 1))),
    };
    let slack = |i: usize, s: &[i64]| {
        let in_column = |(j, part)| match terms(i, j, part) {
            [Some(x), Some(y)] => Some(x.1.min(y.1) - s[j]),
            [x, y] => Some(x.or(y)?.1 - s[j]),
        };
        (0..n)
            .filter(|&j| j != i)
            .flat_map(|j| (0..parts).map(move |part| (j, part)))
            .filter_map(in_column)
            .min()
            .unwrap_or(0)
    };
    // Half of its least exponent is safe for every row. Then each takes what the others have left.
    let zeros = vec![0; n];
    let mut s: Vec<_> = (0..n).map(|i| slack(i, &zeros).div_euclid(2)).collect();
    for i in 0..n {
        s[i] = slack(i, &s);
    }
    let matrix = |part: usize| {
        let entries = upper_places(n).filter_map(|(i, j)| {
            let term = |(odd, exponent)| BigInt::from(odd) << (exponent - s[i] - s[j]);
            Some(match terms(i, j, part) {
                [Some(x), Some(y)] => ((i, j), term(x) + term(y)),
                [x, y] => ((i, j), term(x.or(y)?)),
            })
        });
        skew_matrix(&Integers, n, entries)
    };
    Ok(((0..parts).map(matrix).collect::<Result<_>>()?, s.iter().sum()))
}
