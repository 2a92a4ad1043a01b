//! LU for floats, on an equilibrated block triangular form.
//!
//! Partial pivoting goes first, since it is faster, and rook pivoting takes over if it lets the
//! entries grow. Where overflow or underflow may have changed the answer, it is done again with an unbounded
//! exponent.

use ndarray::{Array2, ArrayView2};
use pfaffian_kernel::Blocked;

use crate::base::{
    CONTIGUOUS, Complex64, Context, Error, ErrorKind, Floats, Multiplier, Number, Quantity, Result,
    Ring, Scaled, Update, allocate, binary_exponent, into_entries, power_of_two, square,
    vectorized, vectorized_for,
};
use crate::dense::growth::Growth;
use crate::dense::level_two::largest;
use crate::dense::thresholds;
use crate::general::lu::{Lu, LuSolution, Source};
use crate::general::singular;
use crate::graph::blocks::diagonal_blocks;
use crate::graph::ordering::Order;
use crate::ring::wide::{Wide, WideNumber};
use crate::scaling::general::Equilibration;

/// The determinant, adjugate or inverse of a matrix that is not empty.
pub(crate) fn solve<T: Number>(
    context: &Context,
    a: ArrayView2<'_, T>,
    quantity: Quantity,
) -> Result<Vec<Scaled<T>>> {
    let (prepared, ring) = (Prepared::new(a), Floats::<T>::new());
    let (multiplier, b) = (context.multiplier(&ring)?, &|| prepared.in_floats(a));
    let found = factor::<T, _>(context, multiplier, (a.nrows(), b), quantity)?;
    if !prepared.may_be_out_of_range(a, &found) {
        return prepared.answer(multiplier, b, &found, quantity);
    }
    drop(found);
    let b = &|| prepared.matrix(a, |entry, shift| Scaled::new(entry.to_c64(), shift));
    let multiplier = Multiplier { ring: &Wide, kernel: &Blocked, parallel: multiplier.parallel };
    let found = factor::<T, _>(context, multiplier, (a.nrows(), b), quantity)?;
    prepared.answer(multiplier, b, &found, quantity)
}

/// The inverse in plain floats, unless some number may come near the ends of their range.
pub(crate) fn plain_inverse<T: Number>(
    context: &Context,
    a: ArrayView2<'_, T>,
) -> Result<Option<Vec<T>>> {
    let (prepared, ring, n) = (Prepared::new(a), Floats::<T>::new(), a.nrows());
    let Some([rows, columns]) = prepared.moderate_factors::<T>() else { return Ok(None) };
    let (multiplier, b) = (context.multiplier(&ring)?, &|| prepared.in_floats(a));
    let found = factor::<T, _>(context, multiplier, (n, b), Quantity::Inverse)?;
    if prepared.may_be_out_of_range(a, &found) {
        return Ok(None);
    }
    check_inverse(multiplier, b()?.view(), &found, T::EPSILON_F64)?;
    let (inverse, [of_rows, of_columns]) =
        (found.matrix.as_ref().ok_or_else(singular)?, found.places());
    let places = Order { rows: prepared.order.clone(), is_odd: false }.places();
    let sources: Vec<_> = places.iter().map(|&j| (of_columns[j] * n, rows[j])).collect();
    let (inverse, mut answer) =
        (inverse.as_slice_memory_order().expect(CONTIGUOUS), allocate::with_capacity(n * n)?);
    for &i in &places {
        let (row, own) = (&inverse[of_rows[i]..], columns[i]);
        // Adding zero turns −0 into 0.
        let entry =
            |&(j, other): &(usize, f64)| T::from_c64(row[j].to_c64() * (own * other)) + T::zero();
        answer.extend(sources.iter().map(entry));
    }
    Ok(Some(answer))
}

