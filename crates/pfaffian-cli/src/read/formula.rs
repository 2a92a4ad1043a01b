//! Entries that are more than a machine number: `3/7`, `2*x^2 - y`, an integer of any length.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = factor {("*" | "/") factor}
//! factor  = {"+" | "-"} atom ["^" integer]
//! atom    = numeral [unit] | name | "(" sum ")" | "(" number "," number ")"
//! ```
//!
//! Nothing is multiplied out here, so parsing is linear. What looks like a slip is refused: `2x`,
//! `1-2`, `1/2/2024`, `O`.

use super::fault::quote;
use super::limits::{MAX_NESTING, MAX_POWER};
use super::numeral::{Numeral, split_sign};
use super::text::UNKNOWN_LETTER;
use num_rational::BigRational;

/// The names of √−1.
pub(crate) const IMAGINARY_UNITS: [&str; 4] = ["im", "i", "j", "I"];

/// What programs write where they have no number, in lower case.
const NON_NUMBERS: [&str; 16] = [
    "nan",
    "nanj",
    "inf",
    "infj",
    "infinity",
    "complexinfinity",
    "indeterminate",
    "zoo",
    "na",
    "nat",
    "null",
    "none",
    "missing",
    "undefined",
    "true",
    "false",
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    Number(BigRational),
    Name(String),
    Negative(Box<Formula>),
    /// Of a formula without names.
    Reciprocal(Box<Formula>),
    Power(Box<Formula>, u32),
    Sum(Vec<Formula>),
    Product(Vec<Formula>),
}

impl Formula {
    fn parts(&self) -> &[Self] {
        match self {
            Self::Number(_) | Self::Name(_) => &[],
            Self::Negative(inner) | Self::Reciprocal(inner) | Self::Power(inner, _) => {
                std::slice::from_ref(inner)
            }
            Self::Sum(parts) | Self::Product(parts) => parts,
        }
    }

    pub(crate) fn for_each_name<'a>(&'a self, visit: &mut dyn FnMut(&'a str)) {
        match self {
            Self::Name(name) => visit(name),
            _ => self.parts().iter().for_each(|part| part.for_each_name(visit)),
        }
    }

    /// Whether this formula or any part of it is `wanted`.
    pub(crate) fn contains(&self, wanted: &dyn Fn(&Self) -> bool) -> bool {
        wanted(self) || self.parts().iter().any(|part| part.contains(wanted))
    }

    pub(crate) fn has_names(&self) -> bool {
        self.contains(&|part| matches!(part, Self::Name(_)))
    }

    /// The shortest decimal that rounds to a finite `value`: the one that was read, if that had at
    /// most 15 digits.
    pub(crate) fn shortest_decimal(value: f64) -> Self {
        let text = format!("{:e}", value.abs());
        let number = Numeral::parse(&text).and_then(|numeral| numeral.to_rational().ok());
        let number = number.expect("a finite float is a numeral");
        Self::Number(if value < 0.0 { -number } else { number })
    }

    pub(super) fn negated(self) -> Self {
        match self {
            Self::Number(number) => Self::Number(-number),
            other => Self::Negative(Box::new(other)),
        }
    }
}

pub(super) fn is_non_number(word: &str) -> bool {
    NON_NUMBERS.iter().any(|known| word.eq_ignore_ascii_case(known))
}

/// A formula, and what its spelling tells.
pub(super) struct Parsed {
    pub(super) formula: Box<Formula>,
    pub(super) has_decimal: bool,
    /// A name of √−1 that is attached to a number in it.
    pub(super) suffix: Option<&'static str>,
}

/// Messages quote from the end of `typed`. With `spaces_multiply`, `2 x` is a product.
pub(super) fn parse(text: &str, typed: &str, spaces_multiply: bool) -> Result<Parsed, String> {
    let mut parser =
        Parser { rest: text, typed, depth: 0, spaces_multiply, has_decimal: false, suffix: None };
    let formula = Box::new(parser.sum()?);
    match parser.rest.trim_start() {
        "" => Ok(Parsed { formula, has_decimal: parser.has_decimal, suffix: parser.suffix }),
        _ => Err(parser.unexpected()),
    }
}

struct Parser<'a> {
    rest: &'a str,
    typed: &'a str,
    depth: usize,
    spaces_multiply: bool,
    has_decimal: bool,
    suffix: Option<&'static str>,
}

impl<'a> Parser<'a> {
    fn take(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn unexpected(&self) -> String {
        let rest = self.rest.trim_start();
        let typed = self.typed.get(self.typed.len().saturating_sub(rest.len())..).unwrap_or(rest);
        match rest {
            "" => "it ends too early".into(),
            rest if rest.starts_with(UNKNOWN_LETTER) => {
                "its letters depend on the code page; save the file as UTF-8".into()
            }
            rest if !name_at(rest).is_empty() => {
                format!("{} is out of place; write a product with `*`", quote(typed))
            }
            _ => format!("{} is out of place", quote(typed)),
        }
    }

    fn sum(&mut self) -> Result<Formula, String> {
        let mut terms = vec![self.product()?];
        // The sign is left to the factor.
        while self.rest.trim_start().starts_with(['+', '-']) {
            terms.push(self.product()?);
        }
        if terms.len() > 1 && terms.iter().all(|term| matches!(term, Formula::Number(_))) {
            return Err("numbers are run together; put a separator between them".into());
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Formula::Sum(terms) })
    }

