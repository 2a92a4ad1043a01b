//! The caller's choice of the matrix J.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2};

use crate::base::{Error, Multiplier, Result, Ring, Update, allocate, into_entries};
use crate::recursion::Form;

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

    pub(super) fn is_matrix(&self) -> bool {
        matches!(self.0, Choice::Matrix(_))
    }

    pub(super) fn is_split(&self) -> bool {
        matches!(self.0, Choice::Split)
    }

    /// J for a recursion on n rows. A matrix is checked, and its Pfaffian asked for.
    pub(super) fn resolve<R: Ring>(
        &self,
        multiplier: Multiplier<'_, R>,
        n: usize,
        pfaffian: impl FnOnce(&Array2<R::Element>) -> Result<R::Element>,
    ) -> Result<Form<'_, R::Element>> {
        let (ring, j) = match &self.0 {
            Choice::Interleaved => return Ok(Form::Interleaved),
            Choice::Split => return Ok(Form::Split),
            Choice::Matrix(j) => (multiplier.ring, j.downcast_ref::<Array2<R::Element>>()),
        };
        let invalid = |why: &dyn fmt::Display| Error::invalid(format!("J is not valid: {why}"));
        let j = j.filter(|j| j.dim() == (n, n)).ok_or_else(|| {
            let name = std::any::type_name::<R::Element>();
            invalid(&format_args!("it must be {n}×{n} with entries of type {name}"))
        })?;
        let pfaffian = pfaffian(j).map_err(|error| invalid(&error))?;
        let mut sum = allocate::from_fn(n, n, |i, k| ring.integer((i == k).into()))?;
        multiplier.multiply(sum.view_mut(), j.view(), j.view(), Update::Add);
        if !into_entries(sum).iter().all(|entry| ring.is_negligible(entry, &ring.one())) {
            return Err(invalid(&"its square is not −I"));
        }
        Ok(Form::Matrix(j, pfaffian))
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

/// The matrix of even size in the order that turns the split J into the interleaved one.
pub(super) fn interleave<E: Clone>(a: ArrayView2<'_, E>) -> Result<Array2<E>> {
    let source = |i: usize| i / 2 + i % 2 * (a.nrows() / 2);
    allocate::from_fn(a.nrows(), a.nrows(), |i, j| a[[source(i), source(j)]].clone())
}

pub(super) fn no_form(n: usize) -> Error {
    Error::invalid(format!("the Pfaffian polynomial needs an even size, and the matrix is {n}×{n}"))
}
