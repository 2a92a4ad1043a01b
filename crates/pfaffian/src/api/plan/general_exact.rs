//! General matrices over any ring but floats.

use ndarray::ArrayView2;

use super::{Plan, first_missing_divisor};
use crate::api::{Options, validate};
use crate::base::{
    Algorithm, BigInt, BigRational, Context, Error, ErrorKind, Floats, Quantity, Result, Ring,
    allocate, check_entries, into_entries, negated_if, row_major, tuning,
};
use crate::general::rational::{ClearedRows, over};
use crate::general::{
    berkowitz, determinant_from, euclid, expand, hessenberg, laplace, lu, multimodular, singular,
    small_field,
};
use crate::modular::Prime;
use crate::ring::{Integers, Modular, Rationals};

// The `charpoly --sweep` benchmark sets these.
/// Up to this size expansion by minors is the fastest method without division.
const LAPLACE_SIZE: usize = 5;
/// Expansion by minors serves up to this size where entries may be symbolic. With few variables it then loses milliseconds, and with
/// many the other methods swell.
const SYMBOLIC_LAPLACE_SIZE: usize = 10;
/// From this size on Preparata–Sarwate finds the coefficients faster than Berkowitz, if entries
/// cannot grow.
const RECURSION_SIZE: usize = 80;

/// What the choice knows of a ring beyond its trait.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entries {
    Floats,
    IntegersOrFractions,
    WordResidues,
    Residues,
    /// Polynomials, each with a variable of its own.
    Generic,
    Other,
}

/// Validates the input, and gives the algorithm to run.
pub(super) fn choose<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    quantity: Quantity,
    entries: Entries,
) -> Result<Algorithm> {
    let (n, context) = (validate::square(options, a)?, &options.context);
    check_entries(ring, a, None)?;
    let (is_multimodular, is_modular) = (
        entries == Entries::IntegersOrFractions,
        matches!(entries, Entries::WordResidues | Entries::Residues),
    );
    // Only `auto` takes `lu` modulo a composite, where it gives nothing but a determinant.
    let is_euclidean = entries == Entries::WordResidues
        && quantity == Quantity::Det
        && options.algorithm == Algorithm::Auto
        && context.backend_is_auto();
    let automatic = || {
        // Multimodular needs a backend for f64, and the others one for the ring.
        if is_multimodular && context.multiplier(&Floats::<f64>::new()).is_ok() {
            if context.multiplier(ring).is_err() || multimodular::is_fastest(n, words(ring, a)) {
                return Algorithm::Multimodular;
            }
        } else if ring.is_field() || (is_euclidean && n > LAPLACE_SIZE) {
            return quantity.elimination();
        }
        let most_for_laplace = match entries {
            Entries::IntegersOrFractions | Entries::WordResidues | Entries::Residues => {
                LAPLACE_SIZE
            }
            // The other methods form terms that cancel later, far more than a sparse result has.
            Entries::Generic => laplace::MAX_SIZE,
            _ => SYMBOLIC_LAPLACE_SIZE,
        };
        if n <= most_for_laplace {
            Algorithm::Laplace
        } else if (quantity.is_matrix() || (is_modular && n >= RECURSION_SIZE))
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
        _ if chosen.is_recursion() => match first_missing_divisor(ring, n) {
            None => return Ok(chosen),
            Some(k) => format!("needs division by {k} at this size, and the ring has none"),
        },
        Algorithm::Berkowitz => return Ok(chosen),
        Algorithm::Laplace if entries == Entries::Floats => "is not for floats".to_owned(),
        Algorithm::Multimodular if !is_multimodular => "needs integers or rationals".to_owned(),
        Algorithm::Laplace | Algorithm::Multimodular => return Ok(chosen),
        _ if chosen == quantity.elimination() && ring.is_field() => return Ok(chosen),
        _ if chosen == quantity.elimination() => {
            "needs a field, and this ring is not one".to_owned()
        }
        _ => format!("does not compute the {} of a general matrix", quantity.noun()),
    };
    let message = format!("{chosen} {problem}; use {}", automatic());
    Err(Error::new(ErrorKind::Unsupported, message))
}

/// The mean size of an entry, rounded up.
fn words<R: Ring>(ring: &R, a: ArrayView2<'_, R::Element>) -> usize {
    let row = |i| (0..a.ncols()).map(|j| ring.size(&a[[i, j]])).sum::<usize>();
    (0..a.nrows()).map(row).sum::<usize>().div_ceil(a.len().max(1))
}

/// A validated matrix, and its algorithm.
pub(crate) struct Problem<'a, R: Ring> {
    options: &'a Options,
    ring: &'a R,
    a: ArrayView2<'a, R::Element>,
    quantity: Quantity,
    algorithm: Algorithm,
}

/// One of the functions below.
type Solver<R> = fn(&Problem<'_, R>) -> Result<Vec<<R as Ring>::Element>>;
type Method<'a, E> = dyn Fn(&Context, Quantity) -> Result<Vec<E>> + Sync + 'a;

pub(crate) fn plan<'a, R: Ring>(
    options: &'a Options,
    ring: &'a R,
    a: ArrayView2<'a, R::Element>,
    quantity: Quantity,
    (entries, solver): (Entries, Solver<R>),
) -> Result<Plan<'a, R::Element>> {
    let algorithm = choose(options, ring, a, quantity, entries)?;
    Ok(Plan::new(algorithm, move || solver(&Problem { options, ring, a, quantity, algorithm })))
}

