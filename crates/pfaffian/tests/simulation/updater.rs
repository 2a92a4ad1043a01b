//! Markov chains against a fresh Pfaffian of a matrix that the test keeps for itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pfaffian::kernel::{Kernel, Naive, Product};
use pfaffian::ndarray::{Array2, array};
use pfaffian::ring::Floats;
use pfaffian::{ErrorKind, Float, Options, Proposal, Scaled, Triangle, Updater, updater};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::common::{blocks, epsilon, matching_sum, random, random_skew, seeded, skew_from};
use crate::oracle::exact;
use crate::{assert_close, graded, reference, residual, wild_exponents};

/// Proposes to take `count` random rows from `source`, and gives the matrix that would result.
fn propose_from<T: Float>(
    chain: &mut Updater<T>,
    rng: &mut SmallRng,
    source: &Array2<T>,
    count: usize,
) -> (Proposal<T>, Array2<T>) {
    let indices = rand::seq::index::sample(rng, chain.size(), count).into_vec();
    let moved = Array2::from_shape_fn(source.dim(), |(i, j)| {
        let is_new = indices.contains(&i) || indices.contains(&j);
        if is_new { source[[i, j]] } else { chain.matrix()[[i, j]] }
    });
    let rows = source.select(pfaffian::ndarray::Axis(0), &indices);
    (chain.propose_rows(&indices, &rows).unwrap(), moved)
}

fn every_kind_of_move<T: Float>() {
    let mut rng = seeded(50);
    for (n, delay) in
        [(2, None), (4, Some(2)), (18, Some(1)), (18, Some(5)), (34, None), (34, Some(64))]
    {
        let mut a = random_skew::<T>(&mut rng, n);
        let (mut chain, mut before) = (updater(&a).unwrap(), exact(&a));
        delay.inspect(|&delay| chain.set_delay(delay).unwrap());
        for step in 0..80 {
            let (proposal, moved) = if step % 4 == 3 {
                let k = rng.random_range(0..4);
                let [u, v] =
                    [(); 2].map(|()| Array2::from_shape_fn((n, k), |_| random::<T>(&mut rng)));
                let product = u.dot(&v.t());
                (chain.propose_low_rank(&u, &v).unwrap(), &a + &(&product - &product.t()))
            } else {
                let count = if step % 4 == 2 { rng.random_range(0..=n.min(5)) } else { 1 };
                let source = random_skew(&mut rng, n);
                propose_from(&mut chain, &mut rng, &source, count)
            };
            let (expected, case) = (exact(&moved), format!("n = {n}, step {step}"));
            // A move is computed from the inverse, whose error is ε times the condition number when
            // it is fresh, and some times that once it has drifted. The updater allows 512·ε of drift, and
            // refreshes before the error could pass 16·√ε.
            let condition = |a| pfaffian::factorize(a).unwrap().condition_estimate();
            let fresh = condition(&a) + condition(&moved);
            let most = fresh + 16.0 / epsilon::<T>().sqrt();
            let units = (512.0 + (n as f64).min(16.0) * fresh).min(most);
            assert_close(proposal.scaled_pfaffian(), expected, units, &case);
            assert_close(proposal.ratio().into(), expected / before, units, &case);
            if rng.random_bool(0.7) {
                chain.accept().unwrap();
                assert_close(chain.scaled_pfaffian(), expected, units, &case);
                a = chain.matrix().to_owned();
                before = if a == moved { expected } else { exact(&a) };
                assert!(crate::largest(&crate::wide(&(&a - &moved))) <= 32.0 * epsilon::<T>());
            }
        }
        // A move of more than n/2 rows is computed afresh.
        assert!(n < 10 || chain.refreshes() <= 4, "n = {n}: {chain:?}");
        assert!(residual(&a, &chain.inverse().unwrap(), &Array2::eye(n)) <= 1024.0);
    }
}

/// Small integers, mostly zero, so that the chain wanders through every rank.
fn through_singular_states<T: Float>() {
    let (mut rng, n, mut singular) = (seeded(51), 6, 0);
    let mut chain = updater(&Array2::<T>::zeros((n, n))).unwrap();
    for _ in 0..600 {
        let source = skew_from(&Floats::new(), n, |_, _| {
            T::from_f64(if rng.random_bool(0.6) { rng.random_range(-3..=3).into() } else { 0.0 })
        });
        let count = rng.random_range(1..=2);
        let (proposal, moved) = propose_from(&mut chain, &mut rng, &source, count);
        chain.accept().unwrap();
        let expected = matching_sum(&Floats::new(), moved.view());
        singular += usize::from(expected.is_zero());
        assert!(!proposal.ratio().is_nan());
        for actual in [proposal.scaled_pfaffian(), chain.scaled_pfaffian()] {
            let miss = (actual.value().unwrap() - expected).to_c64().norm();
            assert!(miss <= 32.0 * crate::absolute_bound(&moved), "{actual} is not {expected}");
        }
    }
    assert!((100..500).contains(&singular), "{singular}");
}

