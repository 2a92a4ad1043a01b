//! The command line.

use crate::read::{DecimalMark, Labels, Settings};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use pfaffian::{Algorithm, Backend, BigUint, Options, Quantity, Triangle};
use std::path::PathBuf;

/// More threads than any one machine has cores.
const MAX_THREADS: i64 = 4096;

const AFTER_HELP: &str = "\
FILE is a text table, a bracketed list, Matrix Market, .npy, .npz, a MAT-file or Octave's text,
gzipped or not; `-` is standard input.
Integers and fractions are computed exactly, names make polynomials, and any decimal makes the
matrix floating point. So does, with a note, a sparse file of more than 32768 rows.

Exit status: 0 for a result, 1 for input that cannot be used, 2 for usage, 3 for a floating-point
result that failed its accuracy check.";

/// Prints the Pfaffian of a skew-symmetric matrix
#[derive(Parser)]
#[command(
    name = "pfaffian",
    version,
    after_help = AFTER_HELP,
    arg_required_else_help = true,
    override_usage = "pfaffian [OPTIONS] <FILE>\n       pfaffian [OPTIONS] <COMMAND> <FILE>"
)]
struct CommandLine {
    /// The matrix
    file: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Subcommand)]
enum Command {
    /// The Pfaff-adjugate P of a skew matrix A, with A·P = pf(A)·I
    PfAdjugate { file: PathBuf },
    /// The coefficients of pf(tJ + A), highest power first
    PfPolynomial { file: PathBuf },
    /// The determinant of a square matrix
    Det { file: PathBuf },
    /// The coefficients of det(tI − A), highest power first
    Charpoly { file: PathBuf },
    /// The adjugate of a square matrix
    Adjugate { file: PathBuf },
    /// The inverse of a square matrix
    Inverse { file: PathBuf },
    /// The Majorana number of a superconducting ring: -1 if it is topological, else 1
    Majorana {
        /// The Hamiltonian in the Majorana basis, with periodic ends or at k = 0
        periodic: PathBuf,
        /// The same with antiperiodic ends or at k = π
        antiperiodic: PathBuf,
    },
    /// The Z₂ index of a Wannier90 model: 0 or 1, or as 1;(000) in three dimensions
    Z2(crate::z2::Request),
}

#[derive(Args)]
pub(crate) struct Flags {
    /// The method; auto picks by the kind of entries and the size
    #[arg(long, global = true, value_name = "NAME", default_value = "auto", value_parser = algorithms())]
    pub(crate) algorithm: Algorithm,
    /// The matrix product; openblas needs the cargo feature of that name
    #[arg(long, global = true, value_name = "NAME", default_value = "auto", value_parser = backends())]
    backend: Backend,
    /// The number of threads [default: PFAFFIAN_NUM_THREADS, else one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
    /// Compute in floating point, even with integers and fractions
    #[arg(long, global = true)]
    pub(crate) float: bool,
    /// Take decimals and binary floats at their exact value, and print a fraction
    #[arg(long, global = true)]
    pub(crate) exact: bool,
    /// Prove that the Pfaffian of the entries, as rounded to f64, has a relative error of at most T [default: 1e-9]
    #[arg(long, global = true, value_name = "T", num_args = 0..=1, require_equals = true, default_missing_value = "1e-9", value_parser = proved_tolerance)]
    pub(crate) certify: Option<f64>,
    /// Compute the Pfaffian or determinant in floats of so many bits, from 53 to 16384, and print all their digits
    #[arg(long, global = true, value_name = "BITS", value_parser = clap::value_parser!(u32).range(53..=16384))]
    pub(crate) precision: Option<u32>,
    /// Compute modulo M, any integer from 2
    #[arg(long = "mod", global = true, value_name = "M", value_parser = modulus, allow_negative_numbers = true)]
    pub(crate) modulus: Option<BigUint>,
    /// Print value, sign or phase, ln_abs, n and algorithm as JSON
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Accept floats that miss skew symmetry by this much, relative to the matrix's scale
    #[arg(long, global = true, value_name = "T", value_parser = tolerance, allow_negative_numbers = true)]
    pub(crate) skew_tolerance: Option<f64>,
    /// Use one triangle alone, and do not check skew symmetry
    #[arg(long, global = true, value_name = "TRIANGLE")]
    trust: Option<TriangleName>,
    /// The matrix to take from a file that holds several; majorana takes one name or two
    #[arg(long, global = true, value_name = "NAME")]
    matrix: Vec<String>,
    /// Which of a table's first row and first column are labels [default: detected]
    #[arg(long, global = true, value_name = "WHICH")]
    labels: Option<LabelsName>,
    /// A table's decimal mark; the other mark may then separate thousands [default: detected]
    #[arg(long, global = true, value_name = "MARK")]
    decimal_mark: Option<MarkName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum TriangleName {
    Upper,
    Lower,
}

#[derive(Clone, Copy, ValueEnum)]
enum LabelsName {
    None,
    Header,
    Index,
    Both,
}

#[derive(Clone, Copy, ValueEnum)]
enum MarkName {
    Point,
    Comma,
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|choice| choice.name()))
        .try_map(|name| name.parse())
}

