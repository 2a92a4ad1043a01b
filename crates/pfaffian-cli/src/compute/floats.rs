//! Real and complex matrices. Every result is scaled, so none leaves the range of floats.

use ndarray::Axis;
use pfaffian::ring::Floats;
use pfaffian::{Algorithm, Complex64, Float, Quantity, Scaled};

use super::accuracy::{self, SecondOpinions};
use super::{Job, single, sparse_algorithm};
use crate::arguments::Flags;
use crate::convert;
use crate::failure::Failure;
use crate::report::{Answer, Magnitude, Value};

pub(super) trait Number: Float + From<f64> + Into<Complex64> {
    fn magnitude(value: Scaled<Self>) -> Magnitude;
}

impl Number for f64 {
    fn magnitude(value: Scaled<Self>) -> Magnitude {
        Magnitude::Real(value)
    }
}

impl Number for Complex64 {
    fn magnitude(value: Scaled<Self>) -> Magnitude {
        Magnitude::Complex(value)
    }
}

pub(super) fn answers<T: Number>(
    job: &Job,
    values: Vec<T>,
    stays_sparse: bool,
) -> Result<Vec<Answer>, Failure> {
    let (input, ring) = (&job.input, Floats::<T>::new());
    let explain = |error| input.explain(&error, 0);
    let answer =
        |pfaffian| Answer { value: scalar(pfaffian), algorithm: pfaffian_algorithm(job.flags) };
    if let Some(algorithm) = sparse_algorithm(job.quantity).filter(|_| stays_sparse) {
        let (n, triplets) = (input.matrices.order, convert::triplets(input, values));
        let value = match job.quantity {
            Quantity::Det => job.options_with_bar().scaled_det_sparse(n, &triplets),
            _ => job.options_with_bar().scaled_pfaffian_sparse(n, &triplets),
        };
        return Ok(vec![Answer { value: scalar(value.map_err(explain)?), algorithm }]);
    }
    let mut stack = convert::dense(&ring, input, values)?;
    let is_single = input.matrices.coarse_epsilon == Some(f32::EPSILON.into());
    let is_judged = job.quantity.is_of_skew_matrix() && job.flags.judges_skew_by_default();
    if let Some(tolerance) = input.skew_tolerance().filter(|_| is_single && is_judged) {
        stack.outer_iter_mut().for_each(|a| single::forgive_rounding(a, tolerance));
    }
    if job.quantity != Quantity::Pfaffian {
        return job.for_each(&ring, stack, |options, a| {
            let list = options.scaled_list(a.view(), job.quantity)?;
            Ok(Value::new(job.quantity, a.nrows(), list, |&value| T::magnitude(value)))
        });
    } else if let Some(tolerance) = job.flags.certify {
        return accuracy::proved(job, stack, tolerance);
    }
    let (opinions, options) = (SecondOpinions::new(job, &stack), job.options_with_bar());
    let pfaffians = match input.matrices.batch {
        Some(_) => options.scaled_pfaffian_batch(stack.view()),
        None => options.scaled_pfaffian(&stack.index_axis(Axis(0), 0)).map(|value| vec![value]),
    };
    let pfaffians = pfaffians.map_err(explain)?;
    opinions.warn(job, &pfaffians);
    Ok(pfaffians.into_iter().map(answer).collect())
}

/// For the routes that have no single full matrix to ask the library about.
pub(super) fn pfaffian_algorithm(flags: &Flags) -> Algorithm {
    match flags.algorithm {
        Algorithm::Auto => Algorithm::ParlettReid,
        chosen => chosen,
    }
}

fn scalar<T: Number>(value: Scaled<T>) -> Value {
    Value::Scalar(value.to_string(), T::magnitude(value))
}
