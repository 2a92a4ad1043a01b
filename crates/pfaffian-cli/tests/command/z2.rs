//! `pfaffian z2`, on files with the Dirac model, whose index follows from the signs of its mass.

use super::*;

/// H = Σ sin kₐ·sₐσˣ + (mass + Σ cos kₐ)·σᶻ + field·sᶻ, with the spins alternating.
fn dirac(axes: usize, mass: f64, field: f64) -> String {
    let mut text = format!("a Dirac model\n4\n{}\n1{}\n", 2 * axes + 1, " 2".repeat(2 * axes));
    let steps = (0..axes).flat_map(|axis| [(axis, -1), (axis, 1)]);
    for (axis, step) in [(0, 0)].into_iter().chain(steps) {
        let [x, y, z] = [0, 1, 2].map(|i| if i == axis { step } else { 0 });
        for (i, j) in (0..16).map(|k| (k % 4, k / 4)) {
            let (spin, orbital) = ([1.0, -1.0][i % 2], [1.0, -1.0][i / 2]);
            // Twice the hopping, for the degeneracy of 2. That of sin k is ∓i.
            let (re, im) = match (step, i ^ j, axis) {
                (0, 0, _) => (mass * orbital + field * spin, 0.0),
                (_, 0, _) => (orbital, 0.0),
                (_, 3, 0) => (0.0, -f64::from(step)),
                (_, 3, 1) => (-f64::from(step) * spin, 0.0),
                (_, 2, 2) => (0.0, -f64::from(step) * spin),
                _ => (0.0, 0.0),
            };
            text += &format!("{x} {y} {z} {} {} {re:.6} {im:.6}\n", i + 1, j + 1);
        }
    }
    text
}

#[test]
fn the_index_goes_to_standard_output_and_the_gap_to_standard_error() {
    for (axes, mass, flags, expected) in [
        (2, 1.5, "", "1"),
        (2, 2.5, "--threads 1", "0"),
        (3, -2.5, "", "1;(000)"),
        (3, 2.5, "--gap-check planes", "1;(111)"),
        (3, 0.5, "--threads 2", "0;(111)"),
    ] {
        let outcome = run(&format!("z2 - --occupied 2 {flags}"), dirac(axes, mass, 0.0));
        assert_eq!((outcome.status, outcome.stdout.trim_end()), (Some(0), expected), "{outcome:?}");
        assert!(
            outcome.stderr.contains(" is 1.00, at k") && outcome.stderr.lines().count() == 1,
            "{outcome:?}"
        );
    }
}

#[test]
fn a_rough_model_is_symmetrised_with_a_note_or_a_warning() {
    for (mass, gap, is_warned) in [(1.5, 1.0, false), (1.995, 0.01, true)] {
        let outcome = run("z2 --json - --occupied 2", dirac(2, mass, 0.01));
        assert!(outcome.stderr.contains("misses time reversal by 0.0200"), "{outcome:?}");
        assert_eq!(outcome.stderr.contains("warning"), is_warned, "{outcome:?}");
        let found: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert!(
            found["value"] == "1"
                && found["strong"] == 1
                && found["weak"].is_null()
                && found["n"] == 4
        );
        assert_close(found["miss"].as_f64().unwrap(), 0.02);
        assert!((found["gap"].as_f64().unwrap() / gap - 1.0).abs() < 1e-3, "{found}");
    }
}

#[test]
fn each_refusal_names_its_cause() {
    let (good, z2) = (dirac(2, 1.0, 0.0), "z2 - --occupied 2");
    assert_fails(z2, dirac(2, 1.0, 0.5), 1, "the model is magnetic");
    assert_fails(z2, "one orbital\n1\n1\n1\n0 0 0 1 1 1.0 0.0\n", 1, "the model has no spin");
    assert_fails(z2, dirac(2, 2.0, 0.0), 1, "the gap is closed");
    assert_fails(z2, dirac(1, 2.0, 0.0), 1, "needs two or three");
    assert_fails(z2, &good[..good.len() / 2], 1, "standard input, line ");
    assert_fails("z2 plain.txt --occupied 2", "", 1, "plain.txt, line 2: the number of orbitals");
    assert_fails("z2 absent --occupied 2", "", 1, "absent: ");
    assert_fails("z2 - --occupied 3", &good, 1, "Kramers");
    assert_fails("z2 -", &good, 2, "--occupied");
    assert_fails("--exact z2 - --occupied 2", &good, 2, "z2 takes only");
}
