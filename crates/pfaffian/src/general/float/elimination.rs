//! LU for floats, on an equilibrated block triangular form.
//!
//! Partial pivoting goes first, since it is faster, and rook pivoting takes over if it lets the
//! entries grow. Where overflow or underflow may have changed the answer, it is done again with an unbounded
//! exponent.

use ndarray::{Array2, ArrayView2};
use pfaffian_kernel::Blocked;

use crate::base::{
    Complex64, Context, Error, ErrorKind, Floats, Multiplier, Number, Quantity, Result, Ring,
    Scaled, Update, allocate, into_entries,
};
use crate::dense::growth::{Growth, THRESHOLD};
use crate::general::lu::{Lu, LuSolution};
use crate::general::singular;
use crate::graph::blocks::diagonal_blocks;
use crate::ring::wide::{Wide, WideNumber};
use crate::scaling::general::Equilibration;

/// The determinant, adjugate or inverse of a matrix that is not empty.
pub(crate) fn solve<T: Number>(
    context: &Context,
    a: ArrayView2<'_, T>,
    quantity: Quantity,
) -> Result<Vec<Scaled<T>>> {
    let prepared = Prepared::new(a);
    let b = prepared.matrix(a, T::times_power_of_two)?;
    let ring = Floats::<T>::new();
    let multiplier = context.multiplier(&ring)?;
    let found = factor::<T, _>(context, multiplier, b.view(), quantity)?;
    if !prepared.may_be_out_of_range(a, &found) {
        return prepared.answer(multiplier, b.view(), &found, quantity);
    }
    drop((b, found));
    let b = prepared.matrix(a, |entry, shift| Scaled::new(entry.to_c64(), shift))?;
    let multiplier = Multiplier { ring: &Wide, kernel: &Blocked, parallel: multiplier.parallel };
    let found = factor::<T, _>(context, multiplier, b.view(), quantity)?;
    prepared.answer(multiplier, b.view(), &found, quantity)
}

/// The magnitudes of the pivots under rook pivoting, with every row and column scaled to about 1.
pub(crate) fn rook_pivots<T: Number>(context: &Context, a: ArrayView2<'_, T>) -> Result<Vec<f64>> {
    let (n, ring) = (a.nrows(), Floats::<T>::new());
    let mut lu = Lu::new(context, context.multiplier(&ring)?, &Floats::<T>::pivot, n);
    lu.factor_by_rook(Prepared::new(a).matrix(a, T::times_power_of_two)?.view())?;
    let (factors, pivots) = lu.factors();
    Ok((0..n).map(|k| if k < pivots { factors[[k, k]].magnitude() } else { 0.0 }).collect())
}

/// A ring of numbers that have a size.
trait Rounded: Ring<Element: Copy> {
    fn widened(a: Self::Element) -> WideNumber;

    /// The larger of |re| and |im|.
    fn absolute(a: Self::Element) -> Self::Element;

    /// The same as the nearest plain number.
    fn magnitude(a: Self::Element) -> f64;

    /// The largest entry, unless it is too small to divide by.
    fn pivot(column: &[Self::Element]) -> Option<usize>;
}

impl<T: Number> Rounded for Floats<T> {
    fn widened(a: T) -> WideNumber {
        a.to_c64().into()
    }

    fn absolute(a: T) -> T {
        T::from_f64(a.magnitude())
    }

    fn magnitude(a: T) -> f64 {
        a.magnitude()
    }

    fn pivot(column: &[T]) -> Option<usize> {
        let (mut best, mut largest) = (None, T::SAFE.powi(-3));
        for (i, entry) in column.iter().enumerate() {
            if entry.magnitude() > largest {
                (best, largest) = (Some(i), entry.magnitude());
            }
        }
        best.filter(|&i| column[i].is_finite())
    }
}

impl Rounded for Wide {
    fn widened(a: WideNumber) -> WideNumber {
        a
    }

    fn absolute(a: WideNumber) -> WideNumber {
        Scaled::new(Complex64::from(a.mantissa().magnitude()), a.exponent())
    }

