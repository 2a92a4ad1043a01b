//! Where a matrix is not zero, and an order of its rows that keeps those places near the diagonal.

use ndarray::ArrayView2;

use super::answer_len;
use crate::base::{Quantity, Result, Ring};
use crate::graph::lists::Lists;
use crate::graph::ordering::{Order, reverse_cuthill_mckee};

/// What the algorithms need to know of a problem apart from the values of its entries.
#[derive(Clone)]
pub(crate) struct Pattern {
    pub n: usize,
    pub quantity: Quantity,
    /// The mean size of the entries that are not zero.
    pub words: f64,
    /// Above the diagonal, by rows. For the polynomial they include the places of J.
    places: Vec<[u32; 2]>,
}

impl Pattern {
    pub(crate) fn of<R: Ring>(ring: &R, a: ArrayView2<'_, R::Element>, quantity: Quantity) -> Self {
        let (n, mut places, mut words) = (a.nrows(), Vec::new(), 0.0);
        for (i, row) in a.rows().into_iter().enumerate() {
            for j in i + 1..n {
                if !ring.is_zero(&row[j])
                    || (quantity == Quantity::PfaffianPolynomial && i ^ 1 == j)
                {
                    places.push([i as u32, j as u32]);
                    words += ring.size(&row[j]) as f64;
                }
            }
        }
        Self { n, quantity, words: (words / places.len() as f64).max(1.0), places }
    }

    pub(crate) fn places(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        self.places.iter().map(|&[i, j]| (i as usize, j as usize))
    }

    /// The share of the places above the diagonal that are not zero.
    pub(crate) fn density(&self) -> f64 {
        self.places.len() as f64 / answer_len(Quantity::PfaffianAdjugate, self.n).max(1) as f64
    }

    /// Reverse Cuthill–McKee, where that gives a smaller envelope than the order as it is.
    pub(crate) fn order(&self) -> Result<Order> {
        let given = Order::identity(self.n);
        if self.density() > 0.5 || self.n <= 8 {
            return Ok(given);
        }
        let graph = Lists::new(self.n, &|add| {
            for &[i, j] in &self.places {
                add(i as usize, j);
                add(j as usize, i);
            }
        })?;
        let banded = Order::from_places(reverse_cuthill_mckee(&graph)?);
        let is_better = self.elimination_work(&banded) < self.elimination_work(&given);
        Ok(if is_better { banded } else { given })
    }

    /// For each place in the order, the first column in which its row is not zero, or its own.
    pub(crate) fn envelope(&self, order: &Order) -> Vec<usize> {
        let (places, mut firsts) = (order.places(), (0..self.n).collect::<Vec<_>>());
        for (i, j) in self.places().map(|(i, j)| (places[i], places[j])) {
            firsts[i.max(j)] = firsts[i.max(j)].min(i.min(j));
        }
        firsts
    }

    /// Roughly the multiplications of an elimination that stays within the envelope.
    pub(crate) fn elimination_work(&self, order: &Order) -> f64 {
        let mut entering = vec![0.0; self.n];
        self.envelope(order).into_iter().for_each(|first| entering[first] += 1.0);
        let fronts = entering.into_iter().scan(0.0, |front, count| {
            *front += count - 1.0;
            Some(*front)
        });
        fronts.map(|front: f64| front * front / 2.0).sum()
    }
}
