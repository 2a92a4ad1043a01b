use rand::prelude::*;

use super::*;

/// The numbers below `n` in random order, and the sign of that order.
fn shuffled(n: usize) -> (Vec<usize>, f64) {
    let rng = &mut SmallRng::seed_from_u64(n as u64);
    let (mut sites, mut sign): (Vec<_>, _) = ((0..n).collect(), 1.0);
    for k in 1..n {
        let other = rng.random_range(0..=k);
        sites.swap(k, other);
        sign *= if other == k { 1.0 } else { -1.0 };
    }
    (sites, sign)
}

/// Its two perfect matchings give 2^(n/2) − 1.
fn dimerised(field: &str, sites: &[usize]) -> String {
    ring(field, sites, |k| if k % 2 == 0 { 2.0 } else { 1.0 })
}

#[test]
fn a_ring_too_large_to_be_dense() {
    for n in [100_000, 100_002] {
        let (sites, sign) = shuffled(n);
        let file = dimerised("real", &sites);
        let result = json("-", &file);
        assert_eq!(result["sign"].as_f64(), Some(sign));
        assert_close(result["ln_abs"].as_f64().unwrap(), (n / 2) as f64 * 2f64.ln());
    }
}

#[test]
fn integers_are_exact_while_that_is_in_reach() {
    let (sites, sign) = shuffled(120);
    assert_eq!(
        answer("-", dimerised("integer", &sites)),
        (sign as i64 * ((1 << 60) - 1)).to_string()
    );

    let (sites, sign) = shuffled(2002);
    let expected = ((pfaffian::BigInt::from(1) << 1001u32) - 1u8) * sign as i64;
    assert_eq!(answer("-", dimerised("integer", &sites)), expected.to_string());

    let file = dimerised("integer", &shuffled(32_770).0);
    let outcome = run("-", &file);
    assert!(outcome.stderr.contains("floating point; --exact"), "{outcome:?}");
    assert_eq!(outcome.stdout.trim_end(), answer("--float -", &file));
}

/// A cyclic shift of even length, times 2 in one row: its determinant is −2.
fn shift(field: &str, n: usize) -> String {
    ring(field, &shuffled(n).0, |k| if k == 0 { 2.0 } else { 1.0 })
        .replace("skew-symmetric", "general")
}

#[test]
fn a_determinant_stays_sparse() {
    for arguments in ["det -", "det --algorithm lu -"] {
        let result = json(arguments, shift("real", 100_000));
        assert_eq!(
            (result["value"].as_str(), result["algorithm"].as_str()),
            (Some("-2"), Some("lu"))
        );
    }
    assert_eq!(answer("det -", shift("integer", 600)), "-2");
    let outcome = run("det -", shift("integer", 100_000));
    assert!(outcome.stdout == "-2\n" && outcome.stderr.contains("not exact"), "{outcome:?}");
    assert_eq!(answer("det --exact -", shift("integer", 100_000)), "-2");
}

#[test]
fn exact_entries_are_not_changed_in_silence() {
    let file = |entries: &str| {
        format!("%%MatrixMarket matrix coordinate integer general\n40000 40000 2\n{entries}\n")
    };
    assert_fails("-", file("1 2 10000000000\n2 1 -10000000001"), 1, "not skew-symmetric");
    let outcome = run("-", file("1 2 9007199254740993\n2 1 -9007199254740993"));
    assert!(outcome.stderr.contains("long integers are rounded"), "{outcome:?}");
    assert!(!run("-", file("1 2 9\n2 1 -9")).stderr.contains("rounded"));
}

#[test]
fn what_needs_the_full_matrix_is_refused_at_once() {
    let file = "%%MatrixMarket matrix coordinate real skew-symmetric\n3000000 3000000 1\n2 1 1\n";
    assert_eq!(answer("-", file), "0");
    assert_eq!(answer("det -", file), "0");
    assert_eq!(answer("--exact -", file), "0");
    for arguments in
        ["inverse -", "--mod 7 -", "--algorithm householder -", "det --algorithm berkowitz -"]
    {
        assert_fails(arguments, file, 1, "the full 3000000×3000000 matrix");
    }
}

#[test]
fn an_entry_without_its_mirror_is_placed() {
    let file = "%%MatrixMarket matrix coordinate real general\n1000 1000 3\n1 2 1\n2 1 -1\n9 5 1\n";
    assert_fails("-", file, 1, "line 5, column 5: the matrix is not skew-symmetric");
}
