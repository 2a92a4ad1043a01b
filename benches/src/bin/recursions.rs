//! The four float algorithms on input where the recursions stay accurate.
//!
//! With `--save=FOLDER` it writes each matrix as raw doubles, for `python/listing.py`.

use pfaffian::{Algorithm, Options};
use pfaffian_benches::{
    check, in_turns, inputs, quick, row, save_folder, selected, thread_counts, time,
};

fn main() -> std::io::Result<()> {
    let folder = save_folder();
    for n in [10, 100, 500, 1000, 2000]
        .into_iter()
        .filter(|&n| selected("recursion", n) && !(quick() && n > 500))
    {
        let (a, expected) = inputs::well_behaved::<f64>(1, n);
        if let Some(folder) = &folder {
            let numbers = a.iter().copied().chain([expected.saturating_value()]);
            std::fs::write(
                folder.join(format!("recursion-{n}.f64")),
                numbers.flat_map(f64::to_ne_bytes).collect::<Vec<u8>>(),
            )?;
        }
        for (algorithm, largest) in [
            (Algorithm::FaddeevLeverrier, 1000),
            (Algorithm::PreparataSarwate, 2000),
            (Algorithm::Householder, 2000),
            (Algorithm::ParlettReid, 2000),
        ] {
            let counts = if n == 500 { thread_counts() } else { vec![1] };
            let options = |threads| Options::new().algorithm(algorithm).threads(threads);
            let run = |k: usize| {
                let actual = options(counts[k]).scaled_pfaffian(&a).unwrap();
                check(algorithm.name(), actual, expected, 1e-10);
            };
            let times = match n {
                _ if n > largest => Vec::new(),
                500 => in_turns(counts.len(), 8.0, run).iter().map(|times| times[0]).collect(),
                _ => vec![time(|| run(0)).0],
            };
            for (&threads, seconds) in counts.iter().zip(times) {
                row("recursion", n, threads, algorithm.name(), "seconds", seconds);
            }
        }
    }
    Ok(())
}
