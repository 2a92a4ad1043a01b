//! Step 4: a lower triangular X, with powers of two on its diagonal, for which M = X·S·Xᵀ is nearly made of
//! 2×2 blocks of size 1. Nothing else about X need be true, so an ordinary elimination provides it.

use std::ops::Range;

use ndarray::{Array2, Slice, s};

use super::enclosure::Enclosure;
use super::product::{EnclosedRows, Sliced, zeros};
use super::rounding::{UNIT, norm, up};
use crate::base::{
    CONTIGUOUS, Context, ErrorKind, Number, Result, Triangle, are_finite, binary_exponent,
    entries_mut, power_of_two,
};
use crate::dense::ldl::Ldl;
use crate::scaling::RowSizes;

/// The rows of X in one product. More would waste time on its zeros, and fewer on packing S.
const BLOCK: usize = 192;
/// Rows of S are evened out if their norms differ by more, since the bounds are in norm.
const SPREAD: f64 = 4.0;
/// Smaller entries of L⁻¹ are dropped, since subnormal numbers are slow.
const FLOOR: f64 = power_of_two(-200);
/// No slices would make up for a larger amplification.
const HOPELESS: f64 = power_of_two(150);

pub(super) struct Congruence<T> {
    /// Its factor is that of M.
    pub s: Enclosure<T>,
    pub x: Array2<T>,
    /// Bounds on the norms of the rows of X.
    pub norms: Vec<f64>,
    /// About the Frobenius norm of S.
    size: f64,
}

impl<T: Number> Congruence<T> {
    /// None if floats cannot hold it.
    pub(super) fn new(context: &Context, mut s: Enclosure<T>) -> Result<Option<Self>> {
        if !are_finite(entries_mut(&mut s.high)) {
            return Ok(None);
        }
        let factors = match Ldl::new(context, s.high.view(), Triangle::Upper) {
            Err(error) if error.kind() == ErrorKind::Inaccurate => return Ok(None),
            other => other?,
        };
        let order = factors.order();
        s.permute(order);
        s.scale(&order.rows.iter().map(|&row| factors.exponents[row]).collect::<Vec<_>>());
        let row_norms = |s: &Enclosure<T>| -> Vec<f64> {
            s.high.outer_iter().map(|row| norm(row.as_slice().expect(CONTIGUOUS))).collect()
        };
        let mut sizes = row_norms(&s);
        let is_even = sizes.iter().copied().fold(RowSizes::NONE, RowSizes::with).spread() <= SPREAD;
        let halve = |&size: &f64| if is_even { 0 } else { -binary_exponent(size) / 2 };
        let columns: Vec<i64> = sizes.iter().map(halve).collect();
        if !is_even {
            s.scale(&columns);
            sizes = row_norms(&s);
        }

        // A pivot that has cancelled to zero is taken for a rounding error.
        let noise = UNIT * factors.pivots()[0].magnitude();
        let rows = factors.pivots().iter().flat_map(|pivot| {
            let exponent = binary_exponent(if pivot.is_zero() { noise } else { pivot.magnitude() });
            [-exponent / 2, exponent / 2 - exponent]
        });
        let rows: Vec<i64> = rows.collect();
        if rows.iter().chain(&columns).any(|exponent| exponent.abs() > 400) {
            return Ok(None);
        }
        let mut x = zeros(s.size(), s.size())?;
        factors.invert_lower(context, x.view_mut())?;
        let (weights, mut norms): (Vec<_>, Vec<_>) =
            (columns.iter().map(|&exponent| power_of_two(-exponent)).collect(), Vec::new());
        for (i, row) in entries_mut(&mut x).chunks_mut(rows.len()).enumerate() {
            let (row, own) = (&mut row[..=i], power_of_two(rows[i]));
            row[i] = T::one();
            for (entry, weight) in row.iter_mut().zip(&weights) {
                let factor = if entry.magnitude() < FLOOR { 0.0 } else { own * weight };
                *entry = T::from_c64(entry.to_c64() * factor);
            }
            norms.push(norm(row));
        }
        s.factor = s.factor.shifted(columns.iter().sum::<i64>() - rows.iter().sum::<i64>());
        let this = Self { s, x, norms, size: norm(&sizes) };
        Ok((this.amplification() < HOPELESS).then_some(this))
    }

    /// ‖S‖·‖X‖², by which relative errors in the products grow on their way to M.
    pub(super) fn amplification(&self) -> f64 {
        self.size * norm(&self.norms).powi(2)
    }

    /// Roughly what the radius of S adds to any bound.
    pub(super) fn inherited_error(&self) -> f64 {
        self.s.radius * norm(&self.norms).powi(2) / 2.0
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<T> {
        let n = self.norms.len();
        (0..n).rev().step_by(BLOCK).map(|last| (last + 1).saturating_sub(BLOCK)..last + 1)
    }

    pub(super) fn sliced_matrix(&self, slices: usize) -> Result<Sliced<'_, T>> {
        Sliced::new(self.s.high.view(), self.s.low.as_ref(), slices)
    }

    /// Every `step`-th of these rows of Z = X·Sᵀ, in the columns up to their end.
    pub(super) fn rows_of_z(
        &self,
        context: &Context,
        matrix: &Sliced<'_, T>,
        (rows, step): (Range<usize>, usize),
        slices: usize,
    ) -> Result<EnclosedRows<T>> {
        let chosen = Slice::from(rows.clone()).step_by(step as isize);
        let x = self.x.slice(s![chosen, ..rows.end]);
        let mut z = Sliced::new(x, None, slices)?.times(context, matrix)?;
        for (error, i) in z.errors.iter_mut().zip(rows.step_by(step)) {
            *error = up(*error + self.norms[i] * self.s.radius);
        }
        Ok(z)
    }

    /// Step 7: M itself, from Mᵀ = Z·Xᵀ.
    pub(super) fn carried_out(&self, context: &Context, slices: usize) -> Result<Enclosure<T>> {
        let n = self.s.size();
        let (matrix, x) = (self.sliced_matrix(slices)?, Sliced::new(self.x.view(), None, slices)?);
        let (mut high, mut low, mut errors) = (zeros(n, n)?, zeros(n, n)?, Vec::new());
        for rows in self.blocks() {
            let z = self.rows_of_z(context, &matrix, (rows.clone(), 1), slices)?;
            let m = Sliced::new(z.high.view(), z.low.as_ref(), slices)?.times(context, &x)?;
            let size = norm(&self.norms[..rows.end]);
            errors.extend(m.errors.iter().zip(z.errors).map(|(own, of_z)| up(own + of_z * size)));
            for (whole, part) in [(&mut high, Some(&m.high)), (&mut low, m.low.as_ref())] {
                for (i, row) in
                    rows.clone().zip(part.into_iter().flat_map(|part| part.outer_iter()))
                {
                    (0..i).for_each(|j| (whole[[j, i]], whole[[i, j]]) = (row[j], -row[j]));
                }
            }
        }
        let radius = up(std::f64::consts::SQRT_2 * norm(&errors));
        Ok(Enclosure { high, low: Some(low), radius, factor: self.s.factor })
    }
}
