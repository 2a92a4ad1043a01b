//! No overflow or underflow on the way to the result.

use std::ops::Range;

use pfaffian::ndarray::{Array2, s};
use pfaffian::ring::Floats;
use pfaffian::{Float, Options, Scaled, Triangle};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::common::{
    blocks, epsilon, planted, random_skew, relative_error, seeded, skew_from, upper,
};
use crate::{ELIMINATIONS, every_method, on_every_backend};

fn max_exponent<T: Float>() -> i64 {
    if epsilon::<T>() > 1e-10 { 127 } else { 1023 }
}

/// pf(D·A·D) = det D · pf A, for powers of two that span the whole range.
fn rows_of_any_scale<T: Float>() {
    let (mut rng, most) = (seeded(20), max_exponent::<T>() / 2);
    for n in [4, 8, 16, 40, 200] {
        let (a, pfaffian) = planted::<T>(&mut rng, &vec![T::one(); n / 2]);
        let graded: Vec<i64> = (0..n).map(|_| rng.random_range(10 - most..most)).collect();
        for exponents in [vec![most; n], vec![10 - most; n], graded] {
            let scaled = |(i, j): (usize, usize)| {
                Scaled::new(a[[i, j]], exponents[i] + exponents[j]).saturating_value()
            };
            let expected = pfaffian * Scaled::new(T::one(), exponents.iter().sum());
            for algorithm in ELIMINATIONS {
                let actual = Options::new()
                    .algorithm(algorithm)
                    .scaled_pfaffian(&Array2::from_shape_fn((n, n), scaled));
                let error = relative_error(actual.unwrap(), expected);
                assert!(
                    error <= 64.0 * n as f64 * epsilon::<T>(),
                    "{algorithm}, n = {n}: {error:e}"
                );
            }
        }
    }
}

/// A chain whose only matching takes every weak link. In a shuffled order the pivots are the strong
/// links, and the weak ones multiply up in a single entry.
fn a_product_that_builds_up_in_one_entry<T: Float>() {
    let (mut rng, n) = (seeded(21), 400);
    for weak in [-7, -20] {
        let mut place: Vec<usize> = (0..n).collect();
        place.shuffle(&mut rng);
        let inversions: usize =
            (0..n).map(|i| place[..i].iter().filter(|&&p| p > place[i]).count()).sum();
        let chain = skew_from(&Floats::new(), n, |i, j| match (j - i, i % 2) {
            (1, 0) => Scaled::new(T::one(), weak).saturating_value(),
            (1, _) => T::one(),
            _ => T::zero(),
        });
        let shuffled = Array2::from_shape_fn((n, n), |(i, j)| chain[[place[i], place[j]]]);
        let expected = Scaled::new(
            T::from_f64(if inversions.is_multiple_of(2) { 1.0 } else { -1.0 }),
            weak * 200,
        );
        let error = relative_error(pfaffian::scaled_pfaffian(&shuffled).unwrap(), expected);
        assert!(error <= n as f64 * epsilon::<T>(), "{error:e}");
    }
}

/// An open Kitaev chain with edge modes, as [[0, M], [−Mᵀ, 0]]. The determinant of the tridiagonal M
/// obeys a recurrence.
fn a_chain_whose_decaying_entries_matter<T: Float>() {
    for length in if epsilon::<T>() > 1e-10 { [40, 100] } else { [100, 300] } {
        let [below, on, above] = [127.0 / 64.0, 0.125, 1.0 / 128.0];
        let a = skew_from(&Floats::new(), 2 * length, |i, j| {
            let diagonal = (i < length && j >= length).then(|| (j + 1 - length).wrapping_sub(i));
            T::from_f64(diagonal.filter(|&k| k < 3).map_or(0.0, |k| [below, on, above][k]))
        });
        let (mut expected, mut ratio) = (Scaled::from(T::one()), f64::INFINITY);
        for _ in 0..length {
            ratio = on - below * above / ratio;
            expected *= T::from_f64(ratio).into();
        }
        for triangle in [Triangle::Upper, Triangle::Lower] {
            let actual = Options::new().trust(triangle).scaled_pfaffian(&a).unwrap();
            let error = relative_error(actual, expected);
            assert!(error <= (length * length) as f64 * epsilon::<T>(), "{length}: {error:e}");
        }
    }
}

