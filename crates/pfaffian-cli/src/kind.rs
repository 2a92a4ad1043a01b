//! Decides from the entries and the flags what kind of arithmetic a matrix gets.

use std::collections::BTreeSet;

use crate::arguments::Flags;
use crate::failure::Failure;
use crate::input::Input;
use crate::read::{Entries, Formula, IMAGINARY_UNITS, quote};

/// Names of three letters or more that are variables beyond doubt, in lower case.
const GREEK: &str = "alpha beta gamma delta epsilon eps zeta eta theta iota kappa lambda lam rho \
    sigma tau upsilon phi chi psi omega";

/// How √−1 is written in a polynomial.
pub(crate) const UNIT: &str = "I";

pub(crate) enum Kind {
    Real,
    Complex,
    /// Complex numbers with rational parts.
    Gaussian,
    /// With the names of the variables, sorted; none for numbers.
    Exact {
        variables: Vec<String>,
        has_fractions: bool,
        /// [`UNIT`] is among the variables, and is √−1.
        is_complex: bool,
    },
}

pub(crate) fn of(input: &Input, flags: &Flags) -> Result<Kind, Failure> {
    let entries = &input.matrices.entries;
    let mut names = BTreeSet::new();
    for formula in entries.formulas.values() {
        formula.for_each_name(&mut |name| _ = names.insert(name));
    }
    let first_with = |wanted: &dyn Fn(&Formula) -> bool| {
        entries.formulas.iter().find(|(_, formula)| wanted(formula)).map(|(&index, _)| index)
    };
    let must_be_exact = flags.exact || flags.modulus.is_some();

    let units = units(&names, entries);
    let is_complex = !units.is_empty() || !entries.imaginary.is_empty();
    names.retain(|name| !units.contains(name));
    if !names.is_empty() {
        check_for_slip(input)?;
        if flags.float {
            let message = "this entry has a variable, so --float cannot be used";
            return Err(input.fail_at(first_with(&Formula::has_names), message));
        }
        // `2*I` and `2i` were both read as the same number.
        if is_complex && !names.insert(UNIT) {
            let first = entries.imaginary.iter().position(|&part| part != 0.0);
            let message = format!(
                "{} variables, so this entry is ambiguous; --exact keeps every name as it is written",
                if names.contains("i") { "both `i` and `I` are" } else { "`A` to `I` are" }
            );
            return Err(input.fail_at(first, message));
        }
    } else if is_complex {
        if flags.modulus.is_some() {
            let first = entries.imaginary.iter().position(|&part| part != 0.0);
            let message = "the matrix is complex, and --mod takes real numbers only";
            return Err(input.fail_at(first.or_else(|| first_with(&Formula::has_names)), message));
        }
        let is_rounded = flags.float || entries.has_decimal || flags.needs_floats();
        return Ok(if is_rounded && !flags.exact { Kind::Complex } else { Kind::Gaussian });
    } else if flags.float || (entries.has_decimal && !must_be_exact) {
        return Ok(Kind::Real);
    }
    if flags.modulus.is_some() && !flags.exact {
        let is_fractional = |formula: &Formula| {
            formula.contains(&|part| matches!(part, Formula::Number(x) if !x.is_integer()))
        };
        let first = entries.real.iter().position(|value| value.fract() != 0.0);
        if let Some(index) = first.or_else(|| first_with(&is_fractional)) {
            let message =
                "this decimal is no integer; add --exact to take it as a fraction under --mod";
            return Err(input.fail_at(Some(index), message));
        }
    }
    let divides =
        |formula: &Formula| formula.contains(&|part| matches!(part, Formula::Reciprocal(_)));
    let has_fractions = entries.has_decimal || first_with(&divides).is_some();
    let variables = names.into_iter().map(String::from).collect();
    Ok(Kind::Exact { variables, has_fractions, is_complex })
}

/// The names that stand for √−1. Any in doubt stays a variable, since a result in which its powers
/// are not reduced is right under both readings.
fn units<'a>(names: &BTreeSet<&'a str>, entries: &Entries) -> Vec<&'a str> {
    let follows_alphabet =
        ["A", "B", "C", "D", "E", "F", "G", "H"].iter().all(|a| names.contains(a));
    let has_rival = names.contains("i") && !entries.suffixes.contains("i");
    if names.contains(UNIT) && (follows_alphabet || has_rival) {
        return Vec::new();
    }
    let is_unit = |name: &&str| {
        matches!(*name, UNIT | "im")
            || entries.suffixes.contains(name)
            || (names.len() == 1 && IMAGINARY_UNITS.contains(name))
            || (*name == "i" && !entries.imaginary.is_empty())
    };
    names.iter().copied().filter(is_unit).collect()
}

/// One bare word among numbers is more often a slip than a variable.
fn check_for_slip(input: &Input) -> Result<(), Failure> {
    let entries = &input.matrices.entries;
    let mut symbolic = entries.formulas.iter().filter(|(_, formula)| formula.has_names());
    match (symbolic.next(), symbolic.next()) {
        (Some((&index, Formula::Name(name))), None)
            if entries.has_decimal || looks_like_slip(name) =>
        {
            let name = quote(name);
            let remedy = "if it is a variable, put `1*` before it";
            Err(input
                .fail_at(Some(index), format!("{name} is not a number, as the rest are; {remedy}")))
        }
        _ => Ok(()),
    }
}

/// True for `l0` and for `three`; false for `x` and for `theta`.
pub(crate) fn looks_like_slip(name: &str) -> bool {
    let is_word = name.len() >= 3 && name.bytes().all(|byte| byte.is_ascii_alphabetic());
    name.chars().all(|c| matches!(c, 'l' | 'o' | 'I' | '0'..='9'))
        || (is_word && !GREEK.split(' ').any(|letter| name.eq_ignore_ascii_case(letter)))
}