    fn magnitude(a: WideNumber) -> f64 {
        a.saturating_value().magnitude()
    }

    fn pivot(column: &[WideNumber]) -> Option<usize> {
        let size = |a: WideNumber| (a.exponent(), a.mantissa().magnitude().to_bits());
        (0..column.len()).rev().filter(|&i| !column[i].is_zero()).max_by_key(|&i| size(column[i]))
    }
}

fn factor<T: Number, R: Rounded>(
    context: &Context,
    multiplier: Multiplier<'_, R>,
    b: ArrayView2<'_, R::Element>,
    quantity: Quantity,
) -> Result<LuSolution<R::Element>> {
    let mut lu = Lu::new(context, multiplier, &R::pivot, b.nrows());
    lu.factor_by_columns(b, quantity)?;
    if has_grown::<R>(lu.factors()) {
        lu.factor_by_rook(b)?;
        let ((factors, pivots), mut growth) = (lu.factors(), Growth::new(LARGEST));
        (0..pivots).for_each(|k| growth.add(R::magnitude(factors[[k, k]])));
        growth.check::<T>(b.nrows())?;
    }
    lu.finish(quantity)
}

/// Whether a row of U is far above both B and the pivots so far, or above what any pivoting may
/// give. Columns after the first without a pivot do not count, since no answer rests on them.
fn has_grown<R: Rounded>((factors, pivots): (ArrayView2<'_, R::Element>, usize)) -> bool {
    let (mut allowed, mut usual) = (Vec::with_capacity(pivots), LARGEST);
    for (j, column) in factors.columns().into_iter().enumerate().take(pivots + 1) {
        let column = column.to_slice().expect("the factors are column-major");
        if j < pivots {
            usual = usual.max(R::magnitude(column[j])).min(LARGEST * column.len() as f64);
            allowed.push(THRESHOLD * usual);
        }
        let entries = column.iter().zip(&allowed);
        if !entries.fold(true, |is_tame, (&entry, &most)| is_tame & (R::magnitude(entry) <= most)) {
            return true;
        }
    }
    false
}

/// No entry of B is larger.
const LARGEST: f64 = 2.0;

/// How A becomes the matrix B that is factored: scaled, and then permuted on both sides.
struct Prepared {
    scales: Equilibration,
    /// The index in A of each index of B.
    order: Vec<usize>,
}

impl Prepared {
    fn new<T: Number>(a: ArrayView2<'_, T>) -> Self {
        Self { scales: Equilibration::new(a), order: diagonal_blocks(a).concat() }
    }

    /// B, column-major.
    fn matrix<T: Number, E>(
        &self,
        a: ArrayView2<'_, T>,
        shifted: impl Fn(T, i64) -> E,
    ) -> Result<Array2<E>> {
        let entry = |j: usize, i: usize| {
            let (i, j) = (self.order[i], self.order[j]);
            shifted(a[[i, j]], self.scales.rows[i] + self.scales.columns[j])
        };
        Ok(allocate::from_fn(a.nrows(), a.ncols(), entry)?.reversed_axes())
    }

    /// Underflow adds far less than a rounding error to B. So it can matter only if a pivot is tiny
    /// too, or if undoing the scaling magnifies it.
    fn may_be_out_of_range<T: Number>(&self, a: ArrayView2<'_, T>, found: &LuSolution<T>) -> bool {
        let (mut overflows, mut underflows) = (false, false);
        let (least, most) = (1.0 / T::SAFE, T::SAFE * T::SAFE);
        for matrix in found.attempts.iter().chain(&found.matrix) {
            matrix.for_each(|entry| {
                overflows |= !entry.is_finite() | (entry.magnitude() > most);
                underflows |= (entry.magnitude() < least) & !entry.is_zero();
            });
        }
        let pivots = found.attempts[found.attempts.len() - 1].diag();
        let is_sensitive = self.scales.is_extreme::<T>()
            || found.pivots < a.nrows()
            || found.attempts.len() > 1
            || pivots.iter().any(|pivot| pivot.magnitude() < least);
        let is_lost = |((i, j), entry): ((usize, usize), &T)| {
            let shift = self.scales.rows[i] + self.scales.columns[j];
            !entry.is_zero() && entry.times_power_of_two(shift).magnitude() < least
        };
        overflows || (is_sensitive && (underflows || a.indexed_iter().any(is_lost)))
    }

    fn answer<T: Number, R: Rounded>(
        &self,
        multiplier: Multiplier<'_, R>,
        b: ArrayView2<'_, R::Element>,
        found: &LuSolution<R::Element>,
        quantity: Quantity,
    ) -> Result<Vec<Scaled<T>>> {
        let mut factor = found.scalars.iter().fold(Wide.one(), |all, &x| all * R::widened(x));
        if quantity == Quantity::Inverse {
            check_inverse(multiplier, b, found, T::EPSILON_F64)?;
        } else {
            factor = factor.shifted(-self.scales.total());
        }
        if quantity == Quantity::Det {
            return Ok(vec![factor.cast()]);
        }
        let n = b.nrows();
        let mut answer = allocate::filled(n, n, Scaled::default())?;
        for (j, &column) in self.order.iter().enumerate() {
            for (i, &row) in self.order.iter().enumerate() {
                if let Some(&entry) = found.entry(i, j) {
                    let shift = self.scales.columns[row] + self.scales.rows[column];
                    answer[[row, column]] = (factor * R::widened(entry)).shifted(shift).cast();
                }
            }
        }
        Ok(into_entries(answer))
    }
}

/// Refuses a matrix that is singular to working precision by two measures: the condition number in
/// the 1-norm, and tr(|U⁻¹·L⁻¹|·|L|·|U|), that of the determinant under the elimination's own
/// rounding errors. The second spares matrices, such as triangular ones, whose inverse is huge but
/// well determined.
fn check_inverse<R: Rounded>(
    multiplier: Multiplier<'_, R>,
    b: ArrayView2<'_, R::Element>,
    found: &LuSolution<R::Element>,
    epsilon: f64,
) -> Result<()> {
    let (ring, n) = (multiplier.ring, b.nrows());
    let inverse = found.matrix.as_ref().ok_or_else(singular)?;
    let ln_norm = |x: ArrayView2<'_, R::Element>| {
        let sum = |sum, entry: &R::Element| ring.add(&sum, &R::absolute(*entry));
        let sums = x.columns().into_iter().map(|column| column.fold(ring.zero(), sum));
        sums.map(|sum| R::widened(sum).ln_abs()).fold(f64::NEG_INFINITY, f64::max)
    };
    let ln_condition = ln_norm(b) + ln_norm(inverse.view());
    if ln_condition < -epsilon.ln() {
        return Ok(());
    }
    let part = |i: usize, j: usize| R::absolute(found.attempts[0][[i, j]]);
    let of_l = |i, j| if i > j { part(i, j) } else { ring.integer((i == j).into()) };
    let l = allocate::from_fn(n, n, of_l)?;
    let u = allocate::from_fn(n, n, |i, j| if i <= j { part(i, j) } else { ring.zero() })?;
    let mut errors = allocate::filled(n, n, ring.zero())?;
    multiplier.multiply(errors.view_mut(), l.view(), u.view(), Update::Replace);
    let term = |i, j| R::widened(errors[[i, j]]) * R::widened(R::absolute(inverse[[j, i]]));
    let trace = (0..n * n).fold(Wide.zero(), |sum, k| sum.plus(term(k / n, k % n)));
    if trace.ln_abs() < -epsilon.ln() {
        return Ok(());
    }
    let message = format!(
        "the matrix is singular to working precision: its condition number is at least 1e{:.0}, and \
         no digit of an inverse could be trusted; use exact arithmetic, or the adjugate",
        (ln_condition / std::f64::consts::LN_10).floor()
    );
    Err(Error::new(ErrorKind::Singular, message))
}
