//! Batches of Pfaffians with their adjugates or inverses.

use pfaffian::ndarray::{Array2, Array3, Axis, s, stack};
use pfaffian::ring::Floats;
use pfaffian::{
    Algorithm, Complex64, ErrorKind, Float, Options, Scaled, Triangle, pfaffian_adjugate_batch,
    pfaffian_inverse_batch,
};
use rand::Rng;

use crate::common::{
    blocks, epsilon, matching_sum, random_skew, seeded, skew_from, unitary, well_behaved,
};
use crate::gradient::by_minors;
use crate::structured::{Family, ring};
use crate::{assert_close, graded, largest, residual, wide};

fn stacked<T: Float>(members: &[Array2<T>]) -> Array3<T> {
    stack(Axis(0), &members.iter().map(|a| a.view()).collect::<Vec<_>>()).unwrap()
}

fn member<T: Float>(batch: &Array3<T>, k: usize) -> Array2<T> {
    batch.index_axis(Axis(0), k).to_owned()
}

/// Small integers, so that every rank occurs among neighbours in the lanes.
fn against_the_definition<T: Float>() {
    let mut rng = seeded(50);
    for n in 0..=8 {
        let mut draw = |k: usize| {
            skew_from(&Floats::new(), n, |_, _| {
                let mut part = || f64::from(rng.random_range(-2..=2));
                let entry = T::from_c64(Complex64::new(part(), part()));
                if rng.random_bool(0.2 + 0.2 * (k % 5) as f64 - 1e-9) { entry } else { T::zero() }
            })
        };
        let members: Vec<_> = (0..37).map(&mut draw).collect();
        let (pfaffians, adjugates) = pfaffian_adjugate_batch(stacked(&members).view()).unwrap();
        for (k, a) in members.iter().enumerate() {
            let (value, minors) = (matching_sum(&Floats::new(), a.view()), wide(&by_minors(a)));
            let bound = 64.0 * epsilon::<T>() * largest(&minors).max(4.0);
            assert!((pfaffians[k].value().unwrap() - value).to_c64().norm() <= bound, "{a}");
            assert!(largest(&(wide(&member(&adjugates, k)) - minors)) <= bound, "{a}");
        }
    }
}

fn any_size_layout_and_triangle<T: Float>() {
    let mut rng = seeded(51);
    for n in [2, 4, 6, 8, 10, 14, 32, 64, 66] {
        let (members, expected): (Vec<_>, Vec<_>) =
            (0..19).map(|_| well_behaved::<T>(&mut rng, n)).unzip();
        for (triangle, by_columns) in
            [Triangle::Upper, Triangle::Lower].into_iter().flat_map(|t| [(t, false), (t, true)])
        {
            let mut batch = Array3::from_elem((19, n, n), T::from_f64(f64::NAN));
            if by_columns {
                batch.swap_axes(1, 2);
            }
            for ((k, i, j), entry) in batch.indexed_iter_mut() {
                if i != j && (i < j) == (triangle == Triangle::Upper) {
                    *entry = members[k][[i, j]];
                }
            }
            let (options, case) = (Options::new().trust(triangle), format!("{n}, {triangle:?}"));
            let (pfaffians, inverses) = options.pfaffian_inverse_batch(batch.view()).unwrap();
            let (_, adjugates) = options.pfaffian_adjugate_batch(batch.view()).unwrap();
            for k in [0, 5, 15, 18] {
                assert_close(pfaffians[k], expected[k], 16.0 * n as f64, &case);
                let (x, identity) = (member(&inverses, k), Array2::eye(n));
                assert!(residual(&members[k], &x, &identity) <= 8.0, "{case}");
                assert_eq!(x, x.t().mapv(|x| -x));
                let quotient = member(&adjugates, k) / pfaffians[k].value().unwrap();
                assert!(residual(&members[k], &quotient, &identity) <= 8.0, "{case}");
            }
        }
    }
}

