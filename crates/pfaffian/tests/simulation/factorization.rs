//! The stored elimination: Pfaffian, solutions, inverse and condition.

use std::ops::ControlFlow;

use pfaffian::ndarray::{Array2, s};
use pfaffian::{Algorithm, ErrorKind, Float, Options, Scaled, Triangle, factorize};

use crate::common::{backends, blocks, epsilon, planted, random, random_skew, seeded, upper};
use crate::{assert_close, graded, largest, reference, residual, wide, wild_exponents};

fn everything_from_one_elimination<T: Float>() {
    let mut rng = seeded(30);
    for n in [2, 4, 6, 26, 50, 110] {
        let a = random_skew::<T>(&mut rng, n);
        let b = Array2::from_shape_fn((n, 7), |_| random::<T>(&mut rng));
        let blocked = [1, 6, 1000].map(|columns| Options::new().block_size(columns));
        for options in backends().map(|backend| Options::new().backend(backend)).chain(blocked) {
            let factors = options.factorize(&a).unwrap();
            assert_close(factors.scaled_pfaffian(), reference(&a), 1024.0, &format!("n = {n}"));
            assert!(residual(&a, &factors.solve(&b).unwrap(), &b) <= 4.0, "n = {n}");
            let x = factors.solve_vector(&b.column(0).to_vec()).unwrap();
            let x = Array2::from_shape_vec((n, 1), x).unwrap();
            assert!(residual(&a, &x, &b.slice(s![.., ..1]).to_owned()) <= 4.0, "n = {n}");
            let inverse = factors.inverse().unwrap();
            assert!(residual(&a, &inverse, &Array2::eye(n)) <= 4.0, "n = {n}");
            assert_eq!(inverse, inverse.t().mapv(|entry| -entry));
        }
    }
}

fn the_condition_estimate_is_a_close_lower_bound<T: Float>() {
    let mut rng = seeded(31);
    let norm = |a: &Array2<T>| {
        let sums = a.columns().into_iter().map(|c| c.iter().map(|z| z.to_c64().norm()).sum());
        sums.fold(0.0, f64::max)
    };
    for (pairs, smallest) in [(1, 1.0), (2, 0.5), (5, 1e-2), (20, 1.0), (20, 1e-3), (40, 1e-2)] {
        let spectrum =
            (0..pairs).map(|k| T::from_f64(f64::powf(smallest, k as f64 / pairs as f64)));
        let (a, _) = planted(&mut rng, &spectrum.collect::<Vec<_>>());
        let exact = norm(&a) * norm(&factorize(&a).unwrap().inverse().unwrap());
        for exponent in [0, -50, 60] {
            let factors = factorize(&graded(&a, &vec![exponent; 2 * pairs])).unwrap();
            let share = factors.condition_estimate() / exact;
            assert!((0.33..=1.001).contains(&share), "{pairs} pairs: {share}");
        }
    }
}

fn rows_of_any_scale<T: Float>() {
    let mut rng = seeded(32);
    for n in [4, 10, 60] {
        let (a, pfaffian) = planted::<T>(&mut rng, &vec![T::one(); n / 2]);
        let exponents = wild_exponents::<T>(&mut rng, n);
        let factors = factorize(&graded(&a, &exponents)).unwrap();
        let expected = pfaffian * Scaled::new(T::one(), exponents.iter().sum());
        assert_close(factors.scaled_pfaffian(), expected, 256.0, "graded");
        let inverse = graded(&factors.inverse().unwrap(), &exponents);
        assert!(residual(&a, &inverse, &Array2::eye(n)) <= 16.0, "n = {n}");

        let by_rows = |x: &Array2<T>| {
            Array2::from_shape_fn(x.dim(), |(i, j)| {
                Scaled::new(x[[i, j]], exponents[i]).value().unwrap()
            })
        };
        let b = Array2::from_shape_fn((n, 2), |_| random::<T>(&mut rng));
        assert!(residual(&a, &by_rows(&factors.solve(&by_rows(&b)).unwrap()), &b) <= 16.0);
    }
}

/// The pivots are the strong links, and the weak ones multiply up in a single entry.
fn a_chain_with_edge_modes<T: Float>() {
    let (n, weak) = (240, Scaled::new(T::one(), -10).saturating_value());
    let a = crate::common::skew_from(&T::Ring::new(), n, |i, j| match (j - i, i % 2) {
        (1, 0) => weak,
        (1, _) => T::one(),
        _ => T::zero(),
    });
    let factors = factorize(&a).unwrap();
    assert_close(factors.scaled_pfaffian(), Scaled::new(T::one(), -1200), 16.0, "Pfaffian");
    let adjugate = factors.scaled_pfaffian_adjugate().unwrap();
    assert_close(adjugate[[n - 1, 0]], T::one().into(), 16.0, "from end to end");
    assert_close(adjugate[[1, 0]], Scaled::new(T::one(), -1190), 16.0, "first link");
    assert_eq!(factors.inverse().unwrap_err().kind(), ErrorKind::OutOfRange);
    assert_eq!(factors.condition_estimate(), f64::INFINITY);
}