fn rows_of_any_scale<T: Float>() {
    let (mut rng, n) = (seeded(52), 12);
    let mut exponents = wild_exponents::<T>(&mut rng, n);
    let mut plain = random_skew::<T>(&mut rng, n);
    let mut chain = updater(&graded(&plain, &exponents)).unwrap();
    // A move inherits the errors of those before it.
    let mut worst_condition = 0.0;
    for step in 0..60 {
        let indices = rand::seq::index::sample(&mut rng, n, 1 + step % 2).into_vec();
        let source = random_skew::<T>(&mut rng, n);
        for &i in &indices {
            plain.row_mut(i).assign(&source.row(i));
            plain.column_mut(i).assign(&source.column(i));
        }
        if step % 5 == 4 {
            exponents[indices[0]] = wild_exponents::<T>(&mut rng, 1)[0];
        }
        let rows = graded(&plain, &exponents).select(pfaffian::ndarray::Axis(0), &indices);
        let proposal = chain.propose_rows(&indices, &rows).unwrap();
        chain.accept().unwrap();
        worst_condition =
            pfaffian::factorize(&plain).unwrap().condition_estimate().max(worst_condition);
        let expected = reference(&plain) * Scaled::new(T::one(), exponents.iter().sum());
        for actual in [proposal.scaled_pfaffian(), chain.scaled_pfaffian()] {
            assert_close(actual, expected, n as f64 * worst_condition, &format!("step {step}"));
        }
    }
    let inverse = graded(&chain.inverse().unwrap(), &exponents);
    assert!(residual(&plain, &inverse, &Array2::eye(n)) <= 1024.0);
}

test_all_floats!(every_kind_of_move, through_singular_states, rows_of_any_scale);

fn random_row(rng: &mut SmallRng, n: usize, index: usize) -> Vec<f64> {
    (0..n).map(|j| if j == index { 0.0 } else { random(rng) }).collect()
}

#[test]
fn a_hundred_thousand_updates() {
    let (mut rng, n) = (seeded(53), 100);
    let mut chain = updater(&random_skew::<f64>(&mut rng, n)).unwrap();
    for step in 1..=100_000 {
        let index = rng.random_range(0..n);
        chain.propose_row(index, &random_row(&mut rng, n, index)).unwrap();
        chain.accept().unwrap();
        if step % 500 == 0 {
            let (kept, fresh) =
                (chain.scaled_pfaffian(), pfaffian::scaled_pfaffian(&chain.matrix()));
            assert_eq!(kept.sign(), fresh.clone().unwrap().sign());
            assert!((kept.ln_abs() - fresh.unwrap().ln_abs()).abs() <= 1e-8, "step {step}");
        }
    }
    assert!(chain.refreshes() <= 1000, "{chain:?}");
}

/// One row nearly equals another, at once or in steps, and then a move undoes that.
#[test]
fn drift_from_a_nearly_singular_state_is_noticed() {
    let (mut rng, n) = (seeded(54), 30);
    for gaps in [&[1e-6][..], &[1e-9], &[1e-15], &[1e-2, 1e-4, 1e-6, 1e-8, 1e-6, 1e-4, 1e-2]] {
        for count in [1, 3] {
            let mut chain = updater(&random_skew::<f64>(&mut rng, n)).unwrap();
            for gap in gaps {
                let mut row = random_row(&mut rng, n, 0);
                row.iter_mut().for_each(|entry| *entry *= gap);
                (2..n).for_each(|j| row[j] += chain.matrix()[[1, j]]);
                chain.propose_row(0, &row).unwrap();
                chain.accept().unwrap();
            }
            for _ in 0..10 {
                let source = random_skew(&mut rng, n);
                let (proposal, moved) = propose_from(&mut chain, &mut rng, &source, count);
                assert_close(
                    proposal.scaled_pfaffian(),
                    reference(&moved),
                    4e6,
                    &format!("{gaps:?}"),
                );
                chain.accept().unwrap();
            }
        }
    }
}

#[test]
fn an_update_through_a_singular_state() {
    let mut chain = updater(&blocks(&[1.0, 1.0])).unwrap();
    assert_eq!(chain.scaled_pfaffian(), 1.0.into());
    for (entry, ratio) in [(0.0, 0.0), (0.0, 0.0), (5.0, f64::INFINITY)] {
        let proposal = chain.propose_row(2, &[0.0, 0.0, 0.0, entry]).unwrap();
        assert_eq!((proposal.ratio(), proposal.scaled_pfaffian()), (ratio, entry.into()));
        chain.accept().unwrap();
        assert_eq!(chain.scaled_pfaffian(), entry.into());
        assert_eq!(chain.inverse().is_ok(), entry != 0.0);
    }
    assert_eq!(chain.matrix(), blocks(&[1.0, 5.0]));
}

