//! Skew matrices over any ring but floats: the way from a validated matrix to its algorithm.

mod division_free;
mod elimination;
mod estimate;
mod floats;
mod fractions;
mod laplace;
pub(crate) mod multimodular;
mod pattern;
mod select;
pub(crate) mod spread;
pub(crate) mod terms;

use std::any::Any;

pub use floats::exact_pfaffian;
use ndarray::{Array2, ArrayView2};
pub(crate) use select::resolve;

use self::multimodular::Prime;
use self::pattern::Pattern;
use crate::dispatch::{cast, cast_view};
use crate::ring::{BigModular, Integers, Modular, Rationals, Ring};
use crate::{Algorithm, BigInt, BigUint, Options, Result, allocate, general, recursion};

/// Below this n³·(words in an entry)², products stay on the calling thread.
const PARALLEL_WORK: f64 = 32768.0;

/// What is asked for. Every answer is a list: one element, the strict upper triangle by rows, or
/// the coefficients from the highest power down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Pfaffian,
    Adjugate,
    Polynomial,
}

impl Task {
    fn answer_len(self, n: usize) -> usize {
        match self {
            Self::Pfaffian => 1,
            Self::Adjugate => n * n.saturating_sub(1) / 2,
            Self::Polynomial => n / 2 + 1,
        }
    }
}

/// The places above the diagonal, by rows.
fn upper_places(n: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..n).flat_map(move |i| (i + 1..n).map(move |j| (i, j)))
}

/// The skew matrix with these entries above the diagonal, and zeros at the other places.
fn skew_matrix<R: Ring>(
    ring: &R,
    n: usize,
    upper: impl Iterator<Item = ((usize, usize), R::Element)>,
) -> Result<Array2<R::Element>> {
    let mut a = allocate::filled(n, n, ring.zero())?;
    for ((i, j), entry) in upper {
        a[[j, i]] = ring.neg(&entry);
        a[[i, j]] = entry;
    }
    Ok(a)
}

fn negated_if<R: Ring>(ring: &R, negate: bool, a: R::Element) -> R::Element {
    if negate { ring.neg(&a) } else { a }
}

/// The ring and the matrix as those of the ring type `S`, if that is `R`.
fn specialize<'a, S: Ring, R: Ring>(
    ring: &'a R,
    a: ArrayView2<'a, R::Element>,
) -> Option<(&'a S, ArrayView2<'a, S::Element>)> {
    Some(((ring as &dyn Any).downcast_ref()?, cast_view(a)?))
}

pub(crate) fn pfaffian<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<R::Element> {
    Ok(solve(options, ring, a, Task::Pfaffian)?.swap_remove(0))
}

pub(crate) fn adjugate<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<Array2<R::Element>> {
    let upper = solve(options, ring, a, Task::Adjugate)?;
    skew_matrix(ring, a.nrows(), upper_places(a.nrows()).zip(upper))
}

/// The size is even. Unless the algorithm is a recursion, J is the standard one.
pub(crate) fn polynomial<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
) -> Result<Vec<R::Element>> {
    solve(options, ring, a, Task::Polynomial)
}

fn solve<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    task: Task,
) -> Result<Vec<R::Element>> {
    let is_shifted =
        task == Task::Polynomial && !(options.form.is_matrix() || options.form.is_split());
    let of_minors = task == Task::Adjugate;
    terms::check(ring, a, terms::Sum { is_pfaffian: true, of_minors, is_shifted })?;
    let pattern = Pattern::of(ring, a.view(), task);
    if let Some((_, a)) = specialize::<Rationals, R>(ring, a.view())
        && fractions::are_cleared(options)
    {
        return fractions::solve(options, a, &pattern).map(cast);
    }
    run(options, ring, a, &pattern)
}

/// [`run`], compiled once for all that reduces to integers.
fn run_on_integers(
    options: &Options,
    a: ArrayView2<'_, BigInt>,
    pattern: &Pattern,
) -> Result<Vec<BigInt>> {
    run(options, &Integers, a, pattern)
}

fn run<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    pattern: &Pattern,
) -> Result<Vec<R::Element>> {
    let (n, task) = (a.nrows(), pattern.task);
    let algorithm = select::algorithm(options, ring, a, pattern)?;
    if n % 2 == 1 {
        let mut zeros = allocate::with_capacity(task.answer_len(n))?;
        zeros.resize(task.answer_len(n), ring.zero());
        return Ok(zeros);
    } else if n == 0 {
        return Ok(vec![ring.one(); task.answer_len(0)]);
    } else if algorithm == Algorithm::Laplace {
        return laplace::solve(options, ring, a, pattern);
    } else if algorithm == Algorithm::Multimodular {
        if let Some((ring, a)) = specialize::<Modular, R>(ring, a.view()) {
            let values = lifted(options, pattern, &|place| a[place].into())?;
            return Ok(cast(values.iter().map(|x| ring.reduce(x)).collect::<Vec<u64>>()));
        } else if let Some((ring, a)) = specialize::<BigModular, R>(ring, a.view()) {
            let values = lifted(options, pattern, &|place| a[place].clone().into())?;
            return Ok(cast(values.iter().map(|x| ring.reduce(x)).collect::<Vec<BigUint>>()));
        }
        let a = cast_view(a).expect("multimodular is chosen only for these rings and integers");
        return multimodular::solve(options, a, pattern).map(cast);
    } else if let Some((field, a)) = specialize::<Modular, R>(ring, a.view())
        && let Some(prime) = Prime::of(field)
        && algorithm == task.elimination()
        && !select::has_own_kernel(options, ring)
    {
        return multimodular::solve_modulo(options, prime, a, pattern).map(cast);
    }

    let work = (n as f64).powi(3) * pattern.words.powi(2);
    let options = &if work < PARALLEL_WORK { options.sequential() } else { options.clone() };
    options.install(|| {
        let mut coefficients = match (algorithm, task) {
            (Algorithm::ParlettReid, _) => return elimination::solve(options, ring, a, pattern),
            (Algorithm::Hessenberg, _) => general::pfaffian_polynomial_in_field(options, ring, a)?,
            (Algorithm::DivisionFree, Task::Adjugate) => {
                return Ok(upper_triangle(division_free::adjugate(options, ring, a)?));
            }
            (Algorithm::DivisionFree, _) => division_free::polynomial(options, ring, a)?,
            _ => {
                let options = options.clone().algorithm(algorithm);
                let expansion = recursion::expand(&options, ring, a, &|_| 0)?;
                if task == Task::Adjugate {
                    return Ok(upper_triangle(expansion.adjugate));
                }
                expansion.coefficients
            }
        };
        Ok(coefficients.split_off(coefficients.len() - task.answer_len(n)))
    })
}

/// The answer for residues, taken as integers.
fn lifted(
    options: &Options,
    pattern: &Pattern,
    entry: &dyn Fn((usize, usize)) -> BigInt,
) -> Result<Vec<BigInt>> {
    let a = skew_matrix(&Integers, pattern.n, pattern.places().map(|place| (place, entry(place))))?;
    multimodular::solve(options, a.view(), pattern)
}

fn upper_triangle<E: Clone>(a: Array2<E>) -> Vec<E> {
    upper_places(a.nrows()).map(|place| a[place].clone()).collect()
}
