//! Runs the transcripts in docs/command.md, and the first command of the README.
#![cfg(unix)]

use std::path::Path;

use super::*;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

#[test]
fn the_first_command_prints_what_the_readme_says() {
    let readme = page("README.md");
    let line =
        readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let (arguments, comment) = line.split_once("# prints ").unwrap();
    let mut command = Command::new(COMMAND);
    let output = command.args(arguments.split_whitespace()).current_dir(ROOT).output().unwrap();
    assert_eq!(
        str::from_utf8(&output.stdout).unwrap().strip_suffix('\n'),
        comment.split(';').next()
    );
}

#[test]
fn examples_print_what_the_manual_shows() {
    let manual = page("docs/command.md");
    let directory = Path::new(COMMAND).parent().unwrap().display();
    let path = format!("{directory}:{}", std::env::var("PATH").unwrap());
    let transcripts =
        manual.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let examples: Vec<_> =
        transcripts.flat_map(|transcript| transcript.split("\n$ ").skip(1)).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (line, expected) = example.split_once('\n').unwrap();
        let outcome = finish(feed(Command::new("sh").args(["-c", line]).env("PATH", &path), ""));
        assert_eq!((outcome.stdout + &outcome.stderr).trim_end(), expected.trim_end(), "{line}");
    }
}
