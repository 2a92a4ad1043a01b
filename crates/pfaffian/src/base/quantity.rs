//! What is asked for. Inside the library every answer is a list: one number, the coefficients from
//! the highest power down, or a matrix by rows.

use super::Algorithm;

/// What is computed from a matrix, for [`Options::algorithm_in`](crate::Options::algorithm_in).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The result of [`pfaffian`](crate::pfaffian).
    Pfaffian,
    /// The result of [`pfaffian_adjugate`](crate::pfaffian_adjugate).
    PfaffianAdjugate,
    /// The result of [`pfaffian_polynomial`](crate::pfaffian_polynomial).
    PfaffianPolynomial,
    /// The result of [`det`](crate::det).
    Det,
    /// The result of [`charpoly`](crate::charpoly).
    Charpoly,
    /// The result of [`adjugate`](crate::adjugate).
    Adjugate,
    /// The result of [`inverse`](crate::inverse).
    Inverse,
}

impl Quantity {
    /// Whether the input must be skew-symmetric.
    pub fn is_of_skew_matrix(self) -> bool {
        matches!(self, Self::Pfaffian | Self::PfaffianAdjugate | Self::PfaffianPolynomial)
    }

    /// Whether the result is a matrix.
    pub fn is_matrix(self) -> bool {
        matches!(self, Self::PfaffianAdjugate | Self::Adjugate | Self::Inverse)
    }

    /// The O(n³) algorithm for floats and fields.
    pub(crate) fn elimination(self) -> Algorithm {
        match self {
            Self::Pfaffian | Self::PfaffianAdjugate => Algorithm::ParlettReid,
            Self::PfaffianPolynomial | Self::Charpoly => Algorithm::Hessenberg,
            Self::Det | Self::Adjugate | Self::Inverse => Algorithm::Lu,
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Pfaffian => "Pfaffian",
            Self::PfaffianAdjugate => "Pfaff-adjugate",
            Self::PfaffianPolynomial => "Pfaffian polynomial",
            Self::Det => "determinant",
            Self::Charpoly => "characteristic polynomial",
            Self::Adjugate => "adjugate",
            Self::Inverse => "inverse",
        }
    }
}