    fn product(&mut self) -> Result<Formula, String> {
        let mut factors = vec![self.factor()?];
        loop {
            // Julia writes fractions with two strokes.
            if self.take("//") || self.take("/") {
                if matches!(factors[..], [Formula::Number(_), Formula::Reciprocal(_)]) {
                    return Err("it divides twice, as a date does".into());
                }
                let divisor = self.factor()?;
                factors.push(reciprocal(divisor)?);
            } else if self.take("*") || self.space_multiplies() {
                factors.push(self.factor()?);
            } else if factors.len() == 1 {
                return Ok(factors.remove(0));
            } else {
                return Ok(Formula::Product(factors));
            }
        }
    }

    fn space_multiplies(&self) -> bool {
        let next = self.rest.trim_start();
        self.spaces_multiply
            && next.len() < self.rest.len()
            && (next.starts_with('(') || !name_at(next).is_empty())
    }

    fn factor(&mut self) -> Result<Formula, String> {
        // Old versions of NumPy write `1+-2j`.
        self.take("+");
        let negative = self.take("-");
        let mut factor = self.atom()?;
        if self.take("^") || self.take("**") {
            factor = self.power(factor)?;
        }
        Ok(if negative { factor.negated() } else { factor })
    }

    fn power(&mut self, base: Formula) -> Result<Formula, String> {
        let parenthesised = self.take("(");
        let (negative, digits) = split_sign(self.rest.trim_start());
        self.rest = digits.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let exponent = digits[..digits.len() - self.rest.len()].parse().ok();
        let exponent = exponent
            .filter(|&exponent| exponent <= MAX_POWER && (!parenthesised || self.take(")")))
            .ok_or_else(|| format!("a power must be an integer up to the limit of {MAX_POWER}"))?;
        let power = Formula::Power(Box::new(base), exponent);
        if negative { reciprocal(power) } else { Ok(power) }
    }

    fn atom(&mut self) -> Result<Formula, String> {
        self.rest = self.rest.trim_start();
        if let Some((numeral, rest)) = Numeral::scan(self.rest) {
            self.rest = rest;
            self.has_decimal |= numeral.is_decimal;
            let number = Formula::Number(numeral.to_rational()?);
            if let Some(suffix) = IMAGINARY_UNITS.into_iter().find(|&unit| unit == name_at(rest)) {
                self.suffix = Some(suffix);
                let unit = self.name()?;
                // `2im^2` is −2 in Julia, but `2j**2` is −4 in Python.
                if self.take("^") || self.take("**") {
                    return Err("its power may or may not include the number; write a `*`".into());
                }
                return Ok(Formula::Product(vec![number, unit]));
            }
            return Ok(number);
        }
        if !self.take("(") {
            return self.name();
        }
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(format!("parentheses nest deeper than the limit of {MAX_NESTING}"));
        }
        let mut inner = self.sum()?;
        if self.take(",") {
            inner = match (inner, self.sum()?) {
                (real @ Formula::Number(_), imaginary @ Formula::Number(_)) => Formula::Sum(vec![
                    real,
                    Formula::Product(vec![imaginary, Formula::Name("I".into())]),
                ]),
                _ => return Err("a pair is a complex number; put rows in square brackets".into()),
            };
        }
        self.depth -= 1;
        if self.take(")") { Ok(inner) } else { Err(self.unexpected()) }
    }

    fn name(&mut self) -> Result<Formula, String> {
        let name = name_at(self.rest);
        if name.is_empty() {
            return Err(self.unexpected());
        }
        self.rest = &self.rest[name.len()..];
        if is_non_number(name) {
            Err(format!("{} is not a finite number", quote(name)))
        } else if self.rest.starts_with(['(', '[']) {
            Err("functions and subscripts are not supported".into())
        } else if name.contains('O') && name.chars().all(|c| c == 'O' || c.is_ascii_digit()) {
            Err("it has the letter O where a zero would be".into())
        } else {
            Ok(Formula::Name(name.into()))
        }
    }
}

fn reciprocal(divisor: Formula) -> Result<Formula, String> {
    match divisor.has_names() {
        true => Err("only a real number can be a divisor".into()),
        false => Ok(Formula::Reciprocal(Box::new(divisor))),
    }
}

/// The name at the start of `text`, or nothing. Mathematica spells μ as `\[Mu]`.
fn name_at(text: &str) -> &str {
    let mut rest = text;
    loop {
        let is_first = rest.len() == text.len();
        let belongs = |c: char| {
            c.is_alphabetic() || (!is_first && (c.is_ascii_digit() || matches!(c, '_' | '₀'..='₉')))
        };
        let spelled = || {
            let letters = rest.strip_prefix("\\[")?;
            letters.trim_start_matches(|c: char| c.is_ascii_alphabetic()).strip_prefix(']')
        };
        match rest.strip_prefix(belongs).or_else(spelled) {
            Some(after) => rest = after,
            None => return &text[..text.len() - rest.len()],
        }
    }
}
