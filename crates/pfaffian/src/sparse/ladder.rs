//! Repeats the elimination of a sparse matrix of floats, with more and more precision, until a result
//! can be trusted to a relative 10⁻⁶.
//!
//! Each run is judged in the same way, by [`Runs::add`]: its result stands if its own estimate of the
//! error is small, or if an earlier run with other rounding errors agrees. The runs are, in order:
//!
//! 1. One in double precision, which settles a well-conditioned matrix.
//! 2. Up to two more, which settle one whose ill condition does no harm.
//! 3. Some modulo primes. They give no value, but if all give zero, the Pfaffian is taken to be exactly zero.
//!    If the Pfaffian is long enough to be a multiple of all the primes that might be chosen, that is weaker
//!    evidence, and the first two runs of step 4 come before them.
//! 4. Runs in wide floats of 128, 256, 512, … bits.
//!
//! A run's estimate is its rounding unit times the norm of the inverse, which it measures as it goes. Every
//! run but the first on each route is *perturbed*: it eliminates D·A·D for a random diagonal D, not of powers of
//! two, which has a known effect on the Pfaffian but other rounding errors. A *jittered* run also moves each
//! entry by a thousand rounding errors, which breaks exact cancellations. That changes the Pfaffian a little,
//! so it never stands alone, and where it agrees with an earlier run, the earlier value is taken.
//!
//! A [`Route`] is an order of the rows. Nested dissection is quickest, and step 4 may change to another
//! dissection with less arithmetic. But it joins distant rows, and so may need far more bits than an order along
//! a band. So in step 4 the band starts a climb of its own from double precision, and the cheapest run of
//! either route goes next. Costs are predicted and never timed, so that the result is the same on every
//! machine load and number of threads.

use super::route::Route;
use super::run::{Perturbation, Run};
use crate::base::{Complex64, Context, Error, ErrorKind, Number, Result, Scaled};
use crate::multiprecision::{DOUBLE_BITS, MAX_BITS};

/// The largest estimated error of a result that stands alone.
const ESTIMATED_ERROR: f64 = 1e-7;
/// How closely two runs must agree. Errors of 10⁻⁶ do that by chance less than once in a thousand times.
const AGREEMENT: f64 = 1e-9;
/// A jittered run that comes this near may have missed only because of the jitter.
const NEAR: f64 = 1e-5;
/// The precision of the first run in wide floats.
const FIRST_WIDE_BITS: u32 = 128;
/// The ladder stops before a run that is predicted to take both so long, and so many times the first.
const LONGEST_NANOSECONDS: f64 = 60e9;
const LONGEST_RATIO: f64 = 200.0;
/// The second route seldom does better, so it is taken only for a run that is this many times cheaper.
const SECOND_ROUTE_HANDICAP: f64 = 4.0;

/// What a result must pass.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    /// A small estimate, or agreement with another run.
    Checked,
    /// The caller has asked for double precision, so the first result stands unless it rests on underflow.
    InRange,
}

/// The Pfaffian of the matrix on this route, whose entries `W` are real or complex doubles.
pub(super) fn climb<W: Number>(
    context: &Context,
    route: &Route<'_, W>,
    demand: Demand,
) -> Result<Scaled<Complex64>> {
    let (mut runs, mut first) = (Runs { demand, all: Vec::new() }, Climb::new(route, 1.0));
    while first.next.is_in_doubles() {
        if let Some(pfaffian) = first.advance(context, &mut runs)? {
            return Ok(pfaffian);
        }
    }
    // Where a zero modulo primes is weak evidence, wide floats get their chance first.
    if route.may_fool_primes(context)? {
        while matches!(first.next, Rung::Wide(bits) if bits <= 2 * FIRST_WIDE_BITS) {
            if let Some(pfaffian) = first.advance(context, &mut runs)? {
                return Ok(pfaffian);
            }
        }
    }
    if route.is_singular(context)? {
        return Ok(Complex64::ZERO.into());
    }
    let (quicker, along_a_band) = (route.with_less_arithmetic(context)?, route.along_a_band()?);
    first.route = quicker.as_ref().unwrap_or(route);
    let second = along_a_band.as_ref().map(|route| Climb::new(route, SECOND_ROUTE_HANDICAP));
    let mut climbs: Vec<_> = [first].into_iter().chain(second).collect();
    let longest = LONGEST_NANOSECONDS.max(LONGEST_RATIO * route.nanoseconds(DOUBLE_BITS));
    loop {
        let affordable = climbs.iter_mut().filter(|climb| climb.nanoseconds() <= longest);
        let Some(cheapest) = affordable.min_by(|a, b| a.priority().total_cmp(&b.priority())) else {
            return Err(runs.failure(&climbs[0]));
        };
        if let Some(pfaffian) = cheapest.advance(context, &mut runs)? {
            return Ok(pfaffian);
        }
    }
}

/// Whether a result may stand on its own estimate.
pub(super) fn stands_alone(run: &Run) -> bool {
    !run.is_jittered && run.estimated_error() <= ESTIMATED_ERROR
}

