//! Entries as read, to arrays of ring elements.

use ndarray::{Array3, ShapeBuilder};
use num_traits::{ToPrimitive, Zero};
use pfaffian::ring::{Floats, Rationals, Ring};
use pfaffian::{BigRational, Complex64};

use crate::failure::Failure;
use crate::input::Input;
use crate::kind::UNIT;
use crate::read::{Arrangement, Formula, check_memory};

/// The product of the sizes, in words, of two factors that a formula may multiply out. It keeps
/// `(a+b+c)^9999` from taking all memory.
const MAX_PRODUCT_WORK: usize = 1 << 26;

/// The matrices that a computation may hold besides its input.
const WORKING_COPIES: usize = 2;

type Outcome<T> = Result<T, String>;

/// How the numbers and names of a formula become elements of a ring.
pub(crate) struct Evaluator<'a, R: Ring> {
    pub(crate) ring: &'a R,
    pub(crate) number: &'a dyn Fn(&BigRational) -> Outcome<R::Element>,
    pub(crate) variable: &'a dyn Fn(&str) -> R::Element,
}

pub(crate) fn no_variable<T>(name: &str) -> T {
    unreachable!("the kind of the matrix rules out the name {name}")
}

pub(crate) const RATIONALS: Evaluator<'static, Rationals> =
    Evaluator { ring: &Rationals, number: &|number| Ok(number.clone()), variable: &no_variable };

impl<R: Ring> Evaluator<'_, R> {
    fn evaluate(&self, formula: &Formula) -> Outcome<R::Element> {
        match formula {
            Formula::Number(number) => (self.number)(number),
            Formula::Name(name) => Ok((self.variable)(name)),
            Formula::Negative(inner) => Ok(self.ring.neg(&self.evaluate(inner)?)),
            Formula::Reciprocal(inner) => match RATIONALS.evaluate(inner)? {
                divisor if divisor.is_zero() => Err("this entry divides by zero".into()),
                divisor => (self.number)(&divisor.recip()),
            },
            Formula::Power(base, exponent) => self.power(&self.evaluate(base)?, *exponent),
            Formula::Sum(terms) => self.sum(terms),
            Formula::Product(factors) => {
                factors.iter().try_fold(self.ring.one(), |product, factor| match factor {
                    // These are no larger than their text.
                    Formula::Number(_) | Formula::Reciprocal(_) => {
                        Ok(self.ring.mul(&product, &self.evaluate(factor)?))
                    }
                    _ => self.multiply(&product, &self.evaluate(factor)?),
                })
            }
        }
    }

    /// By halves, since adding the terms of a long polynomial one by one is quadratic.
    fn sum(&self, terms: &[Formula]) -> Outcome<R::Element> {
        match terms {
            [] => Ok(self.ring.zero()),
            [term] => self.evaluate(term),
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                Ok(self.ring.add(&self.sum(left)?, &self.sum(right)?))
            }
        }
    }

    fn power(&self, base: &R::Element, exponent: u32) -> Outcome<R::Element> {
        (0..u32::BITS - exponent.leading_zeros()).rev().try_fold(self.ring.one(), |power, bit| {
            let square = self.multiply(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.multiply(&square, base) } else { Ok(square) }
        })
    }

    fn multiply(&self, left: &R::Element, right: &R::Element) -> Outcome<R::Element> {
        if self.ring.size(left).saturating_mul(self.ring.size(right)) > MAX_PRODUCT_WORK {
            return Err("this entry is too large to multiply out".into());
        }
        let product = self.ring.mul(left, right);
        match self.ring.contains(&product) {
            true => Ok(product),
            false => Err("this entry is too large to hold".into()),
        }
    }

    /// Every entry at its exact value.
    pub(crate) fn elements(
        &self,
        input: &Input,
        variables: &[String],
    ) -> Result<Vec<R::Element>, Failure> {
        let entries = &input.matrices.entries;
        let what = || "the matrix in exact numbers".into();
        check_memory(entries.len() as u128, WORKING_COPIES * size_of::<R::Element>(), what)
            .map_err(|fault| input.fail(fault.message))?;
        // Decimals are floats here only if the file holds floats, or if they were read before the
        // first name showed that the matrix is symbolic.
        let real = |value: f64| match value {
            _ if value == f64::from(value as i32) => Ok(self.ring.integer(value as i64)),
            _ if variables.is_empty() => {
                (self.number)(&BigRational::from_float(value).expect("finite"))
            }
            _ => self.evaluate(&Formula::shortest_decimal(value)),
        };
        let element = |index| match (entries.formulas.get(&index), entries.number(index)) {
            (Some(formula), _) => self.evaluate(formula),
            (None, Complex64 { re, im: 0.0 }) => real(re),
            (None, Complex64 { re, im }) => {
                let unit = (self.variable)(UNIT);
                Ok(self.ring.add(&real(re)?, &self.ring.mul(&real(im)?, &unit)))
            }
        };
        let placed = |index| element(index).map_err(|message| input.fail_at(Some(index), message));
        (0..entries.len()).map(placed).collect()
    }
}

