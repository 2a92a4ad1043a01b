//! Element growth: when an elimination looks for a better pivot, and when it gives up.
//!
//! A step adds x·vᵀ − v·xᵀ, where v is the pivot's partner column and x holds the multipliers. So the
//! sum of max |x|·max |v| over the steps bounds every entry, and the backward error too.
//! Partial pivoting lets that sum grow exponentially on a ring in site order (S. Wright, 1993).

use super::thresholds;
use crate::base::{Error, ErrorKind, Number, Result};

/// How far a partner may exceed the input in code that cannot search again, and that hands the
/// matrix on instead. Entries of a random matrix grow about √n times.
#[inline(always)]
pub(super) fn limit_without_search(n: usize) -> f64 {
    thresholds::DENSE * (n as f64).sqrt()
}

pub(crate) struct Growth {
    /// The largest magnitude of the input, in the present scale.
    input: f64,
    /// The sum of the partners' largest magnitudes, in units of that.
    sum: f64,
    /// The largest term of that sum.
    pub peak: f64,
}

impl Growth {
    pub(crate) fn new(input: f64) -> Self {
        Self { input, sum: 0.0, peak: 0.0 }
    }

    /// Follows a scaling that has left this as the largest magnitude.
    pub(super) fn rescale(&mut self, largest: f64) {
        self.input = largest;
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, partner: f64) {
        let term = partner / self.input;
        (self.sum, self.peak) = (self.sum + term, self.peak.max(term));
    }

    /// Refuses growth that may cost half the digits. Under any pivoting, n steps may each meet
    /// entries n times those of the input, as in a Hadamard matrix, so that much always passes.
    pub(crate) fn check<T: Number>(&self, n: usize) -> Result<()> {
        let limit = (thresholds::DENSE * (n as f64).powi(2)).max(1.0 / T::EPSILON_F64.sqrt());
        if self.sum <= limit { Ok(()) } else { Err(unchecked_growth()) }
    }
}

#[cold]
pub(crate) fn unchecked_growth() -> Error {
    let message = "the entries grew too much during elimination for the result to be trusted; use \
                   exact arithmetic, or for a dense Pfaffian householder, which is free of growth";
    Error::new(ErrorKind::Inaccurate, message)
}
