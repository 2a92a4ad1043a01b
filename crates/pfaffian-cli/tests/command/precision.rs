use super::*;

/// The entries of a lattice of dimers, each from a cell to the next along both axes, with Kasteleyn's signs.
fn dimers(field: &str, cells: &[(i32, i32)]) -> String {
    let number = |cell| cells.binary_search(&cell).ok().map(|k| k + 1);
    let mut lines = Vec::new();
    for (own, &(x, y)) in (1..).zip(cells) {
        lines.extend(number((x + 1, y)).map(|other| format!("{other} {own} -1\n")));
        lines
            .extend(number((x, y + 1)).map(|other| format!("{other} {own} {}\n", 2 * (x & 1) - 1)));
    }
    let (n, count) = (cells.len(), lines.len());
    format!("%%MatrixMarket matrix coordinate {field} skew-symmetric\n{n} {n} {count}\n")
        + &lines.concat()
}

fn aztec_diamond(field: &str, order: i32) -> String {
    let square = (-order..order).flat_map(|x| (-order..order).map(move |y| (x, y)));
    let is_inside = |&(x, y): &(i32, i32)| (2 * x + 1).abs() + (2 * y + 1).abs() <= 2 * order;
    dimers(field, &square.filter(is_inside).collect::<Vec<_>>())
}

#[test]
fn an_aztec_diamond_from_a_matrix_market_file() {
    let result = json("--float -", aztec_diamond("real", 100));
    assert!((result["ln_abs"].as_f64().unwrap() - 5050.0 * 2f64.ln()).abs() < 1e-6, "{result}");

    let tilings = (pfaffian::BigInt::from(1) << 820u32).to_string();
    assert_eq!(answer("-", aztec_diamond("integer", 40)).trim_start_matches('-'), tilings);
    for flags in ["", "--float"] {
        let digits = answer(&format!("--precision 400 {flags} -"), aztec_diamond("real", 40));
        assert_eq!(digits.replace(['-', '.'], "")[..100], tilings[..100]);
    }
}

#[test]
fn the_digits_that_the_bits_hold() {
    assert_eq!(answer("--precision 200 plain.txt", ""), "8");
    assert_eq!(answer("det --precision 100 -", "1/3 0\n0 2"), format!("0.{}7", "6".repeat(29)));
    // A decimal is the nearest double, unless it is taken exactly.
    assert_eq!(answer("--precision 80 -", upper("0.1")), "0.100000000000000005551115");
    assert_eq!(answer("--precision 80 --exact -", upper("0.1")), "0.1");
    assert_eq!(json("--precision 80 -", upper("1.5i"))["value"], "0+1.5i");
}

#[test]
fn a_precision_that_cannot_be_used() {
    assert_fails("--precision 16385 plain.txt", "", 2, "53..=16384");
    assert_fails("inverse --precision 128 plain.txt", "", 2, "only for the Pfaffian and for det");
    assert_fails("--precision 128 --mod 7 plain.txt", "", 2, "cannot be used with");
    assert_fails("--precision 128 symbolic.txt", "", 1, "has variables");
}
