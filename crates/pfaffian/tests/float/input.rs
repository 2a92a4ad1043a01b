//! Matrices that are skew only roughly, batches with bad members, and views too large to copy.

use pfaffian::ndarray::{Array2, Array3, ArrayView2, Axis, ShapeBuilder, s, stack};
use pfaffian::ring::Modular;
use pfaffian::{Algorithm, BigInt, ErrorKind, Float, Options, Scaled, Workspace};

use crate::common::{blocks, epsilon, planted, random, random_skew, relative_error, seeded, upper};

#[test]
fn a_computed_inverse_is_skew_enough() {
    for (seed, n) in (60..70).zip([400, 200].into_iter().cycle()) {
        let a = random_skew::<f64>(&mut seeded(seed), n);
        let of_inverse = pfaffian::scaled_pfaffian(&pfaffian::inverse(&a).unwrap()).unwrap();
        // pf A⁻¹ = (−1)^(n/2) / pf A.
        let product = of_inverse * pfaffian::scaled_pfaffian(&a).unwrap();
        assert!(relative_error(product, 1.0.into()) < 1e-10);
    }
}

/// A symmetric part that either triangle alone would show in the result.
fn the_skew_part_is_used<T: Float>() {
    let rng = &mut seeded(61);
    for n in [2, 4, 8, 20, 140] {
        let (skew, expected) = planted::<T>(rng, &vec![T::one(); n / 2]);
        let size = T::from_f64(epsilon::<T>().sqrt() / (8.0 * (n as f64).sqrt()));
        let noise = Array2::from_shape_simple_fn((n, n), || {
            random::<T>(rng) * size / (T::one() + T::one())
        });
        let mut a = &skew + &noise + noise.t();
        a[[0, 0]] = size + size;
        let bound = 16.0 * n as f64 * epsilon::<T>();
        let entries: Vec<_> = a.indexed_iter().map(|((i, j), &x)| (i, j, x)).collect();
        let options = Options::new();
        let mut results = options.scaled_pfaffian_batch(a.broadcast((17, n, n)).unwrap()).unwrap();
        results.extend([
            options.scaled_pfaffian(&a).unwrap(),
            options.scaled_pfaffian_in_place(a.clone().view_mut(), &mut Workspace::new()).unwrap(),
            options.scaled_pfaffian_sparse(n, &entries).unwrap(),
            options.scaled_pfaffian_polynomial(&a).unwrap()[n / 2],
            options.factorize(&a).unwrap().scaled_pfaffian(),
            options.updater(&a).unwrap().scaled_pfaffian(),
        ]);
        for (k, actual) in results.into_iter().enumerate() {
            assert!(relative_error(actual, expected) <= bound, "n = {n}, result {k}");
        }
        let miss =
            options.pfaffian_adjugate(&a).unwrap() - options.pfaffian_adjugate(&skew).unwrap();
        assert!(miss.iter().all(|miss| miss.to_c64().norm() <= bound), "n = {n}");

        let strict = options.skew_tolerance(256.0 * epsilon::<T>() / 16.0);
        assert_eq!(strict.pfaffian(&a).unwrap_err().kind(), ErrorKind::NotSkew);
    }
}

for_each_float!(the_skew_part_is_used);

#[test]
fn the_exact_skew_part_is_not_rounded() {
    let tiny = 2f64.powi(-40) + f64::EPSILON;
    let mut a = upper(&[1.0, 1.0, 0.0, 0.0, 1.0, 1.0]);
    a[[0, 1]] += tiny;
    assert_eq!(pfaffian::exact_pfaffian(&a).unwrap().value().unwrap(), tiny / 2.0);
}

#[test]
fn small_rows_have_a_small_bound() {
    let mut a = blocks(&[1.0, 1e-4]);
    a[[2, 3]] += 1e-10;
    let entries: Vec<_> = a.indexed_iter().map(|((i, j), &x)| (i, j, x)).collect();
    for result in
        [pfaffian::scaled_pfaffian(&a), Options::new().scaled_pfaffian_sparse(4, &entries)]
    {
        assert_eq!(result.unwrap_err().entry(), Some((2, 3)));
    }
    let mut a = blocks(&[1.0, 1e-4]);
    a[[0, 1]] += 1e-10;
    assert!((pfaffian::pfaffian(&a).unwrap() / 1e-4 - 1.0 - 5e-11f64).abs() < 1e-15);
}

