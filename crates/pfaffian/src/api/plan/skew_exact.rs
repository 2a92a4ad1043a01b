//! Skew matrices over any ring but floats.

use ndarray::{Array2, ArrayView2, CowArray, Ix2};

use super::estimate::{self, Costs, has_own_kernel};
use super::{Plan, first_missing_divisor};
use crate::api::{Options, SymplecticForm, form, validate};
use crate::base::{
    Algorithm, BigInt, BigRational, BigUint, Error, ErrorKind, Quantity, Result, Ring, allocate,
    into_entries, tuning,
};
use crate::exact::fractions::Denominators;
use crate::exact::pattern::Pattern;
use crate::exact::{
    answer_len, division_free, elimination, laplace, multimodular, skew_matrix, upper_places,
};
use crate::general::symplectic::pfaffian_polynomial_in_field;
use crate::modular::Prime;
use crate::recursion;
use crate::recursion::split_is_negative;
use crate::ring::{BigModular, Integers, Modular, Rationals};

/// A validated matrix with both triangles. Unless the algorithm is a recursion, J is the default one.
pub(crate) struct Problem<'a, R: Ring> {
    options: Options,
    ring: &'a R,
    a: CowArray<'a, R::Element, Ix2>,
    pattern: Pattern,
}

type Planned<'a, E> = Result<Plan<'a, E>>;

/// Validates the input, and leaves the choice to one of the functions below.
pub(crate) fn plan<'a, R: Ring>(
    options: &Options,
    ring: &'a R,
    a: ArrayView2<'a, R::Element>,
    quantity: Quantity,
    planner: fn(Problem<'a, R>) -> Planned<'a, R::Element>,
) -> Planned<'a, R::Element> {
    let (n, mut a) = (a.nrows(), validate::skew_in(options, ring, a)?);
    let mut options = options.clone().algorithm(options.algorithm_for(quantity)?);
    let is_polynomial = quantity == Quantity::PfaffianPolynomial;
    let is_reordered =
        is_polynomial && n % 2 == 0 && options.form.is_split() && !options.algorithm.is_recursion();
    if is_reordered {
        (a, options.form) = (form::interleave(a.view())?.into(), SymplecticForm::interleaved());
    }
    Ok(planner(Problem::new(options, ring, a, quantity))?.then(move |mut answer| {
        if quantity.is_matrix() {
            return skew_matrix(ring, n, upper_places(n).zip(answer)).map(into_entries);
        } else if is_polynomial && n % 2 == 1 {
            return Err(form::no_form(n));
        } else if is_reordered && split_is_negative(n) {
            answer.iter_mut().for_each(|c| *c = ring.neg(c));
        }
        Ok(answer)
    }))
}

pub(crate) fn in_any_ring<R: Ring, const MAY_BE_FIELD: bool>(
    problem: Problem<'_, R>,
) -> Planned<'_, R::Element> {
    let algorithm = problem.choose(Costs::unknown(&problem.pattern))?;
    Ok(problem.in_ring::<MAY_BE_FIELD>(algorithm))
}