fn backends() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::ALL.iter().map(|choice| choice.name()))
        .try_map(|name| name.parse())
}

fn modulus(text: &str) -> Result<BigUint, &'static str> {
    text.parse().ok().filter(|m: &BigUint| m.bits() > 1).ok_or("it must be an integer from 2")
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|t| (0.0..1.0).contains(t)).ok_or("it must be at least 0 and below 1")
}

fn proved_tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&t| t > 0.0 && t < 1.0).ok_or("it must be above 0 and below 1")
}

pub(crate) enum Task {
    Compute(Quantity, PathBuf),
    Majorana([PathBuf; 2]),
    Z2(crate::z2::Request),
}

/// Ends the process after help, or with status 2 after a usage error.
pub(crate) fn parse() -> (Task, Flags) {
    let CommandLine { file, command, mut flags } = CommandLine::parse();
    flags.threads = flags.threads.or_else(threads_from_the_environment);
    let task = task(file, command).and_then(|task| flags.check(&task).map(|()| task));
    match task {
        Ok(task) => (task, flags),
        Err(message) => CommandLine::command().error(ErrorKind::ArgumentConflict, message).exit(),
    }
}

/// As in libpfaffian and the Python package, 0 means one for each core.
fn threads_from_the_environment() -> Option<u16> {
    const NAME: &str = "PFAFFIAN_NUM_THREADS";
    let text = std::env::var_os(NAME).filter(|text| !text.is_empty())?;
    let count = text.to_str().and_then(|text| text.trim().parse().ok());
    let count = count.filter(|&count| i64::from(count) <= MAX_THREADS);
    if count.is_none() {
        crate::tell(&format!("{NAME} is {text:?}, not a number from 0 to {MAX_THREADS}; ignored"));
    }
    count.filter(|&count| count > 0)
}

fn task(file: Option<PathBuf>, command: Option<Command>) -> Result<Task, &'static str> {
    let command = match (file, command) {
        (Some(file), None) => return Ok(Task::Compute(Quantity::Pfaffian, file)),
        (None, Some(command)) => command,
        (None, None) => return Err("name a FILE, or `-` for standard input"),
        (Some(_), Some(_)) => return Err("the command comes before the file"),
    };
    Ok(match command {
        Command::PfAdjugate { file } => Task::Compute(Quantity::PfaffianAdjugate, file),
        Command::PfPolynomial { file } => Task::Compute(Quantity::PfaffianPolynomial, file),
        Command::Det { file } => Task::Compute(Quantity::Det, file),
        Command::Charpoly { file } => Task::Compute(Quantity::Charpoly, file),
        Command::Adjugate { file } => Task::Compute(Quantity::Adjugate, file),
        Command::Inverse { file } => Task::Compute(Quantity::Inverse, file),
        Command::Majorana { periodic, antiperiodic } => Task::Majorana([periodic, antiperiodic]),
        Command::Z2(request) => Task::Z2(request),
    })
}

