//! Scales what is left of an elimination, whenever that has extreme entries.
//!
//! Entries that decay beside large ones are harmless in a well-conditioned matrix, and scaling them up
//! would ruin its condition. In a nearly singular one the Pfaffian may rest on them although the large
//! entries have a matching, since another can gain a little on every link of a chain.

use std::ops::Range;

use super::assignment::Resolution;
use super::equilibrate::{balance, by_matching, scale};
use crate::base::{Number, Result, SkewTriangle, binary_exponent};

#[derive(Clone, Copy, Default)]
pub(crate) struct Balancer {
    /// Whether the matrix has proved to have no accuracy in norm to lose.
    pub is_nearly_singular: bool,
    /// Whether entries have been left to underflow.
    pub may_have_lost: bool,
}

impl Balancer {
    /// Gives the exponents of D by row of the matrix, if it has scaled.
    pub(crate) fn balance<T: Number>(
        &mut self,
        matrix: &mut SkewTriangle<'_, T>,
        active: &Range<usize>,
    ) -> Result<Option<Vec<i64>>> {
        if self.is_nearly_singular {
            let (exponents, steep) =
                (by_matching(matrix, active, Resolution::Coarse)?, binary_exponent(T::SAFE) / 8);
            if exponents.iter().any(|exponent| exponent.abs() > steep) {
                scale(matrix, active, &exponents);
                return Ok(Some(exponents));
            }
        }
        let exponents = balance(matrix, active, T::SAFE.sqrt())?;
        // A common factor says nothing of the condition.
        let is_uneven = |all: &[i64]| all[active.clone()].windows(2).any(|two| two[0] != two[1]);
        self.is_nearly_singular |= exponents.as_deref().is_some_and(is_uneven);
        Ok(exponents)
    }

    /// Whether a second elimination, which knows from the start what this one found, would do better.
    pub(crate) fn has_learnt_too_late(self) -> bool {
        self.is_nearly_singular && self.may_have_lost
    }
}
