//! The crate's one error type.

use std::fmt;

use crate::topology::Boundary;

/// The result of a computation in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

type Source = Box<dyn std::error::Error + Send + Sync>;

/// Why there is no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The gap is closed, or too small to tell from closed. [`Error::size`] is the gap.
    ClosedGap,
    /// The input lacks the [`Error::symmetry`] that defines the invariant, or keeps it too roughly
    /// for its gap. [`Error::size`] is the amount by which it misses.
    BrokenSymmetry,
    /// The rotation system or the drawing is not a planar embedding.
    NotPlanar,
    /// A mesh or a quadrature reached its limit before it could vouch for the result.
    Unresolved,
    /// A shape, an entry, a file or an option is not valid.
    InvalidArgument,
    /// The problem is past a documented size limit, or memory ran out.
    TooLarge,
    /// The caller's function failed. [`Error::into_source`] returns its error.
    Callback,
    /// The Pfaffian library failed. [`Error::pfaffian_error`] says how.
    Pfaffian,
    /// A sum of matchings in floats would need too much precision; [`Error::pfaffian_error`] says more.
    Inaccurate,
}

/// A symmetry that an invariant needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symmetry {
    /// Aᵀ = −A, for a Hamiltonian in the Majorana basis.
    Skew,
    /// H† = H.
    Hermitian,
    /// U·H(k)*·U† = −H(−k).
    ParticleHole,
    /// U·H(k)*·U† = H(−k).
    TimeReversal,
    /// H(k + 2π) = H(k) along each axis.
    Periodicity,
}

impl fmt::Display for Symmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Skew => "skew symmetry",
            Self::Hermitian => "Hermitian symmetry",
            Self::ParticleHole => "particle-hole symmetry",
            Self::TimeReversal => "time-reversal symmetry",
            Self::Periodicity => "2π-periodicity",
        })
    }
}

/// A failure, with its size and its place where it has them. `Display` gives all of it.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    size: Option<f64>,
    symmetry: Option<Symmetry>,
    boundary: Option<Boundary>,
    entry: Option<(usize, usize)>,
    point: Option<Vec<f64>>,
    remedy: Option<&'static str>,
    source: Option<Source>,
}

impl Error {
    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The gap or the miss of the symmetry, in the Hamiltonian's units; for an unresolved
    /// quadrature or an inaccurate sum, its error estimate.
    pub fn size(&self) -> Option<f64> {
        self.0.size
    }

    /// The symmetry that is broken.
    pub fn symmetry(&self) -> Option<Symmetry> {
        self.0.symmetry
    }

    /// Which of the two matrices of a Majorana number is at fault.
    pub fn boundary(&self) -> Option<Boundary> {
        self.0.boundary
    }

    /// The 0-based row and column of the entry at fault.
    pub fn entry(&self) -> Option<(usize, usize)> {
        self.0.entry
    }

    /// The momentum, or the point of the chart, at which the failure was found.
    pub fn point(&self) -> Option<&[f64]> {
        self.0.point.as_deref()
    }

    /// The library's error, for [`ErrorKind::Pfaffian`] and [`ErrorKind::Inaccurate`].
    pub fn pfaffian_error(&self) -> Option<&pfaffian::Error> {
        self.0.source.as_ref()?.downcast_ref()
    }

