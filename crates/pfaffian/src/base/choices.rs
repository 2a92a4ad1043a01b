//! The enums that [`Options`](crate::Options) chooses among, and their names.

use std::fmt;
use std::str::FromStr;

use super::{Error, Result};

macro_rules! named {
    ($(#[$doc:meta])* $type:ident, $noun:literal: $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that the command and the bindings use, and that `parse` accepts.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                Self::ALL.iter().copied().find(|choice| choice.name() == name).ok_or_else(|| {
                    let known = [$($name),*].join(", ");
                    let message = format!("there is no {} `{name}`; choose from {known}", $noun);
                    Error::invalid(message)
                })
            }
        }
    };
}

named! {
    /// A method of computation. One that does not suit the ring or the task gives
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) and names one that does.
    Algorithm, "algorithm":
    /// A stable method for floats, and otherwise the fastest that the ring admits.
    #[default]
    Auto = "auto",
    /// The Faddeev–LeVerrier recursion, O(n⁴). It divides only by small integers. In floats it
    /// loses accuracy as n grows, and is [`Inaccurate`](crate::ErrorKind::Inaccurate) if its check fails.
    FaddeevLeverrier = "faddeev-leverrier",
    /// The Faddeev–LeVerrier recursion in baby steps and giant steps, O(n³·⁵).
    PreparataSarwate = "preparata-sarwate",
    /// Pivoted elimination of a skew matrix, O(n³), for floats and fields.
    ParlettReid = "parlett-reid",
    /// Unitary reduction of a skew matrix, O(n³), for floats. Slower, but free of element growth.
    Householder = "householder",
    /// Elimination modulo primes and Chinese remaindering to a proved bound, for ℤ and ℚ, and for
    /// Pfaffians in ℤ/m too.
    Multimodular = "multimodular",
    /// A Pfaffian in O(n⁴) without any division, for any ring.
    DivisionFree = "division-free",
    /// Memoised expansion along a row, for small or sparse matrices over any ring.
    Laplace = "laplace",
    /// The characteristic polynomial of a general matrix without any division, for any ring.
    Berkowitz = "berkowitz",
    /// A characteristic polynomial by reduction to Hessenberg form, for floats and fields.
    Hessenberg = "hessenberg",
    /// Pivoted elimination of a general matrix, for floats and fields.
    Lu = "lu",
}

named! {
    /// The code that multiplies matrices. For one of your own, see
    /// [`Options::kernel`](crate::Options::kernel).
    Backend, "backend":
    /// The fastest pure-Rust code for the task. Cargo features do not change it.
    #[default]
    Auto = "auto",
    /// [`Naive`](crate::kernel::Naive): the reference, for any ring.
    Naive = "naive",
    /// [`Blocked`](crate::kernel::Blocked): cache-blocked and parallel, for any ring.
    Blocked = "blocked",
    /// [`Faer`](crate::kernel::Faer), for floats.
    Faer = "faer",
    /// The system's OpenBLAS, for floats. It needs the cargo feature `openblas`.
    OpenBlas = "openblas",
}

impl Algorithm {
    pub(crate) fn is_recursion(self) -> bool {
        matches!(self, Self::FaddeevLeverrier | Self::PreparataSarwate)
    }
}

/// One side of the diagonal.
// A matrix will never have a third, so callers may match on it exhaustively.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Triangle {
    /// The entries `[i, j]` with `i < j`.
    Upper,
    /// The entries `[i, j]` with `i > j`.
    Lower,
}

impl Triangle {
    /// The same entries, as the transposed matrix sees them.
    pub(crate) fn transposed(self) -> Self {
        match self {
            Self::Upper => Self::Lower,
            Self::Lower => Self::Upper,
        }
    }

    /// The rows among `active` that the triangle has in column `j`.
    #[inline(always)]
    pub(crate) fn rows(self, j: usize, active: &std::ops::Range<usize>) -> std::ops::Range<usize> {
        match self {
            Self::Upper => active.start..j,
            Self::Lower => j + 1..active.end,
        }
    }

    /// The columns of one of `count` pieces of about equal area, for a size n. They start on multiples of 8.
    pub(crate) fn columns_of_piece(
        self,
        n: usize,
        index: usize,
        count: usize,
    ) -> std::ops::Range<usize> {
        let start = |index: usize| {
            let share = index as f64 / count as f64;
            let share = if self == Self::Upper { share.sqrt() } else { 1.0 - (1.0 - share).sqrt() };
            ((share * n as f64) as usize).next_multiple_of(8).min(n)
        };
        start(index)..start(index + 1)
    }
}
