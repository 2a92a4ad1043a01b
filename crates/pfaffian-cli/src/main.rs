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
mod z2;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use arguments::{Flags, Task};
use failure::Failure;
use input::Input;
use progress::Progress;

/// Writes a result.
type Output<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

fn main() -> ExitCode {
    let (task, flags) = arguments::parse();
    match run(&task, &flags).and_then(|result| print(&result)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            tell(&failure.message);
            ExitCode::from(failure.status)
        }
    }
}

fn run<'a>(task: &Task, flags: &'a Flags) -> Result<Output<'a>, Failure> {
    let progress = Progress::new();
    let report = match task {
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
        Task::Z2(request) => {
            let line = z2::run(request, flags, progress)?;
            return Ok(Box::new(move |output| writeln!(output, "{line}")));
        }
    }?;
    Ok(Box::new(move |output| report.write(output, flags)))
}

fn print(result: &Output<'_>) -> Result<(), Failure> {
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match result(&mut output).and_then(|()| output.flush()) {
        // The reader has all that it wants, as with `| head`.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.map_err(|error| Failure::new(format!("cannot write the result: {error}"))),
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe.
fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "pfaffian: {message}");
}
