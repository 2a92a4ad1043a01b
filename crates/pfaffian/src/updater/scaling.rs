//! The powers of two D of the last factorization; most matrices need none.

use crate::base::Number;

#[derive(Clone)]
pub(super) struct Scaling(Option<Vec<i64>>);

impl Scaling {
    pub(super) fn new(exponents: &[i64]) -> Self {
        Self(exponents.iter().any(|&exponent| exponent != 0).then(|| exponents.to_vec()))
    }

    /// Multiplies a vector by D, and if it is a row of A, by that row's own power too.
    pub(super) fn apply<T: Number>(&self, vector: &mut [T], row: Option<usize>) {
        let Some(exponents) = &self.0 else { return };
        let own = row.map_or(0, |i| exponents[i]);
        for (entry, exponent) in vector.iter_mut().zip(exponents) {
            *entry = entry.times_power_of_two(own + exponent);
        }
    }

    /// Row `i` of D·A·D, given that of A.
    pub(super) fn scaled<'a, T: Number>(
        &self,
        row: &'a [T],
        i: usize,
        spare: &'a mut [T],
    ) -> &'a [T] {
        if self.0.is_none() {
            return row;
        }
        spare.copy_from_slice(row);
        self.apply(spare, Some(i));
        spare
    }
}
