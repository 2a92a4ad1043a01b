//! How right a dense floating-point Pfaffian is: a proof if one is asked for, and else a warning.

use ndarray::{Array3, ArrayView2};
use pfaffian::{Algorithm, Scaled};

use super::Job;
use super::number::Number;
use crate::failure::Failure;
use crate::report::{Answer, Magnitude, Value};

/// A quarter of the error that leaves three digits, since the estimate may be low.
const DOUBTFUL_ERROR: f64 = 2.5e-4;

/// The Pfaffians with proved bounds, the largest of which goes to standard error.
pub(super) fn proved<T: Number>(
    job: &Job,
    stack: Array3<T>,
    tolerance: f64,
) -> Result<Vec<Answer>, Failure> {
    let mut largest = 0f64;
    let answers = job.each_matrix(stack, |options, a| {
        let found = options.certified_pfaffian(&a, tolerance)?;
        let (pfaffian, sign) = (found.scaled_pfaffian(), found.sign());
        largest = largest.max(found.relative_error());
        let magnitude = Magnitude::Proved {
            sign: Box::new(T::magnitude(Scaled::from(sign))),
            ln_abs: found.ln_abs(),
            relative_error: found.relative_error(),
        };
        let value = Value::Scalar(pfaffian.to_string(), magnitude);
        Ok(Answer { value, algorithm: Algorithm::ParlettReid })
    })?;
    if !job.flags.json {
        job.progress.clear();
        // With three digits, this factor rounds it up.
        let bound = 1.006 * largest;
        crate::tell(&format!("{}: the relative error is at most {bound:.2e}", job.input.name));
    }
    Ok(answers)
}

/// A second value for each matrix, from a factorization, with an estimate of its error.
pub(super) struct SecondOpinions<T>(Vec<Option<(Scaled<T>, f64)>>);

impl<T: Number> SecondOpinions<T> {
    /// An invalid matrix gets none; the computation itself will say what is wrong with it.
    pub(super) fn new(job: &Job, stack: &Array3<T>) -> Self {
        let options = if stack.dim().0 == 1 { job.options_with_bar() } else { job.options.clone() };
        let options = options.algorithm(Algorithm::Auto);
        let opinion = |a: ArrayView2<T>| {
            let has_zero_row = |i| a.row(i).iter().chain(a.column(i)).all(T::is_zero);
            let is_plainly_zero = a.nrows() % 2 == 1 || (0..a.nrows()).any(has_zero_row);
            (!is_plainly_zero).then(|| options.pfaffian_and_error(a).ok())?
        };
        Self(stack.outer_iter().map(opinion).collect())
    }

    pub(super) fn warn(self, job: &Job, values: &[Scaled<T>]) {
        let is_sound = |value: Scaled<T>, (other, error): (Scaled<T>, f64)| {
            error + ((value / other).saturating_value().to_c64() - 1.0).norm() <= DOUBTFUL_ERROR
        };
        let mut doubtful = (0..values.len())
            .filter(|&member| self.0[member].is_some_and(|other| !is_sound(values[member], other)));
        let Some(first) = doubtful.next() else { return };
        let which = match (job.input.matrices.batch, doubtful.count()) {
            (None, _) => "the matrix is".into(),
            (_, 0) => format!("matrix {first} of the batch is"),
            (_, more) => format!("matrix {first} of the batch and {more} more are"),
        };
        job.progress.clear();
        crate::tell(&format!(
            "{}: note: {which} singular or nearly so, and the Pfaffian may have fewer than three right \
             digits; --certify gives a proved one",
            job.input.name
        ));
    }
}
