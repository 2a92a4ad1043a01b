//! Matrices on which partial pivoting lets the entries grow.

use pfaffian::kernel::{Blocked, Kernel, Product};
use pfaffian::ndarray::{Array2, ArrayView2, Axis, ShapeBuilder, s, stack};
use pfaffian::ring::Floats;
use pfaffian::{Algorithm, Complex64, ErrorKind, Float, Options, Scaled, Triangle, Workspace};
use rand::Rng;

use crate::RECURSIONS;
use crate::common::{backends, epsilon, random_skew, relative_error, seeded, skew_from};
use crate::structured::{Case, Family, ring};

/// On both sides of each size at which the code changes: fixed sizes, batches in vector lanes, the
/// code for the cache in complex and real numbers, and one, two and three blocks before it.
const SIZES: [usize; 14] = [8, 10, 12, 24, 48, 52, 96, 100, 128, 132, 176, 196, 260, 324];

/// Its entries grow 10²² times at 100 sites, and its condition number is 2.13.
fn hard_ring(sites: usize) -> Case {
    ring(sites, -1.0, 1.1, &[(1.0, 0.1), (-0.6, -0.6)])
}

/// Each family at each size, and a ring that is certain to grow, in both directions.
fn cases<T: Float>(seed: u64, sizes: &[usize]) -> Vec<(String, Case)> {
    let (rng, mut cases) = (&mut seeded(seed), Vec::new());
    for &n in sizes {
        let drawn = Family::ALL.map(|kind| (format!("{kind:?}"), kind.draw::<T>(rng, n, 200.0)));
        let hard = ring(n / 2, -1.0, 1.125, &[(1.0, 0.125), (-0.625, -0.625)]);
        for (name, case) in drawn.into_iter().chain([("hard ring".to_owned(), hard)]) {
            cases.push((format!("{name}, n = {n}, reversed"), case.clone().reversed()));
            cases.push((format!("{name}, n = {n}"), case));
        }
    }
    cases
}

/// A change of ε in every entry can change the Pfaffian by this much.
fn bound<T: Float>(case: &Case, n: usize) -> f64 {
    n as f64 * epsilon::<T>() * case.condition
}

#[track_caller]
fn assert_right<T: Float>(actual: Scaled<T>, case: &Case, n: usize, what: &str) {
    let error = relative_error(actual, case.pfaffian());
    assert!(error <= bound::<T>(case, n), "{what}: {error:e} at condition {}", case.condition);
}

fn both_orders<T: Float>(case: &Case) -> [Array2<T>; 2] {
    let by_columns = case.matrix::<T>();
    [by_columns.as_standard_layout().into_owned(), by_columns]
}

fn dense_pfaffians<T: Float>() {
    let mut workspace = Workspace::new();
    for (index, (name, case)) in cases::<T>(50, &SIZES).iter().enumerate() {
        for a in both_orders::<T>(case) {
            let check =
                |actual, how| assert_right(actual, case, a.nrows(), &format!("{name}, {how}"));
            check(pfaffian::scaled_pfaffian(&a).unwrap(), "plain");
            let lower = Options::new().trust(Triangle::Lower);
            let in_place = lower.scaled_pfaffian_in_place(a.clone().view_mut(), &mut workspace);
            check(in_place.unwrap(), "in place");
            // The backends take turns, and a short block sends small matrices to them too.
            let backend = backends().nth(index / 2 % backends().count()).unwrap();
            let options = Options::new().backend(backend).block_size(2 + index % 7 * 4);
            check(options.scaled_pfaffian(&a).unwrap(), backend.name());
        }
    }
}

/// Members that grow lie among members that do not.
fn batches<T: Float>() {
    for (name, case) in cases::<T>(51, &[8, 12, 24, 36, 48, 52]) {
        for a in both_orders::<T>(&case) {
            let tame = crate::common::blocks(&vec![T::one(); a.nrows() / 2]);
            let members: Vec<_> =
                (0..19).map(|k| if k % 3 == 0 { &a } else { &tame }.view()).collect();
            let batch = stack(Axis(0), &members).unwrap();
            for triangle in [Triangle::Upper, Triangle::Lower] {
                let results = Options::new().trust(triangle).scaled_pfaffian_batch(batch.view());
                for (k, actual) in results.unwrap().into_iter().enumerate() {
                    match k % 3 {
                        0 => assert_right(actual, &case, a.nrows(), &name),
                        _ => assert_eq!(actual, T::one().into()),
                    }
                }
            }
        }
    }
}

