//! The Majorana number of two files.

use ndarray::Axis;
use pfaffian::ring::{Floats, Rationals};
use pfaffian::{Quantity, Scaled};
use pfaffian_invariants::topology::{Boundary, TopologyOptions};
use pfaffian_invariants::{Error, ErrorKind};

use super::{EXACT_DENSE_ORDER, floats, gives_up_exactness, may_stay_sparse};
use crate::arguments::Flags;
use crate::convert;
use crate::failure::Failure;
use crate::input::Input;
use crate::kind::{self, Kind};
use crate::progress::Progress;
use crate::report::{Answer, Magnitude, Report, Value};

pub(crate) fn majorana(
    mut inputs: [Input; 2],
    flags: &Flags,
    progress: &Progress,
) -> Result<Report, Failure> {
    let [periodic, antiperiodic] = &inputs;
    let order = periodic.matrices.order;
    if antiperiodic.matrices.order != order {
        let (name, other) = (&periodic.name, antiperiodic.matrices.order);
        return Err(
            antiperiodic.fail(format!("the matrix has {other} rows, but {name} has {order}"))
        );
    }
    let stays_sparse = inputs.iter().any(|input| may_stay_sparse(Quantity::Pfaffian, input, flags));
    let is_exact = |input| is_exact(input, flags, stays_sparse);
    let is_exact = is_exact(periodic)? & is_exact(antiperiodic)?;

    let pfaffian_options = progress.attach(flags.options());
    let mut options = TopologyOptions::new().pfaffian_options(pfaffian_options.clone());
    let coarsest = inputs.iter().filter_map(|input| input.matrices.coarse_epsilon).reduce(f64::max);
    // This symmetry is judged by `pfaffian-invariants`, which sees only `f64`. As for skew symmetry, it
    // may miss by 256·ε, or in half precision by 8·ε.
    let of_rounding = coarsest.map(|epsilon| (256.0 * epsilon).min(epsilon.sqrt() / 4.0));
    if let Some(tolerance) = flags.skew_tolerance.or(of_rounding) {
        options = options.symmetry_tolerance(tolerance);
    }
    if let Some(epsilon) = coarsest {
        options = options.gap_tolerance(epsilon);
    }

    let mut algorithm = floats::pfaffian_algorithm(flags);
    let number = if is_exact {
        let [p, a] = both(&mut inputs, |input| {
            let values = convert::RATIONALS.elements(input, &[])?;
            Ok(convert::dense(&Rationals, input, values)?.index_axis_move(Axis(0), 0))
        })?;
        algorithm = pfaffian_options
            .algorithm_in(&Rationals, &p, Quantity::Pfaffian)
            .unwrap_or(flags.algorithm);
        options.majorana_number_rational(&p, &a)
    } else if stays_sparse {
        let [p, a] = both(&mut inputs, |input| {
            let values = convert::reals(input)?;
            Ok(convert::triplets(input, values))
        })?;
        options.majorana_number_sparse(order, &p, &a)
    } else {
        let [p, a] = both(&mut inputs, |input| {
            let values = convert::reals(input)?;
            Ok(convert::dense(&Floats::new(), input, values)?.index_axis_move(Axis(0), 0))
        })?;
        options.majorana_number(&p, &a)
    };
    let number = number.map_err(|error| explain(&error, &inputs, is_exact))?;
    let value = Value::Scalar(number.to_string(), Magnitude::Real(Scaled::from(f64::from(number))));
    Ok(Report { order, is_batch: false, answers: vec![Answer { value, algorithm }] })
}

/// Refuses all but a single matrix of real numbers.
fn is_exact(input: &Input, flags: &Flags, stays_sparse: bool) -> Result<bool, Failure> {
    let kind = kind::of(input, flags)?;
    match &kind {
        _ if input.matrices.batch.is_some() => {
            Err(input.fail("majorana takes one matrix, not a batch"))
        }
        Kind::Real => Ok(false),
        Kind::Exact { variables, .. } if variables.is_empty() => {
            Ok(!(stays_sparse && gives_up_exactness(EXACT_DENSE_ORDER, &kind, input, flags)))
        }
        Kind::Exact { .. } => {
            Err(input.fail("majorana takes numbers, but this matrix has variables"))
        }
        Kind::Complex | Kind::Gaussian => Err(input.fail(
            "the matrix is complex; majorana takes the real skew matrix A of H = (i/4)·γᵀAγ",
        )),
    }
}

fn both<T>(
    [periodic, antiperiodic]: &mut [Input; 2],
    convert: impl Fn(&mut Input) -> Result<T, Failure>,
) -> Result<[T; 2], Failure> {
    Ok([convert(periodic)?, convert(antiperiodic)?])
}

fn explain(error: &Error, [periodic, antiperiodic]: &[Input; 2], is_exact: bool) -> Failure {
    let input =
        if error.boundary() == Some(Boundary::Antiperiodic) { antiperiodic } else { periodic };
    let remedy = match error.kind() {
        ErrorKind::BrokenSymmetry if !is_exact => {
            "; if the file's digits are rounded, --skew-tolerance accepts a miss relative to the \
             largest row sum"
        }
        _ => "",
    };
    let index = error.entry().and_then(|entry| input.locate(0, entry));
    let failure = input.fail_at(index, format!("{error}{remedy}"));
    match error.pfaffian_error() {
        Some(cause) => failure.caused_by(cause),
        None => failure,
    }
}
