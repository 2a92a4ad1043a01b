//! The recursions in floating point: kept in range, and checked by ‖A·N − c·I‖∞ / |c|.

use ndarray::Array2;

use super::{Form, expand};
use crate::base::{
    Algorithm, CONTIGUOUS, Complex64, Context, Floats, Number, Quantity, Result, Scaled,
    SkewTriangle, Triangle, allocate, into_entries, mirror_lower, with_both_triangles,
};
use crate::dense::ldl::Ldl;
use crate::general::Check;
use crate::general::float::rank;
use crate::scaling::equilibrate;
use crate::scaling::range::{keep_in_range, normalize};

/// In single precision, a few hundred rows of plain rounding errors add up to √ε even where the
/// recursion is stable. A residual up to this is tried again in double precision.
const NEAR_MISS: f64 = 0.02;

/// For a column-major matrix of even size with both triangles. The check says nothing when the true c
/// is zero, so it gives `None` if it fails on a singular matrix.
pub(crate) fn solve<T: Number>(
    context: &Context,
    mut a: Array2<T>,
    quantity: Quantity,
    j: &Form<'_, T>,
    check: Check,
) -> Result<Option<Vec<Scaled<T>>>> {
    let (n, m) = (a.nrows(), a.nrows() as i64 / 2);
    // A is made D·A·D, unless that would change the polynomial, and then divided by 2^shift.
    let mut exponents = vec![0; n];
    if quantity != Quantity::PfaffianPolynomial
        && let Some(found) =
            equilibrate::balance(&mut lower_triangle(&mut a), &(0..n), T::SAFE.sqrt())?
    {
        exponents = found;
        mirror_lower(&Floats::new(), a.view_mut());
    }
    let (shift, total) = (normalize(&mut a), exponents.iter().sum::<i64>());
    let (mut answer, pfaffian, residual) = run(context, &a, quantity, j, check.algorithm)?;
    if !check.passes::<T>(residual) {
        // A kernel, a J or a tolerance of the caller's is meant for single precision.
        let is_plain =
            context.kernel.is_none() && !matches!(j, Form::Matrix(..)) && check.tolerance.is_none();
        let is_near = const { T::EPSILON_F64 > f64::EPSILON } && is_plain && residual <= NEAR_MISS;
        let again =
            if const { T::PARTS == 1 } { in_double::<T, f64> } else { in_double::<T, Complex64> };
        answer = match if is_near { again(context, &a, quantity, j, check)? } else { None } {
            Some(answer) => answer,
            None if is_singular(context, &a)? => return Ok(None),
            None => {
                return Err(check.failure(quantity, pfaffian.shifted(shift * m - total), residual));
            }
        };
    }
    for (k, entry) in answer.iter_mut().enumerate() {
        *entry = entry.shifted(match quantity {
            Quantity::Pfaffian => shift * m - total,
            Quantity::PfaffianPolynomial => shift * k as i64,
            // Padj A = D·Padj(D·A·D)·D / det D.
            _ => shift * (m - 1) + exponents[k / n] + exponents[k % n] - total,
        });
    }
    Ok(Some(answer))
}

/// The answer, the Pfaffian, and the residual, which is NaN if any coefficient is not finite.
fn run<T: Number>(
    context: &Context,
    a: &Array2<T>,
    quantity: Quantity,
    j: &Form<'_, T>,
    algorithm: Algorithm,
) -> Result<(Vec<Scaled<T>>, Scaled<T>, f64)> {
    let (n, m) = (a.nrows(), a.nrows() / 2);
    let found = expand(context, &Floats::new(), a.view(), algorithm, j, &keep_in_range)?;
    let residual = found.residual(context, a.view(), found.coefficients[m])?;
    let coefficient = |k| Scaled::new(found.coefficients[k], found.exponents[k]);
    let entry = |i, j| Scaled::new(found.matrix[[i, j]], found.exponents[m]);
    let answer = match quantity {
        Quantity::Pfaffian => vec![coefficient(m)],
        Quantity::PfaffianPolynomial => (0..=m).map(coefficient).collect(),
        _ => into_entries(allocate::from_fn(n, n, entry)?),
    };
    Ok((answer, coefficient(m), residual))
}

/// Repeats a single-precision recursion in the wider type `W`, and rounds the result if it passes.
fn in_double<T: Number, W: Number>(
    context: &Context,
    a: &Array2<T>,
    quantity: Quantity,
    j: &Form<'_, T>,
    check: Check,
) -> Result<Option<Vec<Scaled<T>>>> {
    let wide = allocate::from_fn(a.nrows(), a.ncols(), |j, i| W::from_c64(a[[i, j]].to_c64()))?;
    let j = if matches!(j, Form::Split) { Form::Split } else { Form::Interleaved };
    let (answer, _, residual) = run(context, &wide.reversed_axes(), quantity, &j, check.algorithm)?;
    Ok(check.passes::<W>(residual).then(|| answer.into_iter().map(Scaled::cast).collect()))
}

fn lower_triangle<T: Number>(a: &mut Array2<T>) -> SkewTriangle<'_, T> {
    SkewTriangle::new(a.view_mut(), Triangle::Lower).expect(CONTIGUOUS)
}

fn is_singular<T: Number>(context: &Context, a: &Array2<T>) -> Result<bool> {
    let mut even = with_both_triangles(a.view(), Triangle::Lower)?;
    equilibrate::even_out_rows(&mut lower_triangle(&mut even));
    let factors = Ldl::new(
        &Context { threads: context.threads, ..Context::default() },
        even.view(),
        Triangle::Lower,
    )?;
    let pivots: Vec<_> = factors.pivots().iter().map(|pivot| pivot.magnitude()).collect();
    rank::is_singular(context, a.view(), &pivots)
}
