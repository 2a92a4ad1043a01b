//! The library's exact rings. Each function takes the entries of one matrix, by rows, and gives its
//! result as a flat list.

use pfaffian::ring::{BigModular, Integers, Modular, Polynomial, Polynomials, Rationals, Ring};
use pfaffian::{Algorithm, BigInt, BigRational, BigUint, Quantity};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::errors::{Failure, Outcome, invalid};
use crate::run::run;
use crate::settings::Settings;
use crate::task::{named, square};

/// A Python `int`. One that fits a word is spared PyO3's detour through `bytes`.
pub(crate) struct Integer(pub BigInt);

impl FromPyObject<'_, '_> for Integer {
    type Error = PyErr;

    fn extract(number: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        number.extract::<i64>().map(BigInt::from).or_else(|_| number.extract()).map(Self)
    }
}

/// Over ℤ. An inverse has `Fraction` entries.
#[pyfunction]
pub(crate) fn integers(
    py: Python<'_>,
    #[pyo3(from_py_with = named)] task: Quantity,
    entries: Vec<Integer>,
    settings: Settings,
) -> PyResult<Py<PyAny>> {
    let entries = entries.into_iter().map(|integer| integer.0);
    if task == Quantity::Inverse {
        let entries = entries.map(BigRational::from).collect();
        return rationals(py, task, entries, settings)?.into_py_any(py);
    }
    solve(py, task, &Integers, entries.collect(), settings)?.into_py_any(py)
}

/// Over ℚ.
#[pyfunction]
pub(crate) fn rationals(
    py: Python<'_>,
    #[pyo3(from_py_with = named)] task: Quantity,
    entries: Vec<BigRational>,
    settings: Settings,
) -> PyResult<Vec<BigRational>> {
    solve(py, task, &Rationals, entries, settings)
}

/// Over ℚ(i), from the real and the imaginary parts, and with a pair of those for each value.
#[pyfunction]
pub(crate) fn gaussians(
    py: Python<'_>,
    #[pyo3(from_py_with = named)] task: Quantity,
    parts: [Vec<BigRational>; 2],
    settings: Settings,
) -> PyResult<Vec<(BigRational, BigRational)>> {
    let [re, im] = parts.map(square);
    let (re, im) = (re?, im?);
    let list = run(py, settings, f64::INFINITY, |context| {
        Ok(context.options.gaussian_list([re.view(), im.view()], task)?)
    })?;
    Ok(list.into_iter().map(|z| (z.re, z.im)).collect())
}

/// Over ℤ/m. The entries need not be reduced.
#[pyfunction]
pub(crate) fn residues(
    py: Python<'_>,
    #[pyo3(from_py_with = named)] task: Quantity,
    entries: Vec<Integer>,
    modulus: BigUint,
    settings: Settings,
) -> PyResult<Py<PyAny>> {
    if let Ok(word) = u64::try_from(&modulus) {
        let ring = Modular::new(word).map_err(Failure::from)?;
        let entries = entries.iter().map(|entry| ring.reduce(&entry.0)).collect();
        return solve(py, task, &ring, entries, settings)?.into_py_any(py);
    }
    let ring = BigModular::new(modulus).map_err(Failure::from)?;
    let entries = entries.iter().map(|entry| ring.reduce(&entry.0)).collect();
    solve(py, task, &ring, entries, settings)?.into_py_any(py)
}

/// A polynomial's terms: a coefficient, and the index and exponent of each variable that occurs.
type Terms<E> = Vec<(E, Vec<(usize, u64)>)>;

/// Over polynomials in `variables` variables with rational coefficients.
#[pyfunction]
pub(crate) fn polynomials(
    py: Python<'_>,
    #[pyo3(from_py_with = named)] task: Quantity,
    entries: Vec<Terms<BigRational>>,
    variables: usize,
    settings: Settings,
) -> PyResult<Py<PyAny>> {
    let names = (0..variables).map(|index| index.to_string());
    // Sums of integers need no greatest common divisors.
    if entries.iter().flatten().all(|term| term.0.is_integer()) {
        let ring = Polynomials::new(Integers, names).map_err(Failure::from)?;
        let numerator = |coefficient: BigRational| coefficient.into_raw().0;
        return solve_polynomials(py, task, &ring, entries, numerator, settings)?.into_py_any(py);
    }
    let ring = Polynomials::new(Rationals, names).map_err(Failure::from)?;
    solve_polynomials(py, task, &ring, entries, |same| same, settings)?.into_py_any(py)
}

fn solve_polynomials<R: Ring>(
    py: Python<'_>,
    task: Quantity,
    ring: &Polynomials<R>,
    entries: Vec<Terms<BigRational>>,
    convert: fn(BigRational) -> R::Element,
    settings: Settings,
) -> PyResult<Vec<Terms<R::Element>>> {
    let polynomial = |terms: Terms<BigRational>| -> Outcome<Polynomial<R::Element>> {
        let (mut coefficients, mut monomials) = (Vec::new(), Vec::new());
        for (coefficient, powers) in terms {
            let mut monomial = ring.one();
            for (index, exponent) in powers {
                let name = ring.names().get(index).ok_or_else(|| invalid("no such variable"))?;
                monomial = ring.mul(&monomial, &ring.pow(&ring.variable(name)?, exponent)?);
            }
            coefficients.push(ring.constant(convert(coefficient)));
            monomials.push(monomial);
        }
        Ok(ring.dot(coefficients[..].into(), monomials[..].into()))
    };
    let a = square(entries.into_iter().map(polynomial).collect::<Outcome<_>>()?)?;
    let result = run(py, settings, f64::INFINITY, |context| {
        Ok(context.options.list_in(ring, a.view(), task)?)
    })?;
    let terms = |polynomial: &Polynomial<R::Element>| {
        polynomial.terms().map(|(powers, factor)| (factor.clone(), powers.collect())).collect()
    };
    Ok(result.iter().map(terms).collect())
}

fn solve<R: Ring>(
    py: Python<'_>,
    task: Quantity,
    ring: &R,
    entries: Vec<R::Element>,
    settings: Settings,
) -> PyResult<Vec<R::Element>> {
    let a = square(entries)?;
    let words = a.iter().map(|entry| ring.size(entry)).max().unwrap_or(1) as f64;
    // A pessimistic estimate; a named algorithm can take exponential time.
    let nanoseconds = match settings.algorithm {
        Algorithm::Auto => 20.0 * (a.nrows() as f64).powi(4) * words * words,
        _ => f64::INFINITY,
    };
    run(py, settings, nanoseconds, |context| Ok(context.options.list_in(ring, a.view(), task)?))
}
