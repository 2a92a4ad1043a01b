//! Which algorithm runs: the one that was asked for if it can, or the one that should be fastest.

use std::any::TypeId;

use ndarray::ArrayView2;

use super::fractions::{self, Cleared};
use super::pattern::Pattern;
use super::{Task, estimate, specialize};
use crate::dispatch::return_if_floats;
use crate::float::skewness;
use crate::recursion::first_missing_divisor;
use crate::ring::{BigModular, Integers, Modular, Rationals, Ring};
use crate::{Algorithm, Error, ErrorKind, Float, Options, Result, validate};

/// Validates the input, and gives the algorithm that would run.
pub(crate) fn resolve<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    task: Task,
) -> Result<Algorithm> {
    if task == Task::Polynomial && options.algorithm == Algorithm::Auto && options.form.is_matrix()
    {
        return resolve(&options.clone().algorithm(Algorithm::PreparataSarwate), ring, a, task);
    }
    return_if_floats!(R, |a| for_floats(options, a, task));
    let a = validate::skew_in(options, ring, a)?;
    let pattern = Pattern::of(ring, a.view(), task);
    if let Some((_, a)) = specialize::<Rationals, R>(ring, a.view())
        && fractions::are_cleared(options)
    {
        let cleared = Cleared::new(a, &pattern)?;
        return algorithm(options, &Integers, cleared.matrix.view(), &cleared.pattern);
    }
    algorithm(options, ring, a.view(), &pattern)
}

fn for_floats<T: Float>(options: &Options, a: ArrayView2<'_, T>, task: Task) -> Result<Algorithm> {
    skewness::of_finite(options, a)?;
    Ok(if options.algorithm == Algorithm::Auto { task.elimination() } else { options.algorithm })
}

impl Task {
    /// The O(n³) algorithm for fields.
    pub(super) fn elimination(self) -> Algorithm {
        if self == Self::Polynomial { Algorithm::Hessenberg } else { Algorithm::ParlettReid }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Pfaffian => "a Pfaffian",
            Self::Adjugate => "a Pfaff-adjugate",
            Self::Polynomial => "a Pfaffian polynomial",
        }
    }
}

/// Whether the caller has given a kernel for this very ring.
pub(super) fn has_own_kernel<R: Ring>(options: &Options, ring: &R) -> bool {
    options.kernel.is_some() && options.multiplier(ring).is_ok()
}

pub(super) fn algorithm<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<'_, R::Element>,
    pattern: &Pattern,
) -> Result<Algorithm> {
    let (chosen, task) = (options.algorithm, pattern.task);
    let is = |other| TypeId::of::<R>() == other;
    let lifts = is(TypeId::of::<Integers>())
        || is(TypeId::of::<Modular>())
        || is(TypeId::of::<BigModular>());
    if !lifts {
        options.multiplier(ring)?;
    }
    let problem = match chosen {
        Algorithm::Auto => {
            return estimate::fastest(options, ring, a, pattern);
        }
        Algorithm::DivisionFree | Algorithm::Laplace => return Ok(chosen),
        Algorithm::Multimodular if lifts => return Ok(chosen),
        Algorithm::Multimodular => "needs integers, rationals or residues".to_owned(),
        _ if chosen.is_recursion() => match first_missing_divisor(ring, pattern.n / 2) {
            None => return Ok(chosen),
            Some(k) => format!("would divide by {k} at this size, which this ring cannot do"),
        },
        _ if chosen == task.elimination() && ring.is_field() => return Ok(chosen),
        _ if chosen == task.elimination() => "needs a field, and this ring is not one".to_owned(),
        Algorithm::Householder => "needs floats".to_owned(),
        _ => format!("does not compute {}", task.noun()),
    };
    let faster = match lifts {
        _ if ring.is_field() => format!("{}, or ", task.elimination()),
        true => "multimodular, or ".to_owned(),
        false => String::new(),
    };
    let message = format!("{chosen} {problem}; use {faster}division-free, which works in any ring");
    Err(Error::new(ErrorKind::Unsupported, message))
}