/// A well-conditioned matrix whose first four rows are nearly singular among themselves, and are
/// scaled up. Their second pivot is then the largest in its column, and would cost half the digits.
fn pivots_of_a_graded_matrix<T: Float>() {
    let (mut rng, digits) = (seeded(22), -epsilon::<T>().log2() as i64);
    // Steep grading, and grading just short of that.
    let shifts = [digits / 2 + 4, digits / 4 - 2];
    for (n, shift) in [6, 8, 10, 20, 64, 100, 140].into_iter().flat_map(|n| shifts.map(|s| (n, s)))
    {
        let tiny = 2f64.powi(1 - shift as i32);
        let mut a = random_skew::<f32>(&mut rng, n) * (0.4 / (n as f32).sqrt());
        for (i, j) in [(2, 4), (3, 5)].into_iter().chain((6..n).step_by(2).map(|i| (i, i + 1))) {
            (a[[i, j]], a[[j, i]]) = (1.0, -1.0);
        }
        let mut a = a.mapv(f64::from);
        let corner = upper(&[1.0, 0.75, 0.0, 0.0, 1.0, 0.75 + tiny]);
        a.slice_mut(s![..4, ..4]).assign(&corner.mapv(|x| T::from_f64(x).to_c64().re));
        check_with_large_rows::<T>(&a, 0..4, shift);
    }
}

/// Row 1 holds the largest entry of every other row, though that of row 0 would be tiny without it.
fn a_row_that_dominates<T: Float>() {
    let (mut rng, tiny) = (seeded(23), epsilon::<T>().powf(0.75));
    for n in [6, 10, 20, 140] {
        let mut a = random_skew::<f32>(&mut rng, n) * (0.4 / (n as f32).sqrt());
        let pairs = [(0, 2), (1, 3)].into_iter().chain((4..n).step_by(2).map(|i| (i, i + 1)));
        for (i, j) in pairs {
            (a[[i, j]], a[[j, i]]) = (1.0, -1.0);
        }
        (a[[0, 1]], a[[1, 0]]) = (tiny as f32, -tiny as f32);
        check_with_large_rows::<T>(&a.mapv(f64::from), 1..2, 4 - tiny.log2() as i64);
    }
}

/// Multiplies some rows and columns of a well-conditioned matrix by 2^shift.
fn check_with_large_rows<T: Float>(a: &Array2<f64>, rows: Range<usize>, shift: i64) {
    let n = a.nrows();
    let exact = pfaffian::exact_pfaffian(a).unwrap();
    let expected =
        Scaled::new(T::from_f64(exact.mantissa()), exact.exponent() + rows.len() as i64 * shift);
    let graded = Array2::from_shape_fn((n, n), |(i, j)| {
        let large_indices = i64::from(rows.contains(&i)) + i64::from(rows.contains(&j));
        Scaled::new(T::from_f64(a[[i, j]]), shift * large_indices).value().unwrap()
    });
    let batch = graded.broadcast((17, n, n)).unwrap();
    let mut results = Options::new().scaled_pfaffian_batch(batch).unwrap();
    for triangle in [Triangle::Upper, Triangle::Lower] {
        let options = Options::new().trust(triangle);
        results.push(options.scaled_pfaffian(&graded).unwrap());
        results.push(options.block_size(4).scaled_pfaffian(&graded).unwrap());
    }
    for actual in results {
        let error = relative_error(actual, expected);
        assert!(error <= 4.0 * n as f64 * epsilon::<T>(), "n = {n}: {error:e}");
    }
}

for_each_float!(
    rows_of_any_scale,
    pivots_of_a_graded_matrix,
    a_row_that_dominates,
    a_chain_whose_decaying_entries_matter,
    a_product_that_builds_up_in_one_entry
);

#[test]
fn a_tiny_entry_that_every_matching_needs() {
    let a = upper::<f64>(&[1e300, 1e300, 1e300, 0.0, 0.0, 1e-300]);
    let mut padded = blocks(&[1.0; 10]);
    padded.slice_mut(s![..4, ..4]).assign(&a);
    for options in on_every_backend(&ELIMINATIONS) {
        assert!((options.pfaffian(&a).unwrap() - 1.0).abs() < 1e-14, "{options:?}");
        assert!((options.pfaffian(&padded).unwrap() - 1.0).abs() < 1e-14, "{options:?}");
    }
}

#[test]
fn the_ends_of_the_range() {
    for options in every_method() {
        let actual = options.scaled_pfaffian(&blocks(&[5e-324, f64::MAX, 5e-324])).unwrap();
        assert!(relative_error(actual, Scaled::new(f64::MAX, -2 * 1074)) < 1e-14, "{options:?}");
    }
}
