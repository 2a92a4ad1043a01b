//! Tridiagonal and canonical forms, multiplied out again.

use pfaffian::ndarray::{Array2, ShapeBuilder, s};
use pfaffian::{Algorithm, Complex64, ErrorKind, Float, Options, Packed, Scaled, Triangle};

use crate::common::{backends, blocks, epsilon, planted, random_skew, seeded};
use crate::structured::{Family, ring};
use crate::{assert_close, largest, reference, wide};

type Wide = Array2<Complex64>;

/// Random ones of even and odd size, and some with zero rows, many ties or a lattice's structure.
fn matrices<T: Float>() -> Vec<Array2<T>> {
    let rng = &mut seeded(90);
    let mut all: Vec<_> =
        [0, 1, 2, 3, 4, 7, 26, 49, 70, 131, 200].map(|n| random_skew::<T>(rng, n)).into();
    let mut hollow = random_skew::<T>(rng, 75);
    for i in [0, 1, 40, 74] {
        hollow.row_mut(i).fill(T::zero());
        hollow.column_mut(i).fill(T::zero());
    }
    let signs = Array2::from_shape_fn((60, 60), |(i, j)| {
        T::from_f64((j as f64 - i as f64).clamp(-1.0, 1.0))
    });
    all.extend([hollow, signs, Array2::zeros((5, 5)), blocks(&[T::one(), T::zero(), -T::one()])]);
    all.extend(Family::ALL.map(|family| family.draw::<T>(rng, 24, 200.0).matrix::<T>()));
    all
}

/// Within 4·n·ε of the `scale`.
#[track_caller]
fn assert_equal<T: Float>(actual: &Wide, expected: &Wide, scale: f64) {
    let (miss, n) = (largest(&(actual - expected)), actual.nrows());
    assert!(miss <= 4.0 * n as f64 * epsilon::<T>() * scale, "n = {n}: {miss:e}");
}

#[track_caller]
fn assert_congruent<T: Float>(a: &Array2<T>, q: &Array2<T>, t: &Array2<T>) {
    let (a, q) = (wide(a), wide(q));
    assert_equal::<T>(&q.dot(&q.t().mapv(|z| z.conj())), &Array2::eye(a.nrows()), 1.0);
    assert_equal::<T>(&q.dot(&wide(t)).dot(&q.t()), &a, largest(&a));
}

fn is_tridiagonal<T: Float>(t: &Array2<T>) -> bool {
    t.indexed_iter().all(|((i, j), &x)| x == -t[[j, i]] && (i.abs_diff(j) == 1 || x.is_zero()))
}

fn options_in_turn(index: usize) -> Options {
    let options = Options::new().backend(backends().nth(index % backends().count()).unwrap());
    if index.is_multiple_of(3) { options.block_size(6).threads(3) } else { options }
}

fn ltl<T: Float>() {
    for (index, a) in matrices::<T>().iter().enumerate() {
        let pfaffian::Ltl { t, l, order, .. } = options_in_turn(index).ltl(a).unwrap();
        let (t, l) = (wide(&t), wide(&l));
        assert!(is_tridiagonal(&t) && largest(&l) <= 1.4143);
        assert!(
            l.indexed_iter().all(|((i, j), &x)| (i > j && j > 0) || x == f64::from(i == j).into())
        );
        let permuted = Array2::from_shape_fn(a.dim(), |(i, j)| a[[order[i], order[j]]].to_c64());
        assert_equal::<T>(&l.dot(&t).dot(&l.t()), &permuted, largest(&t).max(largest(&permuted)));
    }
}

fn tridiagonalize<T: Float>() {
    for (index, a) in matrices::<T>().iter().enumerate() {
        let form = options_in_turn(index).tridiagonalize(a).unwrap();
        assert!(is_tridiagonal(&form.t) && form.t.iter().all(|x| x.to_c64().im == 0.0));
        assert_congruent(a, &form.q, &form.t);
    }
}

