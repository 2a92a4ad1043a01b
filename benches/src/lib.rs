//! What the benchmark programs share: timing, output, inputs and peers.
//!
//! Each program prints CSV rows `work,n,threads,contender,quantity,value`, which `scripts/bench`
//! gathers.

pub mod inputs;
#[cfg(doctest)]
mod manual;
pub mod memory;
#[cfg(feature = "pfapack")]
pub mod pfapack;
pub mod replay;

use std::hint::black_box;
use std::time::Instant;

use pfaffian::{Float, Scaled};

/// Whether `--quick` was given.
pub fn quick() -> bool {
    std::env::args().any(|argument| argument == "--quick")
}

/// Whether the command line asks for this work and size. Words name works and numbers name sizes;
/// none of a kind means all.
pub fn selected(work: &str, n: usize) -> bool {
    let arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let (sizes, works): (Vec<_>, Vec<_>) =
        arguments.partition(|argument| argument.parse::<usize>().is_ok());
    (sizes.is_empty() || sizes.contains(&n.to_string()))
        && (works.is_empty() || works.iter().any(|name| name == work))
}

/// The folder of `--save=FOLDER`, for inputs that a peer in another program reads.
pub fn save_folder() -> Option<std::path::PathBuf> {
    std::env::args().find_map(|argument| argument.strip_prefix("--save=").map(Into::into))
}

/// 1, 2, 4, … and the number of cores.
pub fn thread_counts() -> Vec<usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (0..).map(|k| 1 << k).take_while(|&count| count < cores).chain([cores]).collect()
}

/// Prints one measurement.
pub fn row(work: &str, n: usize, threads: usize, contender: &str, quantity: &str, value: f64) {
    println!("{work},{n},{threads},{contender},{quantity},{value:.5e}");
}

/// Whether a best time over `runs` that took `elapsed` seconds in all is good enough.
fn is_enough(runs: usize, elapsed: f64) -> bool {
    let (least_runs, least_seconds, most_seconds) =
        if quick() { (2, 0.03, 0.5) } else { (5, 0.15, 3.0) };
    elapsed > most_seconds || (runs >= least_runs && elapsed > least_seconds)
}

/// The best time of one call in seconds, and its result. Short calls are timed in groups.
pub fn time<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let (begun, mut best, mut group) = (Instant::now(), f64::INFINITY, 1);
    for runs in 1.. {
        let start = Instant::now();
        for _ in 1..group {
            black_box(work());
        }
        let result = black_box(work());
        let seconds = start.elapsed().as_secs_f64();
        best = best.min(seconds / f64::from(group));
        if seconds < 1e-4 {
            group *= 2;
        } else if is_enough(runs, begun.elapsed().as_secs_f64()) {
            return (best, result);
        }
    }
    unreachable!("the loop ends only by returning")
}

/// The best mean time of `work` over `inputs`, which it may overwrite, and its results.
///
/// The inputs are restored outside the timing. Several small ones keep the branch predictor from
/// learning the pivots of one.
pub fn time_in_place<I: Clone, T>(
    inputs: &[I],
    mut work: impl FnMut(&mut I) -> T,
) -> (f64, Vec<T>) {
    let (begun, mut best) = (Instant::now(), f64::INFINITY);
    let (mut copies, mut results) = (inputs.to_vec(), Vec::with_capacity(inputs.len()));
    for runs in 1.. {
        let start = Instant::now();
        results.extend(copies.iter_mut().map(&mut work));
        best = best.min(start.elapsed().as_secs_f64() / inputs.len() as f64);
        if is_enough(runs, begun.elapsed().as_secs_f64()) {
            break;
        }
        results.clear();
        copies.clone_from_slice(inputs);
    }
    (best, results)
}

/// Sorted times of `count` contenders that take turns for so many seconds, and at least three times.
pub fn in_turns(count: usize, seconds: f64, mut run: impl FnMut(usize)) -> Vec<Vec<f64>> {
    let (begun, mut times) = (Instant::now(), vec![Vec::new(); count]);
    while times[0].len() < 3
        || begun.elapsed().as_secs_f64() < seconds / if quick() { 10.0 } else { 1.0 }
    {
        for (contender, times) in times.iter_mut().enumerate() {
            let start = Instant::now();
            run(contender);
            times.push(start.elapsed().as_secs_f64());
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    times
}

/// Stops the benchmark unless two answers agree to a relative `tolerance`.
pub fn check<T: Float>(what: &str, actual: Scaled<T>, expected: Scaled<T>, tolerance: f64) {
    let error = inputs::relative_error(actual, expected);
    assert!(error <= tolerance, "{what} gave {actual}, not {expected}");
}