impl Flags {
    /// clap does not see a conflict between flags on the two sides of a subcommand.
    fn check(&self, task: &Task) -> Result<(), &'static str> {
        let is_about_skew = !self.judges_skew_by_default();
        Err(match task {
            _ if self.float && (self.exact || self.modulus.is_some()) => {
                "--float cannot be used with --exact or --mod"
            }
            _ if self.certify.is_some()
                && !matches!(task, Task::Compute(Quantity::Pfaffian, _)) =>
            {
                "--certify is only for the Pfaffian; --exact proves the other results"
            }
            _ if self.precision.is_some() && (self.certify.is_some() || self.modulus.is_some()) => {
                "--precision cannot be used with --certify or --mod"
            }
            _ if self.precision.is_some()
                && !matches!(task, Task::Compute(Quantity::Pfaffian | Quantity::Det, _)) =>
            {
                "--precision is only for the Pfaffian and for det"
            }
            Task::Compute(quantity, _) if is_about_skew && !quantity.is_of_skew_matrix() => {
                "--trust and --skew-tolerance are only for commands that take a skew matrix"
            }
            _ if self.matrix.len() > 1 + usize::from(matches!(task, Task::Majorana(_))) => {
                "--matrix takes one name for each file"
            }
            Task::Majorana(_) if self.modulus.is_some() || self.trust.is_some() => {
                "majorana cannot be used with --mod or --trust"
            }
            Task::Majorana(files) if files.iter().all(|file| file.as_os_str() == "-") => {
                "only one of the files can be standard input"
            }
            Task::Z2(_) if self.concerns_a_matrix() => {
                "z2 takes only --occupied, --gap-check, --threads and --json"
            }
            _ => return Ok(()),
        })
    }

    fn concerns_a_matrix(&self) -> bool {
        (self.algorithm, self.backend) != (Algorithm::Auto, Backend::Auto)
            || (self.float || self.exact || self.modulus.is_some())
            || (self.labels.is_some() || self.decimal_mark.is_some() || !self.matrix.is_empty())
            || !self.judges_skew_by_default()
    }

    /// Whether some flag has a meaning only for floats.
    pub(crate) fn needs_floats(&self) -> bool {
        self.algorithm == Algorithm::Householder
            || matches!(self.backend, Backend::Faer | Backend::OpenBlas)
            || self.skew_tolerance.is_some()
    }

    pub(crate) fn judges_skew_by_default(&self) -> bool {
        self.trust.is_none() && self.skew_tolerance.is_none()
    }

    /// The name of the matrix in the file with this number. One name serves for all files.
    pub(crate) fn matrix_name(&self, file: usize) -> Option<&str> {
        self.matrix.get(file).or(self.matrix.first()).map(String::as_str)
    }

    pub(crate) fn reading(&self, skew: bool) -> Settings {
        use LabelsName::{Both, Header, Index};
        Settings {
            exact: self.exact || self.modulus.is_some(),
            skew,
            labels: self.labels.map(|name| Labels {
                header: matches!(name, Header | Both),
                index: matches!(name, Index | Both),
            }),
            decimal_mark: self.decimal_mark.map(|name| match name {
                MarkName::Point => DecimalMark::Point,
                MarkName::Comma => DecimalMark::Comma,
            }),
        }
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::new().algorithm(self.algorithm).backend(self.backend);
        if let Some(threads) = self.threads {
            options = options.threads(threads.into());
        }
        if let Some(bits) = self.precision {
            options = options.precision(bits);
        }
        match self.trust {
            Some(TriangleName::Upper) => options.trust(Triangle::Upper),
            Some(TriangleName::Lower) => options.trust(Triangle::Lower),
            None => options,
        }
    }
}
