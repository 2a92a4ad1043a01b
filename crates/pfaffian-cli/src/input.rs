//! A file that has been read, and the messages that point into it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use pfaffian::{Error, ErrorKind};

use crate::failure::Failure;
use crate::read::{self, Arrangement, Fault, Matrices, Settings};

/// Beyond this, a miss of skew symmetry is no rounding of printed digits.
const LARGEST_ROUNDING: f64 = 0.1;

const TRUST: &str = "--trust upper reads one triangle alone";

pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) matrices: Matrices,
}

impl Input {
    /// Reads the file's only matrix, or the `wanted` one of several.
    pub(crate) fn open(
        path: &Path,
        wanted: Option<&str>,
        settings: Settings,
    ) -> Result<Self, Failure> {
        let (mut name, source) = match path.as_os_str() == "-" {
            true => ("standard input".into(), Ok((Box::new(io::stdin().lock()) as _, None))),
            false => (path.display().to_string(), open_file(path)),
        };
        let matrices = source.and_then(|(input, length)| match wanted {
            Some(wanted) => read::read_named(input, length, settings, wanted),
            None => read::read(input, length, settings),
        });
        if let (Some(wanted), Ok(_)) = (wanted, &matrices) {
            name += &format!(", matrix {}", read::quote(wanted));
        }
        match matrices {
            Ok(matrices) => Ok(Self { name, matrices }),
            Err(fault) => Err(failure(&name, &fault)),
        }
    }

    pub(crate) fn is_sparse(&self) -> bool {
        matches!(self.matrices.arrangement, Arrangement::Coordinates(_))
    }

    pub(crate) fn fail(&self, message: impl Into<String>) -> Failure {
        failure(&self.name, &Fault::new(message))
    }

    /// Blames the entry with this index, if there is one.
    pub(crate) fn fail_at(&self, index: Option<usize>, message: impl Into<String>) -> Failure {
        let place = index.and_then(|index| self.matrices.entries.place(index));
        failure(&self.name, &Fault { place, message: message.into() })
    }

    /// The index of the entry at a position or, failing that, across the diagonal from it.
    pub(crate) fn locate(&self, member: usize, (row, column): (usize, usize)) -> Option<usize> {
        self.matrices
            .index(member, row, column)
            .or_else(|| self.matrices.index(member, column, row))
    }

    /// Adds the place and the remedy to an error about the matrix with the number `member`.
    pub(crate) fn explain(&self, error: &Error, member: usize) -> Failure {
        let member = error.batch_index().unwrap_or(member);
        let context = match self.matrices.batch {
            Some(_) => format!("matrix {member} of the batch: "),
            None => String::new(),
        };
        let remedy = match (error.kind(), error.residual()) {
            (ErrorKind::NotSkew, Some(miss)) if error.has_remedy() => rounding_remedy(miss),
            (ErrorKind::NotSkew, None) if self.matrices.entries.has_decimal => {
                format!("; exact arithmetic allows no rounding, but {TRUST}")
            }
            (ErrorKind::NotSkew, None) => format!("; {TRUST}"),
            _ => String::new(),
        };
        let index = error.entry().and_then(|entry| self.locate(member, entry));
        self.fail_at(index, format!("{context}{}{remedy}", error.reason())).caused_by(error)
    }
}

/// The flag that accepts a relative miss of skew symmetry: a tolerance, if rounding can explain it.
fn rounding_remedy(miss: f64) -> String {
    if miss >= LARGEST_ROUNDING {
        return format!("; {TRUST}");
    }
    let exponent = miss.log10().floor() + 1.0;
    format!("; if the file's digits are rounded, accept that with --skew-tolerance 1e{exponent}")
}

/// The file, and its length if it has one.
fn open_file(path: &Path) -> Result<(Box<dyn Read>, Option<u64>), Fault> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    Ok((Box::new(file), metadata.is_file().then_some(metadata.len())))
}

fn failure(name: &str, fault: &Fault) -> Failure {
    Failure::new(match fault.place {
        Some(_) => format!("{name}, {fault}"),
        None => format!("{name}: {fault}"),
    })
}
