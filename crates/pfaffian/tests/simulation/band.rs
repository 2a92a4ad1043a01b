//! Band matrices against dense ones.

use std::ops::ControlFlow;

use pfaffian::ndarray::{Array2, ShapeBuilder};
use pfaffian::ring::Floats;
use pfaffian::{Algorithm, ErrorKind, Float, Options, Scaled, Triangle};
use rand::Rng;

use crate::common::{backends, blocks, matching_sum, random, seeded, skew_from};
use crate::oracle::exact;
use crate::{assert_close, reference, sensitivity, shuffled, stable_units, upper_entries};

/// LAPACK's band storage, with NaN wherever nothing may be read.
fn storage<T: Float>(a: &Array2<T>, kd: usize, triangle: Triangle) -> Array2<T> {
    let n = a.nrows();
    let mut band = Array2::from_elem((kd + 1, n).set_f(kd % 2 == 1), T::from_f64(f64::NAN));
    for i in 0..n {
        for j in i + 1..n.min(i + kd + 1) {
            match triangle {
                Triangle::Upper => band[[kd + i - j, j]] = a[[i, j]],
                Triangle::Lower => band[[j - i, i]] = a[[j, i]],
            }
        }
    }
    band
}

fn banded<T: Float>(n: usize, kd: usize, mut entry: impl FnMut(usize, usize) -> T) -> Array2<T> {
    skew_from(&Floats::new(), n, |i, j| if j - i <= kd { entry(i, j) } else { T::zero() })
}

/// The Pfaffian from each triangle, and from the shuffled entries.
fn every_way<T: Float>(a: &Array2<T>, kd: usize) -> [Scaled<T>; 3] {
    let band = |side| Options::new().scaled_pfaffian_band(&storage(a, kd, side), side).unwrap();
    let (entries, sign) = shuffled(&mut seeded(kd as u64), a.nrows(), &upper_entries(a));
    let sparse = Options::new().scaled_pfaffian_sparse(a.nrows(), &entries).unwrap();
    [band(Triangle::Upper), band(Triangle::Lower), sparse * sign]
}

fn every_bandwidth<T: Float>() {
    let mut rng = seeded(1);
    for n in [0, 1, 2, 3, 4, 6, 10, 17, 30, 70] {
        for kd in 0..n + 3 {
            let a = banded::<T>(n, kd, |_, _| random(&mut rng));
            let expected = reference(&a);
            for actual in every_way(&a, kd) {
                assert_close(actual, expected, stable_units(&a), &format!("n = {n}, kd = {kd}"));
            }
        }
    }
}

/// Small integers, mostly zero: zero pivots, disconnected blocks and singular matrices.
fn patterns_against_the_definition<T: Float>() {
    let mut rng = seeded(2);
    for _ in 0..300 {
        let (n, kd, density) = (10, rng.random_range(1..10), rng.random_range(0.2..0.9));
        let a = banded(n, kd, |_, _| {
            T::from_f64(if rng.random_bool(density) {
                rng.random_range(-2..=2).into()
            } else {
                0.0
            })
        });
        let expected = matching_sum(&Floats::new(), a.view());
        for actual in every_way(&a, kd) {
            let miss = (actual.value().unwrap() - expected).to_c64().norm();
            assert!(miss <= crate::absolute_bound(&a), "{actual} is not {expected} for {a}");
        }
    }
}

fn rows_of_any_scale<T: Float>() {
    let (mut rng, most) = (seeded(3), if crate::epsilon::<T>() > 1e-10 { 50 } else { 500 });
    for (kd, reach) in [1, 2, 3, 7, 12].into_iter().flat_map(|kd| [6, 20, most].map(|r| (kd, r))) {
        let (n, a) = (200, banded::<T>(200, kd, |_, _| random(&mut rng)));
        let units = (4.0 * sensitivity(&a)).min(8192.0);
        let scattered: Vec<i64> = (0..n).map(|_| rng.random_range(-reach..reach)).collect();
        let ramp = (0..n as i64).map(|i| (i - 100) * reach / 100).collect();
        for exponents in [vec![reach; n], vec![-reach; n], scattered, ramp] {
            let scaled = banded(n, kd, |i, j| {
                Scaled::new(a[[i, j]], exponents[i] + exponents[j]).saturating_value()
            });
            let expected = reference(&a) * Scaled::new(T::one(), exponents.iter().sum());
            for actual in every_way(&scaled, kd) {
                assert_close(actual, expected, units, &format!("kd = {kd}, reach {reach}"));
            }
        }
    }
}

