//! Two threads on cores that are near each other, and on distant ones.
//!
//! A virtual machine cannot choose between the two, so each run is filed by how long a cache line
//! takes to go to the other thread and back, before and after it.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Instant;

use pfaffian::{Options, Triangle, Workspace};
use pfaffian_benches::{check, inputs, quick, row, selected, thread_counts};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// A round trip between near cores is quicker than this many seconds.
const NEAR: f64 = 250e-9;

fn main() {
    if !thread_counts().contains(&2) {
        return;
    }
    let pool = ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let sizes: Vec<_> =
        [700, 1200, 2000].into_iter().filter(|&n| selected("placement", n)).collect();
    let matrices: Vec<_> = sizes.iter().map(|&n| inputs::random::<f64>(0, n)).collect();
    let expected: Vec<_> = matrices.iter().map(|a| pfaffian::scaled_pfaffian(a).unwrap()).collect();
    let (mut copies, mut workspace) = (matrices.clone(), Workspace::new());
    let kinds = [("pfaffian", 1), ("near cores", 2), ("distant cores", 2)];
    let mut best = vec![[f64::INFINITY; 3]; sizes.len()];

    let begun = Instant::now();
    while begun.elapsed().as_secs() < if quick() { 3 } else { 90 } {
        for (k, copy) in copies.iter_mut().enumerate() {
            for (options, threads) in [(Options::new().threads(1), 1), (Options::new(), 2)] {
                let options = options.trust(Triangle::Upper);
                copy.assign(&matrices[k]);
                let (before, start) = (round_trip(&pool), Instant::now());
                let actual = pool
                    .install(|| options.scaled_pfaffian_in_place(copy.view_mut(), &mut workspace));
                let seconds = start.elapsed().as_secs_f64();
                check("pfaffian", actual.unwrap(), expected[k], 1e-8);
                let kind = match (threads, before < NEAR, round_trip(&pool) < NEAR) {
                    (1, ..) => 0,
                    (_, true, true) => 1,
                    (_, false, false) => 2,
                    _ => continue,
                };
                best[k][kind] = best[k][kind].min(seconds);
            }
        }
    }
    for (n, best) in sizes.into_iter().zip(best) {
        for ((contender, threads), seconds) in kinds.into_iter().zip(best) {
            if seconds.is_finite() {
                row("placement", n, threads, contender, "seconds", seconds);
            }
        }
    }
}

/// The quickest of several means, since a thread that is not running looks like a distant one.
fn round_trip(pool: &ThreadPool) -> f64 {
    const TRIPS: u32 = 200;
    let turn = AtomicU32::new(0);
    let times = pool.broadcast(|thread| {
        let group = |group: u32| {
            let start = Instant::now();
            for trip in group * TRIPS..(group + 1) * TRIPS {
                let own = 2 * trip + thread.index() as u32;
                while turn.load(Ordering::Acquire) != own {
                    std::hint::spin_loop();
                }
                turn.store(own + 1, Ordering::Release);
            }
            start.elapsed().as_secs_f64() / f64::from(TRIPS)
        };
        (0..8).map(group).fold(f64::INFINITY, f64::min)
    });
    times[0]
}
