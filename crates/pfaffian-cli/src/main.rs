//! The `pfaffian` command. It reads files, calls the library and prints; docs/command.md is its
//! manual.

mod arguments;
mod compute;
mod convert;
mod failure;
mod input;
mod kind;
mod progress;
mod read;
mod report;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use arguments::{Flags, Task};
use failure::Failure;
use input::Input;
use progress::Progress;
use report::Report;

fn main() -> ExitCode {
    let (task, flags) = arguments::parse();
    match run(&task, &flags).and_then(|report| print(&report, &flags)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            tell(&failure.message);
            ExitCode::from(failure.status)
        }
    }
}

fn run(task: &Task, flags: &Flags) -> Result<Report, Failure> {
    let progress = Progress::new();
    match task {
        Task::Compute(quantity, path) => {
            let input = Input::open(
                path,
                flags.matrix_name(0),
                flags.reading(quantity.is_of_skew_matrix()),
            )?;
            compute::quantity(*quantity, input, flags, &progress)
        }
        Task::Majorana([periodic, antiperiodic]) => {
            let open = |file, path| Input::open(path, flags.matrix_name(file), flags.reading(true));
            compute::majorana([open(0, periodic)?, open(1, antiperiodic)?], flags, &progress)
        }
    }
}

fn print(report: &Report, flags: &Flags) -> Result<(), Failure> {
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match report.write(&mut output, flags).and_then(|()| output.flush()) {
        // The reader has all that it wants, as with `| head`.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.map_err(|error| Failure::new(format!("cannot write the result: {error}"))),
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe.
fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "pfaffian: {message}");
}
