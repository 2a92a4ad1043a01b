//! One elimination's result, and the two ways to learn how right it is.
//!
//! **The inverse.** Rounding acts like a small change E of the matrix, and changes the Pfaffian by the
//! relative amount tr(A⁻¹·E)/2. So a modest inverse means a good result. To estimate it, the matrix gets
//! two more rows and columns of random entries r and s, the *probes*, which are never pivots. When all
//! else is eliminated, the entry between them is rᵀ·A⁻¹·s, which is about the Frobenius norm of A⁻¹.
//! That one sample falls a hundred times short once in a hundred matrices. So the pivots' columns count too:
//! one whose largest entry is c shows that the norm is about 1/c at least, and that is not left to chance.
//!
//! **Other rounding errors.** A huge inverse may be harmless, as for an open chain. Then a run on a
//! [`Perturbation`] of the matrix, whose rounding errors are unrelated, gives the same result.

use crate::base::scramble::{scramble, signed_unit, uniform};
use crate::base::{Complex64, Scaled, power_of_two};

/// The number of probes.
pub(super) const PROBES: usize = 2;
/// An estimate is raised by this power of two, since the one sample of the inverse may fall short.
const MARGIN_BITS: f64 = 4.0;
/// Up to this power of two, the growth is that of a few steps among many, and the margin covers it.
const ORDINARY_GROWTH_BITS: f64 = 10.0;

/// The entries that join the row at this place to the probes.
#[inline]
pub(super) fn probe_entries(place: usize) -> [f64; PROBES] {
    [0, 1].map(|probe| signed_unit((PROBES * place + probe) as u64))
}

/// What an elimination has seen of a matrix that is scaled to entries near 1.
#[derive(Clone, Copy, Default)]
pub(crate) struct Evidence {
    /// log₂ of the estimate of ‖A⁻¹‖, by the probes and the smallest column.
    pub log2_inverse: f64,
    /// log₂ of the largest amount that a step added to an entry.
    pub log2_growth: f64,
    /// Whether entries became so small that they, or their products, may have been lost.
    pub may_have_underflowed: bool,
    /// How often a front left a row to its parent.
    pub delayed: usize,
    pub delayed_to_a_root: usize,
}

impl Evidence {
    /// Takes in a sample. One that has overflowed or vanished counts as huge.
    pub(super) fn note_inverse(&mut self, log2: f64) {
        self.log2_inverse =
            if log2.is_finite() { self.log2_inverse.max(log2) } else { f64::INFINITY };
    }

    pub(super) fn note_growth(&mut self, log2: f64) {
        self.log2_growth = self.log2_growth.max(log2);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.note_inverse(other.log2_inverse);
        self.note_growth(other.log2_growth);
        self.may_have_underflowed |= other.may_have_underflowed;
        self.delayed += other.delayed;
        self.delayed_to_a_root += other.delayed_to_a_root;
    }
}

/// Replaces A by D·A·D for a random diagonal D near 1. That changes every rounding error, and multiplies
/// the Pfaffian by det D.
#[derive(Clone, Copy)]
pub(crate) struct Perturbation {
    pub seed: u64,
    /// Each entry also moves by up to this fraction of itself.
    jitter: f64,
}

impl Perturbation {
    pub(super) fn new(seed: usize) -> Self {
        Self { seed: scramble(seed as u64), jitter: 0.0 }
    }

    /// Also moves each entry by up to a thousand rounding errors of double precision. Two terms that
    /// cancelled exactly in one run, and hid a third, then hardly ever do so again.
    pub(super) fn with_jitter(self) -> Self {
        Self { jitter: power_of_two(-43), ..self }
    }

    /// D's entry for a row, from 31/32 to 1, so that nothing overflows. It has 26 bits.
    #[inline]
    fn of_row(self, row: usize) -> f64 {
        1.0 - ((scramble(self.seed ^ row as u64) >> 43) + 1) as f64 * power_of_two(-26)
    }

    /// What entry `[i, j]` is multiplied by in wide floats, which hold the product exactly.
    #[inline]
    pub(super) fn exact_factor(self, i: usize, j: usize) -> f64 {
        self.of_row(i) * self.of_row(j)
    }

    /// What entry `[i, j]` is multiplied by in double precision.
    #[inline]
    pub(super) fn factor(self, i: usize, j: usize) -> f64 {
        let jitter = 2.0 * uniform(!self.seed ^ (i as u64) << 32 ^ j as u64) - 1.0;
        self.exact_factor(i, j) * (1.0 + self.jitter * jitter)
    }

    fn determinant(self, rows: usize) -> Scaled<Complex64> {
        // So many factors cannot underflow together.
        const GROUP: usize = 1024;
        let group =
            |first| (first..rows.min(first + GROUP)).map(|row| self.of_row(row)).product::<f64>();
        let groups = (0..rows).step_by(GROUP).map(group);
        groups.fold(Scaled::from(1.0), |product, factor| product * factor.into()).cast()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Run {
    /// The Pfaffian of the matrix as it was before any perturbation.
    pub value: Scaled<Complex64>,
    pub bits: u32,
    pub is_perturbed: bool,
    /// Whether its entries were moved by more than rounding, so that it serves only as a check.
    pub is_jittered: bool,
    pub evidence: Evidence,
}

impl Run {
    /// For the `pfaffian` that was found, after any `perturbation` of so many `rows`.
    pub(super) fn new(
        pfaffian: Scaled<Complex64>,
        bits: u32,
        evidence: Evidence,
        perturbation: Option<Perturbation>,
        rows: usize,
    ) -> Self {
        let value = perturbation.map_or(pfaffian, |p| pfaffian / p.determinant(rows));
        let is_jittered = perturbation.is_some_and(|p| p.jitter > 0.0);
        Self { value, bits, is_perturbed: perturbation.is_some(), is_jittered, evidence }
    }

    /// The relative error: the precision, times the inverse, times any unusual growth. A zero may be
    /// all rounding, so it has no estimate.
    pub(super) fn estimated_error(&self) -> f64 {
        let Evidence { log2_inverse, log2_growth, .. } = self.evidence;
        let unusual_growth = (log2_growth - ORDINARY_GROWTH_BITS).max(0.0);
        let log2 = log2_inverse + unusual_growth + MARGIN_BITS - f64::from(self.bits);
        if self.value.is_zero() { f64::INFINITY } else { log2.exp2() }
    }

    /// The relative difference between two results; NaN or infinite if one is zero.
    pub(super) fn distance_from(&self, other: &Self) -> f64 {
        let ratio = (self.value / other.value).saturating_value();
        if self.value.is_zero() { f64::INFINITY } else { (ratio - 1.0).norm() }
    }
}
