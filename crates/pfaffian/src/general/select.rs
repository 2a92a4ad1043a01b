//! Which algorithm runs, and running it over a ring that is not a float type.

use std::any::{Any, TypeId};

use ndarray::ArrayView2;

use super::faddeev_leverrier::cannot_divide;
use super::{
    Expansion, Task, berkowitz, expand, hessenberg, laplace, lu, multimodular, negated_if,
    rational, row_major, singular, small_field,
};
use crate::dispatch::{cast, cast_view};
use crate::exact::multimodular::Prime;
use crate::exact::terms;
use crate::recursion::first_missing_divisor;
use crate::ring::{BigModular, Floats, Integers, Modular, Rationals, Ring};
use crate::{
    Algorithm, Complex32, Complex64, Error, ErrorKind, Options, Result, allocate, validate,
};

// The `charpoly --sweep` benchmark sets these.
/// Up to this size expansion by minors is the fastest method without division.
const LAPLACE_SIZE: usize = 5;
/// The same where entries may be symbolic. With few variables it then loses milliseconds, and with
/// many the other methods swell.
const SYMBOLIC_LAPLACE_SIZE: usize = 10;
/// From this size on Preparata–Sarwate finds the coefficients faster than Berkowitz, if entries
/// cannot grow.
const RECURSION_SIZE: usize = 80;
/// Below this n³·(words in an entry)², work stays on the calling thread.
const PARALLEL_WORK: usize = 1 << 15;

/// Validates the input, and gives the algorithm to run.
pub(crate) fn algorithm<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    task: Task,
) -> Result<Algorithm> {
    let n = validate::square(options, a)?;
    validate::elements(ring, a, None)?;
    let is = |other: TypeId| TypeId::of::<R>() == other;
    let is_float = is(TypeId::of::<Floats<f32>>())
        || is(TypeId::of::<Floats<f64>>())
        || is(TypeId::of::<Floats<Complex32>>())
        || is(TypeId::of::<Floats<Complex64>>());
    let is_multimodular = is(TypeId::of::<Integers>()) || is(TypeId::of::<Rationals>());
    let is_modular = is(TypeId::of::<Modular>()) || is(TypeId::of::<BigModular>());
    let automatic = || {
        // Multimodular needs a backend for f64, and the others one for the ring.
        if is_multimodular && options.multiplier(&Floats::<f64>::new()).is_ok() {
            if options.multiplier(ring).is_err() || multimodular::is_fastest(n, words(ring, a)) {
                return Algorithm::Multimodular;
            }
        } else if ring.is_field() {
            return task.elimination();
        }
        if n <= if is_multimodular || is_modular { LAPLACE_SIZE } else { SYMBOLIC_LAPLACE_SIZE }
            // The other methods form terms that cancel later, far more than a sparse result has.
            || (n <= laplace::MAX_SIZE && terms::is_generic(ring, a))
        {
            Algorithm::Laplace
        } else if (task.gives_matrix() || (is_modular && n >= RECURSION_SIZE))
            && first_missing_divisor(ring, n).is_none()
        {
            Algorithm::PreparataSarwate
        } else {
            Algorithm::Berkowitz
        }
    };
    let chosen = options.algorithm;
    let problem = match chosen {
        Algorithm::Auto => return Ok(automatic()),
        _ if chosen.is_recursion() => {
            return first_missing_divisor(ring, n).map_or(Ok(chosen), |k| Err(cannot_divide(k)));
        }
        Algorithm::Berkowitz => return Ok(chosen),
        Algorithm::Laplace if is_float => "is not for floats".to_owned(),
        Algorithm::Multimodular if !is_multimodular => "needs integers or rationals".to_owned(),
        Algorithm::Laplace | Algorithm::Multimodular => return Ok(chosen),
        _ if chosen == task.elimination() && ring.is_field() => return Ok(chosen),
        _ if chosen == task.elimination() => "needs a field, and this ring is not one".to_owned(),
        _ => format!("does not compute the {} of a general matrix", task.noun()),
    };
    let message = format!("{chosen} {problem}; use {}", automatic());
    Err(Error::new(ErrorKind::Unsupported, message))
}

/// The mean size of an entry, rounded up.
fn words<R: Ring>(ring: &R, a: ArrayView2<'_, R::Element>) -> usize {
    a.fold(0usize, |sum, entry| sum.saturating_add(ring.size(entry))).div_ceil(a.len().max(1))
}