    /// The underlying error, such as the one a callback returned, ready for `downcast`.
    pub fn into_source(self) -> Option<Box<dyn std::error::Error + Send + Sync>> {
        self.0.source
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            size: None,
            symmetry: None,
            boundary: None,
            entry: None,
            point: None,
            remedy: None,
            source: None,
        }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidArgument, message)
    }

    pub(crate) fn closed_gap(gap: f64, threshold: f64) -> Self {
        let message = format!("the gap is closed: it is {gap:.2e}, not above {threshold:.2e}");
        Self::new(ErrorKind::ClosedGap, message).with_size(gap)
    }

    pub(crate) fn broken(symmetry: Symmetry, miss: f64, allowed: f64) -> Self {
        let message = format!("{symmetry} is broken by {miss:.2e}, more than {allowed:.2e}");
        Self::of_symmetry(symmetry, miss, message)
    }

    /// For a gap that a tolerated `miss` is counted against.
    pub(crate) fn closed_by_miss(gap: f64, threshold: f64, miss: f64) -> Self {
        if miss < threshold / 2.0 {
            return Self::closed_gap(gap, threshold);
        }
        let message = format!(
            "the symmetry is too rough to tell whether the gap is closed: it is missed by {miss:.2e}, and \
             the gap is {gap:.2e}; symmetrise the matrix first"
        );
        Self::new(ErrorKind::ClosedGap, message).with_size(gap)
    }

    /// For a `miss` that, like the `tolerance`, is a fraction of `norm`.
    pub(crate) fn beyond_tolerance(
        symmetry: Symmetry,
        miss: f64,
        tolerance: f64,
        norm: f64,
    ) -> Self {
        let differs =
            |&digits: &usize| format!("{miss:.digits$e}") != format!("{tolerance:.digits$e}");
        let digits = (2..17).find(differs).unwrap_or(2);
        let message = format!(
            "{symmetry} is broken by {miss:.digits$e} of the norm ({:.2e} in the Hamiltonian's \
             units), where symmetry_tolerance allows {tolerance:.digits$e}",
            miss * norm
        );
        Self::of_symmetry(symmetry, miss * norm, message)
    }

    /// For a gap that may be open, but that a tolerated `miss` could close.
    pub(crate) fn too_rough(symmetry: Symmetry, miss: f64, gap: f64, threshold: f64) -> Self {
        let message = format!(
            "{symmetry} is too rough for the gap: a miss of {miss:.2e} may close a gap of up to \
             {threshold:.2e}, and the gap is {gap:.2e}"
        );
        Self::of_symmetry(symmetry, miss, message)
            .with_remedy("symmetrise the model first, as TightBinding's symmetrized does")
    }

    pub(crate) fn of_symmetry(symmetry: Symmetry, miss: f64, message: String) -> Self {
        let mut error = Self::new(ErrorKind::BrokenSymmetry, message).with_size(miss);
        error.0.symmetry = Some(symmetry);
        error
    }

    pub(crate) fn with_remedy(mut self, remedy: &'static str) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    /// Puts the place in a file before the message.
    pub(crate) fn on_line(mut self, line: u32) -> Self {
        self.0.message = format!("line {line}: {}", self.0.message);
        self
    }

    pub(crate) fn caused_by(kind: ErrorKind, source: Source) -> Self {
        let mut error = Self::new(kind, source.to_string());
        error.0.source = Some(source);
        error
    }

    pub(crate) fn with_size(mut self, size: f64) -> Self {
        self.0.size = Some(size);
        self
    }

    pub(crate) fn in_matrix(mut self, boundary: Boundary) -> Self {
        self.0.boundary = Some(boundary);
        self
    }

    pub(crate) fn at_entry(mut self, entry: (usize, usize)) -> Self {
        self.0.entry = Some(entry);
        self
    }

    pub(crate) fn at_point(mut self, point: &[f64]) -> Self {
        self.0.point = Some(point.to_vec());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        if let Some((row, column)) = self.0.entry {
            write!(f, ", at entry [{row}, {column}]")?;
        }
        match self.0.boundary {
            Some(Boundary::Periodic) => f.write_str(", in the periodic (k = 0) matrix")?,
            Some(Boundary::Antiperiodic) => f.write_str(", in the antiperiodic (k = π) matrix")?,
            None => {}
        }
        if let Some(point) = &self.0.point {
            let coordinates: Vec<_> = point.iter().map(|x| format!("{x:.6}")).collect();
            write!(f, ", at the point ({})", coordinates.join(", "))?;
        }
        self.0.remedy.map_or(Ok(()), |remedy| write!(f, "; {remedy}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

impl From<pfaffian::Error> for Error {
    fn from(error: pfaffian::Error) -> Self {
        Self::caused_by(ErrorKind::Pfaffian, Box::new(error))
    }
}
