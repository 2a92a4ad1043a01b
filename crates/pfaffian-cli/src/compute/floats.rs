//! Real and complex matrices. Every result is scaled, so none leaves the range of floats.

use ndarray::Axis;
use pfaffian::ring::Floats;
use pfaffian::{Algorithm, Quantity};

use super::accuracy::{self, SecondOpinions};
use super::number::{Number, scalar};
use super::{Job, precise, sparse};
use crate::arguments::Flags;
use crate::convert;
use crate::failure::Failure;
use crate::report::{Answer, Value};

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
    let stack = convert::dense(&ring, input, values)?;
    if let Some(tolerance) = job.flags.certify {
        return accuracy::proved(job, stack, tolerance);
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
