//! The Pfaffian or determinant with all the digits of `--precision`.

use num_traits::Zero;
use pfaffian::ring::Ring;
use pfaffian::{Precise, Quantity, Scalar};

use super::{Job, elimination};
use crate::convert;
use crate::failure::Failure;
use crate::report::{Answer, Magnitude, Value};

pub(super) fn answers<R: Ring<Element: Scalar + Zero>>(
    job: &Job,
    ring: &R,
    values: Vec<R::Element>,
    is_complex: bool,
) -> Result<Vec<Answer>, Failure> {
    let answer = |value: Precise| {
        let magnitude = match is_complex {
            true => Magnitude::Complex(value.to_scaled()),
            false => Magnitude::Real(value.to_scaled()),
        };
        let algorithm = elimination(job.quantity).unwrap_or_default();
        Answer { value: Value::Scalar(value.to_string(), magnitude), algorithm }
    };
    if !job.input.is_sparse() {
        return job.each_matrix(convert::dense(ring, &job.input, values)?, |options, a| {
            Ok(answer(match job.quantity {
                Quantity::Det => options.precise_det(&a.view())?,
                _ => options.precise_pfaffian(&a.view())?,
            }))
        });
    }
    let (n, entries) = (job.input.matrices.order, convert::triplets(&job.input, values));
    let value = match job.quantity {
        Quantity::Det => job.options_with_bar().precise_det_sparse(n, &entries),
        _ => job.options_with_bar().precise_pfaffian_sparse(n, &entries),
    };
    Ok(vec![answer(value.map_err(|error| job.input.explain(&error, 0))?)])
}