/// The magnitudes of the pivots under rook pivoting, with every row and column scaled to about 1.
pub(crate) fn rook_pivots<T: Number>(context: &Context, a: ArrayView2<'_, T>) -> Result<Vec<f64>> {
    let (n, ring) = (a.nrows(), Floats::<T>::new());
    let mut lu = Lu::new(context, context.multiplier(&ring)?, &Floats::<T>::pivot, n);
    lu.factor_by_rook(Prepared::new(a).in_floats(a)?)?;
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
        let (size, place) = largest(column);
        (size > T::SAFE.powi(-3) && column[place].is_finite()).then_some(place)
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
    (n, b): (usize, Source<'_, R::Element>),
    quantity: Quantity,
) -> Result<LuSolution<R::Element>> {
    let mut lu = Lu::new(context, multiplier, &R::pivot, n);
    lu.factor_by_columns(b, quantity)?;
    if has_grown::<R>(lu.factors()) {
        lu.factor_by_rook(b()?)?;
        let ((factors, pivots), mut growth) = (lu.factors(), Growth::new(LARGEST));
        (0..pivots).for_each(|k| growth.add(R::magnitude(factors[[k, k]])));
        growth.check::<T>(n)?;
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
            allowed.push(thresholds::DENSE * usual);
        }
        let entries = column.iter().zip(&allowed);
        if !vectorized_for::<R::Element, _>(
            #[inline(always)]
            || {
                entries
                    .fold(true, |is_tame, (&entry, &most)| is_tame & (R::magnitude(entry) <= most))
            },
        ) {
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

    /// The factors of B's rows and columns, if no product of two is far from 1.
    fn moderate_factors<T: Number>(&self) -> Option<[Vec<f64>; 2]> {
        let factor = |exponent: i64| {
            (exponent.abs() <= binary_exponent(T::SAFE) / 2).then(|| power_of_two(exponent))
        };
        let of = |exponents: &[i64]| {
            self.order.iter().map(|&i| factor(exponents[i])).collect::<Option<_>>()
        };
        Some([of(&self.scales.rows)?, of(&self.scales.columns)?])
    }

    fn in_floats<T: Number>(&self, a: ArrayView2<'_, T>) -> Result<Array2<T>> {
        let Some([rows, columns]) = self.moderate_factors::<T>().filter(|_| self.order.is_sorted())
        else {
            return self.matrix(a, T::times_power_of_two);
        };
        let (n, mut entries) = (a.nrows(), allocate::with_capacity(a.len())?);
        for (column, own) in a.columns().into_iter().zip(columns) {
            // SAFETY: i is below the column's length.
            entries.extend((0..column.len()).map(|i| unsafe { *column.uget(i) }));
            let start = entries.len() - n;
            let scaled = entries[start..].iter_mut().zip(&rows);
            vectorized(
                #[inline(always)]
                || scaled.for_each(|(x, other)| *x = T::from_c64(x.to_c64() * (own * other))),
            );
        }
        Ok(square(entries).reversed_axes())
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
            let entries = matrix.as_slice_memory_order().expect(CONTIGUOUS);
            (overflows, underflows) = vectorized(
                #[inline(always)]
                || {
                    entries.iter().fold((overflows, underflows), |(over, under), entry| {
                        let size = entry.magnitude();
                        (
                            over | !entry.is_finite() | (size > most),
                            under | ((size < least) & (size > 0.0)),
                        )
                    })
                },
            );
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
        b: Source<'_, R::Element>,
        found: &LuSolution<R::Element>,
        quantity: Quantity,
    ) -> Result<Vec<Scaled<T>>> {
        let mut factor = found.scalars.iter().fold(Wide.one(), |all, &x| all * R::widened(x));
        if quantity == Quantity::Inverse {
            check_inverse(multiplier, b()?.view(), found, T::EPSILON_F64)?;
        } else {
            factor = factor.shifted(-self.scales.total());
        }
        if quantity == Quantity::Det {
            return Ok(vec![factor.cast()]);
        }
        let n = self.order.len();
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
        let sum_of = |column: &[R::Element]| {
            // Sums that are kept apart run in vectors.
            let (mut sums, add) = ([ring.zero(); 8], |sum, x: &_| ring.add(&sum, &R::absolute(*x)));
            let (chunks, rest) = column.as_chunks::<8>();
            chunks.iter().for_each(|chunk| (0..8).for_each(|k| sums[k] = add(sums[k], &chunk[k])));
            sums.iter().chain(rest).fold(ring.zero(), add)
        };
        let sums: Vec<_> =
            x.to_slice_memory_order().expect(CONTIGUOUS).chunks(n).map(sum_of).collect();
        R::pivot(&sums).map_or(f64::INFINITY, |j| R::widened(sums[j]).ln_abs())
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
