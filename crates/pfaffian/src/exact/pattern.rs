//! Where a matrix is not zero, and an order of its rows that keeps those places near the diagonal.

use ndarray::ArrayView2;

use super::Task;
use crate::Result;
use crate::graph::lists::Lists;
use crate::graph::ordering::{is_odd, reverse_cuthill_mckee};
use crate::ring::Ring;

/// What the algorithms need to know of a problem apart from the values of its entries.
#[derive(Clone)]
pub(super) struct Pattern {
    pub n: usize,
    pub task: Task,
    /// The mean size of the entries that are not zero.
    pub words: f64,
    /// Above the diagonal, by rows. For the polynomial they include the places of J.
    places: Vec<[u32; 2]>,
}

/// The rows in the order in which they are eliminated or expanded.
#[derive(Clone)]
pub(super) struct Order {
    pub rows: Vec<usize>,
    pub is_odd: bool,
}

impl Pattern {
    pub(super) fn of<R: Ring>(ring: &R, a: ArrayView2<'_, R::Element>, task: Task) -> Self {
        let (n, mut places, mut words) = (a.nrows(), Vec::new(), 0.0);
        for (i, row) in a.rows().into_iter().enumerate() {
            for j in i + 1..n {
                if !ring.is_zero(&row[j]) || (task == Task::Polynomial && i ^ 1 == j) {
                    places.push([i as u32, j as u32]);
                    words += ring.size(&row[j]) as f64;
                }
            }
        }
        Self { n, task, words: (words / places.len() as f64).max(1.0), places }
    }

    pub(super) fn places(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        self.places.iter().map(|&[i, j]| (i as usize, j as usize))
    }

    /// The share of the places above the diagonal that are not zero.
    pub(super) fn density(&self) -> f64 {
        self.places.len() as f64 / Task::Adjugate.answer_len(self.n).max(1) as f64
    }

    /// Reverse Cuthill–McKee, where that gives a smaller envelope than the order as it is.
    pub(super) fn order(&self) -> Result<Order> {
        let given = Order { rows: (0..self.n).collect(), is_odd: false };
        if self.density() > 0.5 || self.n <= 8 {
            return Ok(given);
        }
        let graph = Lists::new(self.n, &|add| {
            for &[i, j] in &self.places {
                add(i as usize, j);
                add(j as usize, i);
            }
        })?;
        let places = reverse_cuthill_mckee(&graph)?;
        let mut rows = vec![0; self.n];
        places.iter().enumerate().for_each(|(row, &place)| rows[place as usize] = row);
        let banded = Order { rows, is_odd: is_odd(places) };
        let is_better = self.elimination_work(&banded) < self.elimination_work(&given);
        Ok(if is_better { banded } else { given })
    }

    /// For each place in the order, the first column in which its row is not zero, or its own.
    pub(super) fn envelope(&self, order: &Order) -> Vec<usize> {
        let (places, mut firsts) = (order.places(), (0..self.n).collect::<Vec<_>>());
        for (i, j) in self.places().map(|(i, j)| (places[i], places[j])) {
            firsts[i.max(j)] = firsts[i.max(j)].min(i.min(j));
        }
        firsts
    }

    /// Roughly the multiplications of an elimination that stays within the envelope.
    pub(super) fn elimination_work(&self, order: &Order) -> f64 {
        let mut entering = vec![0.0; self.n];
        self.envelope(order).into_iter().for_each(|first| entering[first] += 1.0);
        let fronts = entering.into_iter().scan(0.0, |front, count| {
            *front += count - 1.0;
            Some(*front)
        });
        fronts.map(|front: f64| front * front / 2.0).sum()
    }
}

impl Order {
    /// The place of each row.
    pub(super) fn places(&self) -> Vec<usize> {
        let mut places = vec![0; self.rows.len()];
        self.rows.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        places
    }

    pub(super) fn swap(&mut self, first: usize, second: usize) {
        self.rows.swap(first, second);
        self.is_odd ^= first != second;
    }
}
