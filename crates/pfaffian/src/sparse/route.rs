//! A matrix of floats in one order of its rows, which can be eliminated in any arithmetic.

use std::cell::OnceCell;
use std::sync::Arc;

use super::analysis;
use super::matrix::{MAX_FRONT, Upper};
use super::multifrontal::{Arranged, Plan};
use super::run::{Evidence, Perturbation, Run};
use super::sweep::Sweep;
use crate::base::scramble::scramble;
use crate::base::{Context, Number, Result, Scaled, allocate};
use crate::modular::{FloatResidues, Prime};
use crate::multiprecision::{DOUBLE_BITS, Format};

/// The bits of all 513,708 primes of 24 bits together. A Pfaffian with fewer is not a multiple of them all.
const BITS_OF_ALL_PRIMES: usize = 12_000_000;

/// A Pfaffian of so many `rows` counts as zero if it is zero modulo this many primes. At worst it is a product
/// over blocks of four rows, each of which a prime divides by chance about once in 12 million times. With this
/// count, all primes meet such a block less than once in 10⁹ matrices.
fn witnesses(rows: usize) -> u64 {
    let chance_each = (rows.max(1) as f64 / 4.0 / 12e6).min(0.5);
    (1e-9f64.log(chance_each).ceil() as u64).max(3)
}

