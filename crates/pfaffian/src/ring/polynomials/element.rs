use std::fmt;
use std::sync::Arc;

use super::monomials::Monomials;

/// An element of [`Polynomials`](super::Polynomials), with coefficients of type `E`.
///
/// `Display` writes it as in `2*x^2 - 1/3*x*y + 5`: by descending total degree, and then
/// lexicographically in the ring's order of variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Polynomial<E> {
    /// The ring's variables; none for a constant.
    pub(super) names: Option<Arc<[String]>>,
    /// In descending order.
    pub(super) monomials: Monomials,
    /// None is zero.
    pub(super) coefficients: Vec<E>,
}

impl<E> Polynomial<E> {
    /// The number of terms; 0 for the zero polynomial.
    pub fn term_count(&self) -> usize {
        self.coefficients.len()
    }

    /// The total degree, or `None` for the zero polynomial.
    pub fn degree(&self) -> Option<u64> {
        (self.term_count() > 0).then(|| self.monomials.degree())
    }

    /// The terms in the order of `Display`. Each is a monomial and its coefficient. The monomial
    /// gives the index and the exponent of each variable that occurs in it.
    pub fn terms(&self) -> impl Iterator<Item = (impl Iterator<Item = (usize, u64)>, &E)> {
        self.monomials.iter().map(|powers| powers.iter().copied()).zip(&self.coefficients)
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, to_text: fn(&E) -> String) -> fmt::Result {
        if self.term_count() == 0 {
            return f.write_str("0");
        }
        let names = self.names.as_deref().unwrap_or_default();
        for (index, (powers, coefficient)) in self.terms().enumerate() {
            let text = to_text(coefficient);
            let unsigned = text.strip_prefix('-').unwrap_or(&text);
            let is_sum = unsigned.contains(['+', '-', ' ']);
            let is_negative = !is_sum && unsigned.len() < text.len();
            f.write_str(match (index, is_negative) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            let (mut powers, mut separator) = (powers.peekable(), "*");
            if is_sum {
                write!(f, "({text})")?;
            } else if unsigned != "1" || powers.peek().is_none() {
                f.write_str(unsigned)?;
            } else {
                separator = "";
            }
            for (variable, exponent) in powers {
                write!(f, "{separator}{}", names.get(variable).map_or("?", String::as_str))?;
                if exponent > 1 {
                    write!(f, "^{exponent}")?;
                }
                separator = "*";
            }
        }
        Ok(())
    }
}

impl<E: fmt::Display> fmt::Display for Polynomial<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, E::to_string)
    }
}

impl<E: fmt::Debug> fmt::Debug for Polynomial<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, |coefficient| format!("{coefficient:?}"))
    }
}
