//! Every algorithm, backend and scalar against the matching sum and planted spectra.

use pfaffian::ndarray::{Array2, ShapeBuilder, s};
use pfaffian::{Complex64, ErrorKind, Float, Options, Scaled, Triangle, Workspace};
use rand::Rng;

use crate::common::{
    epsilon, matching_sum, planted, random, random_skew, relative_error, seeded, skew_from,
};
use crate::{ELIMINATIONS, RECURSIONS, on_every_backend};

fn small_matrices<T: Float>() {
    let mut rng = seeded(10);
    for n in (0..=12).flat_map(|n| [n; 4]) {
        let mut a = random_skew::<T>(&mut rng, n);
        if rng.random() {
            a = skew_from(
                &T::Ring::new(),
                n,
                |i, j| {
                    if rng.random() { a[[i, j]] } else { T::zero() }
                },
            );
        }
        let expected =
            matching_sum(&pfaffian::ring::Floats::<Complex64>::new(), a.mapv(T::to_c64).view());
        // Hadamard's bound is the scale of the rounding errors, also for a singular matrix.
        let norm = |row: pfaffian::ndarray::ArrayView1<T>| {
            row.fold(0.0, |sum, a| sum + a.to_c64().norm_sqr())
        };
        let bound: f64 = a.rows().into_iter().map(|row| norm(row).max(1.0).powf(0.25)).product();
        let miss = |actual: T| (actual.to_c64() - expected).norm();
        for options in on_every_backend(&ELIMINATIONS) {
            for options in [options.clone(), options.block_size(2)] {
                let actual = options.pfaffian(&a).unwrap();
                assert!(
                    miss(actual) <= 2.0 * n as f64 * epsilon::<T>() * bound,
                    "{options:?}, n = {n}"
                );
            }
        }
        for options in on_every_backend(&RECURSIONS) {
            match options.pfaffian(&a) {
                Ok(actual) => {
                    let allowed = epsilon::<T>().sqrt() * expected.norm()
                        + 2.0 * n as f64 * epsilon::<T>() * bound;
                    assert!(miss(actual) <= allowed, "{options:?}, n = {n}");
                }
                Err(error) => assert!(
                    error.kind() == ErrorKind::Inaccurate && epsilon::<T>() > 1e-10,
                    "{error}"
                ),
            }
        }
    }
}

fn spectrum<T: Float>(seed: u64, n: usize) -> (Array2<T>, Scaled<T>) {
    let mut rng = seeded(seed);
    let mut value =
        |_| Scaled::from(random::<T>(&mut rng)).sign() * T::from_f64(rng.random_range(0.5..2.0));
    let values: Vec<T> = (0..n / 2).map(&mut value).collect();
    planted(&mut rng, &values)
}

fn tolerance<T: Float>(n: usize) -> f64 {
    16.0 * n as f64 * epsilon::<T>()
}

fn planted_spectra<T: Float>() {
    for n in (2..=66).step_by(2).chain([94, 96, 98, 128, 162, 230, 256, 300]) {
        let (a, expected) = spectrum::<T>(n as u64, n);
        for options in on_every_backend(&ELIMINATIONS) {
            let sizes = [2, 6, 32].map(|columns| options.clone().block_size(columns));
            for options in sizes.iter().skip(if n > 100 { 2 } else { 0 }).chain([&options]) {
                let error = relative_error(options.scaled_pfaffian(&a).unwrap(), expected);
                assert!(error <= tolerance::<T>(n), "{options:?}, n = {n}: {error:e}");
            }
        }
        for options in on_every_backend(&RECURSIONS).into_iter().filter(|_| n % 6 == 2 && n < 130) {
            match options.scaled_pfaffian(&a) {
                Ok(actual) => assert!(
                    relative_error(actual, expected) <= epsilon::<T>().sqrt(),
                    "{options:?}, n = {n}"
                ),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Inaccurate),
            }
        }
    }
}

