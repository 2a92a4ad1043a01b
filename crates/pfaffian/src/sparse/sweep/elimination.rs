//! Frontal elimination: Parlett–Reid that keeps only the rows in play, in a dense front.
//!
//! Rows are read in order. A row that has been read is *complete*, and the later rows that it
//! touches are *open*. Two complete rows with columns u and v and pivot u_p leave by
//!
//! ```text
//! pf S = ±u_p · pf(S + x·vᵀ − v·xᵀ, without those two rows and columns),   x = u / u_p,
//! ```
//!
//! which touches nothing outside the front. A pair waits unless its pivot is at least a quarter of
//! the largest entry of u. If too many wait, the complete rows are combined so that all but as many
//! as there are open rows lose their coupling to those, and then have a full choice of pivots. So
//! the front never has more than 3·kd + 6 rows, and the cost is O(n·kd²): usually n·kd² flops.
//!
//! It is backward stable as long as entries do not grow. So where no pivot would keep them small,
//! rows are combined by a reflection, and the sweep checks the outcome.
//!
//! The first slots of the front belong to the [probes](crate::sparse::run). They have no say in any choice,
//! and if they overflow, that spoils no other row.

use super::floor::Floor;
use super::rows::Rows;
use super::slots::Slots;
use crate::base::{Complex64, Context, Number, Result, Scaled, allocate, power_of_two};
use crate::dense::growth::unchecked_growth;
use crate::dense::thresholds;
use crate::sparse::run::{Evidence, PROBES, Perturbation, probe_entries};

/// Growth that costs half the digits.
const FATAL_GROWTH: f64 = power_of_two(30);
/// Multiplications between two calls of the progress hook.
const REPORT_WORK: usize = 1 << 24;

/// The matrix with entries `rows[i, j] · 2^(exponents[i] + exponents[j] + shift)`, none far above 1.
pub(super) struct Input<'a> {
    pub rows: &'a dyn Rows,
    pub wavefront: usize,
    /// Empty for all zeros.
    pub exponents: &'a [i64],
    pub shift: i64,
    pub perturbation: Option<Perturbation>,
}

/// The Pfaffian of the input with its perturbation, in `f64` or `Complex64`.
pub(super) fn pfaffian<W: Number>(
    context: &Context,
    input: &Input<'_>,
) -> Result<(Scaled<W>, Evidence)> {
    let n = input.rows.size();
    let floor = match input.perturbation {
        Some(perturbation) => Floor::Raising { seed: perturbation.seed },
        None => Floor::Dropping { was_reached: false },
    };
    let mut sweep = Elimination::<W> {
        front: Slots::new(context, input.wavefront + PROBES + 6)?,
        floor,
        open_slots: allocate::zeroed((input.rows.bandwidth() + 1).next_power_of_two())?,
        open: 0,
        complete: Vec::new(),
        input_sizes: Vec::new(),
        u: Vec::new(),
        v: Vec::new(),
        pfaffian: W::one().into(),
        growth: 0.0,
        smallest_column: 1.0,
    };
    for _ in 0..PROBES {
        sweep.front.enter()?;
    }
    let (mut entries, mut work) = (Vec::new(), 0);
    for i in 0..n {
        input.rows.read(i, &mut entries);
        sweep.take_in(input, i, &entries)?;
        sweep.eliminate_some(i)?;
        if sweep.pfaffian.is_zero() {
            break;
        }
        work += (sweep.front.size() + 16).pow(2);
        if work >= REPORT_WORK || i + 1 == n {
            context.report(i + 1, n)?;
            work = 0;
        }
    }
    let may_have_underflowed = sweep.floor.has_dropped_entries();
    let mut evidence = Evidence { may_have_underflowed, ..Evidence::default() };
    sweep.front.read(0, &mut sweep.u);
    evidence.note_inverse(sweep.u[1].to_c64().norm().log2());
    evidence.note_inverse(-sweep.smallest_column.log2());
    evidence.note_growth((thresholds::SWEEP * sweep.growth).log2());
    Ok((sweep.pfaffian, evidence))
}

