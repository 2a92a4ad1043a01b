//! The matrix J, and the few things that the recursions do with it.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use pfaffian_kernel::Update;

use super::{half_trace, zeros};
use crate::multiplier::Multiplier;
use crate::ring::Ring;
use crate::{Algorithm, Error, ErrorKind, Options, Result, allocate};

/// The skew matrix J with J² = −I in the Pfaffian polynomial pf(t·J + A).
///
/// The Pfaffian and its adjugate do not depend on it. The polynomial's leading coefficient is pf J.
#[derive(Clone, Default)]
pub struct SymplecticForm(Choice);

#[derive(Clone, Default)]
enum Choice {
    #[default]
    Interleaved,
    Split,
    /// An `Array2` of ring elements.
    Matrix(Arc<dyn Any + Send + Sync>),
}

impl SymplecticForm {
    /// Blocks `[[0, 1], [−1, 0]]` along the diagonal. This is the default.
    pub fn interleaved() -> Self {
        Self(Choice::Interleaved)
    }

    /// `[[0, I], [−I, 0]]`.
    pub fn split() -> Self {
        Self(Choice::Split)
    }

    /// Any other J, with entries of the result's type. It is checked when it is used.
    ///
    /// Only the recursions take it, and they then spend matrix products on it.
    pub fn from_matrix<E: Send + Sync + 'static>(j: Array2<E>) -> Self {
        Self(Choice::Matrix(Arc::new(j)))
    }

    pub(crate) fn is_matrix(&self) -> bool {
        matches!(self.0, Choice::Matrix(_))
    }

    pub(crate) fn is_split(&self) -> bool {
        matches!(self.0, Choice::Split)
    }

    /// The polynomial for this J, from a `compute` that takes any J if the algorithm is a recursion
    /// and otherwise only the default one.
    pub(crate) fn polynomial<E: Clone, C>(
        &self,
        options: &Options,
        a: ArrayView2<'_, E>,
        negate: impl Fn(&C) -> C,
        compute: impl FnOnce(&Options, ArrayView2<'_, E>) -> Result<Vec<C>>,
    ) -> Result<Vec<C>> {
        let n = a.nrows();
        if n % 2 == 1 {
            let message =
                format!("the Pfaffian polynomial needs an even size, and the matrix is {n}×{n}");
            return Err(Error::new(ErrorKind::InvalidArgument, message));
        }
        match (&self.0, options.algorithm) {
            (Choice::Interleaved, _) => compute(options, a),
            (_, algorithm) if algorithm.is_recursion() => compute(options, a),
            (Choice::Split, _) => {
                let source = |i: usize| i / 2 + i % 2 * (n / 2);
                let interleaved =
                    allocate::from_fn(n, n, |i, j| a[[source(i), source(j)]].clone())?;
                let coefficients = compute(
                    &options.clone().symplectic_form(Self::interleaved()),
                    interleaved.view(),
                )?;
                Ok(if split_is_negative(n) {
                    coefficients.iter().map(negate).collect()
                } else {
                    coefficients
                })
            }
            (Choice::Matrix(_), Algorithm::Auto) => {
                compute(&options.clone().algorithm(Algorithm::PreparataSarwate), a)
            }
            (Choice::Matrix(_), algorithm) => {
                let message =
                    format!("{algorithm} cannot take J as a matrix; use preparata-sarwate");
                Err(Error::new(ErrorKind::Unsupported, message))
            }
        }
    }
}

impl fmt::Debug for SymplecticForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Choice::Interleaved => "SymplecticForm::interleaved()",
            Choice::Split => "SymplecticForm::split()",
            Choice::Matrix(_) => "SymplecticForm::from_matrix(..)",
        })
    }
}

/// Whether pf [[0, I], [−I, 0]] is −1.
fn split_is_negative(n: usize) -> bool {
    n / 2 % 4 >= 2
}

/// J at one size over one ring.
pub(super) struct Form<'a, R: Ring> {
    multiplier: Multiplier<'a, R>,
    shape: Shape<'a, R::Element>,
}

