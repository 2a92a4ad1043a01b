//! Work in pieces, on the caller's threads and under the caller's progress hook.

use std::sync::OnceLock;

use crate::Result;

/// The progress of a whole computation is counted in this many steps.
const STEPS: f64 = 1e6;

/// A part of the computation, which takes the progress from `start` to `end`, out of 1.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    options: &'a pfaffian::Options,
    start: f64,
    end: f64,
}

impl<'a> Stage<'a> {
    pub(super) fn whole(options: &'a pfaffian::Options) -> Self {
        Self { options, start: 0.0, end: 1.0 }
    }

    /// The stage between two fractions of this one.
    pub(super) fn part(self, from: f64, to: f64) -> Self {
        let [start, end] =
            [from, to].map(|fraction| self.start + fraction * (self.end - self.start));
        Self { start, end, ..self }
    }

    /// The steps that are done when the stage begins, and all steps.
    fn progress(self) -> [usize; 2] {
        [(self.start * STEPS) as usize, STEPS as usize]
    }

    /// The `work` on each of `pieces`, which is some dozens of eigenproblems with so many `orbitals`. The
    /// error is that of the first piece that fails, on any number of threads.
    pub(super) fn map<Piece: Sync, T: Send + Sync>(
        self,
        pieces: &[Piece],
        orbitals: usize,
        work: &(dyn Fn(&Piece) -> Result<T> + Sync),
    ) -> Result<Vec<T>> {
        let results: Vec<OnceLock<Result<T>>> = pieces.iter().map(|_| OnceLock::new()).collect();
        let nanoseconds = 200_000 + 200 * orbitals.pow(3);
        self.options.for_each_piece(pieces.len(), nanoseconds, self.progress(), &|index| {
            results[index].get_or_init(|| work(&pieces[index]));
        })?;
        results
            .into_iter()
            .map(|result| result.into_inner().expect("every piece has run"))
            .collect()
    }
}