fn growth_is_controlled<T: Float>() {
    let mut rng = seeded(52);
    let mut cases = vec![ring(32, -1.0, 1.125, &[(1.0, 0.125), (-0.625, -0.625)])];
    for (family, n) in Family::ALL.into_iter().flat_map(|family| [(family, 24), (family, 64)]) {
        cases.extend((0..2).map(|_| family.draw::<T>(&mut rng, n, 30.0)));
    }
    for case in cases.into_iter().flat_map(|case| [case.clone().reversed(), case]) {
        let a = case.matrix::<T>();
        let (pfaffians, x) = pfaffian_inverse_batch(a.view().insert_axis(Axis(0))).unwrap();
        assert_close(pfaffians[0], case.pfaffian(), 16.0 * a.nrows() as f64, "a lattice");
        let miss = residual(&a, &member(&x, 0), &Array2::eye(a.nrows()));
        assert!(miss <= 8.0, "{miss} at n = {}", a.nrows());
    }
}

/// Padj(Q·B·Qᵀ) = det Q · Q̄·Padj B·Qᴴ. The null vectors are spread out, or lie in a few rows.
fn accurate_however_near_to_singular<T: Float>() {
    let mut rng = seeded(53);
    for (pairs, mixed) in [(2, 4), (4, 8), (4, 3), (10, 20), (10, 4), (24, 48)] {
        let (n, (corner, determinant)) = (2 * pairs, unitary::<T>(&mut rng, mixed));
        let mut q = Array2::eye(n);
        q.slice_mut(s![..mixed, ..mixed]).assign(&corner);
        let (mut members, mut expected) = (Vec::new(), Vec::new());
        for (last, second_last) in [(1e-3, 1.0), (1e-12, 1.0), (0.0, 1.0), (1e-5, 1e-4), (0.0, 0.0)]
        {
            let mut values = vec![1.0; pairs];
            (values[0], values[1]) = (last, second_last);
            let a = q.dot(&wide(&blocks(&values))).dot(&q.t());
            members.push(skew_from(&Floats::new(), n, |i, j| T::from_c64(a[[i, j]])));
            let others = |k| (0..pairs).filter(|&l| l != k).map(|l| values[l]).product::<f64>();
            let minors: Vec<_> = (0..pairs).map(|k| -determinant * others(k)).collect();
            let conjugate = q.mapv(|q| q.conj());
            expected.push(conjugate.dot(&wide(&blocks(&minors))).dot(&conjugate.t()));
        }
        for triangle in [Triangle::Upper, Triangle::Lower] {
            let options = Options::new().trust(triangle);
            let (_, adjugates) = options.pfaffian_adjugate_batch(stacked(&members).view()).unwrap();
            for (k, expected) in expected.iter().enumerate() {
                let miss = largest(&(wide(&member(&adjugates, k)) - expected));
                assert!(miss <= 32.0 * epsilon::<T>(), "{pairs} pairs, member {k}: {miss:e}");
            }
        }
    }
}

fn rows_of_any_scale<T: Float>() {
    let mut rng = seeded(54);
    let (a, pfaffian) = well_behaved::<T>(&mut rng, 10);
    let scales: Vec<Vec<i64>> = [1, 2, 3, 12, 25]
        .map(|most| (0..10).map(|_| rng.random_range(-most..=most)).collect())
        .into_iter()
        .chain([vec![30; 10], vec![-30; 10]])
        .collect();
    let members: Vec<_> = scales.iter().map(|exponents| graded(&a, exponents)).collect();
    let (pfaffians, inverses) = pfaffian_inverse_batch(stacked(&members).view()).unwrap();
    for (k, exponents) in scales.iter().enumerate() {
        let expected = pfaffian * Scaled::new(T::one(), exponents.iter().sum());
        assert_close(pfaffians[k], expected, 160.0, "graded");
        let restored = graded(&member(&inverses, k), exponents);
        assert!(residual(&a, &restored, &Array2::eye(10)) <= 8.0, "{exponents:?}");
    }
}

