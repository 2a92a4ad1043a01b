//! The decompositions in place and in PFAPACK's storage. They are shared with `libpfaffian`, which pins this
//! crate's version, and are not a public interface.

use ndarray::{ArrayView2, ArrayViewMut2};

use super::{Float, Options};
use crate::base::{
    Error, Number, Result, SkewTriangle, Triangle, Workspace, are_finite, check_finite,
};
use crate::dense::{parlett_reid, tridiagonal};

/// A triangle of a square matrix with contiguous columns, and whether all of T is wanted. If not, the size
/// must be even, and only every other column is cleared. Nothing else of the matrix is read or written.
pub struct Packed<'a, T> {
    /// The matrix.
    pub a: ArrayViewMut2<'a, T>,
    /// The triangle that holds it.
    pub triangle: Triangle,
    /// PFAPACK's mode N, and not P.
    pub is_full: bool,
}

#[doc(hidden)]
impl Options {
    /// `xSKTRF`. The n `pivots` count from 0. Gives the first column, in the order of elimination, that was
    /// zero. An entry that is not finite is found only after the triangle has been overwritten.
    pub fn ltl_in_place<T: Float>(
        &self,
        matrix: Packed<'_, T>,
        pivots: &mut [u32],
    ) -> Result<Option<usize>> {
        T::ltl_in_place(self, matrix, pivots)
    }

    /// `xSKTRD`, with its n − 1 `factors` τ. The real entries of T are left beside the diagonal.
    pub fn tridiagonalize_in_place<T: Float>(
        &self,
        matrix: Packed<'_, T>,
        factors: &mut [T],
    ) -> Result<()> {
        T::tridiagonalize_in_place(self, matrix, factors)
    }

    /// `xSKBTRD`, on a (kd + 1)×n `band` that it leaves unchanged. Gives the n − 1 real entries of T in this
    /// triangle, and det Q. A matrix `x` of n columns becomes x·Q.
    pub fn tridiagonalize_band<T: Float>(
        &self,
        band: ArrayView2<'_, T>,
        triangle: Triangle,
        x: Option<ArrayViewMut2<'_, T>>,
    ) -> Result<(Vec<T>, T)> {
        T::tridiagonalize_band(self, band, triangle, x)
    }
}

impl<'a, T> Packed<'a, T> {
    /// For a list of results of this length, of which `spare` fewer than n are needed.
    fn triangle(self, len: usize, spare: usize) -> Result<SkewTriangle<'a, T>>
    where
        T: Number,
    {
        let n = self.a.nrows();
        let fits = len + spare >= n
            && (self.is_full || n.is_multiple_of(2))
            && (n <= 1 || self.a.strides()[0] == 1);
        SkewTriangle::new(self.a, self.triangle)
            .filter(|_| fits)
            .ok_or_else(|| Error::invalid("the arrays do not fit the decomposition"))
    }
}

pub(super) fn ltl<T: Number>(
    options: &Options,
    matrix: Packed<'_, T>,
    pivots: &mut [u32],
) -> Result<Option<usize>> {
    let (is_full, mut matrix) = (matrix.is_full, matrix.triangle(pivots.len(), 0)?);
    options.context.install(options.context.elimination_is_large::<T>(matrix.size()), |context| {
        Workspace::with_cached(|memory| {
            parlett_reid::ltl(context, &mut matrix, is_full, pivots, &mut memory.panel)
        })
    })
}

pub(super) fn tridiagonalize<T: Number>(
    options: &Options,
    matrix: Packed<'_, T>,
    factors: &mut [T],
) -> Result<()> {
    let (is_full, side, mut matrix) =
        (matrix.is_full, matrix.triangle, matrix.triangle(factors.len(), 1)?);
    let all = 0..matrix.size();
    if !all.clone().all(|j| are_finite(matrix.column(j, side.rows(j, &all)))) {
        check_finite(matrix.square(&all).view(), Some(side))?;
    }
    options.context.install(options.context.elimination_is_large::<T>(all.end), |context| {
        Workspace::with_cached(|memory| {
            tridiagonal::reduce(context, &mut matrix, is_full, factors, &mut memory.panel)
        })
    })
}

pub(super) fn tridiagonalize_band<T: Number>(
    options: &Options,
    band: ArrayView2<'_, T>,
    triangle: Triangle,
    x: Option<ArrayViewMut2<'_, T>>,
) -> Result<(Vec<T>, T)> {
    if band.nrows() == 0 || x.as_ref().is_some_and(|x| x.ncols() != band.ncols()) {
        return Err(Error::invalid("the arrays do not fit the decomposition"));
    }
    tridiagonal::band::reduce(&options.context, band, triangle, x)
}