fn other_eliminations<T: Float>() {
    for (name, case) in cases::<T>(52, &[24, 100, 196]) {
        let a = case.matrix::<T>();
        let n = a.nrows();
        let check = |actual, how| assert_right(actual, &case, n, &format!("{name}, {how}"));
        check(pfaffian::factorize(&a).unwrap().scaled_pfaffian(), "factorize");
        let householder = Options::new().algorithm(Algorithm::Householder);
        check(householder.scaled_pfaffian(&a).unwrap(), "householder");
        let entries = a.indexed_iter().filter(|(_, x)| !x.is_zero()).map(|((i, j), &x)| (i, j, x));
        let entries: Vec<_> = entries.collect();
        check(Options::new().scaled_pfaffian_sparse(n, &entries).unwrap(), "sparse");
        let band = Array2::from_shape_fn((n, n), |(k, j)| *a.get((j + k, j)).unwrap_or(&T::zero()));
        check(Options::new().scaled_pfaffian_band(&band, Triangle::Lower).unwrap(), "band");
    }
}

/// The largest entry of A·X − I, or infinity if one is NaN.
fn residual<T: Float>(a: ArrayView2<'_, T>, x: ArrayView2<'_, T>) -> f64 {
    let miss = a.mapv(T::to_c64).dot(&x.mapv(T::to_c64)) - Array2::<Complex64>::eye(a.nrows());
    miss.fold(0.0, |most, z| if z.is_nan() { f64::INFINITY } else { z.norm().max(most) })
}

fn general_matrices<T: Float>() {
    for (index, (name, case)) in cases::<T>(53, &[24, 76, 152]).iter().enumerate() {
        let a = case.matrix::<T>();
        let bound = bound::<T>(case, a.nrows());
        let options = Options::new().backend(backends().nth(index % backends().count()).unwrap());
        let det = options.scaled_det(&a).unwrap();
        assert!(relative_error(det, case.pfaffian() * case.pfaffian()) <= 2.0 * bound, "{name}");
        assert!(residual(a.view(), options.inverse(&a).unwrap().view()) <= bound, "{name}");
        let inverse = options.scaled_adjugate(&a).unwrap().mapv(|x| (x / det).saturating_value());
        assert!(residual(a.view(), inverse.view()) <= 2.0 * bound, "{name}");
    }
}

/// Large enough for every type to start threads.
fn on_threads<T: Float>() {
    let n = if size_of::<T>() == 4 { 1400 } else { 1120 };
    let case = ring(n / 2, -1.0, 1.125, &[(1.0, 0.125), (-0.625, -0.625)]);
    for a in both_orders::<T>(&case) {
        let with = |threads| Options::new().threads(threads).scaled_pfaffian(&a).unwrap();
        assert_right(with(3), &case, n, "three threads");
        assert_eq!(with(3), with(1));
    }
}

/// Rows of other scales, which are weighted or scaled before the pivots are chosen.
fn graded_rings<T: Float>() {
    let rng = &mut seeded(54);
    let steepest = if epsilon::<T>() < 1e-10 { 200 } else { 50 };
    let mild = [(20, 2), (44, 2), (44, 5), (44, 20), (90, 2), (90, 5), (90, 20)];
    for (sites, most) in mild.into_iter().chain([(90, steepest)]) {
        let case = ring(sites, -1.0, 1.125, &[(1.0, 0.125), (-0.625, -0.625)]);
        let exponents: Vec<i64> =
            (0..2 * sites).map(|i| i as i64 % 2 * rng.random_range(0..=most)).collect();
        for mut a in both_orders::<T>(&case) {
            for ((i, j), entry) in a.indexed_iter_mut() {
                *entry = Scaled::new(*entry, exponents[i] + exponents[j]).value().unwrap();
            }
            let unit = Scaled::new(T::one(), exponents.iter().sum());
            assert_right(pfaffian::scaled_pfaffian(&a).unwrap() / unit, &case, 2 * sites, "graded");
        }
    }
}

for_each_float!(
    dense_pfaffians,
    batches,
    other_eliminations,
    general_matrices,
    on_threads,
    graded_rings
);

