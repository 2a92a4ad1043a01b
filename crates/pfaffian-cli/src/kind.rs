//! Decides from the entries and the flags what kind of arithmetic a matrix gets.

use std::collections::BTreeSet;

use crate::arguments::Flags;
use crate::failure::Failure;
use crate::input::Input;
use crate::read::{Formula, IMAGINARY_UNITS, quote};

/// Names of three letters or more that are variables beyond doubt, in lower case.
const GREEK: &str = "alpha beta gamma delta epsilon eps zeta eta theta iota kappa lambda lam rho \
    sigma tau upsilon phi chi psi omega";

pub(crate) enum Kind {
    Real,
    Complex,
    /// With the names of the variables, sorted; none for numbers.
    Exact {
        variables: Vec<String>,
        has_fractions: bool,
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

    // Beside other names, `i` is one more variable: the result is then right under both readings.
    if names.len() > 1 || names.iter().any(|name| !IMAGINARY_UNITS.contains(name)) {
        check_for_slip(input)?;
        if flags.float {
            let message = "this entry has a variable, so --float cannot be used";
            return Err(input.fail_at(first_with(&Formula::has_names), message));
        }
        if !entries.imaginary.is_empty() {
            // `2*I` and `2i` were both read as the same number.
            if names.contains("i") && names.contains("I") {
                let first = entries.imaginary.iter().position(|&part| part != 0.0);
                let message = "both `i` and `I` are variables, so this entry is ambiguous; \
                               --exact keeps every name as it is written";
                return Err(input.fail_at(first, message));
            }
            names.insert(complex_unit(&names));
        }
    } else if !names.is_empty() || !entries.imaginary.is_empty() {
        if must_be_exact {
            let first = entries.imaginary.iter().position(|&part| part != 0.0);
            let message = "the matrix is complex, and --exact and --mod take real numbers only";
            return Err(input.fail_at(first.or_else(|| first_with(&Formula::has_names)), message));
        }
        return Ok(Kind::Complex);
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
    Ok(Kind::Exact { variables: names.into_iter().map(String::from).collect(), has_fractions })
}

/// The variable that stands for √−1 when complex numbers are among polynomials.
pub(crate) fn complex_unit<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> &'static str {
    if names.into_iter().any(|name| name.as_ref() == "i") { "i" } else { "I" }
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
