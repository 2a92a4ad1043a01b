//! Proved bounds, against exact values.

mod matrices;
mod oracle;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pfaffian::ndarray::Array2;
use pfaffian::{
    Algorithm, Certified, Complex32, Complex64, ErrorKind, Float, Options, Rung, Triangle,
    certified_pfaffian, exact_pfaffian,
};
use rand::Rng;

use self::matrices::{KINDS, conditioned, of_kind, spin_glass, unimodular};
use self::oracle::Dyadic;
use crate::common::{backends, blocks, epsilon, random_skew, relative_error, seeded, upper};
use crate::structured::Family;

/// The larger true error of the result's two forms.
fn true_error<T: Float>(found: &Certified<T>, exact: &Dyadic) -> f64 {
    assert_eq!(found.scaled_pfaffian().is_zero(), exact.is_zero());
    if exact.is_zero() {
        assert_eq!((found.sign(), found.ln_abs()), (T::zero(), f64::NEG_INFINITY));
        return 0.0;
    }
    let from_logarithm = Dyadic::exponential(found.sign().to_c64(), found.ln_abs());
    exact
        .distance_from(&Dyadic::of(found.scaled_pfaffian()))
        .max(exact.distance_from(&from_logarithm))
}

/// How often each rung was needed, and how often the bound would have failed without each term.
fn sweep<T: Float>(seed: u64, count: usize) -> ([usize; 4], [usize; 3]) {
    let (rng, mut rungs, mut needed) = (&mut seeded(seed), [0; 4], [0; 3]);
    for case in 0..count {
        let a = of_kind::<T>(rng, case % KINDS);
        let least = (8.0 * epsilon::<T>()).max(2e-12);
        let tolerance = least.powf(rng.random_range(0.05..1.0));
        // The last kind is not skew, and only its skew part is to count.
        let options = Options::new().skew_tolerance(0.0);
        let options = if case % KINDS == KINDS - 1 { Options::new() } else { options };
        let found = options.certified_pfaffian(&a, tolerance).unwrap();
        let is_one_triangle = case % KINDS == KINDS - 1
            && Options::new().skew_tolerance(256.0 * epsilon::<T>()).scaled_pfaffian(&a).is_ok();
        let read =
            |(i, j): (usize, usize)| if i > j && is_one_triangle { -a[[j, i]] } else { a[[i, j]] };
        let exact = Dyadic::pfaffian(&Array2::from_shape_fn(a.dim(), read));
        let (error, bound) = (true_error(&found, &exact), found.relative_error());
        assert!(error <= bound && bound <= tolerance, "case {case}: {error:e}, {found:?}");
        let (terms, rung) = found.proof();
        rungs[rung as usize] += 1;
        for (needed, term) in needed.iter_mut().zip(terms) {
            *needed += usize::from(error > bound - term);
        }
    }
    (rungs, needed)
}

fn assert_every_rung_and_term_is_needed((rungs, needed): ([usize; 4], [usize; 3])) {
    assert!(rungs.iter().all(|&count| count >= 100), "{rungs:?}");
    assert!(needed.iter().all(|&count| count > 0), "{needed:?}");
}

#[test]
fn real_bounds_hold_and_would_not_without_any_term() {
    assert_every_rung_and_term_is_needed(sweep::<f64>(90, 6000));
}

#[test]
fn complex_bounds_hold_and_would_not_without_any_term() {
    assert_every_rung_and_term_is_needed(sweep::<Complex64>(91, 3000));
}

#[test]
fn bounds_hold_in_single_precision() {
    for (_, [.., result]) in [sweep::<f32>(92, 800), sweep::<Complex32>(93, 400)] {
        assert!(result > 0);
    }
}

#[test]
fn condition_numbers_past_1e30() {
    let rng = &mut seeded(94);
    for _ in 0..20 {
        let a = unimodular::<f64>(rng, 4, 4, 51.0);
        // With a Pfaffian of 1, the inverse of a 4×4 matrix has the same entries.
        let condition = a.fold(0.0, |most, entry| entry.abs().max(most)).powi(2);
        let found = certified_pfaffian(&a, 1e-9).unwrap();
        assert!(found.sign() == 1.0 && found.ln_abs().abs() <= found.relative_error());
        if condition > 1e30 {
            return;
        }
    }
    panic!("no matrix was that ill-conditioned");
}

fn several_blocks_of_rows<T: Float>() {
    let rng = &mut seeded(95);
    for (a, tolerance, rung) in [
        (conditioned::<T>(rng, 210, 1.0), 1e-3, Rung::Plain),
        (conditioned(rng, 210, 4.0), 1e-9, Rung::Sliced),
        (conditioned(rng, 210, 13.0), 1e-9, Rung::Refined),
    ] {
        let with = |options: Options| options.certified_pfaffian(&a, tolerance).unwrap();
        let (found, exact) = (with(Options::new().threads(1)), exact_pfaffian(&a).unwrap());
        assert!(true_error(&found, &Dyadic::of(exact)) <= found.relative_error());
        assert_eq!((found.proof().1, found), (rung, with(Options::new().threads(3))));
    }
}

#[test]
fn several_blocks_of_real_rows() {
    several_blocks_of_rows::<f64>();
}