#[derive(Clone, Copy, PartialEq)]
enum Rung {
    Doubles,
    /// Perturbed, and with its entries jittered.
    JitteredDoubles,
    /// Perturbed alone, for a matrix that is sensitive enough to feel the jitter.
    PerturbedDoubles,
    /// Always perturbed, with so many bits.
    Wide(u32),
    /// There is no more precision, or a run in wide floats was abandoned because its fronts grew too large.
    End,
}

impl Rung {
    fn is_in_doubles(self) -> bool {
        matches!(self, Self::Doubles | Self::JitteredDoubles | Self::PerturbedDoubles)
    }
}

/// How far one route has come.
struct Climb<'a, W> {
    route: &'a Route<'a, W>,
    next: Rung,
    handicap: f64,
}

impl<'a, W: Number> Climb<'a, W> {
    fn new(route: &'a Route<'a, W>, handicap: f64) -> Self {
        Self { route, next: Rung::Doubles, handicap }
    }

    /// The predicted time of the next run.
    fn nanoseconds(&self) -> f64 {
        match self.next {
            Rung::Wide(bits) => self.route.nanoseconds(bits),
            Rung::End => f64::INFINITY,
            _ => self.route.nanoseconds(DOUBLE_BITS),
        }
    }

    fn priority(&self) -> f64 {
        self.handicap * self.nanoseconds()
    }

    /// Makes the next run, and gives the Pfaffian if that settles it.
    fn advance(&mut self, context: &Context, runs: &mut Runs) -> Result<Option<Scaled<Complex64>>> {
        let (route, perturbation) = (self.route, Perturbation::new(runs.all.len()));
        let outcome = match self.next {
            Rung::Doubles => route.in_doubles(context, None),
            Rung::JitteredDoubles => route.in_doubles(context, Some(perturbation.with_jitter())),
            Rung::PerturbedDoubles => route.in_doubles(context, Some(perturbation)),
            Rung::Wide(bits) => route.in_wide_floats(context, bits, perturbation),
            Rung::End => return Ok(None),
        };
        // A run is abandoned if its entries or its fronts grow too much. Another may do better.
        let run = match outcome {
            Err(error) if matches!(error.kind(), ErrorKind::Inaccurate | ErrorKind::TooLarge) => {
                None
            }
            outcome => Some(outcome?),
        };
        let is_near_last =
            |run: &Run| runs.all.last().is_some_and(|last| run.distance_from(last) <= NEAR);
        self.next = match (self.next, &run) {
            (Rung::Doubles, Some(run)) if route.can_confirm_in_doubles(run) => {
                Rung::JitteredDoubles
            }
            (Rung::JitteredDoubles, Some(run)) if is_near_last(run) => Rung::PerturbedDoubles,
            (rung, _) if rung.is_in_doubles() => Rung::Wide(FIRST_WIDE_BITS),
            (Rung::Wide(bits), Some(_)) if bits < MAX_BITS => Rung::Wide(2 * bits),
            _ => Rung::End,
        };
        Ok(run.and_then(|run| runs.add(run)))
    }
}

/// The runs so far, none of which has stood.
struct Runs {
    demand: Demand,
    all: Vec<Run>,
}

impl Runs {
    /// Gives the Pfaffian if this run settles it.
    fn add(&mut self, run: Run) -> Option<Scaled<Complex64>> {
        let has_lost_entries = |run: &Run| run.evidence.may_have_underflowed;
        let is_enough =
            self.demand == Demand::InRange && !has_lost_entries(&run) && !run.is_jittered;
        if is_enough || stands_alone(&run) {
            return Some(run.value);
        }
        // Two runs on the very same entries can make the same error, and so can two that both underflow.
        let is_independent =
            |other: &&Run| run.is_perturbed && !(has_lost_entries(&run) && has_lost_entries(other));
        let mut independent = self.all.iter().filter(is_independent);
        if let Some(earlier) = independent.find(|other| run.distance_from(other) <= AGREEMENT) {
            return Some(if run.is_jittered { earlier.value } else { run.value });
        }
        self.all.push(run);
        None
    }

    /// The error for a ladder that has ended with this climb on its first route.
    #[cold]
    fn failure<W: Number>(&self, climb: &Climb<'_, W>) -> Error {
        let best = self.all.iter().filter(|run| !run.is_jittered).max_by_key(|run| run.bits);
        let reached = best.map_or(DOUBLE_BITS, |run| run.bits);
        let remedy = match climb.next {
            Rung::Wide(bits) => format!(
                "the next run would take about {:.0} s on one core; to go on, set the `precision` to \
                 {bits} bits and then to more, until two results agree",
                climb.nanoseconds() / 1e9
            ),
            _ if reached == MAX_BITS => {
                "that is the highest `precision`; compute exactly instead".into()
            }
            _ => "a higher `precision` does not fit in memory; use a smaller matrix".into(),
        };
        let message = format!(
            "the matrix is so ill-conditioned that no result could be confirmed with {reached} bits, and \
             {remedy}"
        );
        let error = Error::new(ErrorKind::Inaccurate, message);
        best.map_or(error.clone(), |run| error.with_value(run.value))
    }
}