fn bad_members_leave_the_others_alone<T: Float>() {
    let mut rng = seeded(55);
    let members: Vec<_> = (0..2001).map(|_| random_skew::<T>(&mut rng, 12)).collect();
    let mut batch = stacked(&members);
    let (pfaffians, inverses) =
        Options::new().threads(1).pfaffian_inverse_batch(batch.view()).unwrap();
    batch[[700, 3, 9]] += T::one();
    batch[[701, 0, 1]] = T::from_c64(Complex64::new(f64::INFINITY, 1.0));
    batch[[1500, 4, 5]] = T::from_f64(f64::NAN);
    batch.slice_mut(s![2000, 7, ..]).fill(T::zero());
    batch.slice_mut(s![2000, .., 7]).fill(T::zero());

    let options = Options::new().threads(3);
    for (start, kind, index) in [
        (0, ErrorKind::NotSkew, 700),
        (701, ErrorKind::NotFinite, 0),
        (1501, ErrorKind::Singular, 499),
    ] {
        let error = options.pfaffian_inverse_batch(batch.slice(s![start.., .., ..])).unwrap_err();
        assert_eq!((error.kind(), error.batch_index()), (kind, Some(index)));
    }
    let (values, x) = options.nan_for_invalid(true).pfaffian_inverse_batch(batch.view()).unwrap();
    for k in 0..2001 {
        if [700, 701, 1500, 2000].contains(&k) {
            assert!(member(&x, k).iter().all(|entry| entry.is_nan()));
            assert!(if k == 2000 { values[k].is_zero() } else { values[k].mantissa().is_nan() });
        } else {
            assert!(values[k] == pfaffians[k] && member(&x, k) == member(&inverses, k), "{k}");
        }
    }
}

/// Only the trusted triangle is read, so nothing but the elimination can notice.
fn no_entry_that_is_not_finite_goes_unseen<T: Float>() {
    let a = random_skew::<T>(&mut seeded(56), 10);
    let options = Options::new().trust(Triangle::Upper).nan_for_invalid(true);
    let places: Vec<_> = (0..10).flat_map(|j| (0..j).map(move |i| (i, j))).collect();
    for bad in [f64::NAN, f64::INFINITY] {
        for bad in [Complex64::new(bad, 1.0), Complex64::new(1.0, bad)].into_iter().take(T::PARTS) {
            let batch = Array3::from_shape_fn((places.len(), 10, 10), |(k, i, j)| {
                if places[k] == (i, j) { T::from_c64(bad) } else { a[[i, j]] }
            });
            let (values, adjugates) = options.pfaffian_adjugate_batch(batch.view()).unwrap();
            let alone = options.scaled_pfaffian_batch(batch.view()).unwrap();
            assert!(values.iter().chain(&alone).all(|value| value.mantissa().is_nan()));
            assert!(adjugates.iter().all(|entry| entry.is_nan()));
            let strict = options.clone().nan_for_invalid(false);
            for one in batch.axis_chunks_iter(Axis(0), 1) {
                assert_eq!(
                    strict.scaled_pfaffian_batch(one).unwrap_err().kind(),
                    ErrorKind::NotFinite
                );
            }
        }
    }
}

test_all_floats!(
    against_the_definition,
    any_size_layout_and_triangle,
    growth_is_controlled,
    accurate_however_near_to_singular,
    rows_of_any_scale,
    bad_members_leave_the_others_alone,
    no_entry_that_is_not_finite_goes_unseen
);

#[test]
fn the_ends_of_the_range() {
    let of_blocks = |value: f32| blocks(&[value; 8]).insert_axis(Axis(0));
    // The Pfaffian is out of range, and its gradient is not.
    let (pfaffians, adjugates) = pfaffian_adjugate_batch(of_blocks(2f32.powi(17)).view()).unwrap();
    assert_eq!((pfaffians[0].exponent(), adjugates[[0, 1, 0]]), (136, 2f32.powi(119)));
    for value in [1e6, 1e-6] {
        let error = pfaffian_adjugate_batch(of_blocks(value).view()).unwrap_err();
        assert_eq!((error.kind(), error.batch_index()), (ErrorKind::OutOfRange, Some(0)));
        assert_eq!(
            pfaffian_inverse_batch(of_blocks(value).view()).unwrap().1[[0, 1, 0]],
            1.0 / value
        );
    }
}

#[test]
fn empty_batches_and_misuse() {
    let zeros = |shape| Array3::<f64>::zeros(shape);
    let kind = |options: Options, shape| {
        options.pfaffian_adjugate_batch(zeros(shape).view()).unwrap_err().kind()
    };
    assert_eq!(pfaffian_inverse_batch(zeros((0, 4, 4)).view()).unwrap().1.dim(), (0, 4, 4));
    assert_eq!(kind(Options::new(), (2, 3, 4)), ErrorKind::NotSquare);
    assert_eq!(
        kind(Options::new().algorithm(Algorithm::Householder), (2, 4, 4)),
        ErrorKind::Unsupported
    );
    let one = zeros((1, 64, 64));
    let error = pfaffian_inverse_batch(one.broadcast((1 << 40, 64, 64)).unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}
