//! A stored elimination, P·D·A·D·Pᵀ = L·B·Lᵀ, and what follows from it.
//!
//! D holds powers of two, P is a permutation, L is unit lower triangular with no entry above a few,
//! and B has blocks [[0, b], [−b, 0]] on its diagonal, one for each pivot b.

mod condition;
mod derivatives;
mod input;
mod inverse;
mod solve;
mod triangular;

pub use derivatives::Derivative;
pub(crate) use inverse::{Cofactors, in_range};
use ndarray::{Array2, ArrayView2, ShapeBuilder, s};
pub(crate) use solve::smallest_normal;

use super::parlett_reid::{self, Factors};
use crate::base::{
    CONTIGUOUS, Context, Error, ErrorKind, Floats, Multiplier, Number, Result, Scaled,
    SkewTriangle, Triangle, Workspace, allocate, check_finite, padded, tuning,
};
use crate::graph::ordering::Order;
use crate::scaling::{equilibrate, steeply_graded};

#[derive(Clone)]
pub(crate) struct Ldl<T> {
    /// Without the hook.
    context: Context,
    factors: Factors<T>,
    /// L below the diagonal, with contiguous columns; the rest is arbitrary.
    lower: Array2<T>,
    /// The exponents of D.
    pub exponents: Vec<i64>,
    /// ‖A‖₁.
    norm: Scaled<f64>,
    pub pfaffian: Scaled<T>,
}

/// Runs `work` with the kernel, on threads if a matrix of size `n` repays them.
pub(crate) fn on_kernel<T: Number, V: Send>(
    context: &Context,
    n: usize,
    work: impl FnOnce(Multiplier<'_, Floats<T>>) -> Result<V> + Send,
) -> Result<V> {
    context.install(n >= tuning::UPDATE_ROWS, |context| work(context.multiplier(&Floats::new())?))
}

impl<T: Number> Ldl<T> {
    /// Factorizes the skew matrix that has this triangle of `a`.
    pub(crate) fn new(context: &Context, a: ArrayView2<'_, T>, triangle: Triangle) -> Result<Self> {
        Self::with_scaling(context, a, triangle, true)
    }

    /// The same. Unless it `scales_rows`, D is a multiple of I, and the errors are small only in norm.
    pub(crate) fn with_scaling(
        context: &Context,
        a: ArrayView2<'_, T>,
        triangle: Triangle,
        scales_rows: bool,
    ) -> Result<Self> {
        let n = a.nrows();
        let (factors, lower, exponents, norm) =
            context.install(tuning::elimination_is_large::<T>(context, n), |context| {
                // A kernel for another ring is refused also where no product would show it.
                context.multiplier(&Floats::<T>::new())?;
                if n % 2 == 1 {
                    check_finite(a, Some(triangle))?;
                    return Ok((Factors::default(), Array2::zeros((0, 0)), vec![0; n], 0.0.into()));
                }
                let mut lower = aligned_square(n)?;
                let mut matrix =
                    SkewTriangle::new(lower.view_mut(), Triangle::Lower).expect(CONTIGUOUS);
                let (sizes, norm) = input::copy(context, a, triangle, &mut matrix)?;
                let top = sizes.top_exponent();
                let is_ordinary =
                    (1.0 / T::SAFE..T::SAFE).contains(&1f64.times_power_of_two(2 * top));
                let is_steep = scales_rows && sizes.spread() > steeply_graded::<T>();
                let uniform =
                    (!is_steep).then_some((if is_ordinary { 0 } else { -top / 2 }, sizes.largest));
                let (mut factors, mut exponents) = eliminate(context, &mut matrix, uniform)?;
                // A product of many small entries may have underflowed, as along a chain with edge modes.
                if scales_rows
                    && !is_steep
                    && factors.pivots.iter().any(|b| b.magnitude() < 1.0 / T::SAFE)
                {
                    matrix.assign(0..n, a, triangle);
                    (factors, exponents) = eliminate(context, &mut matrix, None)?;
                }
                Ok((factors, lower, exponents, norm))
            })?;
        let context = context.silent();
        let mut this =
            Self { context, factors, lower, exponents, norm, pfaffian: T::zero().into() };
        this.pfaffian = this.product_of_pivots(None);
        Ok(this)
    }

    pub(crate) fn size(&self) -> usize {
        self.exponents.len()
    }

    pub(crate) fn pivots(&self) -> &[T] {
        &self.factors.pivots
    }

    pub(crate) fn order(&self) -> &Order {
        &self.factors.order
    }

    /// The Pfaffian, with 1 in place of one pivot.
    fn product_of_pivots(&self, skipped: Option<usize>) -> Scaled<T> {
        if self.size() % 2 == 1 {
            return T::zero().into();
        }
        let pivots = self.factors.pivots.iter().enumerate().filter(|(k, _)| Some(*k) != skipped);
        pivots.fold(self.unit_pfaffian(), |product, (_, &pivot)| product * pivot.into())
    }

    /// The Pfaffian, with 1 in place of every pivot.
    fn unit_pfaffian(&self) -> Scaled<T> {
        let sign = if self.factors.order.is_odd { -T::one() } else { T::one() };
        Scaled::new(sign, -self.exponents.iter().sum::<i64>())
    }

    fn require_regular(&self) -> Result<()> {
        if !self.pfaffian.is_zero() {
            return Ok(());
        }
        let why = if self.size() % 2 == 1 { "its size is odd" } else { "its Pfaffian is zero" };
        Err(Error::new(ErrorKind::Singular, format!("the skew matrix has no inverse: {why}")))
    }
}

/// Zeros, in columns that start on cache lines.
fn aligned_square<T: Number>(n: usize) -> Result<Array2<T>> {
    let (stride, line) = (padded::<T>(n + 64 / size_of::<T>()), 64 / size_of::<T>());
    let entries = allocate::zeroed::<T>(stride.saturating_mul(n))?;
    let skipped = entries.as_ptr().addr().wrapping_neg() / size_of::<T>() % line;
    let whole = Array2::from_shape_vec((stride, n).f(), entries).expect(CONTIGUOUS);
    Ok(whole.slice_move(s![skipped..skipped + n, ..]))
}

/// Overwrites A with the L of D·A·D, and gives the other factors and the exponents of D. Those come from a
/// matching, unless one is given for all rows, with the largest magnitude of A.
fn eliminate<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    uniform: Option<(i64, f64)>,
) -> Result<(Factors<T>, Vec<i64>)> {
    let all = 0..matrix.size();
    let (exponents, largest) = match uniform {
        Some((each, largest)) => (vec![each; all.end], largest.times_power_of_two(2 * each)),
        None => (equilibrate::by_matching(matrix, &all)?, equilibrate::SCALED_SIZE),
    };
    if exponents.iter().any(|&exponent| exponent != 0) {
        equilibrate::scale(matrix, &all, &exponents);
    }
    let factorize = |memory: &mut Workspace| {
        parlett_reid::factorize(context, matrix, largest, &mut memory.panel)
    };
    Ok((Workspace::with_cached(factorize)?, exponents))
}