#[test]
fn odd_and_empty_matrices() {
    let mut odd = updater(&random_skew::<f64>(&mut seeded(55), 3)).unwrap();
    assert_eq!(odd.propose_row(0, &[0.0, 1.0, 2.0]).unwrap().ratio(), 0.0);
    odd.accept().unwrap();
    assert!(odd.scaled_pfaffian().is_zero());
    let nothing = Array2::<f64>::zeros((0, 0));
    let mut empty = updater(&nothing).unwrap();
    assert_eq!(empty.propose_low_rank(&nothing, &nothing).unwrap().ratio(), 1.0);
    empty.accept().unwrap();
    assert!(empty.inverse().unwrap().is_empty());
}

struct Counting(Arc<AtomicUsize>);

impl Kernel<Floats<f64>> for Counting {
    fn multiply(&self, ring: &Floats<f64>, product: Product<'_, f64>) {
        Naive.multiply(ring, product);
    }

    fn multiply_lower(&self, ring: &Floats<f64>, product: Product<'_, f64>) {
        self.0.fetch_add(1, Relaxed);
        Naive.multiply_lower(ring, product);
    }
}

#[test]
fn delayed_updates_run_on_the_kernel() {
    let (mut rng, calls) = (seeded(56), Arc::new(AtomicUsize::new(0)));
    let options = Options::new().kernel(Counting(calls.clone()));
    let mut chain = options.updater(&random_skew::<f64>(&mut rng, 20)).unwrap();
    chain.set_delay(5).unwrap();
    calls.store(0, Relaxed);
    for index in 0..17 {
        chain.propose_row(index, &random_row(&mut rng, 20, index)).unwrap();
        chain.accept().unwrap();
    }
    assert_eq!((calls.load(Relaxed), chain.refreshes()), (3, 0));
    std::thread::spawn(move || chain.refresh()).join().unwrap().unwrap();
}

#[test]
fn a_bad_move_changes_nothing() {
    use ErrorKind::{InvalidArgument, NotFinite, NotSkew};
    type Move = fn(&mut Updater<f64>) -> pfaffian::Result<Proposal<f64>>;
    let cases: [(Move, _, _); 11] = [
        (|c| c.propose_row(2, &[0.0, 0.0]), InvalidArgument, None),
        (|c| c.propose_row(0, &[0.0]), InvalidArgument, None),
        (|c| c.propose_row(1, &[f64::NAN, 0.0]), NotFinite, Some((1, 0))),
        (|c| c.propose_row(1, &[1.0, f64::NAN]), NotFinite, Some((1, 1))),
        (|c| c.propose_row(1, &[1.0, 1e-9]), NotSkew, Some((1, 1))),
        (|c| c.propose_rows(&[1, 1], &[[0.0; 2]; 2]), InvalidArgument, None),
        (|c| c.propose_rows(&[0], &[[0.0; 2]; 2]), InvalidArgument, None),
        (|c| c.propose_rows(&[1, 0], &[[1.0, 0.0], [0.0, 1.0]]), NotSkew, Some((0, 1))),
        (|c| c.propose_low_rank(&[[1.0]; 2], &[[1.0; 2]; 2]), InvalidArgument, None),
        (|c| c.propose_low_rank(&[[1.0]; 2], &[[1.0], [f64::NAN]]), NotFinite, Some((1, 0))),
        (|c| c.propose_low_rank(&[[1e200], [0.0]], &[[0.0], [1e200]]), NotFinite, Some((0, 1))),
    ];
    let mut chain = updater(&blocks(&[2.0])).unwrap();
    for (bad_move, kind, entry) in cases {
        chain.propose_row(0, &[0.0, 7.0]).unwrap();
        let error = bad_move(&mut chain).unwrap_err();
        assert_eq!((error.kind(), error.entry()), (kind, entry), "{error}");
        assert_eq!(chain.accept().unwrap_err().kind(), InvalidArgument);
        assert_eq!((chain.matrix(), chain.scaled_pfaffian()), (blocks(&[2.0]).view(), 2.0.into()));
    }
    assert!(chain.set_delay(0).is_err() && chain.set_delay(usize::MAX).is_err());
}

#[test]
fn only_a_trusted_triangle_is_read_where_rows_cross() {
    let nan = f64::NAN;
    let mut chain = Options::new().trust(Triangle::Lower).updater(&blocks(&[2.0])).unwrap();
    assert_eq!(chain.propose_row(0, &[nan, 6.0]).unwrap().ratio(), 3.0);
    assert_eq!(chain.propose_rows(&[0, 1], &array![[nan, nan], [8.0, nan]]).unwrap().ratio(), -4.0);
    chain.accept().unwrap();
    assert_eq!(chain.matrix(), blocks(&[-8.0]));
}
