//! The elimination's windows, partners and threads, brought down to small matrices by tiny blocks.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use pfaffian::ndarray::{Array2, s};
use pfaffian::{Algorithm, ErrorKind, Float, Options, Scaled, Triangle};
use pfaffian_kernel::tasks;
use rand::seq::SliceRandom;

use crate::common::{blocks, epsilon, random_skew, relative_error, seeded};
use crate::structured::Family;

/// What `work` gives on 1, 2, 3, 8 and 64 threads alike.
#[track_caller]
fn on_any_threads<V: PartialEq + Send>(
    options: &Options,
    work: impl Fn(&Options) -> V + Sync,
) -> V {
    let alone = work(&options.clone().threads(1));
    for threads in [2, 3, 8, 64] {
        assert!(work(&options.clone().threads(threads)) == alone, "{threads} threads, {options:?}");
    }
    alone
}

/// From either triangle and from the factors, each with the same bits on any threads.
#[track_caller]
fn pfaffians<T: Float>(a: &Array2<T>, block: usize) -> [Scaled<T>; 3] {
    let options = Options::new().block_size(block);
    let [upper, lower] = [Triangle::Upper, Triangle::Lower].map(|triangle| {
        on_any_threads(&options.clone().trust(triangle), |options| {
            options.scaled_pfaffian(a).unwrap()
        })
    });
    let right_side: Vec<T> = (0..a.nrows()).map(|i| T::from_f64((i % 7) as f64)).collect();
    let factorize = |options: &Options| {
        let factors = options.factorize(a).unwrap();
        (factors.scaled_pfaffian(), factors.solve_vector(&right_side).ok())
    };
    [upper, lower, on_any_threads(&options, factorize).0]
}

/// Reflections share no code with the pivoting.
#[track_caller]
fn assert_agrees<T: Float>(a: &Array2<T>, block: usize) {
    let householder = Options::new().algorithm(Algorithm::Householder);
    let expected = householder.scaled_pfaffian(&a.mapv(T::to_c64)).unwrap();
    let factors = Options::new().block_size(block).factorize(a).unwrap();
    let bound = epsilon::<T>() * (a.nrows() as f64 + factors.condition_estimate());
    for actual in pfaffians(a, block) {
        let actual = Scaled::new(actual.mantissa().to_c64(), actual.exponent());
        assert!(
            relative_error(actual, expected) <= bound,
            "block {block}: {actual}, not {expected}"
        );
    }
    let miss = a.dot(&factors.inverse().unwrap().column(1)) - Array2::<T>::eye(a.nrows()).column(1);
    assert!(miss.iter().all(|miss| miss.to_c64().norm() <= bound), "block {block}");
}

fn structured_families<T: Float>() {
    let rng = &mut seeded(70);
    for (k, family) in Family::ALL.into_iter().enumerate() {
        let case = family.draw::<T>(rng, 204, 200.0);
        let a = case.matrix::<T>();
        for actual in pfaffians(&a, [2, 6, 8][k % 3]) {
            let error = relative_error(actual, case.pfaffian());
            assert!(
                error <= a.nrows() as f64 * epsilon::<T>() * case.condition,
                "{family:?}: {error:e}"
            );
        }
    }
}

fn dense_and_bipartite<T: Float>() {
    let (rng, n) = (&mut seeded(71), 240);
    let dense = random_skew::<T>(rng, n);
    let mut shuffled: Vec<_> = (0..n).collect();
    shuffled.shuffle(rng);
    let sides: [&dyn Fn(usize) -> usize; 4] =
        [&|i| i, &|i| i % 2, &|i| 2 * i / n, &|i| shuffled[i] % 2];
    for (side, block) in sides.into_iter().zip([16, 4, 8, 6]) {
        let entry = |(i, j)| if side(i) == side(j) { T::zero() } else { dense[[i, j]] };
        assert_agrees(&Array2::from_shape_fn((n, n), entry), block);
    }
}