/// In place or not, from either triangle alone, in four memory layouts.
fn layouts_and_triangles<T: Float>() {
    let mut workspace = Workspace::new();
    let nan = T::from_f64(f64::NAN);
    for n in [2, 4, 6, 8, 10, 14, 18, 50, 74, 170] {
        let (a, expected) = spectrum::<T>(5, n);
        for options in on_every_backend(&ELIMINATIONS) {
            for (layout, triangle) in
                (0..4).flat_map(|layout| [(layout, Triangle::Upper), (layout, Triangle::Lower)])
            {
                let options = options.clone().trust(triangle);
                let options = if n == 50 { options.block_size(10) } else { options };
                let mut storage = Array2::from_elem((2 * n + 1, 2 * n + 1).set_f(layout == 1), nan);
                let mut view = match layout {
                    0 | 1 => storage.slice_mut(s![1..=n, 1..=n]),
                    2 => storage.slice_mut(s![1..;2, 1..;2]),
                    _ => storage.slice_mut(s![..n;-1, ..n;-1]),
                };
                let is_read = |i, j| i != j && (i < j) == (triangle == Triangle::Upper);
                view.indexed_iter_mut()
                    .filter(|((i, j), _)| is_read(*i, *j))
                    .for_each(|(at, entry)| *entry = a[at]);
                let copied = options.scaled_pfaffian(&view).unwrap();
                let in_place =
                    options.scaled_pfaffian_in_place(view.view_mut(), &mut workspace).unwrap();
                for actual in [copied, in_place] {
                    assert!(
                        relative_error(actual, expected) <= tolerance::<T>(n),
                        "{options:?}, n = {n}, layout {layout}"
                    );
                }
                assert!(
                    view.indexed_iter().all(|((i, j), entry)| is_read(i, j) == entry.is_finite())
                );
            }
        }
    }
}

/// Large enough to run in parallel: a planted matrix repeated along the diagonal, then mixed by
/// rotations, which keep the Pfaffian.
fn thread_counts<T: Float>() {
    let (block, pfaffian) = spectrum::<T>(6, 70);
    // Threads start later for the smallest type.
    let blocks = if size_of::<T>() == 4 { 20 } else { 16 };
    let n = blocks * 70;
    let mut a = Array2::<T>::zeros((n, n));
    (0..n).step_by(70).for_each(|k| a.slice_mut(s![k..k + 70, k..k + 70]).assign(&block));
    let (mut rng, cosine, sine) = (seeded(7), T::from_f64(0.6), T::from_f64(0.8));
    for (i, j) in (0..3 * n).map(|k| (k % n, (k + rng.random_range(1..n)) % n)) {
        for _ in 0..2 {
            for k in 0..n {
                (a[[i, k]], a[[j, k]]) =
                    (cosine * a[[i, k]] + sine * a[[j, k]], cosine * a[[j, k]] - sine * a[[i, k]]);
            }
            a.swap_axes(0, 1);
        }
    }
    let expected = (1..blocks).fold(pfaffian, |product, _| product * pfaffian);
    let check = |options: &Options| {
        let error = relative_error(options.scaled_pfaffian(&a).unwrap(), expected);
        assert!(error <= tolerance::<T>(n), "{options:?}: {error:e}");
    };
    on_every_backend(&ELIMINATIONS).into_iter().for_each(|options| check(&options.threads(3)));
    for triangle in [Triangle::Upper, Triangle::Lower] {
        [1, 2, 5]
            .into_iter()
            .for_each(|threads| check(&Options::new().trust(triangle).threads(threads)));
    }
    rayon::ThreadPoolBuilder::new()
        .num_threads(4)
        .build()
        .unwrap()
        .install(|| check(&Options::new()));
    let ((), rounds) = pfaffian_kernel::tasks::record(3, || check(&Options::new()));
    assert!(rounds.iter().any(|round| round.threads == 3), "the matrix is too small for threads");
}

for_each_float!(small_matrices, planted_spectra, layouts_and_triangles, thread_counts);

/// Large enough for threads to share each step, with many ties among the pivots.
#[test]
fn threads_do_not_change_a_bit() {
    let mut rng = seeded(8);
    let a =
        skew_from(&pfaffian::ring::Floats::new(), 1400, |_, _| f64::from(rng.random_range(-1..=1)));
    for triangle in [Triangle::Upper, Triangle::Lower] {
        let with =
            |threads| Options::new().trust(triangle).threads(threads).scaled_pfaffian(&a).unwrap();
        assert_eq!([with(2), with(4)], [with(1); 2]);
    }
}
