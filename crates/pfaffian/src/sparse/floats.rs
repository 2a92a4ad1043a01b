//! The Pfaffian of a sparse matrix of `f64` or `Complex64`: checked, or at a precision of the caller's.

use super::analysis::{Analysis, Method, Purpose};
use super::ladder::{self, Demand};
use super::matrix::Upper;
use super::route::Route;
use super::sweep::{Profile, Rows, Sweep};
use crate::base::{Complex64, Context, Number, Result, Scaled};
use crate::multiprecision::{DOUBLE_BITS, Precise};

/// A result in double precision needs no long integers.
pub(crate) enum Answer {
    Double(Scaled<Complex64>),
    Wide(Precise),
}

impl Answer {
    pub(crate) fn scaled<T: Number>(self) -> Scaled<T> {
        match self {
            Self::Double(value) => value.cast(),
            Self::Wide(value) => value.to_scaled(),
        }
    }

    pub(crate) fn precise(self, is_complex: bool) -> Precise {
        match self {
            Self::Double(value) => Precise::from_scaled(value, is_complex),
            Self::Wide(value) => value,
        }
    }
}

pub(crate) fn of_entries<W: Number>(
    context: &Context,
    n: usize,
    entries: &[Upper<W>],
    precision: Option<u32>,
) -> Result<Answer> {
    of_analyzed(
        context,
        &Analysis::new(context, n, entries, Purpose::Pfaffian)?,
        entries,
        precision,
    )
}

/// For a matrix with no entry outside the pattern that was analysed.
pub(crate) fn of_analyzed<W: Number>(
    context: &Context,
    analysis: &Analysis,
    entries: &[Upper<W>],
    precision: Option<u32>,
) -> Result<Answer> {
    if let Some(bits) = precision.filter(|&bits| bits > DOUBLE_BITS) {
        return analysis.precise(context, entries, bits).map(Answer::Wide);
    }
    let pfaffian = match &analysis.method {
        Method::Zero => Scaled::default(),
        Method::Sweep(places) => {
            let sweep = Sweep::of_entries(analysis.size, entries, places.as_deref())?;
            of_sweep::<W>(context, sweep, precision)?
        }
        Method::Fronts(plan) => {
            let route = Route::by_fronts(plan.clone(), analysis.size, entries)?;
            ladder::climb(context, &route, demand(precision))?
        }
    };
    Ok(Answer::Double(pfaffian))
}

/// For a matrix that is a band in its own order.
pub(crate) fn of_band<W: Number>(
    context: &Context,
    band: &dyn Rows,
    precision: Option<u32>,
) -> Result<Answer> {
    let profile = Profile::of(band)?;
    let is_wide = precision.is_some_and(|bits| bits > DOUBLE_BITS);
    if is_wide || profile.is_mostly_zeros() || profile.cost.dense_is_faster() {
        return of_entries(context, band.size(), &band.entries::<W>(&profile)?, precision);
    }
    of_sweep::<W>(context, Sweep::new(Box::new(band), profile, false)?, precision)
        .map(Answer::Double)
}

fn of_sweep<W: Number>(
    context: &Context,
    sweep: Sweep<'_>,
    precision: Option<u32>,
) -> Result<Scaled<Complex64>> {
    match sweep.by_formula(context)? {
        Some(pfaffian) => Ok(pfaffian),
        None => ladder::climb(context, &Route::<W>::by_sweep(sweep), demand(precision)),
    }
}

fn demand(precision: Option<u32>) -> Demand {
    if precision.is_some() { Demand::InRange } else { Demand::Checked }
}

/// For the tests: the first run of the fronts, unless it may rest on underflow, and how many rows were
/// delayed, in all and to a root.
#[cfg(feature = "testing")]
pub(crate) fn first_run_of_fronts<W: Number>(
    context: &Context,
    n: usize,
    entries: &[Upper<W>],
) -> Result<(Option<Scaled<Complex64>>, [usize; 2])> {
    let Method::Fronts(plan) = Analysis::new(context, n, entries, Purpose::Factors)?.method else {
        return Ok((Some(Scaled::default()), [0; 2]));
    };
    let run = Route::by_fronts(plan, n, entries)?.in_doubles(context, None)?;
    let is_in_range = !run.evidence.may_have_underflowed || ladder::stands_alone(&run);
    Ok((is_in_range.then_some(run.value), [run.evidence.delayed, run.evidence.delayed_to_a_root]))
}
