//! The matrix J, and the few things that the recursions do with it.

use ndarray::{Array2, ArrayView2};

use super::{for_each_line, half_trace, threads_for, zeros};
use crate::base::{Multiplier, Result, Ring, Update, mirror_lower, zip_into};

pub(crate) enum Form<'a, E> {
    /// Blocks [[0, 1], [−1, 0]] along the diagonal.
    Interleaved,
    /// [[0, I], [−I, 0]].
    Split,
    /// Any skew J with J² = −I, and its Pfaffian.
    Matrix(&'a Array2<E>, E),
}

/// Whether pf [[0, I], [−I, 0]] is −1.
pub(crate) fn split_is_negative(n: usize) -> bool {
    n / 2 % 4 >= 2
}

/// J at one size over one ring.
pub(super) struct SizedForm<'a, R: Ring> {
    multiplier: Multiplier<'a, R>,
    shape: Shape<'a, R::Element>,
}

enum Shape<'a, E> {
    /// Row i has one entry, in column `partners[i]`: 1 above the diagonal and −1 below.
    Paired(Vec<usize>),
    Dense(&'a Array2<E>),
}

impl<'a, R: Ring> SizedForm<'a, R> {
    /// J, and its Pfaffian unless that is known to be 1.
    pub(super) fn new(
        multiplier: Multiplier<'a, R>,
        form: &Form<'a, R::Element>,
        n: usize,
    ) -> (Self, Option<R::Element>) {
        let (shape, pfaffian) = match form {
            Form::Interleaved => (Shape::Paired((0..n).map(|i| i ^ 1).collect()), None),
            Form::Split => (
                Shape::Paired((0..n).map(|i| (i + n / 2) % n).collect()),
                split_is_negative(n).then(|| multiplier.ring.integer(-1)),
            ),
            Form::Matrix(j, pfaffian) => (Shape::Dense(j), Some(pfaffian.clone())),
        };
        (Self { multiplier, shape }, pfaffian)
    }

    /// −J, column-major.
    pub(super) fn negated(&self) -> Result<Array2<R::Element>> {
        let ring = self.multiplier.ring;
        let n = match &self.shape {
            Shape::Paired(partners) => partners.len(),
            Shape::Dense(j) => j.nrows(),
        };
        let mut negated = zeros(ring, n)?;
        self.subtract_multiple(&ring.one(), &mut negated);
        mirror_lower(ring, negated.view_mut());
        Ok(negated)
    }

    /// `target = J·x`.
    pub(super) fn multiply(&self, x: ArrayView2<'_, R::Element>, target: &mut Array2<R::Element>) {
        let ring = self.multiplier.ring;
        match &self.shape {
            Shape::Paired(partners) => {
                let (n, by_rows) = (partners.len(), target.is_standard_layout());
                for_each_line(target, threads_for(self.multiplier, n * n), &|outer, line| {
                    for (inner, entry) in line.iter_mut().enumerate() {
                        let (i, j) = if by_rows { (outer, inner) } else { (inner, outer) };
                        let other = &x[[partners[i], j]];
                        *entry = if i < partners[i] { other.clone() } else { ring.neg(other) };
                    }
                });
            }
            Shape::Dense(j) => {
                self.multiplier.multiply(target.view_mut(), j.view(), x, Update::Replace)
            }
        }
    }

    /// `target −= J·x·J`, below the diagonal of a column-major target.
    pub(super) fn subtract_sandwich(
        &self,
        x: ArrayView2<'_, R::Element>,
        target: &mut Array2<R::Element>,
    ) -> Result<()> {
        let ring = self.multiplier.ring;
        match &self.shape {
            Shape::Paired(partners) => {
                for_each_line(target, threads_for(self.multiplier, x.len()), &|j, column| {
                    let (column_partner, source) = (partners[j], x.column(partners[j]));
                    for (i, &row_partner) in partners.iter().enumerate().skip(j + 1) {
                        if (i < row_partner) == (j < column_partner) {
                            ring.add_assign(&mut column[i], &source[row_partner]);
                        } else {
                            column[i] = ring.sub(&column[i], &source[row_partner]);
                        }
                    }
                });
            }
            Shape::Dense(j) => {
                let mut half = zeros(ring, j.nrows())?;
                self.multiply(x, &mut half);
                let (target, j) = (target.view_mut(), j.view());
                self.multiplier.multiply_lower(target, half.view(), j, Update::Subtract);
            }
        }
        Ok(())
    }

    /// `target −= c·J`, below the diagonal.
    pub(super) fn subtract_multiple(&self, c: &R::Element, target: &mut Array2<R::Element>) {
        let ring = self.multiplier.ring;
        match &self.shape {
            Shape::Paired(partners) => {
                for (i, &j) in partners.iter().enumerate().filter(|&(i, &j)| i > j) {
                    ring.add_assign(&mut target[[i, j]], c);
                }
            }
            Shape::Dense(j) => {
                zip_into(target, j.view(), |target, j| *target = ring.sub(target, &ring.mul(c, j)))
            }
        }
    }

    /// tr(x·J)/2 for a skew x.
    pub(super) fn half_trace(&self, x: ArrayView2<'_, R::Element>) -> R::Element {
        let ring = self.multiplier.ring;
        match &self.shape {
            Shape::Paired(partners) => (partners.iter().enumerate())
                .filter(|&(i, &j)| i > j)
                .fold(ring.zero(), |sum, (i, &j)| ring.add(&sum, &x[[i, j]])),
            Shape::Dense(j) => half_trace(ring, x, j.view()),
        }
    }
}
