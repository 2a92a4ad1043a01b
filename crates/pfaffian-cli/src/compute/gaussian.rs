//! Complex numbers with rational parts.

use std::fmt;

use num_complex::Complex;
use num_traits::{One, Signed, Zero};
use pfaffian::ring::{Rationals, Ring};
use pfaffian::{Algorithm, BigRational, Scaled};

use super::Job;
use crate::convert::{self, Evaluator};
use crate::failure::Failure;
use crate::report::{Answer, Magnitude, Value};

type Gaussian = Complex<BigRational>;

/// For the entries' formulas. The library takes the two parts.
struct Gaussians;

impl Ring for Gaussians {
    type Element = Gaussian;

    fn zero(&self) -> Gaussian {
        Complex::zero()
    }

    fn one(&self) -> Gaussian {
        Complex::one()
    }

    fn is_zero(&self, a: &Gaussian) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &Gaussian, b: &Gaussian) -> Gaussian {
        Complex::new(Rationals.add(&a.re, &b.re), Rationals.add(&a.im, &b.im))
    }

    fn neg(&self, a: &Gaussian) -> Gaussian {
        -a
    }

    fn mul(&self, a: &Gaussian, b: &Gaussian) -> Gaussian {
        let times = |x, y| Rationals.mul(x, y);
        let re = Rationals.sub(&times(&a.re, &b.re), &times(&a.im, &b.im));
        Complex::new(re, Rationals.add(&times(&a.re, &b.im), &times(&a.im, &b.re)))
    }

    fn integer(&self, k: i64) -> Gaussian {
        Rationals.integer(k).into()
    }

    fn size(&self, a: &Gaussian) -> usize {
        Rationals.size(&a.re).max(Rationals.size(&a.im))
    }
}

/// Prints as complex floats do. `3/4i` could be read in two ways, so a fraction gets `*I`.
struct Printed(Gaussian);

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Complex { re, im } = &self.0;
        let sign = if im.is_negative() { '-' } else { '+' };
        write!(f, "{re}{sign}{}{}", im.abs(), if im.is_integer() { "i" } else { "*I" })
    }
}

pub(super) fn answers(job: &Job) -> Result<Vec<Answer>, Failure> {
    let evaluator = Evaluator {
        ring: &Gaussians,
        number: &|number| Ok(number.clone().into()),
        variable: &|_| Complex::i(),
    };
    let stack = convert::dense(&Gaussians, &job.input, evaluator.elements(&job.input, &[])?)?;
    let algorithm = match job.flags.algorithm {
        Algorithm::Auto => Algorithm::Multimodular,
        chosen => chosen,
    };
    job.each_matrix(stack, |options, a| {
        let parts = [a.map(|z| z.re.clone()), a.map(|z| z.im.clone())];
        let list = options.gaussian_list([parts[0].view(), parts[1].view()], job.quantity)?;
        let list = list.into_iter().map(Printed).collect();
        let value = Value::new(job.quantity, a.nrows(), list, |Printed(z)| {
            Magnitude::Complex(Scaled::from(z))
        });
        Ok(Answer { value, algorithm })
    })
}
