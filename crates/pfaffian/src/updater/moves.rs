//! The ratio of a move and its update of G = S⁻¹, where S = D·A·D is the balanced matrix.
//!
//! For a new row i with entries b, column g = G·eᵢ, and h = G·b but for hᵢ = 0,
//!
//! ```text
//! ratio r = b·g,   G ← G + (g·hᵀ − h·gᵀ) / r,   G·eᵢ ← g / r.
//! ```
//!
//! The old row does not enter, so its errors leave with it. For S + W·J·Wᵀ, where W has the columns
//! u₀, v₀, u₁, v₁, … and J the blocks [[0, 1], [−1, 0]],
//!
//! ```text
//! Y = G·W,   K = J − Wᵀ·Y,   ratio = pf K,   G ← G − Y·K⁻¹·Yᵀ.
//! ```
//!
//! Neither is stable through a nearly singular matrix. So every vector from G is put to the probe,
//! and a move that these formulas cannot be trusted with is computed from the changed matrix.

use ndarray::{Array2, Axis, aview1};

use super::change::{Change, replace_rows};
use super::sums::norm;
use super::{Chain, Pending};
use crate::base::{CONTIGUOUS, Context, Number, Result, Scaled, Triangle, allocate};
use crate::dense::Elimination;
use crate::dense::ldl::Ldl;

/// W, Y and K of a move, with the vectors as rows.
#[derive(Clone)]
pub(super) struct Response<T> {
    w: Array2<T>,
    y: Array2<T>,
    core: Array2<T>,
}

fn row<T>(matrix: &Array2<T>, l: usize) -> &[T] {
    matrix.row(l).to_slice().expect(CONTIGUOUS)
}

fn pairs<T>(matrix: &Array2<T>) -> impl Iterator<Item = (&[T], &[T])> {
    (0..matrix.nrows()).step_by(2).map(|l| (row(matrix, l), row(matrix, l + 1)))
}

/// Whether products with a vector of this norm stay in range.
fn is_moderate<T: Number>(norm: f64) -> bool {
    (1.0 / T::SAFE..=T::SAFE).contains(&norm)
}

impl<T: Number> Chain<T> {
    /// The Pfaffian with row `i` replaced by `self.row`, unless that has an extreme norm or is not
    /// finite, or G cannot tell. It leaves g in `self.column` and r in `self.ratio`.
    pub(super) fn pfaffian_with_row(&mut self, i: usize) -> Result<Option<Scaled<T>>> {
        // With a pivot that is tiny but not zero, the entries of G that matter may have underflowed.
        if !self.is_regular && !self.pfaffian.is_zero() {
            return Ok(None);
        }
        self.inverse.column(i, &mut self.column);
        let b = self.scaling.scaled(&self.row, i, &mut self.scaled_row);
        let (sums, drift) = self.probe.sums(i, b, &self.column);
        if self.age > 0 && !self.probe.tolerates(drift) {
            self.rebuild(None)?;
            return self.pfaffian_with_row(i);
        }
        let is_in_range = is_moderate::<T>(sums.b_norm) || self.row.iter().all(T::is_zero);
        (self.ratio, self.drift) = (sums.b_dot_g, drift);
        Ok((is_in_range && self.ratio.is_finite()).then(|| self.cofactor * self.ratio.into()))
    }

    /// Makes the move of [`pfaffian_with_row`](Self::pfaffian_with_row), if an update can.
    pub(super) fn update_row(&mut self, i: usize) -> Result<bool> {
        let b = self.scaling.scaled(&self.row, i, &mut self.scaled_row);
        let (g, h) = (&mut self.column, &mut self.product);
        self.inverse.multiply(b, h);
        h[i] = T::zero();
        let ratio = self.ratio;
        let size = norm(g) * (1.0 + norm(h)) / ratio.magnitude();
        if !(is_moderate::<T>(ratio.magnitude()) && self.probe.can_absorb(size, self.drift)) {
            return Ok(false);
        }
        let reciprocal = T::one() / ratio;
        g.iter_mut().for_each(|entry| *entry *= reciprocal);

        self.inverse.replace_column(i, g);
        self.inverse.add_pair(&self.context, g, h)?;

        let old = self.matrix.column(i).to_slice().expect(CONTIGUOUS);
        h.copy_from_slice(old);
        self.scaling.apply(h, Some(i));
        T::add_multiple(h, T::one(), b);
        self.probe.add_to_row(i, h);
        replace_rows(&mut self.matrix, &[i], aview1(&self.row).insert_axis(Axis(0)));
        Ok(true)
    }

