//! The plain dense call on threads: measured, measured beside a busy process, and replayed on more cores.

use std::ops::ControlFlow;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use ndarray::Array2;
use pfaffian::{Algorithm, Options};
use pfaffian_benches::replay::{self, HandOver};
use pfaffian_benches::{check, in_turns, inputs, quick, row, selected, thread_counts, time};
use pfaffian_kernel::tasks;

const REPLAYED_CORES: [usize; 6] = [2, 4, 8, 16, 32, 64];

fn main() {
    if std::env::args().any(|argument| argument == "--spin") {
        // It ends when its parent closes the pipe.
        std::thread::spawn(|| {
            loop {
                std::hint::spin_loop()
            }
        });
        return drop(std::io::stdin().read_line(&mut String::new()));
    }
    let counts = thread_counts();
    let hand_over = (counts.len() > 1).then(HandOver::measure);
    for (name, idle) in [("awake", 0.0), ("asleep", 1.0)] {
        hand_over
            .iter()
            .for_each(|costs| row("hand-over", 2, 1, name, "seconds", costs.after(idle)[1]));
    }
    let sizes = if quick() { &[500, 1000, 2000][..] } else { &[500, 1000, 2000, 4000, 16_000] };
    for &n in sizes.iter().filter(|&&n| selected("threads", n)) {
        let (a, is_huge) = (inputs::random::<f64>(0, n), n > 4000);
        let (alone, expected) = time(|| Options::new().threads(1).scaled_pfaffian(&a).unwrap());
        let run = |threads| {
            assert_eq!(Options::new().threads(threads).scaled_pfaffian(&a).unwrap(), expected)
        };
        if is_huge {
            row("threads", n, 1, "pfaffian", "seconds", alone);
            // A few cores show nothing here that they do not at a smaller size.
            for &threads in counts.iter().filter(|&&threads| threads >= 8) {
                row("threads", n, threads, "pfaffian", "seconds", time(|| run(threads)).0);
            }
        } else {
            let householder = Options::new().algorithm(Algorithm::Householder).scaled_pfaffian(&a);
            check("pfaffian", expected, householder.unwrap(), 1e-8);
            // Calls that share nothing show what the machine itself gains from a second core.
            let at_once = || {
                std::thread::scope(|scope| {
                    scope.spawn(|| run(1));
                    run(1);
                })
            };
            let contenders = counts.len() + usize::from(counts.len() > 1);
            let times = in_turns(contenders, n as f64 / 130.0, |k| {
                counts.get(k).map_or_else(at_once, |&threads| run(threads))
            });
            for (k, times) in times.iter().enumerate() {
                match counts.get(k) {
                    Some(&threads) => row("threads", n, threads, "pfaffian", "seconds", times[0]),
                    None => row("threads", n, 1, "each of two calls at once", "seconds", times[0]),
                }
            }
        }
        if n == 2000 && counts.len() > 1 {
            beside_a_busy_process(n, counts[counts.len() - 1], &run);
        }
        for &cores in if is_huge { &[64][..] } else { &REPLAYED_CORES } {
            hand_over.iter().for_each(|costs| replay_on(&a, cores, costs));
        }
    }
}

/// Medians, since the best run is the one that the scheduler happened to favour.
fn beside_a_busy_process(n: usize, cores: usize, run: &dyn Fn(usize)) {
    let mut busy = Command::new(std::env::current_exe().unwrap());
    let mut busy = busy.arg("--spin").stdin(Stdio::piped()).spawn().unwrap();
    let counts = [1, cores];
    for (threads, times) in counts.into_iter().zip(in_turns(2, 6.0, |k| run(counts[k]))) {
        row("busy-core", n, threads, "pfaffian", "seconds", times[times.len() / 2]);
    }
    busy.wait().unwrap();
}

fn replay_on(a: &Array2<f64>, cores: usize, hand_over: &HandOver) {
    // Each block reads and writes the triangle that it leaves.
    let (n, traffic) = (a.nrows(), Arc::new(Mutex::new(0.0)));
    let counted = traffic.clone();
    let options = Options::new().progress(move |done, all| {
        *counted.lock().unwrap() += 8.0 * ((all - done) as f64).powi(2);
        ControlFlow::Continue(())
    });
    let (mut recordings, mut real) = (Vec::new(), Vec::new());
    for _ in 0..if n > 4000 { 3 } else { 5 } {
        let (actual, rounds) = tasks::record(cores, || options.scaled_pfaffian(a).unwrap());
        recordings.push(rounds);
        let begun = Instant::now();
        assert_eq!(Options::new().threads(1).scaled_pfaffian(a).unwrap(), actual);
        real.push(begun.elapsed().as_secs_f64());
    }
    let rounds = replay::typical(&recordings);
    let ([work, span], seconds) =
        (replay::work_and_span(&rounds), replay::replay(&rounds, hand_over));
    // What the division into tasks costs is no gain.
    let gain = work.min(replay::median(real)) / seconds;
    let bytes = *traffic.lock().unwrap() / recordings.len() as f64;
    row("replay", n, cores, "pfaffian", "gain", gain);
    row("replay", n, cores, "pfaffian", "critical path", span / work);
    row("replay", n, cores, "pfaffian", "bytes a second", bytes / seconds);
}
