//! Hands a matrix to the library, in the ring and by the route that suit it.

mod accuracy;
mod exact;
mod floats;
mod gaussian;
mod imaginary;
mod majorana;
mod number;
mod precise;
mod sparse;

pub(crate) use majorana::majorana;
use ndarray::{Array3, ArrayView2, ArrayViewMut2};
use pfaffian::ring::{Rationals, Ring};
use pfaffian::{Algorithm, Options, Quantity};

use self::exact::Names;
use crate::arguments::Flags;
use crate::convert;
use crate::failure::Failure;
use crate::input::Input;
use crate::kind::{self, Kind};
use crate::progress::Progress;
use crate::read::check_memory;
use crate::report::{Answer, Report, Value};

/// Past this order the exact Pfaffian or determinant of a lattice takes over a minute, so a sparse file gets
/// a floating-point one, unless the user insists.
const EXACT_SPARSE_ORDER: usize = 32_768;
/// The largest order for work that needs the full matrix in exact numbers, and O(n⁴) time.
const EXACT_DENSE_ORDER: usize = 2000;
/// The largest order for an exact determinant of the full matrix, past which the matrix takes more than 6 GB.
const EXACT_DENSE_DET_ORDER: usize = 8192;

/// Roughly the least that the result for one matrix takes until it is printed. In a batch of tiny
/// matrices, that is far more than their entries.
const BYTES_PER_ANSWER: usize = size_of::<Answer>() + 64;

struct Job<'a> {
    quantity: Quantity,
    input: Input,
    flags: &'a Flags,
    options: Options,
    progress: &'a Progress,
}

pub(crate) fn quantity(
    quantity: Quantity,
    mut input: Input,
    flags: &Flags,
    progress: &Progress,
) -> Result<Report, Failure> {
    let (order, is_batch) = (input.matrices.order, input.matrices.batch.is_some());
    let count = input.matrices.batch.unwrap_or(1);
    check_memory(count as u128, BYTES_PER_ANSWER, || format!("the results for {count} matrices"))
        .map_err(|fault| input.fail(fault.message))?;
    let mut kind = kind::of(&input, flags)?;
    let may_stay_sparse = may_stay_sparse(quantity, &input, flags);
    let exact_limit = match (&kind, quantity) {
        (Kind::Gaussian, Quantity::Det) => EXACT_DENSE_DET_ORDER,
        (Kind::Gaussian, _) => EXACT_DENSE_ORDER,
        _ if flags.precision.is_some() => usize::MAX,
        _ if flags.algorithm == Algorithm::Auto => EXACT_SPARSE_ORDER,
        _ => EXACT_DENSE_ORDER,
    };
    let mut options = flags.options();
    if may_stay_sparse && gives_up_exactness(exact_limit, &kind, &input, flags) {
        if matches!(kind, Kind::Exact { has_fractions: false, .. }) {
            // Integers have no rounding to forgive.
            options = options.skew_tolerance(0.0);
        }
        kind = if matches!(kind, Kind::Gaussian) { Kind::Complex } else { Kind::Real };
    }
    if let Some(tolerance) = flags.skew_tolerance {
        options = options.skew_tolerance(tolerance);
    } else if let Some(epsilon) = input.matrices.coarse_epsilon {
        options = options.entry_epsilon(epsilon);
    }
    let job = |input| Job { quantity, input, flags, options, progress };
    let answers = match kind {
        Kind::Real => {
            let values = convert::reals(&mut input)?;
            floats::answers(&job(input), values, may_stay_sparse)?
        }
        Kind::Complex => {
            let values = convert::complexes(&mut input)?;
            floats::answers(&job(input), values, may_stay_sparse)?
        }
        Kind::Gaussian => gaussian::answers(&job(input))?,
        Kind::Exact { variables, .. } if flags.precision.is_some() && !variables.is_empty() => {
            return Err(input.fail("--precision takes numbers, but this matrix has variables"));
        }
        Kind::Exact { .. } if flags.precision.is_some() => {
            let values = convert::RATIONALS.elements(&input, &[])?;
            precise::answers(&job(input), &Rationals, values, false)?
        }
        Kind::Exact { variables, .. }
            if variables.is_empty() && sparse::is_exact(quantity, &input, flags) =>
        {
            vec![sparse::exact(&job(input))?]
        }
        Kind::Exact { variables, has_fractions, is_complex } => {
            exact::answers(&job(input), Names { variables: &variables, is_complex }, has_fractions)?
        }
    };
    Ok(Report { order, is_batch, answers })
}

