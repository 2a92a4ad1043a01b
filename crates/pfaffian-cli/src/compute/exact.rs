//! Integers, fractions and residues, and polynomials over each.

use std::fmt::Display;

use ndarray::ArrayView2;
use num_traits::ToPrimitive;
use pfaffian::ring::{BigModular, Integers, Modular, Polynomials, Rationals, Ring};
use pfaffian::{BigInt, BigRational, Options, Quantity, Scaled};

use super::Job;
use super::imaginary::{self, Imaginary};
use crate::convert::{self, Evaluator, no_variable};
use crate::failure::Failure;
use crate::kind::UNIT;
use crate::report::{Answer, Magnitude, Value};

type Answers = Result<Vec<Answer>, Failure>;
type Embedding<'a, E> = &'a dyn Fn(&BigRational) -> Result<E, String>;

#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub(super) variables: &'a [String],
    /// One of the variables is √−1.
    pub(super) is_complex: bool,
}

pub(super) fn answers(job: &Job, names: Names, has_fractions: bool) -> Answers {
    let explain = |error| job.input.explain(&error, 0);
    let Some(modulus) = &job.flags.modulus else {
        if has_fractions || job.quantity == Quantity::Inverse {
            return over(job, names, Rationals, &|number| Ok(number.clone()), signed);
        }
        let magnitude = |integer: &BigInt| signed(&integer.clone().into());
        return over(job, names, Integers, &|number| Ok(number.numer().clone()), magnitude);
    };
    let not_invertible = || format!("this entry's denominator has no inverse modulo {modulus}");
    if let Some(modulus) = modulus.to_u64() {
        let ring = Modular::new(modulus).map_err(explain)?;
        let embed =
            |number: &_| quotient(&ring, number, |k| ring.reduce(k)).ok_or_else(not_invertible);
        over(job, names, ring, &embed, undefined)
    } else {
        let ring = BigModular::new(modulus.clone()).map_err(explain)?;
        let embed =
            |number: &_| quotient(&ring, number, |k| ring.reduce(k)).ok_or_else(not_invertible);
        over(job, names, ring.clone(), &embed, undefined)
    }
}

fn quotient<R: Ring>(
    ring: &R,
    number: &BigRational,
    reduce: impl Fn(&BigInt) -> R::Element,
) -> Option<R::Element> {
    match number.is_integer() {
        true => Some(reduce(number.numer())),
        false => Some(ring.mul(&reduce(number.numer()), &ring.invert(&reduce(number.denom()))?)),
    }
}

fn signed(number: &BigRational) -> Magnitude {
    Magnitude::Real(Scaled::from_rational(number))
}

fn undefined<E>(_: &E) -> Magnitude {
    Magnitude::Undefined
}

/// Computes in `base`, or in polynomials over it if there are variables.
fn over<R: Ring<Element: Display>>(
    job: &Job,
    Names { variables, is_complex }: Names,
    base: R,
    embed: Embedding<R::Element>,
    magnitude: fn(&R::Element) -> Magnitude,
) -> Answers {
    if variables.is_empty() {
        let evaluator = Evaluator { ring: &base, number: embed, variable: &no_variable };
        return within(job, variables, &evaluator, None, magnitude);
    }
    let ring = Polynomials::new(base, variables).map_err(|error| job.input.explain(&error, 0))?;
    let evaluator = Evaluator {
        ring: &ring,
        number: &|number| embed(number).map(|coefficient| ring.constant(coefficient)),
        variable: &|name| {
            let variable = ring.variable(name).or_else(|_| ring.variable(UNIT));
            variable.expect("a name that is no variable is another spelling of the unit")
        },
    };
    within(job, variables, &evaluator, is_complex.then_some(&ring), undefined)
}

fn within<R: Ring<Element: Display>>(
    job: &Job,
    variables: &[String],
    evaluator: &Evaluator<R>,
    unit: Option<&dyn Imaginary<R::Element>>,
    magnitude: fn(&R::Element) -> Magnitude,
) -> Answers {
    let ring = evaluator.ring;
    let mut elements = evaluator.elements(&job.input, variables)?;
    reduce(&mut elements, unit);
    job.for_each(ring, convert::dense(ring, &job.input, elements)?, |options, a| {
        value(job.quantity, options, ring, a.view(), unit, magnitude)
    })
}

/// Applies I² = −1, if there is such a unit.
fn reduce<'a, E: 'a>(
    elements: impl IntoIterator<Item = &'a mut E>,
    unit: Option<&dyn Imaginary<E>>,
) {
    if let Some(unit) = unit {
        elements.into_iter().for_each(|element| unit.reduce(element));
    }
}

fn value<R: Ring<Element: Display>>(
    quantity: Quantity,
    options: &Options,
    ring: &R,
    a: ArrayView2<R::Element>,
    unit: Option<&dyn Imaginary<R::Element>>,
    magnitude: fn(&R::Element) -> Magnitude,
) -> pfaffian::Result<Value> {
    let mut list = match (quantity, unit) {
        (Quantity::Inverse, Some(unit)) => {
            imaginary::inverse(options, ring, a, unit)?.into_iter().collect()
        }
        _ => options.list_in(ring, a, quantity)?,
    };
    reduce(&mut list, unit);
    Ok(Value::new(quantity, a.nrows(), list, magnitude))
}
