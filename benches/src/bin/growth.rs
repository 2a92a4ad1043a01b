//! Element growth: errors on structured matrices beside PFAPACK's, and the time that a ring takes.

use pfaffian::{Complex64, Options, Triangle, Workspace};
use pfaffian_benches::inputs::structured::{Family, ring};
use pfaffian_benches::pfapack::{self, Dense, Routine};
use pfaffian_benches::{check, inputs, quick, row, selected, time_in_place};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

const LARGEST: usize = 2000;
const CONDITION: f64 = 1000.0;
const TOLERANCE: f64 = 1e-10;

fn main() {
    pfapack::set_threads(1);
    if selected("ring", LARGEST) {
        time_a_ring();
    }
    sweep::<f64>("growth-f64");
    sweep::<Complex64>("growth-c64");
}

/// The slower direction of the ring, against the same triangle of a random matrix.
fn time_a_ring() {
    let case = ring(LARGEST / 2, -1.0, 1.1, &[(1.0, 0.1), (-0.6, -0.6)]);
    let random = inputs::random::<f64>(0, LARGEST);
    let of_random = pfaffian::factorize(&random).unwrap().scaled_pfaffian();
    for (contender, a, expected) in
        [("pfaffian", case.matrix(), case.pfaffian()), ("random matrix", random, of_random)]
    {
        let times = [Triangle::Upper, Triangle::Lower].map(|triangle| {
            let (options, mut memory) =
                (Options::new().trust(triangle).threads(1), Workspace::new());
            let (seconds, results) = time_in_place(std::slice::from_ref(&a), |a| {
                options.scaled_pfaffian_in_place(a.view_mut(), &mut memory).unwrap()
            });
            check(contender, results[0], expected, 1e-9);
            seconds
        });
        row("ring", LARGEST, 1, contender, "seconds", times[0].max(times[1]));
    }
}

fn sweep<T: Routine>(work: &str) {
    if !selected(work, LARGEST) {
        return;
    }
    let count = if quick() { 210 } else { 5040 };
    let errors: Vec<_> = (0..count).into_par_iter().map(errors::<T>).collect();
    for (k, contender) in ["pfaffian", "pfapack"].into_iter().enumerate() {
        let above = |limit| errors.iter().filter(|errors| errors[k] > limit).count() as f64;
        let worst = errors.iter().fold(0.0, |worst: f64, errors| worst.max(errors[k]));
        row(work, count, 1, contender, "above 1e-10", above(TOLERANCE));
        row(work, count, 1, contender, "no right digit", above(0.5));
        row(work, count, 1, contender, "largest error", worst);
    }
    let worst = errors.iter().position(|errors| errors[0] > TOLERANCE);
    assert_eq!(worst, None, "the matrix with this seed has an error above {TOLERANCE:e}");
}

/// Our relative error and PFAPACK's on one matrix; infinite for NaN.
fn errors<T: Routine>(seed: usize) -> [f64; 2] {
    let rng = &mut SmallRng::seed_from_u64(seed as u64);
    // Most are small, to save time; the first of each family has the largest size.
    let share = if seed < Family::ALL.len() { 1.0 } else { rng.random::<f64>().powi(2) };
    let n = (60.0 * (LARGEST as f64 / 60.0).powf(share)).round() as usize;
    let case = Family::ALL[seed % Family::ALL.len()].draw::<T>(rng, n, CONDITION);
    let case = if rng.random() { case.reversed() } else { case };
    let triangle = if rng.random() { Triangle::Upper } else { Triangle::Lower };
    let (a, expected) = (case.matrix::<T>(), case.pfaffian::<T>());
    let ours = Options::new().trust(triangle).threads(1).scaled_pfaffian(&a).unwrap();
    let mut peer = Dense::new(a.nrows(), triangle, b'P');
    [ours, peer.scaled_pfaffian(a.into_raw_vec_and_offset().0)]
        .map(|actual| inputs::relative_error(actual, expected))
        .map(|error| if error.is_nan() { f64::INFINITY } else { error })
}
