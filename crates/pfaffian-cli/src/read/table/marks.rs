//! Decimal points and decimal commas. `1,234` and `1.234` can each mean two numbers, so a file
//! must show which, or the user must say.

use crate::read::DecimalMark;
use crate::read::cells::Separator;
use crate::read::fault::{Fault, Place, Result, quote};
use crate::read::numeral::split_sign;
use std::borrow::Cow;

const ADVICE: &str = "say which is meant with --decimal-mark point or --decimal-mark comma";

pub(super) struct Marks {
    given: Option<DecimalMark>,
    /// Semicolons separate the cells, so commas are expected and points are in doubt.
    expects_commas: bool,
    point: Option<Sighting>,
    comma: Option<Sighting>,
    /// The first `(1,2)`, which is a complex number only if commas are not decimal.
    pair: Option<Sighting>,
}

/// The first entry with a certain mark.
struct Sighting {
    text: String,
    place: Place,
    /// In every entry so far, the mark could separate thousands.
    may_group: bool,
}

impl Sighting {
    fn record(slot: &mut Option<Self>, text: &str, mark: char, place: impl Fn() -> Place) {
        let sighting =
            slot.get_or_insert_with(|| Self { text: quote(text), place: place(), may_group: true });
        sighting.may_group = sighting.may_group && is_grouped(text, mark);
    }

    fn fault(&self, doubt: &str) -> Fault {
        self.place.fault(format!("{} {doubt}; {ADVICE}", self.text))
    }
}

impl Marks {
    pub(super) fn new(given: Option<DecimalMark>, separator: Separator) -> Self {
        let expects_commas = separator == Separator::Byte(b';');
        Self { given, expects_commas, point: None, comma: None, pair: None }
    }

    /// The entry with a decimal point, and without thousands separators.
    #[inline(always)]
    pub(super) fn with_point<'a>(
        &mut self,
        text: &'a str,
        place: impl Fn() -> Place,
    ) -> Result<Cow<'a, str>> {
        if let Some(mark) = self.given {
            return with_given_mark(text, mark).map_err(|message| place().fault(message));
        }
        let has_comma = memchr::memchr(b',', text.as_bytes()).is_some();
        let point_is_known = self.point.as_ref().is_some_and(|point| !point.may_group);
        let has_point = (has_comma || !point_is_known) && text.contains('.');
        if has_point {
            Sighting::record(&mut self.point, text, '.', &place);
        }
        if has_comma && text.starts_with('(') && !text.ends_with("j)") {
            Sighting::record(&mut self.pair, text, ',', &place);
        } else if has_comma && !has_point {
            Sighting::record(&mut self.comma, text, ',', &place);
            // With a second comma, the parser names thousands separators as the cause.
            if !is_grouped(text, ',') || text.matches(',').count() == 1 {
                return Ok(text.replace(',', ".").into());
            }
        }
        Ok(text.into())
    }

    pub(super) fn check_unambiguous(&self) -> Result<()> {
        const EITHER: &str = "may have a decimal mark or a thousands separator";
        Err(match (&self.point, &self.comma, &self.pair) {
            (Some(point), Some(comma), _) => comma
                .fault(&format!("has a comma, but {} at {} has a point", point.text, point.place)),
            (None, comma, Some(pair)) if comma.is_some() || self.expects_commas => {
                pair.fault("may be a complex number, or have a decimal comma")
            }
            (Some(point), None, _) if point.may_group && self.expects_commas => point.fault(EITHER),
            (None, Some(comma), _) if comma.may_group && !self.expects_commas => {
                comma.fault(EITHER)
            }
            _ => return Ok(()),
        })
    }
}

/// Whether `text` is an integer with `separator` between its thousands.
fn is_grouped(text: &str, separator: char) -> bool {
    let digits = split_sign(text).1;
    let is_group = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    digits.split_once(separator).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && is_group(first)
            && rest.split(separator).all(|group| group.len() == 3 && is_group(group))
    })
}

fn with_given_mark(typed: &str, mark: DecimalMark) -> std::result::Result<Cow<'_, str>, String> {
    let (decimal, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = typed.split_at(typed.find(decimal).unwrap_or(typed.len()));
    let text: Cow<str> = match [other, ' ', '\''].into_iter().find(|&c| is_grouped(whole, c)) {
        Some(separator) => (whole.replace(separator, "") + fraction).into(),
        None => typed.into(),
    };
    match mark {
        DecimalMark::Point => Ok(text),
        DecimalMark::Comma if text.contains('.') => {
            Err(format!("{} has a point, but --decimal-mark says comma", quote(typed)))
        }
        DecimalMark::Comma => Ok(text.replace(',', ".").into()),
    }
}
