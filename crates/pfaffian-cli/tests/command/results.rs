use rand::prelude::*;
use serde_json::json;

use super::*;

const PRIMES: &str = "2 3 5 7 11 13 17 19 23 29 31 37 41 43 47";

#[test]
fn exact_pfaffians() {
    for (arguments, input, expected) in [
        ("-", upper("0 1 0 0 1 0"), "-1"),
        ("-", upper("1 2 3"), "0"),
        ("-", "[]".into(), "1"),
        ("-", upper(PRIMES), "5372"),
        ("-", blocks(&["3/7", "-14/9"]), "-2/3"),
        ("-", blocks(&["9007199254740993", "10^20"]), "900719925474099300000000000000000000"),
        ("--exact -", blocks(&["0.1", "3e-1"]), "3/100"),
        ("--mod 2 -", upper(PRIMES), "0"),
        ("--mod 3 -", upper(PRIMES), "2"),
        ("- --mod 5", upper(PRIMES), "2"),
        ("--mod 6 -", upper(PRIMES), "2"),
        ("--mod 7 -", blocks(&["1/2", "-1.0"]), "3"),
        ("--mod 7 --exact -", blocks(&["0.5"]), "4"),
        ("--mod 100000000000000000000000 -", blocks(&["-1"]), "99999999999999999999999"),
    ] {
        assert_eq!(answer(arguments, &input), expected, "{arguments}\n{input}");
    }
}

#[test]
fn binary_floats_are_taken_at_their_exact_value() {
    let mut file = std::fs::read(format!("{SAMPLES}/batch.npy")).unwrap();
    let first = file.len() - 3 * 16 * 8;
    file[first + 8..][..8].copy_from_slice(&0.1_f64.to_le_bytes());
    file[first + 32..][..8].copy_from_slice(&(-0.1_f64).to_le_bytes());
    // 0.1 is 3602879701896397 / 2⁵⁵, and the other block holds 3.
    assert_eq!(answer("--exact -", file), "10808639105689191/36028797018963968\n0\n8");
}

#[test]
fn floats_at_any_magnitude() {
    assert_eq!(answer("--float -", blocks(&["1/2", "3"])), "1.5");
    assert_eq!(answer("complex.txt", ""), "-4+20i");
    assert_eq!(answer("-", blocks(&["i", "2*i"])), "-2+0i");
    for (entry, exponent) in [("100.0", 400), ("0.01", -400)] {
        let text = answer("-", blocks(&[entry; 200]));
        let (mantissa, printed) = text.split_once('e').unwrap();
        let scale = 10f64.powi(printed.parse::<i32>().unwrap() - exponent);
        assert_close(mantissa.parse::<f64>().unwrap() * scale, 1.0);
    }
    assert_close(
        answer("-", blocks(&["1e200", "1e200", "1e-200", "1e-200"])).parse().unwrap(),
        1.0,
    );
}

#[test]
fn every_algorithm_and_backend_is_reached() {
    let openblas = cfg!(feature = "openblas").then_some("openblas");
    for algorithm in ["faddeev-leverrier", "preparata-sarwate", "parlett-reid", "householder"] {
        for backend in ["naive", "blocked", "faer"].into_iter().chain(openblas) {
            let flags =
                format!("--float --algorithm {algorithm} --backend {backend} --threads 2 -");
            let result = json(&flags, upper(PRIMES));
            assert_eq!(result["algorithm"], algorithm);
            assert_close(result["value"].as_str().unwrap().parse().unwrap(), 5372.0);
        }
    }
    for algorithm in
        ["faddeev-leverrier", "preparata-sarwate", "multimodular", "division-free", "laplace"]
    {
        let result = json(&format!("--algorithm {algorithm} -"), upper(PRIMES));
        assert_eq!((&result["value"], &result["algorithm"]), (&json!("5372"), &json!(algorithm)));
    }
}

/// A polynomial's terms with their signs, each with its factors sorted.
fn terms(polynomial: &str) -> Vec<String> {
    let sorted = |term: &str| {
        let mut factors: Vec<_> = term.trim_start_matches('-').split('*').collect();
        factors.sort_unstable();
        format!("{}{}", if term.starts_with('-') { "-" } else { "" }, factors.join("*"))
    };
    let mut terms: Vec<_> = polynomial.replace(" - ", " + -").split(" + ").map(sorted).collect();
    terms.sort();
    terms
}

#[test]
fn polynomials() {
    for (arguments, input, expected) in [
        ("symbolic.txt", String::new(), "m^2 + D^2 - V^2"),
        ("-", "0, 2*x^2 - y\ny - 2*x^2, 0".into(), "2*x^2 - y"),
        ("-", blocks(&["x/3", "0.1"]), "1/30*x"),
        ("-", blocks(&["x", "2i"]), "2*I*x"),
        ("-", upper("a b c d e f"), "a*f - b*e + c*d"),
        ("--mod 3 -", upper("a b 3*c d e 4*f"), "a*f + 2*b*e"),
        ("det -", "a b\nc d".into(), "a*d - b*c"),
        ("det -", "i j\nk l".into(), "i*l - j*k"),
        ("det --exact -", "[[i, 2*I], [I, 1]]".into(), "-2*I^2 + i"),
        ("det -", "1 2\n3 x".into(), "x - 6"),
    ] {
        assert_eq!(terms(&answer(arguments, input)), terms(expected));
    }
    assert_eq!(terms(&answer("-", skew(8, |i, j| format!("a{i}{j}")))).len(), 105);
}

