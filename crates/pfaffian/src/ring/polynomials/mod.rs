mod element;
mod monomials;

use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

pub use element::Polynomial;
use ndarray::ArrayView1;
use pfaffian_kernel::RingVisitor;

use self::monomials::{Monomials, Products, compare};
use super::Ring;
use crate::base::{Error, ErrorKind, Result, power};

/// A matrix has at most 2²⁰ rows, so from entries up to this degree no algorithm reaches 2⁶⁴.
const MAX_DEGREE: u64 = 1 << 40;
/// The most products of terms, and of their words, in one step of a power: some seconds of work.
const MAX_POWER_WORK: [usize; 2] = [1 << 24, 1 << 34];

/// Sparse polynomials in named variables, with coefficients in the ring `R`.
///
/// An entry of a matrix may have a total degree up to 2⁴⁰. Exponents never wrap: a direct call of
/// [`mul`](Ring::mul) that would reach degree 2⁶⁴ panics, and no algorithm makes one.
///
/// ```
/// use pfaffian::ring::{Integers, Polynomials, Ring};
///
/// let ring = Polynomials::new(Integers, ["x", "y"])?;
/// let difference = ring.sub(&ring.variable("x")?, &ring.variable("y")?);
/// assert_eq!(ring.pow(&difference, 2)?.to_string(), "x^2 - 2*x*y + y^2");
/// # Ok::<(), pfaffian::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Polynomials<R> {
    base: R,
    names: Arc<[String]>,
    indices: HashMap<String, usize>,
}

type Element<R> = Polynomial<<R as Ring>::Element>;

impl<R: Ring> Polynomials<R> {
    /// The polynomials over `base` in any number of variables. Their order is that of printing.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if a name is empty or comes twice.
    pub fn new(base: R, names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let names: Arc<[String]> = names.into_iter().map(Into::into).collect();
        let mut indices = HashMap::with_capacity(names.len());
        for (index, name) in names.iter().enumerate() {
            if name.is_empty() || indices.insert(name.clone(), index).is_some() {
                let message = format!("the name of variable {index}, `{name}`, is empty or taken");
                return Err(Error::invalid(message));
            }
        }
        Ok(Self { base, names, indices })
    }

    /// The ring of the coefficients.
    pub fn base(&self) -> &R {
        &self.base
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The variable of this name.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if the ring has none.
    pub fn variable(&self, name: &str) -> Result<Polynomial<R::Element>> {
        let &index = self
            .indices
            .get(name)
            .ok_or_else(|| Error::invalid(format!("the ring has no variable `{name}`")))?;
        Ok(self.assemble(Monomials::single(&[(index, 1)]), vec![self.base.one()]))
    }

    /// The constant polynomial.
    #[inline(never)]
    pub fn constant(&self, value: R::Element) -> Polynomial<R::Element> {
        if self.base.is_zero(&value) {
            return self.zero();
        }
        self.assemble(Monomials::single(&[]), vec![value])
    }

    /// `a` to the power `exponent`; 1 for the exponent 0.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::TooLarge`] if the degree would pass 2⁴⁰, or one step would take more than 2²⁴
    /// products of terms or 2³⁴ of words.
    pub fn pow(&self, a: &Polynomial<R::Element>, exponent: u64) -> Result<Polynomial<R::Element>> {
        let too_large = |why| {
            Error::new(ErrorKind::TooLarge, format!("a polynomial to the power {exponent} {why}"))
        };
        if a.monomials.degree().saturating_mul(exponent) > MAX_DEGREE {
            return Err(too_large("has a degree above the limit of 2^40"));
        }
        let multiply = |a: &Element<R>, b: &Element<R>| {
            let fits = a.term_count().saturating_mul(b.term_count()) <= MAX_POWER_WORK[0]
                && self.size(a).saturating_mul(self.size(b)) <= MAX_POWER_WORK[1];
            fits.then(|| self.mul(a, b)).ok_or_else(|| too_large("is too large to multiply out"))
        };
        let mut power = self.one();
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = multiply(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = multiply(&power, a)?;
            }
        }
        Ok(power)
    }

    /// The value of `a` where the variables, in their order, take `values`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] unless `a` is of this ring and each variable has one value,
    /// which is in the ring of the coefficients.
    pub fn evaluate(
        &self,
        a: &Polynomial<R::Element>,
        values: &[R::Element],
    ) -> Result<R::Element> {
        let (base, count) = (&self.base, self.names.len());
        if values.len() != count || !values.iter().all(|x| base.contains(x)) || !self.owns(a) {
            let message = format!("a polynomial of this ring and {count} valid values are needed");
            return Err(Error::invalid(message));
        }
        let mut sum = base.zero();
        for (powers, coefficient) in a.terms() {
            let mut term = coefficient.clone();
            for (variable, exponent) in powers {
                term = base.mul(&term, &power(base, &values[variable], exponent));
            }
            base.add_assign(&mut sum, &term);
        }
        Ok(sum)
    }

    fn owns(&self, a: &Element<R>) -> bool {
        a.names.as_ref().is_none_or(|names| Arc::ptr_eq(names, &self.names) || *names == self.names)
            && a.monomials.variables().all(|variable| variable < self.names.len())
    }

    fn assemble(&self, monomials: Monomials, coefficients: Vec<R::Element>) -> Element<R> {
        let names = monomials.variables().next().map(|_| self.names.clone());
        Polynomial { names, monomials, coefficients }
    }