/// Rows without a partner, which every search meets and passes over.
fn singular<T: Float>() {
    let (rng, n) = (&mut seeded(72), 200);
    let mut unbalanced = random_skew::<T>(rng, n);
    unbalanced.slice_mut(s![..n / 2 + 1, ..n / 2 + 1]).fill(T::zero());
    unbalanced.slice_mut(s![n / 2 + 1.., n / 2 + 1..]).fill(T::zero());
    assert_eq!(pfaffians(&unbalanced, 6), [Scaled::default(); 3]);

    let regular = random_skew::<T>(rng, n) * T::from_f64(0.02) + blocks(&vec![T::one(); n / 2]);
    for (empty, block) in [([0, 1], 4), ([6, 121], 8), ([198, 199], 6)] {
        let mut a = regular.clone();
        for i in empty {
            a.row_mut(i).fill(T::zero());
            a.column_mut(i).fill(T::zero());
        }
        assert_eq!(pfaffians(&a, block), [Scaled::default(); 3]);
        // The Pfaffian is linear in the entry that joins the two rows.
        let adjugate = Options::new().block_size(block).scaled_pfaffian_adjugate(&a).unwrap();
        let [i, j] = empty;
        (a[[i, j]], a[[j, i]]) = (T::one(), -T::one());
        let expected =
            Options::new().algorithm(Algorithm::Householder).scaled_pfaffian(&a).unwrap();
        assert!(relative_error(adjugate[[j, i]], expected) <= 16.0 * n as f64 * epsilon::<T>());
    }
}

/// The third pair looks best within the first window, but its partner has a far larger entry outside.
fn a_step_is_refused_in_mid_block<T: Float>() {
    let (n, block) = (400, 8);
    let mut a =
        random_skew::<T>(&mut seeded(73), n) * T::from_f64(1e-3) + blocks(&vec![T::one(); n / 2]);
    for (i, j, value) in [(5, 300, 8.0), (4, 301, 0.25)] {
        (a[[i, j]], a[[j, i]]) = (T::from_f64(value), T::from_f64(-value));
    }
    assert_agrees(&a, block);
    let mut by_columns = (-a).reversed_axes();
    let ends = Arc::new(Mutex::new(Vec::new()));
    let seen = ends.clone();
    let options =
        Options::new().trust(Triangle::Lower).block_size(block).progress(move |done, _| {
            seen.lock().unwrap().push(done);
            ControlFlow::Continue(())
        });
    options.scaled_pfaffian_in_place(by_columns.view_mut(), &mut Default::default()).unwrap();
    assert_eq!(ends.lock().unwrap()[..2], [4, 12]);
}

fn cancellation<T: Float>() {
    let a = random_skew::<T>(&mut seeded(74), 200);
    let calls = Arc::new(AtomicU64::new(0));
    let counted = calls.clone();
    let options = Options::new().block_size(8).progress(move |done, _| {
        counted.fetch_add(1, Relaxed);
        if done < 50 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let (kinds, calls) = on_any_threads(&options, |options| {
        let errors = [options.scaled_pfaffian(&a).unwrap_err(), options.factorize(&a).unwrap_err()];
        (errors.map(|error| error.kind()), calls.swap(0, Relaxed))
    });
    assert!(kinds == [ErrorKind::Cancelled; 2] && (14..50).contains(&calls));
    assert_agrees(&a, 8);
}

for_each_float!(
    structured_families,
    dense_and_bipartite,
    singular,
    a_step_is_refused_in_mid_block,
    cancellation
);

#[test]
fn threads_meet_twice_a_block() {
    let (n, block) = (1280, 32);
    let mut a = random_skew::<f64>(&mut seeded(75), n);
    let options = Options::new().trust(Triangle::Upper).block_size(block);
    let eliminate = || options.scaled_pfaffian_in_place(a.view_mut(), &mut Default::default());
    let (_, rounds) = tasks::record(8, eliminate);
    let shared = rounds.iter().filter(|round| round.threads > 1).count();
    assert!((3 * n / block / 2..=2 * n / block + 4).contains(&shared), "{shared} rounds");
}

#[test]
fn tiny_blocks_do_reach_the_threads() {
    let a = random_skew::<f32>(&mut seeded(76), 200);
    let options = Options::new().block_size(2).threads(64);
    let (_, rounds) = tasks::record(64, || options.scaled_pfaffian(&a).unwrap());
    assert!(rounds.iter().filter(|round| round.threads >= 4).count() > 50);
}

#[test]
fn in_place_needs_two_panels_at_most() {
    let (n, mut workspace) = (1000, pfaffian::Workspace::new());
    let mut a = random_skew::<f64>(&mut seeded(77), n);
    Options::new().scaled_pfaffian_in_place(a.view_mut(), &mut workspace).unwrap();
    let bytes: usize =
        format!("{workspace:?}").trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
    assert!((8 * n..=2 * 64 * 8 * n).contains(&bytes), "{bytes}");
}
