//! General matrices of floats.

use ndarray::ArrayView2;

use super::Plan;
use super::general_exact::{Entries, choose};
use crate::api::Options;
use crate::base::{Context, Floats, Number, Quantity, Result, Scaled, tuning};
use crate::general::float::{checked, elimination, reduction};

pub(crate) fn plan<'a, T: Number>(
    options: &'a Options,
    a: ArrayView2<'a, T>,
    quantity: Quantity,
) -> Result<Plan<'a, Scaled<T>>> {
    let algorithm = choose(options, &Floats::new(), a, quantity, Entries::Floats)?;
    let work = move |context: &Context| {
        if a.is_empty() {
            return Ok(if quantity.is_matrix() { vec![] } else { vec![T::one().into()] });
        } else if algorithm != quantity.elimination()
            && let Some(answer) = checked::solve(context, a, quantity, options.check_on(algorithm))?
        {
            return Ok(answer);
        }
        if quantity != Quantity::Charpoly {
            return elimination::solve(context, a, quantity);
        }
        Ok(reduction::charpoly(context, a)?.into_iter().map(Scaled::cast).collect())
    };
    let is_large = a.nrows() >= tuning::PRODUCT_ROWS;
    Ok(Plan::new(algorithm, move || options.context.install(is_large, work)))
}

/// The inverse by LU in plain floats, which spares each entry an exponent. None if that cannot be.
pub(crate) fn plain_inverse<T: Number>(
    options: &Options,
    a: ArrayView2<'_, T>,
) -> Result<Option<Vec<T>>> {
    let is_large = a.nrows() >= tuning::PRODUCT_ROWS;
    options.context.install(is_large, |context| elimination::plain_inverse(context, a))
}
