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

pub(crate) use condition::estimate_inverse_norm;
pub use derivatives::Derivative;
pub(crate) use inverse::{Cofactors, in_range};
use ndarray::{Array2, ArrayView2, ShapeBuilder, s};
pub(crate) use solve::{check_solution, smallest_normal};

use super::Elimination;
use super::parlett_reid::{self, Factors};
use crate::base::{
    CONTIGUOUS, Context, Error, ErrorKind, Floats, Multiplier, Number, Result, Scaled,
    SkewTriangle, Triangle, Workspace, allocate, check_finite, padded, tuning,
};
use crate::graph::ordering::Order;
use crate::scaling::assignment::Resolution;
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

    /// As [`new`](Self::new). Unless it `scales_rows`, D is a multiple of I, and the errors are small only in norm.
    pub(crate) fn with_scaling(
        context: &Context,
        a: ArrayView2<'_, T>,
        triangle: Triangle,
        scales_rows: bool,
    ) -> Result<Self> {
        let n = a.nrows();
        let mut this = Self {
            context: context.silent(),
            factors: Factors::default(),
            lower: Array2::zeros((0, 0)),
            exponents: vec![0; n],
            norm: Scaled::default(),
            pfaffian: Scaled::default(),
        };
        context.install(context.elimination_is_large::<T>(n), |context| {
            // A kernel for another ring is refused also where no product would show it.
            context.multiplier(&Floats::<T>::new())?;
            match n % 2 {
                0 => this.eliminate(context, a, triangle, scales_rows),
                _ => check_finite(a, Some(triangle)),
            }
        })?;
        Ok(this)
    }

    /// Fills in everything for a matrix of even size, by the policy in [`scaling`](crate::scaling).
    fn eliminate(
        &mut self,
        context: &Context,
        a: ArrayView2<'_, T>,
        triangle: Triangle,
        scales_rows: bool,
    ) -> Result<()> {
        let all = 0..a.nrows();
        self.lower = aligned_square(all.len())?;
        let mut matrix =
            SkewTriangle::new(self.lower.view_mut(), Triangle::Lower).expect(CONTIGUOUS);
        let sizes;
        (sizes, self.norm) = input::copy(context, a, triangle, &mut matrix)?;
        let mut largest = equilibrate::SCALED_SIZE;
        let is_steep = sizes.spread() > steeply_graded::<T>();
        if scales_rows && is_steep {
            self.exponents = equilibrate::by_matching(&matrix, &all, Resolution::Coarse)?;
        } else {
            let each = equilibrate::common_exponent::<T>(sizes.largest);
            self.exponents.fill(each);
            largest = sizes.largest.times_power_of_two(2 * each);
        }
        self.factors = factorize_scaled(context, &mut matrix, &self.exponents, largest)?;

        // A product of many small entries may have underflowed, as along a chain with edge modes.
        let has_tiny_pivot = self.factors.pivots.iter().any(|b| b.magnitude() < 1.0 / T::SAFE);
        let has_decayed = has_tiny_pivot && self.factors.has_met_extremes;
        if scales_rows && (has_decayed || has_tiny_pivot && !is_steep) {
            matrix.assign(all.clone(), a, triangle);
            let resolution = if has_decayed { Resolution::Fine } else { Resolution::Coarse };
            self.exponents = equilibrate::by_matching(&matrix, &all, resolution)?;
            let largest = equilibrate::SCALED_SIZE;
            self.factors = factorize_scaled(context, &mut matrix, &self.exponents, largest)?;
        }
        // The plain elimination can scale again as it goes, so it stays in range where no one scaling does.
        self.pfaffian = match has_decayed {
            true => Elimination::parlett_reid(context, triangle).of_copy(a, None)?,
            false => self.product_of_pivots(None),
        };
        Ok(())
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

    /// Whether a pivot of a regular matrix has underflowed, as it may where no one scaling keeps all in range.
    fn has_lost_a_pivot(&self) -> bool {
        let is_lost = |pivot: &T| pivot.magnitude() < smallest_normal::<T>();
        !self.pfaffian.is_zero() && self.factors.pivots.iter().any(is_lost)
    }

    fn require_regular(&self) -> Result<()> {
        if self.pfaffian.is_zero() {
            let why = if self.size() % 2 == 1 { "its size is odd" } else { "its Pfaffian is zero" };
            Err(Error::new(ErrorKind::Singular, format!("the skew matrix has no inverse: {why}")))
        } else if self.has_lost_a_pivot() {
            Err(solve::out_of_range::<T>("inverse"))
        } else {
            Ok(())
        }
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

/// Overwrites A with the L of D·A·D, whose `largest` magnitude is known, and gives the other factors.
fn factorize_scaled<T: Number>(
    context: &Context,
    matrix: &mut SkewTriangle<'_, T>,
    exponents: &[i64],
    largest: f64,
) -> Result<Factors<T>> {
    if exponents.iter().any(|&exponent| exponent != 0) {
        equilibrate::scale(matrix, &(0..matrix.size()), exponents);
    }
    Workspace::with_cached(|memory| {
        parlett_reid::factorize(context, matrix, largest, &mut memory.panel)
    })
}
