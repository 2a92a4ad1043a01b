//! The two boundary conditions whose Pfaffians make a Majorana number.

/// How the ends of a ring are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// Directly; for a Bloch matrix, k = 0.
    Periodic,
    /// With the opposite sign on one bond; for a Bloch matrix, k = π.
    Antiperiodic,
}
