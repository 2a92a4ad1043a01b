use std::fmt;

use super::{Complex64, Scaled};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a computation gave no result. Its message names the cause; indices count from 0.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// What to do about it, where that names items of this crate.
    remedy: Option<&'static str>,
    entry: Option<(usize, usize)>,
    batch_index: Option<usize>,
    residual: Option<f64>,
    value: Option<Scaled<Complex64>>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The matrix is not square.
    NotSquare,
    /// An entry is NaN or infinite.
    NotFinite,
    /// The matrix is not skew-symmetric.
    NotSkew,
    /// An option, shape, index or ring element is not valid.
    InvalidArgument,
    /// The result does not fit the float type; the `scaled_` functions can hold it.
    OutOfRange,
    /// A floating-point recursion failed its residual check, or an elimination's entries grew.
    Inaccurate,
    /// The matrix has no inverse.
    Singular,
    /// The algorithm or backend cannot work in this ring, or is not in this build.
    Unsupported,
    /// The problem is past a stated limit, or needs more memory than there is.
    TooLarge,
    /// The progress hook asked to stop.
    Cancelled,
}

impl ErrorKind {
    /// Whether one matrix's entries are at fault, so that others of its size may well succeed. These are
    /// the errors that [`Options::nan_for_invalid`](crate::Options::nan_for_invalid) turns into NaN.
    pub fn is_fault_of_entries(self) -> bool {
        use ErrorKind::{Inaccurate, NotFinite, NotSkew, OutOfRange, Singular};
        matches!(self, NotFinite | NotSkew | OutOfRange | Inaccurate | Singular)
    }
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (message, (remedy, entry, batch_index, residual, value)) =
            (message.into(), Default::default());
        Self(Box::new(Details { kind, message, remedy, entry, batch_index, residual, value }))
    }

    #[cold]
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidArgument, message)
    }

    pub(crate) fn with_remedy(mut self, remedy: &'static str) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    pub(crate) fn with_entry(mut self, row: usize, column: usize) -> Self {
        self.0.entry = Some((row, column));
        self
    }

    pub(crate) fn with_batch_index(mut self, index: usize) -> Self {
        self.0.batch_index = Some(index);
        self
    }

    pub(crate) fn with_residual(mut self, residual: f64) -> Self {
        self.0.residual = Some(residual);
        self
    }

    pub(crate) fn with_value(mut self, value: Scaled<Complex64>) -> Self {
        self.0.value = Some(value);
        self
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message without the member of a batch, and without a remedy in the terms of Rust.
    #[doc(hidden)]
    pub fn reason(&self) -> &str {
        &self.0.message
    }

    /// Whether the message has a remedy that [`reason`](Self::reason) leaves out.
    #[doc(hidden)]
    pub fn has_remedy(&self) -> bool {
        self.0.remedy.is_some()
    }

    /// The row and column of the entry at fault, if one is.
    pub fn entry(&self) -> Option<(usize, usize)> {
        self.0.entry
    }

    /// The member of a batch that is at fault.
    pub fn batch_index(&self) -> Option<usize> {
        self.0.batch_index
    }

    /// The figure that was above its tolerance: the residual for [`ErrorKind::Inaccurate`], and for
    /// [`ErrorKind::NotSkew`] in floats the largest miss, relative to the largest entry.
    pub fn residual(&self) -> Option<f64> {
        self.0.residual
    }

    /// For [`ErrorKind::Inaccurate`], the value that failed the check. Even its sign may be wrong.
    pub fn value(&self) -> Option<Scaled<Complex64>> {
        self.0.value
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(index) = self.0.batch_index {
            write!(f, "matrix {index} of the batch: ")?;
        }
        f.write_str(&self.0.message)?;
        self.0.remedy.map_or(Ok(()), |remedy| write!(f, "; {remedy}"))
    }
}

impl std::error::Error for Error {}
