//! Exact results for complex numbers with rational parts.

use ndarray::ArrayView2;
use num_complex::Complex;

use super::skew_test::SKEW_HERMITIAN;
use super::{Options, validate};
use crate::base::{Algorithm, BigRational, Error, Quantity, Result, Triangle};
use crate::exact::gaussian::{self, Image};
use crate::ring::{Modular, Rationals};

impl Options {
    /// Any quantity of the matrix with these real and imaginary parts, as a list, for the front ends.
    #[doc(hidden)]
    pub fn gaussian_list(
        &self,
        parts: [ArrayView2<'_, BigRational>; 2],
        quantity: Quantity,
    ) -> Result<Vec<Complex<BigRational>>> {
        validate::square(self, parts[0])?;
        let [re, im] = parts.map(|part| match quantity.is_of_skew_matrix() {
            true => validate::skew_in(self, &Rationals, part),
            false => Ok(part.into()),
        });
        if let (Ok(_), Some((i, j))) = (&re, im.as_ref().err().and_then(Error::entry))
            && self.trust.is_none()
            && parts[1] == parts[1].t()
        {
            return Err(validate::not_skew(i, j, SKEW_HERMITIAN.into()));
        }
        gaussian::of_fractions(&self.context, [re?.view(), im?.view()], quantity, &self.images())
    }

    /// Computes any quantity modulo one prime. The primes share the threads, so each gets one.
    pub(super) fn images(&self) -> impl Image {
        let mut each = Options { context: self.context.sequential().silent(), ..self.clone() };
        if each.algorithm == Algorithm::Multimodular {
            each.algorithm = Algorithm::Auto;
        }
        move |ring: &Modular, a: ArrayView2<'_, u64>, quantity: Quantity| {
            let trust = quantity.is_of_skew_matrix().then_some(Triangle::Upper);
            Options { trust, ..each.clone() }.list_in(ring, a, quantity)
        }
    }
}
