//! Multifrontal elimination with 2×2 pivots and delayed rows (I. Duff and J. Reid, 1983).
//!
//! Rows are paired by a matching, and the pairs are ordered into a [`Tree`] of dense fronts. Each
//! [`front`] eliminates what passes the threshold test among its own rows, and hands the rest to its
//! parent with the Schur complement. At a root every row is eligible, so the pivoting is complete there.
//! All arithmetic is in double precision.
//!
//! Fill-in joins distant rows, so a nearly singular matrix can lose digits that a sweep would keep, to
//! rounding or to the underflow of entries that decay. So every front has two more rows, *probes*, of
//! tiny random entries r and s. They are never pivots, so they block one if they grow, and the entry
//! between them ends as rᵀ·A⁻¹·s. If that shows a huge inverse, the run is repeated with other rounding
//! errors and with noise far above the underflow, and is trusted only if that changes nothing.

mod factors;
mod front;
mod input;
mod schedule;

pub use factors::SparseFactors;

use self::front::{Mode, gauge};
use self::input::Input;
use super::{MAX_FRONT, Upper};
use crate::base::{Complex64, Context, Error, ErrorKind, Number, Result, Scaled, allocate};
use crate::graph::lists::Lists;
use crate::graph::ordering::is_odd;
use crate::graph::pairing::NONE;
use crate::graph::tree::{Front, Tree};

/// The size of an inverse from which rounding errors may reach a millionth of the result.
const HUGE_INVERSE: f64 = 1e10;

pub(crate) struct Plan {
    /// The place of each row. Partners are neighbours, and the first is at an even place.
    places: Vec<u32>,
    is_odd: bool,
    /// The first rows, of which each even one has no later entry but that with its partner.
    peeled: usize,
    /// On the pairs after those.
    tree: Tree,
    /// The most rows that delays may give a front.
    widest: usize,
}

pub(crate) struct Outcome<T> {
    /// None if it rests on entries below the range of floats, or if delays have made a front too wide.
    pub pfaffian: Option<Scaled<T>>,
    /// Whether it may be made of rounding errors, as that of a singular matrix is.
    pub is_doubtful: bool,
    /// The rows that fronts handed on, and those of them that reached a root.
    pub delays: [usize; 2],
}

impl Plan {
    /// For a graph with these `partners`. The `leaves` go first, each with its partner.
    pub(crate) fn new(
        context: &Context,
        graph: &Lists<u32>,
        partners: &[u32],
        leaves: &[u32],
    ) -> Result<Self> {
        let (n, peeled) = (graph.len(), 2 * leaves.len());
        let mut places = allocate::list(n, |_| NONE)?;
        for (place, &leaf) in (0..).step_by(2).zip(leaves) {
            (places[leaf as usize], places[partners[leaf as usize] as usize]) = (place, place + 1);
        }
        let is_first = |&row: &usize| places[row] == NONE && row < partners[row] as usize;
        let pairs: Vec<_> =
            (0..n).filter(is_first).map(|row| [row, partners[row] as usize]).collect();
        let mut numbers = allocate::list(n, |_| NONE)?;
        for (number, pair) in (0..).zip(&pairs) {
            (numbers[pair[0]], numbers[pair[1]]) = (number, number);
        }
        let mut set = Vec::new();
        let joined = Lists::in_order(pairs.len(), graph.total(), |number, items| {
            for row in pairs[number] {
                set.extend(graph.of(row).iter().map(|&other| numbers[other as usize]));
            }
            set.sort_unstable();
            set.dedup();
            items.extend(set.drain(..).filter(|&other| other != NONE && other as usize != number));
        })?;
        let tree = Tree::new(context, &joined)?;
        for (pair, &place) in pairs.iter().zip(&tree.places) {
            (places[pair[0]], places[pair[1]]) =
                (peeled as u32 + 2 * place, peeled as u32 + 2 * place + 1);
        }
        Ok(Self { is_odd: is_odd(places.clone()), places, peeled, tree, widest: MAX_FRONT })
    }

