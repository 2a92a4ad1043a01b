//! What may stand before and after a bracketed matrix without changing its value.

use super::text::is_letter;

/// Calls that only wrap a list of rows, in lower case. Any other, such as `inv(`, is refused.
const CONSTRUCTORS: [&str; 8] =
    ["array", "asarray", "ndarray", "mat", "matrix", "immutablematrix", "tensor", "matrixform"];

/// SageMath's rings that may come before the rows, as they leave every entry as it is.
const RINGS: [&str; 9] = ["ZZ", "QQ", "RR", "RDF", "CC", "CDF", "SR", "AA", "QQbar"];

/// Julia's types of entries, less any digits and parameters.
const ELEMENT_TYPES: [&str; 13] = [
    "Any", "Number", "Real", "Num", "Bool", "Int", "UInt", "BigInt", "Rational", "Float",
    "BigFloat", "Complex", "ComplexF",
];

/// What stands before the first bracket of a matrix.
pub(super) struct Lead {
    /// What the matrix is assigned to, or nothing.
    pub(super) name: String,
    /// In bytes.
    pub(super) length: usize,
}

/// The start of a line that opens a matrix.
pub(super) fn lead(line: &str) -> Option<Lead> {
    let (name, rest) = after_wrappers(line);
    let opens = rest.starts_with('{') || rest.strip_prefix('[').is_some_and(|s| !is_label(s));
    opens.then(|| Lead { name: name.into(), length: line.len() - rest.len() })
}

/// The name that `text` assigns to, and what follows all that may stand before a matrix.
pub(super) fn after_wrappers(text: &str) -> (&str, &str) {
    let (name, rest) = after_assignment(text);
    let rest = after_constructor(rest).map_or(rest, |rest| after_ring(rest).unwrap_or(rest));
    (name, after_element_type(rest).unwrap_or(rest).trim_start())
}

/// Whether the text after a `[` is a label: R's `[,1]` and `[1,]`, pandas' footer,
/// a unit or a section name.
fn is_label(text: &str) -> bool {
    text.split_once(']').is_some_and(|(inside, _)| {
        inside.starts_with(',')
            || inside.ends_with(" columns")
            || inside.strip_suffix(',').is_some_and(|row| row.parse::<u32>().is_ok())
            || (inside.len() > 1 && inside.chars().all(is_letter))
    })
}

/// Skips `Out[3]=` or `Out[3]:`.
fn after_prompt(text: &str) -> Option<&str> {
    let (_, rest) = text.trim_start().strip_prefix("Out[")?.split_once(']')?;
    rest.trim_start_matches(|c: char| c == '/' || c.is_alphabetic()).strip_prefix(['=', ':'])
}

/// Skips a prompt, and `A =`, `A :=` or `A:`. Gives that name too.
fn after_assignment(text: &str) -> (&str, &str) {
    let text = text.trim_start().trim_start_matches(">>>").trim_start_matches(">>");
    let text = after_prompt(text).unwrap_or(text);
    let (name, rest) = split_word(text.trim_start());
    let rest = rest.trim_start();
    let value = rest.strip_prefix(":=").or_else(|| rest.strip_prefix(['=', ':']));
    value.map_or(("", text), |value| (name, value))
}

/// Skips `ZZ,` and the like.
fn after_ring(text: &str) -> Option<&str> {
    let (name, rest) = text.split_once(',')?;
    RINGS.contains(&name.trim()).then_some(rest)
}

/// Skips `Float32` or `Rational{Int64}` up to its bracket.
fn after_element_type(text: &str) -> Option<&str> {
    let (written, rest) = text.split_at(text.find('[')?);
    let mut names = written.trim_start().trim_end_matches('}').split('{');
    names
        .all(|name| ELEMENT_TYPES.contains(&name.trim_end_matches(char::is_numeric)))
        .then_some(rest)
}

/// Skips `np.array(` and the like.
fn after_constructor(text: &str) -> Option<&str> {
    let (path, rest) = split_word(text.trim_start());
    let name = path.rsplit('.').next()?;
    let is_known = CONSTRUCTORS.iter().any(|known| name.eq_ignore_ascii_case(known));
    rest.strip_prefix('(').filter(|_| is_known)
}

fn split_word(text: &str) -> (&str, &str) {
    let is_part = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    text.split_at(text.find(|c| !is_part(c)).unwrap_or(text.len()))
}

/// Whether a line just before the first bracket applies a factor or a function to the matrix.
pub(super) fn changes_what_follows(line: &str) -> bool {
    let line = line.trim_end();
    let is_in_call = line.matches('(').count() > line.matches(')').count();
    (line.ends_with('*') && !line.ends_with("**"))
        || (is_in_call && line.ends_with(['(', ',']) && !after_wrappers(line).1.is_empty())
}

/// The arguments before the rows in `matrix(GF(7), [[`, which may change their meaning.
pub(super) fn other_arguments(line: &str) -> Option<&str> {
    let (arguments, _) = after_constructor(after_assignment(line).1)?.split_once('[')?;
    arguments.trim().strip_suffix(',')
}

/// What is left of the text after a matrix, once `dtype=float32);`, a code fence and the like are
/// skipped.
pub(super) fn after_harmless(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || ",;)`".contains(c));
        let (keyword, rest) = split_word(text);
        let is_known = ["dtype", "shape", "device", "requires_grad"].contains(&keyword);
        text = match rest.strip_prefix('=').filter(|_| is_known) {
            Some(value) if value.starts_with('(') => value.split_once(')').map_or("", |(_, s)| s),
            Some(value) => value.trim_start_matches(|c| c != ',' && c != ')'),
            None => return text,
        };
    }
}