pub(super) enum Route<'a, W> {
    /// By fronts in every arithmetic.
    Tree { size: usize, entries: &'a [Upper<W>], fronts: Fronts<W> },
    /// By the sweep in double precision, and otherwise by fronts along the same band. Those are made when
    /// they are first needed, and there are none if the entries have no perfect matching.
    Band { sweep: Sweep<'a>, fronts: OnceCell<Option<Fronts<W>>> },
}

pub(super) struct Fronts<W> {
    matrix: Arranged<W>,
    /// The powers of two that scale its rows.
    exponents: Vec<i64>,
}

impl<W: Number> Fronts<W> {
    fn new(plan: Arc<Plan>, entries: &[Upper<W>]) -> Result<Self> {
        plan.check_memory(size_of::<W>(), false)?;
        let matrix = Arranged::new(plan, entries)?;
        Ok(Self { exponents: matrix.exponents(W::magnitude)?, matrix })
    }
}

impl<'a, W: Number> Route<'a, W> {
    pub(super) fn by_fronts(plan: Arc<Plan>, size: usize, entries: &'a [Upper<W>]) -> Result<Self> {
        Ok(Self::Tree { size, entries, fronts: Fronts::new(plan, entries)? })
    }

    pub(super) fn by_sweep(sweep: Sweep<'a>) -> Self {
        Self::Band { sweep, fronts: OnceCell::new() }
    }

    /// Another dissection that is quicker in wide floats, if there is one.
    pub(super) fn with_less_arithmetic(&self, context: &Context) -> Result<Option<Self>> {
        let &Self::Tree { size, entries, ref fronts } = self else { return Ok(None) };
        let plan =
            analysis::plan_with_less_arithmetic(context, fronts.matrix.plan(), size, entries)?;
        plan.map(|plan| Self::by_fronts(Arc::new(plan), size, entries)).transpose()
    }

    /// The route along a narrow band, unless this is it or there is none.
    pub(super) fn along_a_band(&self) -> Result<Option<Self>> {
        let &Self::Tree { size, entries, .. } = self else { return Ok(None) };
        let (cost, places) = analysis::narrowest_band(size, entries)?;
        if cost.wavefront > MAX_FRONT || cost.dense_is_faster() {
            return Ok(None);
        }
        Sweep::of_entries(size, entries, places.as_deref()).map(|sweep| Some(Self::by_sweep(sweep)))
    }

    /// The predicted time of one run, on one thread.
    pub(super) fn nanoseconds(&self, bits: u32) -> f64 {
        let format = Format::new(bits, W::PARTS == 2);
        match (self, bits) {
            (Self::Tree { fronts, .. }, DOUBLE_BITS) => fronts.matrix.plan().nanoseconds(),
            (Self::Tree { fronts, .. }, _) => fronts.matrix.plan().nanoseconds_in(format),
            (Self::Band { sweep, .. }, DOUBLE_BITS) => sweep.cost().nanoseconds(),
            (Self::Band { sweep, .. }, _) => sweep.cost().terms() * format.nanoseconds_per_term(),
        }
    }

    pub(super) fn in_doubles(
        &self,
        context: &Context,
        perturbation: Option<Perturbation>,
    ) -> Result<Run> {
        match self {
            Self::Tree { fronts, .. } => {
                fronts.matrix.in_doubles(context, &fronts.exponents, perturbation)
            }
            Self::Band { sweep, .. } => sweep.run::<W>(context, perturbation),
        }
    }

    /// Whether a perturbed run in double precision could confirm this one. Only the sweep can test what
    /// has underflowed.
    pub(super) fn can_confirm_in_doubles(&self, run: &Run) -> bool {
        let is_sweep = matches!(self, Self::Band { .. });
        !run.value.is_zero() && (is_sweep || !run.evidence.may_have_underflowed)
    }

    pub(super) fn in_wide_floats(
        &self,
        context: &Context,
        bits: u32,
        perturbation: Perturbation,
    ) -> Result<Run> {
        let Some(Fronts { matrix, exponents }) = self.fronts(context)? else {
            return Ok(Run::new(Scaled::default(), bits, Evidence::default(), None, 0));
        };
        let run = matrix.in_wide_floats(context, exponents, bits, perturbation)?;
        let is_odd = matches!(self, Self::Band { sweep, .. } if sweep.is_odd());
        Ok(Run { value: if is_odd { -run.value } else { run.value }, ..run })
    }

    fn size(&self) -> usize {
        match self {
            Self::Tree { size, .. } => *size,
            Self::Band { sweep, .. } => sweep.cost().size,
        }
    }

    /// Whether the Pfaffian has so many digits that every prime of [`is_singular`](Self::is_singular) might
    /// divide it. That takes some hundred thousand rows of long entries.
    pub(super) fn may_fool_primes(&self, context: &Context) -> Result<bool> {
        let Some(Fronts { matrix, .. }) = self.fronts(context)? else { return Ok(false) };
        let digits = |part: f64| DOUBLE_BITS - part.to_bits().trailing_zeros().min(52);
        let parts = matrix.values().iter().flat_map(|value| [value.to_c64().re, value.to_c64().im]);
        let longest = parts.map(digits).max().unwrap_or(0) as usize;
        Ok(self.size().saturating_mul(longest) / 2 >= BITS_OF_ALL_PRIMES)
    }

    /// Whether the Pfaffian of the stored entries is exactly zero.
    pub(super) fn is_singular(&self, context: &Context) -> Result<bool> {
        let Some(Fronts { matrix, .. }) = self.fronts(context)? else { return Ok(true) };
        if matrix.links().is_none() {
            return Ok(true);
        }
        // The entries choose the primes, so that no family of matrices is always unlucky.
        let values = matrix.values();
        let parts = values.iter().flat_map(|value| [value.to_c64().re, value.to_c64().im]);
        let digest = parts.fold(0, |digest, part| scramble(digest ^ part.to_bits()));
        for seed in (0..witnesses(self.size())).map(|witness| digest ^ witness) {
            let images = Prime::descending_at_random(seed)
                .find_map(|prime| FloatResidues::new(prime, W::PARTS == 2))
                .expect("half of all primes serve");
            let residues = allocate::list(values.len(), |k| images.of(values[k].to_c64()))?;
            if matrix.modulo(context, images.prime(), &residues)? != 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn fronts(&self, context: &Context) -> Result<Option<&Fronts<W>>> {
        let (sweep, fronts) = match self {
            Self::Tree { fronts, .. } => return Ok(Some(fronts)),
            Self::Band { sweep, fronts } => (sweep, fronts),
        };
        if let Some(known) = fronts.get() {
            return Ok(known.as_ref());
        }
        let entries = sweep.entries::<W>()?;
        let plan = analysis::plan_along_band(context, sweep.cost().size, &entries, None)?;
        let made = plan.map(|plan| Fronts::new(Arc::new(plan), &entries)).transpose()?;
        Ok(fronts.get_or_init(|| made).as_ref())
    }
}
