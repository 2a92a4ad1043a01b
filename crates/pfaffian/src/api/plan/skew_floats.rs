//! Dense skew matrices of floats.

use ndarray::{Array2, ArrayView2, ArrayViewMut2};

use super::Plan;
use crate::api::skew_test::Reading;
use crate::api::{Options, form, precise, skew_test, validate};
use crate::base::{
    Algorithm, Context, Error, ErrorKind, Floats, Quantity, Result, Scaled, Triangle, Widen,
    Workspace, allocate, check_finite, into_entries, tuning, with_both_triangles,
};
use crate::dense::Elimination;
use crate::dense::ldl::Ldl;
use crate::general::float::reduction;
use crate::recursion;
use crate::recursion::split_is_negative;

/// The Pfaffian alone has a way of its own, since a plan would cost a tiny matrix several times its
/// arithmetic.
pub(crate) fn pfaffian<T: Widen>(
    options: &Options,
    a: ArrayView2<'_, T>,
    workspace: Option<&mut Workspace>,
) -> Result<Scaled<T>> {
    if options.precision.is_some() {
        return precise::of_dense(options, a, Quantity::Pfaffian);
    }
    let n = validate::square(options, a)?;
    let Reading::Triangle(triangle) = skew_test::of_dense(options, a)? else {
        return of_skew_part(options, a);
    };
    match elimination::<T>(options, n, triangle)? {
        Some(elimination) => elimination.of_copy(a, workspace),
        None => Ok(solve(options, a, triangle, Quantity::Pfaffian, options.algorithm)?[0]),
    }
}

#[cold]
fn of_skew_part<T: Widen>(options: &Options, a: ArrayView2<'_, T>) -> Result<Scaled<T>> {
    let (options, mut part) = (options.clone().trust(Triangle::Upper), skew_test::skew_part(a)?);
    Workspace::with_cached(|memory| pfaffian_in_place(&options, part.view_mut(), memory))
}

#[inline(always)]
pub(crate) fn pfaffian_in_place<T: Widen>(
    options: &Options,
    mut a: ArrayViewMut2<'_, T>,
    workspace: &mut Workspace,
) -> Result<Scaled<T>> {
    if options.precision.is_some() {
        return precise::of_dense(options, a.view(), Quantity::Pfaffian);
    }
    let n = validate::shape(options, a.dim())?;
    let reading = skew_test::of_dense(options, a.view())?;
    let triangle =
        if let Reading::Triangle(triangle) = reading { triangle } else { Triangle::Upper };
    let elimination = elimination::<T>(options, n, triangle)?;
    if reading == Reading::SkewPart {
        skew_test::keep_skew_part(a.view_mut());
    }
    match elimination {
        Some(elimination) => elimination.in_place(a, workspace),
        None => Ok(solve(options, a.view(), triangle, Quantity::Pfaffian, options.algorithm)?[0]),
    }
}

/// The elimination that gives the Pfaffian; none for a recursion or an odd size.
#[inline(always)]
fn elimination<T: Widen>(
    options: &Options,
    n: usize,
    triangle: Triangle,
) -> Result<Option<Elimination<'_>>> {
    let context = &options.context;
    if context.kernel.is_some() {
        // A kernel for another ring is refused also where no product would show it.
        context.multiplier(&Floats::<T>::new())?;
    }
    let is_householder = match options.algorithm {
        Algorithm::Auto | Algorithm::ParlettReid => false,
        Algorithm::Householder => true,
        other if other.is_recursion() => return Ok(None),
        other => return Err(unsuited(other, Quantity::Pfaffian)),
    };
    Ok(n.is_multiple_of(2).then_some(Elimination { context, triangle, is_householder }))
}

pub(crate) fn plan<'a, T: Widen>(
    options: &'a Options,
    a: ArrayView2<'a, T>,
    quantity: Quantity,
) -> Result<Plan<'a, Scaled<T>>> {
    let (a, triangle) = skew_test::validated(options, a)?;
    let algorithm = match options.algorithm_for(quantity)? {
        Algorithm::Auto => quantity.elimination(),
        chosen => chosen,
    };
    Ok(Plan::new(algorithm, move || match quantity {
        Quantity::Pfaffian => Ok(vec![pfaffian(&options.clone().trust(triangle), a.view(), None)?]),
        _ if algorithm != quantity.elimination() && !algorithm.is_recursion() => {
            Err(unsuited(algorithm, quantity))
        }
        _ => solve(options, a.view(), triangle, quantity, algorithm),
    }))
}

/// By the recursion if one is named, and otherwise, or for a singular matrix, by a stable method.
#[inline(never)]
fn solve<T: Widen>(
    options: &Options,
    a: ArrayView2<'_, T>,
    triangle: Triangle,
    quantity: Quantity,
    algorithm: Algorithm,
) -> Result<Vec<Scaled<T>>> {
    let (n, context, check) = (a.nrows(), &options.context, options.check_on(algorithm));
    let full = || with_both_triangles(a, triangle);
    if n % 2 == 1 {
        check_finite(a, Some(triangle))?;
        return match quantity {
            Quantity::Pfaffian => Ok(vec![Scaled::default()]),
            Quantity::PfaffianAdjugate => {
                allocate::filled(n, n, Scaled::default()).map(into_entries)
            }
            _ => Err(form::no_form(n)),
        };
    }
    let by_recursion = |context: &Context| {
        let (a, plain) = (full()?, Options::new().threads(1));
        let of_j = |j: &Array2<T>| pfaffian(&plain, j.view(), None)?.value();
        let j = options.form.resolve(context.multiplier(&Floats::new())?, n, of_j)?;
        recursion::floats::solve(context, a, quantity, &j, check)
    };
    if algorithm.is_recursion()
        && let Some(answer) = context.install(n >= tuning::PRODUCT_ROWS, by_recursion)?
    {
        return Ok(answer);
    }
    match quantity {
        Quantity::Pfaffian => {
            Ok(vec![Elimination::parlett_reid(context, triangle).of_copy(a, None)?])
        }
        Quantity::PfaffianAdjugate => {
            let factors = Ldl::new(context, a, triangle)?;
            factors.adjugate(context).map(into_entries)
        }
        _ if options.form.is_matrix() => {
            Err(check.failure::<T>(quantity, Scaled::default(), f64::NAN))
        }
        _ => {
            let is_negative = options.form.is_split() && split_is_negative(n);
            let a =
                if options.form.is_split() { form::interleave(full()?.view())? } else { full()? };
            let coefficients = reduction::pfaffian_polynomial(context, a)?.into_iter();
            Ok(coefficients.map(|c| if is_negative { -c } else { c }.cast()).collect())
        }
    }
}

#[cold]
fn unsuited(algorithm: Algorithm, quantity: Quantity) -> Error {
    let (noun, instead) = (quantity.noun(), quantity.elimination());
    let message = format!(
        "{algorithm} does not compute the {noun} of a floating-point matrix; use {instead}"
    );
    Error::new(ErrorKind::Unsupported, message)
}