pub(super) fn solve<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    task: Task,
) -> Result<Vec<R::Element>> {
    let algorithm = algorithm(options, ring, a, task)?;
    let (of_minors, is_shifted) = (task.gives_matrix(), task == Task::Charpoly);
    terms::check(ring, a, terms::Sum { is_pfaffian: false, of_minors, is_shifted })?;
    let avoids_fractions = algorithm == Algorithm::Multimodular
        || (options.algorithm == Algorithm::Auto && options.kernel.is_none());
    if avoids_fractions
        && TypeId::of::<R>() == TypeId::of::<Rationals>()
        && let Some(a) = cast_view(a)
    {
        return rational::solve(options, a, task, algorithm).map(cast);
    }
    run(options, ring, a, task, algorithm)
}

/// For a validated matrix and an algorithm that suits the ring, but not multimodular on rationals.
pub(super) fn run<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    task: Task,
    algorithm: Algorithm,
) -> Result<Vec<R::Element>> {
    let n = a.nrows();
    if n == 0 {
        return Ok(if task.gives_matrix() { vec![] } else { vec![ring.one()] });
    }
    let work = (n * n * n).saturating_mul(words(ring, a).saturating_pow(2));
    let options = &if work < PARALLEL_WORK { options.sequential() } else { options.clone() };
    options.install(|| {
        if task != Task::Inverse || algorithm == Algorithm::Lu {
            return without_inverting(options, ring, a, task, algorithm);
        }
        let (adjugate, determinant) = adjugate_and_determinant(options, ring, a, algorithm)?;
        let factor = invert_determinant(ring, &determinant)?;
        Ok(adjugate.iter().map(|entry| ring.mul(entry, &factor)).collect())
    })
}

/// For a matrix that is not empty.
pub(super) fn adjugate_and_determinant<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    algorithm: Algorithm,
) -> Result<(Vec<R::Element>, R::Element)> {
    let adjugate = run(options, ring, a, Task::Adjugate, algorithm)?;
    let determinant = ring.dot(adjugate[..a.nrows()].into(), a.column(0));
    Ok((adjugate, determinant))
}

fn without_inverting<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    task: Task,
    algorithm: Algorithm,
) -> Result<Vec<R::Element>> {
    if algorithm == Algorithm::Multimodular {
        let a = cast_view(a).expect("rationals have been made integers");
        return multimodular::solve(options, a, None, task).map(cast);
    }
    let n = a.nrows();
    if algorithm == task.elimination()
        && (options.backend_is_auto() || options.multiplier(ring).is_err())
        && let Some(prime) = (ring as &dyn Any).downcast_ref::<Modular>().and_then(Prime::of)
        && let Some(a) = cast_view::<_, u64>(a)
    {
        let a = allocate::from_fn(n, n, |i, j| prime.reduce(a[[i, j]] as f64))?;
        let residues = small_field::solve(options, prime, a, task)?.into_iter();
        return Ok(cast(residues.map(|x| u64::from(prime.canonical(x))).collect::<Vec<_>>()));
    }
    let multiplier = options.multiplier(ring)?;
    let mut coefficients = match (algorithm, task) {
        (Algorithm::Lu, _) => return lu::solve(options, multiplier, a, task),
        (Algorithm::Hessenberg, _) => return hessenberg::charpoly(options, ring, row_major(a)?),
        (Algorithm::Laplace, Task::Determinant) => {
            return Ok(vec![laplace::determinant(options, ring, a)?]);
        }
        (Algorithm::Laplace, Task::Charpoly) => return laplace::charpoly(options, ring, a),
        (Algorithm::Laplace, _) => return laplace::adjugate(options, ring, a),
        (Algorithm::Berkowitz, Task::Determinant | Task::Charpoly) => {
            berkowitz::charpoly(options, multiplier, row_major(a)?.view())?
        }
        _ => {
            let Expansion { coefficients, matrix, .. } =
                expand(options, ring, row_major(a)?.view(), algorithm, &|_| 0)?;
            if task == Task::Adjugate {
                let signed = |entry| negated_if(ring, n % 2 == 0, entry);
                return Ok(matrix.into_iter().map(signed).collect());
            }
            coefficients
        }
    };
    if task == Task::Determinant {
        return Ok(vec![negated_if(ring, n % 2 == 1, coefficients.swap_remove(n))]);
    }
    Ok(coefficients)
}

fn invert_determinant<R: Ring>(ring: &R, determinant: &R::Element) -> Result<R::Element> {
    let is = |sign| ring.is_zero(&ring.sub(determinant, &ring.integer(sign)));
    if is(1) || is(-1) {
        return Ok(determinant.clone());
    } else if ring.is_zero(determinant) {
        return Err(singular());
    }
    ring.invert(determinant).ok_or_else(|| {
        let message = "the ring cannot invert the determinant, so the matrix has no inverse with \
                       entries in it; over fractions, the inverse is the adjugate divided by the \
                       determinant";
        Error::new(ErrorKind::Singular, message)
    })
}
