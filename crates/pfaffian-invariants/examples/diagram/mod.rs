//! What the examples share: flags, and a sweep on all cores that ends in a picture.

mod picture;

use std::collections::BTreeMap;
use std::io::Write;
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::str::FromStr;

use indicatif::{ProgressBar, ProgressStyle};
use pfaffian_invariants::ErrorKind;
use rayon::prelude::*;

pub(crate) type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub(crate) fn main(usage: &str, run: fn(Flags) -> Outcome<()>) -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.iter().any(|flag| flag == "--help" || flag == "-h") {
        println!("{usage}");
    } else if let Err(error) = Flags::parse(&arguments).and_then(run) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// The flags that have not been taken yet, with their values.
pub(crate) struct Flags(BTreeMap<String, String>);

impl Flags {
    fn parse(arguments: &[String]) -> Outcome<Self> {
        let pair = |pair: &[String]| match pair {
            [flag, value] => Ok((flag.clone(), value.clone())),
            _ => Err(format!("{} needs a value", pair[0]).into()),
        };
        arguments.chunks(2).map(pair).collect::<Outcome<_>>().map(Self)
    }

    pub(crate) fn take<T: FromStr>(&mut self, flag: &str, default: T) -> Outcome<T> {
        let Some(value) = self.0.remove(flag) else { return Ok(default) };
        value.parse().map_err(|_| format!("{flag} cannot be `{value}`").into())
    }

    pub(crate) fn count(&mut self, flag: &str, default: usize) -> Outcome<usize> {
        Ok(self.take(flag, NonZeroUsize::try_from(default)?)?.get())
    }

    /// Takes the last flags, which every example has.
    pub(crate) fn grid(mut self, [columns, rows]: [usize; 2], output: &str) -> Outcome<Grid> {
        let (columns, rows) = (self.count("--columns", columns)?, self.count("--rows", rows)?);
        let output = self.take("--output", output.into())?;
        match self.0.keys().next() {
            Some(flag) => Err(format!("unknown option {flag}; see --help").into()),
            None => Ok(Grid { columns, rows, output }),
        }
    }
}

pub(crate) struct Grid {
    columns: usize,
    rows: usize,
    output: String,
}

pub(crate) struct Axis {
    pub(crate) label: &'static str,
    pub(crate) range: [f64; 2],
}

impl Axis {
    /// The centre of one of `count` pixels.
    fn value(&self, index: usize, count: usize) -> f64 {
        let [low, high] = self.range;
        low + (high - low) * (index as f64 + 0.5) / count as f64
    }
}

pub(crate) struct Diagram {
    pub(crate) title: String,
    pub(crate) across: Axis,
    pub(crate) up: Axis,
    pub(crate) trivial: &'static str,
    pub(crate) topological: &'static str,
    /// The points of a dashed line, if any.
    pub(crate) clean_transition: Vec<[f64; 2]>,
    pub(crate) clean_label: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Trivial,
    Topological,
    Gapless,
}

impl Diagram {
    /// Asks for the phase at each pixel, and writes the picture.
    pub(crate) fn sweep(
        &self,
        grid: &Grid,
        is_topological: impl Fn(f64, f64) -> pfaffian_invariants::Result<bool> + Sync,
    ) -> Outcome<()> {
        let Grid { columns, rows, ref output } = *grid;
        // Opened first, so that a bad path does not cost a sweep, but emptied only once there is a picture.
        let file = std::fs::File::options().create(true).append(true).open(output);
        let mut file = file.map_err(|error| format!("{output}: {error}"))?;
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} points, {eta} left")?;
        let progress = ProgressBar::new((rows * columns) as u64).with_style(style);
        let phase = |pixel: usize| {
            let found = is_topological(
                self.across.value(pixel % columns, columns),
                self.up.value(pixel / columns, rows),
            );
            progress.inc(1);
            match found {
                Ok(true) => Ok(Phase::Topological),
                Ok(false) => Ok(Phase::Trivial),
                Err(error) if error.kind() == ErrorKind::ClosedGap => Ok(Phase::Gapless),
                Err(error) => Err(error),
            }
        };
        let phases: Vec<Phase> =
            (0..rows * columns).into_par_iter().map(phase).collect::<Result<_, _>>()?;
        progress.finish_and_clear();
        file.set_len(0)?;
        file.write_all(picture::draw(self, grid, &phases).as_bytes())?;

        let count = |phase| phases.iter().filter(|&&found| found == phase).count();
        println!(
            "{output}: {} topological, {} trivial and {} gapless points in {:.1?}",
            count(Phase::Topological),
            count(Phase::Trivial),
            count(Phase::Gapless),
            progress.elapsed()
        );
        Ok(())
    }
}
