//! A stored elimination, P·D·A·D·Pᵀ = L·B·Lᵀ, and what follows from it.
//!
//! D holds powers of two, P is a permutation, L is unit lower triangular with no entry much above 1,
//! and B has blocks [[0, b], [−b, 0]] on its diagonal, one for each pivot b.

mod condition;
mod inverse;
mod rook;
mod solve;
mod triangular;

pub(crate) use inverse::{Cofactors, in_range};
use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};

use self::rook::Factors;
use super::level_two;
use crate::base::{
    CONTIGUOUS, Context, Error, ErrorKind, Floats, Multiplier, Number, Result, Scaled,
    SkewTriangle, Triangle, allocate, tuning,
};
use crate::scaling::{RowSizes, equilibrate, steeply_graded};

#[derive(Clone)]
pub(crate) struct Ldl<T> {
    /// Without the hook.
    context: Context,
    factors: Factors<T>,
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
    /// Factorizes a finite skew matrix that has both its triangles and contiguous columns.
    pub(crate) fn new(context: &Context, a: ArrayView2<'_, T>) -> Result<Self> {
        let n = a.nrows();
        let (sizes, norm) = measure(a);
        let top = sizes.top_exponent();
        let is_ordinary = (1.0 / T::SAFE..T::SAFE).contains(&1f64.times_power_of_two(2 * top));
        let is_steep = sizes.spread() > steeply_graded::<T>();
        let uniform = vec![if is_ordinary { 0 } else { -top / 2 }; n];
        let (mut factors, mut exponents) = eliminate(context, a, (!is_steep).then_some(uniform))?;
        // A product of many small entries may have underflowed, as along a chain with edge modes.
        if !is_steep && factors.pivots.iter().any(|b| b.magnitude() < 1.0 / T::SAFE) {
            drop(factors);
            (factors, exponents) = eliminate(context, a, None)?;
        }
        let context = context.silent();
        let mut this = Self { context, factors, exponents, norm, pfaffian: T::zero().into() };
        this.pfaffian = this.product_of_pivots(None);
        Ok(this)
    }

    pub(crate) fn size(&self) -> usize {
        self.exponents.len()
    }

    pub(crate) fn pivots(&self) -> &[T] {
        &self.factors.pivots
    }

    /// The Pfaffian, with 1 in place of one pivot.
    fn product_of_pivots(&self, skipped: Option<usize>) -> Scaled<T> {
        if self.size() % 2 == 1 {
            return T::zero().into();
        }
        let sign = if self.factors.order.is_odd { -T::one() } else { T::one() };
        let pivots = self.factors.pivots.iter().enumerate().filter(|(k, _)| Some(*k) != skipped);
        let start = Scaled::new(sign, -self.exponents.iter().sum::<i64>());
        pivots.fold(start, |product, (_, &pivot)| product * pivot.into())
    }

    fn require_regular(&self) -> Result<()> {
        if !self.pfaffian.is_zero() {
            return Ok(());
        }
        let why = if self.size() % 2 == 1 { "its size is odd" } else { "its Pfaffian is zero" };
        Err(Error::new(ErrorKind::Singular, format!("the skew matrix has no inverse: {why}")))
    }
}

/// The sizes of the rows, and the 1-norm.
fn measure<T: Number>(a: ArrayView2<'_, T>) -> (RowSizes, Scaled<f64>) {
    let (mut sizes, mut norm) = (RowSizes::NONE, Scaled::from(0.0));
    for column in a.columns() {
        let column = column.to_slice().expect(CONTIGUOUS);
        let (largest, _) = level_two::largest(column);
        sizes = sizes.with(largest);
        let top = Scaled::from(largest).exponent();
        let mut sums = [0.0; 8];
        for chunk in column.chunks(8) {
            for (sum, a) in sums.iter_mut().zip(chunk) {
                let z = a.to_c64().times_power_of_two(-top);
                *sum += if z.im == 0.0 { z.re.abs() } else { z.norm_sqr().sqrt() };
            }
        }
        let sum = Scaled::new(sums.iter().sum(), top);
        norm = if sum.ln_abs() > norm.ln_abs() { sum } else { norm };
    }
    (sizes, norm)
}

/// The factors of D·A·D, which are empty for an odd size, and the exponents of D. Unless those are
/// given, a matching finds them.
fn eliminate<T: Number>(
    context: &Context,
    a: ArrayView2<'_, T>,
    exponents: Option<Vec<i64>>,
) -> Result<(Factors<T>, Vec<i64>)> {
    let n = if a.nrows().is_multiple_of(2) { a.nrows() } else { 0 };
    // An odd number of cache lines spreads a row over all the sets of the cache.
    let stride = (n.div_ceil(8) | 1) * 8;
    let mut lower = allocate::zeroed::<T>(stride * n)?;
    for (j, target) in lower.chunks_exact_mut(stride).enumerate() {
        target[j + 1..n].copy_from_slice(&a.column(j).to_slice().expect(CONTIGUOUS)[j + 1..]);
    }
    let view = ArrayViewMut2::from_shape((n, n).strides((1, stride)), &mut lower).ok();
    let mut matrix = view.and_then(|a| SkewTriangle::new(a, Triangle::Lower)).expect(CONTIGUOUS);
    let mut exponents = exponents.map_or_else(|| equilibrate::by_matching(&matrix, &(0..n)), Ok)?;
    exponents.resize(a.nrows(), 0);
    if exponents.iter().any(|&exponent| exponent != 0) {
        equilibrate::scale(&mut matrix, &(0..n), &exponents);
    }
    let factors = on_kernel(context, n, |kernel| rook::factorize(context, kernel, lower, stride))?;
    Ok((factors, exponents))
}