const OUT_OF_RANGE: &str = "this entry is outside the range of floating point";

fn nearest_float(number: &BigRational) -> Outcome<f64> {
    let fits = |value: &f64| value.is_finite() && (*value != 0.0 || number.is_zero());
    number.to_f64().filter(fits).ok_or_else(|| OUT_OF_RANGE.into())
}

/// Takes the entries out of `input`, each rounded once.
pub(crate) fn reals(input: &mut Input) -> Result<Vec<f64>, Failure> {
    let mut values = std::mem::take(&mut input.matrices.entries.real);
    for (&index, formula) in &input.matrices.entries.formulas {
        let value = RATIONALS.evaluate(formula).and_then(|number| nearest_float(&number));
        values[index] = value.map_err(|message| input.fail_at(Some(index), message))?;
    }
    Ok(values)
}

/// Takes the entries out of `input`.
pub(crate) fn complexes(input: &mut Input) -> Result<Vec<Complex64>, Failure> {
    let entries = &mut input.matrices.entries;
    let mut values: Vec<_> = (0..entries.len()).map(|index| entries.number(index)).collect();
    (entries.real, entries.imaginary) = (Vec::new(), Vec::new());
    let evaluator = Evaluator {
        ring: &Floats::<Complex64>::new(),
        number: &|number| nearest_float(number).map(Complex64::from),
        variable: &|_| Complex64::I,
    };
    for (&index, formula) in &input.matrices.entries.formulas {
        let value = evaluator.evaluate(formula);
        values[index] = value.map_err(|message| input.fail_at(Some(index), message))?;
    }
    Ok(values)
}

/// The entries as a stack of full matrices. Only a sparse file's are copied.
pub(crate) fn dense<R: Ring>(
    ring: &R,
    input: &Input,
    values: Vec<R::Element>,
) -> Result<Array3<R::Element>, Failure> {
    let n = input.matrices.order;
    let shape = (input.matrices.batch.unwrap_or(1), n, n);
    let stack = match &input.matrices.arrangement {
        Arrangement::RowMajor => Array3::from_shape_vec(shape, values),
        Arrangement::ColumnMajor => Array3::from_shape_vec(shape.f(), values),
        Arrangement::Coordinates(positions) => {
            let what = || format!("the full {n}×{n} matrix that this computation needs");
            let size = (1 + WORKING_COPIES) * size_of::<R::Element>();
            check_memory(n as u128 * n as u128, size, what)
                .map_err(|fault| input.fail(fault.message))?;
            let mut stack = Array3::from_elem(shape, ring.zero());
            for (&(row, column), value) in positions.iter().zip(&values) {
                ring.add_assign(&mut stack[[0, row as usize, column as usize]], value);
            }
            Ok(stack)
        }
    };
    stack.map_err(|error| input.fail(format!("too large: {error}")))
}

/// The entries with their rows and columns, for a single matrix in any arrangement.
pub(crate) fn triplets<T: Zero>(input: &Input, values: Vec<T>) -> Vec<(usize, usize, T)> {
    let nonzero = values.into_iter().enumerate().filter(|(_, value)| !value.is_zero());
    nonzero
        .map(|(index, value)| (input.matrices.position(index), value))
        .map(|((i, j), value)| (i, j, value))
        .collect()
}
