//! The choice of an algorithm. It is made once, and gives a [`Plan`], which is then run.

mod estimate;
pub(super) mod general_exact;
pub(super) mod general_floats;
pub(super) mod skew_exact;
pub(super) mod skew_floats;

use crate::base::{Algorithm, Result, Ring};

/// A validated problem, and the algorithm that is to solve it.
pub(crate) struct Plan<'a, E> {
    pub algorithm: Algorithm,
    work: Box<dyn FnOnce() -> Result<Vec<E>> + 'a>,
}

impl<'a, E: 'a> Plan<'a, E> {
    pub(super) fn new(algorithm: Algorithm, work: impl FnOnce() -> Result<Vec<E>> + 'a) -> Self {
        Self { algorithm, work: Box::new(work) }
    }

    pub(crate) fn run(self) -> Result<Vec<E>> {
        (self.work)()
    }

    /// The plan with a quicker way, which is tried first.
    pub(super) fn after(self, shortcut: impl FnOnce() -> Result<Option<Vec<E>>> + 'a) -> Self {
        Plan::new(self.algorithm, || shortcut()?.map_or_else(|| self.run(), Ok))
    }

    /// The plan with one more step.
    pub(super) fn then<F: 'a>(
        self,
        step: impl FnOnce(Vec<E>) -> Result<Vec<F>> + 'a,
    ) -> Plan<'a, F> {
        Plan::new(self.algorithm, || step(self.run()?))
    }
}

/// The first of 2, …, `last` that the ring cannot divide by.
fn first_missing_divisor<R: Ring>(ring: &R, last: usize) -> Option<usize> {
    let zero = ring.zero();
    (2..=last).find(|&k| ring.divide_by_integer(&zero, k as u64).is_none())
}
