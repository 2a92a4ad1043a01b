//! Schedules the recorded tasks of a run on more cores than the machine has.
//!
//! Each task takes as long as it did on one thread, so caches and memory are taken to keep up.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pfaffian_kernel::tasks::{self, Recorded};

/// Seconds that a helper has been idle, at which the cost of a hand-over is measured.
const IDLE: [f64; 7] = [0.0, 10e-6, 20e-6, 40e-6, 80e-6, 160e-6, 1e-3];

/// For each idle time, the seconds that it takes to ask for a helper, and until that has begun.
pub struct HandOver([[f64; 2]; IDLE.len()]);

impl HandOver {
    /// Medians of real rounds on two threads.
    pub fn measure() -> Self {
        let pool = Arc::new(rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap());
        let mut costs = [[0.0; 2]; IDLE.len()];
        tasks::with_pool(pool, &mut || {
            costs = IDLE.map(|idle| {
                let rounds: Vec<_> = (0..201).map(|_| round_after(idle)).collect();
                [0, 1].map(|k| median(rounds.iter().map(|round| round[k]).collect()))
            });
        });
        Self(costs)
    }

    /// The costs after so long a time of idleness, rounded up to one that was measured.
    pub fn after(&self, idle: f64) -> [f64; 2] {
        self.0[IDLE.iter().position(|&measured| measured >= idle).unwrap_or(IDLE.len() - 1)]
    }
}

/// When the leader and the helper begin their tasks.
fn round_after(idle: f64) -> [f64; 2] {
    let (waiting, leader) = (Instant::now(), std::thread::current().id());
    while waiting.elapsed() < Duration::from_secs_f64(idle) {}
    let (has_helper, starts, begun) =
        (AtomicBool::new(false), Mutex::new([0.0; 2]), Instant::now());
    tasks::run(2, 2, &|_| {
        let (start, is_helper) = (begun.elapsed(), std::thread::current().id() != leader);
        starts.lock().unwrap()[usize::from(is_helper)] = start.as_secs_f64();
        has_helper.fetch_or(is_helper, Ordering::Relaxed);
        while !has_helper.load(Ordering::Relaxed) {
            std::hint::spin_loop();
        }
    });
    starts.into_inner().unwrap()
}

/// Of a list that is not empty.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Each task's median time over recordings of the same work, which drops the host's interruptions.
pub fn typical(recordings: &[Vec<Recorded>]) -> Vec<Recorded> {
    let of = |time: &dyn Fn(&[Recorded]) -> f64| {
        median(recordings.iter().map(|run| time(run)).collect())
    };
    let round = |(k, first): (usize, &Recorded)| Recorded {
        serial: of(&|run| run[k].serial),
        threads: first.threads,
        tasks: (0..first.tasks.len()).map(|task| of(&|run| run[k].tasks[task])).collect(),
    };
    recordings[0].iter().enumerate().map(round).collect()
}

/// The seconds on one thread, and on any number with no cost for hand-overs.
pub fn work_and_span(rounds: &[Recorded]) -> [f64; 2] {
    let total = |tasks: fn(f64, f64) -> f64| {
        rounds.iter().map(|round| round.serial + round.tasks.iter().copied().fold(0.0, tasks)).sum()
    };
    [total(|sum, task| sum + task), total(f64::max)]
}

/// The seconds with as many cores as each round may use.
pub fn replay(rounds: &[Recorded], hand_over: &HandOver) -> f64 {
    let cores = rounds.iter().map(|round| round.threads).max().unwrap_or(1);
    // When each core becomes free; the first leads.
    let mut free = vec![f64::NEG_INFINITY; cores];
    free[0] = 0.0;
    for round in rounds {
        free[0] += round.serial;
        let free = &mut free[..round.threads];
        recruit(free, hand_over);
        let mut end = free[0];
        for task in &round.tasks {
            let core = (0..free.len()).min_by(|&a, &b| free[a].total_cmp(&free[b])).unwrap();
            free[core] += task;
            end = end.max(free[core] + if core > 0 { hand_over.after(0.0)[1] } else { 0.0 });
        }
        free[0] = end;
    }
    free[0]
}

/// Starts the other cores from the first, in the tree that a round uses.
fn recruit(mut free: &mut [f64], hand_over: &HandOver) {
    while free.len() > 1 {
        let (kept, branch) = free.split_at_mut(free.len() - 1 - (free.len() - 2) / 2);
        let [asking, latency] = hand_over.after(kept[0] - branch[0]);
        branch[0] = branch[0].max(kept[0] + latency);
        kept[0] += asking;
        recruit(branch, hand_over);
        free = kept;
    }
}