/// Either triangle and mode gives the Pfaffian, and touches nothing else.
fn in_place<T: Float>() {
    let nan = T::from_f64(f64::NAN);
    for n in [2, 6, 50, 150] {
        let a = random_skew::<T>(&mut seeded(91), n);
        for (triangle, is_full) in [Triangle::Upper, Triangle::Lower]
            .into_iter()
            .flat_map(|side| [(side, true), (side, false)])
        {
            let is_read = |i, j| i != j && i < n && (i < j) == (triangle == Triangle::Upper);
            let stored =
                Array2::from_shape_fn(
                    (n + 3, n).f(),
                    |(i, j)| if is_read(i, j) { a[[i, j]] } else { nan },
                );
            let product = |a: &Array2<T>| {
                assert!(a.indexed_iter().all(|((i, j), x)| x.is_finite() == is_read(i, j)));
                let above = |k: usize| {
                    if triangle == Triangle::Upper { a[[k, k + 1]] } else { -a[[k + 1, k]] }
                };
                (0..n)
                    .step_by(2)
                    .fold(Scaled::from(T::one()), |product, k| product * above(k).into())
            };
            let (mut copy, mut pivots, mut factors) =
                (stored.clone(), vec![0; n], vec![nan; n - 1]);
            let matrix = Packed { a: copy.slice_mut(s![..n, ..]), triangle, is_full };
            assert_eq!(Options::new().ltl_in_place(matrix, &mut pivots).unwrap(), None);
            let swaps = (0..).zip(pivots).filter(|(row, pivot)| row != pivot).count();
            let actual = if swaps % 2 == 0 { product(&copy) } else { -product(&copy) };
            assert_close(actual, reference(&a), 64.0 * n as f64, "ltl");

            copy.assign(&stored);
            let matrix = Packed { a: copy.slice_mut(s![..n, ..]), triangle, is_full };
            Options::new().tridiagonalize_in_place(matrix, &mut factors).unwrap();
            let determinants = factors
                .iter()
                .filter(|tau| !tau.is_zero())
                .map(|&tau| Scaled::from(-tau / tau.conj()));
            let expected = pfaffian::scaled_pfaffian(&a).unwrap();
            assert_close(
                determinants.fold(product(&copy), |all, next| all * next),
                expected,
                64.0 * n as f64,
                "reflections",
            );
        }
    }
}

fn bands<T: Float>() {
    for (n, kd) in [(1, 0), (6, 0), (6, 1), (9, 2), (40, 5), (31, 30), (12, 20)] {
        let mut a = random_skew::<T>(&mut seeded(92), n);
        a.indexed_iter_mut()
            .filter(|((i, j), _)| i.abs_diff(*j) > kd)
            .for_each(|(_, x)| *x = T::zero());
        for (triangle, above) in [(Triangle::Upper, kd), (Triangle::Lower, 0)] {
            let entry = |(k, j): (usize, usize)| {
                a.get(((j + k).wrapping_sub(above), j)).filter(|_| k != above)
            };
            let band = Array2::from_shape_fn((kd + 1, n), |at| {
                entry(at).copied().unwrap_or(T::from_f64(f64::NAN))
            });
            let (mut q, mut t) = (Array2::<T>::eye(n), Array2::<T>::zeros((n, n)));
            let (beside, determinant) = Options::new()
                .tridiagonalize_band(band.view(), triangle, Some(q.view_mut()))
                .unwrap();
            for (k, &x) in beside.iter().enumerate() {
                (t[[k, k + 1]], t[[k + 1, k]]) =
                    if triangle == Triangle::Upper { (x, -x) } else { (-x, x) };
            }
            assert_congruent(&a, &q, &t);
            assert_close(
                determinant.into(),
                Options::new().scaled_det(&q).unwrap(),
                16.0 * n as f64,
                "det Q",
            );
        }
    }
}

test_all_floats!(ltl, tridiagonalize, in_place, bands);

#[track_caller]
fn canonical_values<T: Float>(options: &Options, a: &Array2<T>) -> Vec<f64> {
    let (n, form) = (a.nrows(), options.canonical_form(a).unwrap());
    let mut b = Array2::zeros((n, n));
    b.slice_mut(s![..n / 2 * 2, ..n / 2 * 2]).assign(&blocks(&form.values));
    assert_congruent(a, &form.q, &b);
    let values: Vec<_> = form.values.iter().map(|x| x.to_c64().re).collect();
    assert!(values.is_sorted_by(|x, y| x >= y) && values.iter().all(|x| x.is_sign_positive()));
    values
}