    pub(crate) fn nanoseconds(&self) -> f64 {
        self.tree.fronts.iter().map(Front::nanoseconds).sum()
    }

    /// Gives up on delays once a single front would take longer than this.
    pub(crate) fn with_deadline(self, nanoseconds: f64) -> Self {
        let planned = self.tree.fronts.iter().map(Front::size).max().unwrap_or(0);
        Self { widest: Front::size_for(nanoseconds).max(2 * planned + 256).min(MAX_FRONT), ..self }
    }

    pub(crate) fn pfaffian<T: Number>(
        &self,
        context: &Context,
        entries: &[Upper<T>],
    ) -> Result<Outcome<T>> {
        if const { T::PARTS == 1 } {
            self.in_type::<T, f64>(context, entries)
        } else {
            self.in_type::<T, Complex64>(context, entries)
        }
    }

    fn in_type<T: Number, W: Number>(
        &self,
        context: &Context,
        entries: &[Upper<T>],
    ) -> Result<Outcome<T>> {
        self.check_memory::<W>(false)?;
        let input = Input::<W>::new(self, entries)?;
        let run = |mode| schedule::run(context, self, &input, mode).map(|(summary, _)| summary);
        let plain = match run(Mode::Plain) {
            Err(error) if error.kind() == ErrorKind::TooLarge && self.widest < MAX_FRONT => {
                return Ok(Outcome { pfaffian: None, is_doubtful: true, delays: [0; 2] });
            }
            other => other?,
        };
        let is_suspect = plain.is_blocked || plain.inverse_size > HUGE_INVERSE;
        let is_doubtful = if input.factor.is_zero() || plain.pfaffian.is_zero() {
            !input.factor.is_zero()
        } else if is_suspect {
            let gauges = (0..input.exponents.len()).map(|place| W::from_f64(gauge(place)).into());
            let expected = gauges.fold(plain.pfaffian, |product, gauge| product * gauge);
            let ratio = (run(Mode::Noisy)?.pfaffian / expected).saturating_value().to_c64();
            (ratio - 1.0).norm() > f64::EPSILON.sqrt()
        } else {
            false
        };
        let is_lost = is_doubtful && plain.is_blocked && plain.has_tiny;
        let pfaffian = (!is_lost).then(|| (input.factor * plain.pfaffian).cast());
        Ok(Outcome { pfaffian, is_doubtful, delays: plain.delays })
    }

    /// Refuses what could not be held even on one thread and with no delays.
    fn check_memory<W>(&self, keeps_factors: bool) -> Result<()> {
        let (mut held, mut peak, mut widest) = (0usize, 0, 0);
        for (index, front) in self.tree.fronts.iter().enumerate() {
            let handed_on = |front: usize| self.tree.fronts[front].border_size().pow(2) / 2;
            held += handed_on(index)
                + if keeps_factors { 2 * front.own.len() * front.size() } else { 0 };
            (peak, widest) = (peak.max(held + front.size().pow(2)), widest.max(front.size()));
            held -= self.tree.children(index).map(handed_on).sum::<usize>();
        }
        if widest <= MAX_FRONT && allocate::probe::<W>(peak).is_ok() {
            return Ok(());
        }
        Err(too_wide::<W>(widest, peak))
    }
}

#[cold]
fn too_wide<W>(rows: usize, entries: usize) -> Error {
    let gigabytes = entries as f64 * size_of::<W>() as f64 / 1e9;
    let why = if rows > MAX_FRONT {
        format!("the limit is {MAX_FRONT} rows")
    } else {
        "that cannot be allocated".to_owned()
    };
    let message = format!(
        "the elimination would fill in a front of {rows} rows and take {gigabytes:.1} GB, and {why}; use a \
         smaller sample, or one with fewer long-range entries"
    );
    Error::new(ErrorKind::TooLarge, message)
}