test_all_floats!(
    everything_from_one_elimination,
    the_condition_estimate_is_a_close_lower_bound,
    rows_of_any_scale,
    a_chain_with_edge_modes
);

/// One strong row calls for a scaling, which must not mistake the decay for a grading.
#[test]
fn entries_that_decay_from_the_diagonal() {
    let mut rng = seeded(12);
    for (n, digits) in [(128, 2.0), (128, 5.0), (256, 1.0), (256, 3.0)] {
        let a = crate::common::skew_from(&pfaffian::ring::Floats::new(), n, |i, j| {
            let distance = (j / 2 - i / 2) as f64;
            let is_paired = f64::from(i / 2 == j / 2) + 0.6 * f64::from(i % 2 == 0 && j == i + 3);
            let tail = random::<f64>(&mut rng) * 10f64.powf(-digits * (0.3 + distance));
            (is_paired + tail * f64::from((i + j) % 2 == 1))
                * if i == 9 || j == 9 { 2e4 } else { 1.0 }
        });
        let inverse = factorize(&a).unwrap().inverse().unwrap();
        let miss = largest(&wide(&(a.dot(&inverse) - Array2::<f64>::eye(n))));
        assert!(miss < 1e-10, "n = {n}, {digits} digits a site: {miss:e}");
    }
}

#[test]
fn a_size_that_uses_threads() {
    let a = random_skew::<f64>(&mut seeded(33), 610);
    let factors = Options::new().threads(2).factorize(&a).unwrap();
    assert_close(
        factors.scaled_pfaffian(),
        pfaffian::scaled_pfaffian(&a).unwrap(),
        crate::stable_units(&a),
        "large",
    );
    let identity = factors.inverse().unwrap().dot(&a);
    assert!(
        largest(&wide(&(identity - Array2::<f64>::eye(610))))
            <= factors.condition_estimate() * epsilon::<f64>()
    );
}

#[test]
fn the_ends_of_the_range() {
    let factors = factorize(&blocks(&[5e-324, f64::MAX, 5e-324])).unwrap();
    assert_close(factors.scaled_pfaffian(), Scaled::new(f64::MAX, -2 * 1074), 4.0, "blocks");
    let factors = factorize(&upper(&[1e300, 1e300, 1e300, 0.0, 0.0, 1e-300])).unwrap();
    assert_close(factors.scaled_pfaffian(), 1.0.into(), 4.0, "a tiny entry that counts");

    let factors = factorize(&blocks(&[1.0, 2.0])).unwrap();
    let x = factors.solve_vector(&[1e300, 0.0, 0.0, 1e-300]).unwrap();
    assert_eq!(x, [0.0, 1e300, -0.5e-300, 0.0]);
    for (entry, side) in [(1e-300, 1e300), (1e300, 1e-300)] {
        let error = factorize(&blocks(&[entry])).unwrap().solve_vector(&[side, 0.0]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfRange);
    }
}

#[test]
fn empty_odd_and_singular_matrices() {
    let empty = factorize(&Array2::<f64>::zeros((0, 0))).unwrap();
    assert_eq!((empty.scaled_pfaffian(), empty.condition_estimate()), (1.0.into(), 1.0));
    assert!(empty.inverse().unwrap().is_empty() && empty.solve_vector(&[]).unwrap().is_empty());
    for a in [upper(&[1.0, 2.0, 3.0]), blocks(&[0.0, 3.0]), blocks(&[0.0, 0.0])] {
        let factors = factorize(&a).unwrap();
        assert!(factors.scaled_pfaffian().is_zero());
        assert_eq!(factors.condition_estimate(), f64::INFINITY);
        assert_eq!(factors.inverse().unwrap_err().kind(), ErrorKind::Singular);
        assert_eq!(factors.solve(&a).unwrap_err().kind(), ErrorKind::Singular);
    }
}

#[test]
fn bad_input() {
    let (a, half) = (blocks(&[2.0]), [[f64::NAN, f64::NAN], [-2.0, f64::NAN]]);
    assert_eq!(factorize(&half).unwrap_err().kind(), ErrorKind::NotFinite);
    assert_eq!(factorize(&[[0.0, 1.0], [1.0, 0.0]]).unwrap_err().kind(), ErrorKind::NotSkew);
    let factors = Options::new().trust(Triangle::Lower).factorize(&half).unwrap();
    assert_eq!(factors.scaled_pfaffian(), 2.0.into());
    assert_eq!(factors.solve_vector(&[1.0]).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(factors.solve_vector(&[1.0, f64::NAN]).unwrap_err().entry(), Some((1, 0)));
    for (options, kind) in [
        (Options::new().algorithm(Algorithm::Householder), ErrorKind::Unsupported),
        (Options::new().progress(|_, _| ControlFlow::Break(())), ErrorKind::Cancelled),
    ] {
        assert_eq!(options.factorize(&a).unwrap_err().kind(), kind);
    }
}
