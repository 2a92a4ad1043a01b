//! Lists of entries: their validation, and graphs that need reordering.

use pfaffian::ndarray::Array2;
use pfaffian::ring::Floats;
use pfaffian::{Complex64, ErrorKind, Float, Options, Scaled, Triangle};
use rand::Rng;

use crate::common::{random, seeded, skew_from};
use crate::lattices::{dimers, tilings};
use crate::{Entries, assert_close, reference, shuffled, upper_entries};

fn of_shuffled(n: usize, upper: &Entries<f64>) -> pfaffian::Result<Scaled<f64>> {
    let (entries, sign) = shuffled(&mut seeded(20), n, upper);
    Ok(Options::new().scaled_pfaffian_sparse(n, &entries)? * sign)
}

/// Kasteleyn's product formula counts the domino tilings of a rectangle.
#[test]
fn domino_tilings() {
    for (rows, columns) in [(8, 8), (12, 12), (6, 500), (40, 50)] {
        let ((n, upper), expected) =
            (dimers(&[columns, rows], false, || 1.0), tilings(rows, columns));
        assert_close(of_shuffled(n, &upper).unwrap(), expected, 16.0 * n as f64, "tilings");
    }
}

#[test]
fn random_graphs_and_hubs() {
    let mut rng = seeded(21);
    for (n, extra, hubs) in [(200, 50, 0), (200, 300, 0), (100, 3000, 0), (300, 0, 3)] {
        let mut places: Vec<(usize, usize)> = (1..n).map(|i| (i - 1, i)).collect();
        places.extend((0..extra).map(|_| (rng.random_range(0..n), rng.random_range(0..n))));
        places.extend((0..hubs).flat_map(|hub| (0..n).map(move |i| (hub, i))));
        let (mut upper, mut a) = (Vec::new(), Array2::zeros((n, n)));
        for (i, j) in places.into_iter().filter(|(i, j)| i < j) {
            let value = random::<f64>(&mut rng) + 1.5;
            upper.push((i, j, value));
            a[[i, j]] += value;
            a[[j, i]] -= value;
        }
        assert_close(
            of_shuffled(n, &upper).unwrap(),
            reference(&a),
            crate::stable_units(&a),
            "graph",
        );
    }
}

/// Every row's largest entries are in the last columns, so no pivot is safe until rows are combined.
fn strong_hubs<T: Float>() {
    let mut rng = seeded(23);
    for (n, hubs) in [(40, 1), (60, 2), (100, 5), (420, 48)] {
        let a = skew_from(&Floats::new(), n, |i, j| match j - i {
            _ if j + hubs >= n => random::<T>(&mut rng) * T::from_f64(30.0),
            1 if i % 2 == 0 => T::from_f64(2.0),
            ..=3 => random::<T>(&mut rng) * T::from_f64(0.3),
            _ => T::zero(),
        });
        let actual =
            Options::new().trust(Triangle::Upper).scaled_pfaffian_sparse(n, &upper_entries(&a));
        assert_close(
            actual.unwrap(),
            reference(&a),
            crate::stable_units(&a),
            &format!("{hubs} hubs"),
        );
    }
}

test_all_floats!(strong_hubs);

/// Without a hub placed last, the whole rim would be in the front at once, which is refused.
#[test]
fn a_large_wheel_stays_sparse() {
    let n = 100_000;
    let rim = (2..n).map(|i| (i - 1, i, 1.0));
    let upper = rim.chain((1..n).map(|i| (0, i, 1.0))).collect();
    assert_close(of_shuffled(n, &upper).unwrap(), Scaled::from(n as f64 / 2.0), n as f64, "wheel");
}

#[test]
fn duplicates_add_and_only_a_trusted_triangle_is_read() {
    let pf = |options: Options, entries: &[_]| options.scaled_pfaffian_sparse(2, entries).unwrap();
    assert_eq!(pf(Options::new(), &[(0, 1, 1.0), (1, 0, -3.0), (0, 1, 2.0)]), 3.0.into());
    assert_eq!(pf(Options::new(), &[(0, 1, 1.0), (0, 1, -1.0), (1, 1, 0.0)]), 0.0.into());
    assert_eq!(pf(Options::new(), &[(0, 1, 1e8), (1, 0, (-1e8f64).next_up())]), 1e8.into());
    let lower = [(1, 0, 4.0), (0, 1, f64::NAN), (0, 0, f64::NAN)];
    assert_eq!(pf(Options::new().trust(Triangle::Lower), &lower), (-4.0).into());
}

#[test]
fn bad_entries_are_named() {
    for (entries, kind, entry) in [
        (&[(0, 4, 1.0)][..], ErrorKind::InvalidArgument, (0, 4)),
        (&[(1, 2, 1.0), (2, 1, f64::NAN)], ErrorKind::NotFinite, (2, 1)),
        (&[(1, 2, f64::MAX), (1, 2, f64::MAX)], ErrorKind::NotFinite, (1, 2)),
        (&[(2, 1, 1e-300)], ErrorKind::NotSkew, (1, 2)),
        (&[(0, 1, 1e308), (1, 0, 1e308)], ErrorKind::NotSkew, (0, 1)),
        (&[(0, 1, 1.0), (1, 0, -1.0), (2, 2, 0.5)], ErrorKind::NotSkew, (2, 2)),
    ] {
        for n in [3, 4] {
            let error = Options::new().scaled_pfaffian_sparse(n, entries).unwrap_err();
            assert_eq!((error.kind(), error.entry()), (kind, Some(entry)), "{error}");
        }
    }
    let hermitian = [(0, 1, Complex64::I), (1, 0, Complex64::I)];
    let error = Options::new().scaled_pfaffian_sparse(2, &hermitian).unwrap_err();
    assert!(error.to_string().contains("skew-Hermitian"), "{error}");
}

#[test]
fn sizes_past_the_limits() {
    let pair = [(0, 1, 1.0), (1, 0, -1.0)];
    let of_size = |n| Options::new().scaled_pfaffian_sparse(n, &pair);
    assert!(of_size(4_000_000_000).unwrap().is_zero());
    assert_eq!(of_size(usize::MAX).unwrap_err().kind(), ErrorKind::TooLarge);

    let (mut rng, n) = (seeded(22), 120_000);
    let expander: Entries<f64> = (0..5 * n).map(|k| (k % n, rng.random_range(0..n), 1.0)).collect();
    let upper: Entries<f64> = expander.iter().map(|&(i, j, a)| (i.min(j), i.max(j), a)).collect();
    let error =
        Options::new().trust(Triangle::Upper).scaled_pfaffian_sparse(n, &upper).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge, "{error}");
}
