//! Decides whether to scale what is left of an elimination, when that has met an entry near the ends of the range.
//!
//! Entries that decay beside large ones are harmless in a well-conditioned matrix, and scaling them up would
//! ruin its condition. So at first they are lifted only if every term of the Pfaffian needs one. But a matrix
//! that needs that is nearly singular. There a term with one tiny entry can still be the largest, if each of its
//! many other entries is a little larger than in the other terms. So from then on the largest term decides.

use std::ops::Range;

use super::assignment::Resolution;
use super::equilibrate::{balance, by_matching, scale};
use crate::base::{Number, Result, SkewTriangle, allocate, binary_exponent};
use crate::graph::ordering::band_places;

#[derive(Clone, Copy, Default)]
pub(crate) struct Balancer {
    /// Whether its rows have needed different factors, which is taken as a sign that it is nearly singular.
    pub is_nearly_singular: bool,
    /// Whether entries have been left to underflow. The elimination sets it.
    pub may_have_lost: bool,
}

impl Balancer {
    /// Gives the exponents of D by row of the matrix, if it has scaled.
    pub(crate) fn balance<T: Number>(
        &mut self,
        matrix: &mut SkewTriangle<'_, T>,
        active: &Range<usize>,
    ) -> Result<Option<Vec<i64>>> {
        if self.is_nearly_singular {
            // A scaling with smaller exponents than these would gain little of the range.
            let (exponents, worthwhile) =
                (by_matching(matrix, active, Resolution::Coarse)?, binary_exponent(T::SAFE) / 8);
            if exponents.iter().any(|exponent| exponent.abs() > worthwhile) {
                scale(matrix, active, &exponents);
                return Ok(Some(exponents));
            }
        }
        let exponents = balance(matrix, active, T::SAFE.sqrt())?;
        // A common factor says nothing of the condition.
        let is_uneven = |all: &[i64]| all[active.clone()].windows(2).any(|two| two[0] != two[1]);
        self.is_nearly_singular |= exponents.as_deref().is_some_and(is_uneven);
        Ok(exponents)
    }

    /// Whether entries were left to underflow in a matrix that has proved nearly singular, so that they may
    /// have mattered. A second elimination with this balancer then tries a matching from the start.
    pub(crate) fn needs_second_run(self) -> bool {
        self.is_nearly_singular && self.may_have_lost
    }
}

/// The entries of a chain or a narrow lattice, which allow a second run after an elimination in place.
pub(crate) struct SavedEntries<T>(Vec<(u32, u32, T)>);

impl<T: Number> SavedEntries<T> {
    /// The most entries for each column of a triangle. The list is then smaller than a panel.
    const PER_COLUMN: usize = 8;

    pub(crate) fn if_few(matrix: &SkewTriangle<'_, T>) -> Result<Option<Self>> {
        let (all, most) = (0..matrix.size(), Self::PER_COLUMN * matrix.size());
        let column = |j: usize| {
            let rows = matrix.side().rows(j, &all);
            (rows.start, matrix.column(j, rows))
        };
        let mut count = 0;
        for j in all.clone() {
            count += column(j).1.iter().filter(|entry| !entry.is_zero()).count();
            if count > most {
                return Ok(None);
            }
        }
        let mut saved = allocate::with_capacity(count)?;
        for j in all.clone() {
            let (first, entries) = column(j);
            let kept = (first as u32..).zip(entries).filter(|(_, entry)| !entry.is_zero());
            saved.extend(kept.map(|(i, &entry)| (i, j as u32, entry)));
        }
        Ok(Some(Self(saved)))
    }

    pub(crate) fn restore(self, matrix: &mut SkewTriangle<'_, T>) {
        let (all, side) = (0..matrix.size(), matrix.side());
        all.clone().for_each(|j| matrix.column_mut(j, side.rows(j, &all)).fill(T::zero()));
        for (i, j, entry) in self.0 {
            matrix.column_mut(j as usize, i as usize..i as usize + 1)[0] = entry;
        }
    }
}

/// A matrix counts as sparse if at most one entry in so many is not zero.
const SPARSE: usize = 8;

/// Exchanges the rows of a sparse matrix into a narrow band, and tells whether that changes the Pfaffian's sign.
///
/// A shuffled chain is eliminated from many places at once, which leaves rows with both ordinary and decayed
/// entries, and no scaling lifts the latter alone. From one end, whole rows decay, and can be scaled.
pub(crate) fn order_along_band<T: Number>(matrix: &mut SkewTriangle<'_, T>) -> Result<bool> {
    let (n, all) = (matrix.size(), 0..matrix.size());
    let each_edge = |add: &mut dyn FnMut(usize, usize)| {
        for j in all.clone() {
            let rows = matrix.side().rows(j, &all);
            let entries = rows.clone().zip(matrix.column(j, rows));
            entries.filter(|(_, entry)| !entry.is_zero()).for_each(|(i, _)| add(i, j));
        }
    };
    let mut edges = 0;
    each_edge(&mut |_, _| edges += 1);
    if edges > n * n / (2 * SPARSE) {
        return Ok(false);
    }
    let (mut places, mut is_odd) = (band_places(n, each_edge)?, false);
    for row in all.clone() {
        while let place = places[row] as usize
            && place != row
        {
            matrix.swap([row, place], &all);
            places.swap(row, place);
            is_odd = !is_odd;
        }
    }
    Ok(is_odd)
}