fn canonical_forms<T: Float>() {
    for (index, a) in matrices::<T>().iter().enumerate() {
        canonical_values(&options_in_turn(index), a);
    }
    let rng = &mut seeded(93);
    let graded: Vec<_> = (0..40).map(|k| 0.4f64.powi(k)).collect();
    let repeated = [[3.0; 12], [1.0; 12], [0.0; 12]].concat();
    for expected in [graded, repeated, vec![1.0; 50]] {
        let (a, _) =
            planted::<T>(rng, &expected.iter().map(|&x| T::from_f64(x)).collect::<Vec<_>>());
        // A row of zeros makes the size odd and adds one zero mode.
        let mut odd = Array2::zeros((a.nrows() + 1, a.nrows() + 1));
        odd.slice_mut(s![1.., 1..]).assign(&a);
        for a in [a, odd] {
            let bound = a.nrows() as f64 * epsilon::<T>() * expected[0];
            let values = canonical_values(&Options::new(), &a);
            assert!(
                values.len() == expected.len()
                    && values.iter().zip(&expected).all(|(x, y)| (x - y).abs() <= bound)
            );
        }
    }
    // Open Kitaev chains, with end modes that are exact or exponentially near zero.
    for (n, mu) in [(120, 0.0), (120, 0.3), (121, 0.3), (400, 1.0)] {
        let link = |i: usize| T::from_f64(if i.is_multiple_of(2) { mu } else { 1.0 });
        let entry = |(i, j): (usize, usize)| {
            if j == i + 1 {
                link(i)
            } else if i == j + 1 {
                -link(j)
            } else {
                T::zero()
            }
        };
        let values = canonical_values(&Options::new(), &Array2::from_shape_fn((n, n), entry));
        let zeros = values.iter().filter(|&&x| x < 1e-6).count();
        assert_eq!(zeros, usize::from(n % 2 == 0 && mu < 1.0));
    }
}

#[test]
fn canonical_forms_of_real_matrices() {
    canonical_forms::<f64>();
    canonical_forms::<f32>();
}

#[test]
fn threads_change_no_bit() {
    let a = random_skew::<f64>(&mut seeded(94), 620);
    let with = |threads| {
        let options = Options::new().threads(threads);
        (options.ltl(&a).unwrap().l, options.canonical_form(&a).unwrap().q)
    };
    assert!(with(1) == with(3));
}

#[test]
fn any_magnitude_and_every_refusal() {
    let a = random_skew::<f64>(&mut seeded(95), 9);
    for scale in [1e-300, 1e300] {
        let values = |a: &Array2<f64>| pfaffian::canonical_form(a).unwrap().values;
        assert!(
            values(&(&a * scale))
                .iter()
                .zip(values(&a))
                .all(|(x, y)| (x / scale - y).abs() < 1e-14)
        );
    }
    let huge = a.mapv(|x| if x == 0.0 { x } else { f64::MAX.copysign(x) });
    assert_eq!(pfaffian::tridiagonalize(&huge).unwrap_err().kind(), ErrorKind::OutOfRange);
    assert_eq!(pfaffian::canonical_form(&wide(&a)).unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(pfaffian::ltl(&a.mapv(f64::abs)).unwrap_err().kind(), ErrorKind::NotSkew);
    assert_eq!(
        Options::new().algorithm(Algorithm::Householder).ltl(&a).unwrap_err().kind(),
        ErrorKind::Unsupported
    );

    let mut bad = a.clone().reversed_axes();
    bad[[8, 3]] = f64::NAN;
    let matrix = Packed { a: bad.view_mut(), triangle: Triangle::Lower, is_full: true };
    assert_eq!(
        Options::new().ltl_in_place(matrix, &mut [0; 9]).unwrap_err().kind(),
        ErrorKind::NotFinite
    );
}

/// Partial pivoting grows on this ring only if every second column is left alone, as for a Pfaffian.
#[test]
fn the_full_reduction_of_a_ring_does_not_grow() {
    let case = ring(100, -1.0, 1.1, &[(1.0, 0.1), (-0.6, -0.6)]);
    for case in [case.clone(), case.reversed()] {
        assert!(largest(&wide(&pfaffian::ltl(&case.matrix::<f64>()).unwrap().t)) < 10.0);
    }
}
