//! Proved Pfaffians against the condition number, beside the plain and the exact ones.
//!
//! With `--save=FOLDER` it writes a matrix as raw doubles, for `python/arb.py`.

use pfaffian::{Options, Scaled};
use pfaffian_benches::{check, in_turns, inputs, quick, row, save_folder, selected, time};

const TOLERANCE: f64 = 1e-9;
/// The size at which exact arithmetic and Arb are timed too.
const SMALL: usize = 400;

fn main() -> std::io::Result<()> {
    let options = Options::new().threads(1);
    for n in [SMALL, 1000].into_iter().filter(|&n| selected("certified", n)) {
        for digits in (0..=16).step_by(2).filter(|&digits| digits <= 4 || !quick()) {
            let value = |k: usize| 0.1f64.powf((digits * k) as f64 / (n / 2 - 1) as f64);
            let (a, planted) = inputs::planted(1, &(0..n / 2).map(value).collect::<Vec<_>>());
            let (work, mut values) = (format!("certified-1e{digits}"), [Scaled::default(); 2]);
            let times = in_turns(2, 1.0, |k| {
                values[k] = match k {
                    0 => options.certified_pfaffian(&a, TOLERANCE).unwrap().scaled_pfaffian(),
                    _ => options.scaled_pfaffian(&a).unwrap(),
                };
            });
            row(&work, n, 1, "pfaffian", "seconds", times[0][0]);
            row(&work, n, 1, "plain", "seconds", times[1][0]);
            // Rounding the entries has moved the Pfaffian, and by far more at a high condition number.
            if digits <= 12 {
                check(&work, values[0], planted, TOLERANCE + 1e-14 * 10f64.powi(digits as i32));
            }
            if n == SMALL && digits % 12 == 4 {
                let (seconds, exact) = time(|| options.exact_pfaffian(&a).unwrap());
                check(&work, values[0], exact, TOLERANCE);
                row(&work, n, 1, "exact", "seconds", seconds);
            }
            if let Some(folder) = save_folder().filter(|_| n == SMALL && digits == 4) {
                let numbers = a.iter().copied().chain([values[0].ln_abs()]);
                let bytes: Vec<u8> = numbers.flat_map(f64::to_ne_bytes).collect();
                std::fs::write(folder.join(format!("{work}.f64")), bytes)?;
            }
        }
    }
    Ok(())
}
