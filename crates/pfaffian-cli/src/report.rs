//! Results, and how they are printed.

use std::fmt::Display;
use std::io::{self, Write};

use pfaffian::{Algorithm, Complex64, Quantity, Scaled};
use serde_json::json;

use crate::arguments::Flags;
use crate::kind::looks_like_slip;

pub(crate) struct Report {
    pub(crate) order: usize,
    pub(crate) is_batch: bool,
    pub(crate) answers: Vec<Answer>,
}

/// The result for one matrix.
pub(crate) struct Answer {
    pub(crate) value: Value,
    pub(crate) algorithm: Algorithm,
}

pub(crate) enum Value {
    Scalar(String, Magnitude),
    Coefficients(Vec<String>),
    /// The entry in a row and a column. As text, a large matrix would take many times its memory.
    Matrix(Box<dyn Fn(usize, usize) -> String>),
}

impl Value {
    /// From the library's list for an n×n matrix.
    pub(crate) fn new<E: Display + 'static>(
        quantity: Quantity,
        n: usize,
        list: Vec<E>,
        magnitude: fn(&E) -> Magnitude,
    ) -> Self {
        match quantity {
            Quantity::Pfaffian | Quantity::Det => {
                Self::Scalar(list[0].to_string(), magnitude(&list[0]))
            }
            _ if quantity.is_matrix() => {
                Self::Matrix(Box::new(move |i, j| list[i * n + j].to_string()))
            }
            _ => Self::Coefficients(list.iter().map(ToString::to_string).collect()),
        }
    }
}

pub(crate) enum Magnitude {
    Real(Scaled<f64>),
    Complex(Scaled<Complex64>),
    Proved {
        sign: Box<Magnitude>,
        ln_abs: f64,
        relative_error: f64,
    },
    /// Residues and polynomials have no sign or size.
    Undefined,
}

impl Report {
    pub(crate) fn write(&self, output: &mut dyn Write, flags: &Flags) -> io::Result<()> {
        for answer in &self.answers {
            match &answer.value {
                _ if flags.json => self.write_json(output, answer, flags.certify.is_some())?,
                Value::Scalar(text, _) => write!(output, "{text}")?,
                Value::Coefficients(texts) => {
                    write_joined(output, texts.len(), " ", &|output, k| {
                        write_word(output, &texts[k])
                    })?;
                }
                Value::Matrix(entry) if self.is_batch || self.order == 0 => {
                    self.write_nested(output, &|i, j| self.readable(entry, i, j))?;
                }
                Value::Matrix(entry) => write_joined(output, self.order, "\n", &|output, i| {
                    write_joined(output, self.order, " ", &|output, j| {
                        write_word(output, &self.readable(entry, i, j))
                    })
                })?,
            }
            writeln!(output)?;
        }
        Ok(())
    }

    /// An entry's text: `1*x` where the reader could take a bare `x` for a label or a slip.
    fn readable(&self, entry: &dyn Fn(usize, usize) -> String, i: usize, j: usize) -> String {
        let text = entry(i, j);
        let is_name = text.starts_with(char::is_alphabetic) && !text.contains(['*', '^', ' ']);
        let may_be_label = i + j == 0 && (self.order > 2 || text.len() > 2);
        if is_name && (may_be_label || looks_like_slip(&text)) { format!("1*{text}") } else { text }
    }

    fn write_nested(
        &self,
        output: &mut dyn Write,
        entry: &dyn Fn(usize, usize) -> String,
    ) -> io::Result<()> {
        write_list(output, self.order, &|output, i| {
            write_list(output, self.order, &|output, j| write!(output, "{}", entry(i, j)))
        })
    }

    fn write_json(
        &self,
        output: &mut dyn Write,
        answer: &Answer,
        is_certified: bool,
    ) -> io::Result<()> {
        write!(output, "{{\"value\": ")?;
        match &answer.value {
            Value::Scalar(text, _) => write!(output, "{}", json!(text))?,
            Value::Coefficients(texts) => {
                write_list(output, texts.len(), &|output, k| {
                    write!(output, "{}", json!(texts[k]))
                })?;
            }
            Value::Matrix(entry) => {
                self.write_nested(output, &|i, j| json!(self.readable(entry, i, j)).to_string())?
            }
        }
        let magnitude = match &answer.value {
            Value::Scalar(_, magnitude) => magnitude,
            _ => &Magnitude::Undefined,
        };
        let (key, sign, ln_abs) = magnitude.in_json();
        let (n, algorithm) = (self.order, answer.algorithm);
        write!(
            output,
            r#", "{key}": {sign}, "ln_abs": {ln_abs}, "n": {n}, "algorithm": "{algorithm}""#
        )?;
        if is_certified {
            // Any other value is exact.
            let error = if let Magnitude::Proved { relative_error, .. } = *magnitude {
                relative_error
            } else {
                0.0
            };
            write!(output, r#", "relative_error": {}"#, json!(error))?;
        }
        write!(output, "}}")
    }
}

impl Magnitude {
    /// The key of the sign, the sign and the logarithm. JSON has no infinity, so that of zero is null.
    fn in_json(&self) -> (&'static str, serde_json::Value, serde_json::Value) {
        match self {
            Self::Real(x) => ("sign", json!(x.sign() as i8), json!(x.ln_abs())),
            Self::Complex(z) => ("phase", json!([z.sign().re, z.sign().im]), json!(z.ln_abs())),
            Self::Proved { sign, ln_abs, .. } => match **sign {
                Self::Complex(z) => {
                    let phase = z.saturating_value();
                    ("phase", json!([phase.re, phase.im]), json!(ln_abs))
                }
                _ => ("sign", sign.in_json().1, json!(ln_abs)),
            },
            Self::Undefined => ("sign", json!(null), json!(null)),
        }
    }
}

/// Where spaces separate values, a polynomial has none inside it.
fn write_word(output: &mut dyn Write, text: &str) -> io::Result<()> {
    text.split(' ').try_for_each(|part| output.write_all(part.as_bytes()))
}

type ItemWriter<'a> = &'a dyn Fn(&mut dyn Write, usize) -> io::Result<()>;

fn write_joined(
    output: &mut dyn Write,
    count: usize,
    separator: &str,
    item: ItemWriter,
) -> io::Result<()> {
    (0..count).try_for_each(|k| {
        output.write_all(if k == 0 { b"" } else { separator.as_bytes() })?;
        item(output, k)
    })
}

fn write_list(output: &mut dyn Write, count: usize, item: ItemWriter) -> io::Result<()> {
    write!(output, "[")?;
    write_joined(output, count, ", ", item)?;
    write!(output, "]")
}
