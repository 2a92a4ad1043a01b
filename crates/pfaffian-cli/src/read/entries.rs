//! The entries of a file, in the order read: eight bytes for each ordinary real number.

use super::entry::Entry;
use super::fault::{Place, Result};
use super::formula::Formula;
use super::limits::check_memory;
use num_complex::Complex64;
use std::collections::{BTreeMap, BTreeSet};

/// Places are kept for this many entries, for messages about the matrix as a whole. More would
/// double the memory that a large file takes.
const PLACES_KEPT: usize = 1 << 20;

/// Roughly what a formula takes beyond its digits.
const FORMULA_BYTES: usize = 256;

#[derive(Default)]
pub(crate) struct Entries {
    /// Zero where the entry is a formula.
    pub(crate) real: Vec<f64>,
    /// Empty unless some entry is complex; zeros at the end are left off.
    pub(crate) imaginary: Vec<f64>,
    pub(crate) formulas: BTreeMap<usize, Formula>,
    pub(crate) has_decimal: bool,
    /// The names that formulas attach to a number, as in `2j*x`, where they can only be √−1.
    pub(crate) suffixes: BTreeSet<&'static str>,
    places: Vec<Place>,
    bytes_used: usize,
    bytes_checked: usize,
}

impl Entries {
    /// Room for the `count` numbers that a header promises, which need `extra` bytes each besides.
    /// As while reading, as much again must be free.
    pub(super) fn with_room(count: u128, is_complex: bool, extra: usize) -> Result<Self> {
        let bytes = size_of::<f64>() * (1 + usize::from(is_complex)) + extra;
        check_memory(count, 2 * bytes, || format!("working with {count} entries"))?;
        let count = count as usize;
        Ok(Self {
            real: Vec::with_capacity(count),
            imaginary: Vec::with_capacity(if is_complex { count } else { 0 }),
            bytes_checked: 2 * bytes * count,
            ..Self::default()
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.real.len()
    }

    pub(crate) fn place(&self, index: usize) -> Option<Place> {
        self.places.get(index).copied()
    }

    /// The entry at `index`, if it is no formula.
    pub(crate) fn number(&self, index: usize) -> Complex64 {
        Complex64::new(self.real[index], self.imaginary.get(index).copied().unwrap_or(0.0))
    }

    /// Appends an entry of a text file.
    #[inline(always)]
    pub(super) fn push_at(&mut self, entry: Entry, place: impl FnOnce() -> Place) -> Result<()> {
        if self.len() < PLACES_KEPT {
            self.places.push(place());
        }
        self.push(entry)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, entry: Entry) -> Result<()> {
        self.real.push(0.0);
        self.set(self.len() - 1, entry)
    }

    /// Fills in an entry that is still zero.
    #[inline(always)]
    pub(super) fn set(&mut self, index: usize, entry: Entry) -> Result<()> {
        match entry {
            Entry::Integer(value) => self.real[index] = value,
            Entry::Decimal(value) => (self.real[index], self.has_decimal) = (value, true),
            Entry::Complex(value) | Entry::Gaussian(value) => {
                self.imaginary.resize(self.imaginary.len().max(index + 1), 0.0);
                (self.real[index], self.imaginary[index]) = (value.re, value.im);
                self.has_decimal |= matches!(entry, Entry::Complex(_));
                self.bytes_used += size_of::<f64>();
            }
            Entry::Formula { formula, has_decimal, suffix } => {
                self.suffixes.extend(suffix);
                self.set_formula(index, *formula);
                self.has_decimal |= has_decimal;
            }
        }
        self.account_for(size_of::<f64>())
    }

    fn set_formula(&mut self, index: usize, formula: Formula) {
        if let Formula::Number(number) = &formula {
            self.bytes_used += (number.numer().bits() + number.denom().bits()) as usize / 8;
        }
        self.bytes_used += FORMULA_BYTES;
        self.formulas.insert(index, formula);
    }

    /// Counts memory that reading takes. Each time that doubles, as much again must be free, so an
    /// endless stream ends in a message.
    #[inline(always)]
    pub(super) fn account_for(&mut self, bytes: usize) -> Result<()> {
        self.bytes_used += bytes;
        if self.bytes_used > self.bytes_checked {
            check_memory(2, self.bytes_used, || "reading the rest of this file".into())?;
            self.bytes_checked = 2 * self.bytes_used;
        }
        Ok(())
    }

    /// A copy of an entry, for the other triangle of a symmetric matrix.
    pub(super) fn get(&self, index: usize) -> Entry {
        match self.formulas.get(&index) {
            Some(formula) => Entry::formula(formula.clone(), false),
            None if !self.imaginary.is_empty() && !self.has_decimal => {
                Entry::Gaussian(self.number(index))
            }
            None if !self.imaginary.is_empty() => Entry::Complex(self.number(index)),
            None if self.has_decimal => Entry::Decimal(self.real[index]),
            None => Entry::Integer(self.real[index]),
        }
    }

    /// Drops the first `start` entries, and then the first `margin` of every `width`.
    pub(super) fn crop(&mut self, start: usize, width: usize, margin: usize) {
        fn crop_list<T: Copy>(list: &mut Vec<T>, start: usize, width: usize, margin: usize) {
            let mut kept = 0;
            for row in (start..list.len()).step_by(width) {
                let cells = (row + margin).min(list.len())..(row + width).min(list.len());
                list.copy_within(cells.clone(), kept);
                kept += cells.len();
            }
            list.truncate(kept);
        }
        if start + margin == 0 {
            return;
        }
        crop_list(&mut self.real, start, width, margin);
        crop_list(&mut self.imaginary, start, width, margin);
        crop_list(&mut self.places, start, width, margin);
        let moved = |index: usize| index - start - margin * ((index - start) / width + 1);
        let formulas = std::mem::take(&mut self.formulas).into_iter();
        self.formulas = formulas.map(|(index, formula)| (moved(index), formula)).collect();
    }
}
