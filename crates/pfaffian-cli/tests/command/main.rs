//! Runs the built command as a user does.

mod certify;
mod failures;
mod files;
mod majorana;
mod manual;
mod oversize;
mod precision;
mod results;
mod skewness;
mod sparse;
mod spellings;
mod z2;

use std::io::Write;
use std::process::{Child, Command, Stdio};

const COMMAND: &str = env!("CARGO_BIN_EXE_pfaffian");
const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/samples");

#[derive(Debug)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

/// Starts a command among the samples, and feeds it `input`.
fn feed(command: &mut Command, input: impl AsRef<[u8]>) -> Child {
    let mut child = command
        .current_dir(SAMPLES)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command may rightly stop before it has read everything.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child
}

fn finish(child: Child) -> Outcome {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

fn run(arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
    finish(feed(Command::new(COMMAND).args(arguments.split_whitespace()), input))
}

/// The output of a run that must succeed and say nothing else.
#[track_caller]
fn answer(arguments: &str, input: impl AsRef<[u8]>) -> String {
    let outcome = run(arguments, input);
    assert!(outcome.status == Some(0) && outcome.stderr.is_empty(), "{arguments}: {outcome:?}");
    outcome.stdout.strip_suffix('\n').unwrap().into()
}

#[track_caller]
fn json(arguments: &str, input: impl AsRef<[u8]>) -> serde_json::Value {
    serde_json::from_str(&answer(&format!("--json {arguments}"), input)).unwrap()
}

/// Checks a run that must end with `status` and print no result.
#[track_caller]
fn assert_fails(arguments: &str, input: impl AsRef<[u8]>, status: i32, message: &str) {
    let outcome = run(arguments, input);
    let as_expected = outcome.status == Some(status) && outcome.stderr.contains(message);
    assert!(as_expected && outcome.stdout.is_empty(), "{arguments}: {outcome:?}");
}

#[track_caller]
fn assert_close(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-12 * expected.abs(), "{actual} is not {expected}");
}

/// The skew table whose entry above the diagonal in row i and column j is `upper(i, j)`.
fn skew(n: usize, mut upper: impl FnMut(usize, usize) -> String) -> String {
    let mut cells = vec![vec!["0".to_string(); n]; n];
    for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
        let entry = upper(i, j);
        cells[j][i] = entry.strip_prefix('-').map_or(format!("-{entry}"), String::from);
        cells[i][j] = entry;
    }
    cells.iter().map(|row| row.join(" ") + "\n").collect()
}

/// The skew table with this upper triangle, by rows.
fn upper(entries: &str) -> String {
    let n = (2 * entries.split(' ').count()).isqrt() + 1;
    let mut entries = entries.split(' ');
    skew(n, |_, _| entries.next().unwrap().into())
}

/// The block-diagonal skew table with these entries in its 2×2 blocks.
fn blocks(entries: &[&str]) -> String {
    skew(2 * entries.len(), |i, j| {
        if i % 2 == 0 && j == i + 1 { entries[i / 2] } else { "0" }.into()
    })
}

/// A sparse file of a ring whose k-th bond goes from `sites[k]` to the next site.
fn ring(field: &str, sites: &[usize], bond: impl Fn(usize) -> f64) -> String {
    let n = sites.len();
    let lines =
        (0..n).map(|k| format!("{} {} {}\n", sites[k] + 1, sites[(k + 1) % n] + 1, bond(k)));
    format!("%%MatrixMarket matrix coordinate {field} skew-symmetric\n{n} {n} {n}\n")
        + &lines.collect::<String>()
}