#[test]
fn a_refused_matrix_keeps_its_symmetric_part() {
    let mut a = blocks(&[1.0, 1.0]);
    a[[0, 1]] += 1e-10;
    let (before, options) = (a.clone(), Options::new().algorithm(Algorithm::Laplace));
    let error = options.scaled_pfaffian_in_place(a.view_mut(), &mut Workspace::new()).unwrap_err();
    assert_eq!((error.kind(), a), (ErrorKind::Unsupported, before));
}

#[test]
fn a_near_miss_has_figures_that_differ_and_a_remedy() {
    let message = |options: Options, miss: f64| {
        options.pfaffian(&[[0.0, 1.0], [miss - 1.0, 0.0]]).unwrap_err().to_string()
    };
    let explicit =
        message(Options::new().skew_tolerance(256.0 * f64::EPSILON), 257.0 * f64::EPSILON);
    assert!(explicit.contains("5.71e-14 times the largest entry where 5.68e-14"), "{explicit}");
    let default = message(Options::new(), 1.4903e-8);
    assert!(default.contains("1.4903e-8 times the largest entry where 1.4901e-8"), "{default}");
    assert!(default.contains("Options::skew_tolerance") && default.contains("Options::trust"));
}

fn only_invalid_members_become_nan<T: Float>() {
    for n in [2, 4, 8, 50] {
        let good = blocks(&vec![-T::one(); n / 2]);
        let mut batch = Array3::from_shape_fn((4000, n, n), |(_, i, j)| good[[i, j]]);
        batch[[1, 0, 1]] = T::from_f64(f64::NAN);
        batch[[2000, 1, 0]] = T::from_f64(f64::INFINITY);
        batch[[3999, 1, 0]] = T::zero();
        let options = Options::new().threads(2).nan_for_invalid(true);
        let expected = pfaffian::pfaffian(&good).unwrap();
        for (k, actual) in options.pfaffian_batch(batch.view()).unwrap().into_iter().enumerate() {
            assert!(if [1, 2000, 3999].contains(&k) {
                actual.is_nan()
            } else {
                actual == expected
            });
        }
        let error = options.threads(0).pfaffian_batch(batch.view()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    }
}

for_each_float!(only_invalid_members_become_nan);

#[test]
fn a_result_out_of_range_is_invalid_only_as_a_plain_number() {
    let batch = stack![Axis(0), blocks(&[1e200, 1e200]), blocks(&[2.0, 3.0])];
    let options = Options::new().nan_for_invalid(true);
    let plain: Vec<f64> = options.pfaffian_batch(batch.view()).unwrap();
    assert!(plain[0].is_nan() && plain[1] == 6.0);
    let scaled = options.scaled_pfaffian_batch(batch.view()).unwrap();
    assert!(relative_error(scaled[0], Scaled::from(1e200) * 1e200.into()) < 1e-15);
}

#[test]
fn a_view_with_more_entries_than_can_be_counted_is_refused() {
    let side = 1 << (usize::BITS / 2);
    let view = faer::MatRef::from_repeated_ref(&0.0f64, side, side);
    let listed = pfaffian::AsMatrix::as_matrix(&view);
    assert!(listed.nrows().checked_mul(listed.ncols()).is_some_and(|len| len <= usize::MAX / 2));
    assert!(pfaffian::pfaffian(&view).is_err());
}

/// Reading one of these would take hours.
#[test]
fn a_broadcast_view_is_refused_before_it_is_read() {
    fn view<E>(entry: &[E]) -> ArrayView2<'_, E> {
        ArrayView2::from_shape((1_000_000, 1_000_000).strides((0, 0)), entry).unwrap()
    }
    let (floats, big, options) = (view(&[0.0]), [BigInt::ZERO], Options::new());
    let errors = [
        options.pfaffian(&floats).err(),
        options.pfaffian(&floats.slice(s![1.., 1..])).err(),
        options.pfaffian_adjugate(&floats).err(),
        options.pfaffian_polynomial(&floats).err(),
        options.pfaffian_batch(floats.insert_axis(Axis(0))).err(),
        options.exact_pfaffian(&floats).err(),
        options.factorize(&floats).err(),
        options.det(&floats).err(),
        options.pfaffian(&view(&[0i8])).err(),
        options.pfaffian(&view(&big)).err(),
        options.det_in(&Modular::new(7).unwrap(), &view(&[0])).err(),
    ];
    assert_eq!(errors.map(|error| Some(error?.kind())), [Some(ErrorKind::TooLarge); 11]);
}
