//! Which of a file's named variables is the matrix: the one that the user names, or else the only
//! one with several rows and columns.

use super::Matrices;
use super::fault::{Fault, Result, quote};

/// A message lists no more variables than this.
const NAMES_SHOWN: usize = 12;

#[derive(Default)]
pub(super) struct Choice<'a> {
    pub(super) wanted: Option<&'a str>,
    listed: Vec<String>,
    variables: usize,
    matrices: usize,
    /// The variables that have the wanted name.
    matches: usize,
    /// A fault waits here, as it does not matter if a later variable is chosen.
    chosen: Option<Result<Matrices>>,
}

impl<'a> Choice<'a> {
    pub(super) fn new(wanted: Option<&'a str>) -> Self {
        Self { wanted, ..Self::default() }
    }

    /// Calls `read` if this variable is the choice so far. Only numeric arrays have a `shape`.
    pub(super) fn offer(
        &mut self,
        name: &str,
        shape: Option<&[usize]>,
        read: impl FnOnce() -> Result<Matrices>,
    ) {
        let sizes = shape.unwrap_or_default();
        let is_matrix = sizes.iter().filter(|&&size| size > 1).count() > 1;
        let shown: Vec<_> = sizes.iter().take(4).map(usize::to_string).collect();
        let note = match shape {
            None => " (not numeric)".into(),
            Some([]) => String::new(),
            Some(_) => format!(" ({})", shown.join("×")),
        };
        if self.admits(name, &note, is_matrix) {
            // The memory of an earlier choice is freed first.
            self.chosen = None;
            self.chosen = Some(match shape {
                Some(_) => read(),
                None => Err(Fault::new(format!("{} is not a numeric array", quote(name)))),
            });
        }
    }

    /// Counts a variable, and tells whether it is the choice so far.
    pub(super) fn admits(&mut self, name: &str, note: &str, is_matrix: bool) -> bool {
        if self.listed.len() < NAMES_SHOWN {
            self.listed.push(
                if name.is_empty() { "one without a name".into() } else { quote(name) } + note,
            );
        }
        self.variables += 1;
        self.matrices += usize::from(is_matrix);
        self.matches += usize::from(self.wanted == Some(name));
        match self.wanted {
            Some(wanted) => name == wanted && self.matches == 1,
            None => self.variables == 1 || (is_matrix && self.matrices == 1),
        }
    }

    /// Refuses a file in which no variable, or more than one, is the matrix.
    pub(super) fn check(&self) -> Result<()> {
        let more = if self.variables > self.listed.len() { ", …" } else { "" };
        let list = self.listed.join(", ") + more;
        Err(Fault::new(match self.wanted.map(quote) {
            None if self.matrices == 1 || self.variables <= 1 => return Ok(()),
            None if self.matrices == 0 => format!("none of the variables is a matrix: {list}"),
            None => format!("there is a second matrix; choose one with --matrix NAME: {list}"),
            Some(_) if self.matches == 1 => return Ok(()),
            Some(name) if self.variables == 0 => {
                format!("--matrix asks for {name}, but nothing in this file has a name")
            }
            Some(name) if self.matches == 0 => format!("there is no {name}; the file holds {list}"),
            Some(name) => format!("several variables are named {name}; save the matrix alone"),
        }))
    }

    /// The chosen one of the variables that were offered.
    pub(super) fn take(&mut self) -> Result<Matrices> {
        self.check()?;
        self.chosen.take().unwrap_or_else(|| Err(Fault::new("the file holds no variable")))
    }
}
