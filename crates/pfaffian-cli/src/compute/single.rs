//! The library's second bound on skew symmetry, for files in single precision. They are widened
//! before the library sees them, so it would judge them by the ε of `f64`.

use ndarray::ArrayViewMut2;
use pfaffian::Complex64;

use super::floats::Number;

/// Replaces `a` by its skew part if some |aᵢⱼ + aⱼᵢ| is above `tolerance` times the largest entry,
/// but each of those is within √ε·√(rᵢ·rⱼ), where rᵢ is the largest entry of row i.
pub(super) fn forgive_rounding<T: Number>(mut a: ArrayViewMut2<T>, tolerance: f64) {
    let size = |entry: T| {
        let Complex64 { re, im } = entry.into();
        re.abs().max(im.abs())
    };
    let rows: Vec<_> =
        a.outer_iter().map(|row| row.fold(0.0, |most, &x| size(x).max(most))).collect();
    let first_bound = tolerance * rows.iter().copied().fold(0.0, f64::max);
    let places = || (0..rows.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let misses = places().map(|(i, j)| (size(a[[i, j]] + a[[j, i]]), rows[i] * rows[j]));
    let mut misses = misses.filter(|&(miss, _)| miss > first_bound).peekable();
    if misses.peek().is_some()
        && misses.all(|(miss, scale)| miss * miss <= f64::from(f32::EPSILON) * scale)
    {
        for (i, j) in places() {
            let half = (a[[i, j]] - a[[j, i]]) * 0.5.into();
            (a[[i, j]], a[[j, i]]) = (half, -half);
        }
    }
}
