//! A working copy of a Majorana Hamiltonian that no order makes a narrow band: a list of entries.

use super::source::Source;
use super::stored::sum_overflows;
use crate::topology::options::Allowance;
use crate::{Result, Symmetry};

pub(super) struct Listed {
    pub(super) n: usize,
    /// The strict upper triangle of (A − Aᵀ)/2, in multiples of the unit.
    pub(super) upper: Vec<(usize, usize, f64)>,
    /// The largest absolute row sum of A + Aᵀ.
    pub(super) miss: f64,
}

impl Listed {
    /// Fails if an entry of A + Aᵀ exceeds `allowed`.
    pub(super) fn new(n: usize, source: Source<'_>, unit: f64, allowed: Allowance) -> Result<Self> {
        let mut entries = Vec::new();
        source.for_each(|i, j, x| entries.extend((x != 0.0).then_some((i, j, x))));
        let place = |&(i, j, _): &(usize, usize, f64)| (i.min(j), i.max(j));
        entries.sort_by_key(place);
        let (mut upper, mut sums, mut worst) = (Vec::new(), vec![0.0; n], (0.0, (0, 0)));
        for same in entries.chunk_by(|one, other| place(one) == place(other)) {
            let (i, j) = place(&same[0]);
            let [above, below] = [i, j].map(|row| {
                same.iter().filter(|entry| entry.0 == row).map(|entry| entry.2).sum::<f64>()
            });
            if !(above.is_finite() && below.is_finite()) {
                return Err(sum_overflows(if above.is_finite() { (j, i) } else { (i, j) }));
            }
            let miss = (above + below).abs();
            sums[i] += miss;
            sums[j] += miss;
            worst = if miss > worst.0 { (miss, (i, j)) } else { worst };
            upper.extend((i != j).then_some((i, j, above * (0.5 / unit) - below * (0.5 / unit))));
        }
        if let Some(error) = allowed.refusal(Symmetry::Skew, worst.0) {
            return Err(error.at_entry(worst.1));
        }
        Ok(Self { n, upper, miss: sums.into_iter().fold(0.0, f64::max) })
    }

    /// `b −= A·x`.
    pub(super) fn subtract_product(&self, x: &[f64], b: &mut [f64]) {
        for &(i, j, a) in &self.upper {
            b[i] -= a * x[j];
            b[j] += a * x[i];
        }
    }
}
