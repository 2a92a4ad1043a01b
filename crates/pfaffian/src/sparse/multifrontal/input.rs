//! The matrix in the order of a plan, and scaled.

use super::Plan;
use crate::base::{Number, Result, Scaled, allocate, binary_exponent};
use crate::graph::lists::Lists;
use crate::scaling::{GRADED, RowSizes, assignment, steeply_graded};
use crate::sparse::Upper;

/// Each sweep halves what is left of the rows' spread.
const SWEEPS: usize = 4;

/// D·A·D on the rows that are not peeled, with no entry much above 1.
pub(super) struct Input<W> {
    /// By column, the rows and the entries below the diagonal.
    pub columns: Lists<(u32, W)>,
    /// Those of D.
    pub exponents: Vec<i64>,
    /// The caller's Pfaffian over this matrix's.
    pub factor: Scaled<W>,
    /// Whether the scaling has taken an entry near the end of the range.
    pub has_tiny: bool,
}

impl<W: Number> Input<W> {
    pub(super) fn new<T: Number>(plan: &Plan, entries: &[Upper<T>]) -> Result<Self> {
        // The column, the row and the value of the entry below the diagonal.
        let placed = entries.iter().map(|entry| {
            let [i, j] = [entry.i, entry.j].map(|row| plan.places[row as usize] as usize);
            let value = W::from_c64(entry.value.to_c64());
            if i < j { (i, j, -value) } else { (j, i, value) }
        });
        let (mut factor, mut found) =
            (Scaled::from(if plan.is_odd { -W::one() } else { W::one() }), 0);
        if plan.peeled > 0 {
            for (_, _, value) in placed.clone().filter(|&(j, i, _)| j < plan.peeled && i == j ^ 1) {
                (factor, found) = (factor * (-value).into(), found + 2);
            }
        }
        let (first, n) = (plan.peeled, plan.places.len() - plan.peeled);
        let mut columns = Lists::new(n, &|add| {
            let rest = placed.clone().filter(|&(j, ..)| j >= first);
            rest.for_each(|(j, i, value)| add(j - first, ((i - first) as u32, value)));
        })?;
        let (exponents, mut has_tiny) = (exponents(&columns)?, false);
        for j in 0..n {
            for (i, value) in columns.of_mut(j) {
                *value = value.times_power_of_two(exponents[*i as usize] + exponents[j]);
                has_tiny |= value.magnitude() < 1.0 / W::SAFE;
            }
        }
        let factor = if found == first {
            factor.shifted(-exponents.iter().sum::<i64>())
        } else {
            W::zero().into()
        };
        Ok(Self { columns, exponents, factor, has_tiny })
    }
}

fn exponents<W: Number>(columns: &Lists<(u32, W)>) -> Result<Vec<i64>> {
    let n = columns.len();
    let each_entry = || {
        (0..n).flat_map(|j| columns.of(j).iter().map(move |(i, a)| (*i as usize, j, a.magnitude())))
    };
    let mut exponents = allocate::zeroed::<i64>(n)?;
    for sweep in 0..SWEEPS {
        let mut largest = allocate::zeroed::<f64>(n)?;
        each_entry().for_each(|(i, j, size)| {
            let size = if sweep == 0 {
                size
            } else {
                size.times_power_of_two(exponents[i] + exponents[j])
            };
            (largest[i], largest[j]) = (largest[i].max(size), largest[j].max(size));
        });
        let sizes = largest.iter().copied().fold(RowSizes::NONE, RowSizes::with);
        if sizes.spread() > steeply_graded::<W>() {
            return assignment::exponents(n, &|visit| {
                each_entry().for_each(|(i, j, size)| visit(i, j, size))
            });
        } else if sweep == 0 && sizes.spread() <= GRADED {
            exponents.fill(-sizes.top_exponent().div_euclid(2));
            break;
        }
        for (exponent, size) in exponents.iter_mut().zip(largest).filter(|(_, size)| *size > 0.0) {
            *exponent -= binary_exponent(size).div_euclid(2);
        }
    }
    Ok(exponents)
}
