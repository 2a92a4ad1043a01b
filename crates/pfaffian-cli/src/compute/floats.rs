//! Real and complex matrices. Every result is scaled, so none leaves the range of floats.

use ndarray::Axis;
use pfaffian::ring::Floats;
use pfaffian::{Algorithm, Complex32, Complex64, Float, Quantity, Scaled};

use super::accuracy::{self, SecondOpinions};
use super::{Job, precise, single, sparse};
use crate::arguments::Flags;
use crate::convert;
use crate::failure::Failure;
use crate::report::{Answer, Magnitude, Value};

pub(super) trait Number: Float + From<f64> + Into<Complex64> {
    type Single: Float;

    fn magnitude(value: Scaled<Self>) -> Magnitude;
}

impl Number for f64 {
    type Single = f32;

    fn magnitude(value: Scaled<Self>) -> Magnitude {
        Magnitude::Real(value)
    }
}

impl Number for Complex64 {
    type Single = Complex32;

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
    if job.flags.precision.is_some() {
        return precise::answers(job, &ring, values, T::PARTS == 2);
    } else if stays_sparse {
        return Ok(vec![sparse::in_floats(job, values)?]);
    }
    let mut stack = convert::dense(&ring, input, values)?;
    let is_single = input.matrices.coarse_epsilon == Some(f32::EPSILON.into());
    let is_judged = job.quantity.is_of_skew_matrix() && job.flags.judges_skew_by_default();
    if let Some(tolerance) = job.flags.certify {
        return accuracy::proved(job, stack, tolerance, is_single && is_judged);
    }
    if let Some(tolerance) = input.skew_tolerance().filter(|_| is_single && is_judged) {
        stack.outer_iter_mut().for_each(|a| single::forgive_rounding(a, tolerance));
    }
    if job.quantity != Quantity::Pfaffian {
        return job.for_each(&ring, stack, |options, a| {
            let list = options.scaled_list(a.view(), job.quantity)?;
            Ok(Value::new(job.quantity, a.nrows(), list, |&value| T::magnitude(value)))
        });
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

pub(super) fn scalar<T: Number>(value: Scaled<T>) -> Value {
    Value::Scalar(value.to_string(), T::magnitude(value))
}
