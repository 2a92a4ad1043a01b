//! Frontal elimination: Parlett–Reid that keeps only the rows in play, in a dense [`Front`].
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

use super::Rows;
use super::entry::{Entry, Floor, Level, OCTAVE, SILENT};
use super::front::Front;
use crate::base::{Complex64, Context, Result, Scaled, allocate};
use crate::dense::growth::unchecked_growth;

/// How far a pivot may lie below the largest entry of its column.
const THRESHOLD: Level = 2 * OCTAVE;
/// How far the partner's column may have outgrown its input before the pivot must suit it too.
const HARMLESS_GROWTH: Level = 3 * OCTAVE;
/// Growth that costs half the digits.
const FATAL_GROWTH: Level = 30 * OCTAVE;
/// Multiplications between two calls of the progress hook.
const REPORT_WORK: usize = 1 << 24;

/// The matrix with entries `rows[i, j] · 2^(exponents[i] + exponents[j] + shift)`, none far above 1.
pub(super) struct Input<'a> {
    pub rows: &'a dyn Rows,
    pub wavefront: usize,
    /// Empty for all zeros.
    pub exponents: &'a [i64],
    pub shift: i64,
}

pub(super) fn pfaffian<E: Entry>(
    context: &Context,
    input: &Input<'_>,
    floor: &mut Floor,
) -> Result<Scaled<Complex64>> {
    let n = input.rows.size();
    let mut sweep = Frontal::<E> {
        front: Front::new(context, input.wavefront + 8)?,
        floor,
        open_slots: allocate::zeroed((input.rows.bandwidth() + 1).next_power_of_two())?,
        open: 0,
        complete: Vec::new(),
        input_levels: Vec::new(),
        u: Vec::new(),
        v: Vec::new(),
        pfaffian: Complex64::ONE.into(),
    };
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
    Ok(sweep.pfaffian)
}

struct Frontal<'a, E> {
    front: Front<'a, E>,
    floor: &'a mut Floor,
    /// One more than the slot of each open row, and 0 for other rows, in a ring.
    open_slots: Vec<u32>,
    open: usize,
    /// The slots of the complete rows, in the order of the matrix.
    complete: Vec<usize>,
    /// By slot, the largest entry that the input gave its row.
    input_levels: Vec<Level>,
    u: Vec<E>,
    v: Vec<E>,
    pfaffian: Scaled<Complex64>,
}

impl<E: Entry> Frontal<'_, E> {
    /// Makes row `i` complete.
    fn take_in(&mut self, input: &Input<'_>, i: usize, row: &[(usize, Complex64)]) -> Result<()> {
        let exponent = |i: usize| input.exponents.get(i).copied().unwrap_or(0);
        let (own, shift, mut largest) = (self.slot(i)?, input.shift + exponent(i), SILENT);
        for &(j, value) in row {
            let (other, value) =
                (self.slot(j)?, E::from_input(value, shift + exponent(j), self.floor));
            self.front.add(own, other, value);
            self.input_levels[other] = self.input_levels[other].max(value.level());
            largest = largest.max(value.level());
        }
        self.input_levels[own] = self.input_levels[own].max(largest);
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
            self.input_levels.resize(self.front.size(), SILENT);
            self.input_levels[slot] = SILENT;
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
    fn eliminate(&mut self, first: usize, pivot: Pivot) -> Result<bool> {
        self.front.read(first, &mut self.u);
        let largest = E::floor_and_measure(&mut self.u, self.floor);
        if largest == SILENT {
            self.pfaffian = Complex64::ZERO.into();
            self.complete.clear();
            return Ok(false);
        }
        let (level, second) = self.largest_among(&self.complete);
        if pivot == Pivot::Safe && level < largest - THRESHOLD {
            return Ok(false);
        }
        self.front.read(second, &mut self.v);
        let partner = E::floor_and_measure(&mut self.v, self.floor);
        let allowed = self.allowed_partner(level, second);
        if pivot == Pivot::Safe && partner > allowed {
            return Ok(false);
        } else if self.open == 0 && partner > allowed {
            // Every row is complete, so the search can go on from the partner.
            return self.eliminate(second, pivot);
        } else if partner > allowed
            && self.complete.iter().any(|&slot| slot != second && self.u[slot].level() != SILENT)
        {
            self.concentrate(first, &mut self.complete.clone())?;
            return self.eliminate(first, pivot);
        }
        if largest.max(partner) > FATAL_GROWTH {
            return Err(unchecked_growth());
        }

        let (mut factor, reciprocal) = (-self.u[second], self.u[second].reciprocal());
        self.u.iter_mut().for_each(|entry| *entry = *entry * reciprocal);
        for slot in [first, second] {
            // Complete rows precede all others, so this is how far the row moves to come first.
            let place = self.complete.iter().take_while(|&&other| other != slot).count();
            self.complete.remove(place);
            factor = if place % 2 == 1 { -factor } else { factor };
            (self.u[slot], self.v[slot]) = Default::default();
            self.front.leave(slot);
        }
        self.pfaffian *= factor.to_output();
        self.front.add_pair(&self.u, &self.v)?;
        Ok(true)
    }

    /// The level above which the column in a slot would make entries grow, beside a pivot of `level`.
    fn allowed_partner(&self, level: Level, slot: usize) -> Level {
        (level + THRESHOLD).max(self.input_levels[slot] + HARMLESS_GROWTH)
    }

    /// The level and the slot of the largest entry of u in these slots.
    fn largest_among(&self, slots: &[usize]) -> (Level, usize) {
        slots.iter().map(|&slot| (self.u[slot].level(), slot)).max().unwrap_or((SILENT, 0))
    }

    /// Frees complete rows of their coupling to the open ones, and eliminates them.
    fn decouple(&mut self) -> Result<()> {
        let mut free = self.complete.clone();
        for slot in 0..self.front.size() {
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
        E::floor_and_measure(&mut self.u, self.floor);
        let (level, kept) = self.largest_among(rows);
        if level != SILENT {
            rows.retain(|&slot| slot != kept);
            let (mut x, reciprocal) = (vec![E::default(); self.u.len()], self.u[kept].reciprocal());
            rows.iter().for_each(|&slot| x[slot] = self.u[slot] * reciprocal);
            self.front.read(kept, &mut self.v);
            if E::floor_and_measure(&mut self.v, self.floor) > self.allowed_partner(level, kept) {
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
    fn reflect_instead(&mut self, x: &mut [E], kept: usize, rows: &[usize]) {
        let squares = x.iter().map(|x| x.to_output().saturating_value().norm_sqr());
        let norm = (1.0 + squares.sum::<f64>()).sqrt();
        x[kept] = E::from_input((1.0 + norm).into(), 0, self.floor);
        self.v.fill(E::default());
        for &slot in rows.iter().chain([&kept]) {
            let w = x[slot].to_output();
            let weight = w.mantissa().conj() / (norm * (1.0 + norm));
            let weight = E::from_input(weight, w.exponent(), self.floor);
            self.front.read(slot, &mut self.u);
            self.v.iter_mut().zip(&self.u).for_each(|(sum, &u)| *sum = sum.plus(u * weight));
        }
        E::floor_and_measure(&mut self.v, self.floor);
        self.pfaffian = -self.pfaffian;
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pivot {
    /// Only one that passes the tests against growth.
    Safe,
    /// The largest, for a row with no coupling to open rows.
    Any,
}