    /// For a map that sends no coefficient to zero.
    fn with_coefficients(a: &Element<R>, coefficients: Vec<R::Element>) -> Element<R> {
        Polynomial { names: a.names.clone(), monomials: a.monomials.clone(), coefficients }
    }

    /// Gathers all products of terms in one table, so that no partial sum is ever sorted.
    #[inline(never)]
    fn sum_of_products(&self, pairs: &[[&Element<R>; 2]]) -> Element<R> {
        let monomials: Vec<_> = pairs.iter().map(|pair| pair.map(|a| &a.monomials)).collect();
        let mut products = Products::new(&monomials);
        let (mut sums, mut numbers) = (Vec::new(), Vec::new());
        for &[a, b] in pairs {
            let (short, long) = if a.term_count() <= b.term_count() { (a, b) } else { (b, a) };
            let (lefts, rights) = (products.pack(&short.monomials), products.pack(&long.monomials));
            for (left, factor) in lefts.chunks_exact(products.words()).zip(&short.coefficients) {
                products.multiply(left, &rights, &mut numbers);
                for (&number, coefficient) in numbers.iter().zip(&long.coefficients) {
                    let term = self.base.mul(factor, coefficient);
                    match sums.get_mut(number) {
                        Some(sum) => self.base.add_assign(sum, &term),
                        None => sums.push(term),
                    }
                }
            }
        }
        numbers.clear();
        numbers.extend((0..sums.len()).filter(|&number| !self.base.is_zero(&sums[number])));
        let monomials = products.sort(&mut numbers);
        let take = |&number: &usize| std::mem::replace(&mut sums[number], self.base.zero());
        self.assemble(monomials, numbers.iter().map(take).collect())
    }
}

impl<R: Ring> Ring for Polynomials<R> {
    type Element = Polynomial<R::Element>;

    #[inline(never)]
    fn zero(&self) -> Self::Element {
        self.assemble(Monomials::default(), Vec::new())
    }

    fn one(&self) -> Self::Element {
        self.constant(self.base.one())
    }

    fn is_zero(&self, a: &Self::Element) -> bool {
        a.term_count() == 0
    }

    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        let mut sum = a.clone();
        self.add_assign(&mut sum, b);
        sum
    }

    #[inline(never)]
    fn neg(&self, a: &Self::Element) -> Self::Element {
        Self::with_coefficients(a, a.coefficients.iter().map(|c| self.base.neg(c)).collect())
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.sum_of_products(&[[a, b]])
    }

    #[inline(never)]
    fn add_assign(&self, sum: &mut Self::Element, a: &Self::Element) {
        if self.is_zero(a) {
            return;
        }
        let old = std::mem::replace(sum, self.zero());
        let mut left = old.monomials.iter().zip(old.coefficients).peekable();
        let mut right = a.monomials.iter().zip(&a.coefficients).peekable();
        let (mut monomials, mut coefficients) = (Monomials::default(), Vec::new());
        loop {
            let order = match (left.peek(), right.peek()) {
                (Some(x), Some(y)) => compare(x.0, y.0),
                _ => Ordering::Equal,
            };
            let next = (left.next_if(|_| order.is_ge()), right.next_if(|_| order.is_le()));
            let (monomial, coefficient) = match next {
                (Some((monomial, x)), Some((_, y))) => (monomial, self.base.add(&x, y)),
                (Some(term), None) => term,
                (None, Some((monomial, y))) => (monomial, y.clone()),
                (None, None) => break,
            };
            if !self.base.is_zero(&coefficient) {
                monomials.push(monomial.iter().copied());
                coefficients.push(coefficient);
            }
        }
        *sum = self.assemble(monomials, coefficients);
    }

    fn integer(&self, k: i64) -> Self::Element {
        self.constant(self.base.integer(k))
    }

    fn dot(
        &self,
        a: ArrayView1<'_, Self::Element>,
        b: ArrayView1<'_, Self::Element>,
    ) -> Self::Element {
        let pairs = a.iter().zip(&b).filter(|(a, b)| !self.is_zero(a) && !self.is_zero(b));
        self.sum_of_products(&pairs.map(Into::into).collect::<Vec<_>>())
    }

    fn contains(&self, a: &Self::Element) -> bool {
        self.owns(a)
            && a.monomials.degree() <= MAX_DEGREE
            && a.coefficients.iter().all(|c| self.base.contains(c))
    }

    #[inline(never)]
    fn size(&self, a: &Self::Element) -> usize {
        // A term's exponents and its place in the table cost about as much as seven words.
        a.coefficients.iter().map(|c| 7 + self.base.size(c)).sum::<usize>().max(1)
    }

    #[inline(never)]
    fn divide_by_integer(&self, a: &Self::Element, k: u64) -> Option<Self::Element> {
        self.base.divide_by_integer(&self.base.zero(), k)?;
        let quotients = a.coefficients.iter().map(|c| self.base.divide_by_integer(c, k));
        Some(Self::with_coefficients(a, quotients.collect::<Option<_>>()?))
    }

    fn invert(&self, a: &Self::Element) -> Option<Self::Element> {
        let constant = a.coefficients.first().filter(|_| a.monomials.degree() == 0)?;
        Some(self.constant(self.base.invert(constant)?))
    }

    fn accept_ring_visitor<V: RingVisitor>(visitor: V) -> V::Output {
        visitor.visit::<false, false>()
    }
}
