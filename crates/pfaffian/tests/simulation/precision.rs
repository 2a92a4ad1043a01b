//! Results at a chosen precision, exact sparse ones, and the checked ones of ill-conditioned matrices.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use pfaffian::ndarray::{Array2, Axis};
use pfaffian::num_complex::Complex;
use pfaffian::num_traits::{One, Signed, Zero};
use pfaffian::ring::{Integers, Rationals};
use pfaffian::{
    Algorithm, BigInt, BigRational, Complex64, ErrorKind, Float, Options, Precise, Quantity,
    Scaled, Triangle,
};
use rand::Rng;

use crate::common::{matching_sum, random, random_skew, relative_error, seeded, skew_from};
use crate::lattices::{dimers, tilings};
use crate::{Entries, assert_close, shuffled, upper_entries};

fn trusting() -> Options {
    Options::new().trust(Triangle::Upper)
}

fn fraction(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

/// Asserts that a result is within 2^−`bits` of the exact one, relative to that.
#[track_caller]
fn assert_has_bits(actual: &Precise, expected: &Complex<BigRational>, bits: u32) {
    let miss = (actual.re() - &expected.re).abs() + (actual.im() - &expected.im).abs();
    let size = expected.re.abs() + expected.im.abs();
    assert!(miss * (BigInt::one() << bits) <= size, "{actual} has fewer than {bits} right bits");
}

fn exactly<T: Float>(a: &Array2<T>, quantity: Quantity) -> Complex<BigRational> {
    let (re, im) = (a.mapv(|z| fraction(z.to_c64().re)), a.mapv(|z| fraction(z.to_c64().im)));
    Options::new().gaussian_list([re.view(), im.view()], quantity).unwrap().remove(0)
}

/// Each length of number that has unrolled code, and some that have not. A random matrix of this size
/// loses under ten bits to its condition.
fn dense_matrices_have_every_bit<T: Float>() {
    let rng = &mut seeded(90);
    for n in [0, 2, 4, 10, 38] {
        let (a, m) =
            (random_skew::<T>(rng, n), Array2::from_shape_fn((n / 2, n / 2), |_| random::<T>(rng)));
        let (pfaffian, det) = (exactly(&a, Quantity::Pfaffian), exactly(&m, Quantity::Det));
        for bits in [53, 54, 88, 128, 200, 256, 368, 536, 600, 1040, 3000] {
            let options = Options::new().precision(bits);
            let found = options.precise_pfaffian(&a).unwrap();
            assert_has_bits(&found, &pfaffian, bits - 10);
            assert_has_bits(&options.precise_det(&m).unwrap(), &det, bits - 10);
            assert_close(options.scaled_pfaffian(&a).unwrap(), found.to_scaled(), 1.0, "rounded");
        }
    }
}

/// The matrix is wide enough for several panels, and so graded that rows have to wait.
fn sparse_matrices_have_every_bit<T: Float>() {
    let rng = &mut seeded(91);
    for sides in [&[2, 40][..], &[10, 10], &[5, 4, 5]] {
        let (n, places) = dimers(sides, true, || 1.0);
        let mut a = Array2::<T>::zeros((n, n));
        for (i, j, _) in places {
            a[[i, j]] = random::<T>(rng) * T::from_f64(2f64.powi(rng.random_range(-14..0)));
            a[[j, i]] = -a[[i, j]];
        }
        let (exact, (entries, sign)) =
            (exactly(&a, Quantity::Pfaffian), shuffled(rng, n, &upper_entries(&a)));
        let exact = if sign == T::one().into() { exact } else { -exact };
        let analysis = Options::new().precision(256).analyze_sparse(n, &entries).unwrap();
        assert_has_bits(&analysis.precise_pfaffian(&entries).unwrap(), &exact, 236);
        let found = Options::new().precision(400).precise_pfaffian_sparse(n, &entries).unwrap();
        assert_has_bits(&found, &exact, 380);
    }
}

/// L·U for bidiagonal L and U with 1 on their diagonals. Its determinant is 1, and an elimination loses
/// 2·log₂ `weight` bits in each row.
fn unimodular<T: Float>(n: usize, weight: f64) -> Entries<T> {
    let diagonal = (0..n).map(|i| (i, i, if i == 0 { 1.0 } else { 1.0 + weight * weight }));
    let others = (1..n).flat_map(|i| [(i, i - 1, weight), (i - 1, i, weight)]);
    diagonal.chain(others).map(|(i, j, x)| (i, j, T::from_f64(x))).collect()
}

fn the_precision_rises_as_far_as_needed<T: Float>() {
    for n in [5, 10, 20, 100, 400] {
        let det = Options::new().scaled_det_sparse(n, &unimodular::<T>(n, 6.0)).unwrap();
        assert!(relative_error(det, T::one().into()) < 1e-6, "{det} for {n} rows");
    }
}

/// The dimers of a torus with no twist, whose zero modes have the momenta 0 and π.
fn a_singular_matrix_gives_zero<T: Float>() {
    let phase = T::from_c64(Complex64::new(0.3, 0.7));
    for sides in [[4, 60], [40, 44]] {
        let (n, upper) = dimers(&sides, true, || 1.0);
        let is_seam = |i: usize, j: usize| ![1, sides[0]].contains(&(j - i));
        let entry = |(i, j, a): (usize, usize, f64)| {
            (i, j, phase * T::from_f64(if is_seam(i, j) { -a } else { a }))
        };
        let mut upper: Entries<T> = upper.into_iter().map(entry).collect();
        let (entries, _) = shuffled(&mut seeded(92), n, &upper);
        assert!(Options::new().scaled_pfaffian_sparse(n, &entries).unwrap().is_zero());
        // One tiny entry more makes it regular.
        upper.extend([(0, sides[0] + 1, T::from_f64(1e-30)), (1, sides[0], T::from_f64(1e-30))]);
        let reference = trusting().precision(1024).scaled_pfaffian_sparse(n, &upper).unwrap();
        assert!(
            relative_error(trusting().scaled_pfaffian_sparse(n, &upper).unwrap(), reference) < 1e-6
        );
    }
}

test_all_floats!(
    dense_matrices_have_every_bit,
    sparse_matrices_have_every_bit,
    the_precision_rises_as_far_as_needed,
    a_singular_matrix_gives_zero
);

/// The term that decides the Pfaffian is absorbed by one that then cancels exactly.
#[test]
fn a_term_that_rounding_hides_is_found() {
    let rng = &mut seeded(93);
    for _ in 0..300 {
        let a = skew_from(&pfaffian::ring::Floats::new(), 8, |_, _| {
            [0.0, 1.0, 1.0, -1.0, 1e-20, 1e-45][rng.random_range(0..6)]
        });
        let expected = Scaled::from_rational(&matching_sum(&Rationals, a.mapv(fraction).view()));
        let actual = trusting().scaled_pfaffian_sparse(8, &upper_entries(&a)).unwrap();
        assert_close(actual, expected, 1e-6 / f64::EPSILON, &format!("{a}"));
    }
}

#[test]
fn what_no_precision_settles_is_refused() {
    let error =
        Options::new().scaled_det_sparse(450, &unimodular::<f64>(450, 1048576.0)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Inaccurate);
    assert!(error.to_string().contains("`precision`") && error.value().is_some(), "{error}");
}

#[test]
fn a_climb_can_be_cancelled_in_any_run() {
    let entries = unimodular::<f64>(100, 6.0);
    let with_allowed_calls = |allowed: usize| {
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = calls.clone();
        let options =
            Options::new().progress(move |_, _| match counted.fetch_add(1, Ordering::Relaxed) {
                made if made < allowed => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            });
        (options.scaled_det_sparse(100, &entries), calls.load(Ordering::Relaxed))
    };
    let (_, calls) = with_allowed_calls(usize::MAX);
    assert!(calls >= 5, "{calls}");
    for allowed in 0..calls {
        assert_eq!(with_allowed_calls(allowed).0.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    let rng = &mut seeded(94);
    let (n, upper) = dimers(&[50, 50], true, || rng.random_range(-30.0f64..0.0).exp2());
    let results = [1, 2, 5].map(|threads| {
        let options = trusting().threads(threads);
        let checked = options.scaled_pfaffian_sparse(n, &upper).unwrap();
        (checked, options.precision(256).precise_pfaffian_sparse(n, &upper).unwrap())
    });
    assert!(results.iter().all(|result| *result == results[0]));
    assert!(relative_error(results[0].0, results[0].1.to_scaled()) < 1e-6);
}

#[test]
fn fractions_are_rounded_to_the_precision() {
    let rng = &mut seeded(95);
    let huge = BigRational::from(BigInt::from(10).pow(400));
    for scale in [BigRational::one(), huge.recip(), huge] {
        let a = skew_from(&Rationals, 8, |_, _| {
            BigRational::new(rng.random_range(-99..99).into(), rng.random_range(1..99).into())
                * &scale
        });
        let found = Options::new().precision(300).precise_pfaffian(&a).unwrap();
        assert_has_bits(&found, &matching_sum(&Rationals, a.view()).into(), 290);
    }
}

#[test]
fn the_digits_are_those_that_the_bits_hold() {
    let written = |x: &str, bits| {
        let x: BigRational = x.parse().unwrap();
        Options::new().precision(bits).precise_det(&[[x]]).unwrap().to_string()
    };
    assert_eq!(written("-2/3", 100), format!("-0.{}7", "6".repeat(29)));
    assert_eq!(
        [written("1200", 64), written("1/1600", 64), written("0", 64)],
        ["1200", "0.000625", "0"]
    );
    assert_eq!(
        written(&format!("1/3{}", "0".repeat(500)), 70),
        format!("3.{}e-501", "3".repeat(20))
    );
    let z = [[Complex64::new(1.5, -2e20)]];
    assert_eq!(Options::new().precision(99).precise_det(&z).unwrap().to_string(), "1.5-2e20i");
}

#[test]
fn a_precision_is_never_ignored() {
    let a = random_skew::<f64>(&mut seeded(96), 8);
    for bits in [0, 52, 16_385] {
        let error = Options::new().precision(bits).precise_pfaffian(&a).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidArgument && error.to_string().contains("16384"));
    }
    let (options, stack) = (Options::new().precision(128), a.view().insert_axis(Axis(0)));
    let errors = [
        options.inverse(&a).err(),
        options.charpoly(&a).err(),
        options.pfaffian_adjugate(&a).err(),
        options.pfaffian_inverse_batch(stack).err(),
        options.factorize(&a).err(),
        options.factorize_sparse(2, &[(0, 1, 0.0)]).err(),
        options.updater(&a).err(),
        options.ltl(&a).err(),
        options.certified_pfaffian(&a, 1e-9).err(),
        options.clone().algorithm(Algorithm::Householder).pfaffian(&a).err(),
    ];
    assert_eq!(
        errors.map(|error| error.map(|error| error.kind())),
        [Some(ErrorKind::Unsupported); 10]
    );
    // Double precision gets no digit of this one right.
    let cauchy =
        Array2::from_shape_fn((40, 40), |(i, j)| (j as f64 - i as f64) / (i + j + 2) as f64);
    let (options, expected) = (options.precision(400), pfaffian::exact_pfaffian(&cauchy).unwrap());
    assert_eq!(
        options.scaled_pfaffian_batch(cauchy.view().insert_axis(Axis(0))).unwrap(),
        [expected]
    );
    assert_close(options.scaled_det(&cauchy).unwrap(), expected * expected, 2.0, "det");
}

#[test]
fn sparse_integers_and_fractions_are_exact() {
    let rng = &mut seeded(97);
    for round in 0..200 {
        let (n, density) = (rng.random_range(0..40), rng.random_range(0.05..0.4));
        let mut entry = |_, _| match rng.random_bool(density) {
            true => BigRational::new(
                rng.random_range(-3..4).into(),
                rng.random_range(1..=1 + round % 3 * 40).into(),
            ),
            false => BigRational::zero(),
        };
        let (a, m) = (
            skew_from(&Rationals, n, &mut entry),
            Array2::from_shape_fn((n, n), |(i, j)| entry(i, j)),
        );
        let listed = |a: &Array2<BigRational>| -> Vec<_> {
            a.indexed_iter().map(|((i, j), x)| (i, j, x.clone())).collect()
        };
        let expected = pfaffian::pfaffian(&a).unwrap();
        for options in [Options::new(), trusting(), Options::new().trust(Triangle::Lower)] {
            assert_eq!(options.pfaffian_sparse(n, &listed(&a)).unwrap(), expected);
        }
        assert_eq!(Options::new().det_sparse(n, &listed(&m)).unwrap(), pfaffian::det(&m).unwrap());
    }
    let a = skew_from(&Integers, 150, |_, _| BigInt::from(rng.random::<i128>()));
    let entries: Vec<_> = a.indexed_iter().map(|((i, j), x)| (i, j, x.clone())).collect();
    assert_eq!(
        Options::new().pfaffian_sparse(150, &entries).unwrap(),
        pfaffian::pfaffian(&a).unwrap()
    );
}

#[test]
fn the_tilings_of_a_large_board_are_counted_exactly() {
    let (n, upper) = dimers(&[90, 90], false, || 1.0);
    let upper: Vec<_> = upper.into_iter().map(|(i, j, a)| (i, j, a as i8)).collect();
    let count = trusting().pfaffian_sparse(n, &upper).unwrap();
    // For a board of side 2m it is 2ᵐ times an odd square (L. Pachter, 1997).
    let odd = &count >> 45u8;
    assert!(count.trailing_zeros() == Some(45) && odd.sqrt().pow(2) == odd);
    assert_close(Scaled::from_rational(&count.into()), tilings(90, 90), n as f64, "tilings");
}

#[test]
fn bad_lists_of_exact_entries_are_named() {
    let fault = |entries: &[(usize, usize, i32)]| {
        let error = Options::new().pfaffian_sparse(2, entries).unwrap_err();
        (error.kind(), error.entry().unwrap())
    };
    assert_eq!(fault(&[(0, 2, 1)]), (ErrorKind::InvalidArgument, (0, 2)));
    assert_eq!(fault(&[(0, 1, 1), (1, 0, -2)]), (ErrorKind::NotSkew, (0, 1)));
    assert_eq!(fault(&[(1, 1, 1)]), (ErrorKind::NotSkew, (1, 1)));
    let undefined = [(0, 1, BigRational::new_raw(1.into(), 0.into()))];
    assert_eq!(trusting().pfaffian_sparse(2, &undefined).unwrap_err().entry(), Some((0, 1)));
}

/// The inverse is nearly of rank 2, so that the probes' one sample of it is sometimes far too small.
#[test]
fn nearly_singular_matrices_do_not_pass_by_luck() {
    let rng = &mut seeded(99);
    let unlucky = [0.55, 0.43, 0.61, 0.96, 0.61, -0.5878181818081818];
    let near = |_| {
        let [a, b, c, d, e] = [0; 5].map(|_| rng.random_range(0.3..1.0));
        [a, b, c, d, e, (b * e - c * d) / a + 10f64.powf(rng.random_range(-13.0..-9.5))]
    };
    for entries in [unlucky].into_iter().chain((0..20_000).map(near)) {
        let places = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];
        let upper: Entries<f64> =
            places.into_iter().zip(entries).map(|((i, j), x)| (i, j, x)).collect();
        let [a, b, c, d, e, f] = entries.map(fraction);
        let expected = Scaled::from_rational(&(a * f - b * e + c * d));
        let found = trusting().scaled_pfaffian_sparse(4, &upper).unwrap();
        assert!(relative_error(found, expected) <= 1e-6, "{entries:?}");
    }
}

/// The factors are of a scaled matrix, whose small residual can be a large one for the caller's.
#[test]
fn a_solution_has_a_small_residual_or_is_refused() {
    let (rng, n, mut solved) = (&mut seeded(98), 6, 0);
    for _ in 0..1000 {
        let entry =
            |_, _| f64::from(rng.random_range(-1..=1)) * 10f64.powi(rng.random_range(-10..=10));
        let a = skew_from(&pfaffian::ring::Floats::new(), n, entry);
        let Some(factors) = trusting().factorize_sparse(n, &upper_entries(&a)).unwrap() else {
            let expected = matching_sum(&pfaffian::ring::Floats::new(), a.view());
            assert!(expected.abs() <= crate::absolute_bound(&a), "{a}");
            continue;
        };
        let mut x = vec![1.0; n];
        if let Err(error) = factors.solve(&mut x) {
            assert_eq!(error.kind(), ErrorKind::Inaccurate);
            continue;
        }
        let (x, b) = (Array2::from_shape_vec((n, 1), x).unwrap(), Array2::ones((n, 1)));
        assert!(n as f64 * f64::EPSILON * crate::residual(&a, &x, &b) <= 1e-10, "{a}");
        solved += 1;
    }
    assert!(solved > 850, "{solved}");
}

/// Pivots must be chosen by the rows' true scales, although no float holds those.
#[test]
fn fractions_whose_rows_differ_beyond_the_range_of_floats() {
    let (rng, n) = (&mut seeded(97), 10);
    for _ in 0..20 {
        let scale = |_| BigRational::from(BigInt::from(10)).pow(rng.random_range(-400..400));
        let scales: Vec<_> = (0..n).map(scale).collect();
        let plain = random_skew::<f64>(rng, n);
        let a = Array2::from_shape_fn((n, n), |(i, j)| {
            fraction(plain[[i, j]]) * &scales[i] * &scales[j]
        });
        let expected =
            scales.iter().fold(exactly(&plain, Quantity::Pfaffian).re, |product, x| product * x);
        let found = Options::new().precision(53).precise_pfaffian(&a).unwrap();
        assert_has_bits(&found, &expected.into(), 40);
    }
}