pub(crate) fn integers(problem: Problem<'_, Integers>) -> Planned<'_, BigInt> {
    Ok(match problem.choose(Costs::of_integers(problem.a.view(), &problem.pattern))? {
        algorithm @ Algorithm::Multimodular => problem.plan(algorithm, |problem| {
            multimodular::solve(&problem.options.context, problem.a.view(), &problem.pattern)
        }),
        algorithm => problem.in_ring::<false>(algorithm),
    })
}

/// The work is done on integers, unless something was asked for that needs ℚ itself.
pub(crate) fn rationals(problem: Problem<'_, Rationals>) -> Planned<'_, BigRational> {
    let Problem { options, a, pattern, .. } = &problem;
    let needs_fractions =
        matches!(options.algorithm, Algorithm::ParlettReid | Algorithm::Hessenberg)
            || options.form.is_matrix()
            || has_own_kernel(&options.context, &Rationals);
    if needs_fractions && options.algorithm != Algorithm::Multimodular {
        return in_any_ring::<_, true>(problem);
    }
    let (denominators, cleared) = Denominators::clear(a.view(), pattern)?;
    let (context, quantity, n) = (options.context.clone(), pattern.quantity, pattern.n);
    let plan = integers(Problem::new(problem.options, &Integers, cleared.into(), quantity))?;
    Ok(plan.then(move |numerators| denominators.restore(&context, quantity, n, numerators)))
}

pub(crate) fn residues(problem: Problem<'_, Modular>) -> Planned<'_, u64> {
    let (algorithm, ring) = (problem.choose(Costs::of_residues(problem.ring))?, problem.ring);
    let in_floats = algorithm == problem.pattern.quantity.elimination()
        && !has_own_kernel(&problem.options.context, ring);
    Ok(match Prime::of(ring).filter(|_| in_floats) {
        Some(prime) => problem.plan(algorithm, move |Problem { options, a, pattern, .. }| {
            multimodular::solve_modulo(&options.context, prime, a.view(), pattern)
        }),
        None => problem.lifted_or_in_ring(algorithm, Modular::reduce),
    })
}

pub(crate) fn long_residues(problem: Problem<'_, BigModular>) -> Planned<'_, BigUint> {
    let algorithm = problem.choose(Costs::of_long_residues(problem.ring, &problem.pattern))?;
    Ok(problem.lifted_or_in_ring(algorithm, BigModular::reduce))
}

impl<'a, R: Ring> Problem<'a, R> {
    pub(crate) fn new(
        options: Options,
        ring: &'a R,
        a: CowArray<'a, R::Element, Ix2>,
        quantity: Quantity,
    ) -> Self {
        Self { pattern: Pattern::of(ring, a.view(), quantity), options, ring, a }
    }

    /// The algorithm that was asked for if it can run, or else the one that should be fastest.
    fn choose(&self, costs: Costs) -> Result<Algorithm> {
        let Self { options: Options { context, algorithm: chosen, .. }, ring, pattern, .. } = self;
        let (ring, chosen, quantity, lifts) =
            (*ring, *chosen, pattern.quantity, costs.bits.is_some());
        if !lifts {
            context.multiplier(ring)?;
        }
        let problem = match chosen {
            Algorithm::Auto => {
                return estimate::fastest(context, ring, self.a.view(), pattern, costs);
            }
            Algorithm::DivisionFree | Algorithm::Laplace => return Ok(chosen),
            Algorithm::Multimodular if lifts => return Ok(chosen),
            Algorithm::Multimodular => "needs integers, rationals or residues".to_owned(),
            _ if chosen.is_recursion() => match first_missing_divisor(ring, pattern.n / 2) {
                None => return Ok(chosen),
                Some(k) => format!("would divide by {k} at this size, which this ring cannot do"),
            },
            _ if chosen == quantity.elimination() && ring.is_field() => return Ok(chosen),
            _ if chosen == quantity.elimination() => {
                "needs a field, and this ring is not one".to_owned()
            }
            Algorithm::Householder => "needs floats".to_owned(),
            _ => format!("does not compute a {}", quantity.noun()),
        };
        let faster = match lifts {
            _ if ring.is_field() => format!("{}, or ", quantity.elimination()),
            true => "multimodular, or ".to_owned(),
            false => String::new(),
        };
        let message =
            format!("{chosen} {problem}; use {faster}division-free, which works in any ring");
        Err(Error::new(ErrorKind::Unsupported, message))
    }

    /// `work` is spared an odd size and an empty matrix.
    fn plan(
        self,
        algorithm: Algorithm,
        work: impl FnOnce(&Self) -> Result<Vec<R::Element>> + 'a,
    ) -> Plan<'a, R::Element> {
        let (n, ring) = (self.pattern.n, self.ring);
        Plan::new(algorithm, move || {
            if n > 0 && n % 2 == 0 {
                return work(&self);
            }
            allocate::filled(1, answer_len(self.pattern.quantity, n), ring.integer((n == 0).into()))
                .map(into_entries)
        })
    }

    /// For residues, which multimodular takes as integers.
    fn lifted_or_in_ring(
        self,
        algorithm: Algorithm,
        reduce: fn(&R, &BigInt) -> R::Element,
    ) -> Plan<'a, R::Element>
    where
        R::Element: Into<BigInt>,
    {
        if algorithm != Algorithm::Multimodular {
            return self.in_ring::<true>(algorithm);
        }
        self.plan(algorithm, move |Self { options, ring, a, pattern }| {
            let entries = pattern.places().map(|place| (place, a[place].clone().into()));
            let lifted = skew_matrix(&Integers, pattern.n, entries)?;
            let answer = multimodular::solve(&options.context, lifted.view(), pattern)?;
            Ok(answer.iter().map(|integer| reduce(ring, integer)).collect())
        })
    }

    /// The algorithms that use nothing but the ring's own arithmetic.
    fn in_ring<const MAY_BE_FIELD: bool>(self, algorithm: Algorithm) -> Plan<'a, R::Element> {
        self.plan(algorithm, move |Self { options, ring, a, pattern }| {
            let (ring, a, n, is_adjugate) =
                (*ring, a.view(), pattern.n, pattern.quantity.is_matrix());
            if algorithm == Algorithm::Laplace {
                return laplace::solve(&options.context, ring, a, pattern);
            }
            let upper =
                |a: Array2<R::Element>| Ok(upper_places(n).map(|at| a[at].clone()).collect());
            let of_j = |j: &Array2<R::Element>| {
                let (options, planner) =
                    (&Options::new().threads(1), in_any_ring::<R, MAY_BE_FIELD>);
                Ok(plan(options, ring, j.view(), Quantity::Pfaffian, planner)?.run()?.remove(0))
            };
            let work = (n as f64).powi(3) * pattern.words.powi(2);
            options.context.install(work >= tuning::WORDS, |context| {
                let mut coefficients = match algorithm {
                    Algorithm::ParlettReid if MAY_BE_FIELD => {
                        return elimination::solve(context, ring, a, pattern);
                    }
                    Algorithm::Hessenberg if MAY_BE_FIELD => {
                        pfaffian_polynomial_in_field(context, ring, a)?
                    }
                    Algorithm::DivisionFree if is_adjugate => {
                        return upper(division_free::adjugate(context, ring, a)?);
                    }
                    Algorithm::DivisionFree => division_free::polynomial(context, ring, a)?,
                    _ => {
                        let j = options.form.resolve(context.multiplier(ring)?, n, of_j)?;
                        let expansion =
                            recursion::expand(context, ring, a, algorithm, &j, &|_, _| 0)?;
                        if is_adjugate {
                            return upper(expansion.matrix);
                        }
                        expansion.coefficients
                    }
                };
                Ok(coefficients.split_off(coefficients.len() - answer_len(pattern.quantity, n)))
            })
        })
    }
}