#[test]
fn other_quantities_in_each_kind_of_number() {
    let singular = "1 2 3\n4 5 6\n7 8 9";
    for (command, input, expected) in [
        ("det", "1 2\n3 4", "-2"),
        ("charpoly", "1 2\n3 4", "1 -5 -2"),
        ("adjugate", singular, "-3 6 -3\n6 -12 6\n-3 6 -3"),
        ("inverse", "2 1\n7 4", "4 -1\n-7 2"),
        ("pf-polynomial", &blocks(&["2", "3"]), "1 5 6"),
        ("pf-adjugate", &upper("1 2 3 4 5 6"), "0 -6 5 -4\n6 0 -3 2\n-5 3 0 -1\n4 -2 1 0"),
    ] {
        assert_eq!(answer(&format!("{command} -"), input), expected);
        let numbers = |text: &str| -> Vec<f64> {
            text.split_whitespace().map(|x| x.parse().unwrap()).collect()
        };
        let floats = numbers(&answer(&format!("--float {command} -"), input));
        let residues = numbers(&answer(&format!("{command} --mod 11 -"), input));
        assert_eq!(
            residues,
            numbers(expected).iter().map(|x| x.rem_euclid(11.0)).collect::<Vec<_>>()
        );
        assert_eq!(floats.len(), residues.len());
        assert!(
            floats.iter().zip(numbers(expected)).all(|(x, y)| (x - y).abs() < 1e-12),
            "{floats:?}"
        );
    }
    assert_eq!(answer("inverse -", "1 2\n3 4"), "-2 1\n3/2 -1/2");
    assert_eq!(answer("inverse -", "2 x\n0 1"), "1/2 -1/2*x\n0 1");
}

#[test]
fn batches_print_a_line_for_each_matrix() {
    assert_eq!(answer("batch.npy", ""), "6\n0\n8");
    let batch = "[[[1, 2], [3, 4]], [[0, 1], [1, 0]]]";
    assert_eq!(answer("det -", batch), "-2\n-1");
    assert_eq!(answer("adjugate -", batch), "[[4, -2], [-3, 1]]\n[[0, -1], [-1, 0]]");
    assert_eq!(answer("--json charpoly -", batch).lines().count(), 2);
}

#[test]
fn json_keys() {
    for flags in ["-", "--float -"] {
        let result = json(flags, blocks(&["2", "-3", "4"]));
        assert_eq!(
            [&result["value"], &result["sign"], &result["n"]],
            [&json!("-24"), &json!(-1), &json!(6)]
        );
        assert_close(result["ln_abs"].as_f64().unwrap(), 24f64.ln());
        assert_ne!(result["algorithm"].as_str().unwrap(), "auto");
        let zero = json(flags, blocks(&["0"]));
        assert_eq!((&zero["sign"], zero.get("ln_abs")), (&json!(0), Some(&json!(null))));
    }
    assert_close(
        json("-", blocks(&["10^400", "1/3"]))["ln_abs"].as_f64().unwrap(),
        400.0 * 10f64.ln() - 3f64.ln(),
    );
    let complex = json("-", blocks(&["5i"]));
    assert_eq!((&complex["phase"], complex.get("sign")), (&json!([0.0, 1.0]), None));
    assert_eq!(json("charpoly -", "1 2\n3 4")["value"], json!(["1", "-5", "-2"]));
}

/// The adjugate of a 2×2 matrix only moves and negates its entries, so twice gives the matrix.
#[test]
fn printed_matrices_read_back_without_loss() {
    for matrix in [
        "1/3 -12345678901234567890123\n0 7/2",
        "x^2-1/3*y -x\n2*y+1 Δ",
        "1*mass 0\n0 1",
        "a b\nc 1",
    ] {
        let twice = answer("adjugate -", answer("adjugate -", matrix));
        assert_eq!(twice, matrix);
        assert_eq!(answer("adjugate -", answer("--json adjugate -", matrix)), matrix);
    }
    let rng = &mut SmallRng::seed_from_u64(1);
    for _ in 0..20 {
        let mut value = || rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-300..300));
        let (real, complex) = (format!("{:e}", value()), format!("{:e}{:+e}i", value(), value()));
        for entry in [real, complex] {
            let matrix = format!("0 {entry}\n0 0");
            let printed = answer("--trust upper -", matrix);
            assert_eq!(answer("--trust upper -", format!("0 {printed}\n0 0")), printed);
            assert!(entry.ends_with('i') || printed.parse::<f64>() == entry.parse());
        }
    }
    let huge = answer("adjugate -", "1e200 0 0\n0 1e200 0\n0 0 1");
    assert_fails("det -", &huge, 1, "--exact");
    assert_close(json("det --exact -", &huge)["ln_abs"].as_f64().unwrap(), 800.0 * 10f64.ln());
}
