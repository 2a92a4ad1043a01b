//! Polynomials with √−1 in them. The library takes it for a variable I, and I² = −1 is applied to
//! what it returns. That commutes with sums and products, and so with all but the inverse.

use ndarray::{Array2, ArrayView2, arr2};
use pfaffian::Options;
use pfaffian::ring::{Polynomial, Polynomials, Ring};

use crate::kind::UNIT;

/// A ring with elements `E`, one of whose variables is √−1.
pub(super) trait Imaginary<E> {
    /// Leaves no power of I above the first.
    fn reduce(&self, a: &mut E);

    /// A factor that makes `a` real if it is a complex number: its conjugate.
    fn real_maker(&self, a: &E) -> E;
}

impl<R: Ring> Imaginary<Polynomial<R::Element>> for Polynomials<R> {
    fn reduce(&self, a: &mut Polynomial<R::Element>) {
        let is_unit = |variable: usize| self.names()[variable] == UNIT;
        if !a.terms().flat_map(|term| term.0).any(|(variable, k)| k > 1 && is_unit(variable)) {
            return;
        }
        let (mut monomials, mut coefficients) = (Vec::new(), Vec::new());
        for (powers, coefficient) in a.terms() {
            let (mut monomial, mut coefficient) = (self.one(), coefficient.clone());
            for (variable, mut exponent) in powers {
                if is_unit(variable) {
                    if exponent % 4 >= 2 {
                        coefficient = self.base().neg(&coefficient);
                    }
                    exponent %= 2;
                }
                monomial = self.mul(&monomial, &power(self, variable, exponent));
            }
            monomials.push(monomial);
            coefficients.push(self.constant(coefficient));
        }
        *a = self.dot(monomials.as_slice().into(), coefficients.as_slice().into());
    }

    fn real_maker(&self, a: &Polynomial<R::Element>) -> Polynomial<R::Element> {
        if a.degree() != Some(1) {
            return self.one();
        }
        let constant = a.terms().find_map(|(mut powers, c)| powers.next().is_none().then_some(c));
        let real = constant.map_or_else(|| self.zero(), |c| self.constant(c.clone()));
        self.sub(&self.add(&real, &real), a)
    }
}

/// Unlike the ring's `pow`, this takes the degrees of results, which may pass those of entries.
fn power<R: Ring>(ring: &Polynomials<R>, variable: usize, exponent: u64) -> Polynomial<R::Element> {
    let base = ring.variable(&ring.names()[variable]).expect("the name is the ring's own");
    let Some(top_bit) = exponent.checked_ilog2() else { return ring.one() };
    (0..top_bit).rev().fold(base.clone(), |power, bit| {
        let square = ring.mul(&power, &power);
        if exponent >> bit & 1 == 1 { ring.mul(&square, &base) } else { square }
    })
}

/// The adjugate times d̄ / (d·d̄), where d is the determinant; not yet reduced.
pub(super) fn inverse<R: Ring>(
    options: &Options,
    ring: &R,
    a: ArrayView2<R::Element>,
    imaginary: &dyn Imaginary<R::Element>,
) -> pfaffian::Result<Array2<R::Element>> {
    let adjugate = options.adjugate_in(ring, &a)?;
    let mut determinant = ring.dot(adjugate.row(0), a.column(0));
    imaginary.reduce(&mut determinant);
    let conjugate = imaginary.real_maker(&determinant);
    let mut norm = ring.mul(&determinant, &conjugate);
    imaginary.reduce(&mut norm);
    // As a matrix of one entry, so that the library says why if there is no reciprocal.
    let reciprocal = Options::new().inverse_in(ring, &arr2(&[[norm]]).view())?;
    let factor = ring.mul(&conjugate, &reciprocal[[0, 0]]);
    Ok(adjugate.map(|entry| ring.mul(entry, &factor)))
}
