//! The Pfaffian or determinant of a sparse file that stays sparse.

use pfaffian::{Algorithm, Quantity, Scaled};

use super::number::{Number, scalar};
use super::{Job, elimination};
use crate::arguments::Flags;
use crate::convert;
use crate::failure::Failure;
use crate::input::Input;
use crate::report::{Answer, Magnitude, Value};

/// Up to this order a full matrix of exact numbers takes a few megabytes, and has more algorithms to
/// choose from.
const SMALL_ORDER: usize = 512;

pub(super) fn in_floats<T: Number>(job: &Job, values: Vec<T>) -> Result<Answer, Failure> {
    let (n, entries) = (job.input.matrices.order, convert::triplets(&job.input, values));
    let value = match job.quantity {
        Quantity::Det => job.options_with_bar().scaled_det_sparse(n, &entries),
        _ => job.options_with_bar().scaled_pfaffian_sparse(n, &entries),
    };
    let value = scalar(value.map_err(|error| job.input.explain(&error, 0))?);
    Ok(Answer { value, algorithm: elimination(job.quantity).unwrap_or_default() })
}

/// Whether a file of integers or fractions is for [`exact`].
pub(super) fn is_exact(quantity: Quantity, input: &Input, flags: &Flags) -> bool {
    input.is_sparse()
        && input.matrices.order > SMALL_ORDER
        && elimination(quantity).is_some()
        && flags.modulus.is_none()
        && matches!(flags.algorithm, Algorithm::Auto | Algorithm::Multimodular)
}

pub(super) fn exact(job: &Job) -> Result<Answer, Failure> {
    let values = convert::RATIONALS.elements(&job.input, &[])?;
    let (n, entries) = (job.input.matrices.order, convert::triplets(&job.input, values));
    let value = match job.quantity {
        Quantity::Det => job.options_with_bar().det_sparse(n, &entries),
        _ => job.options_with_bar().pfaffian_sparse(n, &entries),
    };
    let value = value.map_err(|error| job.input.explain(&error, 0))?;
    let value = Value::Scalar(value.to_string(), Magnitude::Real(Scaled::from_rational(&value)));
    Ok(Answer { value, algorithm: Algorithm::Multimodular })
}