/// The inverse with fractions for entries.
pub(crate) fn inverse_of_integers(
    options: &Options,
    a: ArrayView2<'_, BigInt>,
) -> Result<Vec<BigRational>> {
    let (ring, a, quantity) = (&Integers, a.view(), Quantity::Adjugate);
    let algorithm = choose(options, ring, a, Quantity::Inverse, Entries::IntegersOrFractions)?;
    let adjugate = integers(&Problem { options, ring, a, quantity, algorithm })?;
    let determinant = determinant_from(ring, a, &adjugate);
    over(&options.context, adjugate, determinant)
}

pub(crate) fn integers(problem: &Problem<'_, Integers>) -> Result<Vec<BigInt>> {
    if problem.algorithm != Algorithm::Multimodular {
        return in_any_ring::<_, false>(problem);
    }
    problem.run(&|context, quantity| multimodular::solve(context, problem.a, None, quantity))
}

pub(crate) fn rationals(problem: &Problem<'_, Rationals>) -> Result<Vec<BigRational>> {
    let Problem { options, a, quantity, algorithm, .. } = *problem;
    let (context, is_multimodular) = (&options.context, algorithm == Algorithm::Multimodular);
    if !is_multimodular && (options.algorithm != Algorithm::Auto || context.kernel.is_some()) {
        return in_any_ring::<_, true>(problem);
    }
    // Only the multimodular method takes t·D − B; the others need D to be a multiple of I.
    let is_pencil = quantity == Quantity::Charpoly && is_multimodular && !a.is_empty();
    let cleared = ClearedRows::new(a, quantity == Quantity::Charpoly && !is_pencil)?;
    let (a, d) = (cleared.matrix.view(), &cleared.denominators);
    if is_pencil {
        let numerators = multimodular::solve(context, a, Some(d), quantity)?;
        return over(context, numerators, d.iter().product());
    }
    let of_b = if quantity == Quantity::Inverse { Quantity::Adjugate } else { quantity };
    let numerators = integers(&Problem { options, ring: &Integers, a, quantity: of_b, algorithm })?;
    cleared.restore(context, quantity, numerators)
}

pub(crate) fn residues(problem: &Problem<'_, Modular>) -> Result<Vec<u64>> {
    let Problem { options: Options { context, .. }, ring, a, quantity, algorithm } = *problem;
    if algorithm == Algorithm::Lu && !ring.is_field() {
        return Ok(vec![euclid::det(context, ring, a)?]);
    }
    let has_floats = context.backend_is_auto() || context.multiplier(ring).is_err();
    let Some(prime) = Prime::of(ring).filter(|_| algorithm == quantity.elimination() && has_floats)
    else {
        return in_any_ring::<_, true>(problem);
    };
    problem.run(&|context, quantity| {
        let a = allocate::from_fn(a.nrows(), a.ncols(), |i, j| prime.reduce(a[[i, j]] as f64))?;
        let residues = small_field::solve(context, prime, a, quantity)?.into_iter();
        Ok(residues.map(|x| prime.canonical(x).into()).collect())
    })
}

/// The algorithms that use nothing but the ring's own arithmetic.
pub(crate) fn in_any_ring<R: Ring, const MAY_BE_FIELD: bool>(
    problem: &Problem<'_, R>,
) -> Result<Vec<R::Element>> {
    let Problem { ring, a, algorithm, .. } = *problem;
    problem.run(&|context, quantity| {
        let (n, multiplier) = (a.nrows(), context.multiplier(ring)?);
        let mut coefficients = match algorithm {
            Algorithm::Lu if MAY_BE_FIELD => {
                return lu::solve(
                    context,
                    multiplier,
                    (n, &|| Ok(row_major(a.t())?.reversed_axes())),
                    quantity,
                );
            }
            Algorithm::Hessenberg if MAY_BE_FIELD => {
                hessenberg::charpoly(context, ring, row_major(a)?)?
            }
            Algorithm::Laplace => return laplace::solve(context, ring, a, quantity),
            Algorithm::Berkowitz if !quantity.is_matrix() => {
                berkowitz::charpoly(context, multiplier, row_major(a)?.view())?
            }
            _ => {
                let found = expand(context, ring, row_major(a)?.view(), algorithm, &|_, _| 0)?;
                if quantity.is_matrix() {
                    let signed = |i, j| negated_if(ring, n % 2 == 0, found.matrix[[i, j]].clone());
                    return allocate::from_fn(n, n, signed).map(into_entries);
                }
                found.coefficients
            }
        };
        if quantity == Quantity::Det {
            return Ok(vec![negated_if(ring, n % 2 == 1, coefficients.swap_remove(n))]);
        }
        Ok(coefficients)
    })
}

impl<R: Ring> Problem<'_, R> {
    /// Gives a method its threads and a matrix that is not empty. All but LU invert by the adjugate.
    fn run(&self, method: &Method<'_, R::Element>) -> Result<Vec<R::Element>> {
        let Self { options, ring, a, quantity, algorithm } = *self;
        if a.is_empty() {
            return Ok(if quantity.is_matrix() { vec![] } else { vec![ring.one()] });
        }
        let work = (a.nrows() as f64).powi(3) * (words(ring, a) as f64).powi(2);
        options.context.install(work >= tuning::WORDS, |context| {
            if quantity != Quantity::Inverse || algorithm == Algorithm::Lu {
                return method(context, quantity);
            }
            let mut inverse = method(context, Quantity::Adjugate)?;
            let factor = invert_determinant(ring, &determinant_from(ring, a, &inverse))?;
            inverse.iter_mut().for_each(|entry| *entry = ring.mul(entry, &factor));
            Ok(inverse)
        })
    }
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