/// No pair of the first rows is a safe pivot, and their coupling to the rest is Wilkinson's matrix.
fn rows_that_would_grow_when_combined<T: Float>() {
    let mut rng = seeded(6);
    for k in [10, 30, 64] {
        let (first, n) = (2 * k + 8, 1000);
        let mut a = banded(n, 1, |i, _| {
            T::from_f64(if i % 2 == 1 {
                0.0
            } else if i < first {
                0.11
            } else {
                1.0
            })
        });
        for (i, j) in (0..first).flat_map(|i| (0..k).map(move |j| (i, j))) {
            let entry = match j {
                _ if j + 3 >= k => random::<T>(&mut rng),
                _ if i == 0 && j > 0 => T::from_f64(1e-30),
                _ => T::from_f64(f64::from(i == j) - 0.93 * f64::from(i > j)),
            };
            (a[[i, first + j]], a[[first + j, i]]) = (entry, -entry);
        }
        let (expected, units) = (reference(&a), 4.0 * sensitivity(&a));
        for actual in every_way(&a, first + k) {
            assert_close(actual, expected, units.min(16384.0), &format!("k = {k}"));
        }
    }
}

test_all_floats!(
    every_bandwidth,
    patterns_against_the_definition,
    rows_of_any_scale,
    rows_that_would_grow_when_combined
);

/// The large entries are far from the diagonal, or grow along it, so that pivots have to wait.
#[test]
fn pivots_that_wait() {
    let mut rng = seeded(4);
    for kd in [2, 3, 5, 8, 20] {
        for family in 0..4 {
            let n = if family < 2 { 20 * kd } else { 120 };
            let a = banded(n, kd, |i, j| {
                let size = match family {
                    0 => f64::from(j - i == kd),
                    1 => 1e-3 + f64::from(j - i == kd),
                    2 => 10f64.powi((j % (3 * kd) * 4 / (3 * kd)) as i32),
                    _ => 1.0 + 1e3 * f64::from(j % kd == 0),
                };
                size * (random::<f64>(&mut rng) + 2.0)
            });
            // One matching outweighs the rest in the first two families, so nothing cancels.
            let units = if family < 2 { 64.0 } else { 16.0 * sensitivity(&a) };
            let (expected, case) = (exact(&a), format!("kd = {kd}, family {family}"));
            assert!(units <= 1e7, "{case}: a bound of {units}·ε would say too little");
            for actual in every_way(&a, kd) {
                assert_close(actual, expected, units, &case);
            }
        }
    }
}

#[test]
fn a_wide_band_on_every_backend() {
    let mut rng = seeded(5);
    let a = banded::<f64>(640, 140, |_, _| random(&mut rng));
    let (band, expected) = (storage(&a, 140, Triangle::Lower), pfaffian::scaled_pfaffian(&a));
    for backend in backends() {
        let actual = Options::new().backend(backend).scaled_pfaffian_band(&band, Triangle::Lower);
        assert_close(
            actual.unwrap(),
            expected.clone().unwrap(),
            stable_units(&a).min(4096.0),
            &backend.to_string(),
        );
    }
}

#[test]
fn the_ends_of_the_range() {
    for actual in every_way(&blocks(&[5e-324, f64::MAX, 5e-324]), 2) {
        assert_close(actual, Scaled::new(f64::MAX, -2 * 1074), 4.0, "blocks");
    }
}

#[test]
fn bad_input() {
    let error = |options: Options, band: &Array2<f64>, side| {
        options.scaled_pfaffian_band(band, side).unwrap_err()
    };
    let mut a = blocks(&[1.0, 2.0]);
    let good = storage(&a, 2, Triangle::Upper);
    (a[[1, 3]], a[[3, 1]]) = (f64::INFINITY, f64::NAN);
    for (side, entry) in [(Triangle::Upper, (1, 3)), (Triangle::Lower, (3, 1))] {
        let error = error(Options::new(), &storage(&a, 2, side), side);
        assert_eq!((error.kind(), error.entry()), (ErrorKind::NotFinite, Some(entry)));
    }
    for (options, band, kind) in [
        (Options::new(), &Array2::zeros((0, 4)), ErrorKind::InvalidArgument),
        (Options::new().threads(0), &good, ErrorKind::InvalidArgument),
        (Options::new().algorithm(Algorithm::Laplace), &good, ErrorKind::Unsupported),
        (Options::new().progress(|_, _| ControlFlow::Break(())), &good, ErrorKind::Cancelled),
    ] {
        assert_eq!(error(options, band, Triangle::Upper).kind(), kind);
    }
}
