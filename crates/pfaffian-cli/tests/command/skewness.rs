//! Matrices that are skew but for rounding.

use rand::prelude::*;

use super::*;

fn npy(code: &str, n: usize, numbers: impl Iterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': '{code}', 'fortran_order': False, 'shape': ({n}, {n}), }}\n");
    let opening = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()];
    opening.concat().into_iter().chain(numbers).collect()
}

/// By the method of Box and Muller.
fn gaussian(rng: &mut SmallRng) -> f64 {
    let (radius, turn): (f64, f64) = rng.random();
    (-2.0 * (1.0 - radius).ln()).sqrt() * (std::f64::consts::TAU * turn).cos()
}

/// pf(A⁻¹)·pf(A) = 1 where 4 divides n.
#[test]
fn the_printed_inverse_of_a_gaussian_matrix_has_a_pfaffian() {
    let n = 200;
    for seed in 0..100 {
        let (rng, mut a) = (&mut SmallRng::seed_from_u64(seed), vec![0.0; n * n]);
        for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
            a[i * n + j] = gaussian(rng);
            a[j * n + i] = -a[i * n + j];
        }
        let file = npy("<f8", n, a.iter().flat_map(|entry| entry.to_le_bytes()));
        let pfaffians = [answer("-", &file), answer("-", answer("inverse -", &file))];
        let product: f64 = pfaffians.iter().map(|text| text.parse::<f64>().unwrap()).product();
        assert!((product - 1.0).abs() < 1e-9, "seed {seed}: {product}");
    }
}

#[test]
fn a_miss_just_over_the_bound_has_figures_that_differ_and_a_flag() {
    let table = "0 1.0\n-0.9999999850 0";
    assert_fails(
        "-",
        table,
        1,
        "a miss of 1.50e-8 times the largest entry where 1.49e-8 is allowed",
    );
    assert_fails("-", table, 1, "accept that with --skew-tolerance 1e-7");
    assert_eq!(answer("--skew-tolerance 1e-7 -", table), "1");
    for table in [table, "0 1.0\n0 0", "0 1\n0 0"] {
        let message = run("-", table).stderr;
        assert!(message.contains(" --") && !message.contains("Options"), "{message}");
    }
}

#[test]
fn the_skew_part_is_taken_at_the_precision_of_the_file() {
    assert_close(answer("-", "0 1.0\n-1.000000002 0").parse().unwrap(), 1.000000001);
    let single =
        |lower: f32| npy("<f4", 2, [0.0, 1.0, lower, 0.0].into_iter().flat_map(f32::to_le_bytes));
    let miss = 2f32.powi(-12);
    assert_close(answer("-", single(-1.0 - miss)).parse().unwrap(), 1.0 + f64::from(miss) / 2.0);
    assert_fails("-", single(-1.0 - 2.0 * miss), 1, "--skew-tolerance 1e-3");
    assert_fails("--skew-tolerance 1e-4 -", single(-1.0 - miss), 1, "not skew-symmetric");
}