/// Whether floats could stay sparse. The library has one elimination for the Pfaffian, and one for the
/// determinant.
fn may_stay_sparse(quantity: Quantity, input: &Input, flags: &Flags) -> bool {
    let suits = |algorithm| [Algorithm::Auto, algorithm].contains(&flags.algorithm);
    input.is_sparse() && flags.certify.is_none() && elimination(quantity).is_some_and(suits)
}

fn elimination(quantity: Quantity) -> Option<Algorithm> {
    match quantity {
        Quantity::Pfaffian => Some(Algorithm::ParlettReid),
        Quantity::Det => Some(Algorithm::Lu),
        _ => None,
    }
}

/// Whether exact numbers are to be taken in floats, since they have more rows than the `limit`. If so, the
/// user is told.
fn gives_up_exactness(limit: usize, kind: &Kind, input: &Input, flags: &Flags) -> bool {
    let has_numbers = matches!(kind, Kind::Gaussian)
        || matches!(kind, Kind::Exact { variables, .. } if variables.is_empty());
    if !has_numbers || flags.exact || flags.modulus.is_some() || input.matrices.order <= limit {
        return false;
    }
    let note = |text: &str| crate::tell(&format!("{}: note: {text}", input.name));
    note(&format!(
        "the result is not exact, since a sparse matrix of more than {limit} rows is computed in \
         floating point; --exact insists on integers, and --float hides this note"
    ));
    if !input.matrices.entries.formulas.is_empty() {
        note("fractions and long integers are rounded first, so digits are lost if they cancel");
    }
    true
}

impl Job<'_> {
    fn options_with_bar(&self) -> Options {
        self.progress.attach(self.options.clone())
    }

    /// Runs `work` on each matrix. The bar follows the batch if there is one, and else the work.
    fn each_matrix<E>(
        &self,
        mut stack: Array3<E>,
        mut work: impl FnMut(&Options, ArrayViewMut2<E>) -> pfaffian::Result<Answer>,
    ) -> Result<Vec<Answer>, Failure> {
        let count = stack.dim().0;
        let options = if count == 1 { self.options_with_bar() } else { self.options.clone() };
        let answer = |(member, a): (usize, ArrayViewMut2<E>)| {
            self.progress.set(member, count);
            work(&options, a).map_err(|error| self.input.explain(&error, member))
        };
        stack.outer_iter_mut().enumerate().map(answer).collect()
    }

    /// The same with the algorithm that the library takes in this ring.
    fn for_each<R: Ring>(
        &self,
        ring: &R,
        stack: Array3<R::Element>,
        mut work: impl FnMut(&Options, ArrayViewMut2<R::Element>) -> pfaffian::Result<Value>,
    ) -> Result<Vec<Answer>, Failure> {
        self.each_matrix(stack, |options, a| {
            let algorithm = self.algorithm(ring, a.view())?;
            Ok(Answer { value: work(options, a)?, algorithm })
        })
    }

    fn algorithm<R: Ring>(
        &self,
        ring: &R,
        a: ArrayView2<R::Element>,
    ) -> pfaffian::Result<Algorithm> {
        // Asking takes a pass over the matrix, and only JSON shows the answer.
        if !self.flags.json {
            return Ok(self.flags.algorithm);
        }
        self.options.algorithm_in(ring, &a, self.quantity)
    }
}