#[test]
fn rings_with_second_neighbours() {
    for (sites, expected) in [(100, 1.6048326106093e31), (150, 6.429017547139e46)] {
        for a in both_orders::<f64>(&hard_ring(sites)) {
            assert!((pfaffian::pfaffian(&a).unwrap() / expected - 1.0).abs() < 1e-12);
            assert!((pfaffian::det(&a).unwrap() / expected.powi(2) - 1.0).abs() < 1e-12);
            assert!(
                residual(a.view(), pfaffian::inverse(&a).unwrap().view()) < 64.0 * f64::EPSILON
            );
        }
    }
}

/// A column is repeated, so the adjugate has two rows: ± one of the regular matrix's adjugate.
#[test]
fn the_adjugate_of_a_singular_ring() {
    let regular = hard_ring(100).matrix::<f64>().slice_move(s![..;2, 1..;2]);
    let (det, inverse) = (1.6048326106093e31, pfaffian::inverse(&regular).unwrap());
    assert!(residual(regular.view(), inverse.view()) < 64.0 * f64::EPSILON);
    for (source, repeated) in [(3, 50), (97, 99), (99, 0)] {
        let (mut a, mut expected) = (regular.clone(), Array2::<f64>::zeros((100, 100)));
        a.column_mut(repeated).assign(&regular.column(source));
        expected.row_mut(repeated).assign(&inverse.row(repeated));
        expected.row_mut(source).assign(&-&inverse.row(repeated));
        let miss = pfaffian::adjugate(&a).unwrap() / det - expected;
        assert!(miss.iter().all(|miss| miss.abs() < 1e-12), "column {repeated}");
    }
}

#[test]
fn a_recursion_on_a_ring_is_right_or_refused() {
    let a = hard_ring(100).matrix::<f64>();
    for options in RECURSIONS.map(|algorithm| Options::new().algorithm(algorithm)) {
        for (result, expected) in
            [(options.pfaffian(&a), 1.6048326106093e31), (options.det(&a), 2.5754877080750e62)]
        {
            match result {
                Ok(actual) => assert!((actual / expected - 1.0).abs() < 1e-7),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Inaccurate),
            }
        }
    }
}

/// Schur's matrix (xᵢ − xⱼ)/(xᵢ + xⱼ) has singular values that fall steadily through the rounding
/// errors. It is singular only if two of the x are equal.
fn ill_conditioned_is_not_singular<T: Float>() {
    let rng = &mut seeded(55);
    let schur = |x: &[f64]| {
        skew_from(&Floats::new(), x.len(), |i, j| {
            T::from_c64(Complex64::new(0.8, 0.6) * ((x[i] - x[j]) / (x[i] + x[j])))
        })
    };
    for n in [24, 24, 24, 30, 40] {
        let mut x: Vec<f64> = (0..n).map(|_| rng.random_range(0.1..1.0)).collect();
        let regular = schur(&x);
        x[n - 3] = x[2];
        let singular = schur(&x);
        for options in RECURSIONS.map(|algorithm| Options::new().algorithm(algorithm)) {
            let errors = [
                options.scaled_pfaffian(&regular).err(),
                options.scaled_pfaffian_adjugate(&regular).err(),
                options.scaled_det(&regular).err(),
            ];
            assert_eq!(errors.map(|error| Some(error?.kind())), [Some(ErrorKind::Inaccurate); 3]);
            assert!(options.scaled_pfaffian(&singular).unwrap().ln_abs() < epsilon::<T>().ln());
            assert!(options.scaled_det(&singular).unwrap().ln_abs() < epsilon::<T>().ln());
        }
    }
}

for_each_float!(ill_conditioned_is_not_singular);

/// Makes entries grow as no pivoting can prevent.
struct Inflating;

impl Kernel<Floats<f64>> for Inflating {
    fn multiply(&self, ring: &Floats<f64>, product: Product<'_, f64>) {
        let update = product.update();
        let (target, left, right) = product.into_views();
        let mut inflated = Array2::zeros(left.raw_dim().f());
        inflated.assign(&(&left * 1e9));
        Blocked.multiply(ring, Product::new(target, inflated.view(), right, update).unwrap());
    }
}

#[test]
fn growth_that_pivoting_cannot_hold_is_an_error() {
    let a = random_skew::<f64>(&mut seeded(56), 60);
    let options = Options::new().kernel(Inflating).block_size(32);
    for error in [options.scaled_pfaffian(&a).unwrap_err(), options.scaled_det(&a).unwrap_err()] {
        assert_eq!(error.kind(), ErrorKind::Inaccurate);
        assert!(error.to_string().contains("grew"));
    }
}
