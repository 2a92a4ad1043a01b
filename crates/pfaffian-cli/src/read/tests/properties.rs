//! Random matrices, written in random ways, come back bit for bit; damaged files never panic.

use super::*;
use rand::prelude::*;

type Writer = fn(&mut SmallRng, &[f64], usize) -> Vec<u8>;

fn pick<'a>(rng: &mut SmallRng, choices: &[&'a str]) -> &'a str {
    choices.choose(rng).unwrap()
}

fn spell(rng: &mut SmallRng, value: f64) -> String {
    match rng.random_range(0..4) {
        0 => format!("{value:?}"),
        1 => format!("{value:+.17E}"),
        2 => format!("{value:e}").replace('e', "D"),
        _ => format!("{value:e}").replace('-', "−"),
    }
}

fn spell_rows(rng: &mut SmallRng, values: &[f64], n: usize, separator: &str) -> Vec<String> {
    let mut spell_row = |row: &[f64]| row.iter().map(|&x| spell(rng, x)).collect::<Vec<_>>();
    values.chunks(n).map(|row| spell_row(row).join(separator)).collect()
}

fn encode(rng: &mut SmallRng, text: &str) -> Vec<u8> {
    let text = text.replace('\n', pick(rng, &["\n", "\r\n", "\r", "\n\n"]));
    match rng.random_range(0..8) {
        0 => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        1 => format!("\u{feff}{text}").into(),
        2 => gzip(text),
        _ => text.into(),
    }
}

fn table(rng: &mut SmallRng, values: &[f64], n: usize) -> Vec<u8> {
    let separator = pick(rng, &[" ", "  ", "\t", ",", ", ", ";"]);
    let mut rows = spell_rows(rng, values, n, separator);
    if separator == ";" && rng.random() {
        rows = rows.iter().map(|row| row.replace('.', ",")).collect();
    }
    let prefix = pick(rng, &["", "s", "γ_"]);
    let labels: Vec<_> = (0..n).map(|k| format!("{prefix}{k}")).collect();
    let (has_header, has_index): (bool, bool) = rng.random();
    if has_index {
        rows = labels
            .iter()
            .zip(rows)
            .map(|(label, row)| format!("{label}{separator}{row}"))
            .collect();
    }
    if has_header {
        let corner = if has_index {
            format!("{}{separator}", pick(rng, &["", "name"]))
        } else {
            String::new()
        };
        rows.insert(0, corner + &labels.join(separator));
    }
    let title = pick(rng, &["", "# 1 2\n", "Couplings at T = 0.5, in meV\n"]);
    encode(rng, &format!("{title}{}", rows.join("\n")))
}

fn brackets(rng: &mut SmallRng, values: &[f64], n: usize) -> Vec<u8> {
    let forms = [
        ("[[", " ", "]\n [", "]]"),
        ("array([[", ",\n ", "], [", "]])"),
        ("{\"a\": [[", ",", "],[", "]]}"),
        ("A = [", " ", ";", "];"),
        ("[", ", ", "\n", "]"),
        ("{{", ", ", "},\n{", "}}"),
    ];
    let (start, separator, between, end) = forms.choose(rng).unwrap();
    let text = format!("{start}{}{end}", spell_rows(rng, values, n, separator).join(between));
    encode(rng, &text)
}

/// Writes x as a polynomial in y that is x where y is 100.
fn formulas(rng: &mut SmallRng, values: &[f64], n: usize) -> Vec<u8> {
    let mut cells = values.iter().map(|&value| {
        let form = pick(rng, &["# + (y - 100)*x", "-(-1*#)*(y - 99)^3", "(2/2)*y**0*#", "(#, 0)"]);
        form.replace('#', &spell(rng, value))
    });
    let rows: Vec<_> =
        (0..n).map(|_| cells.by_ref().take(n).collect::<Vec<_>>().join(" ")).collect();
    rows.join("\n").into()
}

fn market(rng: &mut SmallRng, values: &[f64], n: usize) -> Vec<u8> {
    let mut order: Vec<_> = (0..n * n).map(|k| (k % n, k / n)).collect();
    let is_array = rng.random();
    let mut text = match is_array {
        true => format!("%%MatrixMarket matrix array real general\n{n} {n}\n"),
        false => format!("%%MatrixMarket matrix coordinate real general\n{n} {n} {}\n", n * n),
    };
    if !is_array {
        order.shuffle(rng);
    }
    for (row, column) in order {
        let position =
            if is_array { String::new() } else { format!("{} {} ", row + 1, column + 1) };
        text += &format!("{position}{}\n", spell(rng, values[row * n + column]));
    }
    encode(rng, &text)
}

fn npy(rng: &mut SmallRng, values: &[f64], n: usize) -> Vec<u8> {
    let fortran = rng.random();
    let stored: Vec<_> =
        (0..n * n).map(|k| values[if fortran { k % n * n + k / n } else { k }]).collect();
    let code = pick(rng, &["<f8", ">f8"]);
    npy::file(code, fortran, &format!("({n}, {n})"), &npy::doubles(&stored))
}

fn npz(rng: &mut SmallRng, values: &[f64], n: usize) -> Vec<u8> {
    npz::archive(&[("a", npy(rng, values, n))])
}

fn mat(rng: &mut SmallRng, values: &[f64], n: usize) -> Vec<u8> {
    let writer = mat::Writer { big_endian: rng.random(), compresses: rng.random() };
    let stored: Vec<_> = (0..n * n).map(|k| values[k % n * n + k / n]).collect();
    writer.file(&[writer.variable("a", mat::DOUBLE, &[n as i32; 2], &[writer.doubles(&stored)])])
}

fn octave(rng: &mut SmallRng, values: &[f64], n: usize) -> Vec<u8> {
    let rows = spell_rows(rng, values, n, " ").join("\n");
    encode(rng, &format!("# name: a\n# type: matrix\n# rows: {n}\n# columns: {n}\n{rows}"))
}

fn check(write: Writer, seed: u64) {
    let rng = &mut SmallRng::seed_from_u64(seed);
    for round in 0..200 {
        // A table's first hundred lines take another path than the rest.
        let n = if round % 50 == 0 { rng.random_range(98..104) } else { rng.random_range(2..7) };
        let mut value = |_| rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-30..30));
        let values: Vec<f64> = (0..n * n).map(&mut value).collect();
        let bytes = write(rng, &values, n);
        assert_reads(&bytes, &values);
        for _ in 0..if n < 10 { 20 } else { 0 } {
            let mut damaged = bytes.clone();
            let (start, length) = (rng.random_range(0..bytes.len()), rng.random_range(0..3));
            let junk = pick(
                rng,
                &["", "[", "]", "}", "(", "\"", "\n", ",", ";", " ", "-", "é", "\\", "9999999999"],
            );
            damaged.splice(start..(start + length).min(bytes.len()), junk.bytes());
            // Reading checks that whatever is accepted is sound.
            if let Err(fault) =
                try_read(damaged, Settings { exact: rng.random(), ..Settings::default() })
            {
                assert!(fault.message.len() < 400, "{fault}");
            }
        }
    }
}

#[test]
fn tables() {
    check(table, 1);
}

#[test]
fn bracketed_forms() {
    check(brackets, 2);
}

#[test]
fn polynomial_entries() {
    check(formulas, 3);
}

#[test]
fn matrix_market() {
    check(market, 4);
}

#[test]
fn numpy_files() {
    check(npy, 5);
}

#[test]
fn files_of_named_variables() {
    check(npz, 6);
    check(mat, 7);
    check(octave, 8);
}