struct Elimination<'a, W> {
    front: Slots<'a, W>,
    floor: Floor,
    /// One more than the slot of each open row, and 0 for other rows, in a ring.
    open_slots: Vec<u32>,
    /// The number of open rows.
    open: usize,
    /// The slots of the complete rows, in the order of the matrix.
    complete: Vec<usize>,
    /// By slot, the largest magnitude that the input gave its row.
    input_sizes: Vec<f64>,
    u: Vec<W>,
    v: Vec<W>,
    pfaffian: Scaled<W>,
    /// The least that the largest magnitude in a pivot's column has been.
    smallest_column: f64,
    /// The largest magnitude in any pivot's columns.
    growth: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Pivot {
    /// Only one that passes the tests against growth.
    Safe,
    /// The largest, for a row with no coupling to open rows.
    Any,
}

impl<W: Number> Elimination<'_, W> {
    /// Makes row `i` complete.
    fn take_in(&mut self, input: &Input<'_>, i: usize, row: &[(usize, Complex64)]) -> Result<()> {
        let exponent = |i: usize| input.exponents.get(i).copied().unwrap_or(0);
        let (own, shift, mut largest) = (self.slot(i)?, input.shift + exponent(i), 0.0);
        for &(j, value) in row {
            let other = self.slot(j)?;
            let mut value: W = self.floor.scaled(value, shift + exponent(j));
            if let Some(perturbation) = input.perturbation {
                value *= W::from_f64(perturbation.factor(i, j));
            }
            self.front.add(own, other, value);
            self.input_sizes[other] = larger(self.input_sizes[other], value.magnitude());
            largest = larger(largest, value.magnitude());
        }
        for (probe, entry) in probe_entries(i).into_iter().enumerate() {
            self.front.add(own, probe, W::from_f64(entry));
        }
        self.input_sizes[own] = larger(self.input_sizes[own], largest);
        let mask = self.open_slots.len() - 1;
        self.open_slots[i & mask] = 0;
        self.open -= 1;
        self.complete.push(own);
        Ok(())
    }

    /// The slot of a row that has not been read, which is open from now on.
    #[inline(always)]
    fn slot(&mut self, row: usize) -> Result<usize> {
        let place = row & (self.open_slots.len() - 1);
        if self.open_slots[place] == 0 {
            let slot = self.front.enter()?;
            self.input_sizes.resize(self.front.size(), 0.0);
            self.input_sizes[slot] = 0.0;
            self.open_slots[place] = slot as u32 + 1;
            self.open += 1;
        }
        Ok(self.open_slots[place] as usize - 1)
    }

    /// Tries the newest row and some older ones, chosen by `turn`, and keeps the front small.
    fn eliminate_some(&mut self, turn: usize) -> Result<()> {
        if self.open == 0 {
            while let Some(&slot) = self.complete.last() {
                self.eliminate(slot, Pivot::Any)?;
            }
            return Ok(());
        }
        if let [_, .., newest] = self.complete[..] {
            self.eliminate(newest, Pivot::Safe)?;
        }
        while self.complete.len() >= 2
            && self.eliminate(self.complete[turn % (self.complete.len() - 1)], Pivot::Safe)?
        {
        }
        if self.complete.len() > 2 * self.open + 4 { self.decouple() } else { Ok(()) }
    }

    /// Eliminates a complete row with its best partner, and tells whether it could.
    fn eliminate(&mut self, first: usize, kind: Pivot) -> Result<bool> {
        self.front.read(first, &mut self.u);
        let largest = self.floor.apply(&mut self.u[PROBES..]);
        if largest == 0.0 {
            self.pfaffian = Scaled::default();
            self.complete.clear();
            return Ok(false);
        }
        let (pivot, second) = self.largest_among(&self.complete);
        if kind == Pivot::Safe && thresholds::SWEEP * pivot < largest {
            return Ok(false);
        }
        self.front.read(second, &mut self.v);
        let partner = self.floor.apply(&mut self.v[PROBES..]);
        if partner > self.allowed_partner(pivot, second) {
            let is_coupled = |&slot: &usize| slot != second && !self.u[slot].is_zero();
            if kind == Pivot::Safe {
                return Ok(false);
            } else if self.open == 0 {
                // Every row is complete, so the search can go on from the partner.
                return self.eliminate(second, kind);
            } else if self.complete.iter().any(is_coupled) {
                self.concentrate(first, &mut self.complete.clone())?;
                return self.eliminate(first, kind);
            }
        }
        self.smallest_column = self.smallest_column.min(largest);
        self.growth = larger(self.growth, larger(largest, partner));
        if self.growth > FATAL_GROWTH {
            return Err(unchecked_growth());
        }

        let (mut factor, reciprocal) = (-self.u[second], W::one() / self.u[second]);
        self.u.iter_mut().for_each(|entry| *entry *= reciprocal);
        for slot in [first, second] {
            // Complete rows precede all others, so this is how far the row moves to come first.
            let place = self.complete.iter().take_while(|&&other| other != slot).count();
            self.complete.remove(place);
            factor = if place % 2 == 1 { -factor } else { factor };
            (self.u[slot], self.v[slot]) = Default::default();
            self.front.leave(slot);
        }
        self.pfaffian *= factor.into();
        self.front.add_pair(&self.u, &self.v)?;
        Ok(true)
    }

    /// The magnitude above which the column in a slot would make entries grow, beside this `pivot`.
    fn allowed_partner(&self, pivot: f64, slot: usize) -> f64 {
        larger(
            thresholds::SWEEP * pivot,
            thresholds::SWEEP_HARMLESS_GROWTH * self.input_sizes[slot],
        )
    }

    /// The largest magnitude of u in these slots, and its slot.
    fn largest_among(&self, slots: &[usize]) -> (f64, usize) {
        let sizes = slots.iter().map(|&slot| (self.u[slot].magnitude().to_bits(), slot));
        sizes.max().map_or((0.0, 0), |(bits, slot)| (f64::from_bits(bits), slot))
    }

    /// Frees complete rows of their coupling to the open ones, and eliminates them.
    fn decouple(&mut self) -> Result<()> {
        let mut free = self.complete.clone();
        for slot in PROBES..self.front.size() {
            if self.front.is_occupied(slot) && !self.complete.contains(&slot) {
                self.concentrate(slot, &mut free)?;
            }
        }
        while let Some(slot) = free.pop() {
            // Otherwise the partner's coupling would spread to all the free rows.
            self.concentrate(slot, &mut free)?;
            if !self.eliminate(slot, Pivot::Any)? {
                break;
            }
        }
        Ok(())
    }

    /// Takes out of `rows` the one with the largest entry in a column, and combines it with the
    /// others so that they have none there.
    fn concentrate(&mut self, column: usize, rows: &mut Vec<usize>) -> Result<()> {
        self.front.read(column, &mut self.u);
        self.floor.apply(&mut self.u[PROBES..]);
        let (largest, kept) = self.largest_among(rows);
        if largest > 0.0 {
            rows.retain(|&slot| slot != kept);
            let (mut x, reciprocal) = (vec![W::zero(); self.u.len()], W::one() / self.u[kept]);
            rows.iter().for_each(|&slot| x[slot] = self.u[slot] * reciprocal);
            self.front.read(kept, &mut self.v);
            if self.floor.apply(&mut self.v[PROBES..]) > self.allowed_partner(largest, kept) {
                self.reflect_instead(&mut x, kept, rows);
            }
            self.front.add_pair(&x, &self.v)?;
        }
        self.front.flush()?;
        rows.iter().for_each(|&slot| self.front.erase(slot, column));
        Ok(())
    }

    /// Turns the multipliers x and the column v of `kept` into w and τ·S·w̄, whose update is the
    /// congruence by I − τ·w·wᴴ. That reflection clears the same entries, and lets nothing grow.
    fn reflect_instead(&mut self, x: &mut [W], kept: usize, rows: &[usize]) {
        let norm = (1.0 + W::sum_of_squares(x)).sqrt();
        x[kept] = W::from_f64(1.0 + norm);
        self.v.fill(W::zero());
        for &slot in rows.iter().chain([&kept]) {
            let weight = self.floor.scaled(x[slot].to_c64().conj() / (norm * (1.0 + norm)), 0);
            self.front.read(slot, &mut self.u);
            W::add_multiple(&mut self.v, weight, &self.u);
        }
        self.floor.apply(&mut self.v[PROBES..]);
        self.pfaffian = -self.pfaffian;
    }
}

/// Quicker than `max`, which has to look for NaN.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