enum Shape<'a, E> {
    /// Row i has one entry, in column `partners[i]`: 1 above the diagonal and −1 below.
    Paired(Vec<usize>),
    Dense(&'a Array2<E>),
}

impl<'a, R: Ring> Form<'a, R> {
    /// J, and its Pfaffian unless that is known to be 1.
    pub(super) fn new(
        options: &'a Options,
        multiplier: Multiplier<'a, R>,
        n: usize,
    ) -> Result<(Self, Option<R::Element>)> {
        let ring = multiplier.ring;
        let (shape, pfaffian) = match &options.form.0 {
            Choice::Interleaved => (Shape::Paired((0..n).map(|i| i ^ 1).collect()), None),
            Choice::Split => (
                Shape::Paired((0..n).map(|i| (i + n / 2) % n).collect()),
                split_is_negative(n).then(|| ring.integer(-1)),
            ),
            Choice::Matrix(j) => {
                let invalid = |why: String| {
                    Error::new(ErrorKind::InvalidArgument, format!("J is not valid: {why}"))
                };
                let j = j
                    .downcast_ref::<Array2<R::Element>>()
                    .filter(|j| j.dim() == (n, n))
                    .ok_or_else(|| {
                        invalid(format!(
                            "it must be {n}×{n} with entries of type {}",
                            std::any::type_name::<R::Element>()
                        ))
                    })?;
                let pfaffian = Options::new()
                    .threads(1)
                    .pfaffian_in(ring, j)
                    .map_err(|error| invalid(error.to_string()))?;
                let mut sum = zeros(ring, n)?;
                sum.diag_mut().fill(ring.one());
                multiplier.multiply(sum.view_mut(), j.view(), j.view(), Update::Add);
                if !sum.iter().all(|entry| ring.is_negligible(entry, &ring.one())) {
                    return Err(invalid("its square is not −I".to_owned()));
                }
                (Shape::Dense(j), Some(pfaffian))
            }
        };
        Ok((Self { multiplier, shape }, pfaffian))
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
        super::mirror(ring, &mut negated);
        Ok(negated)
    }

    /// `target = J·x`.
    pub(super) fn multiply(&self, x: ArrayView2<'_, R::Element>, target: &mut Array2<R::Element>) {
        let ring = self.multiplier.ring;
        match &self.shape {
            Shape::Paired(partners) => {
                for (i, &partner) in partners.iter().enumerate() {
                    target.row_mut(i).zip_mut_with(&x.row(partner), |target, x| {
                        *target = if i < partner { x.clone() } else { ring.neg(x) };
                    });
                }
            }
            Shape::Dense(j) => {
                self.multiplier.multiply(target.view_mut(), j.view(), x, Update::Replace)
            }
        }
    }

    /// `target −= J·x·J`, below the diagonal.
    pub(super) fn subtract_sandwich(
        &self,
        x: ArrayView2<'_, R::Element>,
        target: &mut Array2<R::Element>,
    ) -> Result<()> {
        let ring = self.multiplier.ring;
        match &self.shape {
            Shape::Paired(partners) => {
                for (j, &column_partner) in partners.iter().enumerate() {
                    let (source, mut column) = (x.column(column_partner), target.column_mut(j));
                    for (i, &row_partner) in partners.iter().enumerate().skip(j + 1) {
                        if (i < row_partner) == (j < column_partner) {
                            ring.add_assign(&mut column[i], &source[row_partner]);
                        } else {
                            column[i] = ring.sub(&column[i], &source[row_partner]);
                        }
                    }
                }
            }
            Shape::Dense(j) => {
                let mut half = zeros(ring, j.nrows())?;
                self.multiply(x, &mut half);
                self.multiplier.multiply_lower(
                    target.view_mut(),
                    half.view(),
                    j.view(),
                    Update::Subtract,
                );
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
                target.zip_mut_with(*j, |target, j| *target = ring.sub(target, &ring.mul(c, j)))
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
