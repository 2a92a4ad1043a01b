//! Proved results, the note on doubtful ones, and exact complex numbers.

use crate::{answer, assert_fails, blocks, json, run, skew, upper};

/// (1 + ε)·(1 − ε) − 1 = −ε².
const CANCELLING: &str = "1.0000000000000002 1 0 0 1 0.9999999999999998";

#[test]
fn a_proof_gives_the_value_that_cancellation_hides() {
    let proved = json("--certify -", upper(CANCELLING));
    let bound = proved["relative_error"].as_f64().unwrap();
    assert!(proved["sign"] == -1 && bound > 0.0 && bound <= 1e-9, "{proved}");
    let value: f64 = proved["value"].as_str().unwrap().parse().unwrap();
    assert!((f64::EPSILON.powi(2) / value + 1.0).abs() <= bound);
    assert!((proved["ln_abs"].as_f64().unwrap() - 2.0 * f64::EPSILON.ln()).abs() < 1e-9);

    let outcome = run("- --certify=1e-12", upper(CANCELLING));
    assert!((outcome.stdout.trim().parse::<f64>().unwrap() / value - 1.0).abs() < 2e-9);
    let stated = outcome.stderr.trim().rsplit_once("the relative error is at most ").unwrap().1;
    assert!(stated.parse::<f64>().unwrap() <= 1.02e-12, "{outcome:?}");
}

#[test]
fn every_kind_of_entry_has_a_bound() {
    let complex = json("--certify -", blocks(&["0.5i", "3.0"]));
    assert!(complex["value"] == "0+1.5i" && complex["phase"][1] == 1.0, "{complex}");
    assert!(complex["relative_error"].as_f64().unwrap() <= 1e-9);
    for exact in [upper("1 2 3 4 5 6"), upper("0.5 0.5 0 0 1 1"), blocks(&["2i"]), blocks(&["x"])] {
        assert_eq!(json("--certify -", exact)["relative_error"], 0.0);
    }
    assert_eq!(json("-", blocks(&["0.5"])).get("relative_error"), None);
    assert_fails("--certify=1e-15 -", blocks(&["1e300"]), 1, "cannot be met");
    assert_fails("--certify=1 -", "", 2, "below 1");
    assert_fails("--certify det -", "", 2, "only for the Pfaffian");
}

#[test]
fn a_doubtful_pfaffian_gets_a_note() {
    let schur = |n| skew(n, |i, j| format!("{:e}", (j - i) as f64 / (i + j + 2) as f64));
    let batch = "[[[0, 1.5], [-1.5, 0]], [[0, 2], [-2, 0]]]";
    for (input, is_doubtful) in [
        (upper(CANCELLING), true),
        (schur(24), true),
        (upper("0.5i 0.5i 0 0 1 1"), true),
        (schur(6), false),
        (batch.into(), false),
        // Neither grading nor an evident zero costs any digit.
        (upper("1e150 2e100 3e50 4e-50 5e-100 6e-150"), false),
        (upper("0.5 1 2"), false),
        (upper("0 0 0 0.5 1 2"), false),
    ] {
        let outcome = run("-", &input);
        assert!(outcome.status == Some(0) && !outcome.stdout.is_empty(), "{outcome:?}");
        assert_eq!(outcome.stderr.contains("--certify"), is_doubtful, "{input}");
    }
}

#[test]
fn gaussian_integers_and_fractions_stay_exact() {
    let (big, bigger) = ("123456789012345i", "1000000000000000000001i");
    assert_eq!(answer("-", blocks(&[big, big])), "-15241578753238669120562399025+0i");
    assert_eq!(answer("-", blocks(&[bigger, "1/2"])), "0+1000000000000000000001/2*I");
    assert_eq!(answer("det --exact -", "0.1+0.2i 0\n0 (0.5,-0.5)"), "3/20+1/20*I");
    assert_eq!(answer("det --float -", "1/4+i 0\n0 1"), "0.25+1i");
    assert_eq!(answer("--algorithm householder -", blocks(&["2i"])), "0+2i");

    let a = "1+2i 1/3\n-i 5";
    assert_eq!(answer("charpoly -", a), "1+0i -6-2i 5+31/3*I");
    assert_eq!(answer("adjugate -", a), "5+0i -1/3+0i\n0+1i 1+2i");
    assert_eq!(answer("inverse -", answer("inverse -", a)), "1+2i 1/3+0i\n0-1i 5+0i");
    assert_eq!(answer("pf-polynomial -", blocks(&["i", "1/2"])), "1+0i 1/2+1i 0+1/2*I");
    let adjugate = answer("pf-adjugate -", blocks(&["i", "1/2"]));
    assert!(adjugate.starts_with("0+0i -1/2+0i") && adjugate.ends_with("0+1i 0+0i"), "{adjugate}");
    assert_fails("inverse -", "1 i\ni -1", 1, "singular");
    assert_fails("-", "0 1+i\n-1+i 0", 1, "not skew");
}
