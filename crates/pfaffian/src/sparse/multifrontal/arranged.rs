//! A matrix in the order of a plan, and the powers of two that even out its rows.

use std::ops::Neg;
use std::sync::Arc;

use super::plan::Plan;
use crate::base::{Number, Result, allocate, binary_exponent};
use crate::graph::lists::Lists;
use crate::scaling::assignment::{self, Resolution};
use crate::scaling::{GRADED, RowSizes, steeply_graded};
use crate::sparse::matrix::Upper;

/// Passes that even out the rows. Each halves what is left of their spread in bits.
const SCALING_PASSES: usize = 4;

/// The Pfaffian is the product of the `links` times that of the matrix on the plan's tree.
pub(crate) struct Arranged<V> {
    pub(super) plan: Arc<Plan>,
    /// For each column of the tree's matrix, the rows of its entries below the diagonal.
    pub(super) rows: Lists<u32>,
    /// Those entries, in the same order.
    pub(super) values: Vec<V>,
    /// The entries that join the peeled pairs. None if one of them is missing, so that the Pfaffian is zero.
    pub(super) links: Option<Vec<V>>,
}

impl<V: Copy + Default + Neg<Output = V>> Arranged<V> {
    pub(crate) fn new(plan: Arc<Plan>, entries: &[Upper<V>]) -> Result<Self> {
        // The column, the row and the value of the entry below the diagonal.
        let placed = entries.iter().map(|entry| {
            let [i, j] = [entry.i, entry.j].map(|row| plan.places[row as usize] as usize);
            if i < j { (i, j, -entry.value) } else { (j, i, entry.value) }
        });
        let (first, mut links) = (plan.peeled, allocate::with_capacity(plan.peeled / 2)?);
        if first > 0 {
            let of_pairs = placed.clone().filter(|&(j, i, _)| j < first && i == j ^ 1);
            links.extend(of_pairs.map(|(_, _, value)| -value));
        }
        let columns = Lists::new(plan.places.len() - first, &|add| {
            let rest = placed.clone().filter(|&(j, ..)| j >= first);
            rest.for_each(|(j, i, value)| add(j - first, ((i - first) as u32, value)));
        })?;
        let (rows, values) = columns.unzip()?;
        let links = (2 * links.len() == first).then_some(links);
        Ok(Self { plan, rows, values, links })
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The rows of the tree's matrix.
    pub(crate) fn size(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn values(&self) -> &[V] {
        &self.values
    }

    pub(crate) fn links(&self) -> Option<&[V]> {
        self.links.as_deref()
    }

    /// The row, the column and the value of each entry of the tree's matrix, in the order of `values`.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, V)> {
        (0..self.rows.len()).flat_map(move |j| {
            let column = self.rows.of(j).iter().zip(&self.values[self.rows.span(j)]);
            column.map(move |(&i, &value)| (i as usize, j, value))
        })
    }

    /// The exponents of a D for which no row of D·A·D has its largest entry far from 1.
    pub(crate) fn exponents(&self, magnitude: impl Fn(V) -> f64 + Copy) -> Result<Vec<i64>> {
        let mut exponents = allocate::zeroed::<i64>(self.rows.len())?;
        for pass in 0..SCALING_PASSES {
            let mut largest = allocate::zeroed::<f64>(self.rows.len())?;
            self.entries().for_each(|(i, j, value)| {
                let size = match pass {
                    0 => magnitude(value),
                    _ => magnitude(value).times_power_of_two(exponents[i] + exponents[j]),
                };
                (largest[i], largest[j]) = (largest[i].max(size), largest[j].max(size));
            });
            let sizes = largest.iter().copied().fold(RowSizes::NONE, RowSizes::with);
            if sizes.spread() > steeply_graded::<f64>() {
                return self.exponents_by_matching(magnitude, Resolution::Coarse);
            } else if pass == 0 && sizes.spread() <= GRADED {
                exponents.fill(-sizes.top_exponent().div_euclid(2));
                break;
            }
            for (exponent, size) in exponents.iter_mut().zip(largest).filter(|row| row.1 > 0.0) {
                *exponent -= binary_exponent(size).div_euclid(2);
            }
        }
        Ok(exponents)
    }

    /// The exponents of a D that also brings the entries of the heaviest perfect matching near 1.
    pub(crate) fn exponents_by_matching(
        &self,
        magnitude: impl Fn(V) -> f64,
        resolution: Resolution,
    ) -> Result<Vec<i64>> {
        let each_entry = |visit: &mut dyn FnMut(usize, usize, f64)| {
            self.entries().for_each(|(i, j, value)| visit(i, j, magnitude(value)));
        };
        assignment::exponents(self.rows.len(), &each_entry, resolution)
    }
}