#[test]
fn several_blocks_of_complex_rows() {
    several_blocks_of_rows::<Complex64>();
}

#[test]
fn a_cold_spin_glass_that_elimination_gets_wrong() {
    let a = spin_glass::<f64>(&mut seeded(96), 8, 10.0);
    let (found, exact) = (certified_pfaffian(&a, 1e-9).unwrap(), exact_pfaffian(&a).unwrap());
    assert!(true_error(&found, &Dyadic::of(exact)) <= found.relative_error());
    assert!(relative_error(pfaffian::scaled_pfaffian(&a).unwrap(), exact) > 1e-9);
}

#[test]
fn lattices_need_no_refinement_on_any_backend_or_triangle() {
    let rng = &mut seeded(97);
    for (family, backend) in
        Family::ALL.into_iter().zip(backends().collect::<Vec<_>>().into_iter().cycle())
    {
        let a = family.draw::<f64>(rng, 200, 1000.0).matrix::<f64>();
        let exact = Dyadic::of(exact_pfaffian(&a).unwrap());
        for triangle in [Triangle::Upper, Triangle::Lower] {
            let mut one = a.clone();
            for ((i, j), entry) in one.indexed_iter_mut() {
                *entry = if i != j && (i < j) == (triangle == Triangle::Upper) {
                    *entry
                } else {
                    f64::NAN
                };
            }
            let options = Options::new().backend(backend).trust(triangle);
            let found = options.certified_pfaffian(&one, 1e-9).unwrap();
            assert!(true_error(&found, &exact) <= found.relative_error(), "{family:?}");
            assert!(found.proof().1 <= Rung::Sliced, "{family:?}");
        }
    }
}

#[test]
fn exact_complex_pfaffians_are_rounded_once() {
    let rng = &mut seeded(98);
    for case in 0..40 * KINDS {
        let a = of_kind::<Complex64>(rng, case % (KINDS - 1));
        let (found, exact) = (exact_pfaffian(&a).unwrap(), Dyadic::pfaffian(&a));
        assert_eq!(found.is_zero(), exact.is_zero());
        assert!(found.is_zero() || exact.distance_from(&Dyadic::of(found)) <= f64::EPSILON / 2.0);
    }
}

#[test]
fn empty_odd_and_extreme_matrices() {
    let ln_abs = |a: Array2<f64>| certified_pfaffian(&a, 1e-9).unwrap().ln_abs();
    assert_eq!(ln_abs(blocks(&[])), 0.0);
    assert_eq!(ln_abs(upper(&[1.0, 2.0, 3.0])), f64::NEG_INFINITY);
    assert_eq!(ln_abs(blocks(&[0.0, 0.0])), f64::NEG_INFINITY);
    assert!((ln_abs(blocks(&[f64::MAX, 5e-324])) + 50.0 * 2f64.ln()).abs() < 1e-13);
    let huge = [[1e295, f64::MAX], [-f64::MAX, 0.0]];
    assert!((certified_pfaffian(&huge, 1e-9).unwrap().ln_abs() - f64::MAX.ln()).abs() < 1e-12);
}

#[test]
fn what_cannot_be_proved_is_refused() {
    let refusal = |result: pfaffian::Result<()>, kind, words: &str| {
        let error = result.unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    };
    let (a, invalid) = (blocks(&[1e300; 30]), ErrorKind::InvalidArgument);
    for tolerance in [0.0, -1.0, 1e-16, 1.0, f64::NAN] {
        refusal(certified_pfaffian(&a, tolerance).map(drop), invalid, "must be below 1, and above");
    }
    refusal(certified_pfaffian(&a, 1e-12).map(drop), invalid, "ask for 2.0e-12 or more");
    assert!(certified_pfaffian(&a, 2e-12).unwrap().relative_error() <= 2e-12);
    refusal(certified_pfaffian(&blocks(&[1f32]), 1e-9).map(drop), invalid, "double precision");
    refusal(
        certified_pfaffian(&blocks(&[f64::NAN]), 1e-9).map(drop),
        ErrorKind::NotFinite,
        "[0, 1]",
    );
    let options = Options::new().algorithm(Algorithm::Householder);
    refusal(options.certified_pfaffian(&a, 1e-9).map(drop), ErrorKind::Unsupported, "use auto");
}

#[test]
fn every_stage_can_be_cancelled() {
    let rng = &mut seeded(99);
    for a in [unimodular::<Complex64>(rng, 8, 6, 30.0), random_skew(rng, 8)] {
        let stopped_after = |limit: usize| {
            let calls = Arc::new(AtomicUsize::new(0));
            let counter = calls.clone();
            let options = Options::new().threads(1).progress(move |done, total| {
                assert!(done <= total);
                let is_due = counter.fetch_add(1, Relaxed) == limit;
                if is_due { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            (
                options.certified_pfaffian(&a, 1e-13).map_err(|error| error.kind()),
                calls.load(Relaxed),
            )
        };
        let (result, calls) = stopped_after(usize::MAX);
        assert!(result.is_ok() && calls >= 4);
        for limit in 0..calls {
            assert_eq!(stopped_after(limit), (Err(ErrorKind::Cancelled), limit + 1));
        }
    }
}