    /// Keeps any change as the proposal, and gives the Pfaffian after it.
    pub(crate) fn propose(&mut self, change: Change<T>) -> Result<Scaled<T>> {
        let response = if self.is_regular { self.respond(&change)? } else { None };
        let of = |a: &Array2<T>| {
            Elimination::parlett_reid(&self.context, Triangle::Upper).of_copy(a.view(), None)
        };
        let pfaffian = match &response {
            Some(response) => self.pfaffian * of(&response.core)?,
            None => of(&change.applied_to(&self.context, &self.matrix)?)?,
        };
        self.pending = Some((Pending::Change(Box::new((change, response))), pfaffian));
        Ok(pfaffian)
    }

    /// Whether rows keep their scales, so that a difference of two loses few digits of either.
    fn keeps_scales(&mut self, indices: &[usize], rows: &Array2<T>) -> bool {
        indices.iter().enumerate().all(|(l, &i)| {
            let old = self.matrix.column(i).to_slice().expect(CONTIGUOUS);
            [old, row(rows, l)].into_iter().all(|row| {
                self.probe.is_usual_norm(i, norm(self.scaling.scaled(row, i, &mut self.scaled_row)))
            })
        })
    }

    fn respond(&mut self, change: &Change<T>) -> Result<Option<Response<T>>> {
        if let Change::Rows { indices, rows } = change
            && !self.keeps_scales(indices, rows)
        {
            return Ok(None);
        }
        let mut w = change.pairs(&self.matrix)?;
        let (count, n) = w.dim();
        if count > n {
            return Ok(None);
        }
        let mut y = allocate::filled(count, n, T::zero())?;
        self.drift = 0.0;
        for (l, (w, y)) in w.rows_mut().into_iter().zip(y.rows_mut()).enumerate() {
            let (w, y) = (w.into_slice().expect(CONTIGUOUS), y.into_slice().expect(CONTIGUOUS));
            if w.iter().all(T::is_zero) {
                continue;
            }
            let index =
                if let Change::Rows { indices, .. } = change { Some(indices[l / 2]) } else { None };
            if let Some(index) = index.filter(|_| l % 2 == 0) {
                self.inverse.column(index, y);
            } else {
                self.scaling.apply(w, index);
                self.inverse.multiply(w, y);
            }
            if !is_moderate::<T>(norm(w)) {
                return Ok(None);
            }
            self.drift = self.drift.max(self.probe.drift(w, y));
            if self.age > 0 && !self.probe.tolerates(self.drift) {
                self.rebuild(None)?;
                return if self.is_regular { self.respond(change) } else { Ok(None) };
            }
            // Where G is large it is nearly of rank 2, and the terms of pf K cancel.
            let is_tame =
                self.probe.scale() * norm(y) <= norm(w) * n as f64 / T::EPSILON_F64.powf(0.25);
            if !is_tame {
                return Ok(None);
            }
        }
        let mut core = allocate::filled(count, count, T::zero())?.reversed_axes();
        for b in 0..count {
            for a in 0..b {
                let entry = T::from_f64((a ^ 1 == b).into()) - T::dot(row(&w, a), row(&y, b));
                (core[[a, b]], core[[b, a]]) = (entry, -entry);
            }
        }
        Ok(core.iter().all(|entry| entry.is_finite()).then_some(Response { w, y, core }))
    }

    /// Makes a move from its response, if an update can.
    pub(super) fn update(&mut self, change: &Change<T>, response: &Response<T>) -> Result<bool> {
        let core =
            Ldl::new(&Context::default().sequential(), response.core.view(), Triangle::Lower)?;
        if core.pfaffian.is_zero() {
            return Ok(false);
        }
        let terms = core.split_inverse(response.y.view())?;
        if !pairs(&terms).all(|(x, v)| self.probe.can_absorb(norm(x) * norm(v), self.drift)) {
            return Ok(false);
        }
        match change {
            Change::Rows { indices, rows } => replace_rows(&mut self.matrix, indices, rows.view()),
            Change::Pairs(_) => self.matrix = change.applied_to(&self.context, &self.matrix)?,
        }
        pairs(&response.w).for_each(|(u, v)| self.probe.add_pair(u, v));
        pairs(&terms).try_for_each(|(x, v)| self.inverse.add_pair(&self.context, x, v))?;
        Ok(true)
    }
}
